"""Ranks: linear functions of the arguments that fall at the recursive calls of a group.

They say which measures count the rounds of a recursion, and they are what scales are made from.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from prover.kernel.algebra.functions import ONE, Function, Rational, Variable, of, total
from prover.kernel.contracts.claims import Contract, Form, Scale
from prover.kernel.contracts.inequalities import Lemma
from prover.search.contracts.context import Cluster, contract_of, possible
from prover.search.contracts.derivations import Route, Template, demand, derivable, value
from prover.search.contracts.solver import UNIT, LinearProgram

Rank = Mapping[Contract, Function]
MOST_DIFFERENCES = 4


class Edge(NamedTuple):
    """A call that a route is waiting for."""

    route: Route
    call: int


def recursive_edges(cluster: Cluster) -> list[Edge]:
    return [
        Edge(route, j)
        for route in cluster.routes
        for j in cluster.recursion(route)
        if route.path.calls[j].result is None
    ]


def is_free(edge: Edge) -> bool:
    """Whether going round by it may cost nothing."""
    state = edge.route.path.state
    return not state.steps and not state.descends


class _Ranks:
    def __init__(self, cluster: Cluster, signed: bool) -> None:
        self.program = LinearProgram(cluster.seconds_left)
        self.templates: dict[Contract, Template] = {}
        self.weights: dict[int, float] = {}
        for contract in cluster.contracts:
            parts = [ONE, *map(of, cluster.arguments(contract))]
            parts += [p.scaled(-1) for p in parts] if signed else map(of, cluster.fresh(contract))
            self.templates[contract] = {self.program.unknown(): p for p in parts}
            self.weights |= {
                u: 0.1 if p.is_constant else 1 for u, p in self.templates[contract].items()
            }

    def at(self, route: Route, j: int, factor: int) -> list[tuple[int, Rational, Function]]:
        return [
            (u, factor, route.at(j, p)) for u, p in self.templates[contract_of(route, j)].items()
        ]

    def falls(self, edge: Edge, by: int | None, ratio: int = 1) -> None:
        """ρ ≥ ratio·ρ′ + by, where `by` is an unknown."""
        route, j = edge
        step = [] if by is None else [(by, -1, ONE)]
        demand(self.program, route, [*self.at(route, 0, 1), *self.at(route, j, -ratio), *step], 1)

    def exceeds(self, route: Route, p: Function) -> None:
        demand(self.program, route, [*self.at(route, 0, 1), (UNIT, -1, p)], 1)

    def least(self, rewards: Mapping[int, float] = {}) -> tuple[Rank, set[int]] | None:
        solution = self.program.minimise({**self.weights, **rewards})
        if solution is None:
            return None
        rank = {contract: value(own, solution) for contract, own in self.templates.items()}
        return rank, {u for u in rewards if solution.get(u) == 1}


class Ranking(NamedTuple):
    """Lexicographic: each rank falls at some calls, and rises at none that is left by then."""

    natural: list[Rank]
    differences: list[Rank]
    unranked: list[Edge]


def rank_calls(cluster: Cluster) -> Ranking:
    ranking, edges = Ranking([], [], []), recursive_edges(cluster)
    while edges:
        ranks = _Ranks(cluster, signed=False)
        steps = [ranks.program.unknown(1) for _ in edges]
        for edge, step in zip(edges, steps, strict=True):
            ranks.falls(edge, step)
        found = ranks.least(dict.fromkeys(steps, -1e4))
        if found and found[1]:
            ranking.natural.append(found[0])
            edges = [edge for edge, step in zip(edges, steps, strict=True) if step not in found[1]]
        elif len(ranking.differences) < MOST_DIFFERENCES and (rank := _difference(cluster, edges)):
            ranking.differences.append(rank)
            goals = [(e.route, p) for e in edges for p in _strictly(rank, e)]
            proofs = derivable(goals, cluster.seconds_left)
            left = [e for i, e in enumerate(edges) if None in proofs[2 * i : 2 * i + 2]]
            if len(left) == len(edges):
                break
            edges = left
        else:
            break
    ranking.unranked.extend(edges)
    return ranking


def _strictly(rank: Rank, edge: Edge) -> Iterator[Function]:
    route, j = edge
    own = route.at(0, rank[contract_of(route)])
    yield own - route.at(j, rank[contract_of(route, j)]) - ONE
    yield own - ONE


def _difference(cluster: Cluster, edges: Sequence[Edge]) -> Rank | None:
    """A rank with negative coefficients, which falls and is positive at all calls, or at one."""
    by_rules = {(e.route.path.state.trail, e.call): e for e in edges}
    for strict in [edges, *([e] for e in list(by_rules.values())[:8] if len(edges) > 1)]:
        ranks = _Ranks(cluster, signed=True)
        for edge in edges:
            ranks.falls(edge, UNIT if edge in strict else None)
        for edge in strict:
            ranks.exceeds(edge.route, ONE)
        if found := ranks.least():
            return found[0]
    return None


def beyond_size(cluster: Cluster, loads: Mapping[Contract, list[Variable]]) -> Rank | None:
    """The loads less some measures, if that never rises while a load is left."""
    ranks = _Ranks(cluster, signed=False)
    own = {contract: total(map(of, loads[contract])) for contract in cluster.contracts}
    for route in (route for route in cluster.routes if route.path.work):
        for j in cluster.recursion(route):
            if later := route.at(j, own[contract_of(route, j)]):
                gain = later - route.at(0, own[contract_of(route)])
                goal = [*ranks.at(route, j, 1), *ranks.at(route, 0, -1), (UNIT, -1, gain)]
                demand(ranks.program, route, goal, 1)
    found = ranks.least()
    if found is None or not any(found[0].values()) or any(map(cluster.fresh, own)):
        return None
    return {contract: own[contract] - p for contract, p in found[0].items()}


def inherited(routes: Sequence[Route], form: Form) -> list[tuple[Route, int, int]]:
    """The scales of this form that the calls on these routes have: route, call and scale."""
    return [
        (route, j, t)
        for route in routes
        for j, call in enumerate(route.path.calls)
        if j and call.contract is not None
        for t, scale in call.contract.scales.items()
        if scale.form == form
    ]


def inherited_bases(cluster: Cluster) -> list[Rational]:
    below = inherited(cluster.routes, "power")
    return [contract_of(route, j).scales[t].base for route, j, t in below]


def scale_rank(cluster: Cluster, form: Form, strict: bool) -> Rank | None:
    """A rank that is at least those inherited. If strict, each recursive call takes a step down."""
    ranks, edges = _Ranks(cluster, signed=True), recursive_edges(cluster)
    below = inherited(cluster.routes, form)
    if not (edges if strict else below):
        return None
    halves = strict and form == "logarithm"
    for edge in edges:
        ranks.falls(edge, UNIT if strict and not halves and not is_free(edge) else None, 1 + halves)
        if strict:
            ranks.exceeds(edge.route, ONE.scaled(1 + halves))
    for route, j, t in below:
        ranks.exceeds(route, route.at(j, contract_of(route, j).scales[t].rank))
    found = ranks.least()
    return found and found[0]


def add_scale(
    cluster: Cluster, form: Form, rank: Rank, base: Rational = 2, for_facts: bool = False
) -> int:
    """Give each contract the scale, and each route the lemmas about it that hold there."""
    t = next(cluster.numbers)
    routes = possible(list(cluster.values.values())) if for_facts else cluster.routes
    pairs = [(route, j, t) for route in routes for j in cluster.recursion(route)]
    pairs += [
        (route, j, other)
        for route, j, other in inherited(routes, form)
        if contract_of(route, j).scales[other].base <= base
    ]
    for contract in cluster.contracts:
        contract.scales[t] = Scale(form, rank[contract], base)
    lemmas = [
        (route, Lemma(t, j, other, strict)) for route, j, other in pairs for strict in (True, False)
    ]
    demands = [route.known.demands(lemma) for route, lemma in lemmas]
    goals = [(route, p) for (route, _), own in zip(lemmas, demands, strict=True) for p in own]
    proofs, shown = iter(derivable(goals, cluster.seconds_left)), False
    for (route, lemma), own in zip(lemmas, demands, strict=True):
        by = [derivation for derivation in (next(proofs) for _ in own) if derivation is not None]
        if len(by) == len(own) and (lemma.strict or not shown):
            route.add_lemma(lemma, tuple(by))
        shown = lemma.strict and len(by) == len(own)
    return t


def remove_scale(cluster: Cluster, t: int) -> None:
    """It must be the last that was added."""
    for contract in cluster.contracts:
        del contract.scales[t]
    for route in possible([*cluster.costs.values(), *cluster.values.values()]):
        route.keep_lemmas(sum(lemma.own != t for lemma, _ in route.lemmas))
