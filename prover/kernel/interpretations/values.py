"""How large an interpretation makes the start terms of size m + 1."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from prover.kernel.algebra.compare import holds
from prover.kernel.algebra.estimates import (
    Estimate,
    collapse,
)
from prover.kernel.algebra.functions import (
    COST,
    ONE,
    ZERO,
    Function,
    Rational,
    constant,
    degree,
    majorant,
    power,
    product,
    total,
    variable,
)
from prover.kernel.algebra.reading_off import M, value_bounds
from prover.kernel.errors import Rejected
from prover.kernel.interpretations.admissible import check_monotone
from prover.kernel.interpretations.interpretation import Interpretation, Value, apply


def term_bounds(interpretation: Interpretation, symbols: Collection[str]) -> dict[int, Estimate]:
    """For each component, a bound on the terms made of these symbols."""
    algebra, components = [], range(interpretation.dimension + 1)
    for f in symbols:
        own = {k: majorant(p, degree) for k, p in interpretation.symbols[f].components.items()}
        if f in interpretation.system.defined and len(own) < len(components):
            raise Rejected("unbounded size", f"start terms nest {f}, so it needs every size")
        algebra.append((interpretation.system.signature[f], own))
    return value_bounds(algebra, components)


@dataclass(frozen=True)
class Potential:
    """A function Φ of a value, with Φ(h(x̄)) ≤ K + ΣΦ(xᵢ) or K·ΠΦ(xᵢ) for every symbol h."""

    form: Literal["sum", "product"]
    function: Function
    factor: Rational

    def surplus(self, arity: int, value: Value) -> Function:
        """The right side less the left, for a symbol whose functions are this value."""
        arguments = [apply(self.function, [Value({}, i)]) for i in range(1, arity + 1)]
        combined = (total if self.form == "sum" else product)([constant(self.factor), *arguments])
        return combined - apply(self.function, [value])


def by_potential(
    interpretation: Interpretation, symbols: Collection[str], potential: Potential
) -> Estimate:
    """Φ ≤ K·n and cost ≤ Φ, or Φ ≤ Kⁿ and cost + 1 ≤ Φ."""
    check_monotone(potential.function, [1], "the potential")
    least = variable(1, COST) + (ZERO if potential.form == "sum" else ONE)
    if not (potential.function - least).is_nonnegative:
        raise Rejected("potential", "it must be at least the cost, and as a product one more")
    if not holds(potential.surplus(0, Value({}))):
        raise Rejected("potential", "it is too large for a variable")
    for f in symbols:
        value = Value(interpretation.symbols[f].components)
        if not holds(potential.surplus(interpretation.system.signature[f], value)):
            raise Rejected("potential", f"it grows too fast at {f}")
    if potential.form == "sum":
        return collapse((M + ONE).scaled(potential.factor))
    return collapse(power(potential.factor, M + ONE) - ONE)
