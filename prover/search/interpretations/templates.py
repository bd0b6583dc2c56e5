"""Templates: sums of basic functions with unknown coefficients, to be minimised from the top."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from math import log, prod
from typing import TypeVar

from prover.kernel.algebra.functions import (
    MAX,
    MIN,
    MONUS,
    ONE,
    VARIABLE,
    Atom,
    Exponential,
    Function,
    Piece,
    Rational,
    TooLarge,
    Variable,
    of,
    operands,
    power,
    product,
    total,
)
from prover.search.interpretations.inequalities import Infeasible, Query

T = TypeVar("T")
MAX_SUMMANDS = 220
BASES = (2, 3, 4, 5, 6, 8, 9, 12, 16, 32)
MAX_DENOMINATOR = 12
POINTS = [(i, j) for i in range(5) for j in range(5)]


@dataclass(frozen=True)
class Shape:
    """Polynomials of this degree, times baseˣ − 1 if the base is above 1."""

    degree: int
    base: Rational = 1
    exponent: str = "size"
    """One size, or also their "sum", a "product" of two, or an "exponential"."""


def climb(growth: str, degrees: Sequence[int], attempt: Callable[[Shape], T]) -> T:
    """The result for the least shape on which the attempt does not raise Infeasible."""

    def first(shapes: Sequence[Shape]) -> tuple[Shape, T] | None:
        """Of shapes with rising degrees. Past one that is too large, the others are too."""
        too_large = set()
        for shape in shapes:
            if (shape.base, shape.exponent) not in too_large:
                try:
                    return shape, attempt(shape)
                except TooLarge:
                    too_large.add((shape.base, shape.exponent))
                except Infeasible:
                    pass
        return None

    def with_base(base: Rational) -> list[Shape]:
        return [Shape(0, base), Shape(1, base)]

    found = first([Shape(degree) for degree in degrees])
    if not found and growth != "polynomial":
        found = first(with_base(2))
        for exponent in ("size", "sum"):
            if not found and first([Shape(1, BASES[-1], exponent)]):
                found = first(
                    [Shape(d, b, exponent) for b in BASES for d in range(3 if b == 2 else 2)]
                )
        if found and growth == "rational" and found[0].exponent == "size":
            # Between two neighbours in the Stern-Brocot tree, the mediant is the simplest number.
            low, high = Fraction(found[0].base - 1), Fraction(found[0].base)
            while (d := low.denominator + high.denominator) <= MAX_DENOMINATOR:
                middle = Fraction(low.numerator + high.numerator, d)
                if better := first(with_base(middle)):
                    found, high = better, middle
                else:
                    low = middle
    if not found and growth == "beyond":
        found = first([Shape(1, b, kind) for kind in ("product", "exponential") for b in (4, 64)])
    if not found:
        raise Infeasible
    return found[1]


@dataclass(frozen=True)
class Templates:
    query: Query
    flags: Collection[int]
    _samples: dict[tuple[Atom, float], list[float]] = field(default_factory=dict)

    def basis(self, atoms: Sequence[Function], shape: Shape, mixed: bool = True) -> list[Function]:
        """Products of atoms. Bounded ones have degree 0, and multiply others only if `mixed`."""
        bounded = [p for p in atoms if not self._degree(p)]
        growing = [p for p in atoms if self._degree(p)]
        plain = [p for p in growing if p.is_linear]
        pairs = [p * q for p, q in combinations(bounded, 2)] if len(bounded) <= 6 else []

        def monomials(factors: Sequence[Function], degree: int) -> list[Function]:
            choices = (combinations_with_replacement(factors, d) for d in range(degree + 1))
            return [product(choice) for of_degree in choices for choice in of_degree]

        if shape.base != 1:
            lower = monomials(plain, 2) + bounded
            factors = monomials(plain, shape.degree)
            options = [lower + [e * p for e in _exponentials(plain, shape) for p in factors]]
        elif len(growing) ** shape.degree > 50 * MAX_SUMMANDS:
            options = []
        else:
            full, simple = monomials(growing, shape.degree), monomials(plain, shape.degree)
            below = monomials(plain, shape.degree - 1)
            one_piece = simple + [p * q for p in growing if p not in plain for q in below]
            options = [
                full + pairs + [b * p for b in bounded for p in full],
                one_piece + [b * p for b in bounded for p in simple],
                one_piece + bounded + [b * p for b in bounded for p in below],
                simple + bounded,
            ]
            if not mixed:
                options = [full + pairs + bounded, one_piece + bounded, simple + bounded]
        for option in options:
            if len(distinct := list(dict.fromkeys(option))) <= MAX_SUMMANDS:
                return distinct
        raise Infeasible

    def combination(
        self,
        basis: Sequence[Function],
        priority: int = 0,
        *,
        price: Rational = 1,
        domain: Sequence[int] | None = None,
    ) -> Function:
        """Lesser priorities only break ties. Within one, faster growth is avoided first."""
        summands = []
        for p in basis:
            unknown, degree = self.query.unknown(domain), self._degree(p)
            pieces = sum(isinstance(atom, Piece) for atom in p.atoms())
            if pieces:
                self.query.of_pieces += unknown.atoms()
            if rate := _rate(p):
                self.query.minimise(
                    unknown, (priority, rate, _degree_beside_exponent(p), degree), price
                )
            else:
                if degree:
                    self.query.minimise(
                        unknown, (priority, 0, degree), price * self._mean(p, 1e6, degree)
                    )
                weight = self._mean(p, 1, 0) + Fraction(pieces, 50)
                self.query.minimise(unknown, (priority, 0, 0), price * weight)
            summands.append(unknown * p)
        return total(summands)

    def _degree(self, p: Function) -> int:
        def of_atom(atom: Atom) -> int:
            if isinstance(atom, Piece):
                left, right = map(self._degree, atom.sides)
                return {MONUS: left, MIN: min(left, right), MAX: max(left, right)}[atom.tag]
            return isinstance(atom, Variable) and atom.component not in self.flags

        return max((sum(map(of_atom, m)) for m in p.terms), default=0)

    def _mean(self, p: Function, scale: float, degree: int) -> Fraction:
        """The mean of p/scale^degree on a few points, where sizes are a few times the scale."""
        if all(atom.tag == VARIABLE for m in p.terms for atom in m):
            flags = sum(x.component in self.flags for x in p.variables())
            return Fraction(2 ** self._degree(p) * 2**flags, 5**flags)
        mean = sum(self._sampled(p, scale)) / len(POINTS) / scale**degree
        return Fraction(max(1, round(100 * mean)), 100)

    def _sampled(self, p: Function, scale: float) -> list[float]:
        values = [0.0 for _ in POINTS]
        for m, k in p.terms.items():
            columns = [[float(k)] * len(POINTS), *(self._atom_sampled(atom, scale) for atom in m)]
            values = [v + prod(row) for v, *row in zip(values, *columns, strict=True)]
        return values

    def _atom_sampled(self, atom: Atom, scale: float) -> list[float]:
        if (atom, scale) not in self._samples:
            if isinstance(atom, Variable):
                digits = [(i + j * (atom.argument + 2 * atom.component)) % 5 for i, j in POINTS]
                values = [d % 2 if atom.component in self.flags else d * scale for d in digits]
            else:
                pairs = zip(*(self._sampled(q, scale) for q in operands(atom)), strict=True)
                values = [
                    {MONUS: max(0, x - y), MIN: min(x, y), MAX: max(x, y)}[atom.tag]
                    for x, y in pairs
                ]
            self._samples[atom, scale] = values
        return self._samples[atom, scale]


def _exponentials(plain: Sequence[Function], shape: Shape) -> Iterator[Function]:
    linear = [*plain, *[total(plain)] * (shape.exponent != "size" and 1 < len(plain) <= 4)]
    yield from (power(shape.base, x) - ONE for x in linear)
    if shape.exponent == "product":
        yield from (power(shape.base, x * x) - ONE for x in linear)
        yield from (power(shape.base, x * y) - ONE for x, y in combinations(plain, 2))
    if shape.exponent == "exponential":
        yield from (power(shape.base, power(b, x) - ONE) - ONE for b in (2, 4) for x in plain)


def _degree_beside_exponent(p: Function) -> int:
    """A power of another argument's size vanishes when the bound is read off; these do not."""
    m = max(p.terms, key=len)
    exponents = [x for a in m if isinstance(a, Exponential) for x in of(a).variables()]
    return sum(
        isinstance(a, Variable) and any(a.argument == x.argument for x in exponents) for a in m
    )


def _rate(p: Function) -> float:
    """Orders the exponentials; 0 for a polynomial."""
    return max(
        sum(
            log(atom.base) * 1000 ** (len(atom.exponent) + 2 * atom.depth)
            for atom in m
            if isinstance(atom, Exponential)
        )
        for m in p.terms
    )
