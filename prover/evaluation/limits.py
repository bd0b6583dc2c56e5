"""Running an evaluation within limits, on a stack of its own so that depth is no problem."""

import math
import time
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from prover.rewriting.terms import Term

T = TypeVar("T")

Computation = Generator[Any, Any, T]
"""A recursive function, written `x = yield f(…)` where it would say `x = f(…)`."""

Limit = Literal["time", "size", "work", "memory"]

MOST_WORK_IN_MEMORY = 10_000_000
"""A unit of work leaves some 100 bytes in the tables."""


@dataclass(frozen=True)
class Limits:
    seconds: float = 60
    size: int = 100_000
    """Of any term that is reached."""
    work: float = math.inf
    """In calls and table entries. Unlike time, it is the same on every machine."""


class GaveUp(Exception):
    def __init__(self, limit: Limit) -> None:
        super().__init__(limit)
        self.limit = limit


class Pause(Exception):
    """The meter has reached `pause_at`."""


class Loop(Exception):
    """By steps and descents into conditions, `term` reaches a term with an instance of it."""

    def __init__(self, term: Term) -> None:
        super().__init__()
        self.term = term


class FreeLoop(Exception):
    """`term` reaches a term around itself by steps of cost 0, which says nothing of its height."""

    def __init__(self, term: Term) -> None:
        super().__init__()
        self.term = term


class Meter:
    """What has been used of some limits."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.deadline = time.monotonic() + limits.seconds
        self.work = 0
        self.pause_at = math.inf
        self.forgotten = 0
        """The work whose results no table holds any longer."""

    def tick(self) -> None:
        self.work += 1
        if self.work & 255:
            return
        if self.work > self.limits.work:
            raise GaveUp("work")
        if time.monotonic() > self.deadline:
            raise GaveUp("time")
        if self.work - self.forgotten > MOST_WORK_IN_MEMORY:
            raise GaveUp("memory")
        if self.work > self.pause_at:
            raise Pause

    def left(self, work: int) -> Limits:
        """Limits for some work on the side."""
        return Limits(self.deadline - time.monotonic(), self.limits.size, work)

    def admit(self, size: int) -> None:
        if size > self.limits.size:
            raise GaveUp("size")

    def run(self, computation: Computation[T]) -> T:
        stack: list[Computation[Any]] = [computation]
        value: Any = None
        while stack:
            try:
                stack.append(stack[-1].send(value))
            except StopIteration as returned:
                stack.pop()
                value = returned.value
            else:
                value = None
                self.tick()
        result: T = value
        return result
