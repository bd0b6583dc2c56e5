"""Loops that the search for a height does not meet as a cycle, because its terms keep growing.

A term is not quasi-decreasing if it reaches one that is not, whatever the labels. Nor is an
instance of a term t that reaches a term around an instance of t, as reduction is closed under
substitution. There are two kinds of candidates for t: what two terms on the path have in common,
and a term on the path with its arguments normalised, since the steps that the search puts off may
be the ones that close the cycle.

Under innermost evaluation the variables of t stand for any values, so nothing may look at them.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from prover.evaluation.costliest import Search
from prover.evaluation.engine import Engine
from prover.evaluation.innermost import InnermostSearch
from prover.evaluation.labeled import Demanded, Hole, Labeled, erase
from prover.evaluation.limits import Computation, FreeLoop, GaveUp, Limits, Loop, Meter
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, substitute, variables
from prover.rewriting.unification import match

CANDIDATES = 8
WINDOW = 40
"""How many terms are looked at, at either end of the path."""


def look_for_loop(system: System, calls: list[Labeled], limits: Limits) -> None:
    """Raises Loop if it finds, within the limits, that a call on the path has no height."""
    if len(calls) > 2 * WINDOW:
        calls = calls[:WINDOW] + calls[-WINDOW:]
    share = Limits(limits.seconds / CANDIDATES, limits.size, limits.work / CANDIDATES)
    with suppress(GaveUp, FreeLoop):
        for candidate in islice(_candidates(system, calls, Meter(limits)), CANDIDATES):
            with suppress(GaveUp, FreeLoop, Demanded):
                # Holes become plain variables: a loop is wanted for every way of filling them.
                names = {x: Var(f"x{i}") for i, x in enumerate(variables(candidate), 1)}
                start = App(candidate.symbol, tuple(substitute(t, names) for t in candidate.args))
                if system.evaluation == "full":
                    _Watch(system, Meter(share), start).costliest(start)
                else:
                    _InnermostWatch(system, Meter(share), start).look()


class _Watch(Search):
    """A search that also stops when it gets to an instance of the term from which it started."""

    def __init__(self, system: System, meter: Meter, start: App) -> None:
        super().__init__(system, meter)
        self._start = start
        self._engine = Engine(system, meter)
        self._erased: dict[Labeled, Term] = {}
        self._all_steps_cost = all(rule.cost for rule in system.rules)

    def enter(self, t: Labeled, gain: int) -> None:
        super().enter(t, gain)
        reached = erase(t, self._erased)
        # Where steps may be free, the way here must have made progress that it can make again.
        if not (
            self._all_steps_cost or (self.path.progress and t is self.terms.label(reached, {}))
        ):
            return
        # The start itself comes back after a failed step, and that is no loop.
        if t.head == self._start.symbol and reached != self._start:
            assert isinstance(reached, App)
            if match(self._start, reached) is not None:
                raise Loop(self._start)
            if match(self._start, _with_normal_arguments(reached, self._engine)) is not None:
                raise Loop(self._start)


class _InnermostWatch(InnermostSearch):
    def __init__(self, system: System, meter: Meter, start: App) -> None:
        super().__init__(system, meter)
        self._start = start
        self._erased: dict[Labeled, Term] = {}

    def look(self) -> None:
        """The arguments of the start are values, though they may have stuck calls."""
        holes = {x: Hole(x.name) for x in variables(self._start)}
        self.outcomes_of_call(substitute(self._start, holes))

    def enter(self, call: Labeled, gain: int) -> None:
        super().enter(call, gain)
        if self.path.progress and match(self._start, erase(call, self._erased)) is not None:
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
            if system.evaluation == "innermost":
                continue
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
