"""Oriented conditional rules f(ℓ) → r ⇐ a₁ ≈ b₁, …, aₖ ≈ bₖ, and systems of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from prover.rewriting.terms import App, Term, subterms

Goal = Literal["runtime", "derivational"]
RewriteStrategy = Literal["full", "innermost", "outermost"]


class Condition(NamedTuple):
    """a ≈ b: the term a must reduce to an instance of the pattern b."""

    term: Term
    pattern: Term

    def __str__(self) -> str:
        return f"{self.term} ≈ {self.pattern}"


@dataclass(frozen=True)
class Rule:
    number: int
    """Its place in the file, from 1. Proofs and certificates name the rule by it."""
    lhs: App
    rhs: Term
    conditions: tuple[Condition, ...] = ()
    cost: int = 1
    """What the file says a step costs; 0 for a relative rule."""

    @property
    def terms(self) -> tuple[Term, ...]:
        """ℓ, a₁, b₁, …, aₖ, bₖ, r."""
        return (self.lhs, *(t for condition in self.conditions for t in condition), self.rhs)

    def __str__(self) -> str:
        guard = " ⇐ " + ", ".join(map(str, self.conditions)) if self.conditions else ""
        return f"{self.lhs} → {self.rhs}{guard}"


@dataclass(frozen=True)
class System:
    rules: tuple[Rule, ...]
    signature: Mapping[str, int]
    """Every symbol with its arity, also those that no rule uses."""
    goal: Goal | None = None
    """The goal that the file states."""
    strategy: RewriteStrategy = "full"

    @cached_property
    def defined(self) -> Mapping[str, tuple[Rule, ...]]:
        """Each defined symbol f with its rules R↾f."""
        rules: dict[str, list[Rule]] = {}
        for rule in self.rules:
            rules.setdefault(rule.lhs.symbol, []).append(rule)
        return {f: tuple(own) for f, own in rules.items()}

    @cached_property
    def constructors(self) -> tuple[str, ...]:
        return tuple(f for f in self.signature if f not in self.defined)

    @cached_property
    def numbered(self) -> Mapping[int, Rule]:
        return {rule.number: rule for rule in self.rules}

    @property
    def is_overapproximated(self) -> bool:
        """Whether the file asks about less than full rewriting with every rule counted.

        Upper bounds then still hold, and lower bounds do not.
        """
        return self.strategy != "full" or any(rule.cost == 0 for rule in self.rules)

    def is_constructor_term(self, term: Term) -> bool:
        return not any(isinstance(t, App) and t.symbol in self.defined for t in subterms(term))

    def is_basic(self, term: Term) -> bool:
        return (
            isinstance(term, App)
            and term.symbol in self.defined
            and all(map(self.is_constructor_term, term.args))
        )
