"""New names that clash with none of the user's."""

from collections.abc import Iterable
from itertools import chain, count

from prover.rewriting.system import System
from prover.rewriting.terms import Term, Var, variables


class Names:
    def __init__(self, symbols: Iterable[str], variables: Iterable[str] = ()) -> None:
        self._symbols = set(symbols)
        self._variables = set(variables)
        self._tried: dict[str, int] = {}

    @staticmethod
    def outside(system: System) -> "Names":
        return Names(system.signature, variable_names(system))

    def fresh(self, wish: str) -> str:
        """The wish, or else the first of wish_1, wish_2, … that is free. It is then taken."""
        name = wish
        while name in self._symbols or name in self._variables:
            self._tried[wish] = self._tried.get(wish, 0) + 1
            name = f"{wish}_{self._tried[wish]}"
        self._symbols.add(name)
        return name

    def variable(self, wish: str, *terms: Term) -> Var:
        """A variable that is not in the terms. Other rules may have it too."""
        taken = {x.name for x in variables(*terms)}
        names = chain([wish], (f"{wish}{n}" for n in count(1)))
        name = next(name for name in names if name not in taken and name not in self._symbols)
        self._variables.add(name)
        return Var(name)


def variable_names(system: System) -> list[str]:
    return [x.name for x in variables(*(t for rule in system.rules for t in rule.terms))]
