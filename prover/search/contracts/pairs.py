"""Two calls that divide one argument between them, as the two filters of a quicksort do.

Each result alone may be as large as the argument. That both together are no larger takes a fact
about the pair.
"""

from itertools import combinations

from prover.rewriting.terms import App, Term, Var, variables
from prover.search.contracts.context import Cluster

MOST_PAIRS = 3


def siblings(cluster: Cluster) -> list[tuple[App, App]]:
    """Patterns for two calls with a common argument and results that have a measure in common, of
    which one goes into a recursive call."""
    found: dict[tuple[App, App], None] = {}
    for route in (route for walk in cluster.costs.values() for route in walk.routes):
        calls, recursion = route.path.calls, cluster.recursion(route)
        inputs = set(variables(*(calls[j].term for j in recursion)))
        others = [
            (term, set(cluster.results(contract)), not inputs.isdisjoint(variables(result)))
            for j, (term, contract, result, *_) in enumerate(calls)
            if j and j not in recursion and contract and result and inputs
        ]
        for (first, these, feeds), (second, those, too) in combinations(others, 2):
            common = (t for t in first.args if t in second.args and variables(t))
            if (feeds or too) and these & those and first != second and any(common):
                found[_patterns(cluster, first, second)] = None
    return list(found)[:MOST_PAIRS]


def _patterns(cluster: Cluster, first: App, second: App) -> tuple[App, App]:
    """Equal arguments share a variable. One of a type without recursion, such as a flag that says
    what to filter by, keeps its root."""
    types = cluster.measures.types
    names: dict[object, Var] = {}

    def named(term: Term) -> Var:
        return names.setdefault(term if variables(term) else object(), Var(str(len(names) + 1)))

    def pattern(call: App, other: App) -> App:
        arguments = (
            App(t.symbol, tuple(map(named, t.args)))
            if isinstance(t, App) and kind not in types.recursive and t not in other.args
            else named(t)
            for t, kind in zip(call.args, types.profiles[call.symbol][1:], strict=True)
        )
        return App(call.symbol, tuple(arguments))

    return pattern(first, second), pattern(second, first)
