"""Maude's patterns as free patterns and conditions.

Each match of Maude's is one way through some alternative. Where a pattern searches, a condition
chooses a split or an order of the list. A way may exist where Maude has no match, if a sort or an
equality cannot be tested; the alternative is then *loose*.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from prover.formats.maude.module import sort_of
from prover.formats.maude.target import MAX_NUMERAL, Layout, Target, Value
from prover.formats.maude.value_types import OPAQUE, Type, is_proper, roots
from prover.names import Names
from prover.rewriting.system import Condition
from prover.rewriting.terms import App, Term, Var, variables


class Loop(NamedTuple):
    """Maude may try as many matches as this list has elements, or as it has subsets."""

    collection: str
    over: Term
    subsets: bool = False


class Step(NamedTuple):
    condition: Condition
    loops: tuple[Loop, ...] = ()


class Item(NamedTuple):
    """An argument of a collection in a pattern."""

    pattern: Term
    segment: bool
    optional: bool


@dataclass(frozen=True)
class Alternative:
    steps: tuple[Step, ...] = ()
    bound: Mapping[Var, Value] = field(default_factory=dict)
    loose: bool = False
    unreduced: Mapping[Var, str] = field(default_factory=dict)
    """The variables for a part of a collection whose conditional equations may be tried anew."""

    def then(self, *steps: Step) -> "Alternative":
        return replace(self, steps=(*self.steps, *steps))

    def loosened(self, loose: bool = True) -> "Alternative":
        return replace(self, loose=self.loose or loose)

    def with_step(self, since: "Alternative", step: Step) -> "Alternative":
        """The step comes before those that were added since."""
        return replace(self, steps=(*since.steps, step, *self.steps[len(since.steps) :]))


Ways = Iterator[tuple[Term, Alternative]]


class Matcher:
    """For one equation."""

    def __init__(self, target: Target) -> None:
        self.target, self.values, self.module = target, target.values, target.module
        self._names = Names(())

    def fresh(self, wish: str = "v") -> Var:
        return Var(self._names.fresh(wish))

    def all(
        self, subjects: Sequence[tuple[Term, Layout, Type]], so_far: Alternative
    ) -> Iterator[tuple[tuple[Term, ...], Alternative]]:
        if not subjects:
            yield (), so_far
            return
        for first, after in self.match(*subjects[0], so_far):
            for rest, end in self.all(subjects[1:], after):
                yield (first, *rest), end

    def match(self, pattern: Term, layout: Layout, type: Type, so_far: Alternative) -> Ways:
        """The free patterns for values of this type in this layout."""
        if isinstance(pattern, Var):
            yield from self._variable(pattern, layout, type, so_far)
            return
        target, values = self.target, self.values
        subjects = values.subjects(pattern, type)
        f = self.module.operator(pattern).symbol
        if subjects is None:
            return
        for i in () if values.is_collection(f) else values.survivors(pattern):
            for after in self._vanished(f, pattern.args[1 - i], so_far):
                yield from self.match(pattern.args[i], layout, type, after)
        if layout == f:
            yield from self.collection(f, self.items(pattern), subjects[0], so_far)
        elif values.collapses(pattern) and values.is_collection(f):
            v = self.fresh()
            subject = target.laid_out(Value(v, layout, type), f)
            for free, after in self.match(pattern, f, type, so_far):
                yield v, after.with_step(so_far, Step(Condition(subject, free)))
        elif layout is not None and f == values.operators[layout].identity:
            yield target.nil(layout), so_far
        elif layout is not None:
            for free, after in self._plain(pattern, subjects, so_far):
                yield target.cons(layout, free, target.nil(layout)), after
        else:
            yield from self._plain(pattern, subjects, so_far)

    def _vanished(self, f: str, pattern: Term, so_far: Alternative) -> Iterator[Alternative]:
        """The pattern matches the identity of f."""
        target, unit = self.target, self.values.unit(f)
        layout = f if self.values.is_collection(f) else None
        term = target.nil(f) if layout else App(target.constructor(roots(unit)[0]))
        for free, after in self.match(pattern, layout, unit, so_far):
            yield after.with_step(so_far, Step(Condition(term, free)))

    def _plain(self, pattern: App, subjects: list[Type], so_far: Alternative) -> Ways:
        target, op = self.target, self.module.operator(pattern)
        negative = op.builtin == "MinusSymbol"
        if k := self.module.numeral(pattern.args[0] if negative else pattern):
            free = target.numeral(-k if negative else k, self.fresh())
            yield free, so_far.loosened(k > MAX_NUMERAL)
        elif op.builtin in OPAQUE:
            yield App(target.constructor(op.symbol)), so_far.loosened()
        elif self.values.is_collection(op.symbol):
            for inner, after in self.collection(
                op.symbol, self.items(pattern), subjects[0], so_far
            ):
                yield App(target.constructor(op.symbol), (inner,)), after
        elif negative:
            free = target.call("p", self.fresh())
            for inner, after in self.match(pattern.args[0], None, subjects[0], so_far):
                step = Step(Condition(target.call("negate", free), inner))
                yield free, after.with_step(so_far, step)
        else:
            for order in self.orders(pattern):
                arguments = list(zip(order, target.layouts(op.symbol), subjects, strict=True))
                for args, after in self.all(arguments, so_far):
                    yield App(target.constructor(op.symbol), args), after

    def orders(self, pattern: App) -> list[tuple[Term, ...]]:
        comm = self.module.operator(pattern).comm
        return list(dict.fromkeys([pattern.args, pattern.args[:: -1 if comm else 1]]))

    # Variables

    def _variable(self, x: Var, layout: Layout, type: Type, so_far: Alternative) -> Ways:
        target, values = self.target, self.values
        own = values.admitted(x, type)
        if not own:
            return
        if x in so_far.bound:
            value = so_far.bound[x]
            term = target.laid_out(value, layout)
            comparable = value.layout == layout or (
                value.layout is None and layout and target.is_element(layout, value.type)
            )
            if comparable and target.keeps_equality(value.type):
                yield term, so_far.loosened(not target.decides_equality(value.type))
                return
            again = Var(f"{self.fresh().name}:{sort_of(x)}")
            yield from self._variable(again, layout, type, so_far.loosened())
        elif layout is not None and target.is_element(layout, own):
            for free, after in self._variable(x, None, values.elements(layout, type), so_far):
                yield target.cons(layout, free, target.nil(layout)), after
        else:
            v = self.fresh(x.name.rpartition(":")[0].strip())
            free = self.shape(own, layout, v, type)
            rejected = set(roots(type - own))
            if layout is not None:
                tested = {values.operators[layout].identity} if free != v else set()
                exact = rejected <= tested or not values.parts(layout, own) - values.unit(layout)
            else:
                exact = not rejected & set(roots(own))
                if free == v and rejected - set(roots(own)) and is_proper(own):
                    so_far = so_far.then(Step(self.root_test(v, own)))
            bound = {**so_far.bound, x: Value(free, layout, own)}
            yield free, replace(so_far, bound=bound).loosened(not (exact and is_proper(type)))

    def shape(self, type: Type, layout: Layout, default: Term, wider: Type) -> Term:
        """A pattern for what all the values of the type have in common, if that says anything
        beyond the wider type or about their length."""
        target, own = self.target, roots(type)
        if layout is not None:
            identity = self.values.operators[layout].identity
            if own == [identity]:
                return target.nil(layout)
            if identity in own:
                return default
            return target.cons(layout, self.fresh("x"), self.fresh(f"{default}'"))
        if len(own) != 1 or own[0] not in self.values.constructors:
            return default
        if own == roots(wider) and not type <= self.values.positive:
            return default
        return self._rooted(own[0], f"{default}'")

    def _rooted(self, f: str, wish: str = "x") -> App:
        c = self.target.constructor(f)
        return App(c, tuple(self.fresh(wish) for _ in self.target.profiles[c].arguments))

    def root_test(self, v: Var, type: Type) -> Condition:
        target = self.target
        key = ("has_sort", *roots(type))
        new = not target.has(key)
        test = target.data(key, "has_sort", 1)
        for f in roots(type) if new else ():
            target.add(App(test, (self._rooted(f),)), target.call("yes"))
        return Condition(App(test, (v,)), target.call("yes"))

    # Collections

    def items(self, pattern: App) -> list[Item]:
        values, f = self.values, pattern.symbol
        return [
            Item(p, values.is_segment(f, p), values.may_vanish(f, p))
            for p in values.items(f, pattern)
        ]

    def collection(self, f: str, items: list[Item], parts: Type, so_far: Alternative) -> Ways:
        """The lists that the items match, one after the other or in any order."""
        target, values = self.target, self.values
        for i, item in enumerate(items):
            if item.optional and not item.segment:
                rest = [*items[:i], *items[i + 1 :]]
                for after in self._vanished(f, item.pattern, so_far):
                    yield from self.collection(f, rest, parts, after)
                rest.insert(i, item._replace(optional=False))
                yield from self.collection(f, rest, parts, so_far)
                return
        if not values.operators[f].comm or len(items) < 2:
            yield from self._sequence(f, items, parts, so_far, counted=False)
            return
        singles = [item for item in items if not item.segment]
        segments = [item for item in items if item.segment]
        v = self.fresh("l")
        new = [item for item in singles if set(variables(item.pattern)) - set(so_far.bound)]
        loops = (Loop(f, v),) * len(new) + (Loop(f, v, subsets=True),) * (len(segments) - 1)
        for free, after in self._sequence(f, singles + segments, parts, so_far, counted=True):
            step = Step(Condition(target.call("shuffle", v, of=f), free), loops)
            yield v, after.with_step(so_far, step)

    def _sequence(
        self, f: str, items: list[Item], parts: Type, so_far: Alternative, counted: bool
    ) -> Ways:
        target, values = self.target, self.values
        if not items:
            yield target.nil(f), so_far
            return
        first, others = items[0], items[1:]
        if not first.segment:
            for head, after in self.match(first.pattern, None, values.elements(f, parts), so_far):
                for tail, end in self._sequence(f, others, parts, after, counted):
                    yield target.cons(f, head, tail), end
            return
        assert isinstance(first.pattern, Var)
        for segment, after in self._segment(f, first, parts, so_far):
            if not others:
                yield segment, after
                continue
            v = self.fresh("l")
            searches = not counted and any(item.segment for item in others)
            for rest, end in self._sequence(f, others, parts, after, counted):
                pair = target.call("pair", segment, rest, of=f)
                condition = Condition(target.call("split", v, of=f), pair)
                yield v, end.with_step(so_far, Step(condition, (Loop(f, v),) * searches))

    def _segment(self, f: str, item: Item, parts: Type, so_far: Alternative) -> Ways:
        x, values = item.pattern, self.values
        assert isinstance(x, Var)
        if item.optional and values.operators[f].identity is None:  # What an equation leaves out.
            v = self.fresh("l")
            yield v, replace(so_far, bound={**so_far.bound, x: Value(v, f, parts)})
            return
        if any(e.condition for e in values.equations.get(f, [])):
            so_far = replace(so_far, unreduced={**so_far.unreduced, x: f})
        yield from self._variable(x, f, parts, so_far)
