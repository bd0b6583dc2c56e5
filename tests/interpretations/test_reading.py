"""The kernel derives the growth of constructor terms itself, and the bound from it."""

from fractions import Fraction

import pytest
import sympy

from prover.evaluation.start_terms import start_terms
from prover.kernel.growth import Base, exponential, finite, polynomial
from prover.kernel.verdict import check_upper
from tests.interpretations.support import system

RULES = system("f(x, y) -> a  g(s(p(x, y))) -> a")


def bound(cost, s, p=(), a=()):
    def sizes(texts):
        return {"sizes": {str(k): text for k, text in enumerate(texts, 1)}}

    symbols = {"f": {"cost": f"1 + {cost}"}, "g": {"cost": "1"}}
    symbols |= {"s": sizes(s), "p": sizes(p), "a": sizes(a)}
    proof = {"recipe": "c", "sizes": 2, "map": {"active": {}}, "symbols": symbols}
    return check_upper(RULES, "runtime", proof)


def power(radicand, root=1, degree=0):
    return exponential(Base(Fraction(radicand), root), degree)


@pytest.mark.parametrize(
    ("arguments", "growth"),
    [
        (("s1*s2", ["3"], ["2"]), polynomial(0)),
        (("s1*s2", ["s1 + 1"], ["s1 + s2"]), polynomial(2)),
        (("monus(s1, s2)", ["s1 + 1"]), polynomial(1)),
        (("min(s1^2, s2)", ["s1 + 1"]), polynomial(1)),
        (("s1_2", ["s1 + 1", "s1_2 + s1"]), polynomial(2)),
        (("s1_2", ["s1 + 1"], ["0", "s1 + s2_2"]), polynomial(1)),
        (("s1", ["s1 + 1"], ["max(s1, s2) + 1"]), polynomial(1)),
        (("s1", ["2*s1 + 1"]), power(2)),
        (("s1_2", ["2*s1 + 1", "2*s1_2 + s1"]), power(2, degree=1)),
        (("s1", ["s1 + s1_2 + 1", "s1"]), power(2)),
        (("2^s1", ["s1 + 2"]), power(4)),
        (("2^s1*2^s2", ["s1 + 1"]), power(2)),
        (("2^s1", [], ["s2 + 1"]), power(2, 2)),
        (("2^s1", [], ["s1 + s2 + 1"], ["1"]), power(2)),
        (("s1*2^s1", ["s1 + 1"]), power(2, degree=1)),
        (("s2^2*2^s1", ["s1 + 1"]), power(2)),
        (("(13/8)^(1/2*s1 + 1/3)", ["s1 + 1"]), power("13/8", 2)),
        (("2^(s1*s2)", ["s1 + 1"]), finite("2^poly(n)")),
        (("s1", ["s1^2 + 2"]), finite("2^2^poly(n)")),
        (("2^s1", ["2*s1 + 1"]), finite("2^2^poly(n)")),
        (("s1", ["2^s1"]), finite("a tower of exponentials of height O(n)")),
    ],
)
def test_growth_and_explicit_bound(arguments, growth):
    derived = bound(*arguments)
    assert (derived.growth, derived.growth.text) == (growth, growth.text)
    if growth.kind != "finite":
        expression = sympy.sympify(derived.expression)
        at = {n: derived.at(n) for n in range(1, 9)}
        assert at == {n: sympy.floor(expression.subs("n", n)) for n in at}
        assert min(at.values()) >= 1
        assert all(derived.value(t) <= at[t.size] for t in start_terms(RULES, "runtime", 8))


def test_plain_addition_has_quadratic_cdc():
    rules = system("add(0, y) -> y  add(s(x), y) -> s(add(x, y))")
    symbols = {
        "s": {"sizes": {"1": "s1 + 1"}},
        "add": {"sizes": {"1": "s1 + s2"}, "cost": "c1 + c2 + s1 + 1"},
    }
    derived = check_upper(rules, "derivational", {"recipe": "c", "sizes": 1, "symbols": symbols})
    assert derived.growth == polynomial(2)
    assert all(
        derived.value(t) <= derived.at(t.size) for t in start_terms(rules, "derivational", 7)
    )
