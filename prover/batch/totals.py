"""Running totals over rows. Their size does not depend on the number of rows."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from prover.batch.rows import STATUSES, Row, bounds, class_label, is_settled
from prover.kernel.growth import INFINITE, Base, Growth, finite

STEPS = 50
"""Times are counted in this many steps for each factor of ten."""

_EXPONENTIAL = Growth("exponential", base=Base(Fraction(2)))
"""Stands for all bases."""


class Class(NamedTuple):
    """A line of the summary table."""

    label: str
    problems: int
    settled: int
    growth: Growth | None = None
    """If it is a polynomial class."""


def _step(row: Row, time: str) -> int:
    seconds: float = row[time if time in row else "seconds"]
    return math.ceil(STEPS * math.log10(max(seconds, 0.001)))


class Summary:
    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.statuses = dict.fromkeys(STATUSES, 0)
        self.proved_in: Counter[int] = Counter()
        """Under k, the problems proved in 10^(k/STEPS) seconds and not a step sooner."""
        self.settled_in: Counter[int] = Counter()
        self._proved: Counter[Growth] = Counter()
        self._settled: Counter[Growth] = Counter()
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        self.statuses[row["status"]] += 1
        if row["status"] == "proved":
            growth = bounds(row)[1] or INFINITE
            group = {"exponential": _EXPONENTIAL, "finite": finite("")}.get(growth.kind, growth)
            self._proved[group] += 1
            self.proved_in[_step(row, "proved_after")] += 1
            if is_settled(row):
                self._settled[group] += 1
                self.settled_in[_step(row, "settled_after")] += 1

    @property
    def total(self) -> int:
        return sum(self.statuses.values())

    @property
    def settled(self) -> int:
        return self._settled.total()

    @property
    def tried(self) -> int:
        """The problems that were not refused."""
        return self.total - self.statuses["unsupported"] - self.statuses["invalid"]

    def classes(self) -> list[Class]:
        """By upper bound, from the least, and then MAYBE."""
        return [
            Class(
                "exponential" if group == _EXPONENTIAL else class_label("O", group),
                self._proved[group],
                self._settled[group],
                group if group.kind == "polynomial" else None,
            )
            for group in sorted(self._proved)
        ] + [Class("MAYBE", self.tried - self.statuses["proved"], 0)]

    def counts(self) -> str:
        """Such as "12 proved, 1 timeout"."""
        return ", ".join(f"{count} {status}" for status, count in self.statuses.items() if count)
