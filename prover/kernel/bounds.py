"""Upper bounds that the kernel has derived, whatever the kind of their proof."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import comb, floor, inf

from prover.kernel.algebra.estimates import UNIT, Envelope, Estimate, collapse, greatest
from prover.kernel.algebra.functions import constant, limited, variable
from prover.kernel.growth import Base, Growth, floor_root, logarithmic

Summand = tuple[Fraction, int, Base]
"""(k, e, β) stands for k·nᵉ·βⁿ."""

SIZES = (1000, 100, 10, 3, 1)
"""Two explicit bounds of one class are compared at the first of these sizes where they differ."""


@dataclass(frozen=True)
class Bound:
    """estimate + per_level·log₂ n, on the cost of the start terms of size at most n."""

    estimate: Estimate
    """In m = n − 1."""
    per_level: Envelope = field(default=Envelope({}), kw_only=True)
    """A polynomial in m."""

    @cached_property
    def growth(self) -> Growth:
        if not self.per_level.terms:
            return self.estimate.growth
        return max(self.estimate.growth, logarithmic(self.per_level.growth.degree))

    @cached_property
    def summands(self) -> list[Summand] | None:
        """The estimate in n, leading term first."""
        return in_n(self.estimate) if isinstance(self.estimate, Envelope) else None

    @property
    def expression(self) -> str | None:
        """The bound for every n ≥ 1, as sympy reads it."""
        if self.summands is None:
            return None
        plain = _written(self.summands)
        if not self.per_level.terms:
            return plain
        return f"({_written(in_n(self.per_level))})*log(n, 2) + {plain}"

    def at(self, n: int) -> int | None:
        """The explicit bound at n ≥ 1, rounded down. A logarithm is first rounded up."""
        if self.summands is None or any(
            n * b.radicand > 10**5 for *_, b in self.summands if b != UNIT
        ):
            return None
        levels = (n - 1).bit_length()
        return floor(_value(self.summands, n) + levels * _value(in_n(self.per_level), n))

    def stretched(self, scale: int, shift: int) -> "Bound":
        """At scale·n + shift, whose logarithm is at most log₂ n + ⌈log₂(scale + shift)⌉."""
        shift = max(shift, 0)
        if (scale, shift) == (1, 0) or not isinstance(self.estimate, Envelope):
            return self
        m = variable(0, 0).scaled(scale) + constant(scale + shift - 1)
        levels = self.per_level.at(m)
        per_level = collapse(levels)
        assert isinstance(per_level, Envelope)
        more = levels.scaled((scale + shift - 1).bit_length())
        return Bound(collapse(self.estimate.at(m) + more), per_level=per_level)

    @cached_property
    def rank(self) -> tuple[Growth, tuple[float, ...]]:
        """The lower, the better."""
        return self.growth, tuple(inf if (k := self.at(n)) is None else k for n in SIZES)


def envelope(bounds: Iterable[Bound]) -> Bound:
    """A bound that is at least each of these."""
    bounds = list(bounds)
    per_level = greatest(bound.per_level for bound in bounds)
    assert isinstance(per_level, Envelope)
    return Bound(greatest(bound.estimate for bound in bounds), per_level=per_level)


@dataclass(frozen=True)
class UpperProof(Bound):
    """A proof that the kernel has accepted. Each kind of proof has a subclass.

    As a bound, it is for all the symbols that it covers.
    """

    costs: Mapping[str, Bound] = field(kw_only=True)
    """For crc, on the basic terms with this root. For cdc, on the terms that have only covered
    defined symbols."""

    @property
    def recipe(self) -> str | None:
        """The paper's recipe, if the proof follows one."""
        return None


@dataclass(frozen=True)
class UpperBound(Bound):
    """A bound, and the proofs that it rests on."""

    proofs: tuple[UpperProof, ...] = field(kw_only=True)

    @property
    def recipe(self) -> str | None:
        recipes = {proof.recipe for proof in self.proofs}
        return recipes.pop() if len(recipes) == 1 else None


def resting_on(bound: Bound, proofs: Iterable[UpperProof]) -> UpperBound:
    return UpperBound(bound.estimate, per_level=bound.per_level, proofs=tuple(proofs))


def in_n(envelope: Envelope) -> list[Summand]:
    """Multiply out k·(n − 1)ᵉ·(βⁿ⁻¹ − 1). An irrational βⁿ⁻¹ is bounded by βⁿ."""
    terms: dict[tuple[Base, int], Fraction] = {}
    for (beta, e), k in envelope.terms.items():
        parts = [(beta, k / (beta.radicand if beta.root == 1 else Fraction(1)))]
        for base, factor in parts + [(UNIT, Fraction(-k))] * (beta != UNIT):
            for i in range(e + 1):
                summand = factor * comb(e, i) * (-1) ** (e - i)
                terms[base, i] = Fraction(limited(terms.get((base, i), 0) + summand))
    return [(k, e, beta) for (beta, e), k in sorted(terms.items(), reverse=True) if k]


def _written(summands: list[Summand]) -> str:
    parts = []
    for k, e, beta in summands:
        factors = ["n" if e == 1 else f"n**{e}"] * (e > 0)
        if beta != UNIT:
            base = str(beta.radicand) if beta.radicand.denominator == 1 else f"({beta.radicand})"
            factors.append(f"{base}**n" if beta.root == 1 else f"{base}**(n/{beta.root})")
        factors[:0] = [str(abs(k))] * (abs(k) != 1 or not factors)
        parts.append(("- " if k < 0 else "+ ") + "*".join(factors))
    return " ".join(parts).removeprefix("+ ") or "0"


def _value(summands: list[Summand], n: int) -> Fraction:
    """Exact, or a little more if a base is irrational."""
    value, scale = Fraction(0), 2**64
    for k, e, beta in summands:
        exact = beta.radicand**n
        if beta.root > 1:
            low = floor_root(floor(exact * scale**beta.root), beta.root)
            exact = Fraction(low + (k > 0), scale)
        value += k * n**e * exact
    return value
