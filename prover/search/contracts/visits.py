"""Loops that keep a list of what they have visited, as a search in a graph does.

Such a loop ends because each round takes a key that is not in the list, and puts it there. A
fresh scale measures what stands at the keys that are still missing. Facts at a key say that a test
has not found it, and that a lookup returns no more than stands at it.
"""

from collections.abc import Iterator
from functools import partial

from prover.kernel.algebra.functions import SAME, VARIABLE, Function, Monomial, Variable, of
from prover.kernel.contracts.claims import Contract, Scale
from prover.kernel.contracts.inequalities import Lemma
from prover.search.contracts.context import Cluster, possible
from prover.search.contracts.datatypes import Type
from prover.search.contracts.derivations import Route, derivable, refute
from prover.search.contracts.fact_program import Assumed, FactProgram, Sides, case_of, open_measures
from prover.search.contracts.measures import Measures
from prover.search.contracts.ranks import remove_scale

MOST_SCALES = 12


def keyed(measures: Measures, f: str) -> Iterator[tuple[Variable, Type]]:
    """The measures of f's arguments that can be taken at a key, each with the type of that key."""
    for i, t in enumerate(measures.types.profiles[f][1:], 1):
        yield from ((Variable(VARIABLE, i, SAME - k), key) for k, key in measures.keyed.get(t, ()))


def key_of(measures: Measures, f: str) -> int:
    """The first argument that another one may hold as a key, or be equal to. 0 if there is none."""
    arguments = measures.types.profiles[f][1:]
    wanted = {key for _, key in keyed(measures, f)}
    wanted.update(
        key for own in measures.keyed.values() for _, key in own if arguments.count(key) > 1
    )
    return next((i for i, t in enumerate(arguments, 1) if t in wanted), 0)


def _at_key(cluster: Cluster, contract: Contract) -> list[Variable]:
    if not contract.key:
        return []
    profile = cluster.measures.types.profiles[contract.call.symbol]
    own = profile[contract.key]
    rivals = (i for i, t in enumerate(profile) if t == own and i not in (0, contract.key))
    inside = (x for x, key in keyed(cluster.measures, contract.call.symbol) if key == own)
    return [*inside, *(Variable(VARIABLE, i, SAME) for i in rivals)]


def _template(cluster: Cluster, contract: Contract) -> Sides:
    own: list[Monomial] = [(), *((x,) for x in _at_key(cluster, contract))]
    return own, [*own, *((x,) for x in cluster.results(contract))]


def find_facts_at_keys(cluster: Cluster, assumed: Assumed) -> None:
    if not any(contract.key for contract in cluster.values):
        return
    facts = FactProgram(cluster, 2, assumed, partial(_template, cluster))
    for case in dict.fromkeys(case_of(route, 0) for route in facts.routes):
        constant = [facts.above[case][()]]
        for x in _at_key(cluster, case[0]):
            facts.solve(case, x, list(facts.above[case].values()), 1)
            facts.raised(case, x)
        for x in open_measures(cluster, case) if case[0].key else ():
            facts.solve(case, x, constant, 1)


def add_fresh_scales(cluster: Cluster) -> None:
    """One for each measure of an argument, and each list that some round adds a new key to."""
    if len(cluster.contracts) != 1:
        return
    (contract,), walks = cluster.contracts, [*cluster.costs.values(), *cluster.values.values()]
    own = list(keyed(cluster.measures, contract.call.symbol))
    lists = [(y, key) for y, key in own if _counts(cluster.measures, y)]
    pairs = [(x, y) for x, t in own for y, key in lists if t == key and x.argument != y.argument]
    refute(possible(walks), cluster.seconds_left)
    for x, y in pairs:
        if len(contract.scales) < MOST_SCALES:
            _add_scale(cluster, possible(walks), of(x) - of(y))


def _counts(measures: Measures, x: Variable) -> bool:
    """Whether it counts nodes, and not what is in their other fields."""
    k = SAME - x.component
    return measures.natures[k].origins <= measures.keys.keys()


def _add_scale(cluster: Cluster, routes: list[Route], rank: Function) -> None:
    """It is kept if it falls at some call, and rises at none."""
    t, falls = next(cluster.numbers), False
    cluster.contracts[0].scales[t] = Scale("fresh", rank)
    for route in routes:
        calls = enumerate(route.path.calls)
        tests = {
            c.term.args[c.contract.key - 1]: i
            for i, c in calls
            if c.contract and c.contract.key and i
        }
        for j in cluster.recursion(route):
            for lemma in (Lemma(t, j, t, False, key) for key in (*tests.values(), 0)):
                goals = [(route, p) for p in route.known.demands(lemma)]
                by = [d for d in derivable(goals, cluster.seconds_left) if d is not None]
                if len(by) == len(goals):
                    route.add_lemma(lemma, tuple(by))
                    falls |= bool(lemma.key)
                    break
            else:
                return remove_scale(cluster, t)
    if not falls:
        remove_scale(cluster, t)
