"""One scheme for Recipes A, B and C. The value of a term is a cost and a vector of sizes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from prover.kernel.algebra.functions import COST, ZERO, Function, Variable, total, variable
from prover.rewriting.replacement import ReplacementMap
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import symbols as symbols_in


@dataclass(frozen=True)
class Meaning:
    """The functions of one symbol, over the values of its arguments 1, …, n."""

    own: Function = ZERO
    budgets: tuple[Function, ...] = ()
    sizes: Mapping[int, Function] = field(default_factory=dict)
    """A size that is left out is 0 for a constructor and unbounded for a defined symbol."""

    @cached_property
    def cost(self) -> Function:
        return total((self.own, *self.budgets))

    @property
    def components(self) -> dict[int, Function]:
        return {COST: self.cost, **self.sizes}


RUNNING = 0
"""In a helper, argument 0 is the term that a condition is evaluating."""


@dataclass(frozen=True)
class Account:
    """How one rule pays. Its functions are over the rule's variables 1, 2, …, as they occur."""

    budgets: tuple[int, ...] = ()
    """Those of its symbol's budgets that it may spend, counted from 0."""
    advance: Function = ZERO
    """What an attempt borrows from the own cost."""
    helpers: Mapping[tuple[int, int], Function] = field(default_factory=dict)
    """By condition and component."""

    def helper(self, condition: int, component: int) -> Function:
        default = variable(RUNNING, COST) if component == COST else ZERO
        return self.helpers.get((condition, component), default)


@dataclass(frozen=True)
class Value:
    known: Mapping[int, Function]
    name: int | None = None
    """Other components are 0 if this is None, and else any numbers: the variables of this name."""

    def __getitem__(self, component: int) -> Function:
        if component in self.known:
            return self.known[component]
        return ZERO if self.name is None else variable(self.name, component)


def apply(function: Function, arguments: Sequence[Value]) -> Function:
    def value(x: Variable) -> Function:
        return arguments[x.argument - 1][x.component]

    return function.substitute(value)


@dataclass(frozen=True)
class Interpretation:
    replacement: ReplacementMap
    dimension: int
    """The number of sizes."""
    symbols: Mapping[str, Meaning]
    accounts: Mapping[int, Account]
    """By the number of the rule."""

    @property
    def system(self) -> System:
        return self.replacement.system

    @cached_property
    def constructor_terms_are_free(self) -> bool:
        """Whether every constructor costs 0 when its arguments do."""
        return all(
            any(isinstance(atom, Variable) and atom.component == COST for atom in m)
            for c in self.system.constructors
            for m in self.symbols[c].own.terms
        )

    @cached_property
    def exact(self) -> frozenset[str]:
        """The symbols whose values may not be rounded: those that a pattern may hold."""
        inner = symbols_in(*(arg for rule in self.system.rules for arg in rule.lhs.args))
        return frozenset([*self.system.constructors, *inner])

    @cached_property
    def has_free_rules(self) -> bool:
        return any(not rule.cost for rule in self.system.rules)

    @property
    def rules(self) -> list[Rule]:
        """Those of the symbols that are interpreted."""
        return [rule for rule in self.system.rules if rule.lhs.symbol in self.symbols]

    def of(self, names: Iterable[str]) -> "Interpretation":
        """For these symbols alone."""
        symbols = {f: self.symbols[f] for f in names}
        numbers = [rule.number for f in symbols for rule in self.system.defined.get(f, ())]
        accounts = {number: self.account(number) for number in numbers}
        return Interpretation(self.replacement, self.dimension, symbols, accounts)

    def account(self, rule: int) -> Account:
        return self.accounts.get(rule) or Account()

    def evaluate(self, f: str, arguments: Sequence[Value]) -> dict[int, Function]:
        return {k: apply(p, arguments) for k, p in self.symbols[f].components.items()}


def passing_on(replacement: ReplacementMap, f: str) -> Function:
    """The least own cost that f may have: the sum of the costs of its active arguments."""
    return total(variable(i, COST) for i in replacement.active(f))


def dependencies(system: System) -> dict[str, list[str]]:
    """The defined symbols in the rules of each: those that it calls, and those that it matches."""
    return {
        f: [g for rule in rules for g in symbols_in(*rule.terms) if g in system.defined]
        for f, rules in system.defined.items()
    }
