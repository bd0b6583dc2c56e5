"""Whole runs, in which the diagnosis proves what a remedy would gain."""

import prover
from prover.diagnosis import diagnose
from prover.runner.strategy import parse_strategy
from tests.conftest import ROOT

QUICK = parse_strategy(
    """version = 1
    upper = [{ technique = "contracts" }]
    lower = [{ technique = "lemmas" }, { technique = "lemmas", evaluation = "lazy" }]""",
    "quick",
)
COPIED = "(VAR x) (RULES both(x) -> pair(x, x)  grow(0) -> tip  grow(s(x)) -> both(grow(x)))"


def patiently(system, seconds):
    return prover.analyse(system, strategy=QUICK, timeout=600)


def remarks(system, evaluation, prove=patiently):
    result = patiently(system.asking(evaluation), 0)
    return [(r.cause, r.rules, r.text) for r in diagnose(result, float("inf"), prove)]


def test_merged_guards_get_their_bound():
    system = prover.read(ROOT / "problems" / "branching-even.trs")
    [(cause, rules, text)] = remarks(system, "innermost")
    assert (cause, rules) == ("repeated-guards", (2, 3, 5, 6))
    assert text.startswith("even is exponential: rules 2 and 3 recur in their guards, on odd(x),")
    assert text.endswith(
        "--merge-guards evaluates a shared guard once; then even is proved to be O(n)."
    )


def test_a_copied_call_gets_its_innermost_bound():
    [(cause, rules, text)] = remarks(prover.parse(COPIED), "full")
    assert (cause, rules) == ("copied-call", (1, 3))
    assert text.startswith("grow is exponential only because full rewriting can copy a call")
    assert text.endswith("with --innermost, grow is proved to be O(n).")


def test_without_a_proof_no_bound_is_given():
    [(_, _, text)] = remarks(prover.parse(COPIED), "full", prove=None)
    assert "only" not in text and "O(" not in text
