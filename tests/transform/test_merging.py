"""Merging guards keeps the values, and saves the repeated work."""

import os
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from prover import analyse
from prover.evaluation.heights import Limits, complexity, results
from prover.formats import parse, read, write
from prover.rewriting.calls import evaluated
from prover.rewriting.classify import NotCCTRS, classify, is_cctrs
from prover.rewriting.terms import symbols
from prover.transform.merging import merge_guards
from prover.transform.overlaps import several_valued
from tests.conftest import ROOT
from tests.transform.sharing_systems import calls, sharing_system

RUNS = int(os.environ.get("MERGE_RUNS", "300"))
TESTS = "p(0) -> true  p(s(x)) -> false  q(0) -> false  q(s(x)) -> true  coin -> 0  coin -> s(0)"


def system(rules):
    return parse(f"(VAR x y z) (RULES {rules} {TESTS}) (STRATEGY INNERMOST)")


def merged(rules):
    return [str(rule) for rule in merge_guards(system(rules)).rules[:-6]]


def test_rules_branch_on_one_result():
    assert merged("f(x, y) -> y | p(x) == true  f(x, z) -> 0 | p(x) == false") == [
        "f(x, y) → y1 ⇐ f_1(p(x), y) ≈ f_is(y1)",
        "f_1(true, y) → f_is(y)",
        "f_1(false, z) → f_is(0)",
    ]


@pytest.mark.parametrize(
    "rules",
    [
        "f(x, y) -> 0 | p(x) == true  f(s(z), y) -> y | p(s(z)) == false",
        "f(0, y, x) -> y | p(x) == true  f(y, 0, x) -> y | p(x) == false",
        "f(x) -> 0 | q(p(x)) == true  f(x) -> x | s(p(x)) == s(y)",
        "f(x) -> 0 | q(x) == y, p(s(y)) == true  f(x) -> x | q(x) == z, p(s(z)) == false",
        "f(x) -> 0 | q(x) == true, p(x) == true  f(x) -> x | q(s(x)) == true, p(x) == false",
        "f(x) -> 0 | x == s(y), p(y) == true  f(s(x)) -> x | p(x) == false",
        "f(x, y) -> 0 | x =/= y, p(x) -><- y  f(x, y) -> x | x =/= y, p(x) =/= y",
        "f(x) -> 0 | p(x) == true [owise]  f(x) -> x | p(x) == false [owise]",
        "f(x) -> 0 | p(x) == true  f(s(x)) -> p(s(x))",
        "f(x) -> p(x) | q(p(x)) == y",
    ],
)
def test_the_shared_call_is_made_once(rules):
    """The calls of p are made dear, so that the worst cost counts them."""
    original = system(rules).asking(functions=["f"])
    priced = (replace(r, cost=1000) if r.lhs.symbol == "p" else r for r in original.rules)
    dear = replace(original, rules=tuple(priced))
    before, after = (complexity(s, "runtime", 6).values[-1] for s in (dear, merge_guards(dear)))
    assert (before // 1000, after // 1000) == (2, 1)


@pytest.mark.parametrize(
    "rules",
    [
        "f(0, x) -> 0 | p(x) == true  f(s(y), x) -> y | p(x) == false",
        "f(x, y) -> 0 | p(x) == true  f(x, y) -> y | p(y) == true",
        "f(x) -> 0 | p(x) == true  f(x) ->= f(x) | p(x) == false",
        "f -> coin | coin == 0",
        "f(x) -> pair(p(x), p(x))",
    ],
)
def test_what_is_left_alone(rules):
    original = system(rules)
    assert merge_guards(original) is original


def test_a_guard_with_two_values_is_no_longer_unlucky_twice():
    original = system("f -> a | coin == 0  f -> b | coin == s(0)")
    call = original.rules[0].lhs
    assert set(map(str, results(original, call))) == {"a", "b", "f"}
    assert set(map(str, results(merge_guards(original), call))) == {"a", "b"}


def test_new_names_avoid_the_users():
    rules = "f(x) -> f_1(f_is, y1, v) | p(x) == true  f(y) -> f_1(y, y, y) | q(p(y)) == false"
    result = merge_guards(system(rules))
    assert parse(write(result, "trs", pytest.fail)) == result
    assert {"f_1", "f_is"} <= set(result.constructors)


def test_a_chain_of_bindings_is_not_multiplied_out():
    names = [f"x{i}" for i in range(60)]
    chain = ", ".join(f"c({a}, {a}) == {b}" for a, b in pairwise(names))
    rules = f"f(x0) -> x59 | {chain}, g(x0) == 0  f(x0) -> 0 | g(x0) == 1  g(x0) -> x0"
    result = merge_guards(parse(f"(VAR {' '.join(names)}) (RULES {rules})"))
    assert sum(t.size for rule in result.rules for t in rule.terms) < 100_000


def test_a_system_that_is_not_deterministic_is_refused():
    with pytest.raises(NotCCTRS, match="before it is bound"):
        merge_guards(system("f(x) -> x | p(y) == true"))


def test_branching_even_becomes_linear():
    original = read(ROOT / "problems/branching-even.trs")
    for evaluation in ("innermost", "full"):
        result = merge_guards(original.asking(evaluation, ["even"]))
        assert complexity(result, "runtime", 12).values[-4:] == [15, 17, 19, 21]


@pytest.mark.parametrize(
    ("name", "degree"),
    [("small/brackets_twice", 1), ("backtracking_parser", 1), ("balanced_check", 2)],
)
def test_exponential_programs_get_polynomial_bounds(shared, tmp_path, name, degree):
    strategy = tmp_path / "contracts.toml"
    strategy.write_text('version = 1\n[[upper]]\ntechnique = "contracts"\ndegree = 2\n')
    result = merge_guards(read(shared / f"programs/{name}.trs"))
    answer = analyse(result, evaluation="innermost", strategy=strategy, timeout=300).to_json(name)
    assert (answer["upper"]["class"], answer["upper"]["degree"]) == ("polynomial", degree)


def test_a_cctrs_stays_one(shared):
    for path in (shared / "programs").rglob("*.trs"):
        original = read(path)
        assert is_cctrs(merge_guards(original)) == is_cctrs(original), path


def test_values_stay_the_same_on_generated_systems():
    tally = Counter()
    for seed in range(RUNS):
        original = sharing_system(random.Random(seed))
        result = merge_guards(original)
        if result is original:
            continue
        classify(result)
        assert is_cctrs(result) or not is_cctrs(original), seed
        text = write(result, "trs")
        assert parse(text).rules == result.rules, seed
        several = several_valued(original)
        guards = [t for rule in original.rules for t in evaluated(rule)[:-1]]
        for call in calls():
            before = results(original, call, Limits(work=20_000))
            if before is None:
                continue
            after = results(result, call, Limits(work=200_000))
            assert after, (seed, call, text)
            assert "f" in several or len(before) == 1, (seed, call)
            if several.isdisjoint(symbols(*guards)):
                assert after.keys() == before.keys(), (seed, call, text)
                tally["stuck" if call in before else "value"] += 1
            else:
                assert after.keys() <= before.keys(), (seed, call, text)
                tally["several"] += 1
        tally["guard function"] += "f_guard" in result.signature
    assert min(tally.values()) > RUNS // 10 and len(tally) == 4, tally
