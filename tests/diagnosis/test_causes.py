"""What the rules alone show, in a run that found no bound."""

import pytest

import prover
from prover.diagnosis import diagnose, reserve
from prover.kernel.verdict import conclude
from prover.result import Result, Tried
from prover.rewriting.classify import classify
from tests.report.tools import released

LE = "le(0, y) -> true  le(s(x), 0) -> false  le(s(x), s(y)) -> le(x, y)"
TWICE = "twice(0) -> 0  twice(s(x)) -> s(s(twice(x)))"


def finished(verdict, sides=("upper",)):
    attempts = tuple(Tried(side, 1, "test", "finished", 0) for side in sides)
    return Result(**vars(verdict), certificate={}, attempts=attempts)


def unproved(rules, evaluation="innermost", functions=("f",)):
    system = prover.parse(f"(VAR x y z l r xs ys) (RULES {rules})").asking(evaluation, functions)
    return finished(conclude(system, "runtime", classify(system), [], []))


def causes(result):
    return [(r.cause, r.function, r.rules) for r in diagnose(result, deadline=0)]


def only(result):
    [remark] = diagnose(result, deadline=0)
    return remark.text


def test_a_call_that_shrinks_nothing_is_named_with_the_source_of_its_argument():
    result = unproved(
        """g(cons(x, xs)) -> pair(xs, x)
        f(xs) -> ys | g(xs) -> pair(ys, false)
        f(xs) -> f(ys) | g(xs) -> pair(ys, true)
        main(xs) -> f(xs)""",
        functions=None,
    )
    assert causes(result) == [("no-descent", "f", (3,))]
    assert only(result).startswith(
        "No upper bound for f: rule 3 calls f(ys) with the result of g(xs), and no measure was "
        "seen to shrink from f(xs) to that."
    )


def test_a_result_of_unknown_size_is_named():
    result = unproved(f"f(0) -> s(0)  f(s(x)) -> twice(f(x))  {TWICE}")
    assert causes(result) == [("unknown-size", "f", (2,))]
    assert "rule 2 passes the result of f(x) to twice" in only(result)


def test_a_helper_that_was_not_asked_about_may_be_the_cause():
    assert causes(unproved("f(x) -> up(x)  up(x) -> up(s(x))")) == [("no-descent", "up", (2,))]


def test_guards_that_recur_are_one_cause_for_a_group_of_functions():
    result = finished(released("even"))
    assert causes(result) == [("repeated-guards", "even", (2, 3, 5, 6))]
    assert only(result).startswith("even is exponential: rules 2 and 3 recur in their guards")
    assert "--merge-guards" not in only(result)


@pytest.mark.parametrize(
    "rules",
    [
        # The two halves of a tree.
        "f(node(l, r)) -> true | f(l) -> true  f(node(l, r)) -> true | f(r) -> true",
        # An earlier guard lets only one rule get to its call.
        f"""f(cons(x, xs)) -> a | le(x, 0) -> true, f(xs) -> a
            f(cons(x, xs)) -> b | le(x, 0) -> false, f(xs) -> a  {LE}""",
        # The rules never match the same call.
        "f(a(x)) -> true | f(x) -> true  f(b(x)) -> true | f(x) -> false",
        "f(node(l, r), x) -> node(f(l, s(x)), f(r, s(x)))",
    ],
)
def test_work_that_is_not_repeated_is_not_blamed(rules):
    assert [cause for cause, _, _ in causes(unproved(rules))] == ["no-measure"]


def test_two_calls_on_the_same_data():
    result = unproved("f(s(x), s(y)) -> pair(f(x, s(y)), f(s(x), y))")
    assert only(result).startswith(
        "f may be exponential: rule 1 calls f(x, s(y)) and f(s(x), y) on the same data."
    )


@pytest.mark.parametrize(
    ("rules", "blamed"),
    [
        ("f(s(x)) -> both(f(x))  both(x) -> pair(x, x)", (1, 2)),
        ("f(s(x)) -> g(s(f(x)))  g(x) -> both(x)  both(x) -> pair(x, x)", (1, 3)),
        ("f(s(x)) -> pair(y, y) | f(x) -> y", (1,)),
        ("f(s(x)) -> g(f(x))  g(x) -> a | h(x) -> a  g(x) -> b  h(a) -> b", (1, 2)),
        ("f(s(x), y) -> pair(y, f(x, g(y)))  g(a) -> a", (1,)),
    ],
)
def test_a_copied_call_is_blamed_under_full_rewriting_only(rules, blamed):
    assert causes(unproved(rules, "full")) == [("copied-call", "f", blamed)]
    assert only(unproved(rules, "full")).endswith("try --innermost.")
    assert "copied-call" not in [cause for cause, _, _ in causes(unproved(rules))]


def test_a_loop_is_named_once():
    verdict = released("division-by-zero")
    [remark] = diagnose(finished(verdict), deadline=0)
    assert remark.cause == "divergence"
    assert all(verdict.system.numbered[k].lhs.symbol == remark.function for k in remark.rules)


def test_a_gap_gets_measured_costs_marked_as_such():
    verdict = released("insertion-sort")
    loose = conclude(verdict.system, "runtime", "strong-cctrs", verdict.upper.proofs, [])
    [remark] = diagnose(finished(loose, ("upper", "lower")), deadline=float("inf"))
    assert (remark.cause, remark.function) == ("gap", "sort")
    assert remark.text.startswith("Measured, not proved: the costliest calls of sort of size ")


def test_no_time_is_kept_back_where_there_is_nothing_to_explain():
    tight = finished(released("insertion-sort"), ("upper", "lower"))
    assert reserve(tight, 20) == 0 and diagnose(tight, deadline=float("inf")) == ()
    assert 0.5 < reserve(unproved("f(s(x)) -> pair(y, y) | f(x) -> y", "full"), 20) <= 4
