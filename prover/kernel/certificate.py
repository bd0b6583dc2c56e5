"""From a certificate to a verdict. Every bound that a user sees has come through here."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from prover.kernel.envelope import unseal
from prover.kernel.errors import Rejected
from prover.kernel.fields import Json
from prover.rewriting.classify import classify
from prover.rewriting.system import Goal, System

if TYPE_CHECKING:
    from prover.kernel.lower import LowerBound
    from prover.kernel.upper import UpperBound


@dataclass(frozen=True)
class Verdict:
    """What the kernel derived about crc or cdc of a system."""

    system: System
    goal: Goal
    classification: str | None
    """"strong-cctrs" or "cctrs". None only for a run that ended before it was known."""
    upper: "UpperBound | None" = None
    lower: "LowerBound | None" = None

    @property
    def diverges(self) -> bool:
        return self.lower is not None and self.lower.growth.kind == "infinite"

    @property
    def proved(self) -> bool:
        """Whether there is an upper bound or divergence."""
        return self.upper is not None or self.diverges

    @property
    def tight(self) -> bool:
        """Whether both bounds are of one class, base included."""
        if self.upper is None or self.lower is None:
            return False
        return self.upper.growth == self.lower.growth

    @property
    def crossed(self) -> bool:
        """Whether the bounds contradict each other, as only a faulty kernel would let them."""
        if self.upper is None or self.lower is None:
            return False
        return self.upper.growth < self.lower.growth


def check_certificate(system: System, certificate: Json) -> Verdict:
    """Raises NotCCTRS, Malformed or Rejected."""
    return check_proofs(system, classify(system), certificate)


def check_proofs(system: System, classification: str, certificate: Json) -> Verdict:
    """As check_certificate, for a system that `classify` has passed."""
    goal, upper_proof, lower_proof = unseal(certificate)
    upper = lower = None
    if upper_proof is not None:
        from prover.kernel.upper import check_upper

        upper = check_upper(system, goal, upper_proof)
    if lower_proof is not None:
        from prover.kernel.lower import check_lower

        if system.is_overapproximated:
            raise Rejected(
                "full rewriting",
                "a lower bound for full rewriting with every rule counted does not hold under "
                "an evaluation strategy or with relative rules",
            )
        lower = check_lower(system, goal, lower_proof)
    return Verdict(system, goal, classification, upper, lower)
