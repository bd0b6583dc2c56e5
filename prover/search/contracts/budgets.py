"""Which monomials a budget is made of.

A budget pays for the calls of earlier groups, as often as the recursion goes round. So it needs
what their prices need, in terms of the group's own arguments, times the measures that count rounds.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations_with_replacement, islice, product
from math import comb

from prover.kernel.algebra.functions import LOAD, VARIABLE, Atom, Monomial, TooLarge, Variable
from prover.kernel.contracts.claims import SCALE, Contract
from prover.rewriting.graphs import reachable
from prover.search.contracts.context import Cluster, contract_of
from prover.search.contracts.copies import Copies
from prover.search.contracts.derivations import Route, divisions
from prover.search.contracts.ranks import Ranking

FEW = 90
"""Up to so many monomials in the relevant measures are all taken."""
MOST_MONOMIALS = 500
MOST_DEGREE = 8

Owned = tuple[Contract, Atom]


class Budgets:
    def __init__(self, cluster: Cluster, ranking: Ranking, copies: Copies) -> None:
        self.cluster, self.ranking, self.copies = cluster, ranking, copies

    def monomials(self, degree: int) -> dict[Contract, list[Monomial]]:
        """Raises TooLarge."""
        cluster = self.cluster
        linear: dict[Contract, list[Monomial]] = {
            c: [
                (),
                *(
                    (x,)
                    for x in self._variables(c)
                    if degree or self._is_constant(x) or _is_load(x)
                ),
            ]
            for c in cluster.contracts
        }
        cluster.seconds_left()
        if degree <= 1:
            return linear
        local, flow = self._local(degree), self._flow()
        ranks = [*self.ranking.natural, *self.ranking.differences]
        seeds: list[Owned] = [
            (c, x) for rank in self.ranking.natural for c in rank for x in rank[c].variables()
        ]
        seeds += [(c, x) for c in cluster.contracts for x in self._differences(c)]
        rounds = reachable(flow, seeds)
        relevant = reachable(flow, [*seeds, *((c, x) for c in local for m in local[c] for x in m)])
        found = {}
        for c in cluster.contracts:
            growing = sorted(x for owner, x in relevant if owner is c and not self._is_constant(x))
            if not ranks and not self.ranking.unranked:
                products = {part for m in local[c] for part, _ in divisions(m)}
            elif comb(len(growing) + degree, degree) <= FEW:
                products = set(_up_to(growing, degree))
            else:
                counters = sorted(x for owner, x in rounds if owner is c and x in growing)
                if comb(len(counters) + degree - 1, degree) > MOST_MONOMIALS:
                    raise TooLarge("a template has too many terms")
                parts = {
                    part
                    for owner in local
                    for m in local[owner]
                    for grown in _images(m, partial(_fed_by, flow, owner, c))
                    for part, _ in divisions(grown)
                }
                products = {
                    tuple(sorted(part + more))
                    for part in {(), *parts}
                    for more in _up_to(counters, degree - len(part))
                }
            kept = (m for m in products if 1 < len(m) <= degree and sum(map(_is_load, m)) <= 1)
            found[c] = linear[c] + sorted(kept)
            if len(found[c]) > MOST_MONOMIALS:
                raise TooLarge("a template has too many terms")
        return found

    def _is_constant(self, x: Atom) -> bool:
        return isinstance(x, Variable) and x.component in self.cluster.constant

    def _differences(self, contract: Contract) -> list[Variable]:
        scales = contract.scales.items()
        return [Variable(VARIABLE, t, SCALE) for t, scale in scales if scale.form == "difference"]

    def _variables(self, contract: Contract) -> list[Variable]:
        measures = self.cluster.arguments(contract) + self.cluster.fresh(contract)
        return measures + self._differences(contract) + self.copies.loads[contract]

    def _sources(self, route: Route) -> dict[Atom, list[Atom]]:
        """For each quantity of the route's arguments, the variables that it is part of."""
        sources: dict[Atom, list[Atom]] = {}
        for x in self._variables(contract_of(route)):
            for y in route.monomial(0, (x,)).variables():
                sources.setdefault(y, []).append(x)
        return sources

    def _needs(self, route: Route, needy: Iterable[Monomial], degree: int) -> list[Monomial]:
        """The monomials of the route's own contract that could pay for these."""
        needs = dict.fromkeys(needy)
        for _, _, terms in route.products(list(needs), degree):
            needs.update((m, None) for m, k in terms.items() if k > 0)
        sources, apart = self._sources(route), {m[0] for m in route.slow_scales()}
        plain = dict.fromkeys(tuple([x for x in m if x not in apart]) for m in needs)
        return [image for m in plain for image in _images(m, lambda x: sources.get(x, []))]

    def _local(self, degree: int) -> dict[Contract, set[Monomial]]:
        local: dict[Contract, set[Monomial]] = {c: set() for c in self.cluster.contracts}
        for route in self.cluster.routes:
            needs = self._needs(route, route.known.spent.terms, degree)
            local[contract_of(route)].update(m for m in needs if len(m) <= degree)
        return local

    def _flow(self) -> dict[Owned, list[Owned]]:
        """What each variable of a recursive call is bounded by."""
        flow: dict[Owned, list[Owned]] = {}
        for route in self.cluster.routes:
            for j in self.cluster.recursion(route):
                for x in self._variables(callee := contract_of(route, j)):
                    if _is_load(x) or route.path.calls[j].result is None:
                        needs = self._needs(route, filter(None, route.monomial(j, (x,)).terms), 2)
                        sources = flow.setdefault((callee, x), [])
                        sources += [(contract_of(route), y) for m in needs for y in m]
        return {x: list(dict.fromkeys(sources)) for x, sources in flow.items()}


def _is_load(x: Atom) -> bool:
    return isinstance(x, Variable) and x.component == LOAD


def _fed_by(flow: dict[Owned, list[Owned]], owner: Contract, by: Contract, x: Atom) -> list[Atom]:
    return [y for contract, y in reachable(flow, [(owner, x)]) if contract is by]


def _up_to(variables: list[Atom], degree: int) -> list[Monomial]:
    return [m for d in range(degree + 1) for m in combinations_with_replacement(variables, d)]


def _images(m: Monomial, images: Callable[[Atom], list[Atom]]) -> list[Monomial]:
    return [tuple(sorted(choice)) for choice in islice(product(*map(images, m)), MOST_MONOMIALS)]
