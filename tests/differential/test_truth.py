"""The comparisons can fail: here a bound for one system is held against another."""

from collections import Counter
from dataclasses import replace

import pytest

import prover
from prover.kernel.growth import polynomial
from tests.differential.truth import Truth
from tests.runner.tools import only

LINEAR = "f(0) -> 0  f(s(x)) -> f(x)"


def system_of(rules):
    return prover.parse(f"(VAR x) (RULES {rules})")


def truth(rules):
    return Truth(system_of(rules), "runtime", bytes(range(256)), Counter())


@pytest.fixture(scope="module")
def proved():
    result = prover.analyse(system_of(LINEAR), goal="runtime", timeout=120)
    assert result.upper.growth == result.lower.growth == polynomial(1)
    return result


def test_true_bounds_pass(proved):
    assert list(truth(LINEAR).against_upper(proved.upper.proofs[0])) == []
    assert list(truth(LINEAR).against_lower(proved.lower)) == []


@pytest.mark.parametrize(
    ("technique", "complaint"), [("components", "its value is"), ("contracts", "against price")]
)
def test_an_upper_bound_that_is_too_low(technique, complaint):
    upper = prover.analyse(system_of(LINEAR), strategy=only("upper", technique)).upper
    doubling = truth("f(0) -> 0  f(s(x)) -> f(x) | f(x) -> 0")
    found = "\n".join(doubling.against_upper(upper.proofs[0]))
    assert complaint in found
    assert "the bound for its size is" in found


def test_an_upper_bound_for_a_system_that_loops(proved):
    looping = truth("f(0) -> 0  f(s(x)) -> 0 | f(s(x)) -> 0")
    assert "loops" in list(looping.against_upper(proved.upper.proofs[0]))[-1]


def test_a_lower_bound_that_is_too_high(proved):
    assert "is claimed" in next(truth("f(0) -> 0  f(s(x)) -> 0").against_lower(proved.lower))


def test_a_lower_bound_from_terms_that_are_not_basic(proved):
    found = truth(f"{LINEAR}  s(x) -> x").against_lower(proved.lower)
    assert any("no start term" in complaint for complaint in found)


def test_a_class_that_the_costs_do_not_have(proved):
    inflated = replace(proved.lower, growth=polynomial(2))
    assert "slower than their class" in next(truth(LINEAR).against_lower(inflated))
