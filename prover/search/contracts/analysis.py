"""Going up the call graph: each component gets its contracts once, and callers use them."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from prover.kernel.algebra.functions import Allowance, TooLarge
from prover.kernel.contracts.bound import measure_bounds
from prover.kernel.contracts.claims import Contract
from prover.kernel.contracts.copying import Flow, inspected, tolls
from prover.kernel.contracts.groups import lowers_budget
from prover.kernel.contracts.paths import Guide, Walker
from prover.kernel.contracts.plans import Plans
from prover.kernel.growth import polynomial
from prover.rewriting.calls import (
    call_components,
    call_graph,
    callers,
    evaluated,
    recursive_symbols,
)
from prover.rewriting.graphs import components, reachable
from prover.rewriting.terms import App, subterms, symbols
from prover.search.contracts.context import Cluster, Walk, possible
from prover.search.contracts.datatypes import infer_types
from prover.search.contracts.derivations import refute
from prover.search.contracts.exploring import (
    Explorer,
    Manner,
    Unbounded,
    general,
    heads,
    specialised,
)
from prover.search.contracts.facts import find_exponential_facts, find_facts, find_pair_facts
from prover.search.contracts.measures import Grain, Measures, result_shapes
from prover.search.contracts.pairs import siblings
from prover.search.contracts.prices import Aim, find_prices
from prover.search.contracts.ranks import is_free, rank_calls
from prover.search.contracts.visits import add_fresh_scales, key_of
from prover.search.task import OutOfTime, Stuck, Task

UNFOLDINGS = (40, 6, 0)
MOST_DEGREE = 7
LITTLE_WORK = 3_000


class Functional(NamedTuple):
    symbols: tuple[str, ...]
    conflicts: Walk


class Analysis:
    def __init__(self, task: Task, wanted: Collection[str], lazy: bool = False) -> None:
        """`wanted` is closed under calls."""
        self.task, self.system = task, task.system
        system, options = task.system, task.options
        self.calls = call_graph(system)
        self.components = [own for own in call_components(system) if own[0] in wanted]
        self.component = {f: i for i, own in enumerate(self.components) for f in own}
        self.recursive = recursive_symbols(self.calls)
        self.looping = callers(self.calls, self.recursive)
        self.called = {
            g for f in wanted for g in self.calls[f] if self.component[g] != self.component[f]
        }
        self.types = infer_types(system)
        self.observed = set(wanted) if task.goal == "derivational" else self._observed(wanted)
        self.plans = Plans(
            system,
            [rule.number for rule in system.rules],
            tolls(system) if options["tolls"] else {},
            Flow(system, list(system.rules)) if lazy else None,
        )
        grain: Grain = "size" if task.goal == "derivational" else options["measures"]
        self.measures = Measures(system, self.types, grain)
        self.sizes = measure_bounds(system, self.measures.definitions)
        self.constant = frozenset(k for k, b in self.sizes.items() if b.growth == polynomial(0))
        self.numbers = count(1)
        self.groups: list[Cluster | Functional] = []
        self.contracts: dict[App, Contract | None] = {}
        self.pairs: dict[tuple[App, App], Contract | None] = {}
        self.proved: set[Contract] = set()
        self.ending: set[Contract] = set()
        self.functional: set[str] = set()
        self.breadth: dict[str, int] = {}
        self.finished: set[str] = set()
        self.stuck: list[Stuck] = []
        self.discordant: set[str] = set()
        """The symbols that were given up because copies of a call might have different values."""
        self.hurried = False
        """Whether a component was given up for want of time."""
        self._reserve = 0.0
        self._nesting = 0
        self._plain: dict[str, Contract | None] = {}
        self._plainly = False

    def _observed(self, wanted: Collection[str]) -> set[str]:
        """The symbols whose results some condition or call looks at."""
        seen = sorted(self.types.sharers)
        for rule in (rule for f in wanted for rule in self.system.defined[f]):
            calls = (t for t in subterms(rule.rhs) if isinstance(t, App) and t.symbol in self.calls)
            seen += symbols(*evaluated(rule)[:-1], *(arg for t in calls for arg in t.args))
        return set(reachable(self.calls, (f for f in seen if f in self.calls)))

    # What an explorer asks

    def walker(self, guide: Guide, detail: int, pairs: Sequence[Contract], work: int) -> Walker:
        known = self.proved, self.ending, self.functional
        return Walker(self.plans, guide, *known, detail, Allowance(work), pairs)

    def new_contract(self, call: App) -> Contract:
        result, *arguments = self.types.profiles[call.symbol]
        growing = any(k not in self.constant for t in arguments for k in self.measures.of[t])
        roots = self.task.options["cases"] == "roots"
        wanted = call.symbol in self.observed and growing and not self._plainly
        shapes, key = result_shapes(self.types, result, roots), key_of(self.measures, call.symbol)
        return Contract(next(self.numbers), call, shapes * wanted, key=key)

    def contract_for(self, call: App) -> Contract | None:
        """The general contract, or failing that one for the constructors that the call has."""
        f = call.symbol
        if contract := self.contracts.get(general(self.system, f)):
            return contract
        pattern = specialised(self.system, call)
        if (
            pattern not in self.contracts
            and f in self.finished
            and f in self.recursive
            and self._nesting < 3
        ):
            self.contracts[pattern] = None
            component = self.components[self.component[f]]
            own = heads(self.system, component, self.called)
            self._nesting += 1
            self._solve([pattern], own, set(component) - set(own), [Manner(UNFOLDINGS[0], True)])
            self._nesting -= 1
        return self.contracts.get(pattern)

    def without_cases(self, f: str) -> Contract | None:
        """An attempt that is only estimated can use no fact that depends on a case."""
        pattern, result = general(self.system, f), self.types.profiles[f][0]
        known = self.contracts.get(pattern)
        if not (known and known.shapes and result in self.types.recursive):
            return None
        if f not in self._plain:
            self._plain[f] = None
            component = self.components[self.component[f]]
            own = heads(self.system, component, self.called) if f in self.recursive else component
            before, self._plainly = self._plainly, True
            try:
                if self._solve([pattern], own, set(component) - set(own), [Manner(UNFOLDINGS[0])]):
                    cluster = self.groups[-1]
                    assert isinstance(cluster, Cluster)
                    self._plain[f] = cluster.contracts[0]
            finally:
                self._plainly = before
        return self._plain[f]

    # Components

    def seconds_left(self) -> float:
        """For the component at hand. Raises OutOfTime."""
        left = self.task.seconds_left() - self._reserve
        if left <= 0:
            raise OutOfTime
        return left

    def analyse(self, component: list[str], share: float) -> None:
        """In this share of the time that is left, so that one hard component voids no other."""
        self._reserve = 0.0
        self._find_functional(component)
        self.contracts.update((general(self.system, f), None) for f in component)
        self._reserve = (1 - share) * self.task.seconds_left()
        try:
            self._find_contracts(component)
        except OutOfTime:
            self.hurried, self._nesting = True, 0
        self.finished.update(component)

    def _find_contracts(self, component: list[str]) -> None:
        system = self.system
        own = heads(system, component, self.called) if component[0] in self.recursive else component
        passing = [f for f in component if f not in own]
        manners = [Manner(UNFOLDINGS[0])]
        if component[0] in self.recursive:
            manners += [Manner(UNFOLDINGS[0], True), Manner(UNFOLDINGS[0], unrolling=True)]
        solved = self._solve([general(system, f) for f in own], own, passing, manners)
        if solved:
            for (f,) in components({f: self.calls[f] for f in passing}):
                self._solve([general(system, f)], (), passing, manners[:1])
        elif passing and solved is None:
            self._solve([general(system, f) for f in component], component, (), manners[:1])

    def _cluster(self, pairs: Sequence[Contract] = ()) -> Cluster:
        return Cluster(self.measures, self.constant, self.seconds_left, self.numbers, pairs)

    def _pair(self, call: App, partner: App) -> Contract | None:
        if (call, partner) not in self.pairs:
            self.pairs[call, partner] = None
            pair = Contract(next(self.numbers), call, partner=partner)
            cluster = self._cluster([pair])
            cluster.contracts.append(pair)
            both = [self.components[self.component[t.symbol]] for t in (call, partner)]
            passing = [
                f for own in both for f in set(own) - set(heads(self.system, own, self.called))
            ]
            explorer = Explorer(self, cluster, (), passing, Manner(UNFOLDINGS[0]))
            with suppress(TooLarge):
                cluster.values[pair] = explorer.pair_paths(pair)
                if find_pair_facts(cluster, pair):
                    self.groups.append(cluster)
                    self.pairs[call, partner] = pair
        return self.pairs[call, partner]

    def _find_functional(self, component: list[str]) -> None:
        if any(
            g not in self.functional and g not in component
            for f in component
            for g in self.calls[f]
        ):
            return
        self.functional.update(component)
        for unfolding in UNFOLDINGS:
            with suppress(TooLarge):
                explorer = Explorer(self, self._cluster(), (), (), Manner(unfolding))
                conflicts = explorer.conflicts(component)
                refute(conflicts.routes, self.seconds_left)
                if not possible([conflicts]):
                    self.groups.append(Functional(tuple(component), conflicts))
                    return
                break
        self.functional.difference_update(component)

    def _solve(
        self,
        roots: list[App],
        own: Collection[str],
        passing: Collection[str],
        manners: Sequence[Manner],
    ) -> bool | None:
        """Whether the calls got contracts. None if they have too many paths to tell."""
        symbols = tuple(dict.fromkeys(root.symbol for root in roots))
        lower = max(self.task.known().lowers.get(f, polynomial(0)) for f in symbols)
        if not all(map(_is_general, roots)):
            lower = polynomial(0)
        if not self._may_copy(symbols):
            self.discordant.update(symbols)
            return False
        if lower.kind == "infinite":
            return False
        rules: tuple[int, ...] | None = None
        for manner in manners:
            try:
                cluster = self._explored(roots, own, passing, manner)
                pairs = [self._pair(*calls) for calls in siblings(cluster)] if cluster else []
                if any(pairs):
                    assert cluster is not None
                    alike = manner._replace(detail=min(manner.detail, _detail(cluster)))
                    paired = self._explored(roots, own, passing, alike, [p for p in pairs if p])
                    cluster = paired or cluster
            except Unbounded:
                return False
            if cluster is None:
                if manner is manners[0]:
                    return None
                continue
            if (
                manner is not manners[0]
                and manner.specialising
                and len(cluster.contracts) == len(roots)
            ):
                continue
            with suppress(TooLarge):
                if self.measures.keys:
                    add_fresh_scales(cluster)
                degree = min(3, self.task.options["degree"])
                unbounded = find_facts(cluster, degree) if cluster.values else []
                refute(possible(list(cluster.costs.values())), self.seconds_left)
                ranking = rank_calls(cluster)
                unranked = [edge for edge in ranking.unranked if not is_free(edge)]
                if unranked:
                    trails = (edge.route.path.state.trail for edge in unranked)
                    last = (
                        e.rule
                        for trail in trails
                        for e in trail
                        if e.ending != "fails" and not e.depth
                    )
                    rules = rules or tuple(dict.fromkeys(last))
                    continue
                if unbounded:
                    find_exponential_facts(cluster, unbounded)
                aim = self._aim(
                    cluster, symbols, lower.degree if lower.kind == "polynomial" else None
                )
                if find_prices(cluster, ranking, aim):
                    return self._accept(cluster)
                rules = ()
                break
        self.stuck.append(Stuck(symbols, rules or ()))
        return False

    def _may_copy(self, symbols: Sequence[str]) -> bool:
        """Tolls and loads pay only for copies that have the value of the original."""
        if self.plans.flow:
            reached = reachable(self.calls, symbols)
            return self.functional.issuperset(inspected(self.system, reached))
        return not self.plans.tolls or self.functional.issuperset(symbols)

    def _explored(
        self,
        roots: list[App],
        own: Collection[str],
        passing: Collection[str],
        manner: Manner,
        pairs: Sequence[Contract] = (),
    ) -> Cluster | None:
        rules = [rule for f in (*own, *passing) for rule in self.system.defined[f]]
        # Where failing attempts recurse, what their results are decides what they cost.
        guards = symbols(*(a for rule in rules for a in evaluated(rule)[:-1]))
        exacting = [(UNFOLDINGS[0], 100)] * any(f in own for f in guards)
        rougher = [(unfolding, manner.detail) for unfolding in UNFOLDINGS]
        rougher[2:2] = [(UNFOLDINGS[0], 0)] * (not exacting)
        for unfolding, detail in exacting + rougher[: 1 if manner.unrolling else None]:
            cluster = self._cluster(pairs)
            work = LITTLE_WORK if unfolding and self._is_finite(roots[0].symbol) else manner.work
            explorer = Explorer(
                self,
                cluster,
                own,
                passing,
                manner._replace(unfolding=unfolding, detail=detail, work=work),
            )
            for root in roots:
                explorer.variant(root)
            with suppress(TooLarge):
                for contract in cluster.contracts:  # The list grows meanwhile.
                    cluster.costs[contract] = explorer.paths(contract, True, manner.unrolling)
                    if contract.call.symbol in self.observed and (
                        contract.shapes or cluster.results(contract)
                    ):
                        cluster.values[contract] = self._values(explorer, contract)
                return cluster
        return None

    def _is_finite(self, f: str) -> bool:
        """Whether it works on data of bounded size, where detail can only lower a constant."""
        measures = (k for t in self.types.profiles[f] for k in self.measures.of[t])
        return f not in self.looping and self.constant.issuperset(measures)

    def _values(self, explorer: Explorer, contract: Contract) -> Walk:
        """Fields of one type may swap places at each call, which takes two rounds to see."""
        result = self.types.profiles[contract.call.symbol][0]
        records = (
            self.types.constructors[result].values() if result not in self.types.recursive else ()
        )
        twins = any(parts.count(t) > 1 and self.measures.of[t] for parts in records for t in parts)
        walk = explorer.paths(contract, False, False)
        if twins and len(walk.routes) <= 6 and not explorer.manner.specialising:
            with suppress(TooLarge):
                return explorer.paths(contract, False, True)
        return walk

    def _aim(self, cluster: Cluster, symbols: Sequence[str], least: int | None) -> Aim:
        """`least` is the degree of the lower bound, or None if that is not polynomial."""
        callees = {call.contract for route in cluster.routes for call in route.path.calls[1:]}
        inner = [
            max(map(len, price.budget.terms), default=0)
            for contract in callees
            if contract is not None
            for price in list(contract.prices.values())[:1]
        ]
        recursive = any(map(cluster.recursion, cluster.routes))
        most = self.task.options["degree"]
        most = min(MOST_DEGREE, max([most, *(d + 1 for d in inner)]) + 2 * (not recursive))
        called = any(f in self.called for f in symbols) or len(
            self.components[self.component[symbols[0]]]
        ) > len(symbols)
        known = [self.task.known().uppers.get(f) for f in symbols]
        exponential = called or any(upper is None or upper.kind == "finite" for upper in known)
        if not called and all(upper is not None and upper.kind == "polynomial" for upper in known):
            most = min(most, max(upper.degree for upper in known if upper is not None))
        if least is None:
            return Aim(range(most + 1, most + 1), exponential, called)
        finite = any(
            x.component in self.constant for c in cluster.contracts for x in cluster.arguments(c)
        )
        free = all(
            not route.path.state.steps for route in cluster.routes if cluster.recursion(route)
        )
        least = max(least - 1, int(recursive and not finite and not free))
        return Aim(
            range(least, most + 1), exponential, called, not self.types.sharers.isdisjoint(symbols)
        )

    def _accept(self, cluster: Cluster) -> bool:
        ends = all(lowers_budget(route.path) for route in cluster.routes)
        if not ends and self.system.evaluation == "full":
            return False
        self.groups.append(cluster)
        self.proved.update(cluster.contracts)
        self.ending.update(cluster.contracts if ends else ())
        for contract in cluster.contracts:
            if self.contracts.get(contract.call) is None:
                self.contracts[contract.call] = contract
            if contract.is_general:
                self.breadth[contract.call.symbol] = len(cluster.costs[contract].routes)
        return True


def _detail(cluster: Cluster) -> int:
    return next(iter(cluster.costs.values())).detail


def _is_general(call: App) -> bool:
    return not any(isinstance(argument, App) for argument in call.args)
