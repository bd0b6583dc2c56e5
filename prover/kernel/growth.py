"""Classes of growth, totally ordered: nᵏ and nᵏ·log n, then nᵏ·bⁿ, then finite, then infinite."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import total_ordering
from typing import Literal

Kind = Literal["polynomial", "exponential", "finite", "infinite"]
KINDS: tuple[Kind, ...] = ("polynomial", "exponential", "finite", "infinite")


@total_ordering
@dataclass(frozen=True)
class Base:
    """The real number radicand^(1/root), in lowest terms, so that equal numbers are equal."""

    radicand: Fraction
    root: int = 1

    def __post_init__(self) -> None:
        radicand, root = Fraction(self.radicand), self.root
        for k in range(2, root + 1):
            while root % k == 0:
                smaller = Fraction(*(floor_root(m, k) for m in radicand.as_integer_ratio()))
                if smaller**k != radicand:
                    break
                radicand, root = smaller, root // k
        object.__setattr__(self, "radicand", radicand)
        object.__setattr__(self, "root", root)

    def __lt__(self, other: "Base") -> bool:
        return self.radicand**other.root < other.radicand**self.root

    def __float__(self) -> float:
        return float(float(self.radicand) ** (1 / self.root))

    def __str__(self) -> str:
        """As sympy reads it."""
        if self.root == 1:
            return str(self.radicand)
        whole = self.radicand.denominator == 1
        return f"{self.radicand if whole else f'({self.radicand})'}**(1/{self.root})"


def floor_root(m: int, k: int) -> int:
    """The greatest r with rᵏ ≤ m."""
    r = 0
    for bit in reversed(range(m.bit_length() // k + 1)):
        if (r | 1 << bit) ** k <= m:
            r |= 1 << bit
    return r


@total_ordering
@dataclass(frozen=True)
class Growth:
    kind: Kind
    degree: int = 0
    base: Base = Base(Fraction(1))
    text: str = field(default="", compare=False)
    """The form of a finite bound, such as "doubly exponential"."""
    finer: tuple[int, int] | None = None
    """(d, l) if the class is nᵈ·(log n)ˡ with l ≥ 1. `degree` is then d + 1, a bound of its own."""

    def __lt__(self, other: "Growth") -> bool:
        return self._rank < other._rank

    @property
    def _rank(self) -> tuple[int, Base, tuple[int, int]]:
        return KINDS.index(self.kind), self.base, self.finer or (self.degree, 0)


def polynomial(degree: int) -> Growth:
    return Growth("polynomial", degree)


def logarithmic(degree: int) -> Growth:
    """nᵈ·log n."""
    return Growth("polynomial", degree + 1, finer=(degree, 1))


def exponential(base: Base, degree: int = 0) -> Growth:
    """nᵏ·bⁿ for b ≥ 1."""
    return polynomial(degree) if base.radicand == 1 else Growth("exponential", degree, base)


def finite(text: str) -> Growth:
    return Growth("finite", text=text)


INFINITE = Growth("infinite")
