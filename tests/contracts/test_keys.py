"""Measures at a key, and fresh scales: a proof for one search does not fit a search that loops."""

import copy

import pytest

from prover.kernel.contracts import check_proof
from prover.kernel.errors import Malformed, Rejected
from tests.contracts.test_rejections import COUNT, COUNTED, F, rejected
from tests.contracts.tools import VISITS, by, found, group, proof, system, walk


@pytest.fixture(scope="module")
def visits():
    return found(system(VISITS), measures="keys")


def search_of(data):
    """The group of f."""
    return next(
        g for g in data["groups"] for c in g.get("contracts", {}).values() if "f" in c["call"]
    )


@pytest.mark.parametrize(
    ("check", "right", "wrong"),
    [
        ("lemma", "f(y,xs,cons(x,ys))", "f(y,xs,cons(y,ys))"),
        ("lemma", "f(y,xs,cons(x,ys))", "f(y,xs,cons(x,nil))"),
        ("lemma", "f(y,xs,cons(x,ys))", "f(y,cons(edge(y,s(y)),xs),cons(x,ys))"),
        ("lemma", "has(x,ys) == no,", "has(x,xs) == no,"),
        ("fact", "has(x,cons(y,ys)) -> yes", "has(x,cons(y,ys)) -> no"),
        ("fact", "eq(0,0) -> yes", "eq(0,0) -> no"),
        ("fact", "eq(0,s(y)) -> no", "eq(0,s(y)) -> yes"),
    ],
    ids=["another key", "forgetting", "a growing graph", "another list", "a blind test", "0", "s"],
)
def test_the_proof_does_not_survive(visits, check, right, wrong):
    assert "f" in check_proof(system(VISITS), "runtime", visits).costs
    assert right in VISITS
    with pytest.raises(Rejected) as error:
        check_proof(system(VISITS.replace(right, wrong)), "runtime", visits)
    assert error.value.check in (check, "price")


def test_a_lemma_names_a_call_that_has_a_key(visits):
    data = copy.deepcopy(visits)
    for reason in search_of(data)["costs"]["reasons"]:
        for lemma in reason.get("lemmas", ()):
            lemma["key"] = 99
    rejected("premise", VISITS, data)


def test_what_stands_at_no_key_cannot_be_summed_over_the_keys():
    rejected("key", COUNT, proof(COUNTED) | {"keys": {"1": {}}})


@pytest.mark.parametrize("weight", ["1 + k1", "k1*k1"])
def test_a_fresh_scale_is_a_sum_of_measures(weight):
    scales = {"1": {"form": "fresh", "of": weight, "less": "0"}}
    data = proof(group(F, "s1", COUNTED["costs"], scales=scales)) | {"keys": {"1": {"s": 1}}}
    rejected("fresh", COUNT, data)


@pytest.mark.parametrize(
    ("budget", "more"),
    [
        ("k1", {"key": 1}),
        ("s1", {"facts": {"1": {"case": 0, "of": "0", "less": "k1"}}}),
        ("s1", {"key": 1, "facts": {"1": {"case": 0, "of": "0", "less": "e0"}}}),
        ("s1", {"scales": {"1": {"form": "fresh", "of": "s1", "less": "0"}}}),
    ],
    ids=["in a budget", "without a key", "of the result", "a plain measure"],
)
def test_where_a_key_has_no_meaning(budget, more):
    data = proof(group(F, budget, COUNTED["costs"], **more)) | {"keys": {"1": {"s": 1}}}
    with pytest.raises(Malformed, match="cannot use"):
        check_proof(system(COUNT), "runtime", data)


def test_only_a_measure_of_the_root_has_a_top():
    """It would make every number at most 1."""
    rules, reason = "f(x) -> a", by(1, (1, "top 1 1"))
    facts = {"1": {"case": 0, "of": "1", "less": "s1"}}
    claim = group(F, "1", walk([], {}), walk([], reason), facts=facts)
    assert check_proof(system(rules), "runtime", proof(claim, measures={"1": {"s": "1"}}))
    rejected("fact", rules, proof(claim, measures={"1": {"s": "2"}}))
    rejected("premise", rules, proof(claim))
