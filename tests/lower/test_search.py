"""What the search finds, and that its start terms cost what it says."""

import csv
import math
from dataclasses import replace

import pytest

from prover.evaluation.heights import Limits, height
from prover.formats import read
from prover.kernel.growth import INFINITE, polynomial
from prover.search.canonical import canonical
from prover.search.lower import loops
from prover.search.task import Known, OutOfTime, Task
from tests.conftest import ROOT
from tests.lower.tools import power, search, system

LT = "lt(x, 0) -> false  lt(0, s(y)) -> true  lt(s(x), s(y)) -> lt(x, y)"
TIMES = """plus(0, y) -> y  plus(s(x), y) -> s(plus(x, y))
    times(0, y) -> 0  times(s(x), y) -> plus(y, times(x, y))"""
GOLDEN = power("809/500")

RUNTIME = {
    "branching-even": power(2),
    "count-up": polynomial(2),
    "division": polynomial(1),
    "division-by-zero": INFINITE,
    "even": power(2),
    "fg": polynomial(0),
    "fib": GOLDEN,
    "index-of": power(2, 2),
    "insertion-sort": polynomial(2),
    "modulo": polynomial(2),
    "multiplication": polynomial(2),
    "occurs": polynomial(1),
    "odd": polynomial(1),
    "plus": polynomial(1),
    "power-of-two": power(2),
    "quicksort": polynomial(2),
    "reverse": polynomial(2),
    "subset": polynomial(2),
    "symmetric": INFINITE,
}
OWN = {
    "a loop that needs unification": ("f(a, x) -> f(x, x)", INFINITE),
    "a loop on no basic term": (
        "g -> f(a, b, c)  f(a, b, x) -> f(x, x, x)  c -> a  c -> b",
        INFINITE,
    ),
    "a loop behind a guard": (f"{LT}  f(x, y) -> f(s(x), s(y)) | lt(x, y) -> true", INFINITE),
    "two decreasing loops": ("f(s(s(x))) -> c(f(s(x)), f(x))", GOLDEN),
    "a copied call": ("f(s(x)) -> d(f(x))  d(x) -> c(x, x, x)", power(3)),
    "a period of three": (
        "m(0) -> a  m(s(x)) -> b | m(x) -> a  m(s(x)) -> c | m(x) -> b  m(s(x)) -> a | m(x) -> c",
        power(3),
    ),
    "attempts that all fail": (
        "f(0) -> a  f(s(x)) -> b | f(x) -> c  f(s(x)) -> b | f(x) -> d",
        power(2),
    ),
    "a fifth power": (f"{TIMES}  p(x) -> times(x, times(x, times(x, times(x, x))))", polynomial(5)),
    "a sum of a sum": (f"{TIMES}  t(0) -> 0  t(s(x)) -> plus(t(x), s(x))", polynomial(3)),
    "sorts that recurse through each other": (
        """app(nil, y) -> y  app(cons(x, xs), y) -> cons(x, app(xs, y))
        tree(node(x, y)) -> cons(x, forest(y))
        forest(none) -> nil  forest(more(x, y)) -> app(tree(x), forest(y))""",
        polynomial(2),
    ),
}
DERIVATIONAL = {
    "an erased argument": ("f(x) -> a", polynomial(1)),
    "constants side by side": ("a -> b  f(b, b) -> b", polynomial(1)),
    "a copied argument": ("f(x) -> c(x, x)", power(2)),
    "a failed guard": ("f(x) -> x  g(x) -> a | x -> b", power(2)),
    "addition": ("plus(0, y) -> y  plus(s(x), y) -> s(plus(x, y))", polynomial(2)),
    "a symbol that moves through others": ("a(b(x)) -> b(a(x))", polynomial(2)),
    "doubling": ("d(0) -> 0  d(s(x)) -> s(s(d(x)))", power(2)),
}


def assert_finds(problem, goal, growth):
    _, bound = search(canonical(problem), goal, growth if growth != INFINITE else None)
    assert bound.growth == growth
    compared = 0
    for n in range(3):
        start, cost = bound.instance(n)
        assert goal == "derivational" or problem.is_basic(start)
        exact = height(problem, start, Limits(work=20_000)).value
        if exact is None:  # An innermost run is a reduction too, and is easier to find.
            exact = height(problem.asking("innermost"), start, Limits(work=20_000)).value
            if exact is None or exact < cost:
                break
        assert exact >= cost
        compared += 1
    assert compared or cost == math.inf


@pytest.mark.parametrize("name", RUNTIME)
def test_the_problems_get_their_class(name):
    assert_finds(read(ROOT / "problems" / f"{name}.trs"), "runtime", RUNTIME[name])


@pytest.mark.parametrize("name", OWN)
def test_runtime(name):
    assert_finds(system(OWN[name][0]), "runtime", OWN[name][1])


@pytest.mark.parametrize("name", DERIVATIONAL)
def test_derivational(name):
    assert_finds(system(DERIVATIONAL[name][0]), "derivational", DERIVATIONAL[name][1])


def test_a_loop_that_no_basic_term_reaches_does_not_count_for_crc():
    problem = system("f(a, b, x) -> f(x, x, x)  c -> a  c -> b")
    assert search(problem)[1].growth == polynomial(0)


def test_without_a_ground_term_no_attempt_ends():
    problem = system("f(s(x)) -> s(x) | c(g(x), f(x)) -> c(s(y), s(z))  g(x) -> x")
    assert search(problem)[1].growth == polynomial(0)


def test_a_system_that_never_steps_has_no_lower_bound():
    assert search(system("f(x) -> a | a -> b")) == (None, None)


def test_nothing_is_sought_for_outermost_rewriting():
    assert search(replace(system("f(x) -> f(x)"), strategy="outermost")) == (None, None)


def test_known_bounds_end_the_search_and_so_does_the_deadline():
    problem, linear = system("f(s(x)) -> f(x)"), polynomial(1)
    task = Task(problem, "runtime", {"work": 10}, math.inf, lambda: Known(linear, linear))
    assert not list(loops.search(task))
    assert list(loops.search(replace(task, known=Known)))
    with pytest.raises(OutOfTime):
        list(loops.search(replace(task, known=Known, deadline=0)))


def test_names_do_not_matter():
    rules = f"{LT}  up(x, y) -> c(up(s(x), y)) | lt(x, y) -> true"
    renamed = rules.replace("lt", "zz").replace("true", "n").replace("up", "A")
    first, second = (search(canonical(system(r)), upper=polynomial(2))[0] for r in (rules, renamed))
    assert str(first).replace("'lt'", "'zz'").replace("'true'", "'n'").replace(
        "'up'", "'A'"
    ) == str(second)


def test_a_chain_of_a_thousand_functions():
    chain = "  ".join(f"f{i}(x) -> f{i + 1}(x)" for i in range(1000))
    assert search(system(f"{chain}  f1000(x) -> f0(x)"))[1].growth == INFINITE
    problem = system(f"{chain}  f1000(x) -> times(x, x)  {TIMES}")
    assert search(problem, upper=polynomial(2))[1].growth == polynomial(2)


def test_deep_rules():
    numeral = "s(" * 2500 + "x" + ")" * 2500
    assert search(system(f"f(x) -> f({numeral})"))[1].growth == INFINITE
    problem = system(f"f(s(x)) -> c(f(x), {numeral})  g({numeral}) -> 0")
    assert search(problem, upper=polynomial(1))[1].growth == polynomial(1)


def test_the_conditional_benchmarks_get_their_expected_class(shared):
    with (shared / "tpdb" / "conditional.tsv").open() as table:
        rows = [
            r for r in csv.DictReader(table, delimiter="\t") if r["expected"] not in ("", "open")
        ]
    assert sum(row["expected"] == "inf" for row in rows) == 19
    for row in rows:
        problem = canonical(read(shared / "tpdb/ari/TRS_Conditional" / f"{row['problem']}.ari"))
        expected = row["expected"]
        if expected == "exp":
            doubles = row["problem"] in ("COPS/332", "COPS/403", "COPS/404")
            least = power(2, 1 if doubles else 2)
            assert search(problem, upper=least)[1].growth >= least, row["problem"]
        elif set(row["exact_crc"].split()) == {"0"} and expected == "n^0":
            assert search(problem) == (None, None)
        else:
            growth = INFINITE if expected == "inf" else polynomial(int(expected[2:]))
            assert search(problem, upper=growth)[1].growth == growth, row["problem"]
