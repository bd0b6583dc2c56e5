"""Numbers, lists, terms and functions in Coq's language. Symbols and variables become numbers."""

from collections.abc import Iterable, Mapping
from functools import reduce

from prover.kernel.algebra.functions import (
    MAX,
    MIN,
    MONUS,
    Atom,
    Exponential,
    Function,
    Rational,
    Variable,
    operands,
)
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, Var, fold, variables

PIECES = {MONUS: "Monus", MIN: "Min", MAX: "Max"}


def call(head: str, *arguments: object) -> str:
    return f"({' '.join([head, *map(str, arguments)])})" if arguments else head


def listed(items: Iterable[object]) -> str:
    return f"[{'; '.join(map(str, items))}]"


def lines(items: Iterable[object]) -> str:
    """A list with one item on each line."""
    return "[" + ";".join(f"\n  {item}" for item in items) + "]"


def boolean(value: bool) -> str:
    return "true" if value else "false"


def rational(k: Rational) -> str:
    return f"({k.numerator}#{k.denominator})"


def expression(p: Function) -> str:
    """As the library's `expr`."""
    summands = [
        reduce(lambda e, atom: call("Mul", e, _atom(atom)), m, call("K", rational(k)))
        for m, k in sorted(p.terms.items())
    ]
    return reduce(lambda a, b: call("Add", a, b), summands) if summands else "(K 0)"


def _atom(atom: Atom) -> str:
    if isinstance(atom, Variable):
        return call("V", atom.argument, atom.component)
    inner = map(expression, operands(atom))
    if isinstance(atom, Exponential):
        return call("Exp", rational(atom.base), *inner)
    return call(PIECES[atom.tag], *inner)


class Numbering:
    """Of a system's symbols and variables, from 0."""

    def __init__(self, system: System) -> None:
        self.symbols = {f: i for i, f in enumerate(system.signature)}
        found = variables(*(t for rule in system.rules for t in rule.terms))
        self.variables = {x: i for i, x in enumerate(found)}
        self.rules = {rule.number: i for i, rule in enumerate(system.rules)}

    def term(self, term: Term, numbers: Mapping[Var, int] | None = None) -> str:
        names = self.variables if numbers is None else numbers
        return fold(
            term,
            lambda x: call("Var", names[x]),
            lambda f, args: call("Fun", self.symbols[f], listed(args)),
        )

    def rule(self, rule: Rule) -> str:
        conditions = (f"({self.term(a)}, {self.term(b)})" for a, b in rule.conditions)
        return call("Rule", self.term(rule.lhs), self.term(rule.rhs), listed(conditions))
