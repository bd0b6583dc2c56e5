"""One linear program for all facts of a group that follow by induction, one for each case.

It is solved again for each measure to be bounded. A bound on a measure of the result is an upper
bound on a size. One on a measure of an argument is a lower bound, or what a guard implies.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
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
from prover.rewriting.terms import Term, variables
from prover.search.contracts.context import Cluster, contract_of, possible
from prover.search.contracts.derivations import Demand, Route, demand
from prover.search.contracts.maxima import weight
from prover.search.contracts.solver import LinearProgram, Solution

Case = tuple[Contract, int]
Sides = tuple[list[Monomial], list[Monomial]]
"""The monomials of a fact's greater side, and of its lesser."""
Assumed = Callable[[Route, list[int], Mapping[Piece, int]], Piece | list[int]]
"""Those of a route's recursive calls whose fact is used, given the sides that some maxima attain.
Or else a maximum on which that depends."""
MOST_PRODUCTS = 150
MOST_CASES = 400
"""Of all routes together, once their maxima are split."""


def case_of(route: Route, j: int) -> Case:
    case = route.path.calls[j].case
    assert case is not None
    return contract_of(route, j), case


def open_measures(cluster: Cluster, case: Case) -> list[Variable]:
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


class _Leaf(NamedTuple):
    assumed: list[int]
    demand: Demand


class _Fork(NamedTuple):
    maximum: int
    cases: list["_Leaf | _Fork"]


class FactProgram:
    """Each case has a polynomial: unknown coefficients `above`, less unknown ones `below`."""

    def __init__(
        self,
        cluster: Cluster,
        degree: int,
        assumed: Assumed,
        template: Callable[[Contract], Sides] | None = None,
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
                more = [*products, *((x,) for x in cluster.fresh(contract))]
                above, below = template(contract) if template else (linear + more, linear)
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
        return route.path.calls[j].case is not None and case_of(route, j) in self.above

    def _at(self, route: Route, j: int, sign: int) -> Iterator[tuple[int, Rational, Function]]:
        case = case_of(route, j)
        yield from ((u, sign, route.monomial(j, m)) for m, u in self.above[case].items())
        yield from ((u, -sign, route.monomial(j, m)) for m, u in self.below[case].items())

    def bound(self, case: Case, x: Variable) -> bool:
        """Add the least bounds on x that there are. One may use what another avoids."""
        above, results = self.above[case], [(y,) for y in self.cluster.results(case[0])]
        barred = [above[m] for m in results if m in above] if x.argument == RESULT else [above[x,]]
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

    def raised(self, case: Case, x: Variable) -> None:
        """Add that x is at least 1, if that follows."""
        barred = [u for m, u in self.above[case].items() if m != (x,)]
        weights = {
            u: 1.0
            for side in (self.above, self.below)
            for own in side.values()
            for u in own.values()
        }
        if solution := self.program.minimise(weights, [self.below[case][()]], barred):
            self._record(solution)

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
        results = open_measures(self.cluster, case)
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
            calls = [j for j in tree.assumed if case_of(route, j) in numbers]
            induction = [(1, (Premise("fact", j, numbers[case_of(route, j)]),)) for j in calls]
            return (*induction, *tree.demand.derivation(solution))

        for route, tree in self.trees.items():
            if (case := case_of(route, 0)) in new:
                route.goals[numbers[case]] = argument(route, tree)


def _assumes(argument: Argument, maximum: int) -> bool:
    """Whether it rests on the side that this maximum attains."""
    premises = (p for _, derivation in leaves(argument) for _, own in derivation for p in own)
    return any(p.kind == "attained" and p.owner == maximum for p in premises)


def _polynomial(unknowns: dict[Monomial, int], solution: Solution) -> Function:
    return Function({m: solution[u] for m, u in unknowns.items() if u in solution})
