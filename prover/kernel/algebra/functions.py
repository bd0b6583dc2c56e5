"""The functions of an interpretation: polynomials with rational coefficients over atoms.

An atom is a variable, bˣ − 1, or one of p ∸ q, min(p, q) and max(p, q). The search adds unknown
coefficients as further atoms. Every atom is non-negative, so a function without negative
coefficients is too. Each constructor below returns a function that is equal, over the non-negative
reals, to the one that it names.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple

from prover.kernel.algebra.allowance import MAX_PRODUCT
from prover.kernel.algebra.allowance import Allowance as Allowance
from prover.kernel.algebra.allowance import TooLarge as TooLarge

Rational = int | Fraction
COST = 0
"""Component 0 of a value is its cost; components 1, 2, … are its sizes."""
LOAD = -1
"""In a contract, the work that is left in an argument."""
SAME = -2
"""In a contract, whether an argument is the key. Component SAME − k is its measure k at the key."""

MAX_BITS = 6000
MAX_DEGREE = 40
MAX_DEPTH = 12
MAX_NODES = 300
REMEMBERED = 4096
"""How many results of a pure function are kept. Work that is charged is never skipped so."""


# Atoms are tuples led by a tag, so that they sort, and sort the same in every process.
UNKNOWN, VARIABLE, EXPONENTIAL, MONUS, MIN, MAX = range(6)


class Unknown(NamedTuple):
    tag: int
    number: int


class Variable(NamedTuple):
    tag: int
    argument: int
    component: int


class Exponential(NamedTuple):
    """base^(exponent/root) − 1, with base > 1."""

    tag: int
    depth: int
    nodes: int
    base: Rational
    root: int
    exponent: tuple[Any, ...]


class Piece(NamedTuple):
    """left ∸ right, min(left, right) or max(left, right), by its tag."""

    tag: int
    depth: int
    nodes: int
    left: tuple[Any, ...]
    right: tuple[Any, ...]

    @property
    def sides(self) -> tuple["Function", "Function"]:
        return Function(dict(self.left)), Function(dict(self.right))


Atom = Unknown | Variable | Exponential | Piece
NESTED = (Exponential, Piece)
Monomial = tuple[Atom, ...]
"""Sorted, with repetitions."""


class Function:
    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Monomial, Rational]) -> None:
        self.terms: Mapping[Monomial, Rational] = {
            m: k if type(k) is int or k.denominator != 1 else k.numerator
            for m, k in terms.items()
            if k
        }

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __add__(self, other: "Function") -> "Function":
        return total((self, other))

    def __sub__(self, other: "Function") -> "Function":
        terms = dict(self.terms)
        for m, k in other.terms.items():
            terms[m] = limited(terms[m] - k) if m in terms else -k
        return Function(terms)

    def __mul__(self, other: "Function") -> "Function":
        Allowance().spend(len(self.terms) * len(other.terms))
        terms: dict[Monomial, Rational] = {}
        for m, j in self.terms.items():
            for n, k in other.terms.items():
                if len(m) + len(n) > MAX_DEGREE:
                    raise TooLarge(f"a product has a degree above {MAX_DEGREE}")
                product = tuple(sorted(m + n)) if m and n else m or n
                terms[product] = limited(terms.get(product, 0) + j * k)
        return Function(terms)

    def scaled(self, factor: Rational) -> "Function":
        return Function({m: limited(k * factor) for m, k in self.terms.items()})

    @property
    def constant(self) -> Rational:
        return self.terms.get((), 0)

    @property
    def is_constant(self) -> bool:
        return not any(self.terms)

    @property
    def is_linear(self) -> bool:
        """In variables alone."""
        return all(len(m) == 1 and m[0].tag == VARIABLE for m in self.terms if m)

    @property
    def is_nonnegative(self) -> bool:
        """By its coefficients."""
        return min(self.terms.values(), default=1) > 0

    @property
    def parts(self) -> tuple["Function", "Function"]:
        """(p, q), both without negative coefficients, such that this is p − q."""
        return (
            Function({m: k for m, k in self.terms.items() if k > 0}),
            Function({m: -k for m, k in self.terms.items() if k < 0}),
        )

    @property
    def nodes(self) -> int:
        """Its terms, and those inside its distinct atoms."""
        return len(self.terms) + sum([a.nodes for a in self._outermost() if isinstance(a, NESTED)])

    def atoms(self) -> Iterator[Atom]:
        """All atoms, inner ones before those around them, in a repeatable order."""
        for atom in sorted(self._outermost()):
            if atom.tag > VARIABLE:
                yield from _inside(atom)
            yield atom

    def _outermost(self) -> set[Atom]:
        return set().union(*self.terms)

    def variables(self) -> list[Variable]:
        found = self._outermost()
        found.update(*[_inside(atom) for atom in found if atom.tag > VARIABLE])
        return sorted([atom for atom in found if isinstance(atom, Variable)])

    def replace(self, image: Callable[[Atom], "Function | None"]) -> "Function":
        """Replace the outermost atoms by their images; None leaves an atom as it is."""
        return self._replaced({a: p for a in self._outermost() if (p := image(a)) is not None})

    def _replaced(self, images: Mapping[Atom, "Function"]) -> "Function":
        if not images:
            return self
        # The terms of a template differ in their first atom, an unknown, and share the rest.
        products: dict[Monomial, Mapping[Monomial, Rational]] = {}
        allowance, made = Allowance(MAX_PRODUCT + len(self.terms)), 0
        terms: dict[Monomial, Rational] = {}
        for m, k in self.terms.items():
            head = m[:1] if m and m[0].tag == UNKNOWN and m[0] not in images else ()
            rest = m[1:] if head else m
            if (own := products.get(rest)) is None:
                own = products[rest] = _image_of(rest, images, allowance)
            if (made := made + len(own)) > allowance.left:
                break
            for n, j in own.items():
                if head:
                    n = tuple(sorted(head + n)) if n and n[0].tag == UNKNOWN else head + n
                new = terms.get(n, 0) + k * j
                terms[n] = new if type(new) is int and new.bit_length() < 64 else limited(new)
        allowance.spend(made)
        return Function(terms)

    def substitute(
        self, value: Callable[[Any], "Function | None"], tag: int = VARIABLE
    ) -> "Function":
        """Put non-negative functions for variables (or for unknowns), at every depth."""
        images: dict[Atom, Function] = {}
        for atom in self._outermost():
            if atom.tag == tag:
                if (p := value(atom)) is not None:
                    images[atom] = p
            elif isinstance(atom, NESTED) and any(
                x.tag == tag and value(x) is not None for x in _inside(atom)
            ):
                inner = tuple([p.substitute(value, tag) for p in operands(atom)])
                images[atom] = rebuild(atom, inner)
        return self._replaced(images)


def _image_of(
    m: Monomial, images: Mapping[Atom, Function], allowance: Allowance
) -> Mapping[Monomial, Rational]:
    changed = [images[atom] for atom in m if atom in images]
    if not changed:
        return {m: 1}
    terms = product(changed, allowance).terms
    if len(changed) == len(m):
        return terms
    kept = tuple([atom for atom in m if atom not in images])
    return {tuple(sorted(kept + n)): k for n, k in terms.items()}


def limited(k: Rational) -> Rational:
    if (k if type(k) is int else abs(k.numerator) | k.denominator).bit_length() > MAX_BITS:
        raise TooLarge("a number is too large")
    return k


def constant(k: Rational) -> Function:
    return Function({(): k})


ZERO, ONE = constant(0), constant(1)


def of(*atoms: Atom) -> Function:
    """The product of atoms that are given in order."""
    return Function({atoms: 1})


def variable(argument: int, component: int) -> Function:
    return of(Variable(VARIABLE, argument, component))


def total(functions: Iterable[Function]) -> Function:
    terms: dict[Monomial, Rational] = {}
    for p in functions:
        for m, k in p.terms.items():
            terms[m] = limited(terms[m] + k) if m in terms else k
    return Function(terms)


def product(functions: Iterable[Function], allowance: Allowance | None = None) -> Function:
    result, allowance = ONE, allowance or Allowance()
    for p in functions:
        if result is not ONE:
            allowance.spend(len(result.terms) * len(p.terms))
        result = p if result is ONE else result * p
    return result


def raised(base: Rational, exponent: int) -> Rational:
    bits = max(base.numerator.bit_length(), base.denominator.bit_length()) - 1
    if bits * exponent > MAX_BITS:
        raise TooLarge("an exponent is too large")
    return Fraction(base) ** exponent if isinstance(base, Fraction) else int(base**exponent)


def power(base: Rational, exponent: Function) -> Function:
    """b^(Σ k·m) = Π (bᵏ)^m, for b ≥ 1 and an exponent without negative coefficients."""
    factors = []
    for m, k in exponent.terms.items():
        b = raised(base, k.numerator)
        if b == 1 or (not m and k.denominator == 1):
            factors.append(constant(b))
        else:
            factors.append(
                of(Exponential(EXPONENTIAL, *_extent(of(*m)), b, k.denominator, m)) + ONE
            )
    return product(factors)


@lru_cache(REMEMBERED)
def piece(tag: int, p: Function, q: Function) -> Function:
    """p ∸ q, min(p, q) or max(p, q), with what p and q have in common taken out."""
    left, right = (p - q).parts
    common = ZERO if tag == MONUS else p - left
    if not left or not right:
        return common + {MONUS: left, MIN: ZERO, MAX: left + right}[tag]
    (m, k), *others = left.terms.items()
    if tag == MONUS and k == 1 and not others and len(m) == 1 and m[0].tag == MONUS:
        minuend, subtrahend = operands(m[0])
        return piece(MONUS, minuend, subtrahend + right)
    sides = [tuple(sorted(side.terms.items())) for side in (left, right)]
    if tag != MONUS:
        sides.sort()
    return common + of(Piece(tag, *_extent(left + right), *sides))


def maximum(functions: Iterable[Function]) -> Function:
    return reduce(partial(piece, MAX), functions, ZERO)


def _extent(inside: Function) -> tuple[int, int]:
    """The depth of an atom around this function, and its nodes."""
    nested = (atom for m in inside.terms for atom in m if isinstance(atom, NESTED))
    depth, nodes = 1 + max((atom.depth for atom in nested), default=0), 1 + inside.nodes
    if depth > MAX_DEPTH or nodes > MAX_NODES:
        raise TooLarge("functions are nested too deeply")
    return depth, nodes


@lru_cache(REMEMBERED)
def _inside(atom: Atom) -> tuple[Atom, ...]:
    return tuple([inner for p in operands(atom) for inner in p.atoms()])


@lru_cache(REMEMBERED)
def operands(atom: Atom) -> tuple[Function, ...]:
    if isinstance(atom, Exponential):
        return (Function({atom.exponent: Fraction(1, atom.root)}),)
    return atom.sides if isinstance(atom, Piece) else ()


def rebuild(atom: Exponential | Piece, inner: tuple[Function, ...]) -> Function:
    if isinstance(atom, Exponential):
        return power(atom.base, *inner) - ONE
    return piece(atom.tag, *inner)


def decreasing_in(p: Function, sign: bool = False) -> Iterator[Variable]:
    """The variables under an odd number of subtrahends. In all others p is weakly monotone."""
    for m in p.terms:
        for atom in m:
            if isinstance(atom, Variable) and sign:
                yield atom
            for i, inner in enumerate(operands(atom)):
                yield from decreasing_in(inner, sign != (atom.tag == MONUS and i == 1))


def majorant(p: Function, weight: Callable[[Function], Any]) -> Function:
    """A function without pieces, hence monotone, that is at least the non-negative p.

    p ∸ q ≤ p and max(p, q) ≤ p + q; of a minimum the side of less weight is kept.
    """

    def image(atom: Atom) -> Function | None:
        if isinstance(atom, Variable | Unknown):
            return None
        inner = tuple(majorant(q, weight) for q in operands(atom))
        if isinstance(atom, Exponential):
            return rebuild(atom, inner)
        return {MONUS: inner[0], MIN: min(inner, key=weight), MAX: total(inner)}[atom.tag]

    return p.replace(image)


def degree(p: Function) -> int:
    """A rough measure of growth: the most factors in a monomial."""
    return max(map(len, p.terms), default=0)
