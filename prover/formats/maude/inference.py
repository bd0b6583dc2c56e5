"""The type of each term in each equation.

A stuck call changes what Maude counts: an `if` on it evaluates both branches, and the connectives
expand it. So the translation must know where there can be none.

A *version* is an operator with types for its arguments. Its result is the least type that holds
the types of its right-hand sides, and a stuck call unless its equations cover the arguments. By
induction on Maude's run, each value then has its term's type.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from prover.formats.maude.builtins import builtin_type, connective_type
from prover.formats.maude.completeness import Coverage
from prover.formats.maude.module import Equation, Obstacle, Operator, sort_of
from prover.formats.maude.value_types import (
    INTEGER,
    NATURAL,
    NONE,
    OPAQUE,
    STUCK,
    TRUTH,
    Form,
    Type,
    Types,
    Values,
    is_proper,
    roots,
    union,
)
from prover.formats.source import quote
from prover.rewriting.terms import App, Term, Var, is_linear

Role = Literal[
    "literal", "equality", "test", "connective", "builtin", "parameter", "defined", "constructor"
]


class Version(NamedTuple):
    symbol: str
    arguments: tuple[Type, ...]


class Inference:
    def __init__(self, values: Values) -> None:
        self.values, self.module = values, values.module
        self.results: dict[Version, Type] = {}
        self.gaps: dict[Version, str] = {}
        """For a version that may be stuck, a call that no equation is known to cover."""
        self.obstacles: dict[Version, Obstacle] = {}
        self._callers: dict[Version, dict[Version, None]] = {}
        self._pending: dict[Version, None] = {}
        self._unchecked: dict[Version, None] = {}
        self._current: Version | None = None

    def _solve(self) -> None:
        """Coverage waits until the types have settled, since an empty type matches no pattern."""
        while self._pending or self._unchecked:
            check = not self._pending
            self._current = current = (self._pending or self._unchecked).popitem()[0]
            try:
                found = self._stuck(current) if check else self._evaluate(current)
            except Obstacle as obstacle:
                place = self.values.operators[current.symbol].place
                self.obstacles[current] = obstacle.within(place)
                continue
            if not found <= self.results[current]:
                self.results[current] |= found
                self._pending.update(self._callers[current])
        self._current = None

    def result(self, version: Version) -> Type:
        if version not in self.results:
            self.results[version], self._callers[version] = NONE, {}
            self._pending[version] = None
        if self._current is None:
            self._solve()
        else:
            self._callers[version][self._current] = None
        return self.results[version]

    def _evaluate(self, version: Version) -> Type:
        values, (f, arguments) = self.values, version
        op = values.operators[f]
        values.require(f)
        result = NONE
        for equation, types in self.equations(version):
            try:
                *_, last = self.stages(equation, types)
                if last is not None:
                    type = self.type_of(equation.rhs, last)
                    if values.is_collection(f):
                        type = self.result(self.version(f, [type, arguments[0]]))
                    result |= type
            except Obstacle as obstacle:
                raise obstacle.within(equation.statement) from None
        if values.is_collection(f):
            return result | values.parts(f, arguments[0])
        if f in values.constructors and not op.computes:
            return result | values.built(f, arguments)
        if op.assoc and not all(map(is_proper, arguments)):
            raise Obstacle(f"the associative {quote(op.name)} may be applied to a stuck call")
        self._unchecked[version] = None
        return result

    def _stuck(self, version: Version) -> Type:
        ends = ((e, list(self.stages(e, types))[-1]) for e, types in self.equations(version))
        equations = [(equation, types) for equation, types in ends if types is not None]
        if gap := Coverage(self.values, equations, self.type_of).gap(*version):
            self.gaps[version] = gap
        return frozenset(STUCK[: bool(gap)])

    def equations(self, version: Version) -> Iterator[tuple[Equation, Types]]:
        """Those that may match, with the types of the variables in their left-hand sides.

        The version of a collection has one argument: all that its equations may rewrite a part of.
        """
        values, (f, arguments) = self.values, version
        op = values.operators[f]
        own = [e for e in values.equations.get(f, []) if not (op.computes and e.library)]
        for equation in [*own, *self._implied(op)]:
            assert isinstance(equation.lhs, App)
            patterns = (equation.lhs,) if values.is_collection(f) else equation.lhs.args
            if len(patterns) != len(arguments) and op.identity is not None:
                reason = f"{quote(op.name)} with more than two arguments is not supported"
                raise Obstacle(reason, equation.statement)
            if len(patterns) != len(arguments):
                continue  # It needs a stuck call of the associative f among the arguments.
            if values.is_collection(f) and any(values.is_segment(f, p) for p in equation.lhs.args):
                reason = f"an equation for {quote(op.name)} with a variable for several elements"
                raise Obstacle(f"{reason} is not supported", equation.statement)
            try:
                types = self._bind_all(patterns, arguments, {})
            except Obstacle as obstacle:
                raise obstacle.within(equation.statement) from None
            if types is not None:
                yield equation, self._remaining(equation, own, arguments, types)

    def _implied(self, op: Operator) -> list[Equation]:
        """What an identity and a built-in do before any equation, as equations of cost 0."""
        values, f = self.values, op.symbol
        if op.identity is not None and not values.is_collection(f):
            x = Var(f"X:{self.module.kind_of(op)}")
            sides = (App(op.identity), x), (x, App(op.identity))
            return [Equation(App(f, sides[i]), x, (), op.place, cost=0) for i in op.vanishes]
        if not op.computes:
            return []
        numbers = values.hooked(values.forms, (*INTEGER, "DivisionSymbol"))
        domain = [
            next((s for s in self.module.below if values.of(sort) <= values.of(s) == numbers), sort)
            for sort in op.declarations[0].domain
        ]
        call = App(f, tuple(Var(f"X{i}:{sort}") for i, sort in enumerate(domain)))
        return [Equation(call, call, (), op.place, cost=0)]

    def _remaining(
        self, equation: Equation, own: list[Equation], subjects: Sequence[Type], types: Types
    ) -> Types:
        """An `owise` equation never meets a constant that another one takes in any case."""
        assert isinstance(equation.lhs, App)
        if not equation.owise or len(equation.lhs.args) != len(subjects):
            return types
        for other in own:
            assert isinstance(other.lhs, App)
            if other.owise or other.condition or not is_linear(other.lhs):
                continue
            tests = [
                (x, p)
                for x, p, subject in zip(equation.lhs.args, other.lhs.args, subjects, strict=False)
                if not (isinstance(p, Var) and subject <= self.values.of(sort_of(p)))
            ]
            if len(tests) == 1 and len(other.lhs.args) == len(subjects):
                types = self._without(*tests[0], types)
        return types

    def stages(self, equation: Equation, types: Types) -> Iterator[Types | None]:
        """The types before each fragment and after the last; None ends them if one cannot hold."""
        yield types
        for left, right, matches in equation.condition:
            type = self.type_of(right, types)
            if matches:
                bound = self.bind(left, type, types)
                if bound is None:
                    yield None
                    return
                types = bound
            else:
                self.type_of(left, types)
                if isinstance(right, App) and self.module.operator(right).builtin in TRUTH:
                    types = self.given(left, self.module.operator(right).builtin == TRUTH[0], types)
            yield types

    def bind(self, pattern: Term, type: Type, types: Types) -> Types | None:
        if isinstance(pattern, Var):
            admitted = self.values.admitted(pattern, type)
            return {pattern: admitted, **types} if admitted else None
        subjects = self.values.subjects(pattern, type)
        return None if subjects is None else self._bind_all(pattern.args, subjects, types)

    def _bind_all(
        self, patterns: Sequence[Term], subjects: Sequence[Type], types: Types
    ) -> Types | None:
        for pattern, subject in zip(patterns, subjects, strict=True):
            bound = self.bind(pattern, subject, types)
            if bound is None:
                return None
            types = bound
        return types

    def given(self, test: Term, truth: bool, types: Types) -> Types:
        """The types, once a test has had this outcome."""
        if isinstance(test, Var) or not test.args:
            return types
        op, values = self.module.operator(test), self.values
        first, last = test.args[0], test.args[-1]
        if op.library in ("BOOL-OPS", "EXT-BOOL"):
            if not values.only(union(self.type_of(arg, types) for arg in test.args), TRUTH):
                return types
            if op.name == "not_":
                return self.given(first, not truth, types)
            if op.name in (("_and_", "_and-then_") if truth else ("_or_", "_or-else_")):
                for arg in test.args:
                    types = self.given(arg, truth, types)
        elif op.builtin == "EqualitySymbol" and op.name == ("_=/=_" if truth else "_==_"):
            return self._without(first, last, self._without(last, first, types))
        elif op.builtin == "SortTest" and isinstance(first, Var) and is_proper(types[first]):
            sort = values.of(op.hook[1])
            return {**types, first: types[first] & sort if truth else types[first] - sort}
        elif op.builtin == "NumberOpSymbol" and op.hook[1] in ("<", "<=", ">", ">="):
            strict = (len(op.hook[1]) == 1) == truth
            low, high = (first, last) if (op.hook[1][0] == "<") == truth else (last, first)
            floor, ceiling = self.type_of(low, types), self.type_of(high, types)
            negative = strict and self.module.numeral(high) == 0 and values.only(floor, INTEGER)
            if negative and isinstance(low, Var):
                return {**types, low: floor - values.hooked(floor, NATURAL)}
            if values.only(floor, NATURAL) and values.only(ceiling, INTEGER):
                k = self.module.numeral(low) or 0
                numerals = (App(str(i)) for i in range(1, min(k + strict, 8) + 1))
                natural = values.hooked(values.forms, NATURAL)
                types = {**types, **{App("-", (high, t)): natural for t in (low, *numerals)}}
                if isinstance(high, Var):
                    above = strict or floor <= values.positive
                    return {**types, high: values.hooked(ceiling, NATURAL[above:])}
        return types

    def _without(self, x: Term, constant: Term, types: Types) -> Types:
        if not isinstance(x, Var) or not self.is_constant(constant):
            return types
        assert isinstance(constant, App)
        return {**types, x: frozenset(f for f in types[x] if f.root != constant.symbol)}

    def is_constant(self, term: Term) -> bool:
        """Whether it is a value, and the only one with its root."""
        values = self.values
        return (
            isinstance(term, App)
            and not term.args
            and term.symbol in values.constructors
            and term.symbol not in values.equations
            and values.operators[term.symbol].builtin not in OPAQUE
        )

    def branches(self, term: App) -> tuple[Term, Term, Term] | None:
        """The test and the two branches, if the term evaluates only one of them."""
        op = self.module.operator(term)
        if op.builtin != "BranchSymbol" and op.library != "EXT-BOOL":
            return None
        self.values.require(op.symbol)
        if op.builtin == "BranchSymbol":
            return term.args[0], term.args[1], term.args[2]
        true, false = (App(self.values.symbol(hook)) for hook in TRUTH)
        if op.name not in ("_and-then_", "_or-else_"):
            raise Obstacle(f"the renamed built-in {quote(op.name)} is not supported")
        first, second = term.args
        return (first, second, false) if op.name == "_and-then_" else (first, true, second)

    def type_of(self, term: Term, types: Types) -> Type:
        if isinstance(term, Var):
            return types[term]
        if branches := self.branches(term):
            test, yes, no = branches
            if not self.values.only(self.type_of(test, types), TRUTH):
                return self.type_of(yes, types) | self.type_of(no, types) | {STUCK[0]}
            outcomes = (yes, True), (no, False)
            return union(self.type_of(t, self.given(test, truth, types)) for t, truth in outcomes)
        term = self.plain(term, types)
        return self.applied(term, [self.type_of(arg, types) for arg in term.args])

    def plain(self, term: App, types: Types) -> App:
        """The term, with a difference that cannot be negative marked, and a built-in binary.

        Maude folds flat arguments in no more steps than it takes for nested ones.
        """
        values, op = self.values, self.module.operator(term)
        if op.computes and op.hook[1:] in (("-",), ("sd",)) and op.arity == 2:
            x, y = (self.type_of(arg, types) for arg in term.args)
            one = self.module.numeral(term.args[1]) == 1 and x <= values.positive
            if values.only(x | y, NATURAL) and (one or App("-", term.args) in types):
                monus = replace(op, symbol=f"{op.symbol} natural", hook=(op.hook[0], "monus"))
                values.operators.setdefault(monus.symbol, monus)
                return App(monus.symbol, term.args)
        if len(term.args) <= op.arity or self.values.is_collection(op.symbol):
            return term
        if op.library is None or any(
            not e.library for e in self.values.equations.get(op.symbol, [])
        ):
            raise Obstacle(f"{quote(op.name)} with more than two arguments is not supported")
        return App(term.symbol, (term.args[0], App(term.symbol, term.args[1:])))

    def role(self, term: App, args: Sequence[Type]) -> Role:
        values, op = self.values, self.module.operator(term)
        f = op.symbol
        values.require(f)
        if term.symbol in self.module.literals:
            return "literal"
        if op.parameter:
            return "parameter"
        if op.builtin == "SortTest":
            return "test"
        if op.builtin == "EqualitySymbol":
            return "equality"
        if op.library == "BOOL-OPS":
            return "connective"
        if op.computes:
            extended = any(not e.library for e in values.equations.get(f, []))
            if not extended or is_proper(builtin_type(values, op, term, args)):
                return "builtin"
            if is_proper(union(args)) and not values.only(union(args), (*INTEGER, *OPAQUE)):
                return "defined"
            raise Obstacle(f"equations for the built-in {quote(op.name)} may apply here")
        if op.hook and f not in values.constructors:
            raise Obstacle(f"the built-in {quote(op.name)} is not supported")
        plain = f not in values.equations and (op.identity is None or op.assoc)
        return "constructor" if plain and f in values.constructors else "defined"

    def applied(self, term: App, args: Sequence[Type]) -> Type:
        values, op, role = self.values, self.module.operator(term), self.role(term, args)
        if role == "constructor":
            return values.built(op.symbol, args)
        if role == "defined":
            return self.result(self.version(op.symbol, args))
        type = self._computed(role, term, args)
        for c in roots(values.inside(type & values.forms)):
            values.require(c)
            if own := [e for e in values.equations.get(c, []) if not e.library]:
                reason = f"equations for a result of {quote(op.name)} are not supported"
                raise Obstacle(reason, own[0].statement)
        return type

    def _computed(self, role: Role, term: App, args: Sequence[Type]) -> Type:
        values, op = self.values, self.module.operator(term)
        match role:
            case "literal":
                form = Form(*self.module.literals[term.symbol])
                known = self.module.numeral(term) is None and not self.module.memberships
                return frozenset(
                    x for x in values.forms if x == form or (x.root == form.root and not known)
                )
            case "parameter":
                result = union(values.of(d.range) for d in op.declarations)
                fits = all(a <= b for a, b in zip(args, values.domain(op.symbol), strict=True))
                return result if fits else result | {STUCK[0]}
            case "equality" | "test":
                return values.hooked(values.forms, TRUTH)
            case "connective":
                return connective_type(values, op, args)
        return builtin_type(values, op, term, args)

    def version(self, f: str, args: Sequence[Type]) -> Version:
        """There are few: the types are those of a declaration, with what the arguments add."""
        values = self.values
        op = values.operators[f]
        if values.is_collection(f):
            return Version(f, (union(values.domain(f)) | values.built(f, args),))
        domains = [tuple(map(values.of, d.domain)) for d in op.declarations]
        fitting = [d for d in domains if all(a <= b for a, b in zip(args, d, strict=True))]
        widest = max(fitting, key=lambda d: sum(map(len, d)), default=values.domain(f))
        types = tuple(
            matched if arg <= (matched := self._matched(f, i, declared)) else arg | declared
            for i, (arg, declared) in enumerate(zip(args, widest, strict=True))
        )
        return Version(f, (union(types),) * 2 if op.comm else types)

    def _matched(self, f: str, i: int, type: Type) -> Type:
        """Without the roots that no equation has at argument i, as `nil` for the head of a list."""
        values, own = self.values, self.values.equations.get(f, [])
        patterns = [e.lhs.args[i] for e in own if isinstance(e.lhs, App)]
        if values.operators[f].identity or values.operators[f].computes or not patterns:
            return type
        found = NONE
        for p in patterns:
            if isinstance(p, Var):
                found |= values.of(sort_of(p))
            elif values.collapses(p):
                vanishes = all(values.may_vanish(p.symbol, arg) for arg in p.args)
                found |= type if vanishes else type - values.unit(p.symbol)
            else:
                root = self.module.operator(p).symbol
                found |= frozenset(form for form in type if form.root == root)
        return type & found
