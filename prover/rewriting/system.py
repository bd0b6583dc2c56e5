"""Oriented conditional rules f(ℓ) → r ⇐ a₁ ≈ b₁, …, aₖ ≈ bₖ, and systems of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from prover.rewriting.graphs import reachable
from prover.rewriting.terms import App, Term, subterms, symbols

Goal = Literal["runtime", "derivational"]
Evaluation = Literal["full", "innermost"]
"""The cost models: the paper's, and that of an engine which evaluates arguments first."""
RewriteStrategy = Literal["full", "innermost", "outermost", "parallel-innermost"]
Relation = Literal["reduces", "joins", "differs"]
SIGNS: Mapping[Relation, str] = {"reduces": "≈", "joins": "=", "differs": "≠"}


class UnknownFunction(ValueError):
    """A symbol that was asked about has no rules."""


@dataclass(frozen=True)
class Condition:
    """a ≈ b: the term a must reduce to an instance of the pattern b.

    Under innermost evaluation there are also a = b and a ≠ b. They evaluate a and then b, compare
    the two values, and bind nothing.
    """

    term: Term
    pattern: Term
    relation: Relation = "reduces"

    def __iter__(self) -> Iterator[Term]:
        return iter((self.term, self.pattern))

    def __str__(self) -> str:
        return f"{self.term} {SIGNS[self.relation]} {self.pattern}"


class Profile(NamedTuple):
    """The declared sorts of a symbol."""

    arguments: tuple[str, ...]
    result: str


@dataclass(frozen=True)
class Rule:
    number: int
    """Its place in the file, from 1. Proofs and certificates name the rule by it."""
    lhs: App
    rhs: Term
    conditions: tuple[Condition, ...] = ()
    cost: int = 1
    """What the file says a step costs; 0 for a relative rule."""
    otherwise: bool = False
    """Under innermost evaluation: it is tried only when the symbol's other rules have all failed,
    those with this mark aside."""

    @property
    def terms(self) -> tuple[Term, ...]:
        """ℓ, a₁, b₁, …, aₖ, bₖ, r."""
        return (self.lhs, *(t for condition in self.conditions for t in condition), self.rhs)

    def __str__(self) -> str:
        guard = " ⇐ " + ", ".join(map(str, self.conditions)) if self.conditions else ""
        return f"{self.lhs} → {self.rhs}{guard}" + " otherwise" * self.otherwise


def mentions(rules: Iterable[Rule]) -> dict[str, list[str]]:
    """For each defined symbol, all the symbols in its rules."""
    found: dict[str, list[str]] = {}
    for rule in rules:
        found.setdefault(rule.lhs.symbol, []).extend(symbols(*rule.terms))
    return found


class Statement(NamedTuple):
    """What the user wrote, and where."""

    file: str
    line: int
    text: str


class Entry(NamedTuple):
    """What holds of the start terms of one operator of a translated program."""

    scale: int = 1
    shift: int = 0
    """A start term of size n is translated into one of size at most scale·n + shift."""
    exact: bool = False
    """Whether each run from a well-sorted start term is also the program's own."""
    unsupported: str | None = None
    """Why it can get no bound, with the line that is to blame."""


@dataclass(frozen=True)
class Origin:
    """The program that a system was translated from.

    Each run of the program is matched by an innermost run of the rules that costs no less.
    """

    module: str
    rules: tuple[Rule, ...]
    """The rules of all entries. A system keeps those that its start symbols need."""
    entries: Mapping[str, Entry]
    """The symbols that may be asked about."""
    names: Mapping[str, str]
    """The user's name of each symbol that stands for an operator. The others are helpers."""
    owners: Mapping[str, str]
    """For a helper that does part of an equation's work, the symbol whose equation that is."""
    statements: Mapping[int, Statement]
    """By rule number. The rules of built-ins and axioms have none."""

    def named(self, name: str) -> list[str]:
        """A name of the user's stands for all the entries that have it."""
        found = [f for f in self.entries if name in (f, self.names[f])]
        if not found:
            raise UnknownFunction(f"no equation of {self.module} defines `{name[:80]}`")
        return found


@dataclass(frozen=True)
class System:
    rules: tuple[Rule, ...]
    signature: Mapping[str, int]
    """Every symbol with its arity, also those that no rule uses."""
    goal: Goal | None = None
    """The goal that the file states."""
    strategy: RewriteStrategy = "full"
    """With the rules' costs, this is the cost model. Everything that gets a system obeys it."""
    starts: tuple[str, ...] | None = None
    """For crc, the only roots that start terms may have."""
    sorts: Mapping[str, Profile] | None = None
    """If the file declares sorts, start terms respect them."""
    origin: Origin | None = None

    @property
    def evaluation(self) -> Evaluation:
        return "innermost" if self.strategy in ("innermost", "parallel-innermost") else "full"

    @property
    def start_symbols(self) -> tuple[str, ...]:
        return tuple(self.defined) if self.starts is None else self.starts

    def asking(
        self, evaluation: Evaluation | None = None, functions: Iterable[str] | None = None
    ) -> "System":
        """The same rules in another cost model, or with other start symbols. None keeps either."""
        system = self
        if evaluation is not None and evaluation != self.evaluation:
            system = replace(system, strategy=evaluation)
        if functions is not None and self.origin is not None:
            return system.entered_at([f for name in functions for f in self.origin.named(name)])
        if functions is not None:
            system = replace(system, starts=tuple(dict.fromkeys(functions)))
            for f in system.start_symbols:
                if f not in self.defined:
                    raise UnknownFunction(f"no rule defines `{f[:80]}`")
        return system

    def entered_at(self, starts: Sequence[str]) -> "System":
        """For a translated program: with these entries as start symbols, and the rules for them."""
        origin = self.origin
        assert origin is not None
        uses = mentions(origin.rules)
        needed = set(reachable(uses, starts))
        profiles = self.sorts or {}
        return replace(
            self,
            starts=tuple(dict.fromkeys(starts)),
            rules=tuple(rule for rule in origin.rules if rule.lhs.symbol in needed),
            signature={
                f: len(profile.arguments)
                for f, profile in profiles.items()
                if f in needed or f not in uses
            },
        )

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
        """Whether the file asks about fewer reductions than the cost model has.

        Upper bounds then still hold, and lower bounds do not.
        """
        return self.strategy != self.evaluation or (
            self.origin is not None and not any(map(self.is_exact, self.start_symbols))
        )

    def is_exact(self, f: str) -> bool:
        """Whether a lower bound on the start terms with the root f holds for the file."""
        if self.strategy != self.evaluation:
            return False
        if self.origin is None:
            return True
        entry = self.origin.entries.get(f)
        return self.evaluation == "innermost" and entry is not None and entry.exact

    def is_constructor_term(self, term: Term) -> bool:
        return not any(isinstance(t, App) and t.symbol in self.defined for t in subterms(term))

    def is_basic(self, term: Term) -> bool:
        return (
            isinstance(term, App)
            and term.symbol in self.defined
            and all(map(self.is_constructor_term, term.args))
        )
