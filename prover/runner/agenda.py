"""Which attempt comes next, and how long it may take.

Each side's attempts wait in the strategy's order. One that runs out of its time goes to the back,
and gets at least twice as long when it comes again. The last of a side gets all that is left.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from prover.result import Ending, Tried
from prover.runner.strategy import Attempt
from prover.search.options import Side


@dataclass(frozen=True)
class Turn:
    """An attempt, as it is made once."""

    side: Side
    number: int
    attempt: Attempt
    seconds: float = 0.0
    """What it may take. While it waits, what it had the last time."""
    is_last: bool = False
    """It has all the time that is left."""


class Agenda:
    def __init__(self, attempts: Mapping[Side, Sequence[Attempt]], timeout: float) -> None:
        self.timeout = timeout
        self.waiting = {
            side: deque(Turn(side, number, attempt) for number, attempt in enumerate(own, 1))
            for side, own in attempts.items()
        }
        self._tried: dict[tuple[Side, int], Tried] = {}

    @property
    def tried(self) -> tuple[Tried, ...]:
        """How each attempt ended the last time. The upper side is first."""
        return tuple(sorted(self._tried.values(), key=lambda t: (t.side != "upper", t.number)))

    def take(self, side: Side, left: float) -> Turn:
        """The side's next attempt, with `left` seconds to the deadline."""
        queue = self.waiting[side]
        turn = queue.popleft()
        if turn.seconds or not queue:
            seconds = max(2 * turn.seconds, left / (len(queue) + 1))
        else:
            seconds = turn.attempt.share * self.timeout
        return replace(turn, seconds=min(seconds, left), is_last=seconds >= left)

    def record(self, turn: Turn, ending: Ending, seconds: float, reason: str) -> None:
        if before := self._tried.get((turn.side, turn.number)):
            seconds, reason = seconds + before.seconds, reason or before.reason
        self._tried[turn.side, turn.number] = Tried(
            turn.side, turn.number, turn.attempt.technique, ending, seconds, reason
        )
        if ending == "out of time" and not turn.is_last:
            self.waiting[turn.side].append(turn)
