"""One small program for each kind of reasoning. Its contracts are also held against real runs."""

from collections import Counter

import pytest

from prover.kernel.contracts import check_proof
from prover.kernel.growth import polynomial
from tests.contracts.tools import FILTERS, HALF, LE, MAX, PLUS, VISITS, found, system
from tests.differential.truth import Truth

APPEND = "app(nil,ys) -> ys  app(cons(x,xs),ys) -> cons(x,app(xs,ys))"
MINUS = "minus(x,0) -> x  minus(0,s(y)) -> 0  minus(s(x),s(y)) -> minus(x,y)"
PASS = f"""{LE}  pass(nil) -> none  pass(cons(x,nil)) -> none
    pass(cons(x,cons(y,ys))) -> some(cons(y,cons(x,ys))) | le(x,y) == no
    pass(cons(x,cons(y,ys))) -> push(x,pass(cons(y,ys))) | le(x,y) == yes
    push(x,none) -> none  push(x,some(xs)) -> some(cons(x,xs))
    f(xs) -> xs | pass(xs) == none  f(xs) -> f(ys) | pass(xs) == some(ys)"""
FLAGGED = f"""{LE}  keep(b,y,nil) -> nil
    keep(b,y,cons(x,xs)) -> put(b,le(x,y),x,keep(b,y,xs))
    put(yes,yes,x,xs) -> cons(x,xs)  put(no,no,x,xs) -> cons(x,xs)
    put(yes,no,x,xs) -> xs  put(no,yes,x,xs) -> xs
    f(cons(y,xs)) -> node(f(keep(yes,y,xs)),y,f(keep(no,y,xs)))"""

PROGRAMS = {
    "a scanner costs what it consumes": (
        """skip(nil) -> nil  skip(cons(gap,xs)) -> skip(xs)  skip(cons(word,xs)) -> cons(word,xs)
        f(nil) -> 0  f(cons(x,xs)) -> s(f(skip(xs)))""",
        1,
    ),
    "a prefix costs what it is long": (
        """t(a) -> yes  t(c) -> no  take(nil) -> nil  drop(nil) -> nil
        take(cons(x,xs)) -> cons(x,take(xs)) | t(x) == yes  take(cons(x,xs)) -> nil | t(x) == no
        drop(cons(x,xs)) -> drop(xs) | t(x) == yes  drop(cons(x,xs)) -> cons(x,xs) | t(x) == no
        f(nil) -> nil  f(cons(x,xs)) -> cons(take(xs),f(drop(xs)))""",
        1,
    ),
    "a counter is amortised": (
        """inc(nil) -> cons(one,nil)  inc(cons(zero,xs)) -> cons(one,xs)
        inc(cons(one,xs)) -> cons(zero,inc(xs))  f(0,xs) -> xs  f(s(x),xs) -> f(x,inc(xs))""",
        1,
        "fine",
    ),
    "whichever element leaves pays for the comparison": (
        f"""{LE}  f(nil,ys) -> ys  f(cons(x,xs),nil) -> cons(x,xs)
        f(cons(x,xs),cons(y,ys)) -> cons(x,f(xs,cons(y,ys))) | le(x,y) == yes
        f(cons(x,xs),cons(y,ys)) -> cons(y,f(cons(x,xs),ys)) | le(x,y) == no""",
        1,
    ),
    "guards exclude each other": (
        """t(a) -> yes  t(c) -> no  f(nil) -> nil
        f(cons(x,xs)) -> cons(a,r) | t(x) == yes, f(xs) == r
        f(cons(x,xs)) -> r | t(x) == no, f(xs) == r""",
        1,
    ),
    "a flag tells that something fell": (
        """p(nil) -> pair(nil,no)  p(cons(a,xs)) -> pair(cons(a,r),b) | p(xs) == pair(r,b)
        p(cons(c,xs)) -> pair(cons(a,xs),yes)
        f(xs) -> ys | p(xs) == pair(ys,no)  f(xs) -> f(ys) | p(xs) == pair(ys,yes)""",
        2,
        "fine",
    ),
    "a loop counts up behind an auxiliary if": (
        f"{LE}  f(x,y) -> if(le(x,y),x,y)  if(yes,x,y) -> f(s(x),y)  if(no,x,y) -> x",
        2,
    ),
    "subtraction pays for itself": (
        f"{MINUS}  f(0,y) -> 0  f(s(x),y) -> s(f(minus(x,y),y))",
        1,
    ),
    "a result is walked again, and only some of its parts": (
        """g(s(x),y) -> g(f(x),t(s(x),y))  f(t(x,y)) -> g(f(x),y)
        f(s(x)) -> s(f(x))  g(x,y) -> t(x,y)""",
        2,
    ),
    "a product": (f"{PLUS}  f(0,y) -> 0  f(s(x),y) -> plus(y,f(x,y))", 2),
    "finitely many calls": ("f(a) -> f(c)  f(c) -> f(d)  f(d) -> e", 0, "fine"),
    "one constructor serves two types": (
        "f(node(x,xs)) -> g(xs)  g(nil) -> 0  g(cons(x,xs)) -> pair(f(x),g(xs))",
        1,
    ),
    "a maximum of lengths": (
        """or(nil,ys) -> ys  or(cons(x,xs),nil) -> cons(x,xs)
        or(cons(x,xs),cons(y,ys)) -> cons(x,or(xs,ys))  len(nil) -> 0  len(cons(x,xs)) -> s(len(xs))
        f(0,xs) -> len(xs)  f(s(x),xs) -> f(x,or(xs,cons(a,xs)))""",
        2,
        "maxima",
    ),
    "a maximum of elements": (
        f"""{MAX}  z2(nil,ys) -> nil  z2(cons(x,xs),cons(y,ys)) -> cons(max(x,y),z2(xs,ys))
        f(0,xs) -> xs  f(s(x),xs) -> z2(r,cons(0,r)) | f(x,xs) == r""",
        3,
        "maxima",
    ),
    "neighbours change places": (PASS, 3, "positions"),
    "a list of visited keys fills up": (VISITS, 2, "keys"),
    "a loop with many arguments": (
        f"""{PLUS}  f(s(x),y,z,r,b) -> f(x,y,z,r,plus(x,b))  f(x,s(y),z,r,b) -> f(x,y,z,r,b)
        f(x,y,s(z),r,b) -> f(x,y,z,r,b)  f(x,y,z,s(r),b) -> f(x,y,z,r,plus(b,0))""",
        3,
    ),
    "a defined symbol in a left-hand side": ("f(s(x)) -> h(f(x))  h(f(0)) -> 0", 1),
    "a bound variable in a pattern": (
        "g(x) -> x  f(cons(x,xs),y) -> f(xs,y) | g(x) == y  f(nil,y) -> y",
        1,
    ),
}


def checked(problem, goal="runtime", measures="fields", tolls=False):
    proof = check_proof(problem, goal, found(problem, goal, measures, tolls))
    counts = Counter()
    assert list(Truth(problem, goal, bytes(range(256)), counts).against_upper(proof)) == []
    assert counts["runs compared with a contract"]
    return proof


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_degree(name):
    rules, degree, *measures = PROGRAMS[name]
    assert checked(system(rules), "runtime", *measures).costs["f"].growth == polynomial(degree)


@pytest.mark.parametrize("rules", [FILTERS, FLAGGED], ids=["two symbols", "a flag"])
def test_two_filters_divide_a_list(rules):
    problem, counts = system(rules), Counter()
    proof = check_proof(problem, "runtime", found(problem))
    assert proof.costs["f"].growth == polynomial(2)
    assert list(Truth(problem, "runtime", bytes(range(256)), counts).against_upper(proof)) == []
    assert counts["runs compared with a pair"]


def test_filters_that_overlap_divide_nothing():
    rules = FILTERS.replace("high(y,xs) | le(x,y) == yes", "cons(x,high(y,xs)) | le(x,y) == yes")
    assert checked(system(rules)).costs["f"].growth.kind == "exponential"


def test_halving_gives_a_logarithm():
    rules = f"{HALF}  f(s(s(x))) -> p(f(s(half(x))),f(s(half(x))))"
    assert checked(system(rules)).costs["f"].growth.finer == (1, 1)


def test_two_recursive_calls_give_a_power():
    growth = checked(system("f(s(x)) -> p(f(x),f(x))")).costs["f"].growth
    assert (growth.kind, growth.base.radicand) == ("exponential", 2)


def test_a_result_of_exponential_size():
    rules = f"{APPEND}  f(nil) -> cons(nil,nil)  f(cons(x,xs)) -> app(r,r) | f(xs) == r"
    assert checked(system(rules)).costs["f"].growth.kind == "exponential"


def test_start_terms_may_nest():
    assert checked(system(PLUS), "derivational").growth == polynomial(2)


def test_a_function_without_a_bound_voids_no_other():
    assert list(checked(system(f"{PLUS}  f(x) -> f(plus(x,x))")).costs) == ["plus"]


@pytest.mark.parametrize(
    "rules",
    [
        "f(x) -> f(x)",
        "f(x) -> a | f(x) == a",
        "f(s(x)) -> f(g(x))  g(x) -> s(x)",
        "f(x) -> f(x) | c == a, c == d  c -> a  c -> d",
        f"{LE}  f(x,y) -> f(s(x),s(y)) | le(x,y) == yes",
    ],
)
@pytest.mark.parametrize("measures", ["fields", "fine", "maxima"])
def test_what_loops_gets_no_contract(rules, measures):
    problem = system(rules)
    proof = found(problem, measures=measures)
    assert proof is None or "f" not in check_proof(problem, "runtime", proof).costs


def test_full_rewriting_takes_the_functions_whose_copies_agree():
    rules = f"{APPEND}  d(x) -> pair(x,x)  d(x) -> x  f(0) -> 0  f(s(x)) -> d(f(x))"
    assert "f" in checked(system(rules)).costs
    costs = checked(system(rules, "full")).costs
    assert "app" in costs
    assert "f" not in costs


@pytest.mark.parametrize(
    ("rules", "kind"),
    [
        ("d(x) -> t(x,x,x,x,x)  f(0) -> 0  f(s(x)) -> d(f(x))", "exponential"),
        ("d(x) -> a | x == c  d(x) -> c | x == a  f(0) -> a  f(s(x)) -> d(f(x))", "exponential"),
        ("g(0,y) -> y  g(s(x),y) -> g(x,p(y,y))  f(0) -> 0  f(s(x)) -> g(x,f(x))", "finite"),
        # No rule of g ever applies, so it costs nothing innermost.
        ("g(s(x),y) -> a | g(x,p(y,y)) == a  c -> a  f(x) -> g(x,c)", "exponential"),
    ],
)
def test_tolls_pay_for_copies(rules, kind):
    assert checked(system(rules, "full"), tolls=True).costs["f"].growth.kind == kind
