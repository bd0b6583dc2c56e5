"""A proof by contracts, as the theory of Contracts.v.

Coq walks the paths by itself and finds its own derivations. It gets the claims, and a hint which
symbols to unfold.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from prover.coq.coverage import NotCovered
from prover.coq.gallina import Numbering, call, expression, lines, listed
from prover.coq.invariants import measures_of
from prover.kernel.algebra.functions import (
    COST,
    MAX,
    MONUS,
    ZERO,
    Function,
    Variable,
    piece,
    variable,
)
from prover.kernel.contracts import CheckedContracts
from prover.kernel.contracts.claims import RESULT, SCALE, Contract
from prover.kernel.contracts.groups import Group
from prover.rewriting.system import System
from prover.rewriting.terms import Term, variables


class TheoryWriter:
    def __init__(self, system: System, checked: CheckedContracts) -> None:
        self.system, self.checked, self.numbering = system, checked, Numbering(system)
        self.places = {k: i for i, k in enumerate(checked.measures, 1)}
        self.contracts = [c for group in checked.groups for c in group.contracts]
        if any(contract.partner for contract in self.contracts):
            raise NotCovered("a fact about a pair of calls")
        if checked.keys:
            raise NotCovered("a measure at a key")

    def theory(self) -> str:
        numbers, arities = self.numbering.symbols, self.system.signature
        gauges = (
            listed(f"({numbers[f]}, {arities[f]}, {self._written(p)})" for f, p in own.items())
            for own in self.checked.measures.values()
        )
        contracts = (
            self._contract(contract, i, group)
            for i, group in enumerate(self.checked.groups)
            for contract in group.contracts
        )
        functional = listed(f"({numbers[f]}, {arities[f]})" for f in self.checked.functional)
        return call("Theory", lines(gauges), lines(contracts), functional, lines(self._limits()))

    def starts(self, roots: Sequence[str]) -> str:
        """Each start symbol, with the place of the contract that its bound is read from."""
        places = ((f, self.contracts.index(self.checked.prices[f][0])) for f in roots)
        return listed(f"({self.numbering.symbols[f]}, {i})" for f, i in places)

    def _limits(self) -> Iterator[str]:
        measures = self.checked.measures
        arities = {c: self.system.signature[c] for c in self.system.constructors}
        algebra = {c: {k: own[c] for k, own in measures.items() if c in own} for c in arities}
        for phi, limit, _ in measures_of(algebra, arities, self.checked.sizes):
            yield call("Measure", self._written(phi), expression(limit))

    def _written(self, p: Function) -> str:
        """Measures are numbered without gaps."""
        if any(atom.tag == MAX for atom in p.atoms()):
            raise NotCovered("a maximum in a contract")
        return expression(
            p.substitute(lambda x: variable(x.argument, self.places.get(x.component, COST)))
        )

    def _pattern(self, term: Term, whole: Term) -> str:
        return self.numbering.term(term, {x: i for i, x in enumerate(variables(whole))})

    def _contract(self, contract: Contract, rank: int, group: Group) -> str:
        def written(p: Function) -> str:
            return self._written(p.substitute(partial(_scale, contract)))

        def claims(case: int) -> str:
            facts = [fact.surplus for fact in contract.facts.values() if fact.case == case]
            cost = variable(RESULT, COST)
            prices = [p.budget - p.refunds[case] - cost for p in contract.prices.values()]
            return listed(map(written, facts + prices))

        best = self.checked.prices.get(contract.call.symbol)
        numbers = sorted(contract.prices, key=lambda n: (contract, n) != best)
        return call(
            "Contract",
            self.numbering.symbols[contract.call.symbol],
            listed(self._pattern(p, contract.call) for p in contract.call.args),
            rank,
            listed(written(contract.prices[n].budget) for n in numbers),
            listed(f"({self._pattern(s, s)}, {claims(i)})" for i, s in enumerate(contract.shapes)),
            claims(len(contract.shapes)),
            listed(map(listed, self._unfolded(contract, group))),
        )

    def _unfolded(self, contract: Contract, group: Group) -> list[list[int]]:
        """By depth, the symbols that the kernel unfolded, or that have no contract."""
        paths = [
            p.path for p in (*group.values, *group.costs) if p.path.calls[0].contract is contract
        ]
        events = [event for path in paths for event in path.state.trail]
        bare = set(self.system.defined) - {c.call.symbol for c in self.contracts}
        plan = [set(bare) for _ in range(1 + max((event.depth for event in events), default=0))]
        for event in events:
            if event.depth:
                plan[event.depth - 1].add(self.system.numbered[event.rule].lhs.symbol)
        return [sorted(self.numbering.symbols[f] for f in level) for level in plan]


def _scale(contract: Contract, x: Variable) -> Function | None:
    if x.component != SCALE or x.argument == RESULT:
        return None
    scale = contract.scales[x.argument]
    if scale.form != "difference":
        raise NotCovered(f"a {scale.form} in a contract")
    return piece(MONUS, *scale.rank.parts) if scale.rank else ZERO
