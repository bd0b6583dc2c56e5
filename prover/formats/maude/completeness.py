"""Whether some equation applies to every call. When in doubt, the answer is no.

A *shape* is a constructor term whose variables, the *holes*, stand for the values of a type. A
hole is split into cases until the equations that match the whole shape have conditions of which
one must hold.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from prover.formats.maude.guards import Guard, is_exhaustive
from prover.formats.maude.module import Equation, Fragment, nested, sort_of
from prover.formats.maude.value_types import OPAQUE, Type, Types, Values, is_proper, roots
from prover.rewriting.terms import App, Term, Var, fold, substitute, variables

MAX_SHAPES = 2_000
MAX_NUMERAL = 64


class Split(NamedTuple):
    """The match depends on the root of this hole, or on whether it has this type."""

    hole: Var
    type: Type | None = None


class Coverage:
    def __init__(
        self,
        values: Values,
        equations: Sequence[tuple[Equation, Types]],
        type_of: Callable[[Term, Types], Type],
    ) -> None:
        """Each equation comes with the types of its variables."""
        self.values, self.module = values, values.module
        self.equations, self.type_of = equations, type_of
        self.holes: dict[Term, Type] = {}
        self.numbers = count()
        self.direction = 1
        """−1 while lists are taken apart from their ends."""

    def gap(self, f: str, arguments: Sequence[Type]) -> str | None:
        """A call that may be stuck."""
        call = App(f, tuple(map(self._hole, arguments)))
        if not all(map(is_proper, arguments)):
            return self._shown(call)
        gap = self._gap(call, self.equations)
        self.direction = -1
        return None if gap is None or self._gap(call, self.equations) is None else self._shown(gap)

    def _gap(self, start: Term, equations: Sequence[tuple[Equation, Types]]) -> Term | None:
        shapes = [start]
        for _ in range(MAX_SHAPES):
            if not shapes:
                return None
            shape = shapes.pop()
            guards, splits = [], []
            for equation, types in equations:
                for pairs in self._pairings(equation.lhs, shape):
                    bound: dict[Var, Term] = {}
                    guard: Guard = []
                    outcome = self._all(pairs, bound, guard)
                    if isinstance(outcome, Split):
                        splits.append(outcome)
                    elif outcome and self._guard(equation.condition, types, bound, guard):
                        guards.append(guard)
            if [] in guards or (guards and is_exhaustive(guards, self.values, self._term_type)):
                continue
            if not splits:
                return shape
            hole = splits[0].hole
            shapes += [substitute(shape, {hole: case}) for case in self._cases(splits[0])]
        return start

    def _pairings(self, lhs: Term, shape: Term) -> Iterator[list[tuple[Term, Term]]]:
        assert isinstance(lhs, App) and isinstance(shape, App)
        yield list(zip(lhs.args, shape.args, strict=True))
        if lhs.symbol and self.values.operators[lhs.symbol].comm:
            yield list(zip(lhs.args[::-1], shape.args, strict=True))

    def _term_type(self, term: Term) -> Type:
        return self.type_of(term, self.holes)

    def _hole(self, type: Type) -> Var:
        hole = Var(str(next(self.numbers)))
        self.holes[hole] = type
        return hole

    def _cases(self, split: Split) -> Iterator[Term]:
        values, type = self.values, self.holes[split.hole]
        if split.type is not None:
            yield from map(self._hole, (type & split.type, type - split.type))
            return
        for f in roots(type):
            own = frozenset(form for form in type if form.root == f)
            if values.is_collection(f):
                parts = values.elements(f, own), values.parts(f, own) - values.unit(f)
                yield App(f, tuple(map(self._hole, parts))[:: self.direction])
            elif values.operators[f].builtin in OPAQUE or len(roots(type)) > 1:
                yield self._hole(own)
            else:
                yield App(f, tuple(map(self._hole, values.arguments(f, own))))

    def _type(self, shape: Term) -> Type:
        if isinstance(shape, Var):
            return self.holes[shape]
        args = [self._type(arg) for arg in shape.args]
        return self.values.built(shape.symbol, args) & self.values.forms

    def _all(
        self, pairs: Iterable[tuple[Term, Term]], bound: dict[Var, Term], guard: Guard
    ) -> bool | Split:
        outcomes = [self._match(pattern, shape, bound, guard) for pattern, shape in pairs]
        return all(outcomes) and next((o for o in outcomes if isinstance(o, Split)), True)

    def _match(
        self, pattern: Term, shape: Term, bound: dict[Var, Term], guard: Guard
    ) -> bool | Split:
        """Whether the pattern matches all instances of the shape for which the guard holds."""
        values = self.values
        if isinstance(pattern, Var):
            type, sort = self._type(shape), values.of(sort_of(pattern))
            if not type <= sort:
                return isinstance(shape, Var) and bool(type & sort) and Split(shape, sort)
            if bound.setdefault(pattern, shape) != shape:
                guard.append((bound[pattern], shape))
            return True
        op = self.module.operator(pattern)
        if values.is_collection(op.symbol):
            return self._match_collection(pattern, shape, bound, guard)
        k = self.module.numeral(pattern) or 0
        if op.builtin in OPAQUE or k > MAX_NUMERAL:
            return False
        if isinstance(shape, Var) and op.symbol in roots(self.holes[shape]):
            return Split(shape)
        if isinstance(shape, Var) or shape.symbol != op.symbol:
            for i in values.survivors(pattern):
                rest = pattern.args[1 - i], App(op.identity or "")
                return self._all([(pattern.args[i], shape), rest], bound, guard)
            return False
        if k:
            pattern = nested(op.symbol, k, App(values.symbol("Zero")))
            assert isinstance(pattern, App)
        return self._all(zip(pattern.args, shape.args, strict=True), bound, guard)

    def _match_collection(
        self, pattern: App, shape: Term, bound: dict[Var, Term], guard: Guard
    ) -> bool | Split:
        """It tries one match: the first elements, and one variable for the rest."""
        values, f, direction = self.values, pattern.symbol, self.direction
        op = values.operators[f]
        patterns, items = (values.items(f, t)[::direction] for t in (pattern, shape))
        singles = [p for p in patterns if not values.is_segment(f, p)]
        segments = [p for p in patterns if p not in singles]
        for item in items[: len(singles) + (not segments)]:
            if isinstance(item, Var) and self.holes[item] - values.elements(f, self.holes[item]):
                return Split(item)
        if len(items) < len(singles) or (len(items) > len(singles) and not segments):
            return False
        first, rest = items[: len(singles)], items[len(singles) :][::direction]
        if not op.comm and patterns[: len(singles)] != singles:
            # The pattern takes other elements than these, so only their number is known.
            if not all(isinstance(p, Var) for p in singles):
                return False
            whole = self._type(shape)
            first = [self._hole(values.elements(f, whole)) for _ in first]
            rest = [self._hole(values.parts(f, whole) - values.unit(f)) for _ in rest[:1]]
        parts = [App(f, tuple(rest))] if len(rest) > 1 else rest
        if len(parts) < len(segments):
            if op.identity is None:
                return False
            parts += [App(op.identity)] * (len(segments) - len(parts))
        return self._all(zip(singles + segments, first + parts, strict=True), bound, guard)

    def _guard(
        self,
        condition: Sequence[Fragment],
        types: Types,
        bound: dict[Var, Term],
        guard: Guard,
    ) -> bool:
        """Add the condition to the guard, unless it has a pattern that may fail to match."""
        for left, right, matches in condition:
            type, term = self.type_of(right, types), substitute(right, bound)
            if not is_proper(type):
                return False
            if not matches:
                if not is_proper(self.type_of(left, types)):
                    return False
                guard.append((substitute(left, bound), term))
                continue
            new = variables(left)
            test = Equation(App("", (left,)), left, (), self.equations[0][0].statement)
            if any(x in bound for x in new) or self._gap(
                App("", (self._hole(type),)), [(test, {})]
            ):
                return False
            # Two equations that match the same pattern against the same term get the same parts.
            plain = substitute(left, {x: Var(f"{i}:{sort_of(x)}") for i, x in enumerate(new)})
            for i, x in enumerate(new):
                bound[x] = term if x == left else Var(f"{i} of {plain} in {term}")
                self.holes.setdefault(Var(f"{i} of {plain} in {term}"), types[x])
        return True

    def _shown(self, shape: Term) -> str:
        def applied(f: str, args: list[str]) -> str:
            name = self.values.operators[f].name
            return f"{name}({', '.join(args)})" if args else name

        def hole(x: Var) -> str:
            own = roots(self.holes[x])
            known = len(own) == 1 and own[0] in self.values.constructors
            return applied(own[0], ["…"] * self.values.operators[own[0]].arity) if known else "…"

        return fold(shape, hole, applied)
