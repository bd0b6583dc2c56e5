from dataclasses import replace

import pytest

from prover.formats import parse
from prover.formats.slips import MAX_RULES, slips


def found(rules):
    return slips(parse(rules if "format" in rules else f"(VAR x y xs) (RULES {rules})"))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("f(x) -> y | g(x) == c(z), f(z) == y  g(x) -> c(x)", "rule 1: `z` is a constant"),
        ("add(0, m) -> m  add(s(x), m) -> s(add(x, m))", "rule 1: `m` is a constant"),
        ("head(cons(x, ys)) -> x", "`ys` is a constant"),
        ("len(nil) -> 0  len(cons(x, rest)) -> s(len(rest))", "rule 2: `rest` is a constant"),
        ("(format TRS) (fun f 1) (fun g 1) (rule (f 0) 0) (rule (g 0) 0)", "undeclared constant"),
        ("f(x) -> s(X)", "is `x` meant?"),
        ("f(x) -> x | g(x) == ture  g(x) -> h(x)  h(x) -> true", "is `true` meant?"),
        ("f(x) -> x | g(x) == no  g(x) -> y | h(x) == y  h(x) -> yes", "`g` never produces `no`"),
        (
            "f(x) -> x | evn(x) == true  even(0) -> true",
            "no rules, so it never produces `true`; is `even`",
        ),
        ("(format TRS) (fun f 1) (fun nil 0) (rule (f nill) nil)", "is the constant `nil` meant?"),
    ],
)
def test_a_likely_slip_is_reported(rules, message):
    [warning] = found(rules)
    assert message in warning


@pytest.mark.parametrize(
    "rules",
    [
        "mul(z, y) -> z  mul(s(x), y) -> add(y, mul(x, y))  add(z, y) -> y",
        "zero(z) -> true",
        "last(cons(x, nil)) -> pair(x, nil)",
        "add(x, y) -> y | x == 0",
        "f(x) -> a | head(x) == on  head(cons(x, xs)) -> x",
        "f(x) -> a | g(x) == on  g(x) -> y | x == cons(y, xs)",
        "f(x) -> a | g(x) == on  g(x) -> h(x)  h(s(x)) -> g(x)  h(0) -> on",
        "f(x) -> y | s(x) == s(y)",
    ],
)
def test_ordinary_rules_raise_no_warning(rules):
    assert found(rules) == []


def test_a_huge_system_is_not_searched():
    system = parse("(RULES f -> a | a == b)")
    assert slips(system)
    assert slips(replace(system, rules=system.rules * (MAX_RULES + 1))) == []


def test_warnings_do_not_flood():
    assert found("f(x) -> x | a == b " * 25)[10:] == ["and 15 more likely slips"]
