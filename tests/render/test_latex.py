import re
import shutil
import subprocess

import pytest

from prover.render.document import Letter, Name, Number, Power, Subscript, row
from prover.render.latex import render_latex
from prover.render.tex import ACCENTS, SIGNS, SPECIAL, tex_text
from tests.report.documents import NAMES, naming, sample, showing

X, N = Name("x"), Letter("n")


def source(*formula):
    return re.search(r"(?s)\\\((.*)\\\)", render_latex(showing(*formula)))[1]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (Power(Number("2"), row(N, " - ", Number("1"))), "2^{n - 1}"),
        (Power(Number("13/8"), N), "(13/8)^{n}"),
        (Power(row(N, " + ", Number("1")), N), "(n + 1)^{n}"),
        (Power(row("(", N, ")"), N), "(n)^{n}"),
        (Power(row("(", N, ") + (", N, ")"), N), "((n) + (n))^{n}"),
        (Power(row(Letter("f"), "(", N, ")"), N), "f(n)^{n}"),
        (Power(Power(N, N), N), "(n^{n})^{n}"),
        (Subscript(Subscript(N, N), N), "{n_{n}}_{n}"),
        (row(Letter("crc"), " ≤ ", Letter("Θ"), X), r"\mathrm{crc} \leq \Theta \mathsf{x}"),
        (row(N, " ⇀* ", N), r"n\;\allowbreak \rightharpoonup ^{*}\;\allowbreak n"),
        (row(Letter("log"), " ", N), r"\mathrm{log}\;\allowbreak n"),
        (row(" ≤ ", N), r"{} \leq n"),
        (row(N, " if ", N), r"n\;\mathrm{if}\;\allowbreak n"),
    ],
)
def test_formula(formula, expected):
    assert source(formula) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("50%_#$&", r"50\%\_\#\$\&"),
        ("^^5c", r"\textasciicircum{}\textasciicircum{}5c"),
        ("a--b?`", "a-{}-b?{}`"),
        ("größe", r"gr\"{o}\ss{}e"),
        ("λ₁", r"\ensuremath{\lambda}\textsubscript{1}"),
        ("加\0", r"\proverchar{52A0}\proverchar{0000}"),
    ],
)
def test_text_is_escaped(text, expected):
    assert tex_text(text) == expected


def test_source_is_ascii_in_short_lines():
    text = render_latex(naming(*NAMES)) + render_latex(sample())
    assert text.isascii()
    assert max(map(len, text.splitlines())) < 1000


def typeset(folder, *documents):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("no pdflatex and pdftotext on PATH")
    body = "".join(map(render_latex, documents))
    paper = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (folder / "paper.tex").write_text(paper)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
    read = ["pdftotext", "paper.pdf", "-"]
    return run.stdout, subprocess.check_output(read, cwd=folder, text=True)


def test_a_long_proof_fits_the_page(tmp_path):
    log, text = typeset(tmp_path, sample())
    assert "Overfull" not in log
    assert text.count("budgets of rules 2 and 3") == 41


def test_names_are_printed_and_not_obeyed(tmp_path):
    every_character = [*SIGNS, *SPECIAL, *map(chr, range(128)), *("e" + a for a in ACCENTS)]
    _, text = typeset(tmp_path, naming(*NAMES), showing(*map(Name, every_character)))
    for name in [r"\input{missing}", "<script>alert(1)</script>", "#1", "a--b", "U+52A0"]:
        assert name in text
