"""The values that a term may have, as far as their roots and sorts tell.

A value is a normal form. It is *proper* if it is a constructor term that has a sort, as the
arguments of a start term are. Any other value holds a stuck call or has only a kind.

A *form* is the root of a value with its least sort, or with IMPROPER. A *type* is a set of forms.
A *collection* is an associative constructor. Its *elements* are the values with another root,
but for its identity.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, reduce
from typing import NamedTuple

from prover.formats.maude.module import (
    Declaration,
    Equation,
    Module,
    Obstacle,
    Operator,
    sort_of,
)
from prover.formats.source import quote
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Statement
from prover.rewriting.terms import App, Term, Var, subterms

IMPROPER = ""
OPAQUE = ("StringSymbol", "FloatSymbol", "QuotedIdentifierSymbol", "DivisionSymbol", "Opaque")
"""The hooks of the constructors whose values the translation does not tell apart."""
NATURAL = ("Zero", "SuccSymbol")
INTEGER = (*NATURAL, "MinusSymbol")
TRUTH = ("SystemTrue", "SystemFalse")


class Form(NamedTuple):
    root: str
    sort: str


Type = frozenset[Form]
Types = Mapping[Term, Type]
"""Of the variables, and of those differences that a test has shown to be natural numbers."""
NONE: Type = frozenset()

STUCK = tuple(Form(f" {k}", IMPROPER) for k in range(1, 7))
"""STUCK[0] is a stuck call. STUCK[k − 1] is a Boolean combination of at most k of them, and the
last is a combination of any number."""


def union(types: Iterable[Type]) -> Type:
    return NONE.union(*types)


def roots(type: Type) -> list[str]:
    return sorted({form.root for form in type})


def is_proper(type: Type) -> bool:
    return all(form.sort != IMPROPER for form in type)


class Values:
    """The constructors of a module, its equations by operator, and the types of its sorts."""

    def __init__(self, module: Module) -> None:
        self.operators = dict(module.operators)
        self.module = replace(module, operators=self.operators)
        self.equations: dict[str, list[Equation]] = {}
        for equation in module.equations:
            if isinstance(equation.lhs, App):
                own = self.equations.setdefault(module.operator(equation.lhs).symbol, [])
                own.append(equation)
        self.constructors = self._constructors()
        self._inhabit()
        self.collections = [f for f in self.constructors if self.is_collection(f)]
        self.forms = NONE
        while (found := union(map(self._built, self.constructors))) - self.forms:
            self.forms |= found
        self.unit, self.domain = cache(self._unit), cache(self._domain)
        self.of = cache(self._of)
        self.loosely = cache(self._loosely)
        self.inside = cache(self._inside)
        self.idempotent: dict[str, Type] = {}
        """For a collection whose equations only drop duplicates: the values that never repeat."""
        for op in self.operators.values():
            if self.is_collection(op.symbol) and op.symbol in self.equations:
                self._drop_duplicates(op)
        self.obstacles = self._obstacles()

    def _constructors(self) -> dict[str, tuple[Declaration, ...]]:
        module, operators = self.module, self.operators
        matched = {
            t.symbol
            for f, own in self.equations.items()
            for e in own
            for pattern in (e.lhs, *(c.left for c in e.condition if c.matches))
            for t in subterms(pattern)
            if isinstance(t, App) and t.symbol != f
        }
        marked = {module.kind_of(op) for op in operators.values() if op.ctor}
        builtin = {d.range for op in operators.values() if op.hook for d in op.declarations[:1]}
        builtin |= {op.declarations[0].range for op in operators.values() if op.library}
        constructors = {}
        for f, op in operators.items():
            own = op.declarations
            if op.hook:
                own = own if op.builtin in (*OPAQUE, *INTEGER, *TRUTH) else ()
            elif op.parameter or not op.ctor:
                if f in self.equations:
                    data = f in matched and (op.assoc or module.kind_of(op) not in marked)
                else:
                    data = f in matched or any(d.range not in builtin for d in own)
                own = own if data and not op.parameter and op.library != "BOOL-OPS" else ()
            if own:
                constructors[f] = own
        return constructors

    def _inhabit(self) -> None:
        """Give opaque values to each sort that would have none, such as that of a parameter."""
        ranges = {d.range for own in self.constructors.values() for d in own}
        for sort, below in self.module.below.items():
            parameter = "$" in sort.partition("{")[0][1:] and self.module.kinds[sort] != sort
            if parameter or (len(below) == 1 and sort not in ranges):
                own = (Declaration((), sort),)
                name = f"<{sort}>"
                place = Statement("", 0, "")
                self.operators[name] = Operator(name, name, own, place, "", ("Opaque",))
                self.constructors[name] = own

    def _built(self, f: str) -> Type:
        op = self.operators[f]
        if op.builtin in OPAQUE and not op.arity:
            return frozenset(Form(f, d.range) for d in self.constructors[f])
        args = [self.forms - (self._unit(f) if i in op.vanishes else NONE) for i in range(op.arity)]
        if op.builtin in ("MinusSymbol", "DivisionSymbol"):
            args = [self.hooked(self.forms, INTEGER[1:]), self.positive][-op.arity :]
        built = self._rooted(f, self.constructors[f], args)
        return frozenset(form for form in built if form.sort != IMPROPER)

    @property
    def positive(self) -> Type:
        return self.hooked(self.forms, ["SuccSymbol"])

    def _drop_duplicates(self, op: Operator) -> None:
        repeated = []
        for e in self.equations[op.symbol]:
            left, right = self.items(op.symbol, e.lhs), self.items(op.symbol, e.rhs)
            extra = [x for x in right if left.count(x) == 2]
            if not op.comm or e.condition or len(extra) != 1:
                return
            x, rest = extra[0], [y for y in right if y != extra[0]]
            if sorted(map(str, left)) != sorted(map(str, [x, *right])):
                return
            if not isinstance(x, Var) or self.may_vanish(op.symbol, x):
                return
            repeated.append(NONE if rest else self.of(sort_of(x)))
        self.idempotent[op.symbol] = union(repeated)
        del self.equations[op.symbol]

    def _obstacles(self) -> dict[str, Obstacle]:
        module = self.module
        found = {f: op.obstacle for f, op in self.operators.items() if op.obstacle}

        def blame(lhs: Term, place: Statement, message: str) -> None:
            for f, op in self.operators.items():
                if self.collapses(lhs):
                    hit = module.kind_of(op) == module.kind(lhs)
                else:
                    hit = isinstance(lhs, App) and op is module.operator(lhs)
                if hit:
                    found.setdefault(f, Obstacle(message, place))

        for lhs, place in module.memberships:
            blame(lhs, place, "memberships are not supported")
        for e in module.equations:
            if self.collapses(e.lhs):
                blame(e.lhs, e.statement, "the left-hand side matches terms with any root")
            elif isinstance(e.lhs, App) and not e.library:
                op = module.operator(e.lhs)
                if op.library == "BOOL-OPS" and any(map(self._is_call, e.lhs.args)):
                    continue  # It applies only to stuck calls: see `connectives_are_extended`.
                if op.library in ("BOOL-OPS", "EXT-BOOL") or (op.hook and not op.computes):
                    message = f"equations for the built-in {quote(op.name)} are not supported"
                    for other in self.operators.values():
                        if other is op or other.library == op.library == "BOOL-OPS":
                            found.setdefault(other.symbol, Obstacle(message, e.statement))
        for f, op in self.operators.items():
            if op.iter and f in self.equations:
                message = f"equations for {quote(op.name)}, which is `iter`, are not supported"
                found.setdefault(f, Obstacle(message, op.place))
            unit = op.identity
            if unit is not None and not (
                unit in self.constructors
                and unit not in self.equations
                and not self.operators[unit].arity
            ):
                message = f"this kind of identity for {quote(op.name)} is not supported"
                found.setdefault(f, Obstacle(message, op.place))
        return found

    def _is_call(self, term: Term) -> bool:
        return isinstance(term, App) and self.module.operator(term).builtin not in TRUTH

    @property
    def connectives_are_extended(self) -> bool:
        return any(
            self.operators[f].library == "BOOL-OPS" and not e.library
            for f, own in self.equations.items()
            for e in own
        )

    def require(self, f: str) -> None:
        if f in self.obstacles:
            raise self.obstacles[f]

    def _of(self, sort: str) -> Type:
        """The proper values of a sort."""
        return frozenset(form for form in self.forms if form.sort in self.module.below[sort])

    def _loosely(self, sort: str) -> Type:
        """All the values of a sort."""
        below = self.module.below[sort]
        anything = self.module.kinds[sort] == sort
        improper = [
            Form(f, IMPROPER)
            for f in self.constructors
            if self.operators[f].arity and not self.operators[f].computes
            for d in self.operators[f].declarations
            if d.range in below or (anything and self.module.kinds[d.range] == sort)
        ]
        return self.of(sort) | frozenset(improper) | frozenset(STUCK)

    def admitted(self, x: Var, type: Type) -> Type:
        sort = sort_of(x)
        return type & (self.of(sort) if is_proper(type) else self.loosely(sort))

    def hooked(self, type: Type, hooks: Sequence[str]) -> Type:
        """Its proper values whose roots are these built-ins."""
        proper = (form for form in type if form.sort != IMPROPER)
        return frozenset(form for form in proper if self.operators[form.root].builtin in hooks)

    def symbol(self, hook: str) -> str:
        return next(f for f, op in self.operators.items() if op.builtin == hook)

    def only(self, type: Type, hooks: Sequence[str]) -> bool:
        return self.hooked(type, hooks) == type

    def _domain(self, f: str) -> tuple[Type, ...]:
        """For each argument, the proper values that some declaration allows."""
        columns = zip(*(d.domain for d in self.operators[f].declarations), strict=True)
        return tuple(union(map(self.of, column)) for column in columns)

    def ranges(self, own: Sequence[Declaration], args: Sequence[Type]) -> set[str]:
        """The least sorts that an application may have, and IMPROPER if it may have none."""
        below = self.module.below
        choices = {frozenset(own)}
        for i, type in enumerate(args):
            fitting = {
                frozenset(d for d in own if sort in below[d.domain[i]])
                for sort in {form.sort for form in type}
            }
            choices = {choice & fits for choice in choices for fits in fitting}
        least = {IMPROPER} if frozenset() in choices else set()
        for choice in choices:
            sorts = {d.range for d in choice}
            least |= {sort for sort in sorts if below[sort] & sorts == {sort}}
        return least

    def _rooted(self, f: str, own: Sequence[Declaration], args: Sequence[Type]) -> Type:
        return frozenset(Form(f, sort) for sort in self.ranges(own, args))

    def built(self, f: str, args: Sequence[Type]) -> Type:
        """The type of a constructor's application, if no equation rewrites it."""
        if not self.is_collection(f):
            return self._rooted(f, self.constructors[f], args)
        unit = self.unit(f)

        def join(left: Type, right: Type) -> Type:
            both = self._rooted(f, self.constructors[f], [left - unit, right - unit])
            return both | (right if left & unit else NONE) | (left if right & unit else NONE)

        whole = reduce(join, args)
        return whole | self.parts(f, whole) - unit if f in self.idempotent else whole

    def arguments(self, f: str, type: Type) -> list[Type]:
        """The types of the arguments of those values whose root is the constructor f."""
        domain = self.operators[f].declarations[0].domain
        if self.operators[f].builtin == "MinusSymbol":
            return [self.positive]
        if Form(f, IMPROPER) in type:
            return [self.loosely(self.module.kinds[sort]) for sort in domain]
        own = [d for d in self.constructors[f] if Form(f, d.range) in type]
        return [union(self.of(d.domain[i]) for d in own) for i in range(len(domain))]

    def _inside(self, type: Type) -> Type:
        """The forms of these values and of their subterms."""
        return frozenset(reachable(self._below, type))

    @cached_property
    def _below(self) -> dict[Form, Type]:
        return {
            form: union(self.arguments(form.root, frozenset([form])))
            for form in self.forms
            if self.operators[form.root].builtin not in OPAQUE
        }

    def is_collection(self, f: str) -> bool:
        return f in self.constructors and self.operators[f].assoc

    def _unit(self, f: str) -> Type:
        identity = self.operators[f].identity
        return frozenset(form for form in self.forms if form.root == identity)

    def parts(self, f: str, type: Type) -> Type:
        """What a variable below the collection f may match in these values."""
        while (more := type.union(*self.arguments(f, type))) != type:
            type = more
        return type | self.unit(f)

    def elements(self, f: str, type: Type) -> Type:
        return frozenset(form for form in self.parts(f, type) if form.root != f) - self.unit(f)

    def items(self, f: str, term: Term) -> list[Term]:
        """The term as a flat application of f."""
        if isinstance(term, App) and term.symbol == f:
            return [item for arg in term.args for item in self.items(f, arg)]
        return [] if term == App(self.operators[f].identity or "") else [term]

    def is_segment(self, f: str, pattern: Term) -> bool:
        """Whether the pattern is a variable that may match several elements of f."""
        return isinstance(pattern, Var) and f in roots(self.loosely(sort_of(pattern)))

    def may_vanish(self, f: str, pattern: Term) -> bool:
        """Whether the pattern may match the identity of f."""
        if isinstance(pattern, Var):
            return bool(self.unit(f) & self.of(sort_of(pattern)))
        return self.collapses(pattern) and bool(self.unit(f))

    def collapses(self, pattern: Term) -> bool:
        """Whether it may match a term with another root."""
        if isinstance(pattern, Var):
            return True
        op = self.module.operator(pattern)
        if op.identity is None:
            return False
        if not op.assoc:
            return bool(self.survivors(pattern))
        return sum(not self.may_vanish(op.symbol, arg) for arg in pattern.args) < 2

    def survivors(self, pattern: App) -> list[int]:
        """For an operator that is not associative: the arguments that may match a whole term,
        while the other matches the identity."""
        op = self.module.operator(pattern)
        return [1 - i for i in op.vanishes if self.may_vanish(op.symbol, pattern.args[i])]

    def subjects(self, pattern: App, type: Type) -> list[Type] | None:
        """What the arguments of a pattern are matched against, or None if it cannot match."""
        op = self.module.operator(pattern)
        f = op.symbol
        present = f in roots(type)
        if self.collapses(pattern):
            self.require(f)
        if self.is_collection(f):
            repeated = [x for x in pattern.args if isinstance(x, Var) and pattern.args.count(x) > 1]
            unique = self.idempotent.get(f, NONE)
            if is_proper(type) and any(self.of(sort_of(x)) <= unique for x in repeated):
                return None
            matches = present or self.collapses(pattern)
            return [self.parts(f, type)] * len(pattern.args) if matches else None
        # Such a pattern matches stuck calls, whose arguments the translation does not keep.
        call = f not in self.constructors or (op.computes and bool(pattern.args))
        fraction = op.builtin == "DivisionSymbol" and present
        if fraction or (call and (self.collapses(pattern) or type & set(STUCK))):
            raise Obstacle(f"a pattern with {quote(op.name)} is not supported")
        if self.collapses(pattern):
            return [arg | type | self.unit(f) for arg in self.arguments(f, type)]
        if not present:
            return None
        return self.arguments(f, type) if pattern.args else []
