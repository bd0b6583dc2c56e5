"""The shape of Ξ(R). That it has the heights of R is tested with the cost model."""

import pytest

from prover.formats import parse, parse_term
from prover.rewriting.classify import NotCCTRS
from prover.rewriting.terms import App, is_linear, variables
from prover.rewriting.unification import match
from prover.transform.xi import TooLarge, xi

TWO_CONDITIONS = "(VAR x y) (RULES f(0) -> 0  f(s(x)) -> f(y) | f(x) == y, y == 0)"


def test_all_six_kinds_of_rule():
    result = xi(parse(TWO_CONDITIONS))
    assert [f"{rule.cost} {rule}" for rule in result.system.rules] == [
        "1 f(0, top, x2) → 0",
        "0 f(f(z1, bot, bot), top, x2) → f(f(z1, bot, bot), bot, x2)",
        "0 f(s(z1), top, x2) → f(s(z1), bot, x2)",
        "0 f(s(x), x1, top) → f_2_1(s(x), x1, f(x, top, top))",
        "0 f_2_1(s(x), x1, y) → f_2_2(s(x), x1, y, y)",
        "0 f_2_2(s(x), x1, y, f(z1, bot, bot)) → f(s(x), x1, bot)",
        "0 f_2_2(s(x), x1, y, s(z1)) → f(s(x), x1, bot)",
        "1 f_2_2(s(x), x1, y, 0) → f(y, top, top)",
        "0 f(f(z1, bot, bot), x1, top) → f(f(z1, bot, bot), x1, bot)",
        "0 f(0, x1, top) → f(0, x1, bot)",
    ]
    assert result.system.signature == {
        **{"f": 3, "0": 0, "s": 1},
        **{"top": 0, "bot": 0, "f_2_1": 3, "f_2_2": 4},
    }
    assert result.replacement_map == {"f": (0,), "f_2_1": (2,), "f_2_2": (3,)}
    assert str(result.start(parse_term("s(f(x))", result.original))) == "s(f(x, top, top))"


def test_a_normal_form_matches_the_pattern_or_an_anti_pattern_but_never_both():
    result = xi(parse("(VAR x y) (RULES f(p(s(x), p(y, 0))) -> 0)"))
    forms = [App("0")]
    for _ in range(3):
        forms = [
            App("0"),
            *(App("s", (t,)) for t in forms),
            *(App("f", (t, result.bottom)) for t in forms),
            *(App("p", (t, u)) for t in forms for u in forms),
        ]
    assert all(is_linear(rule.lhs) for rule in result.system.rules)
    for t in forms:
        term = App("f", (t, result.top))
        costs = {rule.cost for rule in result.system.rules if match(rule.lhs, term) is not None}
        assert len(costs) == 1, t


def test_generated_names_avoid_the_users():
    text = """(VAR x1 y1 bot) (RULES
        f(x1, s(y1)) -> top | f_1_1(x1) -> z1
        f(bot, z1) -> top_1
        f_1_1(x1) -> x2)"""
    renamed = text
    for i, name in enumerate(["f_1_1", "top_1", "top", "bot", "x1", "x2", "y1", "z1"]):
        renamed = renamed.replace(name, f"u{i}")
    ours, copy = xi(parse(text)).system, xi(parse(renamed)).system
    assert list(ours.signature.values()) == list(copy.signature.values())
    for rule, twin in zip(ours.rules, copy.rules, strict=True):
        assert len(variables(rule.lhs)) == len(variables(twin.lhs))
        assert not {x.name for x in variables(rule.lhs)} & set(ours.signature)


def test_a_relative_rule_stays_free():
    assert [rule.cost for rule in xi(parse("(RULES a ->= b b -> c)")).system.rules] == [0, 1]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("f(x, x) -> x", "repeats a variable"),
        ("f(f(x)) -> x", "not basic"),
        ("f(x) -> x | x =/= 0", "compares"),
        ("f(x) -> x [owise]", "other rules fail"),
        ("f(x) -> x :cost 2", "cost 2"),
    ],
)
def test_only_strong_systems_are_transformed(rule, message):
    with pytest.raises(NotCCTRS, match=message):
        xi(parse(f"(VAR x) (RULES {rule}) (STRATEGY INNERMOST)"))


def test_a_huge_result_is_refused():
    with pytest.raises(TooLarge):
        xi(parse(f"(RULES f({'s(' * 3000}0{')' * 3000}) -> 0)"))
