"""Lazy contracts: what the search finds where calls are copied, and what the kernel refuses."""

from collections import Counter

import pytest

from prover.kernel.contracts import check_proof
from prover.kernel.errors import Malformed
from prover.kernel.growth import polynomial
from tests.contracts.test_rejections import COUNT, COUNTED, F, functional, rejected
from tests.contracts.tools import by, found, group, proof, system, walk
from tests.differential.truth import Truth
from tests.lower.tools import power

NUMBERS = "z0(0) -> yes  z0(s(x)) -> no  p(s(x)) -> x"
PROGRAMS = {
    "a guard runs the chain of predecessors again": (
        f"{NUMBERS}  f(x) -> f(p(x)) | z0(x) == no",
        polynomial(2),
    ),
    "each copy of a recursive call counts": (
        "d(x) -> t(x,x,x)  f(0) -> 0  f(s(x)) -> d(f(x))",
        power(3),
    ),
    "an argument that doubles": (
        "n(x) -> x  f(0,y) -> y  f(s(x),y) -> f(x,n(pair(y,y)))",
        power(2),
    ),
    "a helper's result keeps its parts apart": (
        """n(x) -> x  both(x) -> pair(n(x),n(x))  f(0,y) -> y
        f(s(x),y) -> cons(z,f(x,r)) | both(y) == pair(z,r)""",
        polynomial(2),
    ),
    "each element is copied, and not the rest of the list": (
        f"""{NUMBERS}  all(0) -> nil  all(s(x)) -> cons(p(s(0)),all(x))  keep(nil) -> nil
        keep(cons(x,xs)) -> cons(x,keep(xs)) | z0(x) == yes  f(x) -> keep(all(x))""",
        polynomial(1),
    ),
    "a load that the size of its value bounds": (
        """push(box(y)) -> box(s(y))  pop(box(s(y))) -> some(box(y))  pop(box(0)) -> none
        f(nil,y) -> y  f(cons(in,xs),y) -> f(xs,push(y))
        f(cons(out,xs),y) -> f(xs,z) | pop(y) == some(z)
        f(cons(out,xs),y) -> f(xs,y) | pop(y) == none""",
        polynomial(1),
    ),
    "a call that gets stuck costs nothing, however often it is copied": (
        """same(t,t) -> yes  same(u,u) -> yes  same(x,y) -> no | differ(x,y) == yes
        differ(t,u) -> yes  differ(u,t) -> yes  f(0) -> t
        f(s(x)) -> u | same(f(x),t) == yes  f(s(x)) -> t | same(f(x),u) == yes""",
        power(3),
    ),
    "the outermost call need not be functional": (
        f"{NUMBERS}  f(x) -> f(p(x)) | z0(x) == no  f(x) -> stop",
        polynomial(2),
    ),
}


def held_against_runs(problem, data):
    checked, counts = check_proof(problem, "runtime", data), Counter()
    assert list(Truth(problem, "runtime", bytes(range(256)), counts).against_upper(checked)) == []
    return checked, counts


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_class(name):
    rules, growth = PROGRAMS[name]
    problem = system(rules, "full")
    checked, _ = held_against_runs(problem, found(problem))
    assert checked.lazy and checked.costs["f"].growth == growth


def test_the_claims_are_compared_with_reductions_of_unevaluated_arguments():
    problem = system(PROGRAMS["a guard runs the chain of predecessors again"][0], "full")
    _, counts = held_against_runs(problem, found(problem))
    assert counts["reductions with unevaluated arguments compared with a contract"]


def test_a_rule_that_empties_its_argument_applies_once():
    """Rule 2 hands the work of the first argument to the second, which rule 3 tests."""
    rules = f"""{NUMBERS}  clear(s(x)) -> clear(x)  clear(0) -> 0  k(x,y) -> x
        f(x,y,z,r) -> f(p(x),y,z,r) | z0(x) == no
        f(x,y,z,r) -> f(x,clear(y),k(z,x),r) | z0(y) == no
        f(x,y,z,r) -> f(x,y,p(z),r) | z0(z) == no
        f(x,y,z,s(r)) -> f(x,y,z,r)"""
    problem = system(rules, "full")
    rough, fine = (
        held_against_runs(problem, found(problem, measures=measures, cases="roots"))[0].costs["f"]
        for measures in ("fields", "emptiness")
    )
    assert (rough.growth, fine.growth) == (polynomial(3), polynomial(2))


def lazy(*groups):
    return proof(*groups) | {"lazy": True}


def copying(budget):
    """For d, with the functional symbols of a system whose only inner call is c."""
    return lazy(functional("c"), group(["d", None], budget, walk([], {})))


CALLER = "c -> a  f(x) -> d(c)"


@pytest.mark.parametrize(
    ("rule", "enough", "less"),
    [
        ("d(x) -> t(x,x,x)", "1 + 2*w1", "1 + 3/2*w1"),
        ("d(x) -> t(y,y,x) | x == y", "1 + 2*w1", "1 + w1"),
        ("d(x) -> x | x == y", "1 + w1", "1"),
        ("d(x) -> a | t(x,x) == a", "2*w1", "w1"),
        ("d(x) -> a | t(x,x) == t(y,z), t(y,z) == a", "2*w1", "w1"),
    ],
    ids=["copies", "a bound variable", "a condition", "a failed attempt", "a later failure"],
)
def test_each_copy_is_paid_for(rule, enough, less):
    rules = f"{CALLER}  {rule}"
    assert "d" in check_proof(system(rules, "full"), "runtime", copying(enough)).costs
    rejected("price", rules, copying(less), "full")


def test_the_parts_of_an_argument_share_its_load():
    rules = "c -> a  f(x) -> d(t(c,c))  d(t(x,y)) -> u(x,x,y,y,y)"

    def claiming(budget, *derivation):
        return lazy(functional("c"), group(["d", None], budget, walk([], by(1, *derivation), {})))

    assert check_proof(system(rules, "full"), "runtime", claiming("1 + 2*w1", (2, "share 0 0")))
    rejected("price", rules, claiming("1 + w1", (1, "share 0 0")), "full")
    rejected("premise", rules, claiming("1 + w1", (1, "share 0 1")), "full")


def test_copies_must_agree():
    rules = "f(x) -> g(c)  g(x) -> h(x,x)  h(a,d) -> k(a)  k(x) -> x  c -> a  c -> d"
    choices = found(system(rules))["groups"][-1]["costs"]
    data = lazy(group(F, "20", walk(choices["choices"], *[{}] * len(choices["reasons"]))))
    rejected("functional", rules, data, "full")


@pytest.mark.parametrize(
    ("rules", "evaluation"), [(COUNT, "innermost"), (f"{COUNT}  g(x,x) -> x", "full")]
)
def test_they_are_for_strong_systems_under_full_rewriting(rules, evaluation):
    rejected("lazy", rules, lazy(COUNTED), evaluation)


LOADED = {"1": {"form": "difference", "of": "w1", "less": "0"}}


@pytest.mark.parametrize(
    "more",
    [
        {"facts": {"1": {"case": 0, "of": "0", "less": "w1"}}},
        {"scales": LOADED, "facts": {"1": {"case": 0, "of": "0", "less": "c1"}}},
        {"scales": {"1": {"form": "power", "of": "w1", "less": "0"}}},
    ],
    ids=["a fact", "a fact, by a scale", "a power"],
)
def test_only_prices_speak_of_loads(more):
    with pytest.raises(Malformed, match="cannot use"):
        check_proof(system(COUNT, "full"), "runtime", lazy(group(F, "s1", walk([]), **more)))


def test_loads_and_tolls_do_not_mix():
    with pytest.raises(Malformed, match="not both"):
        check_proof(system(COUNT, "full"), "runtime", lazy(COUNTED) | {"tolls": True})
