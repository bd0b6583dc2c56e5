"""What a proof by contracts claims. docs/contracts.md has the theory.

A measure gives each value a number that is at least 0. A contract relates the measures of a call's
arguments, those of its result, and its cost. In its functions, variable(i, k) is measure k of
argument i, variable(RESULT, k) is that of the result, variable(t, SCALE) is its scale t, and
variable(i, LOAD) is the work that is left in argument i. The functions are polynomials in these,
and in maxima of polynomials in measures.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from prover.kernel.algebra.functions import Function, Rational, variable
from prover.rewriting.terms import App, Term

RESULT = 0
SCALE = 0


def quantity(call: int, scale: int = 0) -> Function:
    """On a path, the cost of a call, or one of its scales."""
    return variable(-call - 1, scale)


Measure = Mapping[str, Function]
"""Its value at each symbol, from the measures of that symbol's arguments. At any other symbol, and
at a variable of a start term, it is 0."""

Form = Literal["difference", "logarithm", "power", "fresh"]


class Scale(NamedTuple):
    """With ρ = max(0, rank): ρ itself, log₂ max(1, ρ), or base^ρ − 1.

    A fresh scale has a rank p − q of measures at a key. It is the sum of p over the keys at which q
    is 0.
    """

    form: Form
    rank: Function
    """In the measures of the arguments, with coefficients of either sign."""
    base: Rational = 2


class Fact(NamedTuple):
    """If the result is in this case, then surplus ≥ 0."""

    case: int
    surplus: Function


class Price(NamedTuple):
    """No run costs more than the budget. One that ends gets the refund for its case back.

    A refund is at least 0, by its coefficients or by the facts of its case.
    """

    budget: Function
    refunds: tuple[Function, ...]


@dataclass(eq=False)
class Contract:
    number: int
    call: App
    """It is about the instances of this linear pattern whose arguments are values."""
    shapes: tuple[Term, ...] = ()
    """The case of a result is the first of these linear patterns that matches it, counted from 0.
    The last case is that none does."""
    scales: dict[int, Scale] = field(default_factory=dict)
    facts: dict[int, Fact] = field(default_factory=dict)
    prices: dict[int, Price] = field(default_factory=dict)
    partner: App | None = None
    """With one, the contract is a *pair*. It has only facts, about two calls that have ended. The
    two patterns may share variables, and the partner's result counts as one more argument."""
    key: int = 0
    """The argument at which its facts take measures, if any."""

    @property
    def cases(self) -> range:
        return range(len(self.shapes) + 1)

    @property
    def is_general(self) -> bool:
        """Whether it is about every call of its symbol."""
        return self.partner is None and not any(
            isinstance(argument, App) for argument in self.call.args
        )
