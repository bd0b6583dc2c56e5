"""The comparison of functions, against plain evaluation."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prover.kernel.algebra.compare import contradictory, holds
from prover.kernel.algebra.functions import Allowance, TooLarge, constant
from prover.kernel.algebra.syntax import parse_function, write_function

SETTINGS = settings(max_examples=250, derandomize=True, deadline=None, database=None)
GRID = list(product(range(5), repeat=3))


def function(text):
    return parse_function(text, "a function", lambda *_: True, Allowance())


def difference(inequality):
    left, right = inequality.split(">=")
    return function(left) - function(right)


def evaluate(text, point):
    names = {f"s{i}": Fraction(value) for i, value in enumerate(point, 1)}
    python = text.replace("^", "**").replace("3/2", "Fraction(3, 2)")
    return eval(python, {"monus": lambda p, q: max(0, p - q), "Fraction": Fraction} | names)


SIMPLE = st.sampled_from(
    ["s1", "s2", "s3", "0", "1", "2", "3", "2^s1", "3^s2", "(3/2)^s1", "2^(s1*s2)"]
)
FUNCTIONS = st.recursive(
    SIMPLE,
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            ["({} + {})", "({} + {})", "{}*{}", "monus({}, {})", "min({}, {})", "max({}, {})"]
        ),
        inner,
        inner,
    ),
    max_leaves=5,
)


@pytest.mark.parametrize(
    ("inequality", "facts"),
    [
        ("s1^2 >= s1", []),
        ("3^s1 >= 1 + s1", []),
        ("3^s1 >= 2^s1", []),
        ("2*3^s1 >= s1*2^s1", []),
        ("2^s1*2^s1 >= 4^s1", []),
        ("2^((s1 + 1)^2) >= 2^(s1^2)*2^s1", []),
        ("monus(s1, s2) + min(s1, s2) >= s1", []),
        ("max(s1, s2) + min(s1, s2) >= s1 + s2", []),
        ("s1*s2 >= monus(s1*s2, s3)", []),
        ("monus(s2, s1) >= monus(s2, s1 + 1) + 1", ["min(1, monus(s2, s1)) >= 1"]),
        ("s1^2 >= s2^2 + s3^2", ["s1 >= s2 + s3"]),
        ("s1 >= 2*s3", ["s1 >= 2*s2", "s2 >= s3"]),
    ],
)
def test_true_inequalities(inequality, facts):
    assert holds(difference(inequality), [difference(fact) for fact in facts])


@pytest.mark.parametrize(
    "inequality",
    [
        "s1 >= s1^2",
        "2^s1 >= s1^2",
        "1000*2^s1 >= 3^s1",
        "2^s1 >= s1*(3/2)^s1",
        "100 >= min(s1, 101)",
    ],
)
def test_false_inequalities(inequality):
    assert not holds(difference(inequality))


def test_contradictions():
    assert contradictory([difference("s1 >= s2 + 1"), difference("s2 >= s1")])
    assert not contradictory([difference("s1 >= s2 + 7"), difference("s2 >= 3")])


@SETTINGS
@given(FUNCTIONS)
def test_normal_forms_keep_values(text):
    p = function(text)
    assert function(write_function(p)) == p
    for point in GRID[::7]:
        value = p.substitute(lambda x, point=point: constant(point[x.argument - 1]))
        assert value == constant(evaluate(text, point))


@SETTINGS
@given(FUNCTIONS, FUNCTIONS, st.lists(st.tuples(FUNCTIONS, FUNCTIONS), max_size=2))
def test_what_is_proved_is_true(left, right, assumed):
    facts = [function(p) - function(q) for p, q in assumed]
    try:
        proved, dead = holds(function(left) - function(right), facts), contradictory(facts)
    except TooLarge:
        return
    for point in GRID if proved or dead else ():
        if all(evaluate(p, point) >= evaluate(q, point) for p, q in assumed):
            assert not dead
            assert evaluate(left, point) >= evaluate(right, point)
