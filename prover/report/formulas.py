"""Terms, rules and classes of growth as formulas."""

from collections.abc import Iterable
from fractions import Fraction

from prover.kernel.growth import Growth
from prover.render.document import Formula, Letter, Name, Number, Power, Row, row
from prover.rewriting.system import Goal, Rule
from prover.rewriting.terms import Term, name_of, tokens

N = Letter("n")


def number(value: int | Fraction) -> Number:
    return Number(str(value))


def joined(separator: str, parts: Iterable[Formula]) -> Row:
    return row(*[piece for part in parts for piece in (separator, part)][1:])


def call(head: Formula, args: Iterable[Formula]) -> Row:
    inside = joined(", ", args)
    return row(head, "(", inside, ")") if inside.parts else row(head)


def term_formula(term: Term) -> Row:
    return Row(tuple(t if isinstance(t, str) else Name(name_of(t)) for t in tokens(term)))


def rule_formula(rule: Rule) -> Row:
    step = row(term_formula(rule.lhs), " → ", term_formula(rule.rhs))
    guards = [row(term_formula(a), " ≈ ", term_formula(b)) for a, b in rule.conditions]
    return row(step, " ⇐ ", joined(", ", guards)) if guards else step


def complexity_formula(goal: Goal) -> Row:
    return call(Letter("crc" if goal == "runtime" else "cdc"), [N])


def growth_formula(growth: Growth) -> Row:
    """What stands inside O(…), for a polynomial or exponential class."""
    factors: list[Formula] = []
    if growth.degree:
        factors.append(N if growth.degree == 1 else Power(N, number(growth.degree)))
    if growth.kind == "exponential":
        exponent = N if growth.base.root == 1 else row(N, "/", number(growth.base.root))
        factors.append(Power(number(growth.base.radicand), exponent))
    return joined("·", factors or [number(1)])
