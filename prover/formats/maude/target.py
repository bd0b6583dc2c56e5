"""The system that a translation builds, and how it writes Maude's values.

A number is sᵏ(0) or pᵏ(0). All strings are one constant, and likewise the other opaque values of a
sort and the stuck calls of a kind. A value has two kinds of *layout*:
- as a list for the collection f, it is cons(e₁, … cons(eₘ, nil)) of its plain elements, which for
  a commutative f may come in any order;
- plain, it is its constructor on its arguments, or box(l) for a list l of two or more elements.
"""

import ast
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from prover.formats.maude.module import nested
from prover.formats.maude.tables import HELPERS, LIST_HELPERS
from prover.formats.maude.value_types import (
    OPAQUE,
    STUCK,
    TRUTH,
    Type,
    Values,
    is_proper,
    roots,
)
from prover.names import Names
from prover.rewriting.system import Condition, Profile, Rule, Statement
from prover.rewriting.terms import App, Term, Var, symbols

MAX_NUMERAL = 1_000
"""Of a greater numeral, only this much is kept."""

Layout = str | None
"""A collection, or None for plain."""

_HOOKS = {
    **{"0": "Zero", "s": "SuccSymbol", "p": "MinusSymbol"},
    **{"true": TRUTH[0], "false": TRUTH[1]},
}


class Value(NamedTuple):
    """A translated term."""

    term: Term
    layout: Layout
    type: Type


class Target:
    def __init__(self, values: Values) -> None:
        self.values, self.module = values, values.module
        self.rules: list[Rule] = []
        self.profiles: dict[str, Profile] = {}
        self.names: dict[str, str] = {}
        self.owners: dict[str, str] = {}
        self.statements: dict[int, Statement] = {}
        self.free: set[str] = set()
        """The symbols whose calls cost nothing."""
        self.inexact: set[str] = set()
        """The symbols whose rules may cost more than Maude counts."""
        self._symbols: dict[Hashable, str] = {}
        self.layout = cache(self._layout)
        self._taken = Names(())

    def declare(self, wish: str, profile: Profile | int, name: str | None = None) -> str:
        """A new symbol. One that is in no start term has only an arity."""
        f = self._taken.fresh(wish + "'" * (name is not None and wish in self.profiles))
        self.profiles[f] = Profile(("",) * profile, "") if isinstance(profile, int) else profile
        if name is not None:
            self.names[f] = name
        return f

    def add(
        self,
        lhs: App,
        rhs: Term,
        conditions: Iterable[Condition] = (),
        cost: int = 0,
        otherwise: bool = False,
        statement: Statement | None = None,
    ) -> None:
        self.rules.append(Rule(len(self.rules) + 1, lhs, rhs, tuple(conditions), cost, otherwise))
        if statement is not None:
            self.statements[len(self.rules)] = statement

    def costs(self, *terms: Term) -> bool:
        return not self.free.issuperset(symbols(*terms))

    # Constructors

    def has(self, key: Hashable) -> bool:
        return key in self._symbols

    def data(
        self, key: Hashable, wish: str, profile: Profile | int, name: str | None = None
    ) -> str:
        if key not in self._symbols:
            self._symbols[key] = self.declare(wish, profile, name)
            self.free.add(self._symbols[key])
        return self._symbols[key]

    def _layout(self, type: Type) -> Layout:
        """A list, if the values belong to one collection. Any choice would be sound."""
        values = self.values
        own = [f for f in roots(type) if values.is_collection(f)] or [
            f
            for f in values.collections
            if any(not values.operators[unit.root].hook for unit in values.unit(f) & type)
        ]
        return own[0] if len(own) == 1 else None

    def layouts(self, f: str) -> list[Layout]:
        """Of a constructor's arguments."""
        plain = self.values.operators[f].hook
        return [None if plain else self.layout(type) for type in self.values.domain(f)]

    def constructor(self, f: str) -> str:
        """For a collection, its box."""
        op = self.values.operators[f]
        kind = self.module.kind_of(op)
        if self.values.is_collection(f):
            return self.data(f, "box", Profile((f,), kind))
        kinds = [self.module.kinds[sort] for sort in op.declarations[0].domain]
        sorts = tuple(a or b for a, b in zip(self.layouts(f), kinds, strict=True))
        if op.builtin == "MinusSymbol":
            return self.data(f, "pred", Profile(sorts, kind), "pred")
        return self.data(f, op.name, Profile(() if op.builtin in OPAQUE else sorts, kind), op.name)

    def cons(self, f: str, head: Term, tail: Term) -> Term:
        return App(self._symbol("cons", f, 2), (head, tail))

    def nil(self, f: str) -> Term:
        return App(self._symbol("nil", f, 0))

    def stuck(self, kind: str) -> Value:
        return Value(App(self.data(("stuck", kind), "stuck", 0)), None, frozenset(STUCK[:1]))

    def numeral(self, k: int, rest: Term) -> Term:
        """`rest` stands for what is not kept."""
        return nested(
            self._symbol("s" if k >= 0 else "p", None, 1),
            min(abs(k), MAX_NUMERAL),
            rest if abs(k) > MAX_NUMERAL else self.call("0"),
        )

    # Helpers

    def call(self, name: str, *args: Term, of: str | None = None) -> App:
        """A symbol of the tables. Those for lists have a copy for each collection."""
        return App(self._symbol(name, of, len(args)), args)

    def _symbol(self, name: str, f: str | None, arity: int) -> str:
        if name in _HOOKS:
            return self.constructor(self.values.symbol(_HOOKS[name]))
        if name in HELPERS:
            return self.define(name, HELPERS[name])
        if f is None:
            return self.data((name, f), name, arity)
        op = self.values.operators[f]
        if name in LIST_HELPERS:
            rules = [rule for rule in LIST_HELPERS[name] if op.identity or "unit" not in rule]
            return self.define(name, rules, f)
        if name in ("box", "unit"):
            return self.constructor(f if name == "box" else op.identity or "")
        if name == "cons":
            profile = Profile((self.module.kind_of(op), f), f)
            return self.data((name, f), op.name, profile, op.name)
        if name == "nil":
            shown = self.values.operators[op.identity].name if op.identity else "nil"
            return self.data((name, f), shown, Profile((), f), shown)
        return self.data((name, f), name, arity)

    def define(
        self,
        wish: str,
        rules: Sequence[str],
        of: str | None = None,
        cost: int = 0,
        name: str | None = None,
        given: Mapping[str, Term] | None = None,
        copy: Hashable = None,
    ) -> str:
        """A symbol with rules that are written as in the tables. `given` are their constants."""
        key = (wish, tuple(rules), of, cost, tuple((given or {}).items()), copy)
        if key in self._symbols:
            return self._symbols[key]
        first, head = len(self.rules), _parsed(rules[0].partition(" -> ")[0])
        own = self._symbols[key] = self.declare(wish, len(head.args), name)

        def built(term: App) -> Term:
            if given and term.symbol in given:
                return given[term.symbol]
            if re.fullmatch(r"[xyzlm]\d*", term.symbol):
                return Var(term.symbol)
            args = tuple(built(arg) for arg in term.args if isinstance(arg, App))
            return (
                App(own, args)
                if term.symbol == head.symbol
                else self.call(term.symbol, *args, of=of)
            )

        for rule in rules:
            text = rule.removesuffix(" otherwise")
            text, _, condition = text.partition(" if ")
            text, _, price = text.partition(" costs ")
            lhs, rhs = (built(_parsed(side)) for side in text.split(" -> "))
            sides = [built(_parsed(side)) for side in condition.split(" ≈ ") if side]
            assert isinstance(lhs, App)
            conditions = [Condition(sides[0], sides[1])] if sides else []
            self.add(lhs, rhs, conditions, int(price or cost), rule.endswith(" otherwise"))
        self.free.add(own)
        if any(rule.cost or self.costs(rule.rhs) for rule in self.rules[first:]):
            self.free.remove(own)
        return own

    def any(self, type: Type, layout: Layout, kind: str) -> Term:
        """A term that evaluates, for free, to each value of the type."""
        key = ("any", type, layout, kind)
        if key not in self._symbols:
            values, call = self.values, App(self.data(key, "any", 0))
            if layout is not None:
                element = self.any(values.elements(layout, type), None, kind)
                whole = self.any(values.parts(layout, type), layout, kind)
                self.add(call, self.nil(layout))
                self.add(call, self.cons(layout, element, whole))
            for f in roots(type) if layout is None else ():
                self.add(call, self._any_rooted(f, type, kind))
        return App(self._symbols[key])

    def _any_rooted(self, f: str, type: Type, kind: str) -> Term:
        values = self.values
        if f not in values.constructors:
            return self.stuck(kind).term
        op = values.operators[f]
        if op.builtin in OPAQUE:
            return App(self.constructor(f))
        if op.builtin == "MinusSymbol":
            return self.call("negate", self.any(values.positive, None, kind))
        if values.is_collection(f):
            return App(self.constructor(f), (self.any(type, f, kind),))
        kinds = [self.module.kinds[sort] for sort in op.declarations[0].domain]
        args = map(self.any, values.arguments(f, type), self.layouts(f), kinds)
        return App(self.constructor(f), tuple(args))

    # Layouts

    def is_element(self, f: str, type: Type) -> bool:
        return not {f, self.values.operators[f].identity} & set(roots(type))

    def laid_out(self, value: Value, layout: Layout) -> Term:
        term, f = value.term, value.layout
        if f == layout:
            return term
        if f is not None:
            single = isinstance(term, App) and term.args and self.cons(f, term.args[0], self.nil(f))
            term = (
                term.args[0]
                if isinstance(term, App) and term == single
                else self.call("pack", term, of=f)
            )
        if layout is None:
            return term
        if self.is_element(layout, value.type):
            return self.cons(layout, term, self.nil(layout))
        return self.call("unpack", term, of=layout)

    def joined(self, f: str, lists: Sequence[Term]) -> Term:
        """The lists as one, without the duplicates that the collection's equations drop."""
        cons, drops = self._symbol("cons", f, 2), f in self.values.idempotent
        whole = self.nil(f)
        for term in reversed(lists):
            if whole == self.nil(f):
                whole = term
                continue
            heads = []
            while isinstance(term, App) and term.symbol == cons:
                heads.append(term.args[0])
                term = term.args[1]
            if term != self.nil(f):
                whole = self.call("union" if drops else "append", term, whole, of=f)
            for head in reversed(heads):
                whole = self.call("include" if drops else "cons", head, whole, of=f)
        return whole

    # Equality

    def keeps_equality(self, type: Type) -> bool:
        """Whether equal values of the type are written alike."""
        operators = self.values.operators
        return is_proper(type) and not any(
            operators[f].comm for f in roots(self.values.inside(type))
        )

    def decides_equality(self, type: Type) -> bool:
        """Whether, besides, no other value is written like one of them."""
        return self.keeps_equality(type) and not self.values.hooked(
            self.values.inside(type), OPAQUE
        )


def _parsed(text: str) -> App:
    def converted(node: ast.expr) -> App:
        if isinstance(node, ast.Call):
            return App(ast.unparse(node.func), tuple(map(converted, node.args)))
        return App(ast.unparse(node))

    return converted(ast.parse(text, mode="eval").body)
