"""An upper bound that the kernel has derived."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, comb, floor

from prover.kernel.growth import Base, Growth, floor_root
from prover.kernel.upper.envelope import UNIT, Envelope, Estimate
from prover.kernel.upper.functions import (
    COST,
    Atom,
    Exponential,
    Function,
    TooLarge,
    constant,
    limited,
)
from prover.kernel.upper.interpretation import Value
from prover.kernel.upper.proof import Proof
from prover.rewriting.terms import Term, fold


@dataclass(frozen=True)
class UpperBound:
    proof: Proof
    estimate: Estimate
    """In m = n − 1."""
    values: dict[int, Estimate]
    """For each component, on the constructor terms (crc) or all terms (cdc) of size m + 1."""

    @property
    def recipe(self) -> str:
        return self.proof.recipe

    @property
    def growth(self) -> Growth:
        return self.estimate.growth

    @cached_property
    def summands(self) -> list[tuple[Fraction, int, Base]] | None:
        """The bound as Σ k·nᵉ·βⁿ, leading term first."""
        return in_n(self.estimate) if isinstance(self.estimate, Envelope) else None

    @property
    def expression(self) -> str | None:
        """At least crc(n) or cdc(n) for every n ≥ 1, as sympy reads it."""
        if self.summands is None:
            return None
        parts = []
        for k, e, beta in self.summands:
            factors = ["n" if e == 1 else f"n**{e}"] * (e > 0)
            if beta != UNIT:
                base = (
                    str(beta.radicand) if beta.radicand.denominator == 1 else f"({beta.radicand})"
                )
                factors.append(f"{base}**n" if beta.root == 1 else f"{base}**(n/{beta.root})")
            factors[:0] = [str(abs(k))] * (abs(k) != 1 or not factors)
            parts.append(("- " if k < 0 else "+ ") + "*".join(factors))
        return " ".join(parts).removeprefix("+ ") or "0"

    def at(self, n: int) -> int | None:
        """The explicit bound at n ≥ 1, rounded down."""
        if self.summands is None or any(
            n * b.radicand > 10**5 for *_, b in self.summands if b != UNIT
        ):
            return None
        value, scale = Fraction(0), 2**64
        for k, e, beta in self.summands:
            exact = beta.radicand**n
            if beta.root > 1:
                low = floor_root(floor(exact * scale**beta.root), beta.root)
                exact = Fraction(low + (k > 0), scale)
            value += k * n**e * exact
        return floor(value)

    def value(self, term: Term) -> int | None:
        """The cost that the interpretation gives a start term, or None if it is astronomical."""

        def call(f: str, arguments: list[Value]) -> Value:
            components = self.proof.interpretation.evaluate(f, arguments).items()
            return Value({k: constant(_rounded(p)) for k, p in components})

        try:
            return int(fold(term, lambda _: Value({}), call)[COST].constant)
        except TooLarge:
            return None


def _rounded(p: Function) -> int:
    """⌊p⌋ for a function without variables, or a little more if it has roots."""

    def above(atom: Atom) -> Function:
        if not isinstance(atom, Exponential) or atom.exponent:
            raise TooLarge("a value is irrational")
        return constant(floor_root(ceil(atom.base), atom.root))

    return floor(p.replace(above).constant)


def in_n(envelope: Envelope) -> list[tuple[Fraction, int, Base]]:
    """Multiply out k·(n − 1)ᵉ·(βⁿ⁻¹ − 1). An irrational βⁿ⁻¹ is bounded by βⁿ."""
    terms: dict[tuple[Base, int], Fraction] = {}
    for (beta, e), k in envelope.terms.items():
        parts = [(beta, k / (beta.radicand if beta.root == 1 else Fraction(1)))]
        for base, factor in parts + [(UNIT, Fraction(-k))] * (beta != UNIT):
            for i in range(e + 1):
                summand = factor * comb(e, i) * (-1) ** (e - i)
                terms[base, i] = Fraction(limited(terms.get((base, i), 0) + summand))
    return [(k, e, beta) for (beta, e), k in sorted(terms.items(), reverse=True) if k]
