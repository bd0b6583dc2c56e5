"""The geometry of a line chart. The template chart.svg draws it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Axis:
    label: str
    ticks: tuple[tuple[float, str], ...]
    """At least two values with their labels, ascending. The outer ones are the axis's ends."""

    def share(self, value: float) -> float:
        """How far along the axis the value lies, from 0 to 1."""
        low, high = self.ticks[0][0], self.ticks[-1][0]
        return min(1.0, max(0.0, (value - low) / (high - low)))


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    note: str = ""
    """A point with a note gets a marker, which shows the note under the pointer."""


@dataclass(frozen=True)
class Series:
    label: str
    style: str
    """Its class in the style sheet."""
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Chart:
    caption: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]

    WIDTH: ClassVar = 640
    HEIGHT: ClassVar = 300
    LEFT: ClassVar = 64
    RIGHT: ClassVar = 620
    TOP: ClassVar = 14
    BOTTOM: ClassVar = 254

    def across(self, x: float) -> float:
        return round(self.LEFT + self.x.share(x) * (self.RIGHT - self.LEFT), 1)

    def down(self, y: float) -> float:
        return round(self.BOTTOM - self.y.share(y) * (self.BOTTOM - self.TOP), 1)

    def outline(self, points: Sequence[Point]) -> str:
        return " ".join(f"{self.across(p.x)},{self.down(p.y)}" for p in points)


def round_ticks(most: float, count: int = 5) -> range:
    """From 0 to `most` or just past it, in at most `count` steps of 1, 2 or 5 times 10ᵏ."""
    power = 10 ** max(0, math.floor(math.log10(max(most, 1) / count)))
    step = next(k * power for k in (1, 2, 5, 10) if k * power * count >= most)
    return range(0, max(1, math.ceil(most / step)) * step + 1, step)


def linear_axis(label: str, most: float) -> Axis:
    return Axis(label, tuple((tick, f"{tick:,}") for tick in round_ticks(most)))


def power_of_ten(exponent: int) -> str:
    if -3 <= exponent <= 3:
        return f"{10.0**exponent:g}"
    return "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
