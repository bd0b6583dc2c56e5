"""Match bounds on systems that need them, held against exact values."""

import pytest

from prover.kernel.growth import polynomial
from tests.interpretations.support import assert_holds, best, findings, printed, system

GROWING = "a(a(x)) -> a(b(a(x)))"
BUBBLING = (
    "top(mark(x)) -> top(proper(x))  top(ok(x)) -> top(active(x))  proper(n) -> ok(n)  "
    "proper(f(x)) -> f(proper(x))  f(ok(x)) -> ok(f(x))  f(mark(x)) -> mark(f(x))"
)
GROUND_COPY = f"{BUBBLING}  active(n) -> mark(f(m))  proper(m) -> ok(m)  active(f(x)) -> p(x, x)"


@pytest.mark.parametrize(
    ("rules", "goal", "degree"),
    [
        (GROWING, "derivational", 1),
        ("a(a(b(b(x)))) -> b(b(b(a(a(a(x))))))", "derivational", 1),
        ("f(a, f(x, a)) -> f(a, f(f(a, x), f(a, a)))", "derivational", 1),
        ("not(not(x)) -> x", "derivational", 1),
        ("e(x, x) -> t  g(x) ->= h(x)  h(s(x)) -> g(x) :cost 5", "derivational", 1),
        (BUBBLING, "runtime", 1),
        (GROUND_COPY, "runtime", 1),
        ("f(a) -> g(h(a))  h(g(x)) -> g(h(f(x)))", "runtime", 0),
        ("c(c(c(y))) -> c(c(a(y, 0)))  c(a(a(0, x), y)) -> a(c(c(c(0))), y)", "runtime", 0),
        ("f(s(x)) -> p(f(a), p(x, x))", "runtime", 0),
    ],
)
def test_bounds(rules, goal, degree):
    bound = best(system(rules), goal, technique="matchbounds")
    assert bound.growth == polynomial(degree)
    assert_holds(system(rules), goal, bound, up_to=5)


@pytest.mark.parametrize("sharing", ["height", "rule", "pivot", "none"])
def test_each_way_of_sharing(sharing):
    rules = system("f(s(x)) -> g(x)  g(x) -> h(h(x))  h(h(x)) -> x")
    assert best(rules, "derivational", technique="matchbounds", sharing=[sharing])


@pytest.mark.parametrize(
    ("rules", "goal"),
    [
        ("a(b(x)) -> b(a(x))", "derivational"),
        ("f(x) -> p(x, x)", "derivational"),
        ("h(x) -> f(g(x))  f(g(x)) -> f(g(x))  g(0) -> 0", "runtime"),
        ("f(s(x)) -> p(g(x), f(x))  g(s(x)) -> g(x)", "runtime"),
        ("f(s(x)) -> a | f(x) -> b", "runtime"),
    ],
    ids=["quadratic", "exponential", "a loop", "a copied argument", "a condition"],
)
def test_no_bound(rules, goal):
    assert findings(system(rules), goal, technique="matchbounds", work=20) == []


def test_a_function_that_reaches_no_condition():
    rules = system("f(s(x)) -> f(x)  g(x) -> a | g(x) -> b").asking(functions=["f"])
    assert best(rules, technique="matchbounds").costs.keys() == {"f"}


def test_the_printed_proof():
    rules = system("f(s(x)) -> f(x)  f(f(x)) -> f(f(x))")
    (found,) = findings(rules, technique="matchbounds")
    text = printed(rules, "runtime", found.proof)
    assert "by match bounds" in text
    assert "(1) f(s(x)) → f(x) 1 ≥ 1 + 0" in text
    assert "No run matches rule 2." in text
