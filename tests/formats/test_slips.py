from dataclasses import replace

import pytest

from prover.formats import parse
from prover.formats.slips import slips
from prover.formats.spelling import MAX_RULES
from tests.formats.samples import with_warnings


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
        ("f(x) -> x | g(x) -><- no  g(x) -> yes", "g(x) = no, cannot hold"),
        ("size(node(l, xs)) -> s(size(l))  size(leaf) -> 0", "`l` is a constant"),
        ("zip(nil, ys) -> ys  zip(cons(x, xs), nil) -> xs", "`ys` is a constant"),
        ("f(x) -> x2 | g(x) == x2  g(x) -> x", "`x2` is a constant"),
        ("mul(s(x), y) -> add(y, x*y)", "`x*y` is the name of one constant"),
        ("f(x) -> f(x-1)", "write terms as in -(x, y)"),
        ("f(x, y) -> x+s(y)  g(s(x)) -> x", "`x+s` is the name of one function symbol"),
        ("len(x:xs) -> 1", "`x:xs` is the name"),
        ("f(x) -> [x]", "cons(x, nil)"),
        ("f(x) -> y | g(x) == y  f(y) -> x | g(y) == x", "rule 2 repeats rule 1"),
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
        "f(x) -> x | g(x) =/= no  g(x) -> yes",
        "f(x) -> x  f(x) -> x",
        "f(x, y) -> x | x == 0  f(x, y) -> x | y == 0",
        "f(x) -> x-coord(is-x, +(x, -1), [], a.b)",
        "f(a) -> g(a)  g(x) -> x",
    ],
)
def test_ordinary_rules_raise_no_warning(rules):
    assert found(rules) == []


@pytest.mark.parametrize("others", ["", "f(nil) -> nil", "f(cons(0, nil)) -> cons(0, nil)"])
def test_each_missing_variable_is_reported(others):
    rule = "f(cons(x, xs)) -> cons(m, ms) | f(xs) == cons(m, ms)"
    warnings = slips(parse(f"(VAR m xs) (RULES {rule} {others})"))
    assert {warning.split("`")[1] for warning in warnings} == {"x", "ms"}


def test_only_an_undeclared_variable_may_be_a_misspelt_constant():
    _, [warning] = with_warnings("(format TRS) (fun f 1) (fun nil 0) (rule (f nill) nil)")
    assert warning.startswith("in:1:45: `nill`") and "is the constant `nil` meant?" in warning
    system, warnings = with_warnings("(VAR syn item) (RULES f(syn, item) -> p(Syn, items))")
    assert warnings + slips(system) == []


def test_a_huge_system_is_not_searched():
    system = parse("(RULES f -> a | a == b)")
    assert slips(system)
    assert slips(replace(system, rules=system.rules * (MAX_RULES + 1))) == []


def test_warnings_do_not_flood():
    assert found(" ".join(f"f{i}(x) -> x | a == b" for i in range(25)))[10:] == [
        "and 15 more likely slips"
    ]
