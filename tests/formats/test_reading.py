"""Files as people have them give the system of the clean file."""

import gc
import io
import unicodedata
from dataclasses import replace

import pytest

from prover.formats import InvalidInput, parse, parse_term, read
from tests.formats.samples import (
    ARI,
    COPS,
    HALF,
    TRS,
    XML,
    each_format,
    edit,
    refusal,
    rules,
    with_warnings,
)


@each_format
def test_the_clean_file_has_no_warning(text):
    assert with_warnings(text) == (HALF, [])


@each_format
def test_the_extension_does_not_matter(text, tmp_path):
    (tmp_path / "half.xml").write_text(text)
    assert read(tmp_path / "half.xml") == HALF


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(ARI.encode("utf-16"))))
    assert read("-") == HALF


@each_format
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "latin-1"]
)
def test_encodings(text, encoding):
    assert with_warnings(edit(text, "rounds", "ründet").encode(encoding)) == (HALF, [])


@each_format
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace("\n", "\u200b\n"),
        lambda text: text.rstrip(),
        lambda text: f"\n\n  {text}\x1a",
        lambda text: f"\ufeff{text}",
    ],
)
def test_white_space(text, change):
    assert parse(change(text).encode()) == HALF


@each_format
def test_names_need_not_be_ascii(text):
    composed = parse(edit(text, "half", "hälfte半").encode())
    assert list(composed.defined) == ["hälfte半"]
    mixed = edit(text, "half", "hälfte半").replace("ä", unicodedata.normalize("NFD", "ä"), 1)
    assert parse(mixed) == composed


@each_format
def test_a_latin_1_comment_leaves_utf_8_names_alone(text):
    data = edit(text, "half", "hälfte").encode().replace(b"rounds", b"\xe9")
    system, warnings = with_warnings(data)
    assert (list(system.defined), warnings) == (["hälfte"], [])


def test_a_guess_at_the_code_page_of_a_name_is_reported():
    system, [warning] = with_warnings(edit(TRS, "half", "hälfte").encode("latin-1"))
    assert list(system.defined) == ["hälfte"]
    assert warning.startswith("in:3:3: a name is not in UTF-8")


@pytest.mark.parametrize(("declared", "actual"), [("KOI8-R", "koi8-r"), ("UTF-16", "utf-8")])
def test_the_xml_declaration_names_the_encoding_unless_it_cannot_be_true(declared, actual):
    text = edit(XML, '"1.0"', f'"1.0" encoding="{declared}"').replace("half", "пол")
    assert list(parse(text.encode(actual)).defined) == ["пол"]


@pytest.mark.parametrize(
    "text",
    [
        edit(TRS, "0", "0()"),
        edit(TRS, "half(", "half ("),
        edit(TRS, " -> ", "->").replace(" | ", "|"),
        edit(COPS, " == ", "=="),
        edit(COPS, "(CONDITIONTYPE ORIENTED)", ""),
        edit(TRS, "(VAR n m)", "") + "( VAR n ) (VAR) (VAR m n)",
        edit(TRS, "-> 0\n", "-> 0) (RULES) (COMMENT) (RULES"),
        edit(TRS, "(VAR n m)", "(VAR n m unused) (THEORY) (GOAL COMPLEXITY) (STRATEGY FULL)"),
        COPS.lower(),
        edit(TRS, "(VAR n m)", "(VAR n,m)"),
        edit(TRS, "(VAR n m)", "(VAR n, m,)"),
        edit(TRS, "rounds", "x :|: y -> 0.5 : z"),
        edit(TRS, "ok -> yes", "ok -> yes :cost 1"),
        edit(ARI, "|0|", "0"),
        edit(ARI, "(= ok yes)", "(= (ok) |yes|) :cost 1"),
        edit(ARI, "(fun s 1)", "") + "(fun s 1) (fun s 1)",
        edit(ARI, "(format CTRS oriented)", '(meta-info (by "me")) (FORMAT ctrs ORIENTED)'),
        edit(ARI, "(half n)", "( ; the call\n half n)"),
        edit(ARI, "(= (half n) m) (= ok yes)", ":condition ((= (half n) m) (= ok yes))"),
        edit(ARI, "(fun s 1)", "(fun s 1 :replacement-map (1))"),
        edit(XML, "<name>s<", "<name>\n s\n<"),
        edit(XML, "<problem ", '<!DOCTYPE problem SYSTEM "absent.dtd"><problem xmlns="urn:x" '),
        edit(XML, "<name>ok<", "<name><![CDATA[o]]>&#107;<"),
    ],
)
def test_other_spellings(text):
    assert with_warnings(text) == (HALF, [])


@pytest.mark.parametrize(
    "text",
    [
        edit(ARI, "oriented", "oriented :problem infeasibility") + "(infeasible? (= (half x) ok))",
        f"(PROBLEM INFEASIBILITY) {COPS} (VAR yes) (COMMENT) (CONDITION other(yes) == ok)",
    ],
)
def test_an_infeasibility_query_is_no_part_of_the_system(text):
    system, [warning] = with_warnings(text)
    assert system == HALF
    assert "query is ignored" in warning


def test_an_unknown_section_is_skipped_with_a_warning():
    assert with_warnings(f"(SIGNATURES half :: µ(N) -> N)\n{TRS}") == (
        HALF,
        ["in:1:2: the unknown section `SIGNATURES` is skipped"],
    )


def test_warnings_do_not_flood():
    assert with_warnings(TRS + "(NOTE)" * 50)[1][10:] == ["in: further warnings are not shown"]


def test_xml_conditions_without_a_type_are_oriented():
    system, [warning] = with_warnings(edit(XML, "<conditiontype>ORIENTED</conditiontype>", ""))
    assert system == HALF
    assert "read as oriented" in warning


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(VAR x') (RULES .(s(x')) -> and(.(x')))", ".(s(x')) → and(.(x'))"),
        ("(VAR @x) (RULES ::(@x, _) -> <=(a#1, =(@x)))", "::(@x, _) → <=(a#1, =(@x))"),
        (
            "(VAR x) (RULES -(x)->=(x) | ==(x, x)==RULES(VAR))",
            "-(x) → =(x) ⇐ ==(x, x) ≈ RULES(VAR)",
        ),
        (
            "(format CTRS oriented) (fun = 2) (rule (= x y) (= y x) (= (= x x) z))",
            "=(x, y) → =(y, x) ⇐ =(x, x) ≈ z",
        ),
        (
            "(format TRS) (fun |rule| 1) (fun || 1) (rule (|rule| x') (|| |x'|))",
            "rule(x') → ||(x')",
        ),
    ],
)
def test_odd_names(text, expected):
    assert rules(text) == [expected]


def test_an_xml_variable_is_renamed_apart_from_the_symbols():
    system, [warning] = with_warnings(edit(XML, "<var>m</var>", "<var>ok</var>"))
    assert str(system.rules[1]) == "half(s(s(n))) → s(ok_1) ⇐ half(n) ≈ ok_1, ok ≈ yes"
    assert "`ok_1`" in warning


def test_a_declared_symbol_stays_although_no_rule_uses_it():
    for text in (f"{TRS}(SIG (spare 2))", f"{ARI}(fun spare 2)"):
        assert parse(text).signature == {**HALF.signature, "spare": 2}


@pytest.mark.parametrize(
    ("text", "change"),
    [
        (f"{TRS}(STARTTERM CONSTRUCTOR-BASED)", {"goal": "runtime"}),
        (f"{TRS}(STARTTERM UNRESTRICTED)", {"goal": "derivational"}),
        (f"{TRS}(strategy\ninnermost)", {"strategy": "innermost"}),
        (f"{TRS}(STRATEGY PARALLELINNERMOST)", {"strategy": "parallel-innermost"}),
        (edit(XML, "FULL", "OUTERMOST"), {"strategy": "outermost"}),
        (edit(XML, "</trs>", "</trs><startterm><full/></startterm>"), {"goal": "derivational"}),
    ],
)
def test_goal_and_strategy_are_recorded(text, change):
    assert parse(text) == replace(HALF, **change)


@pytest.mark.parametrize(
    "text",
    [
        edit(TRS, "-> s(m)", "->= s(m)"),
        edit(ARI, "(= ok yes)", "(= ok yes) :cost 0"),
        edit(XML, "</rule>\n<rule>", "</rule><relrules><rule>").replace(
            "</rules>", "</relrules></rules>"
        ),
    ],
)
def test_relative_rules_are_recorded(text):
    system = parse(text)
    assert system.rules == (HALF.rules[0], replace(HALF.rules[1], cost=0))


@pytest.mark.parametrize(
    "text",
    [
        edit(COPS, "ORIENTED", "JOIN"),
        edit(TRS, "-> m, ok -> yes", "-><- m, ok-><-yes"),
        edit(ARI, "oriented", "join"),
        edit(XML, "ORIENTED", "JOIN"),
    ],
)
def test_join_conditions(text):
    assert rules(text)[1] == "half(s(s(n))) → s(m) ⇐ half(n) = m, ok = yes"


@pytest.mark.parametrize("sign", ["=/=", "!=", "!==", "<>", "≠", "->/<-"])
@pytest.mark.parametrize("blank", ["", " "])
@pytest.mark.parametrize(("a", "b"), [("k", "j"), ("s(k)", "j"), ("k", "s(j)")])
def test_a_disequality(sign, blank, a, b):
    guard = blank.join([a, sign, b])
    assert rules(f"(VAR k j) (RULES f(k, j) -> k | {guard}, {guard}  g -> 0)") == [
        f"f(k, j) → k ⇐ {a} ≠ {b}, {a} ≠ {b}",
        "g → 0",
    ]


def test_elsewhere_a_sign_for_disequality_is_a_name():
    assert rules("(VAR x) (RULES !=(x, <>) -> a!=b | !=(x, =/=) == <>, <> == k!)") == [
        "!=(x, <>) → a!=b ⇐ !=(x, =/=) ≈ <>, <> ≈ k!"
    ]


def test_a_lone_term_is_a_guard_that_must_be_true():
    assert rules("(VAR x) (RULES f(x) -> x | p(x), x\n p(x) -> true | q\n q -> x | x == 0)") == [
        "f(x) → x ⇐ p(x) ≈ true, x ≈ true",
        "p(x) → true ⇐ q ≈ true",
        "q → x ⇐ x ≈ 0",
    ]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("a -> b [owise]", "a → b"),
        ("a -> b[ otherwise ]", "a → b"),
        ("a -> b | otherwise", "a → b"),
        ("a -> [] | c == d [owise]", "a → [] ⇐ c ≈ d"),
        ("a -> b [owise] | c == d", "a → b ⇐ c ≈ d"),
    ],
)
def test_a_rule_for_all_other_cases(rule, expected):
    assert rules(f"(RULES {rule} c -> d)") == [f"{expected} otherwise", "c → d"]


def test_a_symbol_that_only_the_replacement_map_names():
    for text in ("(REPLACEMENT-MAP (p 1, 2) (c))", "(STRATEGY CONTEXTSENSITIVE (p 1 2) (c))"):
        assert parse(TRS + text).signature == {**HALF.signature, "p": 2, "c": 0}


def test_a_string_system_has_unary_symbols_and_any_start_term():
    text = "(RULES a b -> b x a ,\n b ->= , x -> a,)"
    expected = parse(
        "(VAR x_1) (RULES a(b(x_1)) -> b(x(a(x_1)))  b(x_1) ->= x_1  x(x_1) -> a(x_1))"
        "(STARTTERM FULL)"
    )
    assert parse(text, "in.srs", pytest.fail) == expected
    system, [warning] = with_warnings(text)
    assert system == expected and "read as a string rewriting system" in warning


def test_only_the_extension_tells_a_letter_from_a_constant():
    assert parse("(RULES a -> b)", "in.SRS").signature == {"a": 1, "b": 1}
    assert parse("(RULES a -> b)", "in.trs").signature == {"a": 0, "b": 0}
    assert parse(TRS, "in.srs") == HALF


def test_closed_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    with pytest.raises(InvalidInput, match="<stdin>: cannot be read: it is closed"):
        read("-")


def test_only_a_maude_file_has_modules():
    with pytest.raises(InvalidInput, match="no Maude file"):
        parse(TRS, module="HALF")


def test_the_condition_type_is_moot_without_conditions():
    assert rules("(CONDITIONTYPE JOIN) (RULES a -> b)") == ["a → b"]


def test_a_semicolon_after_a_rule_is_reported():
    _, [warning] = with_warnings("(VAR x) (RULES f(x) -> x;)")
    assert "`x;` is read as a new constant" in warning


def test_reading_leaves_the_garbage_collector_on():
    refusal(InvalidInput, "(RULES")
    assert gc.isenabled()


@pytest.mark.parametrize(
    "text", ["half(s(s(x)))", " half (s^2(x)) ", "(half (s (|s| x)))", "half(s^0(s^2(x)))"]
)
def test_terms(text):
    assert str(parse_term(text, HALF)) == "half(s(s(x)))"


def test_in_a_term_only_the_signature_names_constants():
    assert parse_term("0()", HALF) == HALF.rules[0].rhs
    assert parse_term("s(m)", HALF) == HALF.rules[1].rhs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("half(0, 0)", "1:1: `half` takes 1 argument, but has 2"),
        ("s(half)", "1:3: `half` takes 1 argument, but has 0"),
        ("s(hlaf(0))", "1:3: `hlaf` is no function symbol"),
        ("ok^2(0)", "`ok` is no unary symbol"),
        ("s(0", "1:4: syntax error: expected `,` or `)`, found the end"),
        ("", "expected a name"),
        ("s^999999999999(0)", "deeper than the limit"),
    ],
)
def test_bad_terms(text, message):
    with pytest.raises(InvalidInput) as caught:
        parse_term(text, HALF)
    assert message in str(caught.value)
