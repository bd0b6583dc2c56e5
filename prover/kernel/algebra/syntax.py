"""Functions as text in certificates, such as "c1 + 2*(2^s1 - 1) + monus(s1_2, s2)".

c3 is the cost of argument 3, s3 its first size and s3_2 its second. In a contract, w3 is its
load, e3 says whether it is the key, and k3_2 is its second size at the key.
"""

import re
from collections.abc import Callable
from fractions import Fraction

from prover.kernel.algebra.functions import (
    COST,
    LOAD,
    MAX,
    MAX_BITS,
    MAX_DEGREE,
    MIN,
    MONUS,
    SAME,
    Allowance,
    Atom,
    Exponential,
    Function,
    Variable,
    constant,
    operands,
    piece,
    power,
    product,
    total,
    variable,
)
from prover.kernel.errors import Malformed, Rejected

PIECES = {"monus": MONUS, "min": MIN, "max": MAX}
LETTERS = {"c": COST, "w": LOAD, "e": SAME}
MAX_LENGTH = 100_000
MAX_BRACKETS = 40
DIGITS = len(str(2**MAX_BITS))
"""Every number that a function can hold can be read."""
NUMBER = rf"[0-9]{{1,{DIGITS}}}(?:/[1-9][0-9]{{0,{DIGITS}}})?"
VARIABLE = r"([cswek])([0-9]{1,6})(?:_([1-9][0-9]{0,5}))?"


def parse_function(
    text: str, what: str, in_scope: Callable[[int, int], bool], allowance: Allowance
) -> Function:
    """`in_scope(argument, component)` tells which variables the function may use."""
    if len(text) > MAX_LENGTH:
        raise Malformed(f"{what} is longer than {MAX_LENGTH} characters")
    allowance.spend(-len(text))  # What is written out in full is never too much.
    tokens = ["", *reversed(re.findall(rf"{NUMBER}|\w+|\S", text))]

    def expect(token: str) -> None:
        if (found := tokens.pop()) != token:
            raise Malformed(
                f"{what}: expected {token or 'the end'}, found {found[:20] or 'the end'}"
            )

    def accept(token: str) -> bool:
        return tokens[-1] == token and bool(tokens.pop())

    def nonnegative(p: Function) -> Function:
        if not p.is_nonnegative:
            raise Rejected("non-negativity", f"{what} has a negative coefficient")
        return p

    def summation(depth: int) -> Function:
        if depth > MAX_BRACKETS:
            raise Malformed(f"{what} is nested too deeply")
        summands: list[Function] = []
        while (negative := accept("-")) or not summands or accept("+"):
            factors = [factor(depth)]
            while accept("*"):
                factors.append(factor(depth))
            summands.append(product(factors, allowance).scaled(-1 if negative else 1))
        return total(summands)

    def factor(depth: int) -> Function:
        base = primary(depth)
        if not accept("^"):
            return base
        exponent = nonnegative(primary(depth))
        if base.is_constant and base.constant >= 1:
            result = power(base.constant, exponent)
            allowance.spend(len(result.terms))
            return result
        if exponent.is_constant and exponent.constant in range(MAX_DEGREE + 1):
            return product([base] * int(exponent.constant), allowance)
        raise Malformed(f"{what}: a power needs a base of 1 or more, or a small whole exponent")

    def primary(depth: int) -> Function:
        token = tokens.pop()
        if re.fullmatch(NUMBER, token):
            return constant(Fraction(token))
        if token == "(":
            inside = summation(depth + 1)
            expect(")")
            return inside
        if token in PIECES:
            sides = []
            for opening in "(,":
                expect(opening)
                sides.append(nonnegative(summation(depth + 1)))
            expect(")")
            return piece(PIECES[token], *sides)
        name = re.fullmatch(VARIABLE, token)
        if not name or (name[1] in LETTERS and name[3]):
            raise Malformed(
                f"{what}: expected a number or a variable, found {token[:20] or 'the end'}"
            )
        k = int(name[3] or 1)
        place = int(name[2]), LETTERS.get(name[1], k if name[1] == "s" else SAME - k)
        if not in_scope(*place):
            raise Malformed(f"{what} cannot use the variable {token}")
        return variable(*place)

    result = summation(0)
    expect("")
    return nonnegative(result)


def write_function(p: Function) -> str:
    summands = []
    for m, k in sorted(p.terms.items()):
        summands.append("*".join(([] if m and k == 1 else [str(k)]) + [_write(a) for a in m]))
    return " + ".join(summands) or "0"


def _write(atom: Atom) -> str:
    if isinstance(atom, Variable):
        for letter in (letter for letter, k in LETTERS.items() if k == atom.component):
            return f"{letter}{atom.argument}"
        letter, k = ("s", atom.component) if atom.component > 0 else ("k", SAME - atom.component)
        return f"{letter}{atom.argument}" + (f"_{k}" if k > 1 else "")
    inside = ", ".join(map(write_function, operands(atom)))
    if isinstance(atom, Exponential):
        return f"(({atom.base})^({inside}) - 1)"
    return next(f"{name}({inside})" for name, tag in PIECES.items() if tag == atom.tag)
