"""Proof documents that put a renderer to the test."""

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
from prover.report.formulas import N, call, term_formula
from prover.rewriting.terms import App

MARKUP_NAMES = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "</mtext></math>",
    "&amp;",
    "{{7*7}}",
]
TEX_NAMES = [r"\input{missing}", "}", "{", "%", "$", "#1", "a_b", "^^5c", "~", "&", "\\", "a--b"]
FOREIGN_NAMES = ["größe", "λ", "x₁", "加", "שלום", "🙂"]
NAMES = MARKUP_NAMES + TEX_NAMES + FOREIGN_NAMES


def naming(*names):
    """Each name in every place where text can stand."""
    blocks = []
    for name in names:
        formula = math(Power(Name(name), Name(name)), " + ", Subscript(Letter("x"), Name(name)))
        table = Table((((name,), (formula,)), (("[1]",), ("* ", name))))
        blocks += [Heading((name,)), paragraph(name, " ", math(Name(name))), Indented((table,))]
    return Document(names[0], (math(Name(names[0])),), tuple(blocks))


def showing(*formula):
    return Document("test", (math(*formula),), ())


def numeral(depth):
    term = App("0", ())
    for _ in range(depth):
        term = App("s", (term,))
    return term_formula(term)


def sample():
    x, two = Name("x"), Number("2")
    budget = row("[", Power(two, x), " - ", Number("1"), "]")
    cost = math(call(Name("even"), [x]), " = ", Number("1"), " + ", budget, " + ", budget)
    long = math(*[p for i in range(14) for p in (" + ", Subscript(x, Number(str(i))))][1:])
    rows = ((("size",), (math(call(Name("s"), [x]), " = ", x, " + ", Number("1")),)),)
    rows += ((("cost",), (cost,), ("budgets of rules 2 and 3",)),)
    check = Table(((("the budget pays:",), (long, " ", math(" ≥ ", *long.formula.parts))),))
    rule = math(call(Name("even"), [numeral(2)]), " → ", Name("true"), " ⇐ ", x, " ≈ ", x)
    return Document(
        "even.trs",
        (math(call(Letter("crc"), [N]), " = ", call(Letter("Θ"), [Power(two, N)])),),
        (
            Heading(("Upper bound: ", math(Power(Number("13/8"), N), "·", Power(N, two)))),
            paragraph("No argument is active."),
            Indented((Table(rows), paragraph("(2) ", rule), Indented((check,)))),
            Table(rows * 40),
            Table(()),
            paragraph(math(numeral(2500))),
        ),
    )
