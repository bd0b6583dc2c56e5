"""Budgets of a high degree for a loop with many arguments, from inequalities of a low degree.

Let the scale σ count the rounds that are left. If L₀ pays for a round, L₁ for what L₀ gains in it,
and so on, then Σ σᵃ·Lₐ/a! is a budget. For with σ ≥ σ′ + 1 and Lₐ + Lₐ₊₁ ≥ L′ₐ,

    Σ σᵃ·Lₐ/a!  ≥  Σ (σ′ᵃ + a·σ′ᵃ⁻¹)·Lₐ/a!  =  Σ σ′ᵃ·(Lₐ + Lₐ₊₁)/a!.

The Lₐ are the *phases*. Their templates stay small however high the degree of the budget is.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from math import factorial

from prover.kernel.algebra.functions import (
    LOAD,
    ONE,
    ZERO,
    Function,
    Monomial,
    Rational,
    TooLarge,
    Variable,
    of,
    product,
    total,
    variable,
)
from prover.kernel.contracts.claims import SCALE, Contract, Price, quantity
from prover.kernel.contracts.inequalities import Derivation, Lemma, Premise
from prover.search.contracts.budgets import Budgets
from prover.search.contracts.context import Cluster, contract_of
from prover.search.contracts.derivations import Demand, Route, Template, demand, derivable, value
from prover.search.contracts.ranks import add_scale, remove_scale
from prover.search.contracts.solver import UNIT, LinearProgram, Solution

Product = tuple[Rational, tuple[Premise, ...]]
WIDE = 4
"""A rank with so many measures makes the products of measures too many."""
FEW_PHASES, MOST_PHASES = 4, 7


def find_phases(budgets: Budgets) -> bool:
    """If the group is a loop with a wide rank, give it the price of least degree."""
    cluster, (natural, differences, unranked) = budgets.cluster, budgets.ranking
    if (
        (len(natural), differences, unranked) != (1, [], [])
        or any(sum(own.values()) > 1 for own in budgets.copies.hypotheses.values())
        or any(contract.scales for contract in cluster.contracts)
        or all(len(rank.variables()) < WIDE for rank in natural[0].values())
    ):
        return False
    flags = _emptied(cluster) if len(cluster.contracts) == 1 else []
    monomials = budgets.monomials(1)
    for own in monomials.values():
        growing = [m for m in own if m and of(*m).variables()[0].component not in cluster.constant]
        own += [tuple(sorted((x, *m))) for x in flags for m in growing]
    t = add_scale(cluster, "difference", natural[0])
    with suppress(TooLarge):
        if all(_falls(r, j, t) is not None for r in cluster.routes for j in cluster.recursion(r)):
            phases = _Phases(cluster, monomials, flags)
            if solution := phases.least():
                phases.record(solution, t)
                return True
    remove_scale(cluster, t)
    return False


def _emptied(cluster: Cluster) -> list[Variable]:
    """The flags of the arguments that some rule always leaves empty. That rule applies only once,
    if its argument is never filled again, so what it adds is not multiplied by the rounds."""
    flags: dict[int, set[Variable]] = {}
    for route in cluster.routes:
        for j in cluster.recursion(route):
            own = (
                x for x in cluster.arguments(contract_of(route)) if x.component in cluster.constant
            )
            empty = {x for x in own if route.monomial(0, (x,)) and not route.monomial(j, (x,))}
            last = (e for e in route.path.state.trail if e.ending in ("holds", "unfinished"))
            rule = next(e.rule for e in last if not e.depth)
            flags[rule] = flags.get(rule, empty) & empty
    return sorted(set().union(*flags.values()))


def _falls(route: Route, j: int, t: int) -> int | None:
    """The place of the lemma that the scale falls at call j."""
    return next((i for i, (own, _) in enumerate(route.lemmas) if own == Lemma(t, j, t, True)), None)


class _Phases:
    def __init__(
        self, cluster: Cluster, monomials: Mapping[Contract, list[Monomial]], flags: list[Variable]
    ) -> None:
        count = FEW_PHASES if flags else MOST_PHASES
        self.cluster, self.program = cluster, LinearProgram(cluster.seconds_left)
        self.phases: list[dict[Contract, Template]] = []
        self.degrees: dict[int, int] = {}
        """For each unknown, that of its term in the bound."""
        for a in range(count):
            self.phases.append({})
            for contract, own in monomials.items():
                unknowns = {self.program.unknown(): m for m in own}
                self.phases[a][contract] = {u: of(*m) for u, m in unknowns.items()}
                self.degrees |= {u: a + self._degree(m) for u, m in unknowns.items()}
        asked = [(r, x) for r in cluster.routes for x in flags if r.monomial(0, (x,)).variables()]
        goals = [(route, route.monomial(0, (x,)) - ONE) for route, x in asked]
        self.raised: dict[Route, dict[Variable, Derivation]] = {r: {} for r in cluster.routes}
        """The flags that are at least 1 on a route, and why."""
        for (route, x), why in zip(asked, derivable(goals, cluster.seconds_left), strict=True):
            self.raised[route] |= {} if why is None else {x: why}
        bounded = {x.component for x in flags}
        self.demands: dict[Route, list[Demand]] = {
            route: [
                demand(self.program, route, self._goal(route, a), 1, flags=bounded)
                for a in range(count if cluster.recursion(route) else 1)
            ]
            for route in cluster.routes
        }

    def _degree(self, m: Monomial) -> int:
        growing = (x for x in m if isinstance(x, Variable))
        return sum(
            x.component != LOAD and x.component not in self.cluster.constant for x in growing
        )

    def _goal(self, route: Route, a: int) -> Iterator[tuple[int, Rational, Function]]:
        calls = self.cluster.recursion(route)
        if not a:
            yield UNIT, -1, route.known.spent - total(map(quantity, calls))
        for phase in self.phases[a : a + 1 + len(calls)]:
            yield from ((u, 1, self._at(route, p)) for u, p in phase[contract_of(route)].items())
        for j in calls:
            own = self.phases[a][contract_of(route, j)]
            yield from ((u, -1, route.at(j, p)) for u, p in own.items())

    def _at(self, route: Route, p: Function) -> Function:
        return route.at(0, p.substitute(lambda x: ONE if x in self.raised[route] else None))

    def _derivation(self, route: Route, a: int, solution: Solution) -> Iterator[Product]:
        """Of the goal for phase a, with the flags that it takes for 1."""
        yield from self.demands[route][a].derivation(solution)
        phases = self.phases[a : a + 1 + len(self.cluster.recursion(route))]
        own = total(value(phase[contract_of(route)], solution) for phase in phases)
        for x, why in self.raised[route].items():
            beside = Function(
                {tuple(y for y in m if y != x): k for m, k in own.terms.items() if x in m}
            )
            for m, k in route.at(0, beside).terms.items():
                yield from ((k * j, (*premises, *map(route.factor, m))) for j, premises in why)

    def least(self) -> Solution | None:
        weights = {u: 8.0**degree for u, degree in self.degrees.items()}
        best, found = None, self.program.minimise(weights)
        while found is not None:
            best, top = found, max((d for u, d in self.degrees.items() if u in found), default=0)
            barred = [u for u, degree in self.degrees.items() if degree >= top]
            found = self.program.minimise(weights, zeros=barred) if top else None
        return best

    def record(self, solution: Solution, t: int) -> None:
        """With the scale t for σ."""
        n = next(self.cluster.numbers)
        found = {
            contract: [
                value(phase[contract], solution).scaled(Fraction(1, factorial(a)))
                for a, phase in enumerate(self.phases)
            ]
            for contract in self.cluster.contracts
        }
        for contract, own in found.items():
            budget = total(product([p, *[variable(t, SCALE)] * a]) for a, p in enumerate(own))
            contract.prices[n] = Price(budget, (ZERO,) * len(contract.cases))
        for route, demands in self.demands.items():
            products = list(self._derivation(route, 0, solution))
            for j in self.cluster.recursion(route):
                products.append((1, (Premise("price", j, n),)))
                products += _step(route, j, t, found[contract_of(route)])
                scale = route.factor(quantity(j, t).variables()[0])
                products += [
                    (Fraction(k, factorial(a)), (*premises, *[scale] * a))
                    for a in range(1, len(demands))
                    for k, premises in self._derivation(route, a, solution)
                ]
            route.goals[n] = tuple(products)


def _step(route: Route, j: int, t: int, phases: Sequence[Function]) -> Iterator[Product]:
    """σᵃ − (σ′ + 1)ᵃ is σ − σ′ − 1 times Σ σᵇ·(σ′ + 1)ᵃ⁻¹⁻ᵇ."""
    place = _falls(route, j, t)
    assert place is not None
    now, later = quantity(0, t), quantity(j, t) + ONE
    factor = total(
        product([route.at(0, p), *[now] * b, *[later] * (a - 1 - b)])
        for a, p in enumerate(phases)
        for b in range(a)
    )
    for m, k in factor.terms.items():
        yield k, (Premise("lemma", 0, place), *map(route.factor, m))
