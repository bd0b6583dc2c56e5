"""A proof by contracts, as a reader checks it."""

import functools
import re

import pytest
import sympy

import prover
from prover.render.document import Indented, Section, Table
from prover.render.text import WIDTH, render_line
from prover.report.proof import proof_document
from prover.runner.strategy import parse_strategy
from tests.conftest import ROOT
from tests.report.tools import flowing, report

CONTRACTS = parse_strategy('version = 1\n[[upper]]\ntechnique = "contracts"', "contracts")
HALVING = """(VAR x) (RULES half(0) -> 0  half(s(0)) -> 0  half(s(s(x))) -> s(half(x))
    steps(s(0)) -> 0  steps(s(s(x))) -> s(steps(s(half(x)))))"""


@functools.cache
def proved(name, evaluation="innermost"):
    path = ROOT / "problems" / f"{name}.trs"
    system = prover.parse(HALVING) if name == "halving" else prover.read(path)
    return prover.analyse(system, evaluation=evaluation, strategy=CONTRACTS, timeout=600)


def rows(blocks):
    for block in blocks:
        if isinstance(block, Table):
            yield from (render_line(row[0]) for row in block.rows)
        elif isinstance(block, Indented | Section):
            yield from rows(block.blocks)


def polynomial(text):
    """Each measure, cost or difference in the text is an unknown of its own."""
    source, unknowns = "", {}
    while found := re.search(r"[#A-Za-z][\w.']*\(|\((?=[^()]*(\([^()]*\)[^()]*)*∸)", text):
        end, depth = found.end(), 1
        while depth:
            depth += (text[end] == "(") - (text[end] == ")")
            end += 1
        name = f"u{len(unknowns)}"
        unknowns[name] = sympy.Symbol(text[found.start() : end])
        source, text = source + text[: found.start()] + name, text[end:]
    return sympy.sympify((source + text).replace("·", "*"), unknowns)


def surplus(text):
    """Of an inequality, or of the middle of a chain."""
    if " ≤ " in text:
        smaller, greater = text.split(" ≤ ")
    else:
        greater, smaller = text.split(" ≥ ")
    return polynomial(greater.split(" = ")[-1]) - polynomial(smaller.split(" = ")[0])


@pytest.mark.parametrize("name", ["shopping-cart", "insertion-sort", "gcd", "halving"])
def test_each_printed_inequality_is_the_sum_of_its_printed_reasons(name):
    text = "\n".join(rows(proof_document(proved(name), name).blocks))
    text = text.replace(",\nby ", ", by ").replace("\nand ", "; ")
    lines = [line for line in text.splitlines() if ", by " in line]
    assert lines
    for line in lines:
        claim, reasons = line.split(", by ")
        rest = sympy.Integer(-1) if claim == "impossible" else surplus(claim)
        for reason in reasons.split("; "):
            factors = [factor.strip("[]") for factor in reason.split(" × ")]
            rest -= sympy.prod(
                surplus(factor) if re.search("[≤≥]", factor) else polynomial(factor)
                for factor in factors
            )
        assert all(k >= 0 for k in sympy.expand(rest).as_coefficients_dict().values()), line


def test_a_path_is_told_in_the_variables_of_its_rule():
    text = report(proved("shopping-cart"))
    assert max(map(len, text.splitlines())) <= WIDTH
    assert (
        "(9) fails, (8) applies: price(item, entry(key, amount, prices)) = amount, "
        "where eq(item, key) = true"
    ) in flowing(text)
    assert re.search(r"total\(items, prices\)  .*length\(items\)·length\(prices\)", text)


def test_under_full_rewriting_the_proof_says_why_it_carries_over():
    assert "no call is ever copied" in flowing(report(proved("lookup", "full")))
    assert "no call is ever copied" not in flowing(report(proved("shopping-cart")))
