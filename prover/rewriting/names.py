"""New names that clash with none of the user's."""

from collections.abc import Iterable

from prover.rewriting.system import System
from prover.rewriting.terms import variables


class Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._tried: dict[str, int] = {}

    def fresh(self, wish: str) -> str:
        """The wish, or else the first of wish_1, wish_2, … that is free. It is then taken."""
        name = wish
        while name in self._taken:
            self._tried[wish] = self._tried.get(wish, 0) + 1
            name = f"{wish}_{self._tried[wish]}"
        self._taken.add(name)
        return name


def variable_names(system: System) -> list[str]:
    return [x.name for x in variables(*(t for rule in system.rules for t in rule.terms))]
