"""For each feature of the theory, a certificate that Coq accepts."""

import pytest

from prover.coq.invariants import solution
from prover.kernel.algebra.estimates import collapse
from prover.kernel.algebra.functions import ONE, constant, power, variable
from prover.kernel.certificate import seal
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Var
from tests.coq.tools import (
    COUNTING,
    INACTIVE,
    ask_coq,
    interpretation,
    loop,
    released,
    rule,
    system,
)
from tests.runner.tools import even, even_proof

DOUBLE = "d(0) -> 0  d(s(x)) -> s(s(d(x)))"
HOLDS, FAILS = {"step": "holds"}, {"step": "fails"}

# name: (rules, goal, proofs, the end of the claim)
BOUNDS = {
    "a guard implies that a counter has room": (
        "lt(x,0) -> no  lt(0,s(y)) -> yes  lt(s(x),s(y)) -> lt(x,y)"
        "  up(x,y) -> up(s(x),y) | lt(x,y) -> yes",
        "runtime",
        [
            interpretation(
                COUNTING
                | {
                    "yes": {"sizes": {"2": "1"}},
                    "lt": {"cost": "1 + s2", "sizes": {"2": "monus(s2, s1)"}},
                    "up": {"cost": "(2 + s2)*monus(s2, s1)", "budgets": ["1 + s2"]},
                },
                2,
                map=INACTIVE,
                rules={"4": {"budgets": [1]}},
            )
        ],
        "(n ^ 2 + n - 1)",
    ),
    "a copy that repeats its argument has no rules": (
        "f(a,b,x) -> f(x,x,x)",
        "runtime",
        [
            interpretation(
                {"f": {"cost": "1"}},
                map=INACTIVE,
                narrowing={"copies": {"g": ["f", 1, 1, 1]}, "rules": [["f", 1, ["g"]]]},
            )
        ],
        "(1)",
    ),
    "a copy has its own instance of a conditional rule": (
        "f(x) -> g(s(x))  g(s(x)) -> y | h(x) -> s(y)  g(0) -> f(0)  h(x) -> x",
        "runtime",
        [
            interpretation(
                {"f": {"cost": "3"}, "h": {"cost": "1"}}
                | {"g": {"cost": "4", "budgets": ["1"]}, "k": {"cost": "1", "budgets": ["1"]}},
                map={"active": {}, "flat": {"h": [0]}},
                narrowing={
                    "copies": {"k": ["g", "s", 1]},
                    "rules": [
                        *(["f", 1, ["k"]], ["g", 2, ["h"]], ["g", 3, ["f"]]),
                        *(["h", 4, []], ["k", 2, ["h"]]),
                    ],
                },
                rules={"2": {"budgets": [1]}, "5": {"budgets": [1]}},
            )
        ],
        "(5)",
    ),
    "each function has its own proof, and one is not left-linear": (
        f"{DOUBLE}  same(x,x) -> yes",
        "runtime",
        [
            interpretation({"same": {"cost": "1"}}, map=INACTIVE),
            interpretation(COUNTING | {"d": {"cost": "1 + s1"}}, 1, map={"active": {"s": [1]}}),
        ],
        "(n)",
    ),
    "a list that doubles the cost has a root as its base": (
        "f(nil) -> nil  f(cons(x,y)) -> p(f(y),f(y))",
        "runtime",
        [
            interpretation(
                {"cons": {"sizes": {"1": "1 + s1 + s2"}}, "f": {"cost": "2*2^s1 - 1"}},
                1,
                map={"active": {"p": [1, 2]}},
            )
        ],
        "power 2 ((1#2) * n) - 1)",
    ),
    "cdc by a recurrence with a growing offset": (
        DOUBLE,
        "derivational",
        [interpretation(COUNTING | {"d": {"cost": "1 + c1 + s1", "sizes": {"1": "2*s1"}}}, 1)],
        "power 2 n",
    ),
    "cdc that is only finite": (
        "f(x) -> x",
        "derivational",
        [interpretation({"f": {"cost": "1 + c1 + c1*c1"}})],
        "heights_finite rules start_term",
    ),
}

LOOPS = {
    "a descent that costs nothing": ("a -> b | a -> b", loop(["a"], ["a"], [rule(1)])),
    "an attempt fails and a call gets stuck on the way": (
        "f(x) -> a | g(b) -> a  f(x) -> c(f(s(x)))  g(a) -> a",
        loop(
            ["f", 0],
            ["f", 0],
            [rule(1), {"step": "stuck", "at": []}, FAILS, rule(2)],
            at=[0],
            terms=[["s", 0]],
        ),
    ),
    "the second condition uses what the first has bound": (
        "f(x) -> a | g(x) -> s(y), c(f(y)) -> a  g(x) -> s(x)",
        loop(["f", 0], ["f", 0], [rule(1), rule(2), HOLDS], at=[0]),
    ),
}


@pytest.mark.parametrize(
    "name", ["insertion-sort-crc", "fib-crc", "four-rules-crc", "even-cdc", "plus-cdc"]
)
def test_a_released_upper_bound(name, tmp_path):
    assert ask_coq(*released(name), tmp_path).side == "upper"


def test_recipe_a(tmp_path):
    development = ask_coq(even(), seal("runtime", even_proof("a")), tmp_path)
    assert "power 3 n" in development.problem


@pytest.mark.parametrize("name", BOUNDS)
def test_a_bound(name, tmp_path):
    rules, goal, proofs, claim = BOUNDS[name]
    assert claim in ask_coq(system(rules), seal(goal, more_upper=proofs), tmp_path).problem


@pytest.mark.parametrize("name", LOOPS)
def test_a_loop(name, tmp_path):
    rules, certificate = LOOPS[name]
    assert "complexity_infinite" in ask_coq(system(rules), certificate, tmp_path).problem


def test_names_cannot_become_code(tmp_path):
    names = [
        "*) Axiom evil : False. (*",
        '"',
        "_",
        "Qed.",
        "rules",
        "a b",
        "a_space_b",
        "→",
        "x" * 99,
    ]
    names.append("x" * 98)
    term = Var("fun x => x.")
    for name in names[1:]:
        term = App(name, (term,))
    problem = System(
        (Rule(1, App(names[0], (Var("fun x => x."),)), term),), dict.fromkeys(names, 1)
    )
    proof = interpretation({names[0]: {"cost": "1"}}, map=INACTIVE)
    development = ask_coq(problem, seal("runtime", proof), tmp_path)
    words = (development.problem + development.proof).split()
    assert "Axiom" not in words and '"' not in development.problem
    assert sum(word == ":=" for word in development.problem.split()) == len(names) + 6


@pytest.mark.parametrize("factor", [2, 3, 5])
def test_a_recurrence_is_solved_exactly(factor):
    m = variable(0, 0)
    d = m * m * (power(3, m) - ONE) + m + constant(4)
    closed, total = solution(factor, collapse(d)), 0
    for n in range(6):
        at_n = dict.fromkeys(m.variables(), constant(n)).get
        total = factor * total + d.substitute(at_n).constant
        assert closed.substitute(at_n) == constant(total)
