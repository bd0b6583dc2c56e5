"""Which proofs are worth seeking and reporting.

For crc each function that was asked about has bounds of its own. `None` stands for the system.
"""

from collections.abc import Iterator

from prover.kernel.errors import Rejected
from prover.kernel.fields import Json
from prover.kernel.growth import INFINITE, Growth
from prover.kernel.lower import check_lower
from prover.kernel.lower.limits import TooLarge
from prover.search.task import Found, Known, Task

LEFT_TO_THE_KERNEL = ("sorts", "ground", "free", "progress")
"""The checks that the search does not anticipate. Failing any other is a fault."""


class Standing:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.by_function = task.goal == "runtime"
        self.asked = frozenset(filter(task.system.is_exact, task.system.start_symbols))
        self._known = Known()
        self._found: dict[str | None, Growth] = {}

    def is_over(self) -> bool:
        """Whether no better bound can be had for the whole system. Raises OutOfTime."""
        self.task.seconds_left()
        self._known = self.task.known()
        return self.task.system.is_overapproximated or not self.improves(self.ceiling())

    def best(self, f: str | None = None) -> Growth | None:
        f = f if self.by_function else None
        known = self._known.lower if f is None else self._known.lowers.get(f)
        return max((g for g in (known, self._found.get(f)) if g is not None), default=None)

    def ceiling(self, f: str | None = None) -> Growth:
        own = None if f is None else self._known.uppers.get(f)
        return own or self._known.upper or INFINITE

    def may_start(self, f: str | None) -> bool:
        return f is None or not self.by_function or f in self.asked

    def is_open(self, f: str) -> bool:
        """Whether the function's bounds are apart."""
        return self.improves(self.ceiling(f), f)

    def matters(self, f: str | None) -> bool:
        """Whether a start term with this root may raise the bound of the whole system."""
        return self.may_start(f) and self.improves(self.ceiling(f))

    def improves(self, growth: Growth, f: str | None = None) -> bool:
        best = self.best(f)
        return self.may_start(f) and (best is None or best < growth)

    def gains(self, growth: Growth, f: str | None) -> bool:
        """Whether it improves by more than the rounding of a base, or meets the upper bound."""
        best = self.best(f)
        if best is None or best.kind != "exponential" or growth == self.ceiling(f):
            return self.improves(growth, f)
        rounding = 1 < float(growth.base) / float(best.base) < 1.002
        return self.improves(growth, f) and not rounding

    def offer(self, proof: Json) -> Iterator[Found]:
        """The proof, if the kernel accepts it and it is the best for its function."""
        try:
            bound = check_lower(self.task.system, self.task.goal, proof)
        except TooLarge:
            return
        except Rejected as rejection:
            if rejection.check in LEFT_TO_THE_KERNEL:
                return
            raise
        if raised := [f for f in (bound.root, None) if self.improves(bound.growth, f)]:
            self._found.update(dict.fromkeys(raised, bound.growth))
            yield Found(proof)
