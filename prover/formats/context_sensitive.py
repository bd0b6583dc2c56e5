"""A system with a replacement map, which files can state and the prover does not analyse."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from prover.rewriting.system import System


@dataclass(frozen=True)
class ContextSensitive:
    system: System
    replacement_map: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The active arguments, counted from 0, of each symbol that has a frozen one."""
