"""The searches beyond the paper's class against literal definitions, on generated systems."""

import math
from collections import Counter
from contextlib import suppress

import pytest
from hypothesis import given

from prover.evaluation.engine import run
from prover.evaluation.exhaustive import ExhaustiveSearch
from prover.evaluation.heights import Limits, height, results
from prover.evaluation.limits import GaveUp, Loop, Meter
from prover.evaluation.reduction import replay
from prover.rewriting.terms import Var, variables
from tests.differential.dice import Dice, throws
from tests.differential.systems import cctrss, described, nested_term, seeded, systems
from tests.evaluation import LONG_RUN
from tests.evaluation.naive import Naive, TooHard
from tests.evaluation.naive_innermost import Runs, longest_path, steps

LIMITS = Limits(seconds=600, size=200, work=5_000)


def on_generated_terms(strategy, compare):
    """`compare` gives the height on which it found agreement, or None."""
    seen = Counter()

    @seeded(examples=600 if LONG_RUN else 25)
    @given(strategy, throws())
    def check(system, choices):
        dice = Dice(choices)
        for _ in range(4):
            term = nested_term(dice, system, [Var("x"), Var("y")] if dice.chance(25) else [])
            with suppress(TooHard):
                try:
                    value = compare(system, term)
                except AssertionError as error:
                    raise AssertionError(f"{term}\n{described(system)}") from error
                seen["gave up" if value is None else "costly" if value > 1 else "cheap"] += 1

    check()
    assert seen["costly"] >= seen.total() / 10 > seen["gave up"]


def replayed_cost(term, found):
    return max((event.cost for event in replay(term, found.reduction)), default=0)


@pytest.mark.parametrize("family", ["deterministic", "costs", "tangle", "twins", "classic"])
def test_innermost_heights_are_those_of_the_definition(family):
    def compare(system, term):
        runs, deeper = Runs(system), Runs(system, effort=9_000)
        low, high = runs.height(term, 12), deeper.height(term, 24)
        found = height(system, term, LIMITS)
        if found.value is None:
            return None
        if low < high or runs.deepest_condition < deeper.deepest_condition:
            assert found.value >= high if not deeper.cut_short else found.value == math.inf
            return found.value
        assert found.value == high == replayed_cost(term, found)
        ran = run(system, term, LIMITS)
        assert ran.gave_up or ran.cost <= high
        ends = deeper.evaluate(term, {}, 24, 0)
        assert ran.normal_form is None or (ran.normal_form, ran.cost) in ends
        if system.is_basic(term):
            costliest = {v: c for v, c in sorted(ends, key=lambda end: end[1]) if v is not None}
            assert results(system, term, LIMITS) in (costliest, None)
        return high

    on_generated_terms(systems(family, "innermost"), compare)


@pytest.mark.parametrize("evaluation", ["full", "innermost"])
@pytest.mark.parametrize("family", ["unconditional", "strings", "terms"])
def test_without_conditions_heights_are_the_usual_ones(family, evaluation):
    def compare(system, term):
        expected, found = longest_path(system, term), height(system, term, LIMITS)
        assert found.value in (expected, None)
        cost = 0
        for event in replay(term, found.reduction):
            assert (event.term, event.cost - cost) in steps(system, term)
            term, cost = event.term, event.cost
        assert found.value in (cost, math.inf, None)
        return found.value

    on_generated_terms(systems(family, evaluation), compare)


def test_labeled_reduction_with_costs():
    def compare(system, term):
        expected = Naive(system, effort=2_000).height(term)
        found = height(system, term, LIMITS)
        with suppress(GaveUp):
            try:
                exhaustive = ExhaustiveSearch(system, Meter(LIMITS)).costliest(term)[0]
            except Loop:
                exhaustive = math.inf
            assert found.value in (exhaustive, None)
        if found.value not in (math.inf, None):
            assert replayed_cost(term, found) == found.value
        # The naive search takes every cycle for divergence.
        if expected < math.inf or all(rule.cost for rule in system.rules):
            assert found.value in (expected, None)
        return found.value

    on_generated_terms(systems("costs", "full"), compare)


def test_the_engine_costs_at_most_the_innermost_height_and_that_at_most_dh():
    def compare(system, term):
        innermost = height(system.asking("innermost"), term, LIMITS).value
        full, ran = height(system, term, LIMITS).value, run(system, term, LIMITS)
        if variables(term) or None in (innermost, full) or ran.gave_up:
            raise TooHard
        assert (math.inf if ran.loop else ran.cost) <= innermost <= full
        return innermost

    on_generated_terms(cctrss(), compare)
