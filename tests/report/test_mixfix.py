"""Answers for a Maude module are in its own terms."""

import pytest

import prover
from prover.render.document import math
from prover.render.text import render_line
from prover.report.formulas import term_formula
from prover.report.mixfix import as_written
from prover.rewriting.system import Origin, System
from prover.rewriting.terms import App
from prover.runner.strategy import parse_strategy
from tests.report.tools import flowing, report

NAMES = {"add": "_+_", "s": "s_", "if": "if_then_else_fi", "pair": "<_,_>", "cat": "__", "f": "f"}
X = App("x")
CONTRACTS = parse_strategy('version = 1\n[[upper]]\ntechnique = "contracts"', "contracts")
MODULE = """fmod SHELF is
  protecting NAT .
  sort Shelf .
  op empty : -> Shelf [ctor] .
  op _;_ : Nat Shelf -> Shelf [ctor] .
  op _without_ : Shelf Nat -> Shelf .
  op climb : Nat -> Nat .
  vars M N : Nat . var S : Shelf .
  eq empty without N = empty .
  eq (M ; S) without N = if M == N then S else M ; (S without N) fi .
  eq climb(N) = if N > 0 then climb(N * N) else 0 fi .
endfm
"""


def app(f, *args):
    return App(f, args)


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (app("add", app("add", X, X), app("s", X)), "(x + x) + (s x)"),
        (app("f", app("add", X, X), app("helper", X, X)), "f(x + x, helper(x, x))"),
        (app("s", app("if", X, app("f", X, X), X)), "s if x then f(x, x) else x fi"),
        (app("pair", app("cat", X, X), X), "< (x x) , x >"),
    ],
)
def test_terms_are_written_in_mixfix(term, text):
    system = System((), {}, origin=Origin("M", (), {}, NAMES, {}, {}))
    assert render_line(as_written(system, (math(term_formula(term)),))) == text


def test_the_first_screen_has_the_modules_operators_and_lines(tmp_path):
    pytest.importorskip("maude")
    (tmp_path / "shelf.maude").write_text(MODULE)
    system = prover.read(tmp_path / "shelf.maude")
    result = prover.analyse(system, strategy=CONTRACTS, timeout=600)
    brief = flowing(report(result, brief=True))
    assert "S without N " in brief and "·length(S)" in brief
    assert "No upper bound for climb: " in brief and "the equation at line 11" in brief
    helpers = system.defined.keys() - system.origin.names.keys()
    assert helpers and not [f for f in helpers if f"{f}(" in brief]
    assert "line 9 eq empty without N = empty ." in flowing(report(result))
