"""An interpretation under construction."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from prover.kernel.algebra.functions import COST, Function, TooLarge, variable
from prover.kernel.interpretations.constraints import Constraints
from prover.kernel.interpretations.interpretation import (
    Account,
    Interpretation,
    Meaning,
    Value,
    apply,
)
from prover.rewriting.calls import component_numbers, evaluated
from prover.rewriting.replacement import ReplacementMap
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import symbols
from prover.search.interpretations.inequalities import Infeasible, Query
from prover.search.interpretations.measures import Measures
from prover.search.interpretations.solver import Solver
from prover.search.task import Task

T = TypeVar("T")


class _SizesAlone(Interpretation):
    def evaluate(self, f: str, arguments: Sequence[Value]) -> dict[int, Function]:
        return {k: apply(p, arguments) for k, p in self.symbols[f].sizes.items()}


def _frozen(value: object) -> Hashable:
    if isinstance(value, dict):
        return tuple([(key, _frozen(entry)) for key, entry in value.items()])
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


@dataclass
class Candidate:
    task: Task
    replacement: ReplacementMap
    measures: Measures
    solver: Solver = field(default_factory=Solver)
    symbols: dict[str, Meaning] = field(default_factory=dict)
    accounts: dict[int, Account] = field(default_factory=dict)

    @property
    def system(self) -> System:
        return self.replacement.system

    @cached_property
    def interpretation(self) -> Interpretation:
        """A view that follows later changes."""
        return Interpretation(
            self.replacement, self.measures.dimension, self.symbols, self.accounts
        )

    @cached_property
    def component_of(self) -> dict[str, int]:
        return component_numbers(self.system)

    def rules(self, group: Iterable[str]) -> list[Rule]:
        return [rule for f in group for rule in self.system.defined.get(f, ())]

    @cached_property
    def _sizes_alone(self) -> Interpretation:
        return _SizesAlone(self.replacement, self.measures.dimension, self.symbols, self.accounts)

    def constraints(self, group: Iterable[str], k: int = COST) -> Iterator[Constraints]:
        """With what is needed for component k."""
        for rule in self.rules(group):
            self.task.seconds_left()
            yield Constraints(self.interpretation if k == COST else self._sizes_alone, rule)

    def query(self, group: Iterable[str]) -> Query:
        return Query(self.task, whole=not self.interpretation.exact.isdisjoint(group))

    def recall(self, work: Callable[..., T], group: Collection[str], *more: object) -> T:
        """work(self, group, *more), unless an attempt has done it before on equal inputs."""
        rules = self.rules(group)
        used = symbols(*(t for rule in rules for t in rule.terms))
        slots = [(f, i) for f in used for i in range(self.system.signature[f] + 1)]
        key = _frozen(
            [
                (work, group, more, self.task.options["recipe"], self.task.options["pieces"]),
                (self.measures.dimension, sorted(self.measures.flags), sorted(self.measures.ranks)),
                [(rule, vars(self.interpretation.account(rule.number))) for rule in rules],
                [(m.own, m.budgets, m.sizes) for m in map(self.symbols.__getitem__, used)],
                [(self.replacement.levels[slot], self.measures.of(slot)) for slot in slots],
                self.interpretation.constructor_terms_are_free,
            ]
        )
        if key not in self.task.memory:
            try:
                self.task.memory[key] = work(self, group, *more)
            except (Infeasible, TooLarge) as error:
                self.task.memory[key] = type(error)
        if self.task.memory[key] in (Infeasible, TooLarge):
            raise self.task.memory[key]
        result: T = self.task.memory[key]
        return result

    def has_every_size(self, f: str) -> bool:
        return len(self.symbols[f].sizes) == self.measures.dimension

    def is_recursive(self, rule: Rule) -> bool:
        own = self.component_of[rule.lhs.symbol]
        return any(self.component_of.get(g) == own for g in symbols(*evaluated(rule)))

    def components_of(self, f: str, i: int) -> Sequence[int]:
        """What tells how large an argument is. Recipes A and B have only its cost."""
        return self.measures.of((f, i)) if self.task.options["recipe"] == "c" else (COST,)

    def arguments(self, f: str) -> list[tuple[int, int]]:
        arity = self.system.signature[f]
        return [(i, k) for i in range(1, arity + 1) for k in self.components_of(f, i)]

    def set_size(self, f: str, k: int, size: Function) -> None:
        self.symbols[f] = replace(self.symbols[f], sizes={**self.symbols[f].sizes, k: size})

    def set_helper(self, rule: Rule, j: int, k: int, helper: Function) -> None:
        account = self.interpretation.account(rule.number)
        self.accounts[rule.number] = replace(account, helpers={**account.helpers, (j, k): helper})

    def transform(self, names: Iterable[str], change: Callable[[Function], Function]) -> None:
        """Change every function of these symbols and of their rules."""
        for f in names:
            self.symbols[f] = changed_meaning(self.symbols[f], change)
            for rule in self.system.defined.get(f, ()):
                if rule.number in self.accounts:
                    self.accounts[rule.number] = changed_account(self.accounts[rule.number], change)

    @contextmanager
    def trial(self, names: Sequence[str]) -> Iterator["Snapshot"]:
        """Undoes what is done to these symbols and their rules. The snapshot can do it again."""
        before, after = self._snapshot(names), Snapshot({}, {})
        try:
            yield after
            now = self._snapshot(names)
            after.symbols, after.accounts = now.symbols, now.accounts
        finally:
            self.adopt(before)

    def _snapshot(self, names: Sequence[str]) -> "Snapshot":
        numbers = [rule.number for f in names for rule in self.system.defined.get(f, ())]
        accounts = {number: self.interpretation.account(number) for number in numbers}
        return Snapshot({f: self.symbols[f] for f in names}, accounts)

    def adopt(self, snapshot: "Snapshot") -> None:
        self.symbols.update(snapshot.symbols)
        self.accounts.update(snapshot.accounts)


@dataclass
class Snapshot:
    symbols: dict[str, Meaning]
    accounts: dict[int, Account]


def changed_meaning(meaning: Meaning, change: Callable[[Function], Function]) -> Meaning:
    sizes = {k: change(p) for k, p in meaning.sizes.items()}
    return Meaning(change(meaning.own), tuple(map(change, meaning.budgets)), sizes)


def changed_account(account: Account, change: Callable[[Function], Function]) -> Account:
    helpers = {place: change(p) for place, p in account.helpers.items()}
    return Account(account.budgets, change(account.advance), helpers)


def variables_at(places: Iterable[tuple[int, int]]) -> list[Function]:
    return [variable(i, k) for i, k in places]
