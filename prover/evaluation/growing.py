"""Loops that the search for a height does not meet as a cycle, because its terms keep growing.

A term is not quasi-decreasing if it reaches one that is not, whatever the labels. Nor is an
instance of a term t that reaches a term around an instance of t, as reduction is closed under
substitution. There are two kinds of candidates for t: what two terms on the path have in common,
and a term on the path with its arguments normalised, since the steps that the search puts off may
be the ones that close the cycle.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from prover.evaluation.costliest import Search
from prover.evaluation.engine import Engine
from prover.evaluation.labeled import Labeled, erase
from prover.evaluation.limits import Computation, GaveUp, Limits, Loop, Meter
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, substitute, variables
from prover.rewriting.unification import match

CANDIDATES = 8
WINDOW = 40
"""How many terms are looked at, at either end of the path."""


def look_for_loop(system: System, path: Sequence[Labeled], limits: Limits) -> None:
    """Raises Loop if it finds, within the limits, that a term on the path has no height."""
    calls = [t for t in path if t.label]
    if len(calls) > 2 * WINDOW:
        calls = calls[:WINDOW] + calls[-WINDOW:]
    share = Limits(limits.seconds / CANDIDATES, limits.size, limits.work / CANDIDATES)
    with suppress(GaveUp):
        for candidate in islice(_candidates(system, calls, Meter(limits)), CANDIDATES):
            with suppress(GaveUp):
                # Holes become plain variables: a loop is wanted for every way of filling them.
                names = {x: Var(f"x{i}") for i, x in enumerate(variables(candidate), 1)}
                start = App(candidate.symbol, tuple(substitute(t, names) for t in candidate.args))
                _Watch(system, Meter(share), start).costliest(start)


class _Watch(Search):
    """A search that also stops when it gets to an instance of the term from which it started."""

    def __init__(self, system: System, meter: Meter, start: App) -> None:
        super().__init__(system, meter)
        self._start = start
        self._engine = Engine(system, meter)
        self._erased: dict[Labeled, Term] = {}

    def enter(self, t: Labeled) -> None:
        super().enter(t)
        reached = erase(t, self._erased)
        # The start itself comes back after a failed step, and that is no loop.
        if t.head == self._start.symbol and reached != self._start:
            assert isinstance(reached, App)
            if match(self._start, reached) is not None:
                raise Loop(self._start)
            if match(self._start, _with_normal_arguments(reached, self._engine)) is not None:
                raise Loop(self._start)


def _candidates(system: System, calls: list[Labeled], meter: Meter) -> Iterator[App]:
    """From each term and the next three larger ones with its root."""
    engine = Engine(system, meter)
    seen: set[App] = set()
    erased: dict[Labeled, Term] = {}
    for i, call in enumerate(calls):
        for later in [t for t in calls[i + 1 :] if t.head == call.head and t.size > call.size][:3]:
            s, t = erase(call, erased), erase(later, erased)
            general = meter.run(_generalise(s, t, {}))
            assert isinstance(s, App) and isinstance(general, App)
            if general not in seen:
                seen.add(general)
                yield general
            if (eager := _with_normal_arguments(s, engine)) not in seen:
                seen.add(eager)
                yield eager


def _with_normal_arguments(term: App, engine: Engine) -> App:
    return App(term.symbol, tuple(engine.normalise(arg)[0] for arg in term.args))


def _generalise(s: Term, t: Term, names: dict[tuple[Term, Term], Var]) -> Computation[Term]:
    """The least general term of which both are instances."""
    if isinstance(s, App) and isinstance(t, App) and s.symbol == t.symbol:
        args = []
        for left, right in zip(s.args, t.args, strict=True):
            args.append((yield _generalise(left, right, names)))
        return App(s.symbol, tuple(args))
    return names.setdefault((s, t), Var(f"x{len(names) + 1}"))
