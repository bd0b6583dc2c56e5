"""A flattened Maude module as plain data.

Its terms are ordinary terms. A variable is named `X:Sort`, and the numeral k > 0 is a constant
named by its digits. An associative operator may have more than two arguments.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from prover.rewriting.system import Statement
from prover.rewriting.terms import App, Term, Var

NUMBER_FUNCTIONS = ("NumberOpSymbol", "ACU_NumberOpSymbol", "CUI_NumberOpSymbol", "MinusSymbol")
FUNCTIONS = (
    *NUMBER_FUNCTIONS,
    *("StringOpSymbol", "FloatOpSymbol", "QuotedIdentifierOpSymbol", "RandomOpSymbol"),
)


class Obstacle(Exception):
    """Something that the translation does not cover. It costs the operators that depend on it."""

    def __init__(self, reason: str, place: Statement | None = None) -> None:
        super().__init__(reason, place)
        self.reason, self.place = reason, place

    def __str__(self) -> str:
        return at(self.place, self.reason) if self.place else self.reason

    def within(self, place: Statement) -> "Obstacle":
        return Obstacle(self.reason, self.place or place)


class Declaration(NamedTuple):
    """A kind counts as the greatest of its sorts."""

    domain: tuple[str, ...]
    range: str


@dataclass(frozen=True)
class Operator:
    """All the declarations that share a name and kinds."""

    symbol: str
    name: str
    declarations: tuple[Declaration, ...]
    place: Statement
    library: str | None
    """The module that declares it, if that comes with Maude."""
    hook: tuple[str, ...] = ()
    """For a built-in: its class, and which function of that class it is."""
    ctor: bool = False
    assoc: bool = False
    comm: bool = False
    iter: bool = False
    identity: str | None = None
    vanishes: tuple[int, ...] = ()
    """The arguments in which the identity is one."""
    parameter: bool = False
    """Whether a theory declares it."""
    obstacle: Obstacle | None = None

    @property
    def arity(self) -> int:
        return len(self.declarations[0].domain)

    @property
    def builtin(self) -> str | None:
        return self.hook[0] if self.hook else None

    @property
    def computes(self) -> bool:
        """Whether it is a built-in function of numbers, strings, floats or identifiers."""
        return self.builtin in FUNCTIONS or self.library == "RAT"


class Fragment(NamedTuple):
    """left = right, or left := right. The test t : S is written X:S := t."""

    left: Term
    right: Term
    matches: bool


@dataclass(frozen=True)
class Equation:
    lhs: Term
    rhs: Term
    condition: tuple[Fragment, ...]
    statement: Statement
    owise: bool = False
    library: bool = False
    cost: int = 1


@dataclass(frozen=True)
class Module:
    name: str
    below: Mapping[str, frozenset[str]]
    """For each sort and kind, itself and its subsorts."""
    kinds: Mapping[str, str]
    operators: Mapping[str, Operator]
    literals: Mapping[str, tuple[str, str]]
    """The operator and the sort of each numeral, string, identifier and float."""
    equations: tuple[Equation, ...]
    memberships: tuple[tuple[Term, Statement], ...]
    rules: tuple[Statement, ...]

    def operator(self, term: App) -> Operator:
        literal = self.literals.get(term.symbol)
        return self.operators[literal[0] if literal else term.symbol]

    def kind_of(self, op: Operator) -> str:
        return self.kinds[op.declarations[0].range]

    def kind(self, term: Term) -> str:
        if isinstance(term, Var):
            return self.kinds[sort_of(term)]
        return self.kind_of(self.operator(term))

    def numeral(self, term: Term) -> int | None:
        if isinstance(term, Var) or term.args:
            return None
        op = self.operator(term)
        if op.builtin == "SuccSymbol":
            return int(term.symbol)
        return 0 if op.builtin == "Zero" else None


def sort_of(x: Var) -> str:
    return x.name.rpartition(":")[2]


def nested(f: str, times: int, term: Term) -> Term:
    for _ in range(times):
        term = App(f, (term,))
    return term


def at(place: Statement, message: str) -> str:
    return f"{place.file}:{place.line}: {message}"
