"""Tree automata with weights.

A run of a term takes a transition f(q₁, …, qₙ) → q for each symbol, and may jump from a state to
another in between. Its weight is the sum of the weights of its transitions.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple

from prover.kernel.algebra.allowance import charge
from prover.kernel.errors import Malformed
from prover.kernel.fields import Json, as_integer, as_list, as_record, as_text
from prover.rewriting.graphs import components, reachable
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, Var, flatten, fold, unflatten, variables

DATA = 0
"""The state of the constructor terms for crc, and of all start terms for cdc."""
MAX_STATE = 10**7
MAX_WEIGHT = 10**50
KEPT, IGNORED = Var("kept"), Var("ignored")

States = tuple[int, ...]
Matches = dict[int, dict[States, int]]
"""By the state that a run ends in and the states of its kept variables, the least weight."""


class Transition(NamedTuple):
    symbol: str
    arguments: States
    target: int
    weight: int = 0


def linearised(rule: Rule) -> tuple[Term, list[Var]]:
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
    return unflatten(items), kept


@dataclass(frozen=True)
class Automaton:
    transitions: tuple[Transition, ...]
    jumps: tuple[tuple[int, int], ...]

    @cached_property
    def _index(self) -> dict[tuple[str] | tuple[str, int, int], list[Transition]]:
        """By the symbol, and by the symbol with the state of one argument."""
        index: dict[tuple[str] | tuple[str, int, int], list[Transition]] = {}
        for t in self.transitions:
            index.setdefault((t.symbol,), []).append(t)
            for i, q in enumerate(t.arguments):
                index.setdefault((t.symbol, i, q), []).append(t)
        return index

    @cached_property
    def _next(self) -> dict[int, list[int]]:
        successors: dict[int, list[int]] = {}
        for p, q in self.jumps:
            successors.setdefault(p, []).append(q)
        return successors

    def _after_jumps(self, matches: Matches) -> Matches:
        closed: Matches = {}
        for p, own in matches.items():
            for q in reachable(self._next, [p]) if p in self._next else (p,):
                charge(len(own) + len(self._next.get(q, ())))
                for states, weight in own.items():
                    _lighten(closed, q, states, weight)
        return closed

    def _step(self, f: str, arguments: Sequence[Matches | Var]) -> Matches:
        """The runs that end with a transition for f. A variable may stand at any state."""
        tables = [(i, a) for i, a in enumerate(arguments) if not isinstance(a, Var)]
        if tables:
            i, table = min(tables, key=lambda pair: len(pair[1]))
            candidates = [t for q in table for t in self._index.get((f, i, q), ())]
        else:
            candidates = self._index.get((f,), [])
        found: Matches = {}
        for t in candidates:
            parts = [
                {(q,) * (a == KEPT): 0} if isinstance(a, Var) else a.get(q, {})
                for a, q in zip(arguments, t.arguments, strict=True)
            ]
            charge((1 + len(parts)) * (1 + prod(map(len, parts))))
            for choice in product(*(part.items() for part in parts)):
                states = tuple([q for own, _ in choice for q in own])
                _lighten(found, t.target, states, t.weight + sum([w for _, w in choice]))
        return found

    def redexes(self, pattern: Term) -> Iterator[tuple[int, States, int]]:
        """The last state, those of the kept variables, and the least weight, of the runs of a
        linearised left-hand side that neither begin nor end with a jump."""

        def visit(f: str, arguments: list[Matches | Var]) -> Matches | Var:
            return self._step(
                f, [a if isinstance(a, Var) else self._after_jumps(a) for a in arguments]
            )

        matches = fold(pattern, lambda x: x, visit)
        assert not isinstance(matches, Var)
        for q, own in matches.items():
            yield from ((q, states, weight) for states, weight in own.items())

    def lightest(self, term: Term, states: Mapping[Var, int]) -> dict[int, int]:
        """By its last state, the least weight of a run from these states of the variables."""
        matches = fold(
            term,
            lambda x: self._after_jumps({states[x]: {(): 0}}),
            lambda f, arguments: self._after_jumps(self._step(f, arguments)),
        )
        return {q: own[()] for q, own in matches.items()}

    @cached_property
    def heaviest(self) -> dict[int, int | None]:
        """For each state a bound on the weight of the runs that end in it, or None."""
        ways: dict[int, list[tuple[int, States]]] = {}
        for t in self.transitions:
            ways.setdefault(t.target, []).append((t.weight, t.arguments))
        for p, q in self.jumps:
            ways.setdefault(q, []).append((0, (p,)))
        graph = {q: [p for _, sources in own for p in sources] for q, own in ways.items()}
        graph = {p: [] for sources in graph.values() for p in sources} | graph
        bounds: dict[int, int | None] = {}
        for group in components(graph):
            entries = [way for q in group for way in ways.get(q, ())]
            bounds |= dict.fromkeys(group, _heaviest(entries, bounds))
        return bounds


def _heaviest(ways: Sequence[tuple[int, States]], below: Mapping[int, int | None]) -> int | None:
    """For one strongly connected set of states. A way around a cycle must add nothing."""
    most, branches = 0, False
    for weight, sources in ways:
        outside = [below[p] for p in sources if p in below]
        if None in outside:
            return None
        weight += sum(k or 0 for k in outside)
        if weight > MAX_WEIGHT or (weight and len(outside) < len(sources)):
            return None
        most, branches = max(most, weight), branches or len(outside) + 1 < len(sources)
    return None if most and branches else most


def _lighten(matches: Matches, q: int, states: States, weight: int) -> None:
    own = matches.setdefault(q, {})
    own[states] = min(weight, own.get(states, weight))


def read_automaton(system: System, data: Json) -> Automaton:
    record = as_record(data, "the automaton", ("transitions",), ("jumps",))

    def states(value: Json, what: str, length: int) -> States:
        return tuple(as_integer(q, "a state", 0, MAX_STATE) for q in as_list(value, what, length))

    transitions = []
    for entry in as_list(record["transitions"], "the transitions"):
        f, arguments, target, weight = as_list(entry, "a transition", 4)
        if as_text(f, "the symbol of a transition") not in system.signature:
            raise Malformed(f"the automaton: the system has no symbol {f[:40]!r}")
        transitions.append(
            Transition(
                f,
                states(arguments, f"the arguments of a transition for {f}", system.signature[f]),
                as_integer(target, "a state", 0, MAX_STATE),
                as_integer(weight, "a weight", 0, MAX_WEIGHT),
            )
        )
    jumps = (states(entry, "a jump", 2) for entry in as_list(record.get("jumps", []), "the jumps"))
    return Automaton(tuple(transitions), tuple((p, q) for p, q in jumps))
