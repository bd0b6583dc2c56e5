"""The functions of a proof, and explicit bounds, as formulas."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from math import ceil

from prover.kernel.algebra.functions import (
    COST,
    MIN,
    MONUS,
    ONE,
    Atom,
    Exponential,
    Function,
    Monomial,
    Piece,
    Rational,
    Variable,
    of,
    operands,
)
from prover.kernel.bounds import Bound, in_n
from prover.kernel.growth import Base, exponential
from prover.render.document import Formula, Letter, Line, Number, Power, Row, Subscript, math, row
from prover.report.formulas import N, call, growth_formula, joined, landau, number, raised

Naming = Callable[[Variable], Formula]

MOST_DIGITS = 30


def function_formula(p: Function, name: Naming) -> Row:
    return _polynomial(p, lambda atom, alone: _atom(atom, name, alone))


def inequality(surplus: Function, name: Naming) -> Row:
    """surplus ≥ 0, without a minus."""
    return joined(" ≥ ", (function_formula(p, name) for p in surplus.parts))


def cost_formula(p: Function, name: Naming) -> Row:
    """At least p, and easier to read: fractions other than halves are rounded up, and bˣ − 1 is
    multiplied out. Atoms are not negative, so rounding a coefficient up keeps a bound."""
    rounded = Function({m: k if k.denominator == 2 else ceil(k) for m, k in p.terms.items()})
    powers = rounded.replace(lambda a: of(a) - ONE if isinstance(a, Exponential) else None)

    def write(atom: Atom, alone: bool) -> Formula:
        return _power(atom, name) if isinstance(atom, Exponential) else _atom(atom, name, alone)

    return _polynomial(powers, write)


def sum_formula(summands: Iterable[tuple[Rational, Sequence[Formula]]]) -> Row:
    """Each summand is a coefficient and its factors."""
    parts: list[Formula] = []
    for k, factors in summands:
        coefficient = [_coefficient(max(k, -k))] * (abs(k) != 1 or not factors)
        sign = (" - " if k < 0 else " + ") if parts else "-" * (k < 0)
        parts += [*[sign] * bool(sign), joined("·", [*coefficient, *factors])]
    return row(*parts or [number(0)])


def _coefficient(k: Rational) -> Number:
    digits = str(ceil(k))
    if len(digits) <= MOST_DIGITS:
        return number(k)
    return Number(f"{digits[:6]}…({len(digits)} digits)")


def _polynomial(p: Function, write: Callable[[Atom, bool], Formula]) -> Row:
    def leading_first(m: Monomial) -> tuple[bool, int, int, bool, Monomial]:
        costs = any(isinstance(a, Variable) and a.component == COST for a in m)
        return not costs, -sum(isinstance(a, Exponential) for a in m), -len(m), p.terms[m] < 0, m

    alone = [(len(m), k) for m, k in p.terms.items()] == [(1, 1)]
    return sum_formula(
        (p.terms[m], [raised(write(a, alone), e) for a, e in Counter(m).items()])
        for m in sorted(p.terms, key=leading_first)
    )


def _power(atom: Exponential, name: Naming) -> Formula:
    return Power(number(atom.base), function_formula(operands(atom)[0], name))


def _atom(atom: Atom, name: Naming, alone: bool) -> Formula:
    if isinstance(atom, Variable):
        return name(atom)
    inner = [function_formula(q, name) for q in operands(atom)]
    if isinstance(atom, Piece) and atom.tag != MONUS:
        return call(Letter("min" if atom.tag == MIN else "max"), inner)
    if isinstance(atom, Exponential):
        difference = row(_power(atom, name), " - ", number(1))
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


def bound_formula(bound: Bound) -> Row | None:
    """In n, if the bound is explicit."""
    if bound.summands is None:
        return None

    def factors(e: int, beta: Base) -> list[Formula]:
        return [growth_formula(exponential(beta, e))] * bool(e or beta.radicand != 1)

    levels = row("⌈", Subscript(Letter("log"), number(2)), " ", N, "⌉")
    summands = [(k, [*factors(e, beta), levels]) for k, e, beta in in_n(bound.per_level)]
    return sum_formula(summands + [(k, factors(e, beta)) for k, e, beta in bound.summands])


def at_most(bound: Bound) -> Line:
    formula = bound_formula(bound)
    if formula is not None:
        return (math(" ≤ ", formula),)
    if bound.growth.kind == "finite":
        return (f" is at most {bound.growth.text}",)
    return (math(" = ", landau("O", bound.growth)), ", with numbers too large to write down")
