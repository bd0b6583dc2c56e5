"""Notes: lines `@key value` in a comment, for what a format has no syntax to say.

Other tools skip them. Our writers leave them so that reading a file back loses nothing.
"""

import re

from prover.formats.builder import Builder
from prover.formats.words import Word
from prover.rewriting.system import System

_NOTE = re.compile(
    r"^[ \t;]*@prover-(?:goal (runtime|derivational)|strategy ((?:parallel-)?innermost|outermost)"
    r"|relative((?: [0-9]{1,9})+))[ \t]*$",
    re.MULTILINE,
)


def write_notes(system: System, *keys: str) -> list[str]:
    values = {
        "goal": system.goal,
        "strategy": system.strategy if system.strategy != "full" else None,
        "relative": " ".join(str(i) for i, rule in enumerate(system.rules, 1) if rule.cost == 0),
    }
    return [f"@prover-{key} {values[key]}" for key in keys if values[key]]


def read_notes(builder: Builder, comment: str, at: int) -> set[int]:
    """Record a comment's goal and strategy, and return the numbers of the relative rules."""
    relative: set[int] = set()
    for note in _NOTE.finditer(comment):
        goal, strategy, numbers = note.groups()
        if goal:
            word = Word("NAME", goal, at + note.start(1))
            builder.set_goal("runtime" if goal == "runtime" else "derivational", word)
        elif strategy:
            builder.set_strategy(Word("NAME", strategy, at + note.start(2)))
        else:
            relative.update(map(int, numbers.split()))
    return relative
