"""The terms that a search is working on, each reached from the one before."""

from collections.abc import Iterator

from prover.evaluation.labeled import Labeled, erase
from prover.evaluation.limits import FreeLoop, Loop


class Path:
    """Paying for a step is progress, and so is descending into a condition. A cycle that makes
    progress has no height."""

    def __init__(self) -> None:
        self._progress: dict[Labeled, int] = {}

    def __iter__(self) -> Iterator[Labeled]:
        return iter(self._progress)

    @property
    def progress(self) -> int:
        """Up to the last term."""
        return next(reversed(self._progress.values()), 0)

    def enter(self, t: Labeled, gain: int) -> None:
        progress = self.progress + gain
        if t in self._progress:
            raise (Loop if progress > self._progress[t] else FreeLoop)(erase(t))
        self._progress[t] = progress

    def leave(self) -> None:
        self._progress.popitem()

    def clear(self) -> None:
        self._progress.clear()
