"""Terms, rules and classes of growth as formulas."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from prover.kernel.growth import Growth
from prover.render.document import Formula, Letter, Line, Name, Number, Power, Row, math, row
from prover.rewriting.system import SIGNS, Condition, Goal, Rule
from prover.rewriting.terms import Term, name_of, tokens

N = Letter("n")


def number(value: int | Fraction) -> Number:
    return Number(str(value))


def joined(separator: str, parts: Iterable[Formula]) -> Row:
    return row(*[piece for part in parts for piece in (separator, part)][1:])


def call(head: Formula, args: Iterable[Formula]) -> Row:
    inside = joined(", ", args)
    return row(head, "(", inside, ")") if inside.parts else row(head)


def chain(left: Row, greater: Row, smaller: Row, right: Row) -> Row:
    """left = greater ≥ smaller = right, without a step that changes nothing."""
    above, below = dict.fromkeys([left, greater]), dict.fromkeys([smaller, right])
    return row(joined(" = ", above), " ≥ ", joined(" = ", below))


def raised(base: Formula, exponent: int) -> Formula:
    return base if exponent == 1 else Power(base, number(exponent))


def listed(items: Sequence[Line], conjunction: str = "and", most: int | None = None) -> Line:
    """a, b and c, or a, b and 5 more."""
    if most is not None and len(items) > most + 1:
        items = [*items[:most], (f"{len(items) - most} more",)]
    separators = ["", *[", "] * (len(items) - 2), f" {conjunction} "]
    return tuple(p for s, item in zip(separators, items, strict=False) for p in (s, *item) if p)


def names(symbols: Iterable[str], conjunction: str = "and", most: int | None = None) -> Line:
    return listed([(math(Name(f)),) for f in symbols], conjunction, most)


def term_formula(term: Term) -> Row:
    return Row(tuple(t if isinstance(t, str) else Name(name_of(t)) for t in tokens(term)))


def condition_formula(condition: Condition) -> Row:
    return joined(f" {SIGNS[condition.relation]} ", map(term_formula, condition))


def rule_formula(rule: Rule) -> Row:
    parts: list[Formula] = [term_formula(rule.lhs), " → ", term_formula(rule.rhs)]
    if rule.conditions:
        parts += [" ⇐ ", joined(", ", map(condition_formula, rule.conditions))]
    marks = ["otherwise"] * rule.otherwise + [f"cost {rule.cost}"] * (rule.cost != 1)
    return row(*parts, *[f" [{', '.join(marks)}]"] * bool(marks))


def complexity_formula(goal: Goal) -> Row:
    return call(Letter("crc" if goal == "runtime" else "cdc"), [N])


def growth_formula(growth: Growth) -> Row:
    """What stands inside O(…), for a polynomial or exponential class."""
    factors: list[Formula] = []
    degree, logarithms = growth.finer or (growth.degree, 0)
    if degree:
        factors.append(raised(N, degree))
    if logarithms:
        factors.append(row(raised(Letter("log"), logarithms), " ", N))
    if growth.kind == "exponential":
        exponent = N if growth.base.root == 1 else row(N, "/", number(growth.base.root))
        factors.append(Power(number(growth.base.radicand), exponent))
    return joined("·", factors or [number(1)])


def landau(letter: str, growth: Growth) -> Row:
    return call(Letter(letter), [growth_formula(growth)])
