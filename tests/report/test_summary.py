"""The first screen."""

from dataclasses import replace

import pytest

import prover
from prover.kernel.certificate import seal
from prover.render.document import math
from prover.render.html import render_html
from prover.render.text import WIDTH, render_line
from prover.report.formulas import rule_formula
from prover.report.proof import proof_document
from prover.result import Remark, Result
from prover.rewriting.system import Condition, Rule
from prover.rewriting.terms import App, Var
from tests.report.tools import flowing, released, report


def chain(length, covered):
    """fₖ costs #s(x) + 1 if k is a multiple of ten, else 1. A proof covers the first few."""
    rules = [f"f{k}(s(x)) -> {f'f{k}(x)' if k % 10 == 0 else 'x'}" for k in range(length)]
    system = prover.parse(f"(VAR x) (RULES {' '.join(rules)})")
    symbols = {f"f{k}": {"cost": "1 + s1" if k % 10 == 0 else "1"} for k in range(covered)}
    symbols["s"] = {"sizes": {"1": "1 + s1"}}
    proof = {"recipe": "c", "sizes": 1, "map": {"active": {}}, "symbols": symbols}
    return prover.check(system, seal("runtime", more_upper=[proof]))


def test_the_table_has_each_cost_in_the_functions_own_arguments():
    lines = report(released("insertion-sort"), brief=True).splitlines()
    start = next(i for i, line in enumerate(lines) if line.split()[:1] == ["function"])
    assert [flowing(line) for line in lines[start + 1 : start + 4]] == [
        "le(x, y) #s(y) + 1 O(n)",
        "insert(x, ys) 2·#s(ys) + 3·length(ys) + 1 O(n)",
        "sort(xs) 2·#s(xs)·length(xs) + 3/2·length(xs)^2 + 1/2·length(xs) + 1 Θ(n^2)",
    ]
    assert "length(x) is the length of the list x; a bound with O may be loose." in lines[start + 5]
    assert lines[start + 7].startswith("Costliest inputs: sort([cons(s(0), □)]^n(")


def test_the_table_rounds_fractions_up():
    verdict = released("fib")
    assert "fib(x) 8·#s(x)·(13/8)^(#s(x)) + 16·(13/8)^(#s(x)) - 15 " in flowing(report(verdict))
    assert "512/65·#s(x)·((13/8)^(#s(x)) - 1) + 77/5·" in report(verdict)


@pytest.mark.parametrize("name", ["insertion-sort", "fib", "even", "division-by-zero"])
def test_brief_is_the_beginning_of_the_report_and_no_line_leaves_the_page(name):
    verdict = released(name)
    whole, brief = report(verdict), report(verdict, brief=True)
    assert whole.startswith(brief + "\nThe rules, which form a strong CCTRS\n")
    assert max(map(len, whole.splitlines())) <= WIDTH


def test_a_proof_for_some_functions_says_which():
    text = flowing(report(chain(3, covered=2)))
    assert text.startswith("No bound on crc(n) ")
    assert "f0(x) #s(x) + 1 O(n) f1(x) 1 O(1) f2(x) no bound found" in text
    assert "Upper bound for f0 and f1: crc(n) ≤ n," in text


def test_of_hundreds_of_functions_the_costliest_come_first():
    verdict = chain(300, covered=299)
    brief = report(verdict, brief=True)
    assert len(brief.splitlines()) <= 30
    assert "f299(x) no bound found" in flowing(brief)
    assert "Also O(1): f1, f2, f3, f4, f5, f6, f7, f8 and 261 more." in brief
    assert "f298(x) 1 O(1)" in flowing(report(verdict))


def test_a_cause_is_spelled_out_twice_at_most():
    verdict = chain(5, covered=5)
    remarks = tuple(Remark("cause", f"f{k}", (), (f"Remark {k}.",)) for k in range(5))
    text = report(Result(**vars(verdict), certificate={}, diagnosis=remarks), brief=True)
    assert text.endswith("Remark 0.\n\nRemark 1. The like holds for f2, f3 and f4.\n")


def test_a_file_that_asks_for_fewer_reductions_is_told_so():
    verdict = chain(1, covered=1)
    outermost = replace(verdict, system=replace(verdict.system, strategy="outermost"))
    assert "The file has outermost rewriting. The answer is for full rewriting." in report(
        outermost
    )


def test_a_rule_shows_its_cost_and_the_kinds_of_its_conditions():
    x, y = Var("x"), Var("y")
    conditions = (Condition(x, y, "joins"), Condition(x, App("a"), "differs"))
    rule = Rule(1, App("f", (x, y)), x, conditions, cost=0, otherwise=True)
    text = "f(x, y) → x ⇐ x = y, x ≠ a [otherwise, cost 0]"
    assert render_line((math(rule_formula(rule)),)) == text


def test_the_table_links_to_a_folded_proof_and_opens_it(page, tmp_path):
    path = tmp_path / "proof.html"
    path.write_text(render_html(proof_document(chain(16, covered=16), "test")), encoding="utf-8")
    page.goto(path.as_uri())
    proof = page.locator("#upper-f10")
    assert "cost(f10(s(x)))" in proof.text_content() and not proof.is_visible()
    page.locator("td a", has_text="f10").click()
    proof.wait_for(state="visible")
    assert 0 <= proof.bounding_box()["y"] < 800
