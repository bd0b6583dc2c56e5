"""The answer line, the competition's line and the JSON, for every pair of classes."""

from fractions import Fraction
from types import SimpleNamespace

import pytest

import prover
from prover.kernel.growth import INFINITE, Base, exponential, finite, polynomial
from prover.render.text import render_line, render_text
from prover.report.answer import answer, termcomp
from prover.report.proof import proof_document
from prover.result import Impasse, Result, Tried, growth_json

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
        (result(endings=["failed"]), "the search failed", "1 attempt failed"),
        (result(endings=[]), "none was sought", "no attempt"),
        (result(), "no interpretation found", "used up before time ran out"),
    ],
)
def test_without_a_bound_the_proof_says_why(run, why, detail):
    text = render_text(proof_document(run, "t"))
    assert text.startswith(f"No bound on crc(n) ({why})\n")
    assert detail in text


def test_without_a_bound_the_proof_says_where():
    impasse = Impasse(("f",), (1,), {"h": polynomial(0), "g": polynomial(0)})
    text = render_text(proof_document(result(impasse=impasse), "t"))
    assert "The search stuck at f, on:\n    (1)  f(x) → f(g(x))\n" in text
    assert "O(1)  g, h\n" in text


def test_classes_in_json():
    assert growth_json(polynomial(0)) == {"class": "polynomial", "degree": 0}
    assert growth_json(exponential(ROOT_TWO, 1)) == {
        "class": "exponential",
        "base": "2**(1/2)",
        "degree": 1,
    }
    assert growth_json(finite("a tower")) == {"class": "finite", "text": "a tower"}
    assert growth_json(INFINITE) == {"class": "infinite"}
