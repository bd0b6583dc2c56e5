"""Loops that the search for a height does not meet as a cycle, because its terms keep growing.

A term is not quasi-decreasing if it reaches one that is not, whatever the labels. Nor is an
instance of a term t that reaches a term around an instance of t, as reduction is closed under
substitution. Candidates for t are what two terms on the path have in common.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from prover.rewriting.costliest import Search
from prover.rewriting.engine import Engine
from prover.rewriting.labeled import Labeled, erase
from prover.rewriting.limits import Computation, GaveUp, Limits, Loop, Meter
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var
from prover.rewriting.unification import match

CANDIDATES = 8
WINDOW = 40
"""How many terms are looked at, at either end of the path."""


def look_for_loop(system: System, path: Sequence[Labeled], limits: Limits) -> None:
    """Raises Loop if it finds, within the limits, that a term on the path has no height."""
    erased: dict[Labeled, Term] = {}
    calls = [t for t in path if t.label]
    if len(calls) > 2 * WINDOW:
        calls = calls[:WINDOW] + calls[-WINDOW:]
    terms = [erase(t, erased) for t in calls]
    share = Limits(limits.seconds / (CANDIDATES + 1), limits.size, limits.work / (CANDIDATES + 1))
    trials: list[Callable[[], object]] = []
    if terms:
        # Steps that the search puts off may be the ones that close the cycle.
        trials.append(partial(Engine(system, Meter(share)).normalise, terms[0]))
    with suppress(GaveUp):
        for t in islice(_candidates(terms, Meter(limits)), CANDIDATES):
            trials.append(partial(_return_to, system, t, share))
    for trial in trials:
        with suppress(GaveUp):
            trial()


def _return_to(system: System, term: Term, limits: Limits) -> None:
    _Watch(system, Meter(limits), term).costliest(term)


class _Watch(Search):
    """A search that also stops at an instance of the term from which it started."""

    def __init__(self, system: System, meter: Meter, start: Term) -> None:
        super().__init__(system, meter)
        self._start = start
        self._erased: dict[Labeled, Term] = {}

    def enter(self, t: Labeled) -> None:
        reached = erase(t, self._erased)
        # The start itself comes back after a failed step. If it is a cycle, the labels tell.
        if reached != self._start and match(self._start, reached) is not None:
            raise Loop(self._start)
        super().enter(t)


def _candidates(terms: list[Term], meter: Meter) -> Iterator[Term]:
    """For each term and the next other ones with its root, their least common generalisation."""
    seen: set[Term] = set()
    calls = [t for t in dict.fromkeys(terms) if isinstance(t, App)]
    for distance in (1, 2, 3):
        for i, s in enumerate(calls):
            later = [t for t in calls[i + 1 :] if t.symbol == s.symbol]
            if len(later) >= distance:
                general = meter.run(_generalise(s, later[distance - 1], {}))
                if general not in seen:
                    seen.add(general)
                    yield general


def _generalise(s: Term, t: Term, names: dict[tuple[Term, Term], Var]) -> Computation[Term]:
    if isinstance(s, App) and isinstance(t, App) and s.symbol == t.symbol:
        args = []
        for left, right in zip(s.args, t.args, strict=True):
            args.append((yield _generalise(left, right, names)))
        return App(s.symbol, tuple(args))
    return names.setdefault((s, t), Var(f"x{len(names) + 1}"))
