"""The answer line, the competition's line and the JSON, for every pair of classes."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

import prover
from prover.kernel.growth import INFINITE, Base, exponential, finite, logarithmic, polynomial
from prover.render.text import render_line
from prover.report.answer import answer, termcomp
from prover.result import Impasse, Result, Tried, growth_json
from tests.report.tools import flowing, report

SYSTEM = prover.parse("(VAR x) (RULES f(x) -> f(g(x))  g(x) -> x  h(x) -> x)")
TWO, ROOT_TWO = Base(Fraction(2)), Base(Fraction(2), 2)


def result(upper=None, lower=None, endings=("finished",), **more):
    bounds = [growth and SimpleNamespace(growth=growth) for growth in (upper, lower)]
    attempts = tuple(Tried("upper", 1, "t", ending, 0) for ending in endings)
    return Result(SYSTEM, "runtime", "cctrs", *bounds, certificate={}, attempts=attempts, **more)


@pytest.mark.parametrize(
    ("upper", "lower", "text", "line"),
    [
        (polynomial(0), None, "crc(n) = O(1)", "WORST_CASE(?,O(1))"),
        (polynomial(0), polynomial(0), "crc(n) = Θ(1)", "WORST_CASE(?,O(1))"),
        (polynomial(1), polynomial(1), "crc(n) = Θ(n)", "WORST_CASE(Omega(n^1),O(n^1))"),
        (
            polynomial(2),
            polynomial(1),
            "crc(n) = O(n^2) and crc(n) = Ω(n)",
            "WORST_CASE(Omega(n^1),O(n^2))",
        ),
        (exponential(TWO), exponential(TWO), "crc(n) = Θ(2^n)", "WORST_CASE(NON_POLY,?)"),
        (
            exponential(TWO, 1),
            exponential(ROOT_TWO),
            "crc(n) = O(n·2^n) and crc(n) = Ω(2^(n/2))",
            "WORST_CASE(NON_POLY,?)",
        ),
        (exponential(TWO), None, "crc(n) = O(2^n)", "MAYBE"),
        (finite("a tower"), None, "crc(n) is finite (a tower)", "MAYBE"),
        (None, INFINITE, "crc(n) = ∞", "WORST_CASE(NON_POLY,?)"),
        (
            None,
            polynomial(3),
            "crc(n) = Ω(n^3); no upper bound (no interpretation found)",
            "WORST_CASE(Omega(n^3),?)",
        ),
        (None, None, "No bound on crc(n) (no interpretation found)", "MAYBE"),
    ],
)
def test_answers(upper, lower, text, line):
    assert render_line(answer(result(upper, lower))) == text
    assert termcomp(result(upper, lower)) == line


@pytest.mark.parametrize(
    ("run", "why", "detail"),
    [
        (result(timed_out=True, seconds=2), "out of time", "Time ran out after 2.0 s."),
        (result(interrupted=True), "interrupted", "The run was interrupted"),
        (result(endings=["out of time"] * 2), "out of time", "2 attempts ran out of their share"),
        (result(endings=["finished", "out of time"]), "out of time", "1 attempt found none"),
        (result(endings=["failed"]), "the search failed", "1 attempt failed"),
        (result(endings=[]), "none was sought", "no attempt"),
        (result(), "no interpretation found", "used up without an upper bound"),
    ],
)
def test_without_a_bound_the_proof_says_why(run, why, detail):
    text = report(run)
    assert text.startswith(f"No bound on crc(n) ({why})\n")
    assert detail in flowing(text)


@pytest.mark.parametrize(
    ("run", "functions", "text"),
    [
        (result(polynomial(2), polynomial(2)), None, "Innermost runtime: Θ(n^2)"),
        (result(logarithmic(1), polynomial(1)), None, "Innermost runtime: O(n·log n) and Ω(n)"),
        (result(logarithmic(0)), ["g", "h"], "Innermost runtime for g and h: O(log n)"),
        (result(None, INFINITE), ["f"], "Innermost runtime for f: ∞"),
        (result(timed_out=True), None, "Innermost runtime: no bound (out of time)"),
        (
            result(None, polynomial(1)),
            None,
            "Innermost runtime: Ω(n); no upper bound (no proof found)",
        ),
        (
            replace(result(polynomial(1)), goal="derivational"),
            None,
            "Innermost derivational complexity: O(n)",
        ),
    ],
)
def test_an_innermost_answer_says_so(run, functions, text):
    assert render_line(answer(replace(run, system=SYSTEM.asking("innermost", functions)))) == text


def test_an_answer_for_some_functions_says_so():
    run = replace(result(polynomial(0)), system=SYSTEM.asking(functions=["g"]))
    assert render_line(answer(run)) == "crc(n) = O(1) for g"


def test_a_partial_bound_on_cdc_says_which_terms_it_is_for():
    impasse = Impasse(("f",), (1,), {"h": polynomial(1), "g": polynomial(1)})
    run = replace(result(impasse=impasse), goal="derivational")
    claim = "On the terms that have no defined symbol but g and h, the kernel confirmed O(n)."
    assert claim in report(run)


def test_classes_in_json():
    assert growth_json(polynomial(0)) == {"class": "polynomial", "degree": 0}
    assert growth_json(exponential(ROOT_TWO, 1)) == {
        "class": "exponential",
        "base": "2**(1/2)",
        "degree": 1,
    }
    assert growth_json(finite("a tower")) == {"class": "finite", "text": "a tower"}
    assert growth_json(INFINITE) == {"class": "infinite"}
