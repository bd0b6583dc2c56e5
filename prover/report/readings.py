"""Recognising what a measure counts, in the user's constructors.

A measure k is given by a function for each constructor c, over the measures of c's arguments, and
is 0 where there is none. Sorts only decide which words fit: a proof still shows the equations.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from prover.kernel.algebra.functions import (
    MAX,
    ONE,
    ZERO,
    Function,
    constant,
    maximum,
    of,
    piece,
    variable,
)
from prover.render.document import Letter, Line, Name, math
from prover.report.citing import written_name
from prover.report.formulas import listed, names
from prover.report.parameters import Parameters
from prover.rewriting.graphs import reachable
from prover.rewriting.replacement import RESULT, Slot

Definitions = Mapping[int, Mapping[str, Function]]
"""By measure and constructor."""

X = Letter("x")
SIZE = "|"
"""The name of the measure that is written |x|."""
MOST_NAMED = 2
"""The constructors that a measure's name may list."""

FIELD: Line = (
    math(X, ".2"),
    " or ",
    math(X, ".c.2"),
    " is argument 2 of the constructor c at the root",
)
GREATEST: Line = (math(X, ".max"), " takes the greatest over the elements of the list ", math(X))
ELEMENTS: Line = (math(X, ".*"), " sums over the elements of the list ", math(X))


class Words(NamedTuple):
    name: str
    clause: Line = ()
    """What follows "name(x)". Without one, the equations are given."""


class Step(NamedTuple):
    """The measure is another one, taken further down."""

    path: str
    note: Line
    inner: int


class _Count(NamedTuple):
    counted: list[str]
    passed: list[Slot]
    """The arguments in which the counting goes on."""
    skipped: list[Slot]
    """The others that may hold what is counted."""


class Readings:
    def __init__(self, parameters: Parameters, definitions: Definitions) -> None:
        self.sorts, self.system, self.definitions = parameters.sorts, parameters.system, definitions
        self.uses = {
            k: list(dict.fromkeys(x.component for p in own.values() for x in p.variables()))
            for k, own in definitions.items()
        }

    def of(self, k: int) -> Words | Step:
        count = self._count(k)
        whole = self._total(k, count) if count and not count.skipped else None
        plain = self._field(k) or self._root(k) or self._length(k) or whole or self._elements(k)
        return plain or (count and self._part(count)) or self._depth(k) or Words("weight")

    def _inner(self, k: int, p: Function) -> tuple[int, int] | None:
        """(i, j) if p is measure j of argument i, and j owes nothing to k."""
        if len(p.variables()) != 1 or p != of(*p.variables()):
            return None
        [(_, i, j)] = p.variables()
        return None if k in reachable(self.uses, [j]) else (i, j)

    def _field(self, k: int) -> Step | None:
        for c, p in self.definitions[k].items():
            if len(self.definitions[k]) == 1 and (inner := self._inner(k, p)):
                siblings = self._of_sort[self.sorts.of[c, RESULT]]
                alone = not any(self.system.signature[d] for d in siblings if d != c)
                return Step(
                    f".{inner[0]}" if alone else f".{self._tag(c)}.{inner[0]}", FIELD, inner[1]
                )
        return None

    def _elements(self, k: int) -> Step | None:
        for c, p in self.definitions[k].items():
            if len(self.definitions[k]) == 1 and self.system.signature[c] == 2:
                for head, tail in ((1, 2), (2, 1)):
                    inner = self._inner(k, p - variable(tail, k))
                    if inner and inner[0] == head:
                        return Step(".*", ELEMENTS, inner[1])
                    for x in p.variables():
                        inner = self._inner(k, of(x))
                        if (
                            inner
                            and x.argument == head
                            and p == piece(MAX, of(x), variable(tail, k))
                        ):
                            return Step(".max", GREATEST, inner[1])
        return None

    def _root(self, k: int) -> Words | None:
        own = self.definitions[k]
        if not own or any(p != ONE for p in own.values()):
            return None
        name = "is_" + "_or_".join(map(self._tag, own)) if len(own) <= MOST_NAMED else "is_kind"
        return Words(name, (" is 1 if its root is ", *names(own, "or"), ", else 0"))

    def _length(self, k: int) -> Words | None:
        """It counts the constructors on one path."""
        own, arity = self.definitions[k], self.system.signature
        followed = {c: x.argument for c, p in own.items() for x in p.variables()}
        if not any(arity[c] > 1 for c in followed) or any(
            c not in followed or p != ONE + variable(followed[c], k) for c, p in own.items()
        ):
            return None
        forks = [
            (c, i)
            for c, i in followed.items()
            if self.sorts.arguments(c).count(self.sorts.of[c, RESULT]) > 1
            and (arity[c], i) != (2, 2)
        ]
        if forks:
            return Words("spine", (" counts the ", *names(own), " down ", *_places(forks)))
        if any(arity[c] == 1 for c in own):
            return Words("chain", (" counts the ", *names(own), " along ", math(X)))
        name = "len" if "length" in arity else "length"
        return Words(name, (" is the length of the list ", math(X)))

    def _count(self, k: int) -> _Count | None:
        """It adds 1 for some constructors, and goes on in some arguments."""
        states = reachable(self.uses, [k])
        functions = [pair for j in states for pair in self.definitions[j].items()]
        counted = [
            c for c in self.system.constructors if any(d == c and p.constant for d, p in functions)
        ]
        if not counted or any(
            not p.is_linear
            or set(p.terms.values()) != {1}
            or bool(p.constant) != (c in counted)
            or len({x.argument for x in p.variables()}) < len(p.variables())
            for c, p in functions
        ):
            return None
        homes = {self.sorts.of[c, RESULT] for c in counted}
        skipped: dict[Slot, None] = {}
        for j in states:
            for c in (c for sort in self._domain(j) for c in self._of_sort[sort]):
                p = self.definitions[j].get(c, ZERO)
                onward = {x.argument: self._domain(x.component) for x in p.variables()}
                for i, sort in enumerate(self.sorts.arguments(c), 1):
                    if sort not in onward.get(i, ()) and not homes.isdisjoint(self._within[sort]):
                        skipped[c, i] = None
        passed = {(c, x.argument) for c, p in functions for x in p.variables()}
        return _Count(counted, sorted(passed), list(skipped))

    def _total(self, k: int, count: _Count) -> Words:
        inside = {c for s in self._domain(k) for t in self._within[s] for c in self._of_sort[t]}
        name, what = self._count_name(count), names(count.counted)
        if len(count.counted) > MOST_NAMED and set(count.counted) >= inside:
            name, what = SIZE, ("symbols",)
        elif len(count.counted) > MOST_NAMED and set(count.counted) == {
            c for c in inside if self.system.signature[c]
        }:
            name, what = "nodes", ("symbols with arguments",)
        return Words(name, (" counts the ", *what, " in ", math(X)))

    def _part(self, count: _Count) -> Words:
        name, what = self._count_name(count), (" counts the ", *names(count.counted))
        if count.passed == [(c, 1) for c in count.counted if self.system.signature[c] == 1]:
            return Words(name, (*what, " at the top of ", math(X)))
        entries = [(c, i) for c, i in count.passed if c not in count.counted]
        fields = [(c, i) for c, i in entries if self.sorts.of[c, i] != self.sorts.of[c, RESULT]]
        if len(fields) == 1:
            name += f"_{self._tag(fields[0][0])}.{fields[0][1]}"
        if len(count.skipped) <= len(count.passed) and set(count.skipped).isdisjoint(count.passed):
            return Words(name, (*what, " in ", math(X), " outside ", *_places(count.skipped)))
        return Words(name, (*what, " in ", math(X), ", going into ", *_places(count.passed)))

    def _count_name(self, count: _Count) -> str:
        if len(count.counted) > MOST_NAMED:
            return "count"
        return "#" + "_".join(map(self._tag, count.counted))

    def _depth(self, k: int) -> Words | None:
        own = self.definitions[k]
        for c, p in own.items():
            arguments = [of(x) for x in p.variables()]
            deepest = maximum(arguments)
            whole = len(arguments) >= self.sorts.arguments(c).count(self.sorts.of[c, RESULT])
            if not whole or p != deepest + constant(bool(p.constant)):
                return None
        counted = [c for c, p in own.items() if p.constant]
        if self.uses[k] != [k] or not counted:
            return None
        return Words("depth", (" is the most ", *names(counted), " on a path in ", math(X)))

    def _tag(self, c: str) -> str:
        """A constructor as part of a name."""
        name = written_name(self.system, c)
        return (self.system.origin and name.strip("_")) or name

    def _domain(self, k: int) -> set[int]:
        return {self.sorts.of[c, RESULT] for c in self.definitions[k]}

    @cached_property
    def _of_sort(self) -> dict[int, list[str]]:
        constructors: dict[int, list[str]] = {sort: [] for sort in self.sorts.parts}
        for c in self.system.constructors:
            constructors[self.sorts.of[c, RESULT]].append(c)
        return constructors

    @cached_property
    def _within(self) -> dict[int, list[int]]:
        return {sort: reachable(self.sorts.parts, [sort]) for sort in self.sorts.parts}


def _places(slots: Iterable[Slot]) -> Line:
    places: dict[str, list[str]] = {}
    for c, i in slots:
        places.setdefault(c, []).append(str(i))
    return listed(
        [
            (f"argument{'s' * (len(own) > 1)} {', '.join(own)} of ", math(Name(c)))
            for c, own in places.items()
        ]
    )
