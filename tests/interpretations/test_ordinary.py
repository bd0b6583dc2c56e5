"""Defined symbols in left-hand sides, rules of other costs, and rules that are out of reach."""

import pytest

from prover.kernel.errors import Rejected
from prover.kernel.growth import polynomial
from prover.kernel.verdict import check_upper
from tests.interpretations.support import assert_holds, best, findings, printed, system

PLUS = "add(0, y) -> y  add(s(x), y) -> s(add(x, y))"
SWAP = "add(add(x, y), z) -> add(z, add(y, x))"
BINARY = (
    "o(0) -> 0  add(0, x) -> x  add(x, 0) -> x  add(o(x), o(y)) -> o(add(x, y))  "
    "add(i(x), o(y)) -> i(add(x, y))  add(i(x), i(y)) -> o(add(add(x, y), i(0)))  "
    "mul(i(x), y) -> add(o(mul(x, y)), y)"
)
WEIGHTS = {"technique": "weights"}


@pytest.mark.parametrize(
    ("rules", "goal", "options", "degree"),
    [
        ("not(not(x)) -> x  not(t) -> f", "derivational", WEIGHTS | {"sizes": 0}, 1),
        ("f(s(x)) -> n(n(f(x)))  n(n(x)) -> x", "runtime", {}, 1),
        (f"{PLUS}  {SWAP}", "runtime", {}, 1),
        ("a(b(x)) -> b(a(x))  b(c) -> c", "derivational", WEIGHTS | {"degree": 2}, 2),
        (BINARY, "runtime", WEIGHTS | {"recipe": "b", "sizes": 0, "degree": 2, "bits": 1}, 2),
        (f"any ->= s(any)  {PLUS}", "runtime", {}, 1),
        ("f(s(x)) ->= f(x)  f(0) -> 0", "runtime", {}, 0),
        ("f(s(x)) -> f(x) :cost 7", "runtime", {}, 1),
        ("f(s(x)) ->= f(x) | g(x) -> t  g(x) -> t :cost 3", "runtime", {}, 1),
        ("f(a, b, x) -> f(x, x, x) :cost 4", "runtime", {"narrow": True}, 0),
    ],
)
def test_bounds(rules, goal, options, degree):
    bound = best(system(rules), goal, **options)
    assert bound.growth == polynomial(degree)
    assert_holds(system(rules), goal, bound, up_to=5)


@pytest.mark.parametrize(
    "rules",
    [
        "h(x) -> f(g(x))  f(g(x)) -> f(g(x))  g(0) -> 0",
        "f(x) ->= x | x -> b  k ->= f(k)",
        "any ->= s(any)  f(s(x)) -> f(x)  g -> f(any)",
    ],
    ids=["a matched call", "a free endless descent", "a free generator"],
)
@pytest.mark.parametrize("options", [{"growth": "beyond"}, {"narrow": True}, WEIGHTS])
def test_no_bound(rules, options):
    assert best(system(rules), **options) is None


def test_a_rule_marked_otherwise_may_apply_at_any_time():
    rules = system("f(s(x)) -> f(x)  f(x) -> a [owise]").asking("innermost")
    assert best(rules).growth == polynomial(1)


def test_a_rule_out_of_reach():
    rules = system(f"{PLUS}  {SWAP}")
    (found,) = findings(rules)
    assert check_upper(rules, "runtime", found.proof).proof.part.unused == (3,)
    assert "No start term can reach rule 3." in printed(rules, "runtime", found.proof)

    with pytest.raises(Rejected, match="start terms"):
        check_upper(rules, "derivational", found.proof)
    nesting = system(f"add(0, y) -> y  add(s(x), y) -> add(add(x, 0), y)  {SWAP}")
    with pytest.raises(Rejected, match="closure"):
        check_upper(nesting, "runtime", found.proof)


def test_a_rule_that_one_function_cannot_reach():
    rules = system("main(x) -> g(x, s(0))  g(s(x), s(y)) -> g(x, s(y))  g(x, 0) -> g(x, 0)")
    (found,) = findings(rules.asking(functions=["main"]))
    costs = check_upper(rules, "runtime", found.proof).costs
    assert {f: cost.growth for f, cost in costs.items()} == {"main": polynomial(1)}
