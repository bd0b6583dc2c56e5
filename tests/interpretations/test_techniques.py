"""Each technique on a system that needs it."""

from fractions import Fraction

import pytest

from prover.kernel.growth import Base, exponential, finite, polynomial
from prover.kernel.verdict import check_upper
from prover.render.text import render_blocks
from prover.report.upper import describe_upper
from tests.interpretations.support import best, findings, problem, system

GUARDS = {"sizes": "flags", "pieces": True}
PLUS = "add(0, y) -> y  add(s(x), y) -> s(add(x, y))"
LE = "le(0, y) -> t  le(s(x), 0) -> f  le(s(x), s(y)) -> le(x, y)"
DOUBLE = "dbl(0) -> 0  dbl(s(x)) -> s(s(dbl(x)))"
TIMES = f"{PLUS}  mul(0, y) -> 0  mul(s(x), y) -> add(y, mul(x, y))"


def power(radicand, root=1, degree=0):
    return exponential(Base(Fraction(radicand), root), degree)


@pytest.mark.parametrize(
    ("name", "options", "growth"),
    [
        ("lookup", {}, polynomial(1)),
        ("insertion-sort", {}, polynomial(2)),
        ("turnstile", {}, polynomial(1)),
        ("merge", GUARDS, polynomial(1)),
        ("tree-member", GUARDS, polynomial(1)),
        ("division", GUARDS, polynomial(1)),
        ("count-up", GUARDS, polynomial(2)),
        ("quicksort", GUARDS, polynomial(2)),
        ("four-rules", GUARDS, polynomial(0)),
        ("tree-height", {"recipe": "b", "sizes": "nodes"}, polynomial(1)),
        ("fib", {"growth": "rational"}, power("13/8", degree=1)),
    ],
)
def test_programs(name, options, growth):
    bound = best(problem(name), **options)
    assert bound.growth == growth
    text = render_blocks(describe_upper(problem(name), "runtime", bound))
    assert all(f"({f}" in text for f in problem(name).defined)


@pytest.mark.parametrize(
    ("rules", "options", "growth"),
    [
        (f"{TIMES}  cube(x) -> mul(x, mul(x, x)) | x -> s(y)", {"degree": 4}, polynomial(3)),
        ("f(s(x)) -> t(f(x), f(x), f(x))", {"growth": "exponential"}, power(3)),
        ("f(s(x)) -> t(f(x), f(x), f(x), f(x), f(x))", {"growth": "exponential"}, power(5)),
        ("f(c(x, y)) -> t(f(y), f(y))", {"growth": "exponential"}, power(2, 2)),
        (
            f"{DOUBLE}  e(0) -> s(0)  e(s(x)) -> dbl(e(x))  f(x) -> e(e(x))",
            {"growth": "beyond"},
            finite("2^2^poly(n)"),
        ),
        (
            f"{LE}  {PLUS}  sum(x, y) -> 0 | le(x, y) -> f  "
            "sum(x, y) -> add(x, sum(s(x), y)) | le(x, y) -> t",
            GUARDS,
            polynomial(2),
        ),
        (
            "grow(s(x), y) -> grow(x, n(y, y))  grow(0, y) -> left(y)  left(n(x, y)) -> left(x)",
            {"sizes": "depth"},
            polynomial(1),
        ),
        (
            "down(c) -> b  down(b) -> a  live(c) -> t  live(b) -> t  "
            "run(x) -> p(run(down(x)), run(down(x))) | live(x) -> t",
            {"sizes": "ranks", "pieces": True, "growth": "exponential"},
            polynomial(0),
        ),
        (
            "g(s(x)) -> g(x)  f(x, s(y)) -> h(g(x), x, y)  h(z, x, y) -> f(x, y)",
            {},
            polynomial(2),
        ),
        ("f(a) -> f(b)  f(b) -> f(c)", GUARDS, polynomial(0)),
        ("f(s(x)) -> s(f(p(s(x))))  p(s(x)) -> x", GUARDS, polynomial(1)),
        ("f(a, b, x) -> f(x, x, x)", {"narrow": True}, polynomial(0)),
        ("f(s(x)) -> p(f(m(x)), f(m(x)))", {"narrow": True}, polynomial(0)),
        ("f(p(s(x), y)) -> f(p(x, s(y)))", {"sizes": "parts"}, polynomial(1)),
        ("f(p(s(x), y)) -> f(p(x, s(y)))", {"technique": "weights", "sizes": 2}, polynomial(1)),
        ("f(a(x)) -> f(b(b(x)))  f(b(x)) -> f(x)", {"technique": "weights"}, polynomial(1)),
        ("eq(x, x) -> t  f(s(x)) -> f(x) | eq(x, x) -> t", {}, polynomial(1)),
    ],
)
def test_kinds_of_systems(rules, options, growth):
    assert best(system(rules), **options).growth == growth


@pytest.mark.parametrize(
    ("rules", "options", "growth"),
    [
        (PLUS, {"sizes": "nodes"}, polynomial(2)),
        (DOUBLE, {"sizes": "nodes"}, power(2)),
        ("f(s(x)) -> f(x)", {"technique": "weights", "sizes": 0}, polynomial(1)),
        ("a(b(x)) -> b(a(x))", {"technique": "weights", "degree": 2}, polynomial(2)),
    ],
)
def test_derivational(rules, options, growth):
    assert best(system(rules), "derivational", **options).growth == growth


@pytest.mark.parametrize(
    "rules",
    [
        "a -> b | a -> b",
        "a -> b | a -> c",
        "f(x) -> f(s(x))",
        "f(y) -> f(y) | le(0, y) -> t  le(0, y) -> t",
        "f(a, b, x) -> f(x, x, x)  k -> a  k -> b  g -> f(a, b, k)",
    ],
)
@pytest.mark.parametrize(
    "options",
    [{"growth": "beyond"}, GUARDS, GUARDS | {"narrow": True}, {"technique": "weights"}],
)
def test_no_bound_for_loops(rules, options):
    assert best(system(rules), **options) is None


def test_solving_together_lets_the_caller_choose():
    """le may cost either of its arguments, and each of these callers can pay only one of them."""
    callers = [
        system(f"{LE}  all(x, c(y, ys)) -> p({call}, all(x, ys))")
        for call in ("le(x, y)", "le(y, x)")
    ]
    assert max(best(rules).growth for rules in callers) == polynomial(2)
    assert max(best(rules, together=True).growth for rules in callers) == polynomial(1)


def test_a_stuck_search_names_the_rule_and_keeps_the_rest():
    rules = system(f"{PLUS}  f(0) -> 0  f(s(x)) -> f(add(x, x))")
    (stuck,) = findings(rules)
    assert (stuck.symbols, stuck.rules) == (("f",), (4,))
    assert check_upper(rules, "runtime", stuck.partial).costs.keys() == {"add"}


def test_deep_terms():
    numeral = "s(" * 2500 + "x" + ")" * 2500
    rules = system(f"f({numeral}) -> f(x)  g(x) -> f({numeral})")
    bound = best(rules)
    assert bound.growth == polynomial(1)
    assert "Upper bound" in render_blocks(describe_upper(rules, "runtime", bound))
