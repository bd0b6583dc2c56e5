"""Costliest innermost runs.

What a call on values can do depends on the call alone. So the search keeps, for each call, its
outcomes: each value that it can return, with the costliest run that does. The costliest way to use
a rule lets every other rule that can fail do so first.

Rules of cost 0 can lead from a call to itself. Such a run need not return, and is kept as the
outcome None. The calls on these cycles are found as in Tarjan's algorithm, and evaluated again
until their outcomes stay the same.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import inf

from prover.evaluation.labeled import Binding, Labeled, Labeling, are_equal, erase
from prover.evaluation.limits import Computation, Loop, Meter
from prover.evaluation.path import Path
from prover.evaluation.reduction import STAY, Way, attempted, better, chain, inside
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, Var, fold

Outcomes = dict[Labeled | None, Way]
"""A value is a labeled term whose labels are all empty."""


@dataclass
class _Ends:
    """How the conditions of a rule can end."""

    holds: list[tuple[Binding, Way]] = field(default_factory=list)
    fails: Way | None = None
    unfinished: Way | None = None


class InnermostSearch:
    """Its tables stay valid when a computation is cut short."""

    def __init__(self, system: System, meter: Meter) -> None:
        self.path = Path()
        self._terms = Labeling(system, meter)
        self._meter = meter
        self._tiers = {
            f: [[r for r in rules if r.otherwise == late] for late in (False, True)]
            for f, rules in system.defined.items()
        }
        self._done: dict[Labeled, Outcomes] = {}
        self._so_far: dict[Labeled, Outcomes] = {}
        """Of the calls on free cycles."""
        self._open: dict[Labeled, tuple[int, int]] = {}
        """Tarjan's stack: each call with its index, and its progress on the path."""
        self._lowest: float = inf
        """The least index that the current call has led back to."""
        self._additions = self._changes = 0

    def costliest(self, term: Term) -> Way:
        """Raises Loop, or what the meter raises."""
        return _costliest(self.outcomes(term))

    def outcomes(self, term: Term) -> Outcomes:
        self._meter.admit(term.size)
        return self._run(self._evaluate(term, {}, 0))

    def outcomes_of_call(self, call: Term) -> Outcomes:
        """Its arguments are taken for values, whatever calls they have."""
        make = self._terms.make
        t = fold(call, lambda x: make(x, (), ()), lambda f, args: make(f, (), tuple(args)))
        return self._done.get(t) or self._run(self._call(t, 0))

    def calls_under_way(self) -> list[Labeled]:
        return list(self.path)

    def enter(self, call: Labeled, gain: int) -> None:
        self.path.enter(call, gain)

    def _run(self, computation: Computation[Outcomes]) -> Outcomes:
        self.path.clear()
        self._open.clear()
        return self._meter.run(computation)

    def _evaluate(self, term: Term, sigma: Binding, gain: int) -> Computation[Outcomes]:
        """Of tσ, where σ holds values. `gain` is the progress since the last call on the path."""
        if isinstance(term, Var):
            return {sigma.get(term) or self._terms.make(term, (), ()): STAY}
        args: list[Outcomes] = []
        for arg in term.args:
            known = isinstance(arg, Var) and sigma.get(arg)
            args.append({known: STAY} if known else (yield self._evaluate(arg, sigma, gain)))
        found: Outcomes = {}
        if any(None in own for own in args):
            # The steps in different arguments may be taken in any order.
            found[None] = _side_by_side([_costliest(own) for own in args])
            args = [{v: way for v, way in own.items() if v} for own in args]
        for values in product(*args):
            way = _side_by_side([own[v] for own, v in zip(args, values, strict=True)])
            t = self._terms.make(term.symbol, (), values)  # type: ignore[arg-type]
            if term.symbol in self._tiers:
                self._offer(found, way, self._done.get(t) or (yield self._call(t, gain)))
            else:
                self._meter.tick()
                found[t] = way
        return found

    def _call(self, call: Labeled, gain: int) -> Computation[Outcomes]:
        progress = self.path.progress + gain
        if call in self._open:
            index, earlier = self._open[call]
            if progress > earlier:
                raise Loop(erase(call))
            self._lowest = min(self._lowest, index)
            return self._so_far.setdefault(call, {None: STAY})
        outer, index, rounds = self._lowest, len(self._open), 0
        while True:
            additions, changes = self._additions, self._changes
            self._open[call], self._lowest = (index, progress), inf
            self.enter(call, gain)
            found: Outcomes = yield self._rewrite(call)
            self.path.leave()
            if self._lowest == inf:
                del self._open[call]
                self._done[call] = found
                break
            found = self._improve(call, found)
            if self._lowest < index:
                outer = min(outer, self._lowest)
                break
            cycle = [self._open.popitem()[0] for _ in range(len(self._open) - index)]
            if changes == self._changes:
                self._done.update((t, self._so_far[t]) for t in cycle)
                break
            # As in Bellman and Ford's algorithm, costs that rise for so long rise for ever.
            rounds = rounds + 1 if additions == self._additions else 0
            if rounds > sum(len(self._so_far[t]) for t in cycle):
                raise Loop(erase(call))
        self._lowest = outer
        return found

    def _improve(self, call: Labeled, found: Outcomes) -> Outcomes:
        old = self._so_far.get(call, {})
        more = {v: way for v, way in found.items() if v not in old or old[v][0] < way[0]}
        self._changes += len(more)
        self._additions += len(more.keys() - old.keys())
        self._so_far[call] = old | more
        return self._so_far[call]

    def _rewrite(self, call: Labeled) -> Computation[Outcomes]:
        assert isinstance(call.head, str)
        found: Outcomes = {}
        failed = STAY
        for tier in self._tiers[call.head]:
            tried: list[tuple[Rule, _Ends]] = []
            for rule in tier:
                if (sigma := _match(rule.lhs.args, call.args, {})) is not None:
                    tried.append((rule, ends := _Ends()))
                    yield self._attempt(rule, 0, sigma, (), ends)
            for rule, ends in tried:
                before = chain(failed, *(e.fails for _, e in tried if e.fails and e is not ends))
                if ends.unfinished:
                    self._offer(found, before, {None: ends.unfinished})
                for sigma, step in ends.holds:
                    results = yield self._evaluate(rule.rhs, sigma, rule.cost)
                    self._offer(found, chain(before, step), results)
            if not all(ends.fails for _, ends in tried):
                return found
            failed = chain(failed, *(ends.fails for _, ends in tried if ends.fails))
        self._offer(found, failed, {call: STAY})
        return found

    def _attempt(
        self, rule: Rule, j: int, sigma: Binding, runs: tuple[Way, ...], ends: _Ends
    ) -> Computation[None]:
        """Add every end of an attempt that has passed j conditions, by these runs."""
        if j == len(rule.conditions):
            ends.holds.append((sigma, attempted(rule, runs, True)))
            return
        condition = rule.conditions[j]

        def returning(outcomes: Outcomes, *before: Way) -> Iterator[tuple[Labeled, Way]]:
            for value, way in outcomes.items():
                if value:
                    yield value, way
                else:
                    unfinished = attempted(rule, (*runs, *before, way), None)
                    ends.unfinished = better(ends.unfinished, unfinished)

        tests: list[tuple[Binding | None, tuple[Way, ...]]] = []
        for u, to_u in returning((yield self._evaluate(condition.term, sigma, 1))):
            if condition.relation == "reduces":
                tests.append((_match((condition.pattern,), (u,), sigma), (to_u,)))
                continue
            for v, to_v in returning((yield self._evaluate(condition.pattern, sigma, 1)), to_u):
                holds = are_equal(u, v) == (condition.relation == "joins")
                tests.append((sigma if holds else None, (to_u, to_v)))
        for extended, ways in tests:
            self._meter.tick()
            if extended is None:
                ends.fails = better(ends.fails, attempted(rule, runs + ways, False))
            else:
                yield self._attempt(rule, j + 1, extended, runs + ways, ends)

    def _offer(self, found: Outcomes, first: Way, outcomes: Outcomes) -> None:
        for value, way in outcomes.items():
            self._meter.tick()
            found[value] = better(found.get(value), chain(first, way))


def _match(
    patterns: tuple[Term, ...], values: tuple[Labeled, ...], given: Binding
) -> Binding | None:
    """The least σ that extends `given` and has patterns·σ = values, if there is one."""
    sigma = dict(given)
    unknown: list[Labeled] = []
    twins: list[tuple[Labeled, Labeled]] = []
    pairs = list(zip(patterns, values, strict=True))
    while pairs:
        p, v = pairs.pop()
        if isinstance(p, Var):
            if (other := sigma.setdefault(p, v)) is not v:
                twins.append((other, v))
        elif v.head == p.symbol:
            pairs += zip(p.args, v.args, strict=True)
        elif v.is_rigid:
            return None
        else:
            unknown.append(v)
    for v in reversed(unknown):
        v.inspect()
    return None if unknown or not all(are_equal(*pair) for pair in twins) else sigma


def _costliest(outcomes: Outcomes) -> Way:
    """Of equally costly runs, one that returns."""
    return max(outcomes.items(), key=lambda item: (item[1][0], item[0] is not None))[1]


def _side_by_side(ways: list[Way]) -> Way:
    """One run in each argument."""
    return chain(*(inside((i,), way) for i, way in enumerate(ways) if way[1]))
