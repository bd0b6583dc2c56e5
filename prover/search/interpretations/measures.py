"""Sizes of constructors, fixed before the search and suggested by the sorts."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from prover.kernel.algebra.functions import (
    ONE,
    Function,
    constant,
    maximum,
    total,
    variable,
)
from prover.kernel.interpretations.proof import MAX_SIZES
from prover.rewriting.graphs import components
from prover.rewriting.replacement import RESULT, Slot
from prover.rewriting.system import System
from prover.rewriting.terms import App, subterms, symbols
from prover.search.sorts import Sorts, infer_sorts


@dataclass
class Measures:
    sorts: Sorts
    dimension: int = 0
    constructors: dict[str, dict[int, Function]] = field(default_factory=dict)
    by_sort: dict[int, list[int]] = field(default_factory=dict)
    flags: set[int] = field(default_factory=set)
    """The sizes that are 0 or 1 on constructor terms. The others count."""
    ranks: set[int] = field(default_factory=set)
    """The sizes that number the constants of one sort."""
    tuples: list[str] = field(default_factory=list)
    """Constructors whose arguments may be weighted without making any size grow faster."""

    def of(self, slot: Slot) -> Sequence[int]:
        """The sizes that mean something at this place."""
        return self.by_sort.get(self.sorts.of[slot], ())

    def new(self, sorts: Sequence[int]) -> int:
        self.dimension += 1
        for sort in sorts:
            self.by_sort.setdefault(sort, []).append(self.dimension)
        return self.dimension

    def define(self, c: str, k: int, size: Function) -> None:
        if size:
            self.constructors.setdefault(c, {})[k] = size


def choose_measures(system: System, kind: str, *, weighted: bool, dense: bool) -> Measures:
    """`dense` gives every size to every sort, as ill-sorted start terms need."""
    measures = Measures(infer_sorts(system))
    if kind in ("sorts", "flags", "ranks"):
        _count_each_sort(measures, weighted)
    elif kind == "parts":
        _count_parts(measures)
    elif kind != "none":
        _count_once(measures, kind)
    if kind == "ranks":
        _rank_constants(measures)
    if kind in ("flags", "ranks"):
        _flag_roots(measures)
    if dense:
        everything = list(range(1, measures.dimension + 1))
        measures.by_sort = dict.fromkeys(measures.sorts.parts, everything)
    return measures


def _count_once(measures: Measures, kind: str) -> None:
    """The inner nodes, the depth, or the length: the nodes of the term's own recursive sort."""
    sorts = measures.sorts
    k = measures.new(list(sorts.parts))
    for c in sorts.system.constructors:
        families = {i: sorts.family[sort] for i, sort in enumerate(sorts.arguments(c), 1)}
        own, recursive = sorts.family[sorts.of[c, RESULT]], sorts.is_recursive(c)
        skips = kind != "nodes" and recursive
        parts = [variable(i, k) for i, family in families.items() if family == own or not skips]
        size = maximum(parts) if kind == "depth" else total(parts)
        measures.define(c, k, size + ONE if recursive or (parts and kind == "nodes") else size)


def _count_each_sort(measures: Measures, weighted: bool) -> None:
    """For each recursive sort, its nodes anywhere in the term: a length, a sum of elements."""
    sorts = measures.sorts
    inside = {sort: sorts.inside(sort) for sort in sorts.parts}
    for family in sorts.recursive_families[: MAX_SIZES // 4]:
        holders = [sort for sort in sorts.parts if family in inside[sort]]
        tuples = [
            s for s in holders if weighted and sorts.family[s] not in sorts.recursive_families
        ]
        tuples = tuples[: MAX_SIZES // 4 // len(sorts.recursive_families)]
        size = dict.fromkeys(holders, measures.new([s for s in holders if s not in tuples]))
        size |= {sort: measures.new([sort]) for sort in tuples}
        for c in sorts.system.constructors:
            if (sort := sorts.of[c, RESULT]) in size:
                parts = [
                    variable(i, size[s]) for i, s in enumerate(sorts.arguments(c), 1) if s in size
                ]
                counted = sorts.family[sort] == family and sorts.is_recursive(c)
                measures.define(c, size[sort], total(parts + [ONE] * counted))
                if sort in tuples and len(parts) > 1 and c not in measures.tuples:
                    measures.tuples.append(c)


def _count_parts(measures: Measures) -> None:
    """Each recursive constructor on its own, and each argument of a tuple on its own."""
    sorts, system = measures.sorts, measures.sorts.system
    nested = [s for s in sorts.parts if sorts.family[s] in sorts.recursive_families]
    for counted in list(filter(sorts.is_recursive, system.constructors))[: MAX_SIZES // 4]:
        family = sorts.family[sorts.of[counted, RESULT]]
        k = measures.new([sort for sort in nested if family in sorts.inside(sort)])
        for c in system.constructors:
            if k in measures.of((c, RESULT)):
                arguments = range(1, system.signature[c] + 1)
                parts = [variable(i, k) for i in arguments if k in measures.of((c, i))]
                measures.define(c, k, total(parts + [ONE] * (c == counted)))
    _show_arguments(measures, range(1, MAX_SIZES))


def _show_arguments(measures: Measures, sizes: Container[int]) -> None:
    """A constructor of a sort that is not recursive shows these sizes of its arguments."""
    sorts, system = measures.sorts, measures.sorts.system
    for c in sorted(system.constructors, key=lambda c: sorts.family[sorts.of[c, RESULT]]):
        if sorts.family[sorts.of[c, RESULT]] not in sorts.recursive_families:
            places = [
                (i, k) for i in range(1, system.signature[c] + 1) for k in measures.of((c, i))
            ]
            for i, k in places:
                if k in sizes and measures.dimension < MAX_SIZES:
                    measures.define(c, measures.new([sorts.of[c, RESULT]]), variable(i, k))
                    measures.flags.update([measures.dimension] * (k in measures.flags))


def _rank_constants(measures: Measures) -> None:
    """A constant that a rule matches ranks above those of its sort that the rule then produces."""
    sorts, system = measures.sorts, measures.sorts.system
    below: dict[str, list[str]] = {c: [] for c in system.constructors if not system.signature[c]}
    for rule in system.rules:
        produced = [d for d in symbols(rule.rhs) if d in below]
        for c in (c for c in symbols(rule.lhs) if c in below):
            below[c] += [d for d in produced if sorts.of[c, RESULT] == sorts.of[d, RESULT]]
    ranks: dict[str, int] = {}
    for group in components(below):
        lower = [ranks[d] for c in group for d in below[c] if d in ranks]
        ranks |= dict.fromkeys(group, 1 + max(lower, default=-1))
    for sort in sorted({sorts.of[c, RESULT] for c, rank in ranks.items() if rank > 1}):
        if measures.dimension < MAX_SIZES:
            measures.ranks.add(k := measures.new([sort]))
            for c in (c for c in ranks if sorts.of[c, RESULT] == sort):
                measures.define(c, k, constant(ranks[c]))


def _flag_roots(measures: Measures) -> None:
    """For a constructor that rules test for, whether a term may have it at the root."""
    sorts, system = measures.sorts, measures.sorts.system
    patterns: dict[Slot, list[App]] = {}
    tested: dict[str, None] = {}
    for rule in system.rules:
        guards = [b for _, b in rule.conditions]
        tested |= {
            b.symbol: None
            for b in guards
            if isinstance(b, App) and not sorts.is_recursive(b.symbol)
        }
        for t in (t for pattern in (rule.lhs, *guards) for t in subterms(pattern)):
            for i, arg in enumerate(t.args if isinstance(t, App) else (), 1):
                if isinstance(t, App) and isinstance(arg, App):
                    patterns.setdefault((t.symbol, i), []).append(arg)
    for seen in patterns.values():
        if not any(sorts.is_recursive(t.symbol) for t in seen):
            tested |= {t.symbol: None for t in seen}
    counting = {sorts.of[c, RESULT] for c in measures.constructors if not system.signature[c]}
    ranked = {c for c in tested if sorts.of[c, RESULT] in counting}
    for c in system.constructors:
        if c in tested and c not in ranked and measures.dimension < MAX_SIZES:
            measures.define(c, measures.new([sorts.of[c, RESULT]]), ONE)
            measures.flags.add(measures.dimension)
    _show_arguments(measures, measures.flags)
