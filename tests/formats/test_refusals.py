"""Bad input is refused at its place, and nothing that changes the meaning is dropped."""

import gzip

import pytest

from prover.formats import InvalidInput, Unsupported, read
from tests.formats.samples import ARI, COPS, TRS, XML, app, edit, refusal


def test_a_syntax_error_shows_place_line_and_expectation():
    assert refusal(InvalidInput, "(VAR x)\r\n(RULES\tf(s(x) -> x)") == (
        "in:2:15: syntax error: expected `,` or `)`, found `->`\n"
        "    (RULES f(s(x) -> x)\n"
        "                  ^"
    )


def test_the_caret_stays_in_place_on_a_long_line_with_wide_characters():
    _, line, caret = refusal(InvalidInput, f"(RULES {'a -> b ' * 999}半 , {'c ' * 999})").split(
        "\n"
    )
    assert len(line) < 120
    assert line.index(",") + 1 == caret.index("^")


def test_an_arity_clash_and_an_applied_variable_show_both_places():
    message = refusal(InvalidInput, "(VAR x)\n(RULES f(x) -> f(x,x)\n g(x) -> x(a))")
    assert message.split("\n")[::3] == [
        "in:2:16: `f` has 2 arguments here",
        "in:2:8: but 1 argument here",
        "in:3:10: `x` is applied like a function here",
        "in:1:6: but declared a variable here",
    ]


def test_errors_do_not_flood():
    text = f"(RULES {' '.join(f'f{i}(a) -> f{i}' for i in range(50))})"
    assert refusal(InvalidInput, text).count(" but ") == 10


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("", ["the input is empty"]),
        ("(VAR x)", ["expected a (RULES …) section"]),
        ("f(x) -> x", ["in:1:1:", "expected a section"]),
        ("(RULES a -> b", ["in:1:14:", "`)`, found the end"]),
        ("(RULES a -> b))", ["in:1:15:", "or the end of the input"]),
        ("(RULES a -> b) (COMMENT :-( )", ["in:1:17:", "must balance"]),
        ("(VAR x (RULES a -> b)", ["is a `)` missing"]),
        ("(RULES a -> b (COMMENT c d)", ["parenthesis missing"]),
        ("(RULES a → b)", ["expected `->`", "found `→`"]),
        ("(RULES a -> b <= c == d)", ["conditions follow a bar"]),
        ("(RULES a -> b | c)", ["in:1:17:", "no constant `true`; write t == c"]),
        ("(VAR x) (RULES f(x) -> x | p(x)\n p(x) -> True)", ["in:1:28:", "no constant `true`"]),
        ("(VAR x) (RULES f(x) -> x | p(x) = true)", ["s == t (match), s -><- t (equal)"]),
        ("(VAR x) (RULES f(x) = x)", ["a rule is l -> r"]),
        ("(VAR x) (RULES f(x) -> x | p(x) && q(x))", ["separated by commas"]),
        ("(VAR x) (RULES f(x) -> x | p(x) || q(x))", ["one rule for each alternative"]),
        ("(VAR x) (RULES f(x) -> g(x + x))", ["in:1:28:", "write +(x, y)"]),
        ("(VAR x) (RULES f(x) -> x | x > 0)", ["write >(x, y)"]),
        ("(RULES a -> b [memo]\n b -> c)", ["only attributes", "in:1:15: it follows this"]),
        ("(RULES a ->= b :cost 2)", ["has a cost already"]),
        ("(RULES a -> b :cost 2x)", ["expected a natural number"]),
        ("(RULES\n# first rule\na -> b)", ["no line comments"]),
        ("(VAR f) (RULES (map f nil) -> nil)", ["applicative"]),
        ("(RULES a\0 -> b)", ["U+0000"]),
        (f"{TRS}(RULE a -> b)", ["unknown section `RULE`; expected RULES"]),
        (f"{TRS}(VARIABLES ok)", ["expected VAR"]),
        (f"{TRS}(STRATEGIE INNERMOST)", ["expected STRATEGY"]),
        (f"{TRS}(STARTTERM BASIC)", ["expected CONSTRUCTOR-BASED"]),
        (f"{TRS}(STRATEGY INNERMOST) (STRATEGY FULL)", ["`FULL` here", "but `INNERMOST` here"]),
        (f"{TRS}(STRATEGY INNERMOST (s 1))", ["expected `)` after `INNERMOST`"]),
        (f"{TRS}(SIG (s 2))", ["in:4:8: `s` has 1 argument", "in:7:7: but 2 arguments"]),
        (f"{TRS}(SIG (n 0))", ["`n` is a variable", "but a function symbol"]),
        (f"{TRS}(REPLACEMENT-MAP (s 2))", ["no position 2"]),
        (f"{TRS}(REPLACEMENT-MAP (n 1))", ["`n` has a replacement map", "is a variable"]),
        (f"{TRS}(REPLACEMENT-MAP (t 999999))", ["above the limit"]),
        (f"{TRS}(REPLACEMENT-MAP (s 1) (s))", ["but another one"]),
        (edit(ARI, "(s m)", "(s m m)"), ["in:9:25: `s` has 2 arguments", "in:5:6: but 1"]),
        (edit(ARI, "(fun s 1)", "(fun s 1"), ["in:6:2:", "is a `)` missing"]),
        (edit(ARI, "(s m)", "s"), ["`s` has no arguments"]),
        (edit(ARI, "(s m)", "(succ m)"), ["`succ` is not declared"]),
        (edit(ARI, "(= ok yes)", "(ok yes)"), ["expected a condition `(= s t)`"]),
        (edit(ARI, "(= ok yes)", ":cost -1"), ["expected a natural number"]),
        (edit(ARI, "(= ok yes)", ":cost 1 :cost 0"), ["one :cost at most"]),
        (edit(ARI, "s 1)", "s one)"), ["expected an arity, found `one`"]),
        (edit(ARI, "s 1)", f"s {'9' * 5000})"), ["expected an arity"]),
        (edit(ARI, "s 1)", "s 1 :cost 1)"), ["expected :replacement-map"]),
        (f"{ARI}(fun wide 999999)", ["above the limit"]),
        (f"{ARI}(rules ok yes)", ["expected `(format`, `(fun`, `(rule`"]),
        (f"{ARI}(meta-info (a)", ["expected a `)`"]),
        (edit(ARI, "CTRS oriented", "TRS"), ["expected (format CTRS oriented)"]),
        (edit(ARI, " oriented", ""), ["expected oriented"]),
        (edit(ARI, "(format CTRS oriented)", ""), ["expected a header"]),
        (edit(XML, "</rules>", ""), ["mismatched tag; expected </rules>", "\n    </trs>\n"]),
        (XML[: XML.index("</trs>")], ["expected </trs>"]),
        ("<html/>", ["expected <problem>, found `<html>`"]),
        (edit(XML, "conditions>", "guards>"), ["in:12:1:", "found `<guards>`"]),
        (edit(XML, f"<rhs>{app('0')}</rhs>", ""), ["expected <rhs> in <rule>"]),
        (edit(XML, "<var>m</var>", "<var>m</var><var>n</var>"), ["expected one term"]),
        (edit(XML, "<var>m</var>", "m"), ["expected only elements"]),
        (edit(XML, "<var>m</var>", "<var/>"), ["expected text in <var>"]),
        (edit(XML, "s</name><arity>1", "s</name><arity>2"), ["has 1 argument", "but 2"]),
        (gzip.compress(TRS.encode(), mtime=0), ["compressed"]),
        (TRS.encode("utf-16")[:-1], ["not valid UTF-16"]),
        (edit(XML, '"1.0"', '"1.0" encoding="rot13"').encode(), ["unknown encoding"]),
        ("(RULES \ud800 -> a)", ["not valid Unicode"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_invalid_input(text, parts):
    message = refusal(InvalidInput, text)
    assert [part for part in parts if part not in message] == [], message


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (edit(COPS, "ORIENTED", "SEMI-EQUATIONAL"), "semi-equational conditions"),
        (f"{TRS}(FO-THEORY x >= x)", "first-order theories (section FO-THEORY)"),
        (f"{TRS}(HORN-CLAUSES p(x) <= q(x))", "first-order theories"),
        ("(VAR x) (RULES\nf(x) -> f(x - 1) :|: x > 0)", "in:2:18: integer systems"),
        ("(VAR x) (RULES f(x) -> x:|:x>0)", "integer systems"),
        ("(STARTTERM (FUNCTIONSYMBOLS f)) (VAR x) (RULES f(x) -> g(x) [x > 0])", "integer systems"),
        ("(VAR x) (RULES\nf(x) -> 1 : f(s(x)) || 2 : x)", "in:2:9: probabilistic systems"),
        ("(VAR x) (RULES f(x) -> {1/2: f(x), 1/2: x})", "probabilistic systems"),
        ("(VAR x) (RULES f(x) -> 0.5:f(x) :+: 0.5:x)", "probabilistic systems"),
        ("(RULES a b -> b, -> a)", "the empty string"),
        (edit(XML, "ORIENTED", "OTHER"), "OTHER"),
        (f"{TRS}(THEORY (AC plus))", "equational theory (THEORY `(AC plus)`)"),
        ("(format ETRS) (fun + 2 :theory AC)", "equational theory"),
        (f"{ARI}(fun + 2 :theory AC)", "equational theory"),
        (edit(XML, "1</arity>", "1</arity><theory>C</theory>"), "equational theory"),
        (f"{TRS}(STRATEGY CONTEXTSENSITIVE (s) (half 1))", "freezes argument 1 of `s`"),
        (f"{COPS}(SIG (p 3)) (REPLACEMENT-MAP (p 1, 3))", "freezes argument 2 of `p`"),
        (edit(ARI, "s 1)", "s 1 :replacement-map ())"), "replacement map"),
        (edit(XML, "1</arity>", "1</arity><replacementmap/>"), "replacement map"),
        (f"{TRS}(STRATEGY NARROWING)", "`NARROWING`"),
        (f"{TRS}(PAIRS a -> b)", "dependency pair"),
        (f"(PROBLEM COMMUTATION) {TRS}", "`COMMUTATION`"),
        ("(SIG (s Nat -> Nat)) (RULES)", "many-sorted"),
        ("(format LCTRS :smtlib 2.6) (theory Ints) (fun f (-> Int Int))", "constrained"),
        ("(format TRS :number 2) (fun a 0) (rule a a :index 1)", "several systems"),
        ("(format TRS :number 2) (fun a 0) (rule a a :index 2)", "several systems"),
        (edit(XML, "<var>m</var>", "<lambda/>"), "higher-order"),
        (edit(XML, "</trs>", "</trs><startterm><automaton/></startterm>"), "automaton"),
        ("(VAR x) (RULES a -> b x ->= a)", "rule 2 is the variable `x`"),
        ("(format TRS) (fun nil 0) (rule nill nil)", "`nill` is undeclared"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_we_do_not_support_is_refused_by_name(text, name):
    assert name in refusal(Unsupported, text)


def test_a_file_that_cannot_be_opened(tmp_path):
    for path in (tmp_path, tmp_path / "absent.trs"):
        with pytest.raises(InvalidInput, match="cannot be read"):
            read(path)


def test_xml_entities_are_neither_expanded_nor_fetched(tmp_path):
    (tmp_path / "name").write_text("ok")
    (tmp_path / "entities.dtd").write_text('<!ENTITY e "ok">')
    body = edit(XML, "<name>ok<", "<name>&e;<")
    for doctype, message in [
        ('[<!ENTITY e "ok">]', "entities are not expanded"),
        (f'[<!ENTITY e SYSTEM "{(tmp_path / "name").as_uri()}">]', "entities are not expanded"),
        (f'SYSTEM "{(tmp_path / "entities.dtd").as_uri()}"', "undefined entity"),
    ]:
        text = edit(body, "<problem", f"<!DOCTYPE problem {doctype}><problem")
        assert message in refusal(InvalidInput, text)
