"""The facts of a group: for each case and each measure, the simplest kind of bound that it has."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from prover.kernel.algebra.functions import (
    VARIABLE,
    Monomial,
    TooLarge,
    Variable,
)
from prover.kernel.contracts.claims import SCALE, Contract
from prover.rewriting.terms import Var, variables
from prover.search.contracts.context import Cluster, possible
from prover.search.contracts.derivations import Route, refute
from prover.search.contracts.fact_program import (
    Assumed,
    Case,
    FactProgram,
    Sides,
    case_of,
    open_measures,
)
from prover.search.contracts.maxima import Tracer
from prover.search.contracts.ranks import add_scale, inherited_bases, remove_scale, scale_rank
from prover.search.contracts.visits import find_facts_at_keys

Target = tuple[Case, Variable]
BASES = (2, 4)
MOST_RELATED = 12
"""Measures of a call's arguments and result, for those of its arguments to be bounded too."""


def find_facts(cluster: Cluster, degree: int) -> list[Target]:
    """Gives the measures of results that have no polynomial bound."""
    walks = list(cluster.values.values())
    refute(possible(walks), cluster.seconds_left)
    cases = list(dict.fromkeys(case_of(route, 0) for route in possible(walks)))
    unbounded = [(case, x) for case in cases for x in open_measures(cluster, case)]
    recursive = any(map(cluster.recursion, possible(walks)))
    flowing = partial(_flowing, cluster)
    with suppress(TooLarge):
        facts, targets = FactProgram(cluster, 1, flowing), unbounded
        unbounded = [target for target in unbounded if not facts.bound(*target)]
        for case in cases:
            if len(cluster.arguments(case[0]) + cluster.results(case[0])) <= MOST_RELATED:
                for x in cluster.arguments(case[0]):
                    if x.component in cluster.constant and cluster.measures.grain == "emptiness":
                        facts.raised(case, x)
                    else:
                        facts.bound(case, x)
        find_facts_at_keys(cluster, flowing)
        if cluster.measures.grain == "maxima":
            bounded = set(_by_maxima(cluster, targets))
            unbounded = [target for target in unbounded if target not in bounded]
        # The facts just found are now premises, with any factor.
        later: list[tuple[int, Assumed]] = [(1, flowing), (1, _all)] * recursive
        later += [(d, flowing) for d in range(2, degree + 1)]
        for d, assumed in later:
            if unbounded:
                facts = FactProgram(cluster, d, assumed)
                unbounded = [target for target in unbounded if not facts.bound(*target)]
    return unbounded


def find_exponential_facts(cluster: Cluster, targets: list[Target]) -> None:
    """Bound them by a power of a rank, times something linear."""
    bases = inherited_bases(cluster)
    recursive = any(map(cluster.recursion, cluster.routes))
    if (rank := scale_rank(cluster, "power", recursive)) is None:
        return
    for base in sorted({max([least, *bases]) for least in BASES[: None if recursive else 1]}):
        if not targets:
            return
        t = add_scale(cluster, "power", rank, base, for_facts=True)
        scale = Variable(VARIABLE, t, SCALE)
        with suppress(TooLarge):
            for assumed in (partial(_flowing, cluster), _all, partial(_repeated, int(base))):
                if targets:
                    facts = FactProgram(cluster, 2, assumed, partial(_with_power, cluster, scale))
                    targets = [target for target in targets if not facts.bound(*target)]
        found = (fact for contract in cluster.contracts for fact in contract.facts.values())
        if not any(scale in fact.surplus.variables() for fact in found):
            remove_scale(cluster, t)


def _with_power(cluster: Cluster, scale: Variable, contract: Contract) -> Sides:
    linear: list[Monomial] = [(), *((x,) for x in cluster.arguments(contract))]
    scaled = [tuple(sorted((*m, scale))) for m in linear]
    return linear + scaled, [(), *((x,) for x in cluster.results(contract))]


def find_pair_facts(cluster: Cluster, pair: Contract) -> bool:
    """Whether some bound is on both results together."""
    refute(cluster.values[pair].routes, cluster.seconds_left)
    facts, case = FactProgram(cluster, 1, _all), (pair, 0)
    first, second = cluster.results(pair), cluster.variables(pair, len(pair.call.args) + 1)
    for x in first:
        facts.solve(case, x, [facts.above[case][y,] for y in first + second], 1)
    lesser = (set(fact.surplus.parts[1].variables()) for fact in pair.facts.values())
    return any(own.intersection(first) and own.intersection(second) for own in lesser)


def _by_maxima(cluster: Cluster, targets: Sequence[Target]) -> Iterator[Target]:
    """Add the bounds that need a maximum to be split. Gives the targets that got one."""
    for x in dict.fromkeys(x for _, x in targets):
        tracer = Tracer(cluster, x)
        if cases := [case for case, y in targets if y == x and tracer.may_improve(*case)]:
            with suppress(TooLarge):
                facts = FactProgram(cluster, 1, tracer.assumed, tracer.template)
                yield from ((case, x) for case in cases if facts.solve(case, x, (), 1))


def _all(route: Route, calls: list[int], _: object) -> list[int]:
    return calls


def _repeated(times: int, route: Route, calls: list[int], _: object) -> list[int]:
    """For a result that is used several times."""
    return times * calls


def _flowing(cluster: Cluster, route: Route, calls: list[int], _: object) -> list[int]:
    """The calls whose results go into the measures of the route's own. If none does, those that
    may have decided its case."""
    made, (contract, case) = route.path.calls, case_of(route, 0)
    measures = (route.monomial(0, (x,)) for x in cluster.results(contract))
    reached, flowing = {Var(str(y.argument)) for p in measures for y in p.variables()}, []
    for j in range(len(made) - 1, 0, -1):
        result = made[j].result
        if result is not None and reached.intersection(variables(result)):
            reached.update(variables(made[j].term))
            flowing += [j] * (j in calls)
    return flowing or (calls if len(calls) == 1 or case < len(contract.shapes) else [])
