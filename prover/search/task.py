"""What a technique is given, and what it gives back."""

import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from prover.kernel.fields import Json
from prover.kernel.growth import Growth
from prover.rewriting.system import Goal, System


class OutOfTime(Exception):
    """The attempt has used its time. It is made again if some is left in the end."""


@dataclass(frozen=True)
class Known:
    """The best bounds that the kernel has accepted so far, from any attempt."""

    upper: Growth | None = None
    lower: Growth | None = None
    uppers: Mapping[str, Growth] = field(default_factory=dict)
    """For crc, by function."""
    lowers: Mapping[str, Growth] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    system: System
    goal: Goal
    options: Mapping[str, Any]
    """The attempt's entry in the strategy, validated, with defaults filled in."""
    deadline: float
    """On the clock of time.monotonic."""
    known: Callable[[], Known] = Known
    memory: dict[Hashable, Any] = field(default_factory=dict)
    """Shared by the attempts that one worker makes on this system, for what they have solved."""

    def seconds_left(self) -> float:
        """Raises OutOfTime if there are none."""
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        return left


@dataclass(frozen=True)
class Found:
    """A guess for the "upper" or "lower" part of a certificate. For crc it may be about some
    functions only."""

    proof: Json


@dataclass(frozen=True)
class Stuck:
    """Where a search for an upper bound ended without one."""

    symbols: tuple[str, ...]
    rules: tuple[int, ...]
    partial: Json = None
    """A proof for some of the other symbols."""


Technique = Callable[[Task], Iterator[Found | Stuck]]
