"""Closed forms below the solutions of the recurrences that inductions give.

They are linear, with constant coefficients. One recurrence of first order is solved exactly.
For a system, or a higher order, the answer is c·bⁿ - d with a rational b just below the root.
sympy finds the root for a higher order. Its rsolve cannot do the first order, where a call also
changes the other parameters.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, prod

from prover.kernel.lower.counts import (
    Count,
    Factors,
    Rational,
    constant,
    from_terms,
    is_nonnegative,
    parameter,
    power,
)
from prover.kernel.lower.limits import Meter

N = parameter(0)
PRECISION = 1000
MOST_ROUNDS = 80


@dataclass(frozen=True)
class Call:
    """c·Tᵢ(n, values)."""

    coefficient: Rational
    unknown: int
    values: Mapping[int, Count]


@dataclass(frozen=True)
class Recurrence:
    """T(0, m) ≥ base and T(n + 1, m) ≥ rest + Σ calls, where m are the other parameters."""

    base: Count
    rest: Count
    calls: Sequence[Call]

    def called(self, count: Count, meter: Meter) -> Count:
        """The sum of the calls, if all go to this T."""
        return sum((count.substitute(c.values, meter) * c.coefficient for c in self.calls), Count())


def rank(count: Count) -> tuple[Rational, int]:
    """The base and the degree when all parameters are equal."""
    return max(map(monomial_rank, count.terms), default=(1, 0))


def monomial_rank(monomial: Factors) -> tuple[Rational, int]:
    return prod(b for _, _, b in monomial), sum(k for _, k, _ in monomial)


def solve(system: Sequence[Recurrence], meter: Meter) -> list[Count] | None:
    """For recurrences that all depend on each other. None if a growing solution stays at 0."""
    if len(system) == 1 and not system[0].calls:
        shifted = system[0].rest.substitute({0: N - 1}, meter)
        return [shifted - excess(shifted.substitute({0: Count()}, meter), system[0].base)]
    if len(system) == 1 and (exact := first_order(system[0], meter)) is not None:
        doubles = sum(call.coefficient for call in system[0].calls) > 1
        return None if doubles and not exact else [exact]
    system = [in_n_alone(recurrence, meter) for recurrence in system]
    if any(sum(call.coefficient for call in r.calls) > 1 for r in system):
        return geometric(system)
    base, rest = system[0].base, system[0].rest
    for r in system:
        base, rest = base - excess(base, r.base), rest - excess(rest, r.rest)
    common = first_order(Recurrence(base, rest, [Call(1, 0, {})]), meter)
    return None if common is None else [common] * len(system)


def plainer(solution: Count, r: Recurrence, meter: Meter) -> Count:
    """In place of an exponential with long fractions, its leading term rounded down, if valid."""
    if rank(solution)[0] == 1 or all(c.denominator < 100 for c in solution.terms.values()):
        return solution
    leading = max(solution.terms, key=monomial_rank)
    plain = from_terms([(leading, rounded(solution.terms[leading]))])
    plain += min(0, floor(r.base.at(0) - plain.at(0)))
    slacks = (
        r.base - plain.substitute({0: Count()}, meter),
        r.rest + r.called(plain, meter) - plain.substitute({0: N + 1}, meter),
    )
    return plain if all(is_nonnegative(slack, meter) for slack in slacks) else solution


def rounded(c: Rational) -> Rational:
    """A whole number, or one over a whole number, that is at most c."""
    return floor(c) if c >= 1 or c <= 0 else Fraction(1, ceil(1 / c))


def excess(count: Count, other: Count) -> Count:
    """Where the count's coefficients are above the other's, by how much."""
    return from_terms((m, c) for m, c in (count - other).terms.items() if c > 0)


def in_n_alone(r: Recurrence, meter: Meter) -> Recurrence:
    zeros = {p: Count() for p in r.base.parameters + r.rest.parameters if p}
    return Recurrence(r.base.substitute(zeros, meter), r.rest.substitute(zeros, meter), r.calls)


def first_order(r: Recurrence, meter: Meter) -> Count | None:
    """Cancel the leading term c·nᵏ·bⁿ·M(m) of what is unaccounted for, until nothing is.

    The calls turn M into a·M and lesser terms. So c·nᵏ·bⁿ·M/(b - a) cancels the term, or
    c·nᵏ⁺¹·bⁿ·M/(a(k + 1)) if a = b, and multiples of aⁿ·M set the value at 0.
    """
    solution, residue = Count(), r.rest
    pending = list(r.base.terms.items())
    for _ in range(MOST_ROUNDS + len(pending)):
        if pending:
            others, c = pending.pop()
            a = r.called(from_terms([(others, 1)]), meter).terms.get(others, 0)
            part = from_terms([(others, c)]) * exponential(a) if a >= 1 else Count()
        elif residue:
            monomial = max(residue.terms, key=lambda m: (monomial_rank(without_n(m)), m))
            others, c = without_n(monomial), Fraction(residue.terms[monomial])
            _, k, b = monomial[0] if others != monomial else (0, 0, 1)
            a = r.called(from_terms([(others, 1)]), meter).terms.get(others, 0)
            if a < 1:
                residue -= from_terms([(monomial, c)])
                continue
            part = from_terms([(monomial, c / (b - a) if a != b else c / (a * (k + 1)))])
            if a == b:
                part *= N
            part -= part.substitute({0: Count()}, meter) * exponential(a)
        else:
            return solution
        solution += part
        residue += r.called(part, meter) - part.substitute({0: N + 1}, meter)
    return None


def without_n(monomial: Factors) -> Factors:
    return tuple(factor for factor in monomial if factor[0])


def exponential(base: Rational) -> Count:
    return power(base, N) if base != 1 else constant(1)


def geometric(system: Sequence[Recurrence]) -> list[Count] | None:
    """Tᵢ = c·vᵢ·bⁿ - d, where the matrix of the calls takes the vector v to at least b·v."""

    def image(v: Sequence[Fraction]) -> list[Fraction]:
        return [Fraction(sum(c.coefficient * v[c.unknown] for c in r.calls)) for r in system]

    estimate = [1.0] * len(system)
    for _ in range(60):
        estimate = [
            x + sum(float(c.coefficient) * estimate[c.unknown] for c in r.calls)
            for x, r in zip(estimate, system, strict=True)
        ]
    candidates = []
    for digits in range(5):
        v = [Fraction(x / min(estimate)).limit_denominator(10**digits) for x in estimate]
        ratio = min(y / x for x, y in zip(v, image(v), strict=True))
        candidates.append((Fraction(floor(ratio * PRECISION), PRECISION), v))
    b, v = max(candidates, key=lambda candidate: candidate[0])
    sums = image([Fraction(1)] * len(system))
    d = min(r.rest.at(0) / (s - 1) for r, s in zip(system, sums, strict=True) if s > 1)
    c = min((r.base.at(0) + d) / x for r, x in zip(system, v, strict=True))
    if c.denominator > 10:
        c = Fraction(rounded(c))
    return [power(b, N) * (c * x) - d for x in v] if b > 1 and c > 0 else None


def higher_order(lags: Sequence[int], cost: int) -> Count:
    """Below T(n) ≥ cost + Σ T(n - lag), where T ≥ cost throughout. A single lag must be 1."""
    if len(lags) == 1:
        return (N + 1) * cost
    b = Fraction(len(lags)) if max(lags) == 1 else characteristic_root(lags)
    return exponential(b) * rounded(cost / b ** (max(lags) - 1))


def characteristic_root(lags: Sequence[int]) -> Fraction:
    """The positive root of xᵈ = Σ x^(d - lag), rounded down."""
    import sympy  # Slow to import, and most proofs never get here.

    x, order = sympy.Symbol("x"), max(lags)
    root = max(sympy.real_roots(x**order - sum(x ** (order - lag) for lag in lags)))
    return Fraction(int(sympy.floor(PRECISION * root)), PRECISION)
