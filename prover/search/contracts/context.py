"""What the search for one group of contracts works on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from prover.kernel.algebra.functions import VARIABLE, Rational, Variable
from prover.kernel.contracts.claims import RESULT, SCALE, Contract
from prover.kernel.contracts.paths import Choice
from prover.rewriting.terms import variables
from prover.search.contracts.derivations import Route
from prover.search.contracts.measures import Measures


@dataclass
class Walk:
    """The paths of one contract, or the conflicts of some symbols, and how they came about."""

    detail: int
    choices: list[Choice]
    routes: list[Route]
    repeated: set[str]
    pairs: Sequence[Contract]


@dataclass(eq=False)
class Cluster:
    """Contracts that may use each other: a group, while it is sought."""

    measures: Measures
    constant: frozenset[int]
    """The measures that are bounded on all constructor terms."""
    seconds_left: Callable[[], float]
    numbers: Iterator[int]
    """For new facts, prices and scales."""
    pairs: Sequence[Contract] = ()
    """Those that its paths use."""
    contracts: list[Contract] = field(default_factory=list)
    values: dict[Contract, Walk] = field(default_factory=dict)
    costs: dict[Contract, Walk] = field(default_factory=dict)
    credits: dict[tuple[Contract, int], dict[int, Rational]] = field(default_factory=dict)
    """For a price, the multiple of each fact that its refunds contain."""

    def variables(self, contract: Contract, place: int) -> list[Variable]:
        """The measures of one argument, or of the result."""
        profiles = self.measures.types.profiles
        partner = profiles[contract.partner.symbol][:1] if contract.partner else ()
        kind = (*profiles[contract.call.symbol], *partner)[place]
        return [Variable(VARIABLE, place, k) for k in self.measures.of[kind]]

    def arguments(self, contract: Contract) -> list[Variable]:
        places = range(1, len(contract.call.args) + 1 + bool(contract.partner))
        return [x for i in places for x in self.variables(contract, i)]

    def fresh(self, contract: Contract) -> list[Variable]:
        """Its scales that measure what has not been visited. They serve as measures do."""
        scales = contract.scales.items()
        return [Variable(VARIABLE, t, SCALE) for t, scale in scales if scale.form == "fresh"]

    def results(self, contract: Contract) -> list[Variable]:
        return self.variables(contract, RESULT)

    def recursion(self, route: Route) -> list[int]:
        """The route's calls of this group."""
        calls = enumerate(route.path.calls)
        return [j for j, call in calls if j and call.contract in self.contracts]

    @cached_property
    def is_nested(self) -> bool:
        """Whether a call of this group may get the result of another."""
        for route in self.routes:
            calls = [route.path.calls[j] for j in self.recursion(route)]
            results = set(variables(*(call.result for call in calls if call.result)))
            if results.intersection(variables(*(call.term for call in calls))):
                return True
        return False

    @cached_property
    def routes(self) -> list[Route]:
        """The paths with costs that runs may take. Not to be asked before they are refuted."""
        return possible(list(self.costs.values()))


def possible(walks: Sequence[Walk]) -> list[Route]:
    return [route for walk in walks for route in walk.routes if route.absurd is None]


def contract_of(route: Route, j: int = 0) -> Contract:
    contract = route.path.calls[j].contract
    assert contract is not None
    return contract
