"""Counts, families and positions, read from a certificate. docs/lower-bounds.md has the format."""

from collections.abc import Container

from prover.kernel.algebra.functions import MAX_DEGREE
from prover.kernel.errors import Malformed
from prover.kernel.fields import Json, as_integer, as_list, as_rational, as_record, as_text
from prover.kernel.lower.counts import Count, Factor, Factors, Rational, from_terms
from prover.kernel.lower.families import OPEN, Application, Families, Node
from prover.kernel.lower.limits import INDEX, Meter
from prover.rewriting.terms import Position

UNKNOWN = {"unknown": True}


def read_list(value: Json, what: str, meter: Meter, length: int | None = None) -> list[Json]:
    items = as_list(value, what, length)
    meter.spend(1 + 2 * len(items))
    return items


def read_index(value: Json, what: str) -> int:
    return as_integer(value, what, 0, INDEX)


def read_position(value: Json, meter: Meter) -> Position:
    return tuple(read_index(i, "an argument") for i in read_list(value, "a position", meter))


def read_number(value: Json, what: str) -> Rational:
    number = as_rational(value, what)
    return number.numerator if number.denominator == 1 else number


def read_count(value: Json, scope: Container[int], meter: Meter) -> Count:
    terms: list[tuple[Factors, Rational]] = []
    for entry in read_list(value, "a count", meter):
        coefficient, factors = as_list(entry, "a term of a count", 2)
        monomial: dict[int, Factor] = {}
        for factor in read_list(factors, "the factors of a count", meter):
            p, k, b = as_list(factor, "a factor", 3)
            p, k = read_index(p, "a parameter"), as_integer(k, "a degree", 0, MAX_DEGREE)
            b = read_number(b, "a base")
            if p not in scope:
                raise Malformed(f"parameter {p} is not in scope")
            if p in monomial or b < 1 or (k, b) == (0, 1):
                raise Malformed("factors must grow, each with a parameter of its own")
            monomial[p] = (p, k, b)
        meter.spend(sum(k for _, k, _ in monomial.values()) // 2)
        terms.append((tuple(sorted(monomial.values())), read_number(coefficient, "a coefficient")))
    return from_terms(terms)


def read_natural(value: Json, scope: Container[int], meter: Meter) -> Count:
    count = read_count(value, scope, meter)
    if not count.is_natural:
        raise Malformed("a value or exponent must be a polynomial with natural coefficients")
    return count


def read_family(
    value: Json, scope: Container[int], families: Families, vague: bool = False
) -> Node:
    """With `vague`, the unknown and delays may be written too."""
    stack: list[Node] = []

    def take(number: int) -> tuple[Node, ...]:
        if number > len(stack):
            raise Malformed("a term lacks arguments")
        return tuple(stack.pop() for _ in range(number))

    for token in reversed(read_list(value, "a term", families.meter)):
        if token is None:
            stack.append(families.hole)
        elif vague and token == UNKNOWN:
            stack.append(families.unknown)
        elif isinstance(token, int):
            stack.append(families.variable(read_index(token, "a variable")))
        elif vague and isinstance(token, dict) and "delay" in token:
            cost = read_natural(
                as_record(token, "a delay", ["delay"])["delay"], scope, families.meter
            )
            stack.append(families.delay(cost, as_closed(*take(1))))
        elif isinstance(token, dict) and "times" in token:
            record = as_record(token, "an iteration", ["times", "letters"])
            *letters, base = take(as_integer(record["letters"], "a word's length", 1, INDEX) + 1)
            word = tuple(as_letter(letter, families) for letter in letters)
            exponent = read_natural(record["times"], scope, families.meter)
            stack.append(families.iterate(word, exponent, as_closed(base)))
        else:
            symbol, tried = read_symbol(token, families)
            stack.append(families.apply(symbol, take(families.system.signature[symbol]), tried))
    if len(stack) != 1:
        raise Malformed("a term must have exactly one root")
    return as_closed(stack[0])


def read_symbol(token: Json, families: Families) -> tuple[str, int]:
    numbers = []
    if isinstance(token, dict):
        record = as_record(token, "a labeled symbol", ["symbol", "tried"])
        token, numbers = record["symbol"], read_list(record["tried"], "a label", families.meter)
    symbol, tried = as_text(token, "a symbol"), 0
    if symbol not in families.system.signature:
        raise Malformed(f"the system has no symbol {symbol[:40]!r}")
    for number in numbers:
        rule = families.system.numbered.get(read_index(number, "a rule's number"))
        if rule is None or rule.lhs.symbol != symbol:
            raise Malformed(f"a label of {symbol} names a rule that is not its own")
        tried |= 1 << rule.number
    return symbol, tried


def as_closed(node: Node) -> Node:
    if node.flags & OPEN:
        raise Malformed("a hole stands outside a letter")
    return node


def as_letter(node: Node, families: Families) -> Application:
    holes = [arg for arg in node.args if arg.flags & OPEN]
    if not isinstance(node, Application) or holes != [families.hole]:
        raise Malformed("a letter must be a symbol with one hole, as an argument")
    return node
