"""Facts with a maximum, such as |add(x, y)| ≤ max(|x|, |y|) + 1 for binary numbers.

To bound a measure of a result, its value is traced back along a route. Where it meets a maximum,
the goal is split, and the trace goes on in the side that is attained. The fact is assumed for just
those recursive calls that the trace reaches.
"""

from collections.abc import Iterator, Mapping

from prover.kernel.algebra.functions import Function, Monomial, Piece, Variable, maximum, of
from prover.kernel.contracts.claims import RESULT, SCALE, Contract
from prover.search.contracts.context import Cluster
from prover.search.contracts.derivations import Route
from prover.search.contracts.measures import Measures

MOST_SIDES = 3
WEIGHTS = (10.0, 1e3, 1e5, 1e6, 1e7, 1e8, 1e9)
"""Of a monomial in a bound, by its degree."""


def weight(measures: Measures, m: Monomial) -> float:
    """max(x, y) lies between x and x + y, and the greatest element is less than their sum."""
    factor = WEIGHTS[len(m)]
    for x in m:
        if isinstance(x, Piece):
            factor *= 1.3
        elif isinstance(x, Variable) and x.component == SCALE:
            factor *= 100
        elif isinstance(x, Variable) and x.component > 0:
            nature = measures.natures[x.component]
            factor *= (0.7 if nature.greatest else 1) * 100 ** (nature.degree - 1)
    return factor


def has_maximum(cluster: Cluster, contract: Contract, x: Variable) -> bool:
    """Whether x is a sum over elements whose greatest is measured too."""
    natures = cluster.measures.natures
    own = natures[x.component]
    others = (natures[y.component] for y in cluster.variables(contract, x.argument))
    return own.summed and any(o.greatest and not o.summed and o.way == own.way for o in others)


class Tracer:
    """For one measure of the results."""

    def __init__(self, cluster: Cluster, target: Variable) -> None:
        self.cluster, self.target, self.natures = cluster, target, cluster.measures.natures
        self.targets = {
            c: [target] if target in cluster.results(c) else self._akin(cluster.results(c))
            for c in cluster.contracts
        }
        self.maxima = {c: self._maximum(c) for c in cluster.contracts}

    def _akin(self, variables: list[Variable]) -> list[Variable]:
        """Those that count what the target does, and are no sums."""
        origins = self.natures[self.target.component].origins
        natures = ((x, self.natures[x.component]) for x in variables)
        return [x for x, nature in natures if nature.origins == origins and not nature.summed]

    def _maximum(self, contract: Contract) -> Function:
        """Of the measures that the known bounds use, with greatest elements for their sums."""
        used = {
            y
            for case in contract.cases
            for x in self.targets[contract]
            for y in (self._least(contract, case, x) or of()).variables()
        }
        ways = {(y.argument, self.natures[y.component].way) for y in used}
        akin = self._akin(self.cluster.arguments(contract))
        sides = [x for x in akin if (x.argument, self.natures[x.component].way) in ways]
        alike = [x for x in akin if x.component == self.target.component]
        return maximum(map(of, (sides if used else alike or akin)[:MOST_SIDES]))

    def _bounds(self, contract: Contract, case: int, x: Variable) -> Iterator[Function]:
        for fact in contract.facts.values():
            above, below = fact.surplus.parts
            is_upper = all(y.argument != RESULT for y in above.variables())
            if fact.case == case and (x,) in below.terms and is_upper:
                yield above

    def _least(self, contract: Contract, case: int, x: Variable) -> Function | None:
        return min(
            self._bounds(contract, case, x),
            key=lambda p: sum(k * weight(self.cluster.measures, m) for m, k in p.terms.items()),
            default=None,
        )

    def may_improve(self, contract: Contract, case: int) -> bool:
        if self.natures[self.target.component].summed:
            return False
        least = self._least(contract, case, self.target)
        if least is None or len(least.variables()) > 1:
            return True
        return any(self.natures[x.component].summed for x in least.variables())

    def template(self, contract: Contract) -> tuple[list[Monomial], list[Monomial]]:
        """The monomials of a fact's greater side, and of its lesser."""
        linear: list[Monomial] = [(), *((x,) for x in self.cluster.arguments(contract))]
        above = list(dict.fromkeys([*linear, *self.maxima[contract].terms]))
        return above, [(), *((x,) for x in self.targets[contract])]

    def assumed(
        self, route: Route, calls: list[int], attained: Mapping[Piece, int]
    ) -> Piece | list[int]:
        reached: set[Variable] = set()

        def follow(p: Function) -> Iterator[Piece]:
            """Gives the maxima on the way that are not yet split."""
            for x in sorted({x for m in p.terms for x in m}):
                if isinstance(x, Variable):
                    reached.add(x)
                elif isinstance(x, Piece):
                    yield from follow(x.sides[attained[x]]) if x in attained else [x]

        assumed = []
        for j in (0, *range(len(route.path.calls) - 1, 0, -1)):
            contract, case = route.path.calls[j].contract, route.path.calls[j].case
            if contract is None or case is None:
                continue
            for x in self.cluster.results(contract):
                own = route.monomial(j, (x,))
                if not j:
                    source = own if x in self.targets[contract] else None
                elif reached.isdisjoint(own.variables()):
                    source = None
                elif j in calls and x in self.targets[contract]:
                    assumed.append(j)
                    source = route.at(j, self.maxima[contract])
                else:
                    source = (least := self._least(contract, case, x)) and route.at(j, least)
                for unsplit in follow(source) if source else ():
                    return unsplit
        return list(dict.fromkeys(assumed))
