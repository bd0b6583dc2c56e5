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
        ("f(x) -> x :cost 3", "strong-cctrs"),
        ("f(g(x)) -> x", "trs"),
    ],
)
def test_the_supported_classes(rules, kind):
    assert classify(system(rules)) == kind


@pytest.mark.parametrize(
    ("rule", "restriction", "reason", "remedy"),
    [
        (
            "f(s(g(x))) -> x | x == 0",
            "lhs-not-basic",
            "`g` is defined by rule 2",
            "constructor of its own",
        ),
        ("f(x) -> x | x == g(0)", "pattern-not-constructor", "`g`", "swap the sides"),
        ("f(x) -> x | g(x) == g(0)", "pattern-not-constructor", "`g`", "eq(g(x), g(0)) == true"),
        ("f(x, y) -> x | g(x) == y", "pattern-not-fresh", "`y`", "eq(y, y') == true"),
        ("f(x) -> x | x == y, x == s(y)", "pattern-not-fresh", "condition 2", "eq(y, y')"),
        ("f(x) -> y | g(z) -> y", "not-deterministic", "`z`", "Bind `z`"),
        ("f(x) -> x | g(y) == y", "not-deterministic", "`y`", "Bind `y`"),
        ("f(x) -> z | g(y) == z, g(x) == y", "not-deterministic", "`y`", "Move condition 2"),
        ("f(x) -> y", "not-deterministic", "extra variable `y`", "declare it"),
        ("f(x) -> x | g(x) -><- g(0)", "compares", "condition 1", "eq(g(x), g(0)) == true"),
        ("f(x) -> x | x =/= 0", "compares", "condition 1", "eq(x, 0) == false"),
        ("f(x) -> x [owise]", "otherwise", "only if the other rules fail", "a condition"),
    ],
)
def test_a_refusal_names_rule_restriction_and_remedy(rule, restriction, reason, remedy):
    assert [violation.restriction for violation in violations(system(rule))] == [restriction]
    with pytest.raises(NotCCTRS) as caught:
        classify(system(rule))
    first, shown, last, *offer = str(caught.value).split("\n")
    assert first.startswith("rule 1: ") and reason in first
    assert shown.strip() == str(system(rule).rules[0])
    assert remedy in last
    innermost = system(rule).asking("innermost")
    if restriction == "not-deterministic":
        assert offer == []
        with pytest.raises(NotCCTRS, match=reason):
            classify(innermost)
    else:
        assert "--innermost" in offer[0]
        assert classify(innermost) == "deterministic"


def test_a_comparison_binds_nothing():
    with pytest.raises(NotCCTRS, match="To bind `y`, use an oriented condition"):
        classify(system("f(x) -> x | g(x) -><- s(y)").asking("innermost"))


def test_many_violations_are_counted():
    with pytest.raises(NotCCTRS, match=r"and 3 more$"):
        classify(system("f(x) -> y " * 8))
