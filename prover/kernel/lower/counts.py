"""Counts: sums of terms c·Π pᵏ·bᵖ over natural parameters p, with rational c and b ≥ 1.

They state costs, and how often a context is iterated. Parameters are numbered; 0 is n.
"""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from prover.kernel.errors import Rejected
from prover.kernel.lower.limits import BITS, DEGREE, Meter, TooLarge

Rational = int | Fraction
Factor = tuple[int, int, Rational]
"""(p, k, b) stands for pᵏ·bᵖ."""
Monomial = tuple[Factor, ...]
"""At most one factor for each parameter, in their order, and none that is 1."""


class Count:
    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, Rational]] = ()) -> None:
        merged: dict[Monomial, Rational] = {}
        for monomial, c in terms:
            if monomial in merged:
                c += merged.pop(monomial)
                if c.denominator.bit_length() > 2 * BITS:
                    raise TooLarge("a count has too long a number")
            if c:
                merged[monomial] = c if c.denominator != 1 else c.numerator
        self.terms: Mapping[Monomial, Rational] = merged

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Count) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Count | Rational") -> "Count":
        more = other.terms.items() if isinstance(other, Count) else [((), other)]
        return Count([*self.terms.items(), *more]) if other else self

    def __sub__(self, other: "Count | Rational") -> "Count":
        return self + other * -1

    def __mul__(self, other: "Count | Rational") -> "Count":
        if not isinstance(other, Count):
            return Count([(m, c * other) for m, c in self.terms.items()])
        pairs = other.terms.items()
        return Count([(product(m, k), c * d) for m, c in self.terms.items() for k, d in pairs])

    @property
    def constant(self) -> Rational:
        return self.terms.get((), 0)

    @property
    def parameters(self) -> list[int]:
        return sorted({p for monomial in self.terms for p, _, _ in monomial})

    @property
    def is_natural(self) -> bool:
        """Whether it is a polynomial with natural coefficients."""
        for monomial, c in self.terms.items():
            if c < 0 or c.denominator != 1:
                return False
            for _, _, b in monomial:
                if b != 1:
                    return False
        return True

    @property
    def is_linear(self) -> bool:
        return all(not m or (len(m) == 1 and m[0][1:] == (1, 1)) for m in self.terms)

    def at(self, n: int) -> Rational:
        """The value when every parameter is n."""
        value: Rational = 0
        for monomial, c in self.terms.items():
            for _, k, b in monomial:
                c *= n**k * b**n
            value += c
        return value

    def substitute(self, values: Mapping[int, "Count"], meter: Meter) -> "Count":
        terms: list[tuple[Monomial, Rational]] = []
        images: dict[Factor, Count] = {}
        for monomial, c in self.terms.items():
            meter.spend(2 + len(monomial))
            term = Count([(tuple([f for f in monomial if f[0] not in values]), c)])
            for factor in monomial:
                p, k, b = factor
                if p in values:
                    if factor not in images:
                        image = values[p] if b == 1 else power(b, values[p])
                        for _ in range(k - (b == 1)):
                            image = times(image, values[p], meter)
                        images[factor] = image
                    term = times(term, images[factor], meter)
            terms += term.terms.items()
        return Count(terms)


def total(counts: Iterable[Count]) -> Count:
    return Count([term for count in counts for term in count.terms.items()])


def times(left: Count, right: Count, meter: Meter) -> Count:
    meter.spend(2 * weight(left) * weight(right))
    return left * right


def constant(c: Rational) -> Count:
    return Count([((), c)])


def parameter(p: int) -> Count:
    return Count([(((p, 1, 1),), 1)])


def product(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    factors: dict[int, Factor] = {}
    for p, k, b in left + right:
        _, j, a = factors.get(p, (p, 0, 1))
        factors[p] = (p, j + k, a * b)
    return tuple(sorted(factors.values()))


def bits(c: Rational) -> int:
    return max(c.numerator.bit_length(), c.denominator.bit_length())


def weight(count: Count) -> int:
    """The work of reading the count once. Raises TooLarge if it is past a limit."""
    units = 0
    for monomial, c in count.terms.items():
        longest = c.bit_length() if isinstance(c, int) else bits(c)
        for _, k, b in monomial:
            if k > DEGREE:
                raise TooLarge("a count has too high a degree")
            if b != 1:
                longest = max(longest, bits(b))
        if longest > BITS:
            raise TooLarge("a count has too long a number")
        units += 1 + len(monomial) // 2 + longest // 128
    return units


def power(base: Rational, exponent: Count) -> Count:
    """b^(c + Σ kₚ·p) = bᶜ·Π (b^kₚ)ᵖ, for an integer c and natural kₚ."""
    c, slope = exponent.constant, exponent - exponent.constant
    if not (c.denominator == 1 and slope.is_natural and slope.is_linear):
        raise Rejected("exponent", "a parameter in an exponent must get a linear value")
    if any(abs(int(k)) * bits(base) > BITS for k in exponent.terms.values()):
        raise TooLarge("a power has too many digits")
    factors = sorted((m[0][0], 0, base ** int(k)) for m, k in slope.terms.items())
    return Count([(tuple(factors), Fraction(base) ** int(c))])


def is_nonnegative(count: Count, meter: Meter, reals: Collection[int] = ()) -> bool:
    """A sufficient test for count ≥ 0. The parameters in `reals` need only be reals ≥ 0.

    Each monomial in the reals must have a coefficient q ≥ 0. For a natural p, induction gives
    that from q(0) ≥ 0 and q(p + 1) - b·q(p) ≥ 0. With b the least base of p in q, the
    difference is simpler than q.
    """
    parts: dict[Monomial, list[tuple[Monomial, Rational]]] = {}
    for monomial, c in count.terms.items():
        natural = tuple(f for f in monomial if f[0] not in reals)
        parts.setdefault(tuple(f for f in monomial if f[0] in reals), []).append((natural, c))
    goals = [Count(terms) for terms in parts.values()]
    while goals:
        q = goals.pop()
        if all(c > 0 for c in q.terms.values()):
            continue
        if not q.parameters:
            return False
        p = q.parameters[0]
        least = min(next((b for r, _, b in m if r == p), 1) for m in q.terms)
        goals.append(q.substitute({p: parameter(p) + 1}, meter) - q * least)
        goals.append(q.substitute({p: Count()}, meter))
    return True
