"""Explicit bounds in one variable m: sums of terms k·mᵉ and k·mᵉ·(βᵐ − 1), with k > 0."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, factorial, lcm

from prover.kernel.algebra.functions import (
    ONE,
    Atom,
    Exponential,
    Function,
    Rational,
    TooLarge,
    Variable,
    limited,
    operands,
    power,
    product,
    raised,
    total,
)
from prover.kernel.growth import Base, Growth, exponential, finite

UNIT = Base(Fraction(1))


@dataclass(frozen=True)
class Envelope:
    terms: Mapping[tuple[Base, int], Rational]
    """k by (β, e), with β = 1 for a term without an exponential."""

    @property
    def growth(self) -> Growth:
        return exponential(*max(self.terms, default=(UNIT, 0)))

    @property
    def constant(self) -> Rational | None:
        """Its value, if it does not depend on m."""
        return self.terms.get((UNIT, 0), 0) if self.terms.keys() <= {(UNIT, 0)} else None

    @property
    def height(self) -> int:
        return int(self.growth.kind == "exponential")

    def at(self, m: Function) -> Function:
        return total(
            product([*[m] * e, ONE if beta == UNIT else _power(beta, m) - ONE]).scaled(k)
            for (beta, e), k in self.terms.items()
        )


TOWER = 1000


@dataclass(frozen=True)
class Vast:
    """At most `height` exponentials on top of a polynomial, or a tower of them."""

    height: int
    order: Growth | None = None
    """Its class, if that is known and only the numbers are too large to write down."""

    @property
    def growth(self) -> Growth:
        if self.order is not None:
            return self.order
        if self.height >= TOWER:
            return finite("a tower of exponentials of height O(n)")
        return finite("2^" * self.height + "poly(n)")


Estimate = Envelope | Vast


def _power(beta: Base, m: Function) -> Function:
    return power(beta.radicand, m.scaled(Fraction(1, beta.root)))


def height(p: Function, heights: Mapping[Variable, int]) -> int:
    """How many exponentials p has above a polynomial, given that of its variables."""

    def of_atom(atom: Atom) -> int:
        if isinstance(atom, Variable):
            return heights[atom]
        return 1 + max(height(q, heights) for q in operands(atom))

    return max((of_atom(atom) for m in p.terms for atom in m), default=0)


def greatest(estimates: Iterable[Estimate]) -> Estimate:
    estimates = list(estimates)
    terms: dict[tuple[Base, int], Rational] = {}
    for estimate in estimates:
        if isinstance(estimate, Vast):
            top = max(other.growth for other in estimates)
            most = max(other.height for other in estimates)
            return Vast(most, None if top.kind == "finite" else top)
        terms |= {shape: max(k, terms.get(shape, 0)) for shape, k in estimate.terms.items()}
    return Envelope(terms)


def collapse(p: Function) -> Estimate:
    """Bound p(m₁, …, mₙ), which has no pieces, for m₁ + … + mₙ ≤ m.

    The variables share m, so a product of exponentials grows as its greatest base does, and that
    base absorbs the powers of a variable with a smaller one.
    """
    terms: dict[tuple[Base, int], Rational] = {}
    for monomial, k in p.terms.items():
        shapes: dict[Atom, tuple[Base, int]] = {}
        for atom in monomial:
            if not isinstance(atom, Exponential):
                beta, e = shapes.get(atom, (UNIT, 0))
                shapes[atom] = beta, e + 1
            elif not atom.exponent:
                k *= ceil(atom.base) - 1
            elif len(atom.exponent) == 1 and isinstance(x := atom.exponent[0], Variable):
                beta, e = shapes.get(x, (UNIT, 0))
                shapes[x] = _times(beta, _base(atom.base, atom.root)), e
            else:
                return Vast(height(p, dict.fromkeys(p.variables(), 0)))
        top, degree = max((beta for beta, _ in shapes.values()), default=UNIT), 0
        for beta, e in shapes.values():
            if beta == top:
                degree += e
            elif e:
                k *= _series(e, beta, top)
        terms[top, degree] = limited(terms.get((top, degree), 0) + k)
    return Envelope(terms)


def accumulated(factor: Rational, d: Envelope, m: Function) -> Function:
    """A bound on Σ Mʲ·d(m − j) over j = 0, …, m, for the factor M ≥ 1."""
    summands, own = [], _base(factor, 1)
    for (beta, e), k in d.terms.items():
        if beta == own:
            bound = product([*[m] * e, m + ONE, _power(beta, m)])
        elif beta > own:
            bound = product([*[m] * e, _power(beta, m)]).scaled(_series(0, own, beta))
        else:
            bound = _power(own, m).scaled(_series(e, beta, own))
        summands.append(bound.scaled(k))
    return total(summands)


def _base(radicand: Rational, root: int) -> Base:
    if root > 200 or max(radicand.numerator, radicand.denominator).bit_length() > 1000:
        raise TooLarge("the base of an exponential is too large")
    return Base(Fraction(radicand), root)


def _times(a: Base, b: Base) -> Base:
    root = lcm(a.root, b.root)
    return _base(raised(a.radicand, root // a.root) * raised(b.radicand, root // b.root), root)


def _series(e: int, small: Base, large: Base) -> Rational:
    """Σ mᵉ·ρᵐ ≤ e!/(1 − ρ)ᵉ⁺¹, for a ρ = 1 − 1/q that is at least small/large."""
    for q in (*range(2, 16), *(2**i for i in range(4, 40))):
        rho = 1 - Fraction(1, q)
        if small.radicand**large.root <= (rho**large.root * large.radicand) ** small.root:
            return factorial(e) * raised(q, e + 1)
    raise TooLarge("two bases are too close to each other")
