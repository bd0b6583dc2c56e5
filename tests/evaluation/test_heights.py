import math

import pytest

from prover.evaluation import limits
from prover.evaluation.heights import Limits, complexity, height
from prover.formats import parse, parse_term
from prover.rewriting.terms import App
from tests.evaluation.problems import load

PATIENT = Limits(seconds=600)


def system_of(rules):
    return parse(f"(VAR x y z) (RULES {rules})")


def dh(system, term, within=PATIENT):
    return height(system, parse_term(term, system), within)


@pytest.mark.parametrize("n", [*range(8), 40, 300])
def test_even_tries_the_failing_rule_first(n):
    assert dh(load("even"), f"even(s^{n}(0))").value == 2 ** (n + 1) - 1


@pytest.mark.parametrize("n", range(1, 12))
def test_a_failed_attempt_leaves_its_argument_to_be_reduced_again(n):
    assert dh(load("fg"), f"g^{n}(b)").value == 2 ** (n - 1)


@pytest.mark.parametrize(("n", "m"), [(0, 5), (5, 0), (3, 4)])
def test_a_failed_rule_is_not_tried_again(n, m):
    assert dh(load("fg"), f"f^{n}(g(f^{m}(a)))").value == n + 2 * m


@pytest.mark.parametrize(
    ("rules", "term", "expected"),
    [
        # A dropped argument is reduced first; so is what a condition drops.
        ("f(x) -> a  c -> d  d -> e", "f(c)", 3),
        ("f -> a | c -> x  c -> d  d -> e", "f", 3),
        ("f -> x | c -> x, a -> b  c -> d  d -> e", "f", 2),
        # A copied one is reduced afterwards.
        ("f(x) -> p(x, x)  c -> d  d -> e", "f(c)", 5),
        # A condition goes on after its outcome is plain.
        ("f -> a | s(c) -> 0  c -> d  d -> e", "f", 2),
        # A stuck call fails to match, so the rule fails, and so does the one that waits for it.
        ("f -> a | g(c) -> b  g(a) -> b  h -> a | f -> a  c -> d", "h", 1),
        # One rule may both fail and succeed.
        ("f -> k | c -> a  f -> b | c -> b  c -> a  c -> b  k -> a", "f", 4),
    ],
)
def test_costs(rules, term, expected):
    assert dh(system_of(rules), term).value == expected


@pytest.mark.parametrize(
    ("rules", "term", "expected"),
    [
        ("f(x, x) -> a  c -> d  d -> e  b -> e", "f(c, b)", 4),
        ("f(x, x) -> a  c -> d  b -> e", "f(c, b)", 2),
        # p(0, s(0)) does not unify with p(z, z), so f fails; its copies are then spent.
        ("f(x, y) -> a | p(c, y) -> p(z, z)  g(x) -> p(x, x)  c -> s(0)", "g(f(0, 0))", 3),
        # Were f never to fail here, h could not go on to its second rule with the first one's cost.
        ("f -> a | p(0, s(0)) -> p(z, z)  h -> a | q(c, f) -> q(x, a)  h -> a  c -> a", "h", 2),
        # p(x, 0) does unify with it, so f is stuck for good.
        ("f(y) -> a | p(y, 0) -> p(z, z)  h(y) -> a | q(c, f(y)) -> q(x, a)  c -> a", "h(x)", 0),
    ],
)
def test_repeated_variables(rules, term, expected):
    assert dh(system_of(rules), term).value == expected


def test_a_condition_on_a_variable_neither_holds_nor_fails():
    assert dh(load("even"), "even(s(s(x)))").value == 0
    assert dh(load("odd"), "odd(s(s(x)))").value == 2


@pytest.mark.parametrize(
    ("rules", "term"),
    [
        ("a -> b | a -> b", "a"),
        ("a -> b  b -> a", "a"),
        ("a -> s(a)", "a"),
        ("f(x) -> a  c -> c", "f(c)"),
        ("f -> a | s(c) -> 0  c -> c", "f"),
        ("f(x) -> f(s(x))  c -> 0", "f(0)"),
        ("f(x) -> a | f(s(x)) -> a", "f(a)"),
        ("f(x, y) -> f(p(x, x), s(y))  c -> 0", "f(0, 0)"),
        ("f(x) -> a  f(x) -> f(g(x)) | x -> 0  g(0) -> 0", "f(0)"),
        ("f(x, y) -> f(y, s(x)) | x -> s(z)  c -> 0", "f(s(0), s(0))"),
    ],
)
def test_loops(rules, term):
    found = dh(system_of(rules), term, Limits(600, work=100_000))
    assert found.value == math.inf
    assert found.loop is not None


def test_a_long_growing_reduction_is_not_taken_for_a_loop():
    # range(x, y) leads to range(s(x), y), but only while the guard holds.
    assert dh(load("count-up"), "range(0, s^60(0))").value == 61 * 62 + 61


def test_a_loop_behind_a_failing_condition_is_not_reached():
    assert dh(system_of("f -> a | b -> a, f -> a"), "f").value == 0


ENDLESS = system_of(
    "f(x) -> f(s(x)) | le(x, x) -> true  le(0, y) -> true  le(s(x), s(y)) -> le(x, y)"
)


@pytest.mark.parametrize(
    ("within", "limit"),
    [(Limits(600, size=50), "size"), (Limits(600, work=3000), "work"), (Limits(0.01), "time")],
)
def test_it_gives_up_on_a_divergence_that_is_no_loop(within, limit):
    found = dh(ENDLESS, "f(0)", within)
    assert (found.value, found.gave_up) == (None, limit)


def test_it_gives_up_when_its_tables_are_full(monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORK_IN_MEMORY", 1000)
    assert dh(ENDLESS, "f(0)").gave_up == "memory"


def test_values_stop_before_the_size_at_which_it_gives_up():
    found = complexity(ENDLESS, "runtime", 5, Limits(600, size=30))
    assert (found.values, found.gave_up) == ([0], "size")


def test_a_loop_settles_a_size_at_which_another_term_is_too_hard():
    system = system_of(
        "f(x) -> f(s(x)) | le(x, x) -> true  le(0, y) -> true  le(s(x), s(y)) -> le(x, y)"
        "  g(s(x)) -> 0  g(true) -> g(true)"
    )
    assert complexity(system, "runtime", 3, Limits(600, size=30)).values == [0, math.inf, math.inf]


def test_without_a_constant_the_start_terms_have_variables():
    found = complexity(system_of("f(s(x)) -> s(f(x))"), "runtime", 4, PATIENT)
    assert found.values == [0, 0, 1, 2]
    assert str(found.worst[-1].term) == "f(s(s(x)))"


def test_deep_terms_and_deep_patterns():
    assert dh(load("odd"), "odd(s^2000(0))").value == 4001
    deep = "s(" * 2000 + "x" + ")" * 2000
    system = system_of(f"f({deep}) -> x | g(x) -> {deep.replace('x', 'y')}  g(x) -> {deep}  c -> 0")
    assert dh(system, "f(g(c))").value == 5


def test_the_size_limit_counts_copies():
    term = App("a")
    for _ in range(60):
        term = App("p", (term, term))
    assert height(system_of("a -> p(b, b)"), term).gave_up == "size"
