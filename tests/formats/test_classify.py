import pytest

from prover.formats import parse
from prover.rewriting.classify import NotCCTRS, classify, violations


def system(rules):
    return parse(f"(VAR x y z) (RULES {rules} g(x) -> x)")


@pytest.mark.parametrize(
    ("rules", "kind"),
    [
        ("f(s(x)) -> p(y, y) | p(g(x), x) == s(y)", "strong-cctrs"),
        ("a -> b | a == b", "strong-cctrs"),
        ("f(x) ->= x", "strong-cctrs"),
        ("f(x, x) -> x", "cctrs"),
        ("f(x) -> y | g(x) == p(y, y)", "cctrs"),
    ],
)
def test_the_supported_classes(rules, kind):
    assert classify(system(rules)) == kind


@pytest.mark.parametrize(
    ("rule", "restriction", "reason", "remedy"),
    [
        ("f(s(g(x))) -> x", "lhs-not-basic", "`g` is defined by rule 2", "constructor of its own"),
        ("f(x) -> x | x == g(0)", "pattern-not-constructor", "`g`", "swap the sides"),
        ("f(x) -> x | g(x) == g(0)", "pattern-not-constructor", "`g`", "eq(g(x), g(0)) == true"),
        ("f(x, y) -> x | g(x) == y", "pattern-not-fresh", "`y`", "eq(y, y') == true"),
        ("f(x) -> x | x == y, x == s(y)", "pattern-not-fresh", "condition 2", "eq(y, y')"),
        ("f(x) -> y | g(z) -> y", "not-deterministic", "`z`", "Bind `z`"),
        ("f(x) -> x | g(y) == y", "not-deterministic", "`y`", "Bind `y`"),
        ("f(x) -> z | g(y) == z, g(x) == y", "not-deterministic", "`y`", "Move condition 2"),
        ("f(x) -> y", "not-deterministic", "extra variable `y`", "declare it"),
    ],
)
def test_a_refusal_names_rule_restriction_and_remedy(rule, restriction, reason, remedy):
    assert [violation.restriction for violation in violations(system(rule))] == [restriction]
    with pytest.raises(NotCCTRS) as caught:
        classify(system(rule))
    first, shown, last = str(caught.value).split("\n")
    assert first.startswith("rule 1: ") and reason in first
    assert shown.strip() == str(system(rule).rules[0])
    assert remedy in last


def test_a_weighted_rule_is_read_but_not_analysed():
    weighted = parse("(format TRS) (fun a 0) (fun b 0) (rule a b :cost 2)")
    assert weighted.rules[0].cost == 2
    with pytest.raises(NotCCTRS, match="rule 1: the cost is 2"):
        classify(weighted)


def test_many_violations_are_counted():
    with pytest.raises(NotCCTRS, match=r"and 3 more$"):
        classify(system("f(x) -> y " * 8))
