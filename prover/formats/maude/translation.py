"""From a Maude module to rules whose innermost runs include Maude's. See docs/maude.md."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from prover.formats.maude.builtins import arbitrary, builtin, connective, equality
from prover.formats.maude.inference import Inference, Version
from prover.formats.maude.matching import Alternative, Item, Loop, Matcher, Step
from prover.formats.maude.module import Equation, Fragment, Obstacle
from prover.formats.maude.target import MAX_NUMERAL, Layout, Target, Value
from prover.formats.maude.value_types import NATURAL, TRUTH, Types, Values, is_proper, roots
from prover.rewriting.system import Condition, Profile, Relation
from prover.rewriting.terms import App, Term, Var, variables

MAX_ALTERNATIVES = 64
MAX_TESTED = 4
"""The most roots for which a condition says what an earlier test has shown."""


class Translation:
    """Each version that is asked for, and each that it calls, becomes a symbol with rules."""

    def __init__(self, values: Values) -> None:
        self.values, self.module = values, values.module
        self.inference, self.target = Inference(values), Target(values)
        self.symbols: dict[Version, str] = {}
        self.obstacles: dict[str, Obstacle] = {}
        self._pending: list[Version] = []

    def symbol(self, version: Version) -> str:
        if version not in self.symbols:
            op = self.values.operators[version.symbol]
            kinds = [self.module.kinds[sort] for sort in op.declarations[0].domain]
            sorts = tuple(a or b for a, b in zip(self.layouts(version), kinds, strict=False))
            name = None if self.values.is_collection(op.symbol) else op.name
            self.symbols[version] = self.target.declare(name or "reduce", Profile(sorts, ""), name)
            self._pending.append(version)
        return self.symbols[version]

    def layouts(self, version: Version) -> list[Layout]:
        if self.values.is_collection(version.symbol):
            return [version.symbol]
        return [self.target.layout(type) for type in version.arguments]

    def result_layout(self, version: Version) -> Layout:
        if self.values.is_collection(version.symbol):
            return version.symbol
        return self.target.layout(self.inference.result(version))

    def call(self, version: Version, args: Sequence[Value]) -> Value:
        terms = tuple(map(self.target.laid_out, args, self.layouts(version)))
        term = App(self.symbol(version), terms)
        return Value(term, self.result_layout(version), self.inference.result(version))

    def constructed(self, f: str, args: Sequence[Value]) -> Value:
        target, type = self.target, self.values.built(f, [arg.type for arg in args])
        if self.values.is_collection(f):
            return Value(target.joined(f, [target.laid_out(arg, f) for arg in args]), f, type)
        layout = target.layout(type)
        if layout is not None:
            return Value(target.nil(layout), layout, type)  # It is the identity.
        terms = tuple(map(target.laid_out, args, target.layouts(f)))
        return Value(App(target.constructor(f), terms), None, type)

    def complete(self) -> None:
        while self._pending:
            version = self._pending.pop(0)
            try:
                self._define(version)
            except Obstacle as obstacle:
                self.obstacles[self.symbols[version]] = obstacle

    def _define(self, version: Version) -> None:
        values, target, f = self.values, self.target, version.symbol
        type = self.inference.result(version)
        if version in self.inference.obstacles:
            raise self.inference.obstacles[version]
        symbol, layout = self.symbols[version], self.result_layout(version)
        equations = list(self.inference.equations(version))
        is_data = f in values.constructors and not values.operators[f].computes
        may_stay = is_data or version in self.inference.gaps
        may_fail = may_stay or any(equation.owise for equation, _ in equations)
        for equation, types in equations:
            try:
                _EquationRules(self, version, equation).add(types, may_fail)
            except Obstacle as obstacle:
                raise obstacle.within(equation.statement) from None
        if may_stay or not all(map(is_proper, (type, *version.arguments))):
            target.inexact.add(symbol)
        if may_stay or not equations:
            xs = tuple(Var(f"x{i}") for i in range(len(version.arguments)))
            args = list(map(Value, xs, self.layouts(version), version.arguments))
            stuck = target.stuck(self.module.kind_of(values.operators[f]))
            stays = self.constructed(f, args) if is_data else stuck
            target.add(App(symbol, xs), target.laid_out(stays, layout), otherwise=True)


@dataclass
class _Scope:
    """Terms that Maude evaluates all of: a condition and right-hand side, or a branch."""

    alternative: Alternative
    types: Types
    shared: dict[Term, Value] = field(default_factory=dict)
    settled: frozenset[Term] = frozenset()
    """The terms that are evaluated before it begins."""
    sharing: bool = True
    visited: list[Term] = field(default_factory=list)

    def require(self, condition: Condition) -> None:
        self.alternative = self.alternative.then(Step(condition))


class _EquationRules:
    def __init__(self, translation: Translation, version: Version, equation: Equation) -> None:
        self.translation, self.version, self.equation = translation, version, equation
        self.target, self.inference = translation.target, translation.inference
        self.values, self.module = translation.values, translation.module
        self.matcher = Matcher(self.target)
        self.symbol = translation.symbols[version]
        self.occurrences: Counter[Term] = Counter()
        stack = [
            equation.rhs,
            *(t for left, right, binds in equation.condition for t in (right, left)[: 2 - binds]),
        ]
        while stack:
            self.occurrences[term := stack.pop()] += 1
            if isinstance(term, App) and self.occurrences[term] == 1:
                stack += term.args

    def add(self, types: Types, may_fail: bool) -> None:
        ways = list(islice(self._ways(types, may_fail), MAX_ALTERNATIVES + 1))
        if len(ways) > MAX_ALTERNATIVES:
            raise Obstacle(f"the patterns match in more than {MAX_ALTERNATIVES} different ways")
        equation = self.equation
        for args, scope, holds in ways:
            scope.alternative = replace(scope.alternative, steps=self._scanned(args, scope))
            scope.settled = frozenset(scope.shared)
            rhs = self._result(scope) if holds else self.target.call("done")
            conditions = [step.condition for step in scope.alternative.steps]
            lhs = App(self.symbol, args)
            statement = equation.statement if equation.cost else None
            self.target.add(lhs, rhs, conditions, equation.cost, equation.owise, statement)

    def _result(self, scope: _Scope) -> Term:
        f, translation = self.version.symbol, self.translation
        value = self.value(self.equation.rhs, scope)
        if self.values.is_collection(f):
            before, after = (scope.alternative.bound.get(x) for x in self._extension())
            parts = [part for part in (before, value, after) if part is not None]
            version = self.inference.version(f, [value.type, self.version.arguments[0]])
            value = translation.call(version, [translation.constructed(f, parts)])
        return self.target.laid_out(value, translation.result_layout(self.version))

    def _extension(self) -> tuple[Var, Var]:
        """For what comes before and after the part of a collection that the equation rewrites."""
        kind = self.module.kind(self.equation.lhs)
        return Var(f" before:{kind}"), Var(f" after:{kind}")

    # Conditions

    def _ways(
        self, types: Types, may_fail: bool
    ) -> Iterator[tuple[tuple[Term, ...], _Scope, bool]]:
        stages = list(self.inference.stages(self.equation, types))
        for args, alternative in self._left_sides():
            scope = _Scope(alternative, types)
            self._let_fail(scope, may_fail)
            self._narrow(scope, types)
            for end, holds in self._fragments(self.equation.condition, stages[1:], scope):
                yield args, end, holds

    def _left_sides(self) -> Iterator[tuple[tuple[Term, ...], Alternative]]:
        (f, arguments), lhs, matcher = self.version, self.equation.lhs, self.matcher
        assert isinstance(lhs, App)
        if self.values.is_collection(f):
            before, after = (Item(x, segment=True, optional=True) for x in self._extension())
            items = [before, *matcher.items(lhs), after][self.values.operators[f].comm :]
            parts = self.values.parts(f, arguments[0])
            for free, alternative in matcher.collection(f, items, parts, Alternative()):
                yield (free,), replace(alternative, unreduced={})
            return
        layouts = self.translation.layouts(self.version)
        for order in matcher.orders(lhs):
            yield from matcher.all(list(zip(order, layouts, arguments, strict=True)), Alternative())

    def _let_fail(self, scope: _Scope, matters: bool = True) -> None:
        """A loose match must be able to fail, as Maude's may."""
        if scope.alternative.loose and matters:
            scope.require(Condition(self.target.call("maybe"), self.target.call("yes")))
        if scope.alternative.loose:
            self.target.inexact.add(self.symbol)
        scope.alternative = replace(scope.alternative, loose=False)

    def _narrow(self, scope: _Scope, types: Types) -> None:
        """Say by patterns what the types now know of the variables."""
        bound = dict(scope.alternative.bound)
        for x, (term, layout, type) in bound.items():
            if isinstance(term, Var) and x in types and types[x] < type:
                pattern = self.matcher.shape(types[x], layout, term, type)
                bound[x] = Value(pattern, layout, types[x])
                if pattern != term:
                    scope.require(Condition(term, pattern))
                elif layout is None and is_proper(types[x]) and len(roots(types[x])) <= MAX_TESTED:
                    scope.require(self.matcher.root_test(term, types[x]))
        scope.alternative, scope.types = replace(scope.alternative, bound=bound), types

    def _fragments(
        self, fragments: Sequence[Fragment], stages: Sequence[Types | None], scope: _Scope
    ) -> Iterator[tuple[_Scope, bool]]:
        """The scopes after them, each with whether they can hold there."""
        if not fragments:
            yield scope, True
            return
        (left, right, matches), types, target = fragments[0], stages[0], self.target
        if matches:
            value = self.value(right, scope)
            ways = self.matcher.match(left, value.layout, value.type, scope.alternative)
            found = [
                after.with_step(scope.alternative, Step(Condition(value.term, free)))
                for free, after in islice(ways, MAX_ALTERNATIVES + 1)
            ]
            if types is None or not found:
                scope.require(Condition(value.term, target.call("never")))
                yield scope, False
                return
        else:
            scope.require(self._equal(left, right, scope))
            found = [scope.alternative]
        assert types is not None
        for alternative in found:
            inner = replace(scope, alternative=alternative, shared=dict(scope.shared))
            self._let_fail(inner)
            self._narrow(inner, types)
            yield from self._fragments(fragments[1:], stages[1:], inner)

    def _equal(self, left: Term, right: Term, scope: _Scope) -> Condition:
        target, a, b = self.target, self.value(left, scope), self.value(right, scope)
        if not (target.decides_equality(a.type) or target.decides_equality(b.type)):
            return Condition(
                equality(target, None, self.module.kind(left), a, b), target.call("yes")
            )
        layout = target.layout(a.type | b.type)
        constant = self.inference.is_constant(right) and b.layout == layout
        relation: Relation = "reduces" if constant else "joins"
        return Condition(target.laid_out(a, layout), target.laid_out(b, layout), relation)

    def _scanned(self, args: Sequence[Term], scope: _Scope) -> tuple[Step, ...]:
        """Before each step that searches, run the steps from there on once for each match."""
        steps = list(scope.alternative.steps)
        for i in reversed(range(len(steps))):
            rest = [step.condition for step in steps[i:]]
            if not steps[i].loops or not self.target.costs(*(t for c in rest for t in c)):
                continue
            known = set(variables(*args, *(step.condition.pattern for step in steps[:i])))
            needed = tuple(x for x in variables(*(t for c in rest for t in c)) if x in known)
            body = App(self._auxiliary("try", len(needed)), needed)
            self.target.add(body, self.target.call("done"), rest, statement=self.equation.statement)
            for loop in steps[i].loops:
                body = self._repeated(body, loop)
            steps.insert(i, Step(Condition(body, self.matcher.fresh())))
        return tuple(steps)

    def _repeated(self, body: App, loop: Loop) -> App:
        target, needed = self.target, tuple(variables(body))
        each = self._auxiliary("each", 1 + len(needed))
        x, rest = self.matcher.fresh("x"), self.matcher.fresh("l")
        again = App(each, (rest, *needed))
        lhs = App(each, (target.cons(loop.collection, x, rest), *needed))
        target.add(lhs, target.call("both", again if loop.subsets else body, again))
        if loop.subsets:
            target.add(again, body, otherwise=True)
        return App(each, (loop.over, *needed))

    def _auxiliary(self, wish: str, arity: int) -> str:
        f = self.target.declare(wish, arity)
        self.target.owners[f] = self.symbol
        return f

    # Terms

    def value(self, term: Term, scope: _Scope) -> Value:
        """Maude evaluates equal terms of one scope once. A condition then binds their value."""
        scope.visited.append(term)
        if term in scope.shared:
            return scope.shared[term]
        value = self._variable(term, scope) if isinstance(term, Var) else self._applied(term, scope)
        if self.occurrences[term] > 1 and self.target.costs(value.term):
            self.target.inexact.add(self.symbol)
            if scope.sharing:
                v = self.matcher.fresh()
                scope.require(Condition(value.term, v))
                value = scope.shared[term] = value._replace(term=v)
        return value

    def _variable(self, x: Var, scope: _Scope) -> Value:
        value = scope.alternative.bound[x]._replace(type=scope.types[x])
        if f := scope.alternative.unreduced.get(x):
            call = self.translation.call(self.inference.version(f, [value.type]), [value])
            return call._replace(type=value.type)
        return value

    def _applied(self, term: App, scope: _Scope) -> Value:
        target, inference = self.target, self.inference
        if branches := inference.branches(term):
            return self._branch(term, *branches, scope)
        if len(term.args) > self.module.operator(term).arity and self.module.operator(term).library:
            target.inexact.add(self.symbol)
        term = inference.plain(term, scope.types)
        op = self.module.operator(term)
        args = [self.value(arg, scope) for arg in term.args]
        types = [arg.type for arg in args]
        type = inference.applied(term, types)
        match inference.role(term, types):
            case "constructor":
                return self.translation.constructed(op.symbol, args)
            case "defined":
                if self.values.is_collection(op.symbol):
                    args = [self.translation.constructed(op.symbol, args)]
                return self.translation.call(inference.version(op.symbol, types), args)
            case "literal":
                result = self._literal(term)
            case "parameter" | "test":
                result = arbitrary(target, op, [arg.term for arg in args], type, 1)
            case "equality":
                result = equality(target, op, self.module.kind(term.args[0]), *args)
            case "connective":
                result = connective(target, op, args, type)
            case "builtin":
                result = builtin(target, op, term, args, type)
        return Value(result, None, type)

    def _literal(self, term: App) -> Term:
        target, k = self.target, self.module.numeral(term)
        if k is None:
            return App(target.constructor(self.module.operator(term).symbol))
        naturals = self.values.hooked(self.values.forms, NATURAL)
        large = k > MAX_NUMERAL
        return target.numeral(
            k, target.any(naturals, None, self.module.kind(term)) if large else term
        )

    def _branch(self, term: App, test: Term, yes: Term, no: Term, scope: _Scope) -> Value:
        """An auxiliary symbol gets the test's value, and the variables of the branches."""
        target, inference, statement = self.target, self.inference, self.equation.statement
        start = len(scope.visited)
        tested = self.value(test, scope)
        settled = scope.settled | frozenset(scope.visited[start:])
        decided = self.values.only(tested.type, TRUTH)
        type = inference.type_of(term, scope.types)
        layout = target.layout(type)
        # The second argument of `and-then` is copied, and that of `if` only at its root.
        sharing = scope.sharing and self.module.operator(term).builtin is not None
        bodies = []
        for branch, truth in ((yes, True), (no, False)):
            shared = {
                t: value
                for t, value in scope.shared.items()
                if sharing and (t != branch or t in settled)
            }
            inner = _Scope(
                replace(scope.alternative, steps=()), scope.types, shared, settled, sharing
            )
            if decided:
                self._narrow(inner, inference.given(test, truth, scope.types))
            rhs = target.laid_out(self.value(branch, inner), layout)
            bodies.append((rhs, [step.condition for step in inner.alternative.steps]))
        outer = [
            value.term for value in (*scope.alternative.bound.values(), *scope.shared.values())
        ]
        used = variables(*(t for rhs, own in bodies for t in (rhs, *(t for c in own for t in c))))
        needed = tuple(x for x in variables(*outer) if x in used)
        f = self._auxiliary("if", 1 + len(needed))
        for (rhs, conditions), outcome in zip(bodies, ("true", "false"), strict=True):
            target.add(
                App(f, (target.call(outcome), *needed)), rhs, conditions, 1, False, statement
            )
        if not decided:
            given = {"result": target.laid_out(target.stuck(self.module.kind(term)), layout)}
            after = target.define("after", ["f(x, y) -> result"], given=given, copy=f)
            (first, before), (second, more) = bodies
            lhs = App(f, (self.matcher.fresh(), *needed))
            target.add(lhs, App(after, (first, second)), before + more, 0, True, statement)
        return Value(App(f, (target.laid_out(tested, None), *needed)), layout, type)
