"""Which proofs are worth reporting."""

from collections.abc import Iterator

from prover.kernel.fields import Json
from prover.kernel.growth import INFINITE, Growth
from prover.kernel.lower import check_lower
from prover.kernel.lower.limits import TooLarge
from prover.rewriting.classify import is_cctrs
from prover.search.task import Found, Task


class Progress:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.best: Growth | None = None
        self.ceiling = INFINITE

    def is_over(self) -> bool:
        """Whether no better bound can be had. Raises OutOfTime."""
        self.task.seconds_left()
        known = self.task.known()
        self.ceiling = known.upper or INFINITE
        if known.lower is not None and self.improves(known.lower):
            self.best = known.lower
        system = self.task.system
        plain = system.strategy == "full" and all(rule.cost == 1 for rule in system.rules)
        return not (plain and is_cctrs(system)) or not self.improves(self.ceiling)

    def improves(self, growth: Growth) -> bool:
        return self.best is None or self.best < growth

    def gains(self, growth: Growth) -> bool:
        """Whether it improves by more than the rounding of a base, or meets the upper bound."""
        if self.best is None or self.best.kind != "exponential" or growth == self.ceiling:
            return self.improves(growth)
        rounding = 1 < float(growth.base) / float(self.best.base) < 1.002
        return self.improves(growth) and not rounding

    def offer(self, proof: Json) -> Iterator[Found]:
        """The proof, if it is better than the best and within the kernel's limits."""
        try:
            growth = check_lower(self.task.system, self.task.goal, proof).growth
        except TooLarge:
            return
        if self.improves(growth):
            self.best = growth
            yield Found(proof)
