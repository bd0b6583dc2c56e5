"""For each check of the kernel, a certificate that passes all others and claims too much."""

import math
from dataclasses import replace

import pytest

from prover.kernel.errors import Rejected
from prover.kernel.growth import INFINITE, polynomial
from prover.kernel.lower import check_lower
from tests.lower.tools import (
    FAILS,
    HOLDS,
    LEAVE,
    M,
    N,
    cite,
    count,
    family,
    lemma,
    loop,
    path,
    power,
    rule,
    stuck,
    system,
    term,
)

DOWN = "f(s(x)) -> f(x)  f(0) -> 0"
DOWN_LEMMA = lemma("f(s^n(0))", count(1, 1), [rule(2)], [rule(1), cite(0)], result="0")
FLIP = "e(0) -> t  e(s(x)) -> t | e(x) -> u  e(s(x)) -> t | e(x) -> t"
FLIP_STEP = [rule(2), cite(0), FAILS, rule(3), cite(0), HOLDS]
DOUBLE = "d(0) -> 0  d(s(x)) -> s(s(d(x)))  p(0) -> s(0)  p(s(x)) -> d(p(x))"
TWICE = count(n=2)
A = count(0, 0, (1, 5, 1, 1))


def powers(base, coefficient=1, constant=0):
    return count(constant, 0, (coefficient, 0, 0, base))


def doubling(bound=None, cost=None, given=None, name=5):
    """p(sⁿ(0)) gives sᵃ(0) with a ≥ 2ⁿ."""
    double = lemma(
        "d(s^n(0))",
        count(1, 1),
        [rule(1)],
        [rule(2), cite(0, 0, 0)],
        result=term("s^k(0)", k=TWICE),
    )
    step = [rule(4), cite(1, 0, outputs=[name]), cite(0, values=[count(0, 0, (1, name, 1, 1))])]
    cases = ([rule(3)], [count(1)]), (step, [given or count(0, 0, (2, name, 1, 1))])
    outputs = [bound or powers(2)]
    return family(
        double, lemma("p(s^n(0))", cost or powers(2), *cases, result="s^m(0)", outputs=outputs)
    )


def once(start, cost, steps, result=None):
    return family(lemma(start, count(cost), steps, result=result))


ACCEPTED = {
    "induction": (DOWN, family(DOWN_LEMMA), polynomial(1)),
    "failed attempts": (
        FLIP,
        family(lemma("e(s^n(0))", powers(2, 2, -1), [rule(1)], FLIP_STEP, result="t")),
        power(2),
    ),
    "outputs": (DOUBLE, doubling(), power(2)),
    "a base for each symbol": (
        "f(c(y, x)) -> g(f(x), f(x))  f(0) -> 0",
        family(
            lemma(
                ["f", {"times": N, "letters": 1}, "c", "0", None, "0"],
                powers(2),
                [rule(2)],
                [rule(1), cite(0, 0), cite(0, 1)],
            )
        ),
        power(2, 2),
    ),
    "two base cases": (
        "f(s(s(x))) -> g(f(s(x)), f(x))",
        family(
            lemma(
                "f(s(s(s^n(x))))",
                powers("8/5", "1/2"),
                [rule(1)],
                [rule(1)],
                [rule(1), cite(0, 0, values=[count(1, 1)]), cite(0, 1)],
            )
        ),
        power("8/5"),
    ),
    "a stuck symbol fails a condition": (
        "f(x) -> a | g(h(x)) -> a  g(a) -> a  h(x) -> x  k(b) -> b",
        once("f(b)", 1, [rule(1), rule(3, 0), stuck(), FAILS]),
        polynomial(0),
    ),
    "a ground attempt is left": (
        "f(x) -> a | g(x) -> a  g(x) -> x",
        once("f(a)", 1, [rule(1), rule(2), LEAVE]),
        polynomial(0),
    ),
    "a loop through a condition": ("a -> b | a -> b", loop("a", path([rule(1)])), INFINITE),
    "a loop behind a stem": (
        "g -> f(c)  f(x) -> h(f(s(x)))  c -> b",
        loop(
            "g",
            path([rule(2)], [0], [term("s(x)")]),
            path([rule(1)], [], [term("c")]),
            looping="f(x)",
        ),
        INFINITE,
    ),
}

GUARD = "f(x) -> a | g(x) -> a  g(x) -> x  h(b) -> b"
AGAIN = [rule(1), rule(2), FAILS]
SPIN = "f(x) -> f(x) | g(x) -> a  g(x) -> x  h(b) -> b"

REJECTED = {
    "rule": (DOWN, once("f(0)", 1, [rule(3), rule(2)])),
    "match": ("f(a) -> f(b)", loop("f(b)", path([rule(1)]))),
    "match, a variable blocks": ("f(a) -> b", once("f(x)", 1, [rule(1)])),
    "match, an iteration may be empty": ("f(s(x)) -> 0", once("f(s^n(0))", 1, [rule(1)])),
    "match, repeated variable": ("f(x, x) -> f(a, b)", loop("f(a, b)", path([rule(1)]))),
    "match, two unknowns": (
        "f -> e(g(a), g(b))  g(x) -> x  e(x, x) -> f",
        loop(
            "f",
            path([rule(1), cite(0, 0, terms=[["a"]]), cite(0, 1, terms=[["b"]]), rule(3)]),
            lemmas=[lemma("g(x)", count(1), [rule(2)])],
        ),
    ),
    "label": (GUARD, once("f(b)", 2, AGAIN * 2)),
    "label, of a copy": (
        f"{GUARD}  k(x) -> d(f(x))  d(x) -> c(x, x)",
        once("k(b)", 4, [rule(4), rule(1, 0), *AGAIN[1:], rule(5), rule(1, 1), *AGAIN[1:]]),
    ),
    "success": (SPIN, loop("f(b)", path([rule(1), rule(2), HOLDS]))),
    "success, repeated variable": (
        "f -> f | c(a, b) -> c(x, x)",
        loop("f", path([rule(1), HOLDS])),
    ),
    "failure, the condition holds": (GUARD, once("f(a)", 1, AGAIN)),
    "failure, a variable blocks": (GUARD, once("f(x)", 1, AGAIN)),
    "failure, a symbol can still be reduced": (
        "f -> a | g(g(a)) -> a  g(x) -> x",
        once("f", 1, AGAIN),
    ),
    "failure, below a symbol that can be reduced": (
        "f -> a | g(g(c(b))) -> c(a)  g(x) -> x  g(x) -> c(a)",
        once("f", 1, AGAIN),
    ),
    "failure, an iteration may be empty": (
        "f(x) -> 0 | g(x) -> 0  g(x) -> x  h(s(x)) -> x",
        once("f(s^n(0))", 1, AGAIN),
    ),
    "stuck, a rule matches": (
        "f -> a | g(h) -> a  h -> b  g(b) -> a",
        once("f", 1, [rule(1), rule(2, 0), stuck(), FAILS]),
    ),
    "stuck, an argument can be reduced": (
        "f -> a | g(h(h(b))) -> a  h(x) -> x  g(b) -> a",
        once("f", 1, [rule(1), rule(2, 0), stuck(), FAILS]),
    ),
    "stuck, a constructor": (DOWN, once("f(0)", 1, [stuck(0), rule(2)])),
    "position": (DOWN, once("f(0)", 1, [rule(2, 1)])),
    "position, in an iteration": (DOWN, once("s^n(f(0))", 1, [rule(2, 1)])),
    "attempt, none is open": (DOWN, once("f(0)", 1, [rule(2), HOLDS])),
    "attempt, one stays open": (GUARD, once("f(x)", 1, [rule(1), rule(2)])),
    "ground": (GUARD, once("f(x)", 1, [rule(1), rule(2), LEAVE])),
    "instance, of a lemma": (
        f"{DOWN}  g(x) -> x",
        family(DOWN_LEMMA, lemma("g(s^n(0))", N, [cite(0)])),
    ),
    "instance, of a loop": ("f(a) -> f(b)", loop("f(a)", path([rule(1)]))),
    "instance, of a stem": (
        "f(a) -> f(a)  f(b) -> b",
        loop("f(b)", path([rule(1)]), looping="f(a)"),
    ),
    "instance, labels differ": (GUARD, loop("f(b)", path(AGAIN))),
    "progress": (DOWN, loop("f(0)", path())),
    "progress, by an empty lemma": (
        DOWN,
        loop("f(0)", path([cite(0)]), lemmas=[lemma("f(0)", [], [], result="f(0)")]),
    ),
    "order": (DOWN, family(lemma("f(s^n(0))", N, [cite(1)]), DOWN_LEMMA)),
    "induction, the same n": (DOWN, family(lemma("f(s^n(0))", powers(2), [cite(0)]))),
    "induction, in the base": (
        DOWN,
        family(lemma("f(s^n(0))", count(9, 1), [cite(0, values=[[]])], [rule(1), cite(0)])),
    ),
    "induction, on another parameter": (
        DOWN,
        family(
            lemma("f(s^m(0))", count(0, 0, (1, 1, 2, 1)), [cite(0, values=[M, M])], parameters=2),
            values=[N, N],
        ),
    ),
    "result": ("f(x) -> a  g(b) -> b", once("f(a)", 1, [rule(1)], result="b")),
    "recurrence, the base": (DOWN, family({**DOWN_LEMMA, "cost": count(2, 1)})),
    "recurrence, the step": (DOWN, family({**DOWN_LEMMA, "cost": count(1, 0, (1, 0, 2, 1))})),
    "recurrence, the base of the power": (
        FLIP,
        family(lemma("e(s^n(0))", powers("201/100"), [rule(1)], FLIP_STEP, result="t")),
    ),
    "recurrence, beyond an output's bound": (DOUBLE, doubling(cost=powers(3))),
    "recurrence, an output has no upper bound": (
        "g -> s(s(0))  f(x) -> h(g)  h(s(x)) -> h(x)",
        family(
            lemma("g", [], ([rule(1)], [count(2)]), result="s^m(0)", outputs=[[]]),
            lemma("h(s^n(0))", count(0, -1), [], result="h(s^n(0))"),
            lemma("f(0)", count(1), [rule(2), cite(0, 0, outputs=[5]), cite(1, values=[A])]),
        ),
    ),
    "output": (DOUBLE, doubling(powers(3), powers(3, "1/2"))),
    "result, with another output": (
        DOUBLE,
        doubling(powers(3), powers(3, "1/2"), count(0, 0, (3, 5, 1, 1))),
    ),
    "fresh, a parameter": (
        "g -> 0  f(x) -> h(g)  h(s(x)) -> h(x)",
        family(
            lemma("g", [], ([rule(1)], [[]]), result="s^m(0)", outputs=[[]]),
            lemma("h(s^n(0))", N, [], [rule(3), cite(1)]),
            lemma("f(s^n(0))", N, [rule(2), cite(0, 0, outputs=[0]), cite(1)]),
        ),
    ),
    "fresh, another output": (
        "f -> e(g, h)  g -> 0  h -> s(0)  e(x, x) -> f",
        loop(
            "f",
            path([rule(1), cite(0, 0, outputs=[5]), cite(1, 1, outputs=[5]), rule(4)]),
            lemmas=[
                lemma("g", [], ([rule(2)], [[]]), result="s^m(0)", outputs=[[]]),
                lemma("h", [], ([rule(3)], [count(1)]), result="s^m(0)", outputs=[[]]),
            ],
        ),
    ),
    "exponent": (
        FLIP,
        family(
            lemma("e(s^n(0))", powers(2), [rule(1)], FLIP_STEP, result="t"),
            lemma(
                term("e(s^k(0))", k=count(0, 0, (1, 0, 2, 1))),
                count(1),
                [cite(0, values=[count(0, 0, (1, 0, 2, 1))])],
            ),
            values=[count(2)],
        ),
    ),
    "start": (
        "f(x) -> a  f(x) -> b",
        family(lemma([{"symbol": "f", "tried": [1]}, "a"], count(1), [rule(2)])),
    ),
    "basic": ("f(x) -> x", family(lemma("f(f^n(x))", N, [], [rule(1), cite(0)]))),
    "basic, a constructor at the root": ("a -> c(a)", loop("c(a)", path([rule(1, 0)], [0]))),
    "growth, no cost": (DOWN, once("f(0)", 0, [])),
    "growth, a falling cost": (DOWN, family(lemma("f(s^n(0))", count(0, -1), []))),
    "size": (DOWN, family(DOWN_LEMMA, values=[count(0, 0, (1, 0, 2, 1))])),
    "size, constant": ("f -> f", family(lemma("f", N, [], [rule(1), cite(0)]))),
}


@pytest.mark.parametrize("name", ACCEPTED)
def test_a_right_certificate_gives_its_class(name):
    rules, proof, growth = ACCEPTED[name]
    assert check_lower(system(rules), "runtime", proof).growth == growth


@pytest.mark.parametrize("name", REJECTED)
def test_each_check_is_needed(name):
    rules, proof = REJECTED[name]
    with pytest.raises(Rejected) as refusal:
        check_lower(system(rules), "runtime", proof)
    assert refusal.value.check == name.partition(",")[0]


@pytest.mark.parametrize("name", ["basic", "basic, a constructor at the root"])
def test_any_term_may_start_for_cdc(name):
    rules, proof = REJECTED[name]
    assert check_lower(system(rules), "derivational", proof).growth >= polynomial(1)


def test_a_file_that_asks_for_fewer_reductions_has_no_lower_bounds():
    full = system(DOWN)
    for other in (replace(full, strategy=s) for s in ("outermost", "parallel-innermost")):
        with pytest.raises(Rejected, match="strategy"):
            check_lower(other, "runtime", family(DOWN_LEMMA))


def test_rules_are_named_by_number_and_not_by_place():
    problem = system(DOWN)
    shuffled = replace(problem, rules=problem.rules[::-1])
    assert check_lower(shuffled, "runtime", family(DOWN_LEMMA)).growth == polynomial(1)


def test_instances_are_terms_with_their_claimed_cost():
    rules, proof, _ = ACCEPTED["failed attempts"]
    bound = check_lower(system(rules), "runtime", proof)
    start, cost = bound.instance(3)
    assert (str(start), cost) == ("e(s(s(s(0))))", 15)
    assert bound.instance(5000)[0].size == 5002
    rules, proof, _ = ACCEPTED["a loop behind a stem"]
    start, cost = check_lower(system(rules), "runtime", proof).instance(3)
    assert (str(start), cost) == ("g", math.inf)
