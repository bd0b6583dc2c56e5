"""An order of rules and symbols that depends neither on their names nor on the file's order.

Rules and symbols are the vertices of a graph, with an edge for each occurrence of a symbol in a
rule, labeled by its place there. Rules start out coloured by their shape and symbols by their
arity. Colour refinement then splits each class by its members' edges into the other classes.
Since the largest part of a split class need not be looked at again, this takes O(m log² m) for
m occurrences.

Vertices that refinement cannot tell apart are nearly always interchangeable. One of them is then
singled out, by the order of the file, and refinement goes on.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from prover.rewriting.system import SIGNS, Rule, System
from prover.rewriting.terms import flatten

Colour = tuple[int, ...]
Edges = Sequence[Sequence[tuple[int, int]]]
"""For each vertex, the label and the other end of its edges."""


def canonical(system: System) -> System:
    """The same system, with the same rule numbers and names. Smaller rules come first."""
    symbols = list(system.signature)
    vertex = {f: v for v, f in enumerate(symbols)}
    colours: list[Colour] = [(0, system.signature[f]) for f in symbols]
    edges: list[list[tuple[int, int]]] = [[] for _ in symbols]
    for v, rule in enumerate(system.rules, len(symbols)):
        shape, occurrences = _shape(rule)
        relations = [list(SIGNS).index(c.relation) for c in rule.conditions]
        colours.append((1, len(shape), rule.cost, rule.otherwise, *relations, *shape))
        edges.append([(place, vertex[f]) for place, f in enumerate(occurrences)])
        for place, symbol in edges[v]:
            edges[symbol].append((place, v))
    rank = _Partition(colours, edges).ranks()
    order = sorted(range(len(colours)), key=lambda v: (colours[v], rank[v]))
    return replace(
        system,
        signature={symbols[v]: system.signature[symbols[v]] for v in order[: len(symbols)]},
        rules=tuple(system.rules[v - len(symbols)] for v in order[len(symbols) :]),
    )


def _shape(rule: Rule) -> tuple[list[int], list[str]]:
    """The rule in prefix order, with arities for symbols and -1, -2, … for variables; and the
    symbols that were taken out."""
    shape, occurrences = [], []
    variables: dict[str, int] = {}
    for term in rule.terms:
        for name, arity in flatten(term):
            if arity < 0:
                shape.append(variables.setdefault(name, -1 - len(variables)))
            else:
                shape.append(arity)
                occurrences.append(name)
    return shape, occurrences


class _Partition:
    """Classes of vertices, numbered in an order that follows from the graph alone."""

    def __init__(self, colours: Sequence[Colour], edges: Edges) -> None:
        number = {colour: c for c, colour in enumerate(sorted(set(colours)))}
        self.edges = edges
        self.class_of = [number[colour] for colour in colours]
        self.members: list[dict[int, None]] = [{} for _ in number]
        for v, c in enumerate(self.class_of):
            self.members[c][v] = None
        self.splitters = deque(range(len(number)))

    def ranks(self) -> list[int]:
        """A class of its own for each vertex."""
        self.refine()
        for members in self.members:  # The list grows meanwhile.
            while len(members) > 1:
                self.split_off([members.popitem()[0]])
                self.refine()
        return self.class_of

    def refine(self) -> None:
        while self.splitters:
            labels: dict[int, list[int]] = {}
            for u in self.members[self.splitters.popleft()]:
                for label, v in self.edges[u]:
                    labels.setdefault(v, []).append(label)
            touched: dict[int, dict[Colour, list[int]]] = {}
            for v, own in labels.items():
                parts = touched.setdefault(self.class_of[v], {})
                parts.setdefault(tuple(sorted(own)), []).append(v)
            for c, parts in sorted(touched.items()):
                self.split(c, [parts[key] for key in sorted(parts)])

    def split(self, c: int, parts: list[list[int]]) -> None:
        """Split class c into the parts and the rest. The largest keeps the number c."""
        members = self.members[c]
        largest = max(parts, key=len)
        if len(members) - sum(map(len, parts)) < len(largest):
            named = {v for part in parts for v in part}
            rest = [v for v in members if v not in named]
            parts = [part for part in (rest, *parts) if part and part is not largest]
        for part in parts:
            for v in part:
                del members[v]
            self.split_off(part)

    def split_off(self, part: list[int]) -> None:
        for v in part:
            self.class_of[v] = len(self.members)
        self.splitters.append(len(self.members))
        self.members.append(dict.fromkeys(part))
