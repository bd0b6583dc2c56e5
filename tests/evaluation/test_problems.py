"""The complexities that the files in problems/ state, against exact heights."""

import math

import pytest
import sympy

from prover.evaluation.heights import Limits, complexity, height
from prover.formats import parse_term
from tests.evaluation.problems import NAMES, load, stated

PATIENT = Limits(seconds=600)


def nest(context, k, end):
    before, after = context.split("_")
    return before * k + end + after * k


def zeros(k, end="nil"):
    return nest("cons(0, _)", k, end)


def ones(k, end="nil"):
    return nest("cons(s(0), _)", k, end)


COSTLY = {
    "automaton": lambda k: f"run(start, {nest('cons(a, _)', k, 'nil')})",
    "branching-even": lambda k: f"even(s^{k}(0))",
    "count-up": lambda k: f"range(0, s^{k}(0))",
    "division": lambda k: f"div(s^{k}(0), s(0))",
    "even": lambda k: f"even(s^{k}(0))",
    "fib": lambda k: f"fib(s^{k}(0))",
    "filter": lambda k: f"filter(0, {zeros(k)})",
    "flatten": lambda k: f"flatten({nest('node(_, nil, leaf)', k, 'leaf')})",
    "gcd": lambda k: f"gcd(s^{k}(0), s(0))",
    "index-of": lambda k: f"index(s(0), {zeros(k)})",
    "insertion-sort": lambda k: f"sort({ones(k, zeros(k))})",
    "logarithm": lambda k: f"log(s^{4 * k}(0))",
    "lookup": lambda k: f"lookup(s(0), {nest('cons(entry(0, 0), _)', k, 'nil')})",
    "maximum": lambda k: f"maximum({zeros(k)})",
    "merge": lambda k: f"merge({zeros(k)}, {ones(1)})",
    "modulo": lambda k: f"mod(s^{k}(0), s(0))",
    "multiplication": lambda k: f"times(s^{k}(0), s^{k}(0))",
    "occurs": lambda k: f"occurs(true, {nest('cons(true, _)', k, 'true')})",
    "odd": lambda k: f"odd(s^{k}(0))",
    "plus": lambda k: f"plus(s^{k}(0), 0)",
    "power-of-two": lambda k: f"power(s^{k // 2 + 3}(0))",
    "quicksort": lambda k: f"sort({zeros(k)})",
    "reverse": lambda k: f"reverse({nest('cons(nil, _)', k, 'nil')})",
    "selection-sort": lambda k: f"sort({zeros(k)})",
    "shopping-cart": lambda k: f"total({zeros(k)}, {nest('entry(s(0), 0, _)', k, 'none')})",
    "sorted": lambda k: f"sorted({zeros(k)})",
    "subset": lambda k: f"subset({zeros(k)}, {ones(k, zeros(1))})",
    "tree-height": lambda k: f"height({nest('node(leaf, _)', k, 'leaf')})",
    "tree-insert": lambda k: f"insert(0, {nest('node(leaf, 0, _)', k, 'leaf')})",
    "tree-member": lambda k: f"member(s(0), {nest('node(leaf, 0, _)', k, 'leaf')})",
    "turnstile": lambda k: f"run(locked, {nest('cons(coin, _)', k, 'nil')})",
    "unzip": lambda k: f"unzip({nest('cons(pair(nil, nil), _)', k, 'nil')})",
}
COSTLY_TERMS = {
    "branching-even": COSTLY["branching-even"],
    "even": COSTLY["even"],
    "fg": lambda k: f"g^{k}(b)",
    "four-rules": lambda k: f"f^{k}(a)",
    "odd": COSTLY["odd"],
}


def test_every_file_states_its_runtime_complexity():
    assert [name for name in NAMES if "crc" not in stated(name)] == []


@pytest.mark.parametrize(
    ("name", "what"), [(name, what) for name in NAMES for what in stated(name)]
)
def test_the_stated_growth_fits(name, what):
    system, claim = load(name), stated(name)[what]
    goal = "runtime" if what == "crc" else "derivational"
    values = complexity(system, goal, 7 if what == "crc" else 4, PATIENT).values
    if claim == "infinite":
        assert values[-1] == math.inf
        return
    if claim == "1":
        assert values[2] == values[-1]
        return
    growth = sympy.sympify(claim)
    terms = [
        parse_term((COSTLY if what == "crc" else COSTLY_TERMS)[name](k), system) for k in (6, 14)
    ]
    assert what == "cdc" or all(map(system.is_basic, terms))
    small, large = (height(system, t, PATIENT).value / growth.subs("n", t.size) for t in terms)
    # The size about doubles, so one degree more or less would be a factor of about 2.
    assert 0.7 < large / small < 1.4
    assert values[-1] / growth.subs("n", len(values)) < 6 * large
