"""A system without recursion has a constant bound on crc, however large."""

import pytest

from prover.kernel.errors import Malformed, Rejected
from prover.kernel.growth import polynomial
from prover.kernel.nonrecursive import check_proof
from tests.interpretations.support import assert_holds, best, classes, findings, printed, system
from tests.interpretations.test_limits import doubling

DIRECT = {"technique": "nonrecursive"}


@pytest.mark.parametrize("goal", ["runtime", "derivational"])
@pytest.mark.parametrize("evaluation", ["full", "innermost"])
@pytest.mark.parametrize(
    "rules",
    [
        "g(p(x, y)) -> x  f(x) -> g(p(x, x))  h(x) -> f(f(x)) :cost 3",
        "k -> a  g(x) -> p(x, x) | x -> b  g(x) -> x | x -> a  g(x) ->= b  f(x) -> g(g(k))",
        "k -> a  g(x) -> s(k)  f(x) -> p(y, p(y, y)) | g(x) -> s(y)",
        "k -> a  g(x) -> x  h(g(x)) -> p(x, x)  f(x) -> h(g(k))",
    ],
)
def test_explicit_bounds(rules, evaluation, goal):
    rules = system(rules).asking(evaluation)
    bound = best(rules, goal, **DIRECT)
    if goal == "runtime" or evaluation == "innermost":
        assert bound.growth == polynomial(goal == "derivational")
    assert_holds(rules, goal, bound, up_to=4)


def test_comparisons_under_innermost_evaluation():
    rules = system("k -> a  f(x) -> k | k =/= x  f(x) -> b [owise]").asking("innermost")
    assert best(rules, **DIRECT).expression == "4"


@pytest.mark.parametrize(
    ("levels", "evaluation", "bits"), [(12, "full", 4098), (40, "innermost", 42)]
)
def test_large_constants_are_written_out(levels, evaluation, bits):
    bound = best(doubling(levels).asking(evaluation), **DIRECT)
    assert (bound.growth, bound.at(1).bit_length()) == (polynomial(0), bits)


def test_a_constant_that_is_too_large_to_write():
    (found,) = findings(doubling(40), **DIRECT)
    bound = check_proof(doubling(40), "runtime", found.proof)
    assert (bound.growth, bound.expression) == (polynomial(0), None)
    assert bound.costs["f0"].expression == "2"
    assert "O(1)" in printed(doubling(40), "runtime", found.proof)


def test_recursion_out_of_reach():
    assert best(system("f(f(x)) -> f(f(x))  f(a) -> b"), **DIRECT).expression == "1"


def test_functions_beside_a_recursion():
    rules = system("f(x) -> g(x)  g(x) -> a | f(x) -> a  h(x) -> f(x)  k(x) -> x")
    assert classes(rules, **DIRECT) == {"k": polynomial(0)}
    for f in "fgh":
        with pytest.raises(Rejected, match="recursion"):
            check_proof(rules, "runtime", {"kind": "nonrecursive", "symbols": [f]})
    with pytest.raises(Malformed):
        check_proof(rules, "runtime", {"kind": "nonrecursive", "symbols": ["a"]})
