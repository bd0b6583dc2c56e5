"""The written proof."""

import pickle

from prover.formats import read
from prover.kernel.lower import check_lower
from prover.kernel.lower.families import Families
from prover.kernel.lower.limits import Meter
from prover.kernel.lower.notation import read_family
from prover.render.document import Document, math, paragraph
from prover.render.html import render_html
from prover.render.latex import render_latex
from prover.render.text import render_blocks
from prover.report.families import Notation
from prover.report.lower import describe_lower
from tests.conftest import ROOT
from tests.lower.test_kernel import ACCEPTED
from tests.lower.tools import LEAVE, N, count, family, lemma, rule, search, system, term


def blocks(name):
    rules, proof, _ = ACCEPTED[name]
    problem = system(rules)
    return describe_lower(problem, "runtime", check_lower(problem, "runtime", proof))


def flowing(blocks):
    return " ".join(render_blocks(blocks).split())


def found(name, goal, upper):
    problem = read(ROOT / "problems" / f"{name}.trs")
    return flowing(describe_lower(problem, goal, search(problem, goal, upper)[1]))


def test_an_induction_is_written_out():
    assert render_blocks(blocks("induction")) == (
        "Lower bound: crc(n) = Ω(n)\n"
        "\n"
        "  The start term f(s^n(0)) has size n + 2 and costs at least n + 1, by Lemma 1.\n"
        "\n"
        "  An exponent repeats a symbol, or a context in brackets around its hole □.\n"
        "\n"
        "  Lemma 1. f(s^n(0)) ⇀* 0 at a cost of at least n + 1. By induction on n:\n"
        "    For n = 0, f(0) costs 1:\n"
        "      f(0) → 0  rule 2\n"
        "    For n + 1, f(s^(n + 1)(0)) costs n + 2:\n"
        "      f(s^(n + 1)(0)) → f(s^n(0))  rule 1\n"
        "      f(s^n(0)) ⇀* 0               Lemma 1, the hypothesis, cost n + 1\n"
    )


def test_outputs_contexts_and_labels_have_a_notation():
    assert "p(s^n(0)) ⇀* s^a(0) at a cost of at least 2^n, for some a ≥ 2^n" in flowing(
        blocks("outputs")
    )
    assert "f([c(0, □)]^n(0)) has size 2n + 2" in flowing(blocks("a base for each symbol"))
    assert "e_{1,3}(s^(n + 1)(0)) try rule 3" in flowing(blocks("failed attempts"))


def test_a_lemma_says_which_terms_its_variables_stand_for():
    problem = system("f(x) -> a | c(g(x), x) -> c(a, a)  g(x) -> x")
    attempt = lemma("f(x)", count(1), [rule(1), rule(2, 0), LEAVE])
    bound = check_lower(problem, "runtime", family(attempt, terms=[term("a")]))
    text = flowing(describe_lower(problem, "runtime", bound))
    assert "With ground terms for the variables, f(x) costs at least 1" in text
    problem = problem.asking("innermost")
    bound = check_lower(problem, "runtime", family(lemma("g(x)", count(1), [rule(2)])))
    assert "With values for the variables" in flowing(describe_lower(problem, "runtime", bound))


def test_an_iteration_inside_a_letter_is_printed_as_that_term_also_in_another_process():
    problem = system("f(c(x, y)) -> a")
    inner = [{"times": N, "letters": 1}, "c", None, "a", "a"]
    start = ["f", "c", {"times": N, "letters": 1}, "c", None, *inner, "a", "a"]
    families = Families(problem, Meter())
    node = pickle.loads(pickle.dumps(read_family(start, (0,), families)))
    text = flowing([paragraph(math(Notation(problem, 1, {}).term(node)))])
    assert text.strip() == "f(c([c(□, [c(□, a)]^n(a))]^n(a), a))"
    node = pickle.loads(pickle.dumps(read_family(["c", *inner, "a"], (0,), families)))
    text = flowing([paragraph(math(Notation(problem, 1, {}).term(node)))])
    assert text.strip() == "[c(□, a)]^(n + 1)(a)"


def test_a_loop_names_its_start_term_and_where_it_closes():
    assert "a leads to itself inside a condition" in flowing(blocks("a loop through a condition"))
    text = flowing(blocks("a loop behind a stem"))
    assert "The start term g has infinite height. It leads to f(c)" in text
    assert "f(x) leads to its own instance f(s(x)), and so on" in text


def test_every_proof_renders_in_every_format():
    for name in ACCEPTED:
        document = Document(name, ("answer",), tuple(blocks(name)))
        assert "Lower bound" in render_html(document)
        assert "Lower bound" in render_latex(document)
        assert render_blocks(document.blocks, "ascii").isascii()
