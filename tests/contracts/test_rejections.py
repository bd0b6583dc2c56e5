"""For each check of the kernel, a proof that only this check stops."""

import copy
import json

import pytest

from prover.kernel.contracts import check_proof
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.growth import polynomial
from tests.contracts.tools import FILTERS, HALF, LE, MAX, by, found, group, proof, system, walk

COUNT = "f(s(x)) -> f(x)"
LOOP = "f(x) -> f(x)"
F = ["f", None]
INDUCTION = by(1, (1, "price 1 1"))
COUNTED = group(F, "s1", walk([1], INDUCTION, INDUCTION, {}))


def rejected(check, rules, data, evaluation="innermost", goal="runtime"):
    with pytest.raises(Rejected) as error:
        check_proof(system(rules, evaluation), goal, data)
    assert error.value.check == check


def looping(budget, reason, **more):
    """For f(x) → f(x), whose paths end, or wait for the call."""
    return proof(group(F, budget, walk([1], reason, reason), **more))


def test_the_proof_that_the_others_spoil():
    assert check_proof(system(COUNT), "runtime", proof(COUNTED)).growth == polynomial(1)


# Prices


def test_a_budget_that_is_too_small():
    rejected("price", COUNT, proof(group(F, "1/2*s1", COUNTED["costs"])))


def test_a_failed_attempt_is_paid_for():
    rules = "f(x) -> a | g(x) == no  g(x) -> yes"
    rejected("price", rules, proof(group(F, "0", walk(["unfold"] * 2, {}))))


def test_a_refund_does_not_pay_for_a_run_that_never_ends():
    data = looping("0", INDUCTION)
    data["groups"][0]["contracts"]["1"]["prices"]["1"]["refunds"] = ["1"]
    rejected("price", LOOP, data)


@pytest.mark.parametrize("credits", [{"2": -1}, {"3": 1}])
def test_a_refund_below_zero(credits):
    facts = {"2": {"case": 0, "of": "1", "less": "0"}}
    data = proof(group(F, "0", walk([], {}), walk([], {}), facts=facts))
    data["groups"][0]["contracts"]["1"]["prices"]["1"]["credits"] = credits
    rejected("credit", "f(x) -> x", data)


def test_a_descent_is_not_free():
    data = proof(group(F, "1", walk([1, 1], INDUCTION, *[{}] * 9)))
    rejected("price", "f(x) -> a | f(x) == a", data)


def test_a_contract_without_a_price():
    data = copy.deepcopy(proof(COUNTED))
    data["groups"][0]["contracts"]["1"]["prices"] = {}
    rejected("budget", COUNT, data)


def test_a_call_whose_cost_is_left_out():
    rejected("coverage", LOOP, proof(group(F, "1", walk([None], {}, {}))))


def test_a_contract_for_other_calls():
    harmless = group(["f", "0"], "0", walk([], {}))
    rules = "f(s(x)) -> f(s(x))  g(x) -> f(x)  g(0) -> 0"
    caller = group(["g", None], "1", walk([1], INDUCTION, {}), number=2)
    rejected("instance", rules, proof(harmless, caller))


def test_a_contract_of_a_later_group():
    first = group(F, "1", walk([2], INDUCTION))
    second = group(["g", None], "0", walk([1], INDUCTION), number=2)
    rejected("order", "f(x) -> g(x)  g(x) -> f(x)", proof(first, second))


@pytest.mark.parametrize("costs", [walk([], {}), walk([1], INDUCTION)], ids=["choice", "reason"])
def test_a_path_that_is_left_out(costs):
    rejected("paths", COUNT, proof(group(F, "s1", costs)))


# Derivations


def test_a_premise_taken_negatively():
    rejected("factor", LOOP, looping("0", by(1, (1, "price 1 1"), (-1,))))


def test_a_contract_as_its_own_premise():
    facts = {"2": {"case": 0, "of": "0", "less": "1"}}
    values = walk([], by(2, (1, "fact 0 2")))
    rejected("premise", "f(x) -> s(x)", proof(group(F, "1", walk([], {}), values, facts=facts)))


def test_the_fact_of_a_call_that_has_not_ended():
    """No call of f ends, so −1 ≥ 0 is a true fact of its results."""
    facts = {"2": {"case": 0, "of": "0", "less": "1"}}
    values, absurd = walk([1], by(2, (1, "fact 1 2"))), {"absurd": [[1, "fact 1 2"]]}
    data = proof(group(F, "0", walk([1], absurd, absurd), values, facts=facts), measures={})
    rejected("premise", LOOP, data)


def test_a_path_that_is_possible():
    rejected("absurd", LOOP, looping("0", {"absurd": []}))


def test_a_false_fact():
    facts = {"2": {"case": 0, "of": "s1", "less": "s0"}}
    data = proof(group(F, "1", walk([], {}), walk([], {}), facts=facts))
    rejected("fact", "f(x) -> s(x)", data)


def test_a_stuck_call_is_a_result():
    facts = {"2": {"case": 0, "of": "s0", "less": "1"}}
    data = proof(group(F, "1", walk([], {}, {}), walk([], {}, {}), facts=facts))
    rejected("fact", "f(0) -> s(0)", data)


# Scales

STEP = {"own": 2, "call": 1, "other": 2, "by": [[], []]}


def scaled(rank, form, budget="c2", lemma=STEP, **more):
    scales = {"2": {"form": form, "of": rank, "less": "0", **more}}
    reason = {"lemmas": [lemma]} | by(1, (1, "price 1 1"), (1, "lemma 0 0"))
    return proof(group(F, budget, walk([1], reason, reason, {}), scales=scales))


@pytest.mark.parametrize("form", ["difference", "power"])
def test_a_scale_that_falls(form):
    assert check_proof(system(COUNT), "runtime", scaled("s1", form)).costs["f"]


def test_a_rank_that_does_not_fall():
    rejected("lemma", "f(s(x)) -> f(s(x))", scaled("s1", "difference"))


def test_a_rank_that_is_not_halved():
    rejected("lemma", COUNT, scaled("2*s1", "logarithm"))


def test_a_rank_that_falls_below_zero():
    data = scaled("0", "difference")
    data["groups"][0]["contracts"]["1"]["scales"]["2"]["less"] = "s1"
    rejected("lemma", "f(s(x)) -> f(s(s(x)))", data)


def test_a_lemma_with_a_derivation_too_few():
    rejected("lemma", COUNT, scaled("s1", "difference", lemma=STEP | {"by": []}))


def test_a_base_below_one():
    rejected("base", COUNT, scaled("s1", "power", base="1/2"))


@pytest.mark.parametrize("change", [{"call": 5}, {"other": 7}])
def test_a_scale_that_is_not_there(change):
    rejected("premise", COUNT, scaled("s1", "difference", lemma=STEP | change))


@pytest.mark.parametrize(
    ("own", "other"),
    [
        ({"form": "difference"}, {"form": "power"}),
        ({"form": "power"}, {"form": "power", "base": 3}),
    ],
)
def test_scales_that_do_not_compare(own, other):
    data = scaled("s1", "difference", lemma=STEP | {"other": 3})
    rank = {"of": "s1", "less": "0"}
    data["groups"][0]["contracts"]["1"]["scales"] = {"2": own | rank, "3": other | rank}
    rejected("scale", COUNT, data)


# Maxima

LESSER = {"2": {"case": 0, "of": "s1 + s2", "less": "max(s1, s2) + s0"}}
"""The result is at most the lesser argument."""


def of_first(facts, argument):
    reason = {"maxima": ["max(s1, s2)"], "goals": {"2": argument}}
    rest = {"facts": facts}
    return proof(group(["f", None, None], "1", walk([], {}), walk([], reason), **rest))


def test_a_maximum_is_at_least_each_side():
    facts = {"2": {"case": 0, "of": "max(s1, s2)", "less": "s0"}}
    assert check_proof(system("f(x,y) -> x"), "runtime", of_first(facts, [[1, "side 0 0"]])).costs
    rejected("fact", "f(x,y) -> x", of_first(facts, [[1, "side 0 1"]]))


def test_a_side_is_not_attained_without_a_split():
    rejected("premise", "f(x,y) -> x", of_first(LESSER, [[1, "attained 0 1"]]))


def test_a_case_of_a_split_assumes_only_its_own_side():
    split = {"split": 0, "cases": [[[1, "attained 0 1"]]] * 2}
    rejected("premise", "f(x,y) -> x", of_first(LESSER, split))


def test_both_cases_of_a_split_are_shown():
    split = {"split": 0, "cases": [[[1, "attained 0 0"]], [[1, "attained 0 1"]]]}
    rejected("fact", "f(x,y) -> x", of_first(LESSER, split))
    rejected("fact", "f(x,y) -> y", of_first(LESSER, split))


# Pairs


def paired(call, partner, *reasons):
    """Both results together are at most the first argument."""
    facts = {"2": {"case": 0, "of": "s1", "less": "s0 + s2"}}
    pair = {"call": call, "partner": partner, "facts": facts}
    return proof({"pairs": {"1": pair}, "values": walk([], *reasons) | {"pairs": [1]}})


def test_a_false_fact_of_a_pair():
    data = paired(["f", 1], ["g", 1], {})
    assert check_proof(system("f(x) -> x  g(x) -> 0"), "runtime", data).groups
    rejected("fact", "f(x) -> x  g(x) -> x", data)


def test_a_pair_as_its_own_premise():
    data = paired(["f", 1], ["g", 1], by(2, (1, "fact 0 2")))
    rejected("premise", "f(x) -> x  g(x) -> x", data)


def test_a_pair_of_a_later_group():
    early = group(F, "1", walk([], {}) | {"pairs": [1]})
    rejected("order", "f(x) -> x", proof(early))


def test_a_pair_is_only_for_calls_that_share_their_arguments():
    data = found(system(FILTERS))
    rejected("premise", FILTERS.replace("f(high(y,xs))", "f(high(0,xs))"), data)


# Equal calls


def functional(*symbols, reasons=()):
    return {"functional": list(symbols), "conflicts": walk([], *reasons)}


def test_rules_that_overlap_and_differ():
    rejected("functional", "c -> a  c -> d", proof(functional("c", reasons=[{}]), measures={}))


def test_a_callee_that_is_not_functional():
    rejected("callee", "f(x) -> c  c -> a  c -> d", proof(functional("f"), measures={}))


def test_guards_exclude_each_other_only_if_they_are_functional():
    rules = "f(s(x)) -> f(s(x)) | t(x) == yes, t(x) == no  t(0) -> yes  t(s(x)) -> t(x)"
    data = found(system(rules))
    assert "f" in check_proof(system(rules), "runtime", data).costs
    with pytest.raises((Rejected, Malformed)):
        check_proof(system(f"{rules}  t(0) -> no"), "runtime", data)


# Other goals and cost models


def test_nested_calls_need_the_size_of_results():
    rejected("unbounded size", COUNT, proof(COUNTED), goal="derivational")


def test_full_rewriting_is_for_crc():
    assert check_proof(system(COUNT, "full"), "runtime", proof(COUNTED)).growth == polynomial(1)
    rejected("evaluation", COUNT, proof(COUNTED), "full", "derivational")


def test_full_rewriting_needs_a_cctrs():
    """Under full rewriting, g(h(x)) need not wait for h(x)."""
    rules = "f(x) -> g(h(x))  h(x) -> a  g(h(x)) -> f(x)"
    rejected("class", rules, found(system(rules)), "full")


def test_full_rewriting_needs_runs_that_end():
    """Innermost runs never leave the free loop in g."""
    rules = "f(x) -> h(g(x))  g(x) ->= g(x)  h(x) -> f(a)"
    endless = group(["g", None], "0", walk([1], INDUCTION, INDUCTION))
    data = proof(endless, measures={})
    assert check_proof(system(rules), "runtime", data).costs
    rejected("ending", rules, data, "full")


@pytest.mark.parametrize(
    "helper",
    [
        "d(x) -> pair(x,x)",
        "d(x) -> pair(y,y) | x == y",
        "d(x) -> a | x == a  d(x) -> a | x == c",
        "d(x) -> e(box(x))  e(box(x)) -> pair(x,x)",
    ],
)
def test_a_call_that_is_copied(helper):
    rules = f"f(0) -> a  f(s(x)) -> d(f(x))  {helper}"
    rejected("copy", rules, found(system(rules)), "full")


def test_tolls_are_paid():
    rules = "f(0) -> a  f(s(x)) -> d(f(x))  d(x) -> t(x,x,x,x,x)"
    data = found(system(rules, "full"), tolls=True)
    assert check_proof(system(rules, "full"), "runtime", data).growth.kind == "exponential"
    rejected("price", rules.replace("t(x,x,x,x,x)", "t(x,x,x,x,t(x,x,x,x,x))"), data, "full")


def test_tolls_need_copies_to_agree():
    """Innermost, c is evaluated before it is copied, and no toll of k is ever due."""
    rules = "f(x) -> g(c)  g(x) -> h(x,x)  h(a,d) -> k(a)  k(x) -> x  c -> a  c -> d"
    unfolded = found(system(rules))["groups"][-1]["costs"]
    data = proof(group(F, "20", walk(unfolded["choices"], *[{}] * len(unfolded["reasons"]))))
    rejected("functional", rules, data | {"tolls": True}, "full")


@pytest.mark.parametrize(
    ("rules", "evaluation"), [(COUNT, "innermost"), (f"{COUNT}  g(x,x) -> x", "full")]
)
def test_tolls_are_for_strong_systems_under_full_rewriting(rules, evaluation):
    rejected("tolls", rules, proof(functional("f"), COUNTED) | {"tolls": True}, evaluation)


# Proofs for other rules, and text that is no proof


@pytest.mark.parametrize(
    ("rules", "right", "wrong", "measures"),
    [
        (
            f"{HALF}  f(s(s(x))) -> p(f(s(half(x))),f(s(half(x))))",
            "s(half(x))  f",
            "s(s(half(x)))  f",
            "fields",
        ),
        (f"{LE}  f(x,y) -> f(s(x),y) | le(x,y) == yes", "f(s(x),y)", "f(s(x),s(y))", "fields"),
        (f"{MAX}  f(s(x),y) -> f(x,max(y,y))", "s(max(x,y))", "s(s(max(x,y)))", "maxima"),
    ],
)
def test_a_proof_does_not_survive_a_costlier_rule(rules, right, wrong, measures):
    data = found(system(rules), measures=measures)
    assert "f" in check_proof(system(rules), "runtime", data).costs
    with pytest.raises(Rejected):
        check_proof(system(rules.replace(right, wrong)), "runtime", data)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ('"budget": "s1"', '"budget": "s0"'),
        ('"budget": "s1"', '"budget": "2^s1"'),
        ('"budget": "s1"', '"budget": "monus(s1, 1)"'),
        ('"budget": "s1"', '"budget": "s1_9"'),
        ('["f", null]', '["f"]'),
        ('["f", null]', '["s", null]'),
        ('"choices": [1]', '"choices": [1, 1]'),
        ("price 1 1", "profit 1 1"),
        ("{}]", '{"maxima": ["s1"]}]'),
        ("{}]", '{"maxima": ["2*max(s1, s2)"]}]'),
        ("{}]", '{"goals": {"1": {"split": 0, "cases": [[], []]}}}]'),
        ("{}]", '{"maxima": ["max(s1, s2)"], "goals": {"1": {"split": 0, "cases": [[]]}}}]'),
    ],
)
def test_malformed(right, wrong):
    text = json.dumps(proof(COUNTED))
    assert right in text
    with pytest.raises(Malformed):
        check_proof(system(COUNT), "runtime", json.loads(text.replace(right, wrong)))


def test_a_scale_inside_a_maximum():
    with pytest.raises(Malformed, match="inside a maximum"):
        check_proof(system(COUNT), "runtime", scaled("s1", "logarithm", "c2*max(c2, s1)"))
