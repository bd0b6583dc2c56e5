"""How often a route of a lazy contract pays for each load, and for each recursive call.

A budget needs the load of an argument only if some route pays for it more than once. And a
recursive call whose result is copied k times needs its hypothesis k times.
"""

from collections.abc import Collection, Mapping
from math import inf

from prover.kernel.algebra.functions import LOAD, VARIABLE, Function, Rational, TooLarge, Variable
from prover.kernel.contracts.claims import SCALE, Contract, Price, quantity
from prover.rewriting.graphs import reachable
from prover.search.contracts.context import Cluster, contract_of
from prover.search.contracts.derivations import Route

Times = Rational | float
"""Infinite if it is no constant."""


class Copies:
    def __init__(self, cluster: Cluster) -> None:
        """Raises TooLarge if a recursive call may be copied more often than a constant."""
        self.cluster = cluster
        self.loads: dict[Contract, list[Variable]] = {c: [] for c in cluster.contracts}
        self.hypotheses: dict[Route, dict[int, Rational]] = {}
        while self._widen():
            pass

    def _widen(self) -> bool:
        """Whether a contract needs a further load."""
        before = sum(map(len, self.loads.values()))
        for route in self.cluster.routes:
            times = self._times(route, route.known.spent)
            own = self.loads[contract_of(route)]
            own += [x for x, k in self._own(route, times).items() if k and x not in own]
            self.hypotheses[route] = {}
            for j in self.cluster.recursion(route):
                if isinstance(k := times.get(_atom(quantity(j)), 0), float):
                    raise TooLarge("a recursive call is copied too often")
                self.hypotheses[route][j] = k
        return sum(map(len, self.loads.values())) > before

    def growth(self, route: Route) -> Times:
        """The factor by which the route may multiply the work in its arguments and calls."""
        factors: list[Times] = []
        for j, k in self.hypotheses[route].items():
            loads = (route.monomial(j, (x,)) for x in self.loads[contract_of(route, j)])
            own = (sum(self._own(route, self._times(route, load)).values()) for load in loads)
            factors.append(k * max([1, *own]))
        return sum(factors)

    def _own(self, route: Route, times: Mapping[Variable, Times]) -> dict[Variable, Times]:
        loads = enumerate(route.path.work.loads[0] if route.path.work else (), 1)
        return {Variable(VARIABLE, i, LOAD): times.get(_atom(p), 0) for i, p in loads if p}

    def _times(self, route: Route, p: Function) -> dict[Variable, Times]:
        """Follows a sum of quantities back to the loads and costs that bound them."""
        times: dict[Variable, Times] = {x: p.terms[x,] for x in p.variables()}
        if route.path.work is None:
            return times
        steps = [self._call(route, j) for j in dict.fromkeys(route.path.state.uses)]
        for share in route.path.work.shares:
            whole, parts = share.parts
            steps.append((parts.variables(), {x: whole.terms[x,] for x in whole.variables()}))
        place = {x: i for i, (bounded, _) in enumerate(steps) for x in bounded}
        earlier = {i: [place[x] for x in own if x in place] for i, (_, own) in enumerate(steps)}
        for i in sorted(earlier, key=lambda i: -len(reachable(earlier, [i]))):
            bounded, sources = steps[i]
            if most := max(times.get(x, 0) for x in bounded):
                times |= {x: times.get(x, 0) + most * k for x, k in sources.items()}
        return times

    def _call(self, route: Route, j: int) -> tuple[Collection[Variable], dict[Variable, Times]]:
        """Its cost, and how often that pays for each quantity in the loads of its arguments."""
        contract, case = contract_of(route, j), route.path.calls[j].case
        factors: Mapping[Variable, Times]
        if contract in self.loads:
            factors = dict.fromkeys(self.loads[contract], inf)
        else:
            options = (_factors(contract, price, case) for price in contract.prices.values())
            factors = min(options, key=lambda own: sorted(own.values(), reverse=True))
        sources: dict[Variable, Times] = {}
        for x, factor in factors.items():
            load = route.monomial(j, (x,))
            sources |= {y: sources.get(y, 0) + factor * load.terms[y,] for y in load.variables()}
        return [_atom(quantity(j))], sources


def _factors(contract: Contract, price: Price, case: int | None) -> dict[Variable, Times]:
    allowed = price.budget if case is None else price.budget - price.refunds[case]
    ranks = (contract.scales[x.argument].rank for x in allowed.variables() if x.component == SCALE)
    return {
        x: inf if any(x in m and len(m) > 1 for m in allowed.terms) else allowed.terms[x,]
        for x in allowed.variables()
        if x.component == LOAD
    } | {x: inf for rank in ranks for x in rank.variables() if x.component == LOAD}


def _atom(p: Function) -> Variable:
    return p.variables()[0]
