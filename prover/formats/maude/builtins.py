"""Calls of built-ins: their types, and the rules from the tables that stand for them."""

from collections.abc import Sequence

from prover.formats.maude.module import NUMBER_FUNCTIONS, Obstacle, Operator
from prover.formats.maude.tables import (
    CONNECTIVES,
    ON_INTEGERS,
    ON_NATURALS,
    RATIONAL_COST,
    with_numeral,
)
from prover.formats.maude.target import Target, Value
from prover.formats.maude.value_types import (
    IMPROPER,
    INTEGER,
    NATURAL,
    NONE,
    OPAQUE,
    STUCK,
    TRUTH,
    Type,
    Values,
    is_proper,
    union,
)
from prover.formats.source import quote
from prover.rewriting.terms import App, Term

MAX_INLINED = 16
"""The greatest numeral that gets rules of its own as a second argument."""

_RATIONAL = (*INTEGER, "DivisionSymbol")
_COMPARISONS = ("<", "<=", ">", ">=", "divides")
_DIVISORS = {"quo": 1, "rem": 1, "_/_": 1, "divides": 0, "modExp": 2}
_NATURAL_ARGUMENTS = {"sd": (0, 1), "^": (1,), ">>": (1,), "<<": (1,), "modExp": (0, 1, 2)}
_TOTAL_ON_FLOATS = (*_COMPARISONS, "min", "max", "abs", "floor", "ceiling")


def _function(op: Operator) -> str:
    return op.hook[1] if op.hook[1:] else "negate" if op.builtin == "MinusSymbol" else op.name


def _is_rational(values: Values, op: Operator, args: Sequence[Type]) -> bool:
    """Whether the equations of RAT may take part."""
    if op.library == "RAT":
        return True
    extended = op.builtin in NUMBER_FUNCTIONS and op.symbol in values.equations
    return extended and not values.only(union(args), INTEGER)


def builtin_type(values: Values, op: Operator, term: App, args: Sequence[Type]) -> Type:
    if op.builtin not in NUMBER_FUNCTIONS and op.library != "RAT":
        return _opaque_type(values, op, args)
    function, rational = _function(op), _is_rational(values, op, args)
    numbers = [values.hooked(arg, _RATIONAL if rational else INTEGER) for arg in args]
    stuck = numbers != list(args)
    if function in _DIVISORS:
        stuck |= bool(values.hooked(args[_DIVISORS[function]], ["Zero"]))
    stuck |= not all(values.only(args[i], NATURAL) for i in _NATURAL_ARGUMENTS.get(function, ()))
    if function in ("^", "<<"):  # Maude refuses exponents above a million.
        exponent = values.module.numeral(term.args[1])
        stuck |= exponent is None or exponent > 10**6
    if rational and function in ("xor", "&", "|", "~", ">>", "<<"):
        stuck = True
    natural = values.only(union(numbers), NATURAL)
    positive = [number <= values.positive for number in numbers]
    hooks: Sequence[str] = INTEGER
    if function in _COMPARISONS:
        hooks = TRUTH
    elif rational:
        hooks = INTEGER if function in ("quo", "trunc", "floor", "ceiling") else _RATIONAL
    elif function == "abs" or (natural and function not in ("-", "~", "negate")):
        above = {"+": any, "max": any, "gcd": any, "*": all, "min": all, "lcm": all}.get(function)
        hooks = NATURAL[bool(above and above(positive)) :]
    return values.hooked(values.forms, hooks) | frozenset(STUCK[:stuck])


def _opaque_type(values: Values, op: Operator, args: Sequence[Type]) -> Type:
    declaration = op.declarations[0]
    result = frozenset(
        form
        for form in values.of(declaration.range)
        if values.operators[form.root].library is not None and not values.is_collection(form.root)
    )
    partial = (
        IMPROPER in values.ranges([declaration], args)
        or not values.only(union(args), (*INTEGER, *OPAQUE))
        or values.module.kinds[declaration.range] == declaration.range
        or op.builtin == "RandomOpSymbol"
        or (op.builtin == "FloatOpSymbol" and _function(op) not in _TOTAL_ON_FLOATS)
    )
    return result | frozenset(STUCK[:partial])


def _stuck_calls(values: Values, args: Sequence[Type]) -> int:
    """How many different values besides true and false the arguments may combine."""
    return sum(
        max((STUCK.index(form) + 1 if form in STUCK else 1 for form in others), default=0)
        for others in (arg - values.hooked(arg, TRUTH) for arg in args)
    )


def connective_type(values: Values, op: Operator, args: Sequence[Type]) -> Type:
    if op.name not in CONNECTIVES:
        raise Obstacle(f"the renamed built-in {quote(op.name)} is not supported")
    k = _stuck_calls(values, args)
    if k >= len(STUCK) or (k and values.connectives_are_extended):
        raise Obstacle(f"{quote(op.name)} may be applied to stuck calls, which it expands")
    return values.hooked(values.forms, TRUTH) | (union(args) | {STUCK[k - 1]} if k else NONE)


def connective(target: Target, op: Operator, args: Sequence[Value], type: Type) -> Term:
    terms = tuple(target.laid_out(arg, None) for arg in args)
    cost, rules = CONNECTIVES[op.name]
    if k := _stuck_calls(target.values, [arg.type for arg in args]):
        # A polynomial in k unknowns has at most 2ᵏ monomials.
        return arbitrary(target, op, terms, type, 2**k * (k + 12))
    return App(target.define(op.name, rules, cost=cost, name=op.name), terms)


def _head(arity: int) -> str:
    return f"f({', '.join(f'x{i}' for i in range(arity))})"


def arbitrary(target: Target, op: Operator, args: Sequence[Term], type: Type, cost: int) -> Term:
    """A call that may give any plain value of the type."""
    kind = target.module.kind_of(op)
    given = {"result": target.any(type, None, kind)}
    f = target.define(
        op.name, [f"{_head(len(args))} -> result"], cost=cost, name=op.name, given=given
    )
    target.inexact.add(f)
    return App(f, tuple(args))


def builtin(target: Target, op: Operator, term: App, args: Sequence[Value], type: Type) -> Term:
    values, module, function = target.values, target.module, _function(op)
    terms = [target.laid_out(arg, None) for arg in args]
    if _is_rational(values, op, [arg.type for arg in args]):
        return arbitrary(target, op, terms, type, RATIONAL_COST)
    if op.builtin not in NUMBER_FUNCTIONS:
        return arbitrary(target, op, terms, type, 1)
    numerals = [module.numeral(arg) for arg in term.args]
    if function == "negate" and numerals[0]:
        rest = target.any(values.hooked(type, INTEGER), None, module.kind_of(op))
        return target.numeral(-numerals[0], rest)
    if op.comm and numerals[0]:
        terms, numerals = terms[::-1], numerals[::-1]
    natural = not any(values.hooked(arg.type, ["MinusSymbol"]) for arg in args)
    if function in _COMPARISONS[:4]:
        # le(a, b) takes a negative number for 0, which is right if b ≥ 0 or a > 0.
        a, b = (arg.type for arg in args[:: 1 if function in ("<=", ">") else -1])
        natural = a <= values.positive or not values.hooked(b, ["MinusSymbol"])
    k = numerals[-1] if len(args) == 2 else None
    rules = with_numeral(function, k, natural) if k and k <= MAX_INLINED else None
    if rules is None:
        rule = (natural and ON_NATURALS.get(function)) or ON_INTEGERS.get(function)
        if rule is None:
            return arbitrary(target, op, terms, type, 1)
        rules = (rule,)
    given = {}
    if not is_proper(type):
        rules = tuple(rule.removesuffix(" otherwise") for rule in rules)
        rules += (f"{_head(len(args))} -> stuck",)
        given["stuck"] = target.stuck(module.kind_of(op)).term
    f = target.define(op.name, rules, cost=1, name=op.name, given=given)
    if function == "negate":  # It is free on a positive number.
        target.inexact.add(f)
    return App(f, tuple(terms))


def equality(target: Target, op: Operator | None, kind: str, left: Value, right: Value) -> Term:
    """A call of `_==_` or `_=/=_`; without an operator, a test of equality that is free."""
    layout = target.layout(left.type | right.type)
    same, different = ("yes", "no") if op is None else ("true", "false")
    if op is not None and op.name != "_==_":
        same, different = different, same
    types = left.type, right.type
    rules = (
        f"f(x, {'x' if any(map(target.keeps_equality, types)) else 'y'}) -> {same}",
        f"f(x, y) -> {different}" + " otherwise" * any(map(target.decides_equality, types)),
    )
    wish, name = ("equal", None) if op is None else (op.name, op.name)
    # A copy for each kind and layout keeps the inferred sorts apart.
    f = target.define(wish, rules, cost=int(op is not None), name=name, copy=(kind, layout))
    return App(f, (target.laid_out(left, layout), target.laid_out(right, layout)))
