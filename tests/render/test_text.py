import pytest

from prover.render.document import (
    Document,
    Heading,
    Indented,
    Letter,
    Name,
    Number,
    Power,
    Subscript,
    Table,
    math,
    paragraph,
    row,
)
from prover.render.text import WIDTH, render_blocks, render_line, render_text

X, TWO = Letter("x"), Number("2")


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (Power(TWO, row(X)), "2^x"),
        (Power(Number("13/8"), X), "(13/8)^x"),
        (Power(TWO, row(X, "/", TWO)), "2^(x/2)"),
        (Power(TWO, row("-", X)), "2^(-x)"),
        (Power(row("(", X, " + ", TWO, ")"), TWO), "(x + 2)^2"),
        (Power(row("(", X, ")", " + ", "(", X, ")"), TWO), "((x) + (x))^2"),
        (Power(row(Name("f"), "(", X, ")"), TWO), "f(x)^2"),
        (Power(row("-", "(", X, ")"), TWO), "(-(x))^2"),
        (Power(Power(TWO, X), X), "(2^x)^x"),
        (Power(TWO, Power(TWO, X)), "2^(2^x)"),
        (Power(Subscript(X, Number("1")), TWO), "x_1^2"),
    ],
)
def test_brackets_stand_where_they_are_needed(formula, text):
    assert render_line((math(formula),)) == text


def test_layout():
    table = Table(((("size",), ("s",)), (("c",), ("even",), ("note",))))
    detail = (paragraph("rule"), Indented((paragraph("one"), paragraph("two"))))
    document = Document("t", ("answer",), (Heading(("Bound",)), Indented((table, *detail))))
    assert render_text(document).split("\n") == [
        *["answer", "", "Bound", "", "  size  s", "  c     even  note", ""],
        *["  rule", "    one", "    two", ""],
    ]


def test_paragraphs_wrap_outside_formulas():
    formula = math(X, " + ", X, " + ", X)
    lines = render_blocks([paragraph(*["word ", formula, ", "] * 40)]).splitlines()
    assert len(lines) > 1 and max(map(len, lines)) <= WIDTH
    assert sum(line.count("x + x + x,") for line in lines) == 40


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("utf-8", "Θ(x²·x₁) ≥ é→α"),
        ("latin-1", "Theta(x²·x_1) >= é\\u2192\\u03b1"),
        ("ascii", "Theta(x^2*x_1) >= \\xe9\\u2192\\u03b1"),
    ],
)
def test_a_narrow_encoding_gets_spellings_and_escaped_names(encoding, text):
    assert render_line((math(Letter("Θ"), "(x²·x₁) ≥ ", Name("é→α")),), encoding) == text


def test_control_characters_do_not_reach_the_terminal():
    assert render_line(("\x1b[2J", math(Name("\x1b]0;\x07")))) == "\\x1b[2J\\x1b]0;\\x07"


def test_columns_line_up_after_spelling_and_with_wide_names():
    table = Table(((("→",), ("a",)), ((math(Name("数")),), ("b",)), (("xyz",), ("c",))))
    assert render_blocks([table]) == "→    a\n数   b\nxyz  c\n"
    assert render_blocks([Table(table.rows[::2])], "ascii") == "->   a\nxyz  c\n"


def test_a_long_formula_breaks_before_its_relation():
    side = row(*[part for _ in range(8) for part in (" + ", Name("f"), "(", X, ", ", X, ")")][1:])
    first, second = render_blocks([paragraph(math(side, " ≥ ", side))]).splitlines()
    assert second == f"  ≥ {first}"


def test_nothing_is_lost_in_a_table_that_wraps():
    deep = math(*[Name("s"), "("] * 300, Name("0"), *[")"] * 300)
    table = Table(((("(1)",), (deep,), ("end",)), (("(2)",), ("short",))), ("rule", "term", "note"))
    header, first, *rest, last = render_blocks([table]).splitlines()
    assert max(map(len, [first, *rest])) <= WIDTH
    assert header.index("note") == first.index("end")
    assert "".join([first[3:-3], *rest]).replace(" ", "") == render_line((deep,))
    assert last == "(2)   short"


def test_a_name_is_not_broken():
    assert render_blocks([paragraph("a ", math(Name("x" * 150)), " b")]) == f"a\n{'x' * 150}\nb\n"
