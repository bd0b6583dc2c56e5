"""What keeps a replay short, whatever the certificate holds."""

from collections.abc import Iterator
from contextlib import contextmanager

from prover.kernel.algebra.allowance import TooLarge as TooLarge
from prover.kernel.fields import Json
from prover.rewriting.system import System

WORK = 1_000_000
"""The most units of work for one proof. A unit is about one symbol built or compared."""
WORK_PER_VALUE = 100
UNLIMITED = 1 << 62
INDEX = 100_000
"""The greatest number of a parameter, variable, lemma or argument."""


class Meter:
    def __init__(self, units: int = WORK) -> None:
        self.left = units

    def spend(self, units: int) -> None:
        self.left -= units
        if self.left < 0:
            raise TooLarge("the lower bound takes too much work to replay")

    @contextmanager
    def at_most(self, units: int) -> Iterator[None]:
        """Hold the rest back for a while."""
        reserve = max(0, self.left - units)
        self.left -= reserve
        try:
            yield
        finally:
            self.left += reserve


def allowance(system: System, proof: Json) -> int:
    """In proportion to the proof's JSON values, each of which may call on the largest function."""
    values = [proof]
    for value in values:
        if len(values) > WORK // WORK_PER_VALUE:
            return WORK
        if isinstance(value, list | dict):
            values += value.values() if isinstance(value, dict) else value
    largest = max((rule.lhs.size + rule.rhs.size for rule in system.rules), default=0)
    guards = max((a.size + b.size for rule in system.rules for a, b in rule.conditions), default=0)
    rules = max(map(len, system.defined.values()), default=0)
    return min(WORK, len(values) * (WORK_PER_VALUE + largest + guards + rules))
