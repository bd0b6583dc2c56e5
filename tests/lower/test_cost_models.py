"""Innermost evaluation, rule costs, sorts and halvings: what the kernel takes and refuses."""

from dataclasses import replace

import pytest

from prover.evaluation.heights import Limits, height
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.growth import INFINITE, logarithmic, polynomial
from prover.kernel.lower import check_lower
from prover.rewriting.system import Entry, Origin, Profile
from tests.lower.tools import (
    FAILS,
    HOLDS,
    LEAVE,
    N,
    cite,
    count,
    family,
    finish,
    innermost,
    lemma,
    loop,
    path,
    rule,
    stuck,
    system,
    term,
)

DOWN = "f(s(x)) -> f(x)  f(0) -> 0"
DOWN_LEMMA = lemma("f(s^n(0))", count(1, 1), [rule(2)], [rule(1), cite(0)], result="0")
OTHERWISE, JOINS, DIFFERS = {"otherwise": True}, {"relation": "joins"}, {"relation": "differs"}
NAT = {"0": Profile((), "N"), "s": Profile(("N",), "N"), "f": Profile(("N",), "N")}
UNKNOWN = term("?")


def once(start, cost, steps):
    return family(lemma(start, count(cost), steps))


def accumulating(*steps):
    step = [rule(1), *steps, cite(0, terms=[term("x"), UNKNOWN])]
    return family(lemma("f(s^n(x), y)", N, [], step))


def halving(step, cost=N):
    """t(sⁿ⁺¹(0)), with a lemma that halves a number."""
    half = lemma(
        term("h(s^k(0))", k=count(n=2)), N, [rule(1)], [rule(2), cite(0, 0)], result="s^n(0)"
    )
    main = lemma("t(s(s^n(0)))", [], [], step)
    return {"lemmas": [[half]], "halving": {"lemma": main, "cost": cost}}


HALF = "h(0) -> 0  h(s(s(x))) -> s(h(x))"
SPLIT = f"{HALF}  t(s(s(x))) -> c(t(y), t(y)) | h(s(s(x))) -> y"
HALVED = [rule(3), cite(0, values=[count(1, 1)]), HOLDS]

ACCEPTED = {
    "arguments first": (
        innermost("f(x) -> g(h(x))  g(x) -> c(x, x)  h(x) -> x"),
        once("f(x)", 3, [rule(1), rule(3, 0), rule(2)]),
        polynomial(0),
    ),
    "a stuck call is a value that a pattern may match": (
        innermost("h(x) -> f(g(x))  f(g(x)) -> h(x)  g(0) -> 0  k(a) -> a"),
        loop("h(a)", path([rule(1), stuck(0), rule(2)])),
        INFINITE,
    ),
    "a bound variable that meets another value": (
        innermost("f(x) -> a | g(x) -> x  g(x) -> s(x)  k(0) -> 0"),
        once("f(s^n(0))", 1, [rule(1), rule(2), FAILS]),
        polynomial(0),
    ),
    "values that join": (
        innermost("f(x) -> f(x) | g(x) -> g(x)  g(x) -> x", r1=JOINS),
        loop("f(x)", path([rule(1), rule(2), HOLDS, rule(2), HOLDS])),
        INFINITE,
    ),
    "values that differ": (
        innermost("f(x) -> f(x) | x -> a  k(b) -> b", r1=DIFFERS),
        loop("f(b)", path([rule(1), HOLDS, HOLDS])),
        INFINITE,
    ),
    "otherwise, after the others": (
        innermost("f(x) -> a | x -> a  f(x) -> f(x)  k(b) -> b", r2=OTHERWISE),
        loop("f(b)", path([rule(1), FAILS, rule(2)])),
        INFINITE,
    ),
    "an argument that is finished": (
        innermost("f(s(x), y) -> f(x, g(y))  g(s(x)) -> g(x)", r2={"cost": 0}),
        accumulating(finish(1)),
        polynomial(1),
    ),
    "a rule's cost": (
        innermost("f(x) -> x", r1={"cost": 5}),
        once("f(x)", 5, [rule(1)]),
        polynomial(0),
    ),
    "a free descent": (
        innermost("f(x) -> x | f(x) -> y", r1={"cost": 0}),
        loop("f(x)", path([rule(1)])),
        INFINITE,
    ),
    "full rewriting with a defined symbol in a left-hand side": (
        system("h(x) -> f(g(x))  f(g(x)) -> f(g(x))  g(x) -> 0"),
        loop("h(x)", path([rule(2)]), path([rule(1)]), "f(g(x))"),
        INFINITE,
    ),
    "declared sorts": (replace(system(DOWN), sorts=NAT), family(DOWN_LEMMA), polynomial(1)),
    "two halves": (system(SPLIT), halving([*HALVED, cite(1, 0), cite(1, 1)]), logarithmic(1)),
}

DROP = "f(x) -> g(h(x))  g(x) -> f(a)  h(x) -> h(x)"
FREE_LOOP = innermost(DROP, r3={"cost": 0})

REJECTED = {
    "value, an argument": (FREE_LOOP, loop("f(a)", path([rule(1), rule(2)]))),
    "value, a condition": (
        innermost("f(x) -> f(x) | h(x) -> y  h(x) -> h(x)", r2={"cost": 0}),
        loop("f(x)", path([rule(1), HOLDS])),
    ),
    "value, a condition that fails": (
        innermost(
            "f(x) -> a | c(h(x)) -> a  f(x) -> f(x)  h(x) -> h(x)", r2=OTHERWISE, r3={"cost": 0}
        ),
        loop("f(x)", path([rule(1), FAILS, rule(2)])),
    ),
    "value, a stuck call": (
        innermost("f(x) -> g(k(c(h(x))))  g(x) -> f(a)  h(x) -> h(x)  k(a) -> a", r3={"cost": 0}),
        once("f(a)", 1, [rule(1), stuck(0)]),
    ),
    "value, for a variable": (
        innermost("f(x) -> f(h(x))  h(x) -> h(x)", r2={"cost": 0}),
        loop("f(x)", path([rule(1)], terms=[term("h(x)")])),
    ),
    "free, a loop": (FREE_LOOP, loop("f(a)", path([rule(1), finish(0), rule(2)]))),
    "free, a loop that grows": (
        innermost("f(s(x), y) -> f(x, g(y))  g(c(x, s(y))) -> g(c(x, x))", r2={"cost": 0}),
        accumulating(finish(1)),
    ),
    "free, a loop through a call": (
        innermost(
            "f(s(x), y) -> f(x, g(y))  g(s(s(x))) -> g(k)  k -> s(s(0))",
            r2={"cost": 0},
            r3={"cost": 0},
        ),
        accumulating(finish(1)),
    ),
    "free, in a lemma's instance": (
        innermost("f(x) -> f(h(x))  h(x) -> h(x)", r2={"cost": 0}),
        loop("f(x)", path([rule(1), finish(0)], terms=[UNKNOWN])),
    ),
    "free, under full rewriting": (
        innermost("f(x) -> a | h(g(x)) -> a  h(x) -> h(x)  g(x) -> x", r2={"cost": 0}).asking(
            "full"
        ),
        once("f(a)", 1, [rule(1), rule(3, 0), LEAVE]),
    ),
    "unknown": (
        innermost("f(x, x) -> f(g, k)  g -> a  k -> b"),
        loop("f(x, x)", path([rule(1), finish(0), finish(1)], terms=[UNKNOWN])),
    ),
    "otherwise": (
        innermost("f(x) -> a | x -> a  f(x) -> f(x)", r2=OTHERWISE),
        loop("f(a)", path([rule(2)])),
    ),
    "success, values that may be equal": (
        innermost("f(x) -> f(x) | x -> a", r1=DIFFERS),
        loop("f(x)", path([rule(1), HOLDS, HOLDS])),
    ),
    "success, values that do not join": (
        innermost("f(x) -> f(x) | s(x) -> x", r1=JOINS),
        loop("f(x)", path([rule(1), HOLDS, HOLDS])),
    ),
    "failure, an iteration that may be empty": (
        innermost("f(x) -> a | g(x) -> 0  g(x) -> x  k(s(x)) -> x"),
        once("f(s^n(0))", 1, [rule(1), rule(2), FAILS]),
    ),
    "failure, sizes that may be equal": (
        innermost("f(x, y) -> a | g(x) -> y  g(x) -> x  k(s(x)) -> 0"),
        once("f(s^n(0), s(0))", 1, [rule(1), rule(2), FAILS]),
    ),
    "progress, a free loop": (
        innermost("f(x) -> f(x)", r1={"cost": 0}),
        loop("f(x)", path([rule(1)])),
    ),
    "progress, a free loop behind a condition": (
        innermost("f(x) -> f(y) | x -> y", r1={"cost": 0}),
        loop("f(x)", path([rule(1), HOLDS])),
    ),
    "recurrence, a free rule": (innermost(DOWN, r1={"cost": 0}), family(DOWN_LEMMA)),
    "start, the unknown": (innermost("f(x) -> x"), once("f(?)", 1, [rule(1)])),
    "function": (system(f"{DOWN}  g(x) -> x").asking(functions=["g"]), family(DOWN_LEMMA)),
    "sorts, a base": (
        replace(system(DOWN), sorts=NAT | {"0": Profile((), "Z")}),
        family(DOWN_LEMMA),
    ),
    "sorts, a word that does not lead back": (
        replace(system(DOWN), sorts=NAT | {"s": Profile(("Z",), "N")}),
        family(DOWN_LEMMA),
    ),
    "sorts, a variable at two of them": (
        replace(system("f(x, x) -> f(x, x)"), sorts={"f": Profile(("A", "B"), "A")}),
        loop("f(x, x)", path([rule(1)])),
    ),
    "half": (
        system(f"{HALF}  t(s(s(x))) -> c(t(s(0)), t(s(0))) | h(s(s(x))) -> y"),
        halving([*HALVED, cite(1, 0, values=[[]]), cite(1, 1, values=[[]])]),
    ),
    "copies": (system(SPLIT), halving([*HALVED, cite(1, 0)])),
    "copies, levels that cost no more than a constant": (
        system(SPLIT),
        halving([*HALVED, cite(1, 0), cite(1, 1)], count(1)),
    ),
    "match, a variable": (system(DOWN), once("s(x)", 1, [rule(1, 0)])),
    "stuck, a variable": (system(DOWN), once("f(s(x))", 1, [stuck(0, 0), rule(1)])),
    "level": (system(SPLIT), halving([*HALVED, cite(1, 0), cite(1, 1)], count(n=9))),
}


@pytest.mark.parametrize("name", ACCEPTED)
def test_a_right_certificate_gives_its_class_and_its_terms_cost_that_much(name):
    problem, proof, growth = ACCEPTED[name]
    bound = check_lower(problem, "runtime", proof)
    assert bound.growth == growth
    for n in (0, 3, 8):
        start, cost = bound.instance(n)
        assert height(problem, start, Limits(work=50_000)).value >= cost


@pytest.mark.parametrize("name", REJECTED)
def test_each_check_is_needed(name):
    problem, proof = REJECTED[name]
    with pytest.raises(Rejected) as refusal:
        check_lower(problem, "runtime", proof)
    assert refusal.value.check == name.partition(",")[0]


def test_a_reduction_that_is_not_innermost_counts_for_full_rewriting():
    problem, proof = REJECTED["value, an argument"]
    assert check_lower(problem.asking("full"), "runtime", proof).growth == INFINITE


def test_a_translated_function_with_more_runs_than_its_source_has_no_lower_bound():
    def translated(exact):
        entries = {"f": Entry(exact=exact), "g": Entry(exact=True)}
        problem = innermost(f"{DOWN}  g(x) -> x")
        return replace(problem, origin=Origin("M", problem.rules, entries, {}, {}, {}))

    assert check_lower(translated(True), "runtime", family(DOWN_LEMMA)).growth == polynomial(1)
    with pytest.raises(Rejected, match="exact"):
        check_lower(translated(False), "runtime", family(DOWN_LEMMA))


def test_a_halving_cannot_claim_a_cost_for_its_hypothesis():
    problem, proof, _ = ACCEPTED["two halves"]
    claim = {"cost": N, "lemma": proof["halving"]["lemma"] | {"cost": N}}
    with pytest.raises(Malformed, match="halving"):
        check_lower(problem, "runtime", proof | {"halving": claim})


def test_a_small_proof_gets_little_work():
    numeral = term("f(s^k(0))", k=count(50_000))
    with pytest.raises(Malformed, match="too much work"):
        check_lower(system(DOWN), "runtime", once(numeral, 1, [rule(1)]))
