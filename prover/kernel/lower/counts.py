"""Counts: sums of terms c·Π pᵏ·bᵖ over natural parameters p, with rational c and b ≥ 1.

They state costs, and how often a context is iterated. Parameters are numbered; 0 is n. A count is a
function of kernel/algebra, which does all arithmetic and the sign test. That writes bᵖ by the atom
bᵖ − 1; `terms` multiplies those out, as certificates and recurrences have them.
"""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from prover.kernel.algebra import functions
from prover.kernel.algebra.compare import holds
from prover.kernel.algebra.functions import (
    ONE,
    UNKNOWN,
    VARIABLE,
    Atom,
    Exponential,
    Function,
    Unknown,
    Variable,
)
from prover.kernel.algebra.functions import Rational as Rational
from prover.kernel.errors import Rejected
from prover.kernel.lower.limits import Meter

Factor = tuple[int, int, Rational]
"""(p, k, b) stands for pᵏ·bᵖ."""
Factors = tuple[Factor, ...]
"""At most one for each parameter, in their order, and none that is 1."""


class Count:
    __slots__ = ("_terms", "function")

    def __init__(self, function: Function = functions.ZERO) -> None:
        """No monomial of the function has two exponentials of one parameter."""
        self.function = function
        self._terms: Mapping[Factors, Rational] | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Count) and self.function.terms == other.function.terms

    def __hash__(self) -> int:
        return hash(self.function)

    def __bool__(self) -> bool:
        return bool(self.function.terms)

    def __add__(self, other: "Count | Rational") -> "Count":
        return Count(self.function + as_function(other)) if other else self

    def __sub__(self, other: "Count | Rational") -> "Count":
        return Count(self.function - as_function(other)) if other else self

    def __mul__(self, other: "Count | Rational") -> "Count":
        if isinstance(other, Count):
            return merged(self.function * other.function)
        return Count(self.function.scaled(other))

    @property
    def terms(self) -> Mapping[Factors, Rational]:
        if self._terms is None:
            self._terms = multiplied_out(self.function)
        return self._terms

    @property
    def constant(self) -> Rational:
        """The value when every parameter is 0."""
        return self.function.terms.get((), 0)

    @property
    def parameters(self) -> list[int]:
        return sorted({number(atom) for m in self.function.terms for atom in m})

    @property
    def is_natural(self) -> bool:
        """Whether it is a polynomial with natural coefficients."""
        for m, c in self.function.terms.items():
            if c < 0 or c.denominator != 1 or (m and m[-1].tag != VARIABLE):
                return False
        return True

    def at(self, n: int) -> Rational:
        """The value when every parameter is n."""
        value: Rational = 0
        for factors, c in self.terms.items():
            for _, k, b in factors:
                c *= n**k * b**n
            value += c
        return value

    def substitute(self, values: Mapping[int, "Count"], meter: Meter) -> "Count":
        def image(atom: Atom) -> Function | None:
            value = values.get(number(atom))
            if value is None:
                return None
            meter.spend(2 * weight(value))
            if isinstance(atom, Exponential):
                return power(atom.base, value).function - ONE
            return value.function

        replaced = self.function.replace(image)
        meter.spend(2 * len(self.function.terms))
        if replaced is self.function:
            return self
        count = merged(replaced)
        meter.spend(weight(count))
        return count


def number(atom: Atom) -> int:
    """Of the parameter in p or bᵖ − 1."""
    variable = atom.exponent[0] if isinstance(atom, Exponential) else atom
    return variable.argument if isinstance(variable, Variable) else -1


def as_function(value: Count | Rational) -> Function:
    return value.function if isinstance(value, Count) else functions.constant(value)


def constant(c: Rational) -> Count:
    return Count(functions.constant(c))


def parameter(p: int) -> Count:
    return Count(functions.variable(p, 0))


def total(counts: Iterable[Count]) -> Count:
    return Count(functions.total(count.function for count in counts))


def times(left: Count, right: Count, meter: Meter) -> Count:
    meter.spend(2 * weight(left) * weight(right))
    return left * right


def power(base: Rational, exponent: Count) -> Count:
    """b^(c + Σ kₚ·p), for an integer c and natural kₚ."""
    c, slope = exponent.constant, exponent - exponent.constant
    if not (c.denominator == 1 and slope.is_natural and slope.function.is_linear):
        raise Rejected("exponent", "a parameter in an exponent must get a linear value")
    scale = Fraction(functions.raised(base, abs(int(c))))
    return Count(functions.power(base, slope.function).scaled(scale if c >= 0 else 1 / scale))


def from_terms(terms: Iterable[tuple[Factors, Rational]]) -> Count:
    def summand(factors: Factors, c: Rational) -> Function:
        variables = [Variable(VARIABLE, p, 0) for p, k, _ in factors for _ in range(k)]
        product = Function({tuple(variables): c})
        for p, _, b in factors:
            if b != 1:
                product *= functions.power(b, functions.variable(p, 0))
        return product

    return Count(functions.total(summand(*term) for term in terms))


def multiplied_out(function: Function) -> dict[Factors, Rational]:
    terms: dict[Factors, Rational] = {}
    for monomial, c in function.terms.items():
        parts: list[tuple[dict[int, tuple[int, Rational]], Rational]] = [({}, c)]
        for atom in monomial:
            p = number(atom)
            degree, base = (0, atom.base) if isinstance(atom, Exponential) else (1, 1)
            lesser = [] if degree else [(own, -d) for own, d in parts]
            grown = [(own, *own.get(p, (0, 1)), d) for own, d in parts]
            parts = [({**own, p: (k + degree, b * base)}, d) for own, k, b, d in grown] + lesser
            functions.Allowance().spend(len(lesser))
        for own, d in parts:
            factors = tuple([(p, *own[p]) for p in sorted(own)])
            terms[factors] = terms.get(factors, 0) + d
    return {m: c if c.denominator != 1 else c.numerator for m, c in terms.items() if c}


def merged(function: Function) -> Count:
    """With (aᵖ − 1)(bᵖ − 1) written by (ab)ᵖ − 1, so that equal counts look the same."""
    if any(len(m) > 1 and m[-2].tag != VARIABLE for m in function.terms):
        return from_terms(multiplied_out(function).items())
    return Count(function)


def bits(c: Rational) -> int:
    return max(c.numerator.bit_length(), c.denominator.bit_length())


def weight(count: Count) -> int:
    """The work of reading the count once."""
    units = 0
    for m, c in count.function.terms.items():
        units += 1 + len(m) // 2 + (c.bit_length() if isinstance(c, int) else bits(c)) // 128
    return units


def is_nonnegative(count: Count, meter: Meter, reals: Collection[int] = ()) -> bool:
    """A sufficient test for count ≥ 0. The parameters in `reals` need only be reals ≥ 0, as the
    algebra's unknowns are."""
    meter.spend(weight(count))
    if count.function.is_nonnegative:
        return True
    meter.spend(10 * weight(count))
    unknowns = {p: functions.of(Unknown(UNKNOWN, p)) for p in reals}
    return holds(count.function.substitute(lambda x: unknowns.get(x.argument)))
