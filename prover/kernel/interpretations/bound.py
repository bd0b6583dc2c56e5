"""An interpretation that the kernel has accepted, with the bound that it derived."""

from dataclasses import dataclass
from math import ceil, floor

from prover.kernel.algebra.estimates import Estimate
from prover.kernel.algebra.functions import (
    COST,
    Atom,
    Exponential,
    Function,
    TooLarge,
    constant,
)
from prover.kernel.bounds import UpperProof
from prover.kernel.growth import floor_root
from prover.kernel.interpretations.interpretation import Value
from prover.kernel.interpretations.proof import Proof
from prover.rewriting.terms import Term, fold


@dataclass(frozen=True)
class CheckedInterpretation(UpperProof):
    proof: Proof
    values: dict[int, Estimate]
    """For each component, on the constructor terms (crc) or all terms (cdc) of size m + 1."""

    @property
    def recipe(self) -> str:
        return self.proof.recipe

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
