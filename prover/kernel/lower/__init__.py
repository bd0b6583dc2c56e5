"""Lower bounds: labeled reductions on families of terms, and induction over them."""

from prover.kernel.lower.bound import LowerBound, check_lower

__all__ = ["LowerBound", "check_lower"]
