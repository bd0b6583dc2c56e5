"""Why a cost is high or a bound is missing, and what to change.

A remark is advice, and no part of the verdict. Yet each bound in one has passed the kernel, and
each figure that has not is marked as measured.
"""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

from prover.diagnosis.causes import Causes, is_exponential, is_polynomial
from prover.diagnosis.gap import has_gap, measured
from prover.diagnosis.unbounded import loops
from prover.diagnosis.variants import Prove, Variants
from prover.kernel.verdict import Verdict
from prover.report.citing import owner
from prover.report.mixfix import as_written
from prover.result import Remark, Result
from prover.rewriting.system import System

__all__ = ["diagnose", "reserve"]

TO_MEASURE = 0.5
"""Seconds for the exact costs of small inputs."""
TO_PROVE = 4.0
"""Seconds for the bounds of a system with a remedy applied."""


def reserve(verdict: Verdict, timeout: float) -> float:
    """The seconds that the search should leave, if it ends with this verdict.

    Once a cost is known to be exponential, more search is worth less than a remedy.
    """
    if not is_polynomial(verdict):
        causes = Causes(verdict)
        if causes.copies or causes.merged:
            return min(TO_PROVE, timeout / (5 if is_exponential(verdict) else 10))
    return min(TO_MEASURE, timeout / 20) if has_gap(verdict) else 0.0


def diagnose(result: Result, deadline: float, prove: Prove | None = None) -> tuple[Remark, ...]:
    """Past the deadline it only reads the rules. Without `prove`, it tries no remedy."""
    if result.classification is None:
        return ()
    sought = {tried.side for tried in result.attempts}
    remarks: list[Remark] = []
    if not is_polynomial(result):
        causes = Causes(result)
        remarks += loops(result, causes.recursion)
        remarks += causes.repeated_work(Variants(result, prove, deadline))
        # A loop settles the answer, so the search may have left the other functions untried.
        if "upper" in sought and not result.diverges:
            remarks += list(causes.missing_bounds(result, remarks))
    seconds = min(deadline - time.monotonic(), 2 * TO_MEASURE)
    if has_gap(result) and not is_exponential(result) and len(sought) == 2 and seconds > 0:
        culprit = remarks[0].function if remarks else None
        remarks += filter(None, [measured(result, culprit, seconds)])
    return tuple({r.line: r for r in _as_written(result.system, remarks)}.values())


def _as_written(system: System, remarks: Iterable[Remark]) -> Iterator[Remark]:
    """In a module's own terms. Its translation may have several versions of one function."""
    for remark in remarks:
        f = remark.function and owner(system, remark.function)
        if f or not remark.function:
            yield replace(remark, function=f, line=as_written(system, remark.line))
