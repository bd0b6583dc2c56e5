"""What the spelling of a name suggests. No analysis depends on it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from prover.rewriting.system import System
from prover.rewriting.terms import Var, subterms

VARIABLE_LIKE = re.compile(r"[@_?]?(?:[mnuvwxyz]|[a-z]s+)_?[0-9]*'*", re.IGNORECASE)
CONSTANT_LIKE = re.compile(r"[0-9]+|true|false|nil|zero", re.IGNORECASE)
MAX_RULES = 10_000
"""A program wrote any larger system, and the time is better spent on the analysis."""


def stem(name: str) -> str:
    """What x, xs, x2 and x' have in common."""
    name = name.rstrip("0123456789'_")
    return name[0] + name[1:].rstrip("s") if name else name


class Spelling:
    """Finds a symbol that is one typing error away from a name."""

    def __init__(self, system: System) -> None:
        self.index: dict[tuple[str, int], list[str]] = defaultdict(list)
        for f, arity in system.signature.items():
            for key in self.keys(f):
                self.index[key, arity].append(f)

    @staticmethod
    def keys(name: str) -> list[str]:
        """Two names are close if dropping at most one letter from each makes them equal."""
        name = name.lower()
        if not 3 <= len(name) <= 40:
            return []
        shorter = [name[:i] + name[i + 1 :] for i, c in enumerate(name) if c.isalpha()]
        return [name, *(key for key in shorter if len(key) >= 3)]

    def like(self, name: str, arity: int) -> str | None:
        close = (f for key in self.keys(name) for f in self.index.get((key, arity), ()))
        return next((f for f in close if f != name), None)


def misspelt_constants(system: System) -> Iterator[tuple[str, str]]:
    """Each variable that occurs only once, with a constant that is spelt almost like it."""
    if len(system.rules) > MAX_RULES:
        return
    spelling = Spelling(system)
    terms = (t for rule in system.rules for side in rule.terms for t in subterms(side))
    for x, count in Counter(t for t in terms if isinstance(t, Var)).items():
        if count == 1 and (c := spelling.like(x.name, 0)):
            yield x.name, c
