"""With the kernel's checks bypassed, Coq alone must refuse a wrong proof."""

from dataclasses import replace

import pytest

import prover
from prover.coq import CoqRejects, compile_development, develop
from prover.kernel import interpretations
from prover.kernel.certificate import seal
from prover.kernel.errors import Rejected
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

TWO_GUARDS = "f(x) -> a | g(x) -> a  f(x) -> b | g(x) -> b  g(x) -> b"
ONE = {"cost": "1"}

# name: (rules, proof, the lemma that fails). Each would give a bound that is too low.
WRONG = {
    "the paper's recipe without the repair": (
        "a -> b | a -> b",
        interpretation(
            {"a": {"cost": "0"}, "b": ONE}, rules={"1": {"helpers": [{"cost": "2*c0"}]}}
        ),
        "rules_checked",
    ),
    "a step that is not paid for": (
        "f(s(x)) -> f(x)",
        interpretation({"f": ONE}, map=INACTIVE),
        "rules_checked",
    ),
    "a size that grows": (
        "f(s(x)) -> f(g(x))  g(x) -> s(x)",
        interpretation(
            COUNTING | {"f": {"cost": "c1 + 2*s1"}, "g": {"cost": "1 + c1", "sizes": {"1": "s1"}}},
            1,
        ),
        "rules_checked",
    ),
    "overlapping rules share a budget": (
        TWO_GUARDS,
        interpretation(
            {"f": {"cost": "1", "budgets": ["1"]}, "g": ONE},
            map=INACTIVE,
            rules={"1": {"budgets": [1]}, "2": {"budgets": [1]}},
        ),
        "rules_checked",
    ),
    "advances that the own cost does not cover": (
        TWO_GUARDS,
        interpretation(
            {"f": {"cost": "2"}, "g": ONE},
            map=INACTIVE,
            rules={"1": {"advance": "1"}, "2": {"advance": "1"}},
        ),
        "rules_checked",
    ),
    "a call in an inactive argument": (
        "f(x) -> c(f(x))",
        interpretation({"f": ONE}, map=INACTIVE),
        "rules_checked",
    ),
    "an own cost that forgets an active argument": (
        "f(x) -> c(f(x))",
        interpretation({"f": {"cost": "1 + c1"}, "c": {"cost": "0"}}),
        "symbols_checked",
    ),
    "a constructor with a fraction": (
        "f(s(x)) -> f(x)",
        interpretation(
            {"s": {"sizes": {"1": "1/2*s1 + 1/2"}}, "f": {"cost": "2*s1"}}, 1, map=INACTIVE
        ),
        "symbols_checked",
    ),
    "a copy that repeats an active argument": (
        "f(a,b,x) -> f(x,x,x)  h(x) -> f(a,b,c)  c -> a  c -> b",
        interpretation(
            {"f": {"cost": "1 + c3"}, "h": {"cost": "3"}, "c": ONE},
            map={"active": {"f": [3], "g": [1]}},
            narrowing={
                "copies": {"g": ["f", 1, 1, 1]},
                "rules": [["f", 1, ["g"]], ["h", 2, ["f", "c"]], ["c", 3, []], ["c", 4, []]],
            },
        ),
        "narrowing_checked",
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_interpretation(name, tmp_path, monkeypatch):
    rules, proof, lemma = WRONG[name]
    problem, certificate = system(rules), seal("runtime", proof)
    with pytest.raises(Rejected):
        prover.check(problem, certificate)
    monkeypatch.setattr(interpretations, "_check", lambda *_: None)
    with pytest.raises(CoqRejects, match=lemma):
        ask_coq(problem, certificate, tmp_path)


@pytest.mark.parametrize("name", ["insertion-sort-crc", "even-cdc"])
def test_a_bound_below_the_one_that_follows(name, tmp_path):
    problem, certificate = released(name)
    verdict = prover.check(problem, certificate)
    terms = dict(verdict.upper.estimate.terms)
    del terms[max(terms)]
    lowered = replace(verdict.upper, estimate=replace(verdict.upper.estimate, terms=terms))
    with pytest.raises(CoqRejects, match="bound_holds"):
        compile_development(develop(replace(verdict, upper=lowered), certificate), tmp_path)


WRONG_LOOPS = {
    "it makes no move": loop(["f", "a"], ["f", "a"], []),
    "a rule does not match": loop(["f", "b"], ["f", "b"], [rule(1)]),
    "a condition does not hold": loop(["h", "b"], ["h", "b"], [rule(2), {"step": "holds"}]),
    "it ends in another term": loop(["k", "a"], ["k", "a"], [rule(3)]),
    "the start term is not basic": loop(["h", "f", "a"], ["h", "f", "a"], [rule(1, 0)]),
}


@pytest.mark.parametrize("name", WRONG_LOOPS)
def test_a_wrong_loop(name, tmp_path):
    problem = system("f(a) -> f(a)  h(x) -> h(x) | x -> a  k(a) -> k(b)")
    with pytest.raises(Rejected):
        prover.check(problem, WRONG_LOOPS[name])
    verdict = prover.check(problem, loop(["f", "a"], ["f", "a"], [rule(1)]))
    with pytest.raises(CoqRejects, match="claim_holds"):
        compile_development(develop(verdict, WRONG_LOOPS[name]), tmp_path)


def test_a_proof_from_an_axiom(tmp_path):
    problem, certificate = released("plus-crc")
    development = develop(prover.check(problem, certificate), certificate)
    proof = "Require Problem. Axiom claim_holds : Problem.claim. Print Assumptions claim_holds."
    with pytest.raises(CoqRejects, match="assumptions"):
        compile_development(replace(development, proof=proof), tmp_path)
