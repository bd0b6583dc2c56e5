"""All that a file can say, which is more than the prover analyses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from prover.rewriting.system import System

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Problem:
    system: System
    replacement_map: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The active arguments, counted from 0, of each symbol that has a frozen one."""
