"""Tree automata with weights.

A run of a term takes a transition f(q₁, …, qₙ) → q for each symbol, and may jump from a state to
another in between. Its weight is the sum of the weights of its transitions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from prover.kernel.errors import Malformed
from prover.kernel.fields import Json, as_integer, as_list, as_record, as_text
from prover.rewriting.graphs import components
from prover.rewriting.system import System

DATA = 0
"""The state of the constructor terms for crc, and of all start terms for cdc."""
MAX_STATE = 10**7
MAX_WEIGHT = 10**50

States = tuple[int, ...]


class Transition(NamedTuple):
    symbol: str
    arguments: States
    target: int
    weight: int = 0


@dataclass(frozen=True)
class Automaton:
    transitions: tuple[Transition, ...]
    jumps: tuple[tuple[int, int], ...]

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
