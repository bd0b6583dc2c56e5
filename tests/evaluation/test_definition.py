"""The fast search against the definition, on generated systems."""

import math
from collections import Counter

import pytest
from hypothesis import given

from prover.evaluation.engine import run
from prover.evaluation.heights import Heights, Limits
from prover.evaluation.reduction import Attempt, Below, Sequence, replay
from prover.rewriting.terms import Var, variables
from tests.differential.dice import Dice, throws
from tests.differential.systems import cctrss, nested_term, seeded
from tests.evaluation import LONG_RUN
from tests.evaluation.naive import Naive, TooHard, can_never_match, fails, matches, without

LIMITS = Limits(seconds=600, size=200, work=5_000)


def after_bottom_steps(system, t):
    if isinstance(t, Var):
        return t
    t = (t[0], t[1], tuple(after_bottom_steps(system, arg) for arg in t[2]))
    return t[0], tuple(n for n in t[1] if not can_never_match(t, system.numbered[n])), t[2]


def follow(naive, t, reduction):
    """Assert that each step is one by the definition. Gives the last term and the cost."""
    t = after_bottom_steps(naive.system, t)
    cost = 0
    match reduction:
        case Sequence(first, second):
            t, cost = follow(naive, t, first)
            t, more = follow(naive, t, second)
            cost += more
        case Below(i, inner):
            arg, cost = follow(naive, t[2][i], inner)
            t = (t[0], t[1], (*t[2][:i], arg, *t[2][i + 1 :]))
        case Attempt(rule, conditions, succeeds):
            assert rule.number in t[1]
            sigma = matches(rule.lhs.args, t[2], {})
            for (a, b), inner in zip(rule.conditions, conditions, strict=succeeds):
                assert sigma is not None
                u, spent = follow(naive, naive.label(a, sigma), inner)
                sigma, cost = matches([b], [u], sigma), cost + spent
            assert sigma is not None if succeeds else fails(u, b)
            t, cost = (
                (naive.label(rule.rhs, sigma), cost + 1) if succeeds else (without(t, rule), cost)
            )
    return after_bottom_steps(naive.system, t), cost


def compare_with_definition(system, dice, seen):
    for _ in range(4):
        term = nested_term(dice, system, [Var("x"), Var("y")] if dice.chance(25) else [])
        naive = Naive(system, effort=2_000)
        try:
            expected = naive.height(term)
        except TooHard:
            continue
        found = Heights(system, LIMITS).of(term)
        if found.value is None:
            seen["gave up"] += 1
            continue
        assert found.value == expected, term
        seen["infinite" if expected == math.inf else "costly" if expected > 2 else "cheap"] += 1
        if expected < math.inf:
            assert follow(naive, naive.label(term, {}), found.reduction)[1] == expected
            assert max((e.cost for e in replay(term, found.reduction)), default=0) == expected
            if not variables(term):
                assert run(system, term, LIMITS).cost <= expected


@pytest.mark.parametrize("family", ["unsorted", "tangle", "twins", "sorted"])
def test_heights_and_reductions_are_those_of_the_definition(family):
    seen = Counter()

    @seeded(examples=1000 if LONG_RUN else 30)
    @given(cctrss(family), throws())
    def check(system, choices):
        compare_with_definition(system, Dice(choices), seen)

    check()
    assert seen["costly"] + seen["infinite"] >= seen.total() / 10 > seen["gave up"]
