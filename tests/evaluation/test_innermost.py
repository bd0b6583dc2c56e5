import math

import pytest

from prover.evaluation.engine import run
from prover.evaluation.heights import Limits, complexity, height, results
from prover.formats import parse, parse_term
from tests.evaluation.problems import load

PATIENT = Limits(seconds=600, work=200_000)


def innermost(rules):
    return parse(f"(VAR x y z) (RULES {rules})").asking("innermost")


def cost(system, term):
    return height(system, parse_term(term, system), PATIENT).value


def test_fib_costs_what_maude_counts():
    system = load("fib").asking("innermost")
    assert [cost(system, f"fib(s^{n}(0))") for n in range(6)] == [1, 3, 6, 9, 13, 18]


def test_the_failing_rule_is_tried_first():
    assert cost(load("even").asking("innermost"), "even(s^300(0))") == 2**301 - 1


@pytest.mark.parametrize(
    ("rules", "term", "expected"),
    [
        # An argument is evaluated once, also if it is stuck at a cost.
        ("f(x) -> p(x, x)  c -> d  d -> e", "f(c)", 3),
        ("f(x) -> p(x, x)  c -> a | d -> a  d -> e", "f(c)", 2),
        # A right-hand side that spells a stuck call out evaluates it again.
        ("f(c) -> c  c -> a | d -> a  d -> e", "f(c)", 3),
        # A stuck call matches a pattern.
        ("f(x) -> k | g(x) -> g(y)  g(0) -> 0  k -> 0  q -> p(f(0), f(s(0)))", "q", 4),
        # A bound variable must meet its value.
        ("f(x) -> k | g(0) -> x  g(0) -> 0  k -> 0  q -> p(f(0), f(s(0)))", "q", 5),
        # Each side of a comparison chooses its value.
        ("f -> k | c =/= c  c -> a  c -> b  k -> a", "f", 4),
        ("f -> k | c =/= c  c -> a  k -> a", "f", 2),
        ("f -> k | c -><- b  c -> a  c -> b  k -> a", "f", 3),
        # `otherwise` applies only if the other rules can fail.
        ("f -> a | c -> a  f -> k [owise]  c -> a  k -> a :cost 9", "f", 2),
        ("f -> a | c -> a  f -> k [owise]  c -> a  c -> b  k -> a :cost 9", "f", 11),
        # A rule that is written twice fails twice.
        ("f -> a | c -> a  f -> a | c -> a  c -> b", "f", 2),
        # A variable is a value, on which a condition fails.
        ("f(x) -> a | g(x) -> a  g(x) -> x", "f(x)", 1),
    ],
)
def test_costs(rules, term, expected):
    assert cost(innermost(rules), term) == expected


@pytest.mark.parametrize(
    ("rules", "term"),
    [
        ("a ->= b | a -> b", "a"),
        ("f(x) -> f(s(x))  c -> 0", "f(0)"),
        ("f(x) -> a | f(s(x)) -> a", "f(a)"),
        ("f(s(x), y) -> f(s(x), g(y))  g(0) -> s(0)", "f(s(0), 0)"),
        # The free cycle is found first, and the descent only through it.
        ("a ->= b  b ->= a  a ->= c | b -> c", "a"),
    ],
)
def test_loops(rules, term):
    assert cost(innermost(rules), term) == math.inf


def test_an_argument_that_is_evaluated_first_stops_a_loop():
    system = innermost("h(x) -> f(g(x))  f(g(x)) -> f(g(x))  g(0) -> 0")
    assert (cost(system, "h(0)"), cost(system, "h(x)")) == (2, math.inf)
    assert cost(system.asking("full"), "h(0)") == math.inf
    assert complexity(system, "runtime", 2, PATIENT).values == [0, math.inf]


def test_a_free_loop_in_a_condition_keeps_what_was_paid():
    assert cost(innermost("f -> a | c -> a, k -> a  c -> d  d ->= d  k -> a"), "f") == 1


def test_the_results_of_a_call():
    system = innermost("f(x) -> x | c -> a  c -> a  c -> d  d -> b")
    found = results(system, parse_term("f(c)", system), PATIENT)
    assert {str(value): paid for value, paid in found.items()} == {"c": 2, "f(c)": 2}


def test_large_terms():
    system = load("multiplication").asking("innermost")
    term = parse_term("times(s^100(0), s^100(0))", system)
    ran = run(system, term)
    assert (ran.normal_form.size, ran.cost) == (10_001, height(system, term).value)
