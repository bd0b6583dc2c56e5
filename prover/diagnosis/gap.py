"""Where the bounds differ, the exact costs of small inputs hint at which one is nearer."""

from collections.abc import Mapping
from math import inf
from typing import TYPE_CHECKING

from prover.evaluation.heights import Heights, Limits, complexity
from prover.kernel.growth import polynomial
from prover.kernel.verdict import Bounds, Verdict
from prover.render.document import Line, math
from prover.report.citing import named
from prover.report.formulas import term_formula
from prover.result import Remark
from prover.rewriting.system import System
from prover.rewriting.terms import Term

if TYPE_CHECKING:
    from prover.kernel.lower import LowerBound

LARGEST = 24
WORK = 60_000
"""About a third of a second. It ends the measuring first, unless the machine is busy."""
FEWEST, MOST = 3, 4
"""The figures in a row."""
MEMBERS = (2, 4, 8, 16)


def has_gap(bounds: Bounds) -> bool:
    constant = bounds.upper is not None and bounds.upper.growth == polynomial(0)
    return not (bounds.tight or bounds.diverges or constant)


def measured(verdict: Verdict, culprit: str | None, seconds: float) -> Remark | None:
    """For the culprit if it was asked about, else for the last function with the whole's bound."""
    system, f = verdict.system, None
    if verdict.functions:
        whole = verdict.upper and verdict.upper.growth
        culprits = [
            g for g, b in verdict.functions.items() if (b.upper and b.upper.growth) == whole
        ]
        exact = list(filter(system.is_exact, culprits))
        if not exact:
            return None
        f = culprit if culprit in exact else exact[-1]
        system = system.asking(functions=[f])
    limits = Limits(seconds / 2, work=WORK)
    lower = verdict.functions.get(f or "", verdict).lower
    family = _family(system, lower, limits) if lower and lower.growth > polynomial(0) else {}
    table = complexity(system, verdict.goal, LARGEST, limits).worst
    worst = {w.term: int(w.value) for w in table if w.term and 0 < w.value < inf}
    line: Line = ()
    if len(worst) >= FEWEST:
        inputs = ("calls of ", *named(system, f)) if f else ("terms",)
        line += (" the costliest ", *inputs, _figures(worst), "; the last is ")
        line += (math(term_formula([*worst][-1])), ".")
    if len(family) >= FEWEST:
        line += (" The" if line else " the", " inputs of its lower bound", _figures(family), ".")
    return Remark("gap", f, (), ("Measured, not proved:", *line)) if line else None


def _family(system: System, lower: "LowerBound", limits: Limits) -> dict[Term, int]:
    """Members of doubling size, so that the degree shows."""
    heights, costs = Heights(system, limits), {}
    for k in MEMBERS:
        term, _ = lower.instance(k)
        cost = heights.of(term).value
        if cost is None or cost == inf:
            break
        costs[term] = int(cost)
    return costs


def _figures(costs: Mapping[Term, int]) -> str:
    shown = list(costs)[-MOST:]
    sizes = ", ".join(str(t.size) for t in shown)
    return f" of size {sizes} cost {', '.join(str(costs[t]) for t in shown)}"
