"""Whether one of some conditions must hold.

The terms that they compare are taken for independent unknowns. Only the order of those and of the
numerals matters, so it is enough to try a few values for each.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod

from prover.formats.maude.value_types import (
    INTEGER,
    NATURAL,
    OPAQUE,
    TRUTH,
    Type,
    Values,
    roots,
    union,
)
from prover.rewriting.terms import App, Term

MAX_ASSIGNMENTS = 20_000
MAX_DIVISOR = 64

Guard = list[tuple[Term, Term]]
"""Equalities between terms that have proper values."""
Formula = Callable[[Mapping[Term, Fraction]], object]

_MEANINGS: Mapping[str, Callable[..., object]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "not_": operator.not_,
    "_implies_": operator.le,
    "_xor_": lambda *args: sum(args) % 2,
    **dict.fromkeys(["_and_", "_and-then_"], lambda *args: all(args)),
    **dict.fromkeys(["_or_", "_or-else_"], lambda *args: any(args)),
}


def is_exhaustive(guards: Sequence[Guard], values: Values, type_of: Callable[[Term], Type]) -> bool:
    logic = _Logic(values, type_of)
    tests = [
        [logic.equality(a, b) for a, b in guard]
        for guard in guards
        if all(map(logic.are_alike, guard))
    ]
    options = [logic.candidates(term) for term in logic.unknowns]
    if prod(map(len, options)) > MAX_ASSIGNMENTS:
        return False
    assignments = (dict(zip(logic.unknowns, choice, strict=True)) for choice in product(*options))
    return all(any(all(holds(at) for holds in test) for test in tests) for at in assignments)


class _Logic:
    def __init__(self, values: Values, type_of: Callable[[Term], Type]) -> None:
        self.values, self.module, self.type_of = values, values.module, type_of
        self.unknowns: dict[Term, Type] = {}
        self.numerals = {0}

    def are_alike(self, terms: Sequence[Term]) -> bool:
        """Truth values are 0 and 1 here, and must not meet the numbers."""
        return len({self.values.only(self.type_of(t), TRUTH) for t in terms}) == 1

    def equality(self, left: Term, right: Term) -> Formula:
        if set(roots(self.type_of(left))).isdisjoint(roots(self.type_of(right))):
            return lambda _: False
        a, b = self.formula(left), self.formula(right)
        return lambda at: a(at) == b(at)

    def formula(self, term: Term) -> Formula:
        k, rest = self._successors(term)
        if (numeral := self.module.numeral(rest)) is not None:
            self.numerals.add(k + numeral)
            return lambda _: k + numeral
        if isinstance(term, App):
            op = self.module.operator(term)
            if op.builtin in TRUTH:
                return lambda _: op.builtin == TRUTH[0]
            if op.builtin == "EqualitySymbol" and self.are_alike(term.args):
                equal = self.equality(*term.args)
                return lambda at: equal(at) == (op.name == "_==_")
            if meaning := self._meaning(term):
                args = [self.formula(arg) for arg in term.args]
                return lambda at: meaning(*(arg(at) for arg in args))
        self.unknowns[term] = self.type_of(term)
        self.numerals.add(self._least(term))
        return lambda at: at[term]

    def _meaning(self, term: App) -> Callable[..., object] | None:
        op = self.module.operator(term)
        meaning = _MEANINGS.get(op.hook[-1] if op.computes and op.hook else op.name)
        if meaning is None or op.library is None or op.parameter:
            return None
        hooks = (*INTEGER, *OPAQUE) if op.computes else TRUTH
        return meaning if self.values.only(union(map(self.type_of, term.args)), hooks) else None

    def candidates(self, term: Term) -> list[Fraction]:
        values, type = self.values, self.unknowns[term]
        if values.only(type, TRUTH):
            return [Fraction(0), Fraction(1)]
        room = sum(not values.only(other, TRUTH) for other in self.unknowns.values())
        whole = {Fraction(k + d) for k in self.numerals for d in range(-room, room + 1)}
        if values.only(type, NATURAL):
            if isinstance(term, App) and self.module.operator(term).hook[1:] == ("rem",):
                divisor = self.module.numeral(term.args[1]) or 0
                if 0 < divisor <= MAX_DIVISOR and len(self.unknowns) == 1:
                    return list(map(Fraction, range(divisor)))
            return [k for k in whole if k >= self._least(term)]
        if values.only(type, INTEGER):
            return [k for k in whole if k < 0 or values.hooked(type, NATURAL)]
        return list(whole | {k + Fraction(d, room + 1) for k in whole for d in range(room + 1)})

    def _least(self, term: Term) -> int:
        k, rest = self._successors(term)
        return k + (self.type_of(rest) <= self.values.positive)

    def _successors(self, term: Term) -> tuple[int, Term]:
        k = 0
        while isinstance(term, App) and term.args:
            if self.module.operator(term).builtin != "SuccSymbol":
                break
            k, term = k + 1, term.args[0]
        return k, term
