"""Costliest labeled reductions, by a memoised search that puts every step off while it can.

A step inside a subterm that a linear pattern binds to a variable can wait. If the variable is
used, every copy can take the step later, which reaches the same term at no lower cost. If it is
dropped, the best that can be done beforehand is a costliest reduction of the subterm. So it is
enough to reduce arguments just until they match a pattern or refute it, and to charge dropped
subterms their height. A repeated variable compares whole subterms, labels included, so against a
non-linear pattern all reducts are tried.

The same argument moves the first root step of an infinite reduction forward. So if the search for
a height ends, the term is quasi-decreasing; and only that search needs to watch for cycles, as the
others are started on terms that have a height, or on their reducts. A cycle of cost 0 ends it.

Without conditions a label depends on the term alone, and the argument holds for any left-hand side.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from prover.evaluation.labeled import Binding, Labeled, Labeling, bind, refutes
from prover.evaluation.limits import Computation, Meter
from prover.evaluation.path import Path
from prover.evaluation.reduction import STAY, Way, attempted, better, chain, inside
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Position, Term, Var, is_linear, positions, variables

Reducts = dict[Labeled, Way]
"""Terms, each with the costliest way found to reach it."""


@dataclass(frozen=True)
class _Plan:
    """What the search needs to know of a rule, whose patterns are b₀ = ℓ, b₁, …, bₖ."""

    rule: Rule
    linear: tuple[bool, ...]
    dropped: tuple[tuple[tuple[int, Position, Var], ...], ...]
    """For failure in each condition, then for success: the (i, p, x) such that x, at p in bᵢ, is
    bound and then never used."""

    @staticmethod
    def of(rule: Rule) -> "_Plan":
        patterns = [rule.lhs, *(b for _, b in rule.conditions)]
        terms = [*(a for a, _ in rule.conditions), rule.rhs]
        linear = tuple(map(is_linear, patterns))
        bound = [
            (i, p, x)
            for i, b in enumerate(patterns)
            if linear[i]
            for p, x in positions(b)
            if isinstance(x, Var)
        ]
        dropped = []
        for j in range(len(terms)):
            used = set(variables(*terms[: j + 1]))
            # A failed step keeps the arguments of the left-hand side.
            first = 0 if j == len(rule.conditions) else 1
            dropped.append(tuple(v for v in bound if first <= v[0] <= j and v[2] not in used))
        return _Plan(rule, linear, tuple(dropped))


class Search:
    """Its tables stay valid when a computation is cut short."""

    def __init__(self, system: System, meter: Meter) -> None:
        self.terms = Labeling(system, meter)
        self.path = Path()
        """The terms whose height is being sought."""
        self._system = system
        self._meter = meter
        self._plans: dict[int, _Plan] = {}
        self._heights: dict[Labeled, Way] = {}
        self._steps: dict[Labeled, Reducts] = {}
        self._roots: dict[Labeled, Reducts] = {}
        self._heads: dict[Labeled, Reducts] = {}
        self._reducts: dict[Labeled, Reducts] = {}

    def costliest(self, term: Term) -> Way:
        """Raises Loop, FreeLoop, or what the meter raises."""
        self.path.clear()
        return self._meter.run(self._height(self.terms.label(term, {})))

    def calls_under_way(self) -> list[Labeled]:
        return [t for t in self.path if t.label]

    def enter(self, t: Labeled, gain: int) -> None:
        self.path.enter(t, gain)

    def _height(self, t: Labeled, gain: int = 0) -> Computation[Way]:
        if t.is_normal:
            return STAY
        if t not in self._heights:
            self.enter(t, gain)
            best = STAY
            for i, arg in enumerate(t.args):
                if not arg.is_normal:
                    best = chain(best, inside((i,), (yield self._height(arg))))
            if t.label:
                for u, way in (yield self._root_steps(t)).items():
                    best = better(best, chain(way, (yield self._height(u, way[0]))))
            self.path.leave()
            self._heights[t] = best
        return self._heights[t]

    def _root_steps(self, t: Labeled) -> Computation[Reducts]:
        """Reduce the arguments until a rule matches, then take a successful or a failed step."""
        if t not in self._steps:
            found: Reducts = {}
            for number in t.label:
                plan = self._plan(number)
                lhs = plan.rule.lhs
                tried = self._fit_below(t, lhs) if plan.linear[0] else self._reducts_below(t)
                for u, way in (yield tried).items():
                    if (sigma := bind(u.args, lhs.args)) is not None:
                        yield self._attempt(plan, u, sigma, way, (), found)
            self._steps[t] = found
        return self._steps[t]

    def _attempt(
        self,
        plan: _Plan,
        redex: Labeled,
        sigma: Binding,
        way: Way,
        passed: tuple[Way, ...],
        found: Reducts,
    ) -> Computation[None]:
        """Add to `found` every end of an attempt that has passed some conditions."""
        rule, j = plan.rule, len(passed)
        if j == len(rule.conditions):
            step = yield self._conclude(plan, sigma, (way, *passed), None)
            self._offer(found, self.terms.label(rule.rhs, sigma), step)
            return
        a, b = rule.conditions[j]
        t = self.terms.label(a, sigma)
        yield self._height(t, 1)
        linear = plan.linear[j + 1]

        failure: Way | None = None
        for u, to_u in (yield self._clash(t, b) if linear else self._all_reducts(t)).items():
            if refutes((u,), (b,)):
                failure = better(failure, chain(to_u, (yield self._height(u))))
        if failure is not None:
            step = yield self._conclude(plan, sigma, (way, *passed), failure)
            self._offer(found, self.terms.without(redex, rule.number), step)

        for u, to_u in (yield self._fit(t, b) if linear else self._all_reducts(t)).items():
            if (more := bind((u,), (b,))) is not None:
                yield self._attempt(plan, redex, sigma | more, way, (*passed, to_u), found)

    def _conclude(
        self, plan: _Plan, sigma: Binding, matched: tuple[Way, ...], failure: Way | None
    ) -> Computation[Way]:
        """The whole step, given the ways to b₀σ, …, bⱼσ. What it drops is reduced first."""
        ways = list(matched)
        for i, p, x in plan.dropped[len(matched) - 1]:
            if not sigma[x].is_normal:
                ways[i] = chain(ways[i], inside(p, (yield self._height(sigma[x]))))
        conditions = ways[1:] if failure is None else [*ways[1:], failure]
        return chain(ways[0], attempted(plan.rule, tuple(conditions), failure is None))

    def _root_reducts(self, t: Labeled) -> Computation[Reducts]:
        """Take any number of root steps."""
        if t not in self._roots:
            t.inspect()
            found = {t: STAY}
            for u, way in (yield self._root_steps(t)).items():
                self._offer_all(found, way, (yield self._root_reducts(u)))
            self._roots[t] = found
        return self._roots[t]

    def _rigid_reducts(self, t: Labeled) -> Computation[Reducts]:
        """Reduce until the root is rigid."""
        if not t.label:
            t.inspect()
            return {t: STAY} if t.is_rigid else {}
        if t not in self._heads:
            moves = list((yield self._root_steps(t)).items())
            for number in t.label:
                plan = self._plan(number)
                lhs = plan.rule.lhs
                tried = self._clash_below(t, lhs) if plan.linear[0] else self._reducts_below(t)
                moves += [(u, way) for u, way in (yield tried).items() if number not in u.label]
            found: Reducts = {}
            for u, way in moves:
                self._offer_all(found, way, (yield self._rigid_reducts(u)))
            self._heads[t] = found
        return self._heads[t]

    # The next four give candidates. Whoever asks for them tests whether they match or refute.

    def _fit(self, t: Labeled, pattern: Term) -> Computation[Reducts]:
        """Reduce until the term matches."""
        if t.is_normal or isinstance(pattern, Var):
            return {t: STAY}
        found: Reducts = {}
        is_call = pattern.symbol in self._system.defined
        for u, way in (yield self._root_reducts(t) if is_call else self._rigid_reducts(t)).items():
            if u.head == pattern.symbol:
                self._offer_all(found, way, (yield self._fit_below(u, pattern)))
        return found

    def _fit_below(self, t: Labeled, pattern: App) -> Computation[Reducts]:
        choices: list[tuple[int, Reducts]] = []
        for i, (arg, p) in enumerate(zip(t.args, pattern.args, strict=True)):
            if not arg.is_normal and isinstance(p, App):
                choices.append((i, (yield self._fit(arg, p))))
        return self._combine(t, choices)

    def _clash(self, t: Labeled, pattern: Term) -> Computation[Reducts]:
        """Reduce until the term has a rigid symbol where the pattern has another."""
        if t.is_normal or isinstance(pattern, Var):
            return {t: STAY}
        found: Reducts = {}
        for u, way in (yield self._rigid_reducts(t)).items():
            self._offer(found, u, way)
            if u.head == pattern.symbol:
                self._offer_all(found, way, (yield self._clash_below(u, pattern)))
        return found

    def _clash_below(self, t: Labeled, pattern: App) -> Computation[Reducts]:
        found: Reducts = {}
        for i, (arg, p) in enumerate(zip(t.args, pattern.args, strict=True)):
            if not arg.is_normal and isinstance(p, App):
                self._offer_all(found, STAY, self._combine(t, [(i, (yield self._clash(arg, p)))]))
        return found

    def _all_reducts(self, t: Labeled) -> Computation[Reducts]:
        if t not in self._reducts:
            found: Reducts = yield self._reducts_below(t)
            if t.label:
                for u, way in (yield self._root_steps(t)).items():
                    self._offer_all(found, way, (yield self._all_reducts(u)))
            self._reducts[t] = found
        return self._reducts[t]

    def _reducts_below(self, t: Labeled) -> Computation[Reducts]:
        choices: list[tuple[int, Reducts]] = []
        for i, arg in enumerate(t.args):
            if not arg.is_normal:
                choices.append((i, (yield self._all_reducts(arg))))
        return self._combine(t, choices)

    def _combine(self, t: Labeled, choices: list[tuple[int, Reducts]]) -> Reducts:
        """Every way of replacing each of the given arguments by one of its reducts."""
        if not choices:
            return {t: STAY}
        found: Reducts = {}
        options: list[Iterable[tuple[Labeled, Way]]] = [r.items() for _, r in choices]
        for chosen in product(*options):
            args, way = list(t.args), STAY
            for (i, _), (arg, to_arg) in zip(choices, chosen, strict=True):
                args[i], way = arg, chain(way, inside((i,), to_arg))
            self._offer(found, self.terms.make(t.head, t.label, tuple(args)), way)
        return found

    def _offer(self, found: Reducts, t: Labeled, way: Way) -> None:
        self._meter.tick()
        found[t] = better(found.get(t), way)

    def _offer_all(self, found: Reducts, first: Way, reducts: Reducts) -> None:
        for t, way in reducts.items():
            self._offer(found, t, chain(first, way))

    def _plan(self, number: int) -> _Plan:
        if number not in self._plans:
            self._plans[number] = _Plan.of(self._system.numbered[number])
        return self._plans[number]
