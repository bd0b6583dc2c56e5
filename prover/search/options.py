"""How a technique declares itself, and the options that a strategy file may give it."""

from dataclasses import dataclass
from typing import Literal

Side = Literal["upper", "lower"]


@dataclass(frozen=True)
class Choice:
    name: str
    default: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class Choices:
    """A list, not empty, of some of the values."""

    name: str
    default: tuple[str, ...]
    values: tuple[str, ...]


@dataclass(frozen=True)
class Count:
    name: str
    default: int
    least: int
    most: int


@dataclass(frozen=True)
class Switch:
    name: str
    default: bool


Option = Choice | Choices | Count | Switch


@dataclass(frozen=True)
class Declaration:
    name: str
    module: str
    """Its function `search` is the Technique. Only a worker imports it."""
    options: tuple[Option, ...] = ()
