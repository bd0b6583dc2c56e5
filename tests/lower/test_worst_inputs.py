"""Inputs that must pass guards, in both cost models, and a bound for each function."""

import csv
import math
from dataclasses import replace
from random import Random

import pytest

from prover.evaluation.heights import Limits, height
from prover.formats import read
from prover.kernel.growth import INFINITE, logarithmic, polynomial
from prover.kernel.lower import check_lower
from prover.rewriting.system import Profile
from prover.rewriting.terms import App
from prover.search.canonical import canonical
from prover.search.lower import worst_inputs
from prover.search.lower.compiled import Compiled
from prover.search.lower.domains import argument_domains
from prover.search.lower.mutation import Mutator, slope
from prover.search.lower.recursion import Recursion
from prover.search.task import Known, Task
from tests.lower.tools import innermost, power, search, system

LE = "le(0, y) -> true  le(s(x), 0) -> false  le(s(x), s(y)) -> le(x, y)"
APPEND = "app(nil, ys) -> ys  app(cons(x, xs), ys) -> cons(x, app(xs, ys))"
PLUS = "plus(0, y) -> y  plus(s(x), y) -> s(plus(x, y))"
SCAN = f"""{LE}  find(nil) -> none
    find(cons(key(x), xs)) -> x | le(x, s(0)) -> true
    find(cons(key(x), xs)) -> find(xs) | le(x, s(0)) -> false
    each(0, ys) -> nil  each(s(x), ys) -> cons(find(ys), each(x, ys))"""

PROGRAMS = {
    "a scan that a small key would end": (SCAN, polynomial(2)),
    "brackets that must match": (
        """p(cons(atom, xs)) -> ok(xs)  p(cons(open, xs)) -> close(y) | p(xs) -> y
        close(ok(cons(shut, xs))) -> ok(xs)""",
        polynomial(1),
    ),
    "a table whose entries grow": (
        f"""{PLUS}  raise(nil) -> nil  raise(cons(x, xs)) -> cons(plus(x, s(0)), raise(xs))
        rounds(0, xs) -> xs  rounds(s(x), xs) -> rounds(x, raise(xs))""",
        polynomial(3),
    ),
    "a list whose elements all differ": (
        f"{APPEND}  down(0) -> nil  down(s(x)) -> cons(x, app(down(x), nil))",
        polynomial(2),
    ),
    "divide and conquer": (
        """half(0) -> 0  half(s(0)) -> 0  half(s(s(x))) -> s(half(x))
        t(s(0)) -> tip  t(s(s(x))) -> node(t(y), t(y)) | half(s(s(x))) -> y""",
        logarithmic(1),
    ),
    "a guard that fails after the recursion": (
        """e(cons(atom, xs)) -> ok(xs)  e(cons(open, xs)) -> ok(y) | e(xs) -> ok(cons(a, y))
        e(cons(open, xs)) -> ok(y) | e(xs) -> ok(cons(b, y))""",
        power(2, 2),
    ),
    "a loop that only a helper has": (
        f"{LE}  main(x) -> up(x, s(x))  up(x, y) -> up(s(x), s(y)) | le(x, y) -> true",
        INFINITE,
    ),
}


def found(problem, upper=None, evaluation="eager", work=600):
    """The best bound of each function, by this technique alone."""
    bounds = {}
    options = {"evaluation": evaluation, "work": work}
    task = Task(canonical(problem), "runtime", options, math.inf, lambda: Known(upper))
    for finding in worst_inputs.search(task):
        bound = check_lower(problem, "runtime", finding.proof)
        bounds[bound.root] = bound
        if bound.growth == upper:
            break
    return bounds


def assert_true(problem, bound):
    for n in range(3 if bound.growth != INFINITE else 0):
        start, cost = bound.instance(n)
        assert height(problem, start, Limits(work=200_000)).value >= cost


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_worst_inputs_give_the_class(name):
    rules, growth = PROGRAMS[name]
    problem = innermost(rules)
    best = max(found(problem, growth).values(), key=lambda bound: bound.growth)
    assert best.growth == growth
    assert_true(problem, best)


def test_each_function_gets_its_own_bound():
    bounds = found(innermost(f"{SCAN}  first(cons(x, xs)) -> x"), work=100)
    degrees = {f: bound.growth.degree for f, bound in bounds.items()}
    assert degrees == {"le": 1, "find": 1, "each": 2, "first": 0}


def test_only_the_functions_asked_about_start_and_a_helper_may_be_the_one_that_loops():
    problem = innermost(PROGRAMS["a loop that only a helper has"][0]).asking(functions=["main"])
    assert {f: b.growth for f, b in found(problem, INFINITE).items()} == {"main": INFINITE}
    safe = innermost("main(x) -> f(x, a)  f(s(x), a) -> f(x, a)  f(x, b) -> f(x, b)")
    assert search(safe.asking(functions=["main"]), upper=polynomial(1))[1].root == "main"


def test_stuck_calls_that_pile_up_under_an_otherwise_rule_diverge():
    problem = innermost("f(0) -> 0  f(x) -> f(p(x))  p(s(x)) -> a", r2={"otherwise": True})
    assert found(problem, INFINITE)["f"].growth == INFINITE


def test_declared_sorts_are_respected():
    problem = innermost("f(s(x)) -> f(x)  f(z) -> z  g(a) -> a")
    sorts = {"s": Profile(("B",), "A"), "f": Profile(("A",), "A"), "a": Profile((), "B")}
    sorts["g"] = Profile(("B",), "B")
    assert search(problem, upper=polynomial(1))[1].growth == polynomial(1)
    bounds = found(replace(problem, sorts=sorts), work=30)
    assert bounds["f"].growth == polynomial(0)


def test_a_call_that_is_copied_unevaluated_counts_only_for_full_rewriting():
    rules = f"""{LE}  walk(nil) -> 0  twice(x) -> c(x, x)
        walk(cons(x, xs)) -> twice(walk(xs)) | le(s(s(0)), x) -> true"""
    copying = system(rules)
    assert found(copying, evaluation="lazy", work=300)["walk"].growth.kind == "exponential"
    assert not found(innermost(rules), evaluation="lazy")
    assert found(innermost(rules), work=100)["walk"].growth == polynomial(1)


@pytest.mark.parametrize(
    ("problem", "goal", "growth"),
    [
        (innermost("f(s(x), y) -> f(x, g(y))  g(c(x)) -> x"), "runtime", polynomial(1)),
        (innermost("f(x) -> f(g(x))  g(c(x)) -> x"), "runtime", INFINITE),
        (innermost("f(s(x)) -> d(f(x))  d(x) -> c(x, x)"), "derivational", polynomial(1)),
        (innermost("f(s(x)) -> f(x)  f(0) -> f(0)", r2={"cost": 0}), "runtime", polynomial(1)),
        (
            innermost("f(s(x), y) -> f(x, y) | x -> y  g(0) -> 0", r1={"relation": "differs"}),
            "runtime",
            polynomial(1),
        ),
        (system("n(n(x)) -> x  f(s(x)) -> n(n(f(x)))"), "runtime", polynomial(1)),
    ],
)
def test_systems_outside_the_papers_class(problem, goal, growth):
    _, bound = search(problem, goal, growth)
    assert bound.growth == growth
    assert_true(problem, bound)


def test_lists_of_different_things_have_different_domains():
    (xs,) = argument_domains(system(SCAN))["find"]
    element, tail = xs.constructors["cons"]
    assert (list(xs.constructors), list(element.constructors)) == (["nil", "cons"], ["key"])
    assert tail is xs


def test_mutants_stay_in_their_domains_and_linear_in_size():
    mutator = Mutator(argument_domains(system(SCAN)), Random(1))
    sketch, slopes = ("each", ("0",), ("nil",)), set()
    for i in range(500):
        sketch = mutator.mutant(sketch if i % 20 else ("each", ("0",), ("nil",)))
        places = mutator.places(sketch)
        assert not any(p.repeated and type(p.part[0]) is int for p in places)
        assert all(p.part[0] in p.domain.constructors for p in places if type(p.part[0]) is str)
        slopes.add(slope(sketch))
    assert len(slopes) > 5


def test_the_compiled_cost_is_the_height_where_one_rule_at_most_succeeds():
    problem = innermost(SCAN, r1={"cost": 0}, r3={"cost": 3})
    compiled = Compiled(problem, Recursion(problem))

    def value(t):
        return compiled.values[(compiled.numbers[t.symbol], *map(value, t.args))]

    numbers = [App("0")]
    for _ in range(3):
        numbers.append(App("s", (numbers[-1],)))
    keys = App("nil")
    for number in numbers:
        keys = App("cons", (App("key", (number,)), keys))
        tally = compiled.tally("each", [value(numbers[2]), value(keys)], 1000)
        assert compiled.cost(tally) == height(problem, App("each", (numbers[2], keys))).value
    assert compiled.tally("each", [value(numbers[3]), value(keys)], 0) is None


def test_realistic_programs_get_their_degree(shared):
    with (shared / "programs/truth.tsv").open() as table:
        truth = {row["problem"]: row["innermost"] for row in csv.DictReader(table, delimiter="\t")}
    for name in ("role_access", "knapsack_table", "trie", "firewall", "binary_divide"):
        growth = polynomial(int(truth[name][2:]))
        problem = read(shared / "programs" / f"{name}.trs").asking("innermost")
        bounds = found(problem, growth, work=3000)
        assert max(bound.growth for bound in bounds.values()) == growth, name


def test_a_runaway_whose_calls_have_unknown_parts_spoils_no_attempt():
    problem = innermost(
        """f(g(x), y) -> f(x, later(g(x), wake(y)))  f(x, y) -> later(x, y)
        wake(later(x, y)) -> f(x, y)  wake(x) -> x  h(s(x)) -> h(x)"""
    )
    assert found(problem, work=200)["h"].growth == polynomial(1)
