"""Choosing the paths of a group: which calls to unfold, and which contracts to have.

A helper without recursion is unfolded, and so is an auxiliary `if` inside a recursion: that makes
it a guard. So is any call that can be seen not to recurse, or that is small and ground.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple, Protocol

from prover.kernel.algebra.functions import Allowance, TooLarge
from prover.kernel.contracts.claims import Contract
from prover.kernel.contracts.inequalities import Inequalities
from prover.kernel.contracts.knowledge import Knowledge
from prover.kernel.contracts.paths import MAX_DEPTH, Choice, Guide, Path, Scope, Use, Walker
from prover.rewriting.calls import evaluated
from prover.rewriting.system import System
from prover.rewriting.terms import App, Var, subterms, symbols, variables
from prover.rewriting.unification import clash, match
from prover.search.contracts.context import Cluster, Walk
from prover.search.contracts.derivations import Route

MOST_PATHS = 250
MOST_WORK = 120_000
MOST_TERMS = 400_000
"""Of all the polynomials that the search builds on one path."""
HELPERS_DEEP = 2
"""How deep one helper unfolds others, so that a long chain of them is not walked over and over."""
MOST_VARIANTS = 10
SMALL = 12
"""Symbols in a ground call that is unfolded although it recurses."""


class Manner(NamedTuple):
    unfolding: int
    """A helper is unfolded if it has at most so many paths. At 0 no case is told apart either."""
    specialising: bool = False
    """Whether recursive calls get a contract for the constructors that they are known to have."""
    unrolling: bool = False
    """Whether the recursion is unfolded once, and so is any call whose rule is evident."""
    detail: int = 12
    """How many cases of failing rules are told apart."""
    work: int = MOST_WORK
    """For one walk."""


class Unbounded(Exception):
    """A call has no contract."""


class Library(Protocol):
    """What earlier groups provide."""

    system: System
    component: dict[str, int]
    recursive: set[str]
    breadth: dict[str, int]

    def walker(self, guide: Guide, detail: int, pairs: Sequence[Contract], work: int) -> Walker: ...

    def contract_for(self, call: App) -> Contract | None: ...

    def without_cases(self, f: str) -> Contract | None: ...

    def new_contract(self, call: App) -> Contract: ...


def general(system: System, f: str) -> App:
    return App(f, tuple(Var(str(i)) for i in range(system.signature[f])))


def specialised(system: System, call: App) -> App:
    """The call down to the roots of those arguments that its rules look into."""
    names = (Var(str(i)) for i in count())
    rules = system.defined[call.symbol]
    return App(
        call.symbol,
        tuple(
            App(t.symbol, tuple(next(names) for _ in t.args))
            if isinstance(t, App) and any(isinstance(rule.lhs.args[i], App) for rule in rules)
            else next(names)
            for i, t in enumerate(call.args)
        ),
    )


def heads(system: System, component: Sequence[str], called: Collection[str]) -> list[str]:
    """Symbols that every cycle of calls goes through. Those that branch on the result of a call,
    as an auxiliary `if` does, are the first to be left out. Those that are `called` from other
    components are the last."""
    calls = [
        (f, t)
        for f in component
        for rule in system.defined[f]
        for term in evaluated(rule)
        for t in subterms(term)
        if isinstance(t, App) and t.symbol in component
    ]
    graph = {f: {t.symbol for g, t in calls if g == f} for f in component}

    def priority(f: str) -> tuple[bool, bool, int]:
        tests = any(
            isinstance(pattern, App) and not system.is_constructor_term(argument)
            for _, t in calls
            if t.symbol == f
            for rule in system.defined[f]
            for pattern, argument in zip(rule.lhs.args, t.args, strict=True)
        )
        return not tests, f in called, sum(t.symbol == f for _, t in calls)

    for f in sorted(component, key=priority) if len(component) > 1 else ():
        if f not in graph[f]:
            callees = graph.pop(f)
            graph = {g: own - {f} | callees if f in own else own for g, own in graph.items()}
    return [f for f in component if f in graph]


class Explorer:
    """`own` are the symbols whose calls get contracts of this group."""

    def __init__(
        self,
        library: Library,
        cluster: Cluster,
        own: Collection[str],
        passing: Collection[str],
        manner: Manner,
    ) -> None:
        self.library, self.cluster, self.manner = library, cluster, manner
        self.own, self.passing = own, passing
        self.variants: dict[App, Contract] = {}

    @cached_property
    def feeding(self) -> set[str]:
        """The symbols whose results go into a call of this group as they are."""
        system = self.library.system
        rules = (rule for f in (*self.own, *self.passing) for rule in system.defined[f])
        parts = (t for rule in rules for term in evaluated(rule) for t in subterms(term))
        found = [a for t in parts if isinstance(t, App) and t.symbol in self.own for a in t.args]
        for t in found:
            found += t.args if isinstance(t, App) and t.symbol not in system.defined else ()
        return {t.symbol for t in found if isinstance(t, App)}

    def variant(self, call: App) -> Contract:
        if call not in self.variants:
            self.variants[call] = self.library.new_contract(call)
            self.cluster.contracts.append(self.variants[call])
        return self.variants[call]

    def paths(self, contract: Contract, counting: bool, unrolling: bool) -> Walk:
        """Raises TooLarge or Unbounded."""
        return self._walk(lambda walker: walker.paths(contract, counting), unrolling)

    def pair_paths(self, pair: Contract) -> Walk:
        return self._walk(lambda walker: walker.pair_paths(pair), False)

    def conflicts(self, component: Sequence[str]) -> Walk:
        return self._walk(lambda w: (p for f in component for p in w.conflicts(f)), False)

    def _walk(self, paths: Callable[[Walker], Iterable[Path]], unrolling: bool) -> Walk:
        choices: list[Choice] = []

        def guide(call: App, known: Knowledge, scope: Scope) -> Choice:
            self.cluster.seconds_left()
            choices.append(self._choose(call, scope, unrolling))
            return choices[-1]

        walker, routes = (
            self.library.walker(guide, self.manner.detail, self.cluster.pairs, self.manner.work),
            [],
        )
        measures = self.cluster.measures
        for path in paths(walker):
            known = Inequalities(path, measures.definitions, measures.keys, Allowance(MOST_TERMS))
            routes.append(Route(known, with_maxima=measures.grain == "maxima"))
            if len(routes) > MOST_PATHS + 3 * len(
                self.library.system.defined[path.calls[0].term.symbol]
            ):
                raise TooLarge("a call has too many paths")
        return Walk(self.manner.detail, choices, routes, walker.repeated, walker.pairs)

    def _choose(self, call: App, scope: Scope, unrolling: bool) -> Choice:
        library, f = self.library, call.symbol
        may_unfold = not scope.estimating and len(scope.unfolding) < MAX_DEPTH - 1
        if may_unfold and (f in self.passing or self._unfolds(call, scope, unrolling)):
            return "unfold"
        if f in self.own:
            special = self.manner.specialising and not scope.estimating
            pattern = specialised(library.system, call) if special else None
            if pattern is None or (
                pattern not in self.variants and len(self.variants) >= MOST_VARIANTS
            ):
                pattern = general(library.system, f)
            return Use(self.variant(pattern))
        roughly = scope.estimating or not (self.manner.detail or f in self.feeding)
        if roughly and (contract := library.without_cases(f)):
            return Use(contract)
        if contract := library.contract_for(call):
            return Use(contract, self.manner.unfolding > 0 or bool(self.cluster.results(contract)))
        if may_unfold and f not in library.recursive:
            return "unfold"
        if scope.counting:
            raise Unbounded(f)
        return Use(None)

    def _unfolds(self, call: App, scope: Scope, unrolling: bool) -> bool:
        library, f, limit = self.library, call.symbol, self.manner.unfolding
        if not limit:
            return False
        rules = [rule for rule in library.system.defined[f] if not clash(rule.lhs, call)]
        if f not in library.recursive:
            is_helper = (
                scope.unfolding[0].symbol not in library.recursive if scope.unfolding else False
            )
            if is_helper and len(scope.unfolding) > HELPERS_DEEP:
                return False
            return library.breadth.get(f, 0) * len(rules) <= limit * len(library.system.defined[f])
        callees = (g for rule in rules for g in symbols(*evaluated(rule)))
        if all(library.component.get(g) != library.component[f] for g in callees):
            return len(rules) <= limit
        depth = sum(outer.symbol == f for outer in scope.unfolding)
        if f in self.own and unrolling and depth < 2 and len(scope.unfolding) < 8:
            return True
        decided = len(rules) == 1 and match(rules[0].lhs, call) is not None
        if f not in self.own and unrolling and decided and not depth:
            return True
        small = call.size <= SMALL and not variables(call) and call not in scope.unfolding
        return small and limit > 10 and len(scope.unfolding) < 10
