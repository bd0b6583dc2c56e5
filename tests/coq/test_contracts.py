"""Innermost cost, by contracts."""

from dataclasses import replace

import pytest

import prover
from prover.coq import CoqRejects, NotCovered, compile_development, develop
from prover.kernel.algebra.functions import ONE, ZERO
from prover.kernel.contracts.claims import Price
from tests.coq.tools import ask_coq, system
from tests.runner.tools import only

LE = "le(0,y) -> yes  le(s(x),0) -> no  le(s(x),s(y)) -> le(x,y)"
EXCLUSIVE = f"{LE}  f(s(x)) -> y | le(x,0) -> yes, f(x) -> y  f(s(x)) -> f(x) | le(x,0) -> no"
COUNTING = "f(0) -> 0  f(s(x)) -> f(g(x))  g(x) -> x"


def proved(rules):
    problem = system(rules)
    result = prover.analyse(problem, evaluation="innermost", strategy=only("upper", "contracts"))
    return problem, result.certificate


@pytest.mark.parametrize("rules", [EXCLUSIVE, COUNTING, "f(s(x)) -> h(f(x))  h(f(0)) -> 0"])
def test_contracts_are_accepted(rules, tmp_path):
    assert "innermost_at_most" in ask_coq(*proved(rules), tmp_path).problem


def refused(verdict, certificate, folder):
    development = replace(develop(verdict, certificate), doubt=None)
    with pytest.raises(CoqRejects, match="obligations_met"):
        compile_development(development, folder)


@pytest.mark.parametrize(
    "other",
    [
        "f(0) -> 0  f(s(x)) -> f(g(x))  g(x) -> s(x)",
        "f(0) -> 0  f(s(x)) -> f(g(x)) | f(x) -> 0  g(x) -> x",
        "f(0) -> 0 | f(0) -> 0  f(s(x)) -> f(g(x))  g(x) -> x",
    ],
    ids=["a result grows", "a condition repeats the call", "a descent never ends"],
)
def test_contracts_for_other_rules(other, tmp_path):
    problem, certificate = proved(COUNTING)
    verdict = prover.check(problem, certificate)
    changed = replace(verdict.system, rules=system(other).rules)
    refused(replace(verdict, system=changed), certificate, tmp_path)


def test_a_budget_that_is_too_small(tmp_path):
    problem, certificate = proved(COUNTING)
    verdict = prover.check(problem, certificate)
    contract, number = verdict.upper.proofs[0].prices["f"]
    contract.prices[number] = Price(ONE, (ZERO,) * len(contract.cases))
    refused(verdict, certificate, tmp_path)


def test_a_symbol_that_is_not_functional(tmp_path):
    problem, certificate = proved("c -> a  c -> b")
    verdict = prover.check(problem, certificate)
    proof = replace(verdict.upper.proofs[0], functional=("c",))
    refused(replace(verdict, upper=replace(verdict.upper, proofs=(proof,))), certificate, tmp_path)


def test_an_exponential_contract_is_named(tmp_path):
    with pytest.raises(NotCovered, match="a power in a contract"):
        ask_coq(*proved("f(s(x)) -> p(f(x),f(x))"), tmp_path)
