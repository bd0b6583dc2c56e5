"""Calls that stay unevaluated from round to round: the kernel's checks, and the search."""

from dataclasses import replace

import pytest

from prover.evaluation.heights import height
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.growth import polynomial
from prover.kernel.lower import check_lower
from prover.kernel.lower.families import DELAY
from prover.rewriting.terms import App
from tests.lower.tools import (
    FAILS,
    HOLDS,
    M,
    N,
    cite,
    count,
    family,
    innermost,
    lemma,
    loop,
    path,
    power,
    rule,
    search,
    system,
    term,
)

CHAIN = "f(x) -> f(p(x)) | x -> s(y)  p(s(x)) -> x  p(0) -> 0"


def ahead(*at):
    return {"step": "ahead", "at": list(at)}


def delay(cost):
    return {"step": "delay", "cost": cost}


def force(*at):
    return {"step": "force", "at": list(at)}


def chain(gain=1, cost=None):
    """f(⟨m⟩sⁿ(0)) costs n·m + n·(n − 1)/2, for its condition runs the m steps again each time."""
    more = count(gain, 0, (1, 1, 1, 1))
    step = [rule(1), force(), HOLDS, ahead(0), force(0), rule(2), delay(more)]
    cost = cost or [[1, [[0, 1, 1], [1, 1, 1]]], ["1/2", [[0, 2, 1]]], ["-1/2", [[0, 1, 1]]]]
    start = ["f", {"delay": M}, *term("s^n(0)")]
    claim = lemma(start, cost, [], [*step, cite(0, values=[N, more])], parameters=2)
    return family(claim, values=[N, count()])


def once(start, cost, *steps):
    return family(lemma(start, count(cost), list(steps)))


def test_a_delay_is_paid_for_at_each_copy():
    bound = check_lower(system(CHAIN), "runtime", chain())
    start, cost = bound.instance(6)
    assert bound.growth == polynomial(2) and 15 == cost <= height(system(CHAIN), start).value


CALL = "f(x) -> g(c)  c -> a"
LATER = [rule(1), ahead(0), rule(2), delay(count(1))]
DELAYED_A = [{"delay": count(1)}, "a"]
REJECTED = {
    "delay": (CHAIN, chain(gain=2)),
    "delay, nothing was looked at": (CALL, once("f(a)", 1, ahead(), delay(count(1)), force())),
    "recurrence, looking ahead is free": (CALL, once("f(a)", 2, *LATER)),
    "outlook, left open": (CALL, once("f(a)", 2, rule(1), ahead(0), rule(2))),
    "outlook, never begun": (CALL, once("f(a)", 1, delay(count()), rule(1))),
    "outlook, around an open attempt": (CHAIN, once("f(0)", 1, ahead(), rule(1), delay(count()))),
    "attempt, ended from inside a look ahead": (
        "f(x) -> a | g(a) -> b",
        once("f(a)", 1, rule(1), ahead(0), FAILS, delay(count())),
    ),
    "force": (CALL, once("f(a)", 1, rule(1), force(0))),
    "position, inside a delay": (CALL, once("f(a)", 1, *LATER, force(0, 1))),
    "match, two delays need not be one term": (
        "f(x) -> g(c, d)  c -> a  d -> a  g(x, x) -> a",
        once("f(a)", 2, *LATER, ahead(1), rule(3), delay(count(1)), rule(4)),
    ),
    "unknown, a repeated variable": (
        "f(x) -> g(c, d)  c -> a  d -> a  g(x, x) -> a",
        family(
            lemma("g(x, x)", count(1), [rule(4)]),
            lemma(
                "f(a)",
                count(2),
                [*LATER, ahead(1), rule(3), delay(count(1)), cite(0, terms=[DELAYED_A])],
            ),
        ),
    ),
    "start": (CALL, family(lemma([{"delay": N}, "a"], N, [], [force()]))),
    "progress, by a look ahead": (
        CALL,
        loop("f(a)", path([ahead(0), delay(count())])),
    ),
}


@pytest.mark.parametrize("name", REJECTED)
def test_each_check_is_needed(name):
    rules, proof = REJECTED[name]
    with pytest.raises(Rejected) as refusal:
        check_lower(system(rules), "derivational", proof)
    assert refusal.value.check == name.partition(",")[0]


def test_a_halving_pays_for_the_members_that_it_counts():
    rules = "f(s(x)) -> g(f(h(x)), f(h(x)))  h(0) -> 0  h(s(s(x))) -> s(h(x))"
    half = lemma(
        term("h(s^k(0))", k=count(n=2)), N, [rule(2)], [rule(3), cite(0, 0)], result="s^n(0)"
    )
    halves = [rule(1), cite(0, 0, 0), cite(0, 1, 0), cite(1, 0)]

    def halving(*last):
        claim = lemma("f(s^n(0))", count(), [], [*halves, *last])
        return {"lemmas": [[half]], "halving": {"lemma": claim, "cost": N}}

    assert check_lower(system(rules), "runtime", halving(cite(1, 1))).growth.finer
    with pytest.raises(Rejected, match="looked ahead"):
        check_lower(system(rules), "runtime", halving(ahead(1), cite(1), delay(count())))


def test_innermost_evaluation_delays_nothing():
    with pytest.raises(Rejected, match="full rewriting"):
        check_lower(innermost(CHAIN), "runtime", chain())


def test_no_symbol_of_the_system_passes_for_a_delay():
    """Else f(a), which costs 1, could be forced at a cost of 2 more."""
    plain = system("f(x) -> g(s(s(a)), x)")
    (own,) = plain.rules
    disguised = replace(
        plain,
        rules=(replace(own, rhs=App(DELAY, own.rhs.args)),),
        signature={**plain.signature, DELAY: 2},
    )
    with pytest.raises(Rejected, match="pass for"):
        check_lower(disguised, "runtime", once("f(a)", 3, rule(1), force()))


def test_a_delay_is_no_context():
    start = ["f", {"times": N, "letters": 1}, {"delay": count(1)}, None, "0"]
    with pytest.raises(Malformed, match="hole"):
        check_lower(system(CHAIN), "runtime", family(lemma(start, count(1), [])))


FOUND = {
    "a chain of predecessors": (CHAIN, polynomial(2)),
    "a carry that a helper hands on": (
        """n(x) -> x  both(x) -> pair(n(x), n(x))  f(0, y) -> y
        f(s(x), y) -> cons(z, f(x, xs)) | both(y) -> pair(z, xs)""",
        polynomial(2),
    ),
    "work that piles up in a second argument": (
        "f(x, y) -> f(p(x), k(y, x)) | y -> 0, x -> s(z)  p(s(x)) -> x  k(x, y) -> x",
        polynomial(3),
    ),
    "a guard that fails before a pattern matches": (
        "g(a) -> a  g(x) -> b | x -> b  f(0) -> a  f(s(x)) -> g(f(x))",
        power(2),
    ),
}


@pytest.mark.parametrize("name", FOUND)
def test_the_search(name):
    rules, growth = FOUND[name]
    _, bound = search(system(rules), "runtime", growth)
    start, cost = bound.instance(2)
    assert bound.growth == growth and cost <= height(system(rules), start).value
