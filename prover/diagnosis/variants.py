"""Bounds for a system with a remedy applied. They come from the kernel like any other."""

import time
from collections.abc import Callable, Sequence

from prover.kernel.growth import Growth
from prover.kernel.verdict import Verdict
from prover.rewriting.system import System

Prove = Callable[[System, float], Verdict]
"""Seeks upper bounds for so many seconds."""

LEAST_SECONDS, MOST_SECONDS = 0.3, 3.0


class Variants:
    def __init__(self, verdict: Verdict, prove: Prove | None, deadline: float) -> None:
        self.verdict, self.prove, self.deadline = verdict, prove, deadline

    def better(self, system: System, functions: Sequence[str], share: float) -> dict[str, Growth]:
        """Those of the functions that have a better bound in the variant, with its class. It gets
        a share of the time that is left. For cdc they all have the class of the whole."""
        seconds = min((self.deadline - time.monotonic() - LEAST_SECONDS / 2) * share, MOST_SECONDS)
        if self.prove is None or seconds < LEAST_SECONDS or not functions:
            return {}
        if self.verdict.goal == "runtime":
            system = system.asking(functions=functions)
        found = self.prove(system, seconds)
        uppers = {f: found.functions.get(f, found).upper for f in functions}
        return {f: b.growth for f, b in uppers.items() if b and self._improves(f, b.growth)}

    def _improves(self, f: str, growth: Growth) -> bool:
        own = self.verdict.functions.get(f, self.verdict)
        known = own.upper or own.lower
        return growth.kind == "polynomial" or (known is not None and growth < known.growth)
