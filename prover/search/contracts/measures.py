"""The measures of each type, and the cases into which results of it fall."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from typing import Literal, NamedTuple

from prover.kernel.algebra.functions import (
    ONE,
    ZERO,
    Function,
    maximum,
    of,
    total,
    variable,
)
from prover.kernel.contracts.claims import Measure
from prover.rewriting.graphs import reachable
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, variables
from prover.search.contracts.datatypes import Type, Types, compared

Grain = Literal["size", "fields", "fine", "maxima", "positions", "emptiness", "keys"]
MOST_PARTS = {"fields": 3, "emptiness": 3, "keys": 4, "fine": 10, "maxima": 3, "positions": 3}
"""More measures than these of the elements of a recursive type are added up."""
MOST_FIELDS = 16
MOST_SHAPES = 6

Node = tuple[Type, str]


class Tally(NamedTuple):
    """What a measure counts at the nodes of one family of types."""

    local: Mapping[Node, Function]
    skipped: frozenset[tuple[Node, int]] = frozenset()
    """The arguments within the family that it does not go on into."""
    greatest: bool = False
    """Whether it takes the maximum over the nodes, and not their sum."""


class Nature(NamedTuple):
    """How a measure is made from those that count nodes."""

    origins: frozenset[int]
    way: Hashable
    """The arguments that lead to them. A sum and a maximum over the same elements agree in it."""
    summed: bool = False
    """Whether it has a sum over the elements of a recursive type."""
    greatest: bool = False
    """Whether it has a maximum over them."""
    degree: int = 1
    """Of its growth with the size of a term."""


class Measures:
    """`size` counts all inner nodes. `fields` tells a recursive type from its elements, and the
    fields of a record from each other. `fine` counts each constructor by itself, and has the
    root's elements and the length of each spine of a tree. `maxima` is `fields` with the greatest
    element of each recursive type, and `positions` with sums of elements weighted by their place.
    `emptiness` adds to `fields` whether a value of a recursive type goes on below its root, and
    `keys` the part of a measure that stands at a key.
    """

    def __init__(self, system: System, types: Types, grain: Grain) -> None:
        self.types, self.grain = types, grain
        self.definitions: dict[int, Measure] = {}
        self.of: dict[Type, list[int]] = {}
        self.natures: dict[int, Nature] = {1: Nature(frozenset([1]), 1)}
        self._seeds = {
            t.symbol
            for rule in system.rules
            if not variables(rule.lhs) and not system.is_constructor_term(rule.rhs)
            for t in rule.lhs.args
            if isinstance(t, App)
        }
        """Constants that stand for more work, and so count like inner nodes."""
        self.keys: dict[int, dict[str, int]] = {}
        self.keyed: dict[Type, list[tuple[int, Type]]] = {}
        """The measures that have keys, each with the type of these."""
        self._compared = compared(system) if grain == "keys" else {}
        self._flags: set[int] = set()
        self._numbers: dict[Hashable, int] = {}
        if grain == "size":
            data = {c for own in types.constructors.values() for c in own} | {*system.constructors}
            self.definitions[1] = {
                c: total([ONE, *(variable(i + 1, 1) for i in range(arity))])
                for c, arity in system.signature.items()
                if arity and c in data
            }
            self.of = {t: [1] for t in types.constructors}
            return
        for family in types.families:
            tallies = list(self._tallies(family)) if any(t in types.matched for t in family) else []
            numbers = [self._define(family, tally) for tally in tallies]
            for t in family:
                self.of[t] = list(dict.fromkeys(own[t] for own in numbers if t in own))
            for tally, own in zip(tallies, numbers, strict=True):
                self._flags.update(own.values() if tally.skipped and grain == "emptiness" else ())
                nature = self._nature(tally, family[0] in types.recursive, own.values())
                self.natures |= dict.fromkeys(own.values(), nature)
            if grain == "positions" and len(family) == 1 and family[0] in types.recursive:
                self._weigh_by_position(family[0])
            if self._compared and len(family) == 1:
                self._give_keys(family[0])

    def _give_keys(self, t: Type) -> None:
        """A measure goes on to the keys of the elements, or else has those of its own nodes."""
        cells = self.types.constructors[t]
        for k in self.of[t]:
            parts = [
                (c, x)
                for c, p in self.definitions[k].items()
                for x in p.variables()
                if x.component != k
            ]
            inner = [
                dict(self.keyed.get(cells[c][x.argument - 1], ())).get(x.component)
                for c, x in parts
            ]
            own = {c: self._compared.get(c, 0) for c in self.definitions[k]}
            counts = any(p.constant for p in self.definitions[k].values())
            if t in self.types.recursive and inner and None not in inner and not counts:
                own, key = {}, inner[0]
            else:
                key = next((cells[c][i - 1] for c, i in own.items() if all(own.values())), None)
            if key not in (None, t) and self.keys.setdefault(k, own) == own:
                assert key is not None
                self.keyed.setdefault(t, []).append((k, key))

    def _weigh_by_position(self, t: Type) -> None:
        """Each element of a list counts once for each that follows it, or that precedes it. So
        one of the two falls if neighbours that are out of order change places."""
        cells = {c: parts for c, parts in self.types.constructors[t].items() if parts}
        if len(cells) != 1 or len(self.of[t]) < 2:
            return
        ((c, parts),), (length, *sums) = cells.items(), self.of[t]
        tail = parts.index(t) + 1
        for k in sums if parts.count(t) == 1 else ():
            element = self.definitions[k][c] - variable(tail, k)
            for local in (element * variable(tail, length), variable(tail, k)):
                new = self._numbers.setdefault((c, tail, local), len(self._numbers) + 1)
                self.definitions[new] = {c: local + variable(tail, new)}
                self.natures[new] = self.natures[k]._replace(degree=self.natures[k].degree + 1)
                self.of[t].append(new)

    def _nature(self, tally: Tally, recursive: bool, numbers: Iterable[int]) -> Nature:
        parts = [self.natures[x.component] for p in tally.local.values() for x in p.variables()]
        if not parts:
            return Nature(own := frozenset(numbers), own)
        steps = (
            (c, x.argument, self.natures[x.component].way)
            for (_, c), p in tally.local.items()
            for x in p.variables()
        )
        return Nature(
            frozenset().union(*(part.origins for part in parts)),
            frozenset(steps),
            (recursive and not tally.greatest) or any(part.summed for part in parts),
            tally.greatest or any(part.greatest for part in parts),
            max(part.degree for part in parts),
        )

    def _tallies(self, family: list[Type]) -> Iterator[Tally]:
        nodes = {(t, c): parts for t in family for c, parts in self.types.constructors[t].items()}
        fine, recursive = self.grain == "fine", family[0] in self.types.recursive
        inner = [
            node
            for node, parts in nodes.items()
            if node[1] in self._seeds
            or (parts and (node[1] in self.types.inspected or not set(parts).isdisjoint(family)))
        ]
        if recursive and not (fine and len(inner) <= MOST_PARTS["fine"]):
            yield Tally(dict.fromkeys(inner, ONE))
        elif not recursive and (keyed := [node for node in nodes if node[1] in self._compared]):
            yield Tally(dict.fromkeys(keyed, ONE))
        elif fine and (recursive or 1 < len(nodes) <= MOST_PARTS["fine"]):
            yield from (Tally({node: ONE}) for node in (inner if recursive else nodes))

        fields: dict[Hashable, dict[Node, Function]] = {}
        for node, parts in nodes.items():
            for i, part in enumerate(parts):
                counts = part not in family and (node[1], i) in self.types.demanded
                for k in self.of[part] if counts else ():
                    if recursive and k in self._flags:
                        continue
                    own = fields.setdefault(k if recursive and not fine else (node, i, k), {})
                    own[node] = own.get(node, ZERO) + variable(i + 1, k)
        sums = list(fields.values())
        if recursive and self.grain == "maxima":
            yield from (Tally(own, greatest=True) for own in sums[: MOST_PARTS["maxima"]])
            sums = [own for own in sums if not any(map(self._has_maximum, own.values()))]
        if len(sums) > (MOST_PARTS[self.grain] if recursive else MOST_FIELDS):
            sums = [{node: total(own.get(node, ZERO) for own in sums) for node in nodes}]
        yield from map(Tally, sums)

        below = [(n, i) for n, parts in nodes.items() for i, t in enumerate(parts) if t in family]
        if self.grain == "emptiness" and below:
            yield Tally({node: ONE for node, _ in below}, frozenset(below))
        if fine and below and len(inner) <= 2:
            yield from (Tally(own, frozenset(below)) for own in sums)
            if len(family) == len(inner) == 1 < len(below):
                yield from (Tally({n: ONE}, frozenset(below) - {(n, i)}) for n, i in below)

    def _has_maximum(self, p: Function) -> bool:
        return any(self.natures[x.component].greatest for x in p.variables())

    def _define(self, family: list[Type], tally: Tally) -> dict[Type, int]:
        """A measure for each type at which the tally may be above 0. Equal ones are shared."""
        onward = {
            t: {
                c: [
                    (i, u)
                    for i, u in enumerate(parts)
                    if u in family
                    and ((t, c), i) not in tally.skipped
                    and (c, i) in self.types.demanded
                ]
                for c, parts in self.types.constructors[t].items()
            }
            for t in family
        }
        graph = {t: [u for parts in own.values() for _, u in parts] for t, own in onward.items()}
        counted = {t for (t, _), p in tally.local.items() if p}
        numbers = {}
        for t in family:
            order = reachable(graph, [t])
            if counted.intersection(order):
                key = tuple(
                    frozenset(
                        (
                            c,
                            tally.local.get((u, c), ZERO),
                            tuple((i, order.index(v)) for i, v in parts),
                        )
                        for c, parts in onward[u].items()
                        if parts or tally.local.get((u, c))
                    )
                    for u in order
                )
                numbers[t] = self._numbers.setdefault((key, tally.greatest), len(self._numbers) + 1)
        for t, k in numbers.items():
            functions = {
                c: tally.local.get((t, c), ZERO)
                + total(variable(i + 1, numbers[u]) for i, u in parts if u in numbers)
                for c, parts in onward[t].items()
            }
            if tally.greatest:
                functions = {c: maximum(map(of, p.variables())) for c, p in functions.items()}
            self.definitions[k] = {c: p for c, p in functions.items() if p}
        return numbers


def result_shapes(types: Types, t: Type, roots: bool) -> tuple[Term, ...]:
    """The constructors of a type that is not recursive, with the flags inside them. With `roots`,
    also the inner nodes of one that is."""
    names = (Var(str(i)) for i in count())

    def flags(part: Type) -> Sequence[Term]:
        own = types.constructors[part]
        is_flag = part in types.matched and part not in types.recursive and 1 < len(own) <= 3
        return (
            [App(c, tuple(next(names) for _ in own[c])) for c in own] if is_flag else [next(names)]
        )

    own = types.constructors[t]
    if t not in types.matched or (t in types.recursive and not roots):
        return ()
    if t in types.recursive:
        own = {c: parts for c, parts in own.items() if parts and c in types.inspected}
    plain = [App(c, tuple(next(names) for _ in parts)) for c, parts in own.items()]
    flagged = [
        App(c, args)
        for c, parts in own.items()
        for args, _ in zip(product(*map(flags, parts)), range(MOST_SHAPES + 1), strict=False)
    ]
    for shapes in (plain,) if t in types.recursive else (flagged, plain):
        if len(shapes) <= MOST_SHAPES:
            return tuple(shapes)
    return ()
