"""The facts of a group: for each case and each measure, a bound on it by the other measures.

One linear program describes all facts that follow by induction, one for each case. It is solved
again for each measure to be bounded. A bound on a measure of the result is an upper bound on a
size. One on a measure of an argument is a lower bound on a size, or what a guard implies.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

from prover.kernel.algebra.functions import (
    Function,
    Monomial,
    Piece,
    Rational,
    TooLarge,
    Variable,
    of,
)
from prover.kernel.contracts.claims import RESULT, Contract, Fact
from prover.kernel.contracts.inequalities import Argument, Premise, Split, leaves
from prover.kernel.contracts.notation import MOST_SPLITS
from prover.rewriting.terms import Term, Var, variables
from prover.search.contracts.context import Cluster, contract_of, possible
from prover.search.contracts.derivations import Demand, Route, demand, refute
from prover.search.contracts.maxima import Tracer, weight
from prover.search.contracts.solver import LinearProgram, Solution

Case = tuple[Contract, int]
Assumed = Callable[[Route, list[int], Mapping[Piece, int]], Piece | list[int]]
"""Those of a route's recursive calls whose fact is used, given the sides that some maxima attain.
Or else a maximum on which that depends."""
MOST_PRODUCTS = 150
MOST_CASES = 400
"""Of all routes together, once their maxima are split."""
MOST_RELATED = 12
"""Measures of a call's arguments and result, for those of its arguments to be bounded too."""


def find_facts(cluster: Cluster, degree: int) -> None:
    walks = list(cluster.values.values())
    refute(possible(walks), cluster.seconds_left)
    cases = list(dict.fromkeys(_case(route, 0) for route in possible(walks)))
    unbounded = [(case, x) for case in cases for x in _results(cluster, case)]
    recursive = any(map(cluster.recursion, possible(walks)))
    flowing = partial(_flowing, cluster)
    with suppress(TooLarge):
        facts, targets = _Facts(cluster, 1, flowing), unbounded
        unbounded = [target for target in unbounded if not facts.bound(*target)]
        for case in cases:
            if len(cluster.arguments(case[0]) + cluster.results(case[0])) <= MOST_RELATED:
                for x in cluster.arguments(case[0]):
                    facts.bound(case, x)
        if cluster.measures.grain == "maxima":
            bounded = set(_by_maxima(cluster, targets))
            unbounded = [target for target in unbounded if target not in bounded]
        # The facts just found are now premises, with any factor.
        later: list[tuple[int, Assumed]] = [(1, flowing), (1, _all)] * recursive
        later += [(d, flowing) for d in range(2, degree + 1)]
        for d, assumed in later:
            if unbounded:
                facts = _Facts(cluster, d, assumed)
                unbounded = [target for target in unbounded if not facts.bound(*target)]


def find_pair_facts(cluster: Cluster, pair: Contract) -> bool:
    """Whether some bound is on both results together."""
    refute(cluster.values[pair].routes, cluster.seconds_left)
    facts, case = _Facts(cluster, 1, _all), (pair, 0)
    first, second = cluster.results(pair), cluster.variables(pair, len(pair.call.args) + 1)
    for x in first:
        facts.solve(case, x, [facts.above[case][y,] for y in first + second], 1)
    lesser = (set(fact.surplus.parts[1].variables()) for fact in pair.facts.values())
    return any(own.intersection(first) and own.intersection(second) for own in lesser)


def _by_maxima(
    cluster: Cluster, targets: Sequence[tuple[Case, Variable]]
) -> Iterator[tuple[Case, Variable]]:
    """Add the bounds that need a maximum to be split. Gives the targets that got one."""
    for x in dict.fromkeys(x for _, x in targets):
        tracer = Tracer(cluster, x)
        if cases := [case for case, y in targets if y == x and tracer.may_improve(*case)]:
            with suppress(TooLarge):
                facts = _Facts(cluster, 1, tracer.assumed, tracer)
                yield from ((case, x) for case in cases if facts.solve(case, x, (), 1))


def _case(route: Route, j: int) -> Case:
    case = route.path.calls[j].case
    assert case is not None
    return contract_of(route, j), case


def _results(cluster: Cluster, case: Case) -> list[Variable]:
    """The measures that the shape of the result does not settle."""
    contract, number = case
    shapes, found = contract.shapes, []
    for x in cluster.results(contract):
        measure = cluster.measures.definitions[x.component]
        if number < len(shapes):
            found += [x] * bool(measure.get(_root(shapes[number]), of()).variables())
        else:
            whole = {_root(s) for s in shapes if s.size == 1 + len(variables(s))}
            found += [x] * bool(measure.keys() - whole)
    return found


def _root(shape: Term) -> str:
    return getattr(shape, "symbol", "")


def _all(route: Route, calls: list[int], _: object) -> list[int]:
    return calls


def _flowing(cluster: Cluster, route: Route, calls: list[int], _: object) -> list[int]:
    """The calls whose results go into the measures of the route's own. If none does, those that
    may have decided its case."""
    made, (contract, case) = route.path.calls, _case(route, 0)
    measures = (route.monomial(0, (x,)) for x in cluster.results(contract))
    reached, flowing = {Var(str(y.argument)) for p in measures for y in p.variables()}, []
    for j in range(len(made) - 1, 0, -1):
        result = made[j].result
        if result is not None and reached.intersection(variables(result)):
            reached.update(variables(made[j].term))
            flowing += [j] * (j in calls)
    return flowing or (calls if len(calls) == 1 or case < len(contract.shapes) else [])


class _Leaf(NamedTuple):
    assumed: list[int]
    demand: Demand


class _Fork(NamedTuple):
    maximum: int
    cases: list["_Leaf | _Fork"]


class _Facts:
    """Each case has a polynomial: unknown coefficients `above`, less unknown ones `below`."""

    def __init__(
        self,
        cluster: Cluster,
        degree: int,
        assumed: Assumed,
        tracer: Tracer | None = None,
    ) -> None:
        self.cluster, self.degree, self.assumed, self.leaves = cluster, degree, assumed, 0
        self.program = program = LinearProgram(cluster.seconds_left)
        self.above: dict[Case, dict[Monomial, int]] = {}
        self.below: dict[Case, dict[Monomial, int]] = {}
        self.routes = possible(list(cluster.values.values()))
        for contract in cluster.values:
            arguments = cluster.arguments(contract)
            products = [
                m
                for d in range(2, degree + 1)
                for m in combinations_with_replacement(sorted(arguments), d)
                if not any(x.component in cluster.constant for x in m)
            ]
            if len(products) > MOST_PRODUCTS:
                raise TooLarge("a template has too many terms")
            for case in ((contract, number) for number in contract.cases):
                linear: list[Monomial] = [
                    (),
                    *((x,) for x in arguments + cluster.results(contract)),
                ]
                above, below = tracer.template(contract) if tracer else (linear + products, linear)
                self.above[case] = {m: program.unknown() for m in above}
                self.below[case] = {m: program.unknown(16) for m in below}
        self.trees = {route: self._tree(route, {}) for route in self.routes}

    def _tree(self, route: Route, attained: Mapping[Piece, int]) -> _Leaf | _Fork:
        calls = [j for j in self.cluster.recursion(route) if self._has_template(route, j)]
        assumed = self.assumed(route, calls, attained)
        if isinstance(assumed, Piece):
            cases = [self._tree(route, {**attained, assumed: side}) for side in (0, 1)]
            return _Fork(route.place(assumed), cases)
        self.leaves += bool(attained)
        if self.leaves > MOST_CASES or len(attained) > MOST_SPLITS:
            raise TooLarge("the maxima fall into too many cases")
        goal = [*self._at(route, 0, 1), *(t for j in assumed for t in self._at(route, j, -1))]
        premises = [Premise("attained", route.place(x), side) for x, side in attained.items()]
        return _Leaf(assumed, demand(self.program, route, goal, self.degree, premises))

    def _has_template(self, route: Route, j: int) -> bool:
        return route.path.calls[j].case is not None and _case(route, j) in self.above

    def _at(self, route: Route, j: int, sign: int) -> Iterator[tuple[int, Rational, Function]]:
        case = _case(route, j)
        yield from ((u, sign, route.monomial(j, m)) for m, u in self.above[case].items())
        yield from ((u, -sign, route.monomial(j, m)) for m, u in self.below[case].items())

    def bound(self, case: Case, x: Variable) -> bool:
        """Add the least bounds on x that there are. One may use what another avoids."""
        above, results = self.above[case], [(y,) for y in self.cluster.results(case[0])]
        barred = [above[m] for m in results] if x.argument == RESULT else [above[x,]]
        solution = self.solve(case, x, barred, 1)
        if solution is None:
            return False
        if self.degree == 1:
            used = [u for m, u in above.items() if u in solution and (m or len(above) > 1)]
            for u in used if x.argument == RESULT else ():
                self.solve(case, x, [*barred, u], 1)
            if x.argument == RESULT and len(results) > 1:
                self.solve(case, x, barred, 600)
        return True

    def solve(
        self, case: Case, x: Variable, barred: Collection[int], reward: int
    ) -> Solution | None:
        """The reward is for each other measure of the result that is bounded along with x."""
        weights: dict[int, float] = {}
        measures = self.cluster.measures
        for other in self.above:
            share = 1 if other == case else 1e-3
            weights |= {u: share * weight(measures, m) for m, u in self.above[other].items()}
            weights |= dict.fromkeys(self.below[other].values(), 1e-3)
        results = _results(self.cluster, case)
        for m, u in self.below[case].items():
            weights[u] = (
                -2
                if not m
                else -reward
                if m[0] in results
                else 1e-3
                if m[0] in self.cluster.results(case[0])
                else -1
            )
        ceilings = self.program.ceilings
        self.program.ceilings = [*ceilings]
        for m, u in self.below[case].items():
            self.program.ceilings[u] = 1 if m else 4
        solution = self.program.minimise(weights, [self.below[case][x,]], barred)
        self.program.ceilings = ceilings
        if solution is not None:
            self._record(solution)
        return solution

    def _record(self, solution: Solution) -> None:
        numbers: dict[Case, int] = {}
        new = []
        for case in self.above:
            contract, number = case
            surplus = _polynomial(self.above[case], solution) - _polynomial(
                self.below[case], solution
            )
            if not surplus.is_nonnegative:
                same = [n for n, fact in contract.facts.items() if fact == (number, surplus)]
                numbers[case] = same[0] if same else next(self.cluster.numbers)
                if not same:
                    contract.facts[numbers[case]] = Fact(number, surplus)
                    new.append(case)

        def argument(route: Route, tree: _Leaf | _Fork) -> Argument:
            if isinstance(tree, _Fork):
                left, right = (argument(route, case) for case in tree.cases)
                needless = (c for c in (left, right) if not _assumes(c, tree.maximum))
                return next(needless, Split(tree.maximum, (left, right)))
            calls = [j for j in tree.assumed if _case(route, j) in numbers]
            induction = [(1, (Premise("fact", j, numbers[_case(route, j)]),)) for j in calls]
            return (*induction, *tree.demand.derivation(solution))

        for route, tree in self.trees.items():
            if (case := _case(route, 0)) in new:
                route.goals[numbers[case]] = argument(route, tree)


def _assumes(argument: Argument, maximum: int) -> bool:
    """Whether it rests on the side that this maximum attains."""
    premises = (p for _, derivation in leaves(argument) for _, own in derivation for p in own)
    return any(p.kind == "attained" and p.owner == maximum for p in premises)


def _polynomial(unknowns: dict[Monomial, int], solution: Solution) -> Function:
    return Function({m: solution[u] for m, u in unknowns.items() if u in solution})
