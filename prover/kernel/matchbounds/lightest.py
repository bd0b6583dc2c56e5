"""The lightest runs of the two sides of a rule, found from the leaves up."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

from prover.kernel.algebra.allowance import charge
from prover.kernel.matchbounds.automaton import Automaton, States, Transition
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Term, Var, flatten, fold, unflatten, variables

KEPT, IGNORED = Var("kept"), Var("ignored")

Table = dict[int, dict[States, int]]
"""By the state that a run ends in and the states of its kept variables, the least weight."""
Argument = int | Var
"""A table by its number, or a variable that may stand at any state."""


def linearised(rule: Rule) -> tuple[App, list[Var]]:
    """The left-hand side with KEPT at the first place of each variable of the right-hand side
    and IGNORED for other variables; and the kept variables in order."""
    due, kept, items = set(variables(rule.rhs)), [], []
    for name, arity in flatten(rule.lhs):
        if arity >= 0:
            items.append((name, arity))
        elif Var(name) in due:
            due.remove(Var(name))
            kept.append(Var(name))
            items.append((KEPT.name, arity))
        else:
            items.append((IGNORED.name, arity))
    pattern = unflatten(items)
    assert isinstance(pattern, App)
    return pattern, kept


class Runs:
    """Equal tables have one number, so that the work on them is done once."""

    def __init__(self, automaton: Automaton) -> None:
        self._index: dict[tuple[str] | tuple[str, int, int], list[Transition]] = {}
        for t in automaton.transitions:
            self._index.setdefault((t.symbol,), []).append(t)
            for i, q in enumerate(t.arguments):
                self._index.setdefault((t.symbol, i, q), []).append(t)
        self._jumps: dict[int, list[int]] = {}
        for p, q in automaton.jumps:
            self._jumps.setdefault(p, []).append(q)
        self._tables: list[Table] = []
        self._numbers: dict[frozenset[tuple[int, States, int]], int] = {}
        self._known: dict[int | tuple[Argument | str, ...], int] = {}

    def redexes(self, pattern: App) -> Iterator[tuple[int, States, int]]:
        """The last state, those of the kept variables, and the least weight, of the runs of a
        linearised left-hand side that neither begin nor end with a jump."""
        below = [fold(argument, lambda x: x, self._above) for argument in pattern.args]
        return _entries(self._step(pattern.symbol, below))

    def lightest(self, term: Term, states: Mapping[Var, int]) -> Table:
        """Of the runs from these states of the variables."""
        charge(term.size // 8)
        number = fold(term, lambda x: self._from(states[x]), self._above)
        assert isinstance(number, int)
        return self._tables[number]

    def _from(self, q: int) -> Argument:
        if q not in self._known:
            self._known[q] = self._after_jumps({q: {(): 0}})
        return self._known[q]

    def _above(self, f: str, arguments: Sequence[Argument]) -> Argument:
        if (key := (f, *arguments)) not in self._known:
            self._known[key] = self._after_jumps(self._step(f, arguments))
        return self._known[key]

    def _after_jumps(self, table: Table) -> int:
        closed: Table = {}
        for p, own in table.items():
            for q in reachable(self._jumps, [p]):
                charge(len(own) + len(self._jumps.get(q, ())))
                for states, weight in own.items():
                    _lighten(closed, q, states, weight)
        number = self._numbers.setdefault(frozenset(_entries(closed)), len(self._tables))
        self._tables += [closed] * (number == len(self._tables))
        return number

    def _step(self, f: str, arguments: Sequence[Argument]) -> Table:
        """The runs that end with a transition for f."""
        tables = {i: self._tables[a] for i, a in enumerate(arguments) if isinstance(a, int)}
        if tables:
            i = min(tables, key=lambda i: len(tables[i]))
            charge(len(tables[i]))
            candidates = [t for q in tables[i] for t in self._index.get((f, i, q), ())]
        else:
            candidates = self._index.get((f,), [])
        found: Table = {}
        for t in candidates:
            parts = [
                tables[i].get(q, {}) if i in tables else {(q,) * (arguments[i] == KEPT): 0}
                for i, q in enumerate(t.arguments)
            ]
            charge((1 + len(parts) // 2) * (1 + prod(map(len, parts))))
            for choice in product(*(part.items() for part in parts)):
                states = tuple([q for own, _ in choice for q in own])
                _lighten(found, t.target, states, t.weight + sum([w for _, w in choice]))
        return found


def _entries(table: Table) -> Iterator[tuple[int, States, int]]:
    return ((q, states, weight) for q, own in table.items() for states, weight in own.items())


def _lighten(table: Table, q: int, states: States, weight: int) -> None:
    own = table.setdefault(q, {})
    own[states] = min(weight, own.get(states, weight))
