"""The paper's systems: its interpretations pass the kernel, and the search does as well."""

from fractions import Fraction

import pytest

import prover
from prover.evaluation.heights import complexity
from prover.evaluation.limits import Limits
from prover.kernel.growth import Base, exponential, finite, polynomial
from prover.kernel.verdict import check_upper
from prover.rewriting.replacement import least_map
from tests.interpretations.support import problem

TOWER = finite("a tower of exponentials of height O(n)")
EVEN_BUDGETS = {str(rule): {"budgets": [i]} for rule, i in ((2, 1), (3, 2), (5, 1), (6, 2))}
FIB_MAP = {"active": {"s": [1], "plus": [1, 2], "pair": [1, 2]}}


def power(base, degree=0):
    return exponential(Base(Fraction(base)), degree)


def even(recipe, s, parity, **rest):
    symbols = {"s": s, "even": parity, "odd": parity}
    return {"recipe": recipe, "symbols": symbols, "rules": EVEN_BUDGETS} | rest


EVEN_A = even("a", {"cost": "c1 + 1"}, {"cost": "1 + c1", "budgets": ["3^c1"] * 2})
EVEN_B = even(
    "b", {"cost": "c1 + 1"}, {"cost": "1", "budgets": ["2^c1 - 1"] * 2}, map={"active": {}}
)
EVEN_C = even(
    "c",
    {"sizes": {"1": "s1 + 1"}},
    {"cost": "1 + c1", "budgets": ["(c1 + 1)*(2^s1 - 1)"] * 2, "sizes": {"1": "0"}},
    sizes=1,
)
EVEN_POTENTIAL = {"potential": {"form": "product", "function": "(c1 + 1)*2^s1", "factor": 2}}
FG_A = {
    "recipe": "a",
    "symbols": {
        "b": {"cost": "1"},
        "f": {"cost": "c1", "budgets": ["1"]},
        "g": {"cost": "c1", "budgets": ["c1"]},
    },
    "rules": {"1": {"budgets": [1]}, "2": {"budgets": [1]}},
}
FIB_B = {
    "recipe": "b",
    "map": FIB_MAP,
    "symbols": {
        "s": {"cost": "c1 + 1"},
        "pair": {"cost": "c1 + c2 + 1"},
        "plus": {"cost": "2*c1 + c2 + 1"},
        "fib": {"cost": "3", "budgets": ["5*(3^c1 - 1)"]},
    },
    "rules": {"4": {"budgets": [1], "helpers": [{"cost": "3*c0"}, {"cost": "c2 + c3 + 1 + c0"}]}},
}
ODD_B = {
    "recipe": "b",
    "map": {"active": {"not": [1]}},
    "symbols": {
        "s": {"cost": "c1 + 2"},
        "not": {"cost": "c1 + 1"},
        "odd": {"cost": "2", "budgets": ["c1"]},
    },
    "rules": {"2": {"budgets": [1]}},
}
FIB_C = {
    "recipe": "c",
    "sizes": 1,
    "map": FIB_MAP,
    "symbols": {
        "s": {"sizes": {"1": "s1 + 1"}},
        "pair": {"sizes": {"1": "s1 + s2"}},
        "plus": {"sizes": {"1": "s1 + s2"}, "cost": "c1 + c2 + s1 + 1"},
        "fib": {"sizes": {"1": "2^s1"}, "cost": "1", "budgets": ["(s1 + 1)*(2^(s1 + 1) - 2)"]},
    },
    "rules": {
        "4": {
            "budgets": [1],
            "helpers": [
                {"cost": "2*c0 + s0 + 1", "sizes": {"1": "2*s0"}},
                {"cost": "c2 + c3 + c0", "sizes": {"1": "s2 + s3 + s0"}},
            ],
        }
    },
}


def assert_above_exact_values(system, goal, bound):
    exact = complexity(system, goal, 5, Limits(work=300_000)).values
    assert len(exact) >= 4
    if bound.expression:
        assert all(bound.at(n) >= value for n, value in enumerate(exact, 1))


@pytest.mark.parametrize(
    ("name", "goal", "proof", "growth"),
    [
        ("even", "runtime", EVEN_A, power(3)),
        ("even", "derivational", EVEN_A, TOWER),
        ("even", "runtime", EVEN_B, power(2)),
        ("even", "runtime", EVEN_C, power(2)),
        ("even", "derivational", EVEN_C | EVEN_POTENTIAL, power(2)),
        ("fg", "derivational", FG_A, power(2)),
        ("fib", "runtime", FIB_B, power(3)),
        ("fib", "runtime", FIB_C, power(2, 1)),
        ("odd", "runtime", ODD_B, polynomial(1)),
    ],
)
def test_interpretations_of_the_paper(name, goal, proof, growth):
    bound = check_upper(problem(name), goal, proof)
    assert (bound.growth, bound.growth.text) == (growth, growth.text)
    assert_above_exact_values(problem(name), goal, bound)


def test_explicit_bounds_of_the_paper():
    assert check_upper(problem("even"), "runtime", EVEN_C).expression == "2**n - 1"
    fib = check_upper(problem("fib"), "runtime", FIB_C)
    start = prover.formats.parse_term("fib(s(s(s(0))))", problem("fib"))
    assert (fib.expression, fib.value(start)) == ("n*2**n - n", 1 + 4 * (2**4 - 2))


@pytest.mark.parametrize(
    ("name", "goal", "recipe", "at_most"),
    [
        ("even", "runtime", "a", power(3)),
        ("even", "runtime", "b", power(2)),
        ("even", "runtime", "c", power(2)),
        ("even", "derivational", "a", TOWER),
        ("even", "derivational", "c", power(2)),
        ("fg", "runtime", "c", polynomial(0)),
        ("fg", "derivational", "a", power(2)),
        ("fib", "runtime", "b", power(3)),
        ("fib", "runtime", "c", power("17/10")),
        ("odd", "runtime", "b", polynomial(1)),
        ("odd", "derivational", "c", polynomial(1)),
        ("plus", "runtime", "c", polynomial(1)),
        ("branching-even", "runtime", "c", power(2)),
        ("four-rules", "runtime", "c", polynomial(0)),
    ],
)
def test_search_by_recipe(name, goal, recipe, at_most):
    bound = prover.analyse(problem(name), goal, strategy=f"recipe-{recipe}", timeout=300).upper
    assert bound.growth <= at_most
    assert bound.recipe == recipe
    assert_above_exact_values(problem(name), goal, bound)


@pytest.mark.parametrize(
    ("name", "active"),
    [("even", {}), ("odd", {"not": [1]}), ("fib", FIB_MAP["active"])],
)
def test_least_usable_maps(name, active):
    system = problem(name)
    usable = least_map(system)
    assert {f: usable.active(f) for f in system.signature if usable.active(f)} == active
