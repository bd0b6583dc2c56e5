"""Exact heights, and exact values of crc and cdc, in the cost model that the system carries.

They owe nothing to the prover. The system must be one that `classify` passes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from prover.evaluation.costliest import Search
from prover.evaluation.exhaustive import ExhaustiveSearch
from prover.evaluation.growing import look_for_loop
from prover.evaluation.innermost import InnermostSearch
from prover.evaluation.labeled import Demanded, Hole, erase
from prover.evaluation.limits import (
    MOST_WORK_IN_MEMORY,
    FreeLoop,
    GaveUp,
    Limit,
    Limits,
    Loop,
    Meter,
    Pause,
)
from prover.evaluation.reduction import Reduction
from prover.evaluation.start_terms import Vocabulary, start_terms
from prover.rewriting.calls import call_graph
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Goal, System
from prover.rewriting.terms import App, Term, Var, fold, substitute, variables

__all__ = ["Complexity", "Height", "Heights", "Limits", "Worst", "complexity", "height", "results"]

FIRST_PAUSE = 2_000
"""After this much work on one term, and at each fourfold, the search looks for a growing loop."""


@dataclass(frozen=True)
class Height:
    value: float | None
    """An int, or math.inf, or None if the search gave up."""
    reduction: Reduction = None
    """One of that cost, if it is finite."""
    loop: Term | None = None
    """If it is infinite: a term that leads to an instance of itself. An instance is reached."""
    gave_up: Limit | None = None


@dataclass(frozen=True)
class Worst:
    value: float
    """An int, or math.inf."""
    term: Term | None
    """A smallest start term of that height, or None if there are no start terms so small."""


@dataclass(frozen=True)
class Complexity:
    worst: tuple[Worst, ...]
    """For n = 1, 2, …, as far as the limits allowed."""
    gave_up: Limit | None = None

    @property
    def values(self) -> list[float]:
        return [worst.value for worst in self.worst]


def height(system: System, term: Term, limits: Limits | None = None) -> Height:
    """dh(label(t)) under full rewriting, or the greatest cost of an innermost run."""
    return Heights(system, limits or Limits()).of(term)


def results(system: System, call: App, limits: Limits | None = None) -> dict[Term, int] | None:
    """Each value that an innermost call on values can return, with the greatest cost of that.
    None if it has no height, or if the search gave up."""
    try:
        outcomes = InnermostSearch(system, Meter(limits or Limits())).outcomes_of_call(call)
    except (Loop, GaveUp):
        return None
    return {erase(value): cost for value, (cost, _) in outcomes.items() if value}


def complexity(system: System, goal: Goal, up_to: int, limits: Limits | None = None) -> Complexity:
    """crc(n) or cdc(n), for n = 1, …, up_to."""
    measured = Heights(system, limits or Limits()).of_start_terms(goal, up_to)
    table: list[Worst] = []
    worst = Worst(0, None)
    for size, group in groupby(measured, lambda pair: pair[0].size):
        table += [worst] * (size - 1 - len(table))
        gave_up = None
        for term, found in group:
            if found.value is None:
                gave_up = found.gave_up
                if gave_up != "size":
                    break  # Otherwise another term of this size may yet turn out to loop.
            elif worst.term is None or found.value > worst.value:
                worst = Worst(found.value, term)
                if found.value == math.inf:
                    return Complexity((*table, *[worst] * (up_to - len(table))))
        if gave_up:
            return Complexity(tuple(table), gave_up)
        table.append(worst)
    return Complexity((*table, *[worst] * (up_to - len(table))))


class Heights:
    """Heights of many terms, which share their tables and their limits."""

    def __init__(self, system: System, limits: Limits) -> None:
        self._system = system
        self._meter = Meter(limits)
        self._search = self._new_search()
        self._free = _free_symbols(system)

    def of(self, term: Term) -> Height:
        if self._free and all(f in self._free for f in _calls(self._system, term)):
            return Height(0)
        meter = self._meter
        if meter.work - meter.forgotten > MOST_WORK_IN_MEMORY // 10:
            meter.forgotten = meter.work
            self._search = self._new_search()
        try:
            return self._measure(term)
        except Loop as loop:
            return Height(math.inf, loop=loop.term)
        except GaveUp as stop:
            return Height(None, gave_up=stop.limit)

    def of_start_terms(self, goal: Goal, up_to: int) -> Iterator[tuple[Term, Height]]:
        """Smallest first. For crc, a worst one of each root up to each size is among them."""
        if goal == "runtime":
            return _basic_terms(self._system, self, up_to)
        return ((t, self.of(t)) for t in start_terms(self._system, goal, up_to))

    def _new_search(self) -> Search | InnermostSearch:
        kind = InnermostSearch if self._system.evaluation == "innermost" else Search
        return kind(self._system, self._meter)

    def _measure(self, term: Term) -> Height:
        meter, search = self._meter, self._search
        stage = FIRST_PAUSE
        while True:
            meter.pause_at = meter.work + stage
            try:
                meter.tick()
                return Height(*search.costliest(term))
            except FreeLoop as loop:
                meter.pause_at = math.inf
                exhaustive = ExhaustiveSearch(self._system, meter)
                exhaustive.costliest(loop.term)  # If that has no height, it shows sooner there.
                return Height(*exhaustive.costliest(term))
            except Pause:
                look_for_loop(self._system, search.calls_under_way(), meter.left(stage))
            except GaveUp as stop:
                if stop.limit == "size":
                    look_for_loop(self._system, search.calls_under_way(), meter.left(stage))
                raise
            stage *= 4


def _free_symbols(system: System) -> set[str]:
    """Those that lead to no cost and no condition. Their terms may grow for ever, at height 0."""
    graph = call_graph(system)
    callers: dict[str, list[str]] = {}
    for f, callees in graph.items():
        for g in callees:
            callers.setdefault(g, []).append(f)
    costly = [rule.lhs.symbol for rule in system.rules if rule.cost or rule.conditions]
    return graph.keys() - reachable(callers, costly)


def _calls(system: System, term: Term) -> set[str]:
    none: set[str] = set()
    return fold(term, lambda _: none, lambda f, args: ({f} & system.defined.keys()).union(*args))


def _basic_terms(system: System, heights: Heights, up_to: int) -> Iterator[tuple[Term, Height]]:
    """Basic terms with their heights, smallest first, among them a worst one up to each size.

    It starts from f(□, …, □) and fills a hole only when a pattern looks at it. The height of a
    term whose holes nothing looks at is that of every way of filling them.
    """
    words = Vocabulary(system, "runtime")
    sorts: dict[Var, str] = {}
    waiting: dict[int, list[Term]] = {}

    def opened(f: str, prefix: str) -> Term:
        own = {Hole(f"{prefix}.{i}{s}"): s for i, s in enumerate(words.profiles[f].arguments)}
        sorts.update(own.items())
        return App(f, tuple(own))

    def closed(term: Term) -> Term:
        return substitute(
            term, {x: words.smallest[sorts[x]] for x in variables(term) if x in sorts}
        )

    def wait(term: Term) -> None:
        if (size := (closed(term) if system.sorts else term).size) <= up_to:
            waiting.setdefault(size, []).append(term)

    def fillings(hole: Hole, term: Term) -> Iterator[Term]:
        for c in words.inner:
            arguments, sort = words.profiles[c]
            if sort == sorts[hole] and len(arguments) <= up_to - term.size:
                yield opened(c, hole.name)
        yield from words.variables(sorts[hole], variables(term))

    for f in words.roots:
        wait(opened(f, ""))
    while waiting:
        size = min(waiting)
        for term in waiting[size]:  # The list grows as constants are put in.
            try:
                found = heights.of(term)
            except Demanded as demand:
                for filling in fillings(demand.hole, term):
                    wait(substitute(term, {demand.hole: filling}))
            else:
                yield closed(term), found
        del waiting[size]
