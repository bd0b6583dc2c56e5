"""The prices of a group: the least class of budgets that pays for all of its paths.

In each case, the cost is bounded by a sum of monomials in the arguments, and of what the facts
leave over: if |r| ≤ |x| is a fact, then |x| − |r| is what the call consumed. A price that prefers
these has the greatest refunds. The cost may also be put in terms of |r|.
Callers get several prices to choose from. Where recursive calls are nested, a refund may be
quadratic in the result, which the outer call then spends.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import NamedTuple

from prover.kernel.algebra.functions import (
    LOAD,
    VARIABLE,
    ZERO,
    Function,
    Monomial,
    Rational,
    TooLarge,
    Variable,
    of,
    total,
)
from prover.kernel.contracts.claims import RESULT, SCALE, Contract, Form, Price, quantity
from prover.kernel.contracts.inequalities import Premise
from prover.search.contracts.budgets import Budgets
from prover.search.contracts.context import Cluster, contract_of
from prover.search.contracts.copies import Copies
from prover.search.contracts.derivations import Route, Template, demand, value
from prover.search.contracts.maxima import has_maximum
from prover.search.contracts.phases import find_phases
from prover.search.contracts.ranks import (
    Ranking,
    add_scale,
    beyond_size,
    inherited_bases,
    remove_scale,
    scale_rank,
)
from prover.search.contracts.solver import UNIT, LinearProgram, Solution

MOST_ALTERNATIVES = 4


class Aim(NamedTuple):
    degrees: range
    """Of the polynomial budgets to try."""
    exponential: bool
    """Whether to try powers when there is none."""
    for_callers: bool
    by_results: bool = False
    """Whether a caller may want the cost in terms of the result."""


def find_prices(cluster: Cluster, ranking: Ranking, aim: Aim) -> bool:
    for rank in ranking.differences:
        add_scale(cluster, "difference", rank)
    budgets = Budgets(cluster, ranking, Copies(cluster))
    with suppress(TooLarge):
        # A load grows with each round, and so adds to the degree.
        more = any(budgets.copies.loads.values()) and bool(aim.degrees)
        for degree in range(aim.degrees.start, aim.degrees.stop + more):
            if degree == max(3 - more, aim.degrees.start) and find_phases(budgets):
                return True
            if _Prices(budgets, budgets.monomials(degree), degree, aim).find():
                with suppress(TooLarge):
                    _logarithm(cluster, budgets, degree - 1, aim)
                with suppress(TooLarge):
                    _light_loads(cluster, budgets, degree - 1, aim)
                with suppress(TooLarge):
                    _without_sums(cluster, budgets, degree + 1, aim)
                return True
    with suppress(TooLarge):
        return aim.exponential and _power(cluster, budgets, aim)
    return False


def _without_sums(cluster: Cluster, budgets: Budgets, degree: int, aim: Aim) -> None:
    """A caller may know the length and the greatest element of a list, but not its sum."""
    sums = {
        c: {x for x in cluster.arguments(c) if has_maximum(cluster, c, x)} for c in cluster.costs
    }
    used = (sums[c].intersection(p.budget.variables()) for c in sums for p in c.prices.values())
    if aim.for_callers and any(used):
        monomials = budgets.monomials(degree)
        kept = {c: [m for m in own if sums[c].isdisjoint(m)] for c, own in monomials.items()}
        _Prices(budgets, kept, degree, aim._replace(for_callers=False)).find()


def _times(monomials: Mapping[Contract, list[Monomial]], t: int) -> dict[Contract, list[Monomial]]:
    scale = Variable(VARIABLE, t, SCALE)
    return {c: own + [tuple(sorted((*m, scale))) for m in own] for c, own in monomials.items()}


def _scaled(
    cluster: Cluster, budgets: Budgets, form: Form, t: int, degrees: range, aim: Aim
) -> "_Prices | None":
    """The solvable program of least degree with the scale t. If there is none, t is removed."""
    with suppress(TooLarge):
        for degree in degrees:
            prices = _Prices(budgets, _times(budgets.monomials(degree), t), degree, aim)
            if prices.least is not None:
                return prices
    remove_scale(cluster, t)
    return None


def _logarithm(cluster: Cluster, budgets: Budgets, degree: int, aim: Aim) -> None:
    """If the calls halve a rank, a factor n may give way to its logarithm."""
    for strict in (True, False) if degree >= 0 else ():
        if rank := scale_rank(cluster, "logarithm", strict):
            t = add_scale(cluster, "logarithm", rank)
            if prices := _scaled(cluster, budgets, "logarithm", t, range(degree, degree + 1), aim):
                prices.find()
                return


def _light_loads(cluster: Cluster, budgets: Budgets, degree: int, aim: Aim) -> None:
    """If a load grows only along with the size of its value, a round may pay for it by that size.
    What is left over is a scale, which is 0 in a start term."""
    loads = budgets.copies.loads
    terms = ((c, m) for c in loads for price in c.prices.values() for m in price.budget.terms)
    copied = any(len(m) > 1 and not set(loads[c]).isdisjoint(m) for c, m in terms)
    if copied and degree >= 1 and (rank := beyond_size(cluster, loads)):
        t = add_scale(cluster, "difference", rank)
        monomials = {
            c: [m for m in own if Variable(VARIABLE, t, SCALE) not in m]
            for c, own in budgets.monomials(degree).items()
        }
        if not _Prices(budgets, _times(monomials, t), degree + 1, aim).find():
            remove_scale(cluster, t)


def _power(cluster: Cluster, budgets: Budgets, aim: Aim) -> bool:
    """k recursive calls on a path suggest the base k. Arguments that grow need more."""
    below = inherited_bases(cluster)
    growths = {max(2, *below, budgets.copies.growth(route)) for route in cluster.routes}
    bases = sorted(base for base in growths if not isinstance(base, float))
    if len(bases) < len(growths):
        return False
    # The route with the most calls may be one on which they all cost nothing.
    by_cases = any(contract.shapes for contract in cluster.contracts)
    bases = [*bases[-1 - by_cases :], bases[-1] + 1, 2 * bases[-1], 4 * bases[-1]]
    for strict in (False, True):
        if rank := scale_rank(cluster, "power", strict):
            for base in bases if strict else (max(below),):
                t = add_scale(cluster, "power", rank, base)
                if prices := _scaled(cluster, budgets, "power", t, range(aim.degrees.stop), aim):
                    return prices.find()
    return False


class _Prices:
    def __init__(
        self, budgets: Budgets, monomials: Mapping[Contract, list[Monomial]], degree: int, aim: Aim
    ) -> None:
        self.cluster = cluster = budgets.cluster
        self.aim, self.hypotheses = aim, budgets.copies.hypotheses
        self.program = program = LinearProgram(cluster.seconds_left)
        self.budgets = {c: {program.unknown(): of(*m) for m in own} for c, own in monomials.items()}
        self.cases: dict[tuple[Contract, int | None], Template] = {}
        self.consumed: dict[int, float] = {}
        """The unknowns of leftovers, each with how much it typically leaves over."""
        self.produced: dict[int, tuple[Contract, int]] = {}
        """The unknowns of a result's measures, each with the fact that bounds them."""
        for contract, own in monomials.items():
            self.cases[contract, None] = self.budgets[contract]
            for case in contract.cases:
                self.cases[contract, case] = self._case(contract, case, own, degree)
        self.demands = {
            route: demand(program, route, self._goal(route), max(1, degree))
            for route in cluster.routes
        }
        self.least = program.minimise(self._weights(1, 1e-2))

    def _case(self, contract: Contract, case: int, own: list[Monomial], degree: int) -> Template:
        """What a call that ends in this case may cost. The budget is at least that."""
        leftovers = dict.fromkeys(
            q for number, p in contract.facts.values() if number == case for q in _leftovers(p)
        )
        if not leftovers and (len(contract.cases) == 1 or contract not in self.cluster.values):
            return self.budgets[contract]
        template = {self.program.unknown(): of(*m) for m in own}
        allowed, slack = set(own), self._slack(leftovers)
        for p in leftovers:
            for m in own:
                q = p * of(*m) if len(m) <= (degree == 2) else ZERO
                if q and allowed.issuperset(q.parts[0].terms):
                    template[u := self.program.unknown()] = q
                    self.consumed[u] = slack[p]
        rows: dict[Monomial, dict[int, Rational]] = {
            m: {u: 1} for u, p in self.budgets[contract].items() for m in p.terms
        }
        for u, p in template.items():
            for m, k in p.terms.items():
                if m in rows:
                    rows[m][u] = -k
        for n, fact in contract.facts.items() if self.aim.by_results and degree == 1 else ():
            above, below = fact.surplus.parts
            if (
                fact.case == case
                and _is_upper_bound(fact.surplus)
                and allowed >= above.terms.keys()
            ):
                template[u := self.program.unknown()] = below
                self.produced[u] = contract, n
                for m, k in above.terms.items():
                    rows[m][u] = -k
        if degree >= 2 and self.cluster.is_nested:
            growing = [x for x in self.cluster.results(contract) if not self._is_bounded((x,))]
            for m in combinations_with_replacement(sorted(growing), 2):
                template[self.program.unknown()] = of(*m).scaled(-1)
        self.program.rows += rows.values()
        return template

    def _slack(self, leftovers: Collection[Function]) -> dict[Function, float]:
        """Their values if the arguments' measures are 1, and the result's as large as they may."""

        def at(p: Function, results: Mapping[Monomial, Rational]) -> Rational:
            growing = [(m, k) for m, k in p.terms.items() if m and not self._is_bounded(m)]
            return sum(k * results.get(m, 1) for m, k in growing)

        results: dict[Monomial, Rational] = {}
        for above, below in (p.parts for p in leftovers):
            for m, k in below.terms.items():
                most = Fraction(at(above, {}), k)
                results[m] = min(most, results.get(m, most)) if _has_result(of(*m)) else 1
        return {p: 0.02 + max(0, float(at(p, results))) for p in leftovers}

    def _is_bounded(self, m: Monomial) -> bool:
        return all(x.component in self.cluster.constant for x in of(*m).variables())

    def _goal(self, route: Route) -> Iterator[tuple[int, Rational, Function]]:
        factors = {0: 1, **{j: -k for j, k in self.hypotheses[route].items()}}
        own = total(quantity(j).scaled(k) for j, k in self.hypotheses[route].items())
        yield UNIT, -1, route.known.spent - own
        for j, factor in factors.items():
            for u, p in self.cases[contract_of(route, j), route.path.calls[j].case].items():
                yield u, factor, route.at(j, p)

    def _weights(self, budget: float, cases: float) -> dict[int, float]:
        weights = {}
        for (contract, _), template in self.cases.items():
            share = budget if template is self.budgets[contract] else cases
            for u, p in template.items():
                size = max(self._weight(contract, m) for m in p.terms)
                weights[u] = share * size * self.consumed.get(u, 2 if u in self.produced else 1)
        return weights

    def _weight(self, contract: Contract, m: Monomial) -> float:
        weight = 1.0
        for x in m:
            assert isinstance(x, Variable)
            if x.component == SCALE:
                weight *= {"difference": 45, "fresh": 45, "logarithm": 7, "power": 1000}[
                    contract.scales[x.argument].form
                ]
            elif x.component == LOAD:
                weight *= 60
            elif x.component in self.cluster.constant:
                weight *= 1.1
            else:
                weight *= 50 ** self.cluster.measures.natures[x.component].degree
        return min(weight, 1e9)

    def find(self) -> bool:
        """Give the contracts their least price, and others that may suit a caller better."""
        if self.least is None:
            return False
        self._record(self.least)
        if not self.aim.for_callers:
            return True
        self._avoiding(self.least, self._weights(1, 1e-2), self.budgets.items())
        if self.produced:
            by_results = self._weights(1e-3, 1) | dict.fromkeys(self.produced, 1e-2)
            self._record(self.program.minimise(by_results))
        if self.consumed:
            weights = self._weights(1e-3, 1)
            self._record(amortised := self.program.minimise(weights))
            ends = [
                (c, {u: p for u, p in self.cases[c, case].items() if self.consumed.get(u, 1) > 0.5})
                for c in self.budgets
                for case in range(max(1, len(c.shapes)))
            ]
            self._avoiding(amortised or {}, weights, ends)
        return True

    def _avoiding(
        self,
        solution: Solution,
        weights: Mapping[int, float],
        templates: Iterable[tuple[Contract, Template]],
    ) -> None:
        """Solve again without each measure that these templates have in the solution."""
        unknowns: dict[tuple[Contract, Variable], list[int]] = {}
        for contract, template in templates:
            for u, p in template.items():
                for x in p.variables():
                    unknowns.setdefault((contract, x), []).append(u)
        used = [own for own in unknowns.values() if any(u in solution for u in own)]
        for barred in used[:MOST_ALTERNATIVES]:
            self._record(self.program.minimise(weights, zeros=barred))

    def _record(self, solution: Solution | None) -> None:
        if solution is None:
            return
        prices = {}
        for contract, template in self.budgets.items():
            budget = value(template, solution)
            allowed = (value(self.cases[contract, case], solution) for case in contract.cases)
            prices[contract] = Price(budget, tuple(budget - p for p in allowed))
        if all(price in contract.prices.values() for contract, price in prices.items()):
            return
        n = next(self.cluster.numbers)
        for contract, price in prices.items():
            contract.prices[n] = price
        for u, (contract, fact) in self.produced.items():
            if u in solution:
                self.cluster.credits.setdefault((contract, n), {})[fact] = solution[u]
        for route, own in self.demands.items():
            induction = [(k, (Premise("price", j, n),)) for j, k in self.hypotheses[route].items()]
            route.goals[n] = (*induction, *own.derivation(solution))


def _leftovers(surplus: Function) -> Iterator[Function]:
    """What an upper bound on measures of the result leaves over: of all of them, and of each."""
    above, below = surplus.parts
    if _is_upper_bound(surplus):
        yield surplus
        for m, k in below.terms.items():
            if _has_result(term := Function({m: k})):
                yield above - term


def _is_upper_bound(surplus: Function) -> bool:
    above, below = surplus.parts
    return _has_result(below) and not _has_result(above)


def _has_result(p: Function) -> bool:
    return any(x.argument == RESULT for x in p.variables())
