"""Names for the arguments of a function, taken from the user's own variables."""

from collections import Counter
from functools import cached_property
from itertools import chain, count

from prover.render.document import Formula, Letter, Name, Row, Subscript
from prover.report.formulas import call, number
from prover.rewriting.system import System
from prover.rewriting.terms import App, Var, subterms, variables
from prover.search.sorts import Sorts, infer_sorts

LETTERS = "xyzuvw"


def letters(arity: int) -> list[Formula]:
    if arity <= len(LETTERS):
        return [Letter(x) for x in LETTERS[:arity]]
    return [Subscript(Letter("x"), number(i)) for i in range(1, arity + 1)]


class Parameters:
    def __init__(self, system: System) -> None:
        self.system = system

    @cached_property
    def sorts(self) -> Sorts:
        return infer_sorts(self.system)

    def call(self, f: str) -> Row:
        return call(Name(f), self.of(f))

    def of(self, f: str) -> list[Formula]:
        """The variable that a rule has as that argument, else the tail in its patterns, else one
        that other rules use for its sort."""
        if f not in self.system.defined:
            return letters(self.system.signature[f])
        columns = list(zip(*(rule.lhs.args for rule in self.system.defined[f]), strict=True))
        names: dict[int, str] = {}

        def choose(i: int, candidates: list[str]) -> None:
            free = [x for x in candidates if x not in names.values()]
            if free and i not in names:
                names[i] = Counter(free).most_common(1)[0][0]

        for i, column in enumerate(columns, 1):
            choose(i, [t.name for t in column if isinstance(t, Var)])
        for i, column in enumerate(columns, 1):
            sort = self.sorts.of[f, i]
            patterns = [t for t in column if isinstance(t, App) and t.args]
            inner = [x for t in patterns for x, s in self._variables(t) if s == sort]
            if all(len(t.args) <= 2 for t in patterns) and len({t.symbol for t in patterns}) == 1:
                choose(i, [x.name for t in patterns for x in variables(t)[-1:] if x.name in inner])
            if patterns or not isinstance(column[0], App):
                choose(i, self._by_sort.get(sort, []))
            choose(i, inner)
            spare = chain(LETTERS, (f"x{k}" for k in count(1)))
            taken = {*names.values(), *self.system.signature}
            choose(i, [next(x for x in spare if x not in taken)])
        return [Name(names[i]) for i in sorted(names)]

    def _variables(self, pattern: App) -> list[tuple[str, int]]:
        return [
            (arg.name, self.sorts.of[t.symbol, i])
            for t in subterms(pattern)
            if isinstance(t, App)
            for i, arg in enumerate(t.args, 1)
            if isinstance(arg, Var)
        ]

    @cached_property
    def _by_sort(self) -> dict[int, list[str]]:
        """The variables that stand as a rule's only argument of their sort."""
        names: dict[int, list[str]] = {}
        for rule in self.system.rules:
            sorts = self.sorts.arguments(rule.lhs.symbol)
            counts = Counter(sorts)
            for arg, sort in zip(rule.lhs.args, sorts, strict=True):
                if isinstance(arg, Var) and counts[sort] == 1:
                    names.setdefault(sort, []).append(arg.name)
        return names
