"""The most general many-sorted typing of a system. It only suggests sizes; nothing trusts it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from prover.rewriting.graphs import components, reachable
from prover.rewriting.replacement import RESULT, Slot
from prover.rewriting.system import System
from prover.rewriting.terms import fold


@dataclass(frozen=True)
class Sorts:
    system: System
    of: Mapping[Slot, int]

    def arguments(self, f: str) -> list[int]:
        return [self.of[f, i] for i in range(1, self.system.signature[f] + 1)]

    @cached_property
    def parts(self) -> dict[int, list[int]]:
        """The sorts of the arguments of each sort's constructors."""
        parts: dict[int, list[int]] = {sort: [] for sort in self.of.values()}
        for c in self.system.constructors:
            parts[self.of[c, RESULT]] += self.arguments(c)
        return parts

    @cached_property
    def family(self) -> dict[int, int]:
        """Mutually recursive sorts have the same number. Parts come before wholes."""
        return {sort: i for i, group in enumerate(components(self.parts)) for sort in group}

    def is_recursive(self, c: str) -> bool:
        return self.family[self.of[c, RESULT]] in map(self.family.get, self.arguments(c))

    @cached_property
    def recursive_families(self) -> list[int]:
        recursive = filter(self.is_recursive, self.system.constructors)
        return sorted({self.family[self.of[c, RESULT]] for c in recursive})

    def inside(self, sort: int) -> list[int]:
        """The recursive families that a term of this sort may contain."""
        found = {self.family[part] for part in reachable(self.parts, [sort])}
        return [family for family in self.recursive_families if family in found]


def infer_sorts(system: System) -> Sorts:
    parent: dict[Hashable, Hashable] = {}

    def find(node: Hashable) -> Hashable:
        while parent.setdefault(node, node) != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    def call(f: str, arguments: list[Hashable]) -> Hashable:
        for i, argument in enumerate(arguments, 1):
            parent[find(argument)] = find((f, i))
        return f, RESULT

    def local(rule: int, x: Hashable) -> Hashable:
        return rule, x

    for rule in system.rules:
        for pair in ((rule.lhs, rule.rhs), *map(tuple, rule.conditions)):
            left, right = (fold(t, partial(local, rule.number), call) for t in pair)
            parent[find(left)] = find(right)
    numbers: dict[Hashable, int] = {}
    slots = [(f, i) for f, arity in system.signature.items() for i in range(arity + 1)]
    return Sorts(system, {slot: numbers.setdefault(find(slot), len(numbers)) for slot in slots})
