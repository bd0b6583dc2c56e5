"""The functions of an interpretation, and explicit bounds, as formulas."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from prover.kernel.algebra.functions import (
    COST,
    MIN,
    MONUS,
    Atom,
    Exponential,
    Function,
    Monomial,
    Piece,
    Variable,
    operands,
)
from prover.kernel.growth import Base, exponential
from prover.render.document import Formula, Letter, Power, Row, Subscript, row
from prover.report.formulas import call, growth_formula, joined, number

Naming = Callable[[Variable], Formula]


@dataclass(frozen=True)
class Notation:
    """|x|ₖ is size k of x. A plain x is its first size, or in Recipes A and B its value."""

    recipe: str
    plain: bool
    """Whether functions use no size but the first, so that it needs no index."""

    def naming(self, argument: Callable[[int], Formula]) -> Naming:
        def name(x: Variable) -> Formula:
            term = argument(x.argument)
            if x.component == COST:
                return call(Letter("cost"), [term]) if self.recipe == "c" else term
            if self.plain and x.component == 1:
                return term
            return row("|", term, Subscript("|", number(x.component)))

        return name


def function_formula(p: Function, name: Naming) -> Row:
    def leading_first(m: Monomial) -> tuple[bool, int, int, Monomial]:
        costs = any(isinstance(a, Variable) and a.component == COST for a in m)
        return not costs, -sum(isinstance(a, Exponential) for a in m), -len(m), m

    summands = []
    for m in sorted(p.terms, key=leading_first):
        k, alone = p.terms[m], len(p.terms) == 1 and len(m) == 1 and p.terms[m] == 1
        factors = [_power(_atom(a, name, alone), e) for a, e in Counter(m).items()]
        summands.append(joined("·", [number(k)] * (k != 1 or not m) + factors))
    return joined(" + ", summands or [number(0)])


def _power(base: Formula, exponent: int) -> Formula:
    return base if exponent == 1 else Power(base, number(exponent))


def _atom(atom: Atom, name: Naming, alone: bool) -> Formula:
    if isinstance(atom, Variable):
        return name(atom)
    inner = [function_formula(q, name) for q in operands(atom)]
    if isinstance(atom, Piece) and atom.tag != MONUS:
        return call(Letter("min" if atom.tag == MIN else "max"), inner)
    if isinstance(atom, Exponential):
        difference = row(Power(number(atom.base), inner[0]), " - ", number(1))
    else:
        left, right = (
            row("(", formula, ")") if len(q.terms) > 1 or _is_difference(q) else formula
            for q, formula in zip(operands(atom), inner, strict=True)
        )
        difference = row(left, " ∸ ", right)
    return difference if alone else row("(", difference, ")")


def _is_difference(p: Function) -> bool:
    return any(
        len(m) == 1 and k == 1 and (isinstance(m[0], Exponential) or m[0].tag == MONUS)
        for m, k in p.terms.items()
    )


def bound_formula(summands: Sequence[tuple[Fraction, int, Base]]) -> Row:
    """Σ k·nᵉ·βⁿ."""
    parts: list[Formula] = []
    for k, e, beta in summands:
        factors = [growth_formula(exponential(beta, e))] * bool(e or beta.radicand != 1)
        coefficient = [number(abs(k))] * (abs(k) != 1 or not factors)
        parts += [" - " if k < 0 else " + ", joined("·", [*coefficient, *factors])]
    return row(*parts[1:]) if parts else row(number(0))
