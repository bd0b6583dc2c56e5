"""Counts and families against their values at small numbers."""

import random
from fractions import Fraction
from itertools import product

import pytest

from prover.kernel.errors import Rejected
from prover.kernel.lower.counts import Count, constant, is_nonnegative, parameter, power
from prover.kernel.lower.families import Families
from prover.kernel.lower.limits import UNLIMITED, Meter
from prover.search.lower.recurrences import Call, Recurrence, higher_order, solve
from tests.lower.tools import system

N, M = parameter(0), parameter(1)
METER = Meter(UNLIMITED)


def value(count, *point):
    """Without the code under test."""
    total = 0
    for monomial, c in count.terms.items():
        for p, k, b in monomial:
            c *= point[p] ** k * b ** point[p]
        total += c
    return total


def some_count(dice):
    factors = [N, M, N * N, power(2, N), power(Fraction(3, 2), M), power(3, N), constant(1)]
    terms = (dice.choice(factors) * dice.choice(factors) * dice.randint(-2, 3) for _ in range(3))
    return sum(terms, Count())


def test_substitution_commutes_with_evaluation():
    dice = random.Random(1)
    for _ in range(200):
        count = some_count(dice)
        image = count.substitute({0: M * 2 + 1, 1: N + M}, METER)
        for n, m in product(range(3), repeat=2):
            assert value(image, n, m) == value(count, 2 * m + 1, n + m)


@pytest.mark.parametrize("exponent", [N + Fraction(1, 2), N * -1, N * N])
def test_an_exponent_is_linear_with_a_whole_offset(exponent):
    with pytest.raises(Rejected, match="exponent"):
        power(2, exponent)


def test_equal_counts_look_the_same():
    assert power(2, N) * power(3, N) == power(6, N)
    assert (power(2, N) * power(2, M)).substitute({1: N - 1}, METER) * 2 == power(4, N)


def test_what_is_called_nonnegative_is_so():
    dice = random.Random(2)
    passed = [c for c in (some_count(dice) for _ in range(600)) if is_nonnegative(c, METER)]
    assert sum(min(c.terms.values(), default=0) < 0 for c in passed) > 20
    for count in passed:
        assert all(value(count, n, m) >= 0 for n, m in product([0, 1, 2, 3, 5, 40], repeat=2))


def test_facts_about_naturals_are_not_used_for_reals():
    assert is_nonnegative(N * N - N, METER)
    assert is_nonnegative(power(2, N) - N - 1, METER)
    assert not is_nonnegative(N * N - N, METER, reals=[0])


def test_the_normal_form_denotes_the_same_terms():
    families = Families(system("f(a(x), b(x), c(x, 0)) -> 0"), METER)
    zero, hole = families.apply("0"), families.hole
    alphabet = [families.apply("a", (hole,)), families.apply("b", (hole,))]
    alphabet += [families.apply("c", (hole, zero)), families.apply("c", (zero, hole))]
    dice = random.Random(3)
    for _ in range(400):
        letters = alphabet[: dice.choice([1, 2, 4])]
        blocks = [
            (
                tuple(dice.choices(letters, k=dice.randint(1, 4))),
                N * dice.randint(0, 2) + M * dice.randint(0, 1) + dice.randint(0, 2),
            )
            for _ in range(3)
        ]
        node = zero
        for word, exponent in blocks:
            node = families.iterate(word, exponent, node)
        for n, m in product(range(3), repeat=2):
            spelled = zero
            for word, exponent in blocks:
                spelled = families.plug(word * value(exponent, n, m), spelled)
            assert families.substitute(node, {0: constant(n), 1: constant(m)}) is spelled


@pytest.mark.parametrize(
    ("base", "rest", "calls"),
    [
        (constant(1), N * N + 1, [(1, M)]),
        (M + 1, M * 2 + N, [(1, M + 1)]),
        (constant(1), power(2, N), [(2, M)]),
        (M, M + 3, [(1, M * 2 + 1)]),
        (Count(), M * M, [(1, M + N), (1, M)]),
    ],
)
def test_one_recurrence_is_solved_exactly(base, rest, calls):
    def truth(n, m):
        if n == 0:
            return value(base, 0, m)
        return value(rest, n - 1, m) + sum(c * truth(n - 1, value(v, n - 1, m)) for c, v in calls)

    (solution,) = solve([Recurrence(base, rest, [Call(c, 0, {1: v}) for c, v in calls])], METER)
    for n, m in product(range(6), range(3)):
        assert value(solution, n, m) == truth(n, m)


def test_fibonacci_gets_the_golden_ratio_to_three_places():
    first = Recurrence(constant(1), Count(), [Call(1, 1, {})])
    second = Recurrence(constant(1), Count(), [Call(1, 0, {}), Call(1, 1, {})])
    for solution in (solve([first, second], METER)[0], higher_order([1, 2], 1)):
        assert value(solution, 1) / value(solution, 0) == Fraction(1618, 1000)
