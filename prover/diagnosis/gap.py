"""Where the bounds differ, the exact costs of small inputs hint at which one is nearer."""

from math import inf

from prover.evaluation.heights import Limits, complexity
from prover.kernel.growth import polynomial
from prover.kernel.verdict import Bounds, Verdict
from prover.render.document import math
from prover.report.formulas import term_formula
from prover.report.source import named
from prover.result import Remark

LARGEST = 24
WORK = 60_000
"""About a third of a second. Unlike time, it gives the same figures on every machine."""
SHOWN = 5


def has_gap(bounds: Bounds) -> bool:
    constant = bounds.upper is not None and bounds.upper.growth == polynomial(0)
    return not (bounds.tight or bounds.diverges or constant)


def measured(verdict: Verdict, culprit: str | None, seconds: float) -> Remark | None:
    """For the culprit if it was asked about, else for the last function with the whole's bound."""
    system, f = verdict.system, None
    if verdict.functions:
        whole = verdict.upper and verdict.upper.growth
        worst = [g for g, b in verdict.functions.items() if (b.upper and b.upper.growth) == whole]
        exact = list(filter(system.is_exact, worst))
        if not exact:
            return None
        f = culprit if culprit in exact else exact[-1]
        system = system.asking(functions=[f])
    table = complexity(system, verdict.goal, LARGEST, Limits(seconds, work=WORK)).worst
    rows = {worst.term: worst.value for worst in table if worst.term and worst.value}
    shown = [(t.size, cost) for t, cost in rows.items() if t and cost < inf][-SHOWN:]
    if len(shown) < 3:
        return None
    term = next(t for t in rows if t and t.size == shown[-1][0])
    sizes, costs = (", ".join(f"{k:.0f}" for k in column) for column in zip(*shown, strict=True))
    inputs = ("calls of ", *named(system, f)) if f else ("terms",)
    line = ("Measured, not proved: the costliest ", *inputs, f" of size {sizes} cost {costs}.")
    return Remark("gap", f, (), (*line, " The last is ", math(term_formula(term)), "."))
