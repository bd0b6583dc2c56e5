import json
import subprocess
import sys

import pytest

from prover.cli.main import run
from tests.conftest import ROOT
from tests.evaluation.problems import FOLDER

EVEN = FOLDER / "even.trs"
ENDLESS = "f(x) -> f(s(x)) | le(x, x) -> true  le(0, y) -> true  le(s(x), s(y)) -> le(x, y)"


@pytest.fixture
def evaluate(capsys):
    digits = sys.get_int_max_str_digits()

    def call(*args):
        status = run("evaluate", "prove eval", [str(arg) for arg in args], 0)
        return status, *capsys.readouterr()

    yield call
    sys.set_int_max_str_digits(digits)


@pytest.fixture
def as_json(evaluate):
    def call(*args, status=0, evaluation=None):
        evaluation = evaluation or (
            "innermost" if {"--engine", "--innermost"} & {*args} else "full"
        )
        result = evaluate(*args, "--format", "json")
        assert result[0] == status
        record = json.loads(result[1])
        assert record.pop("evaluation") == evaluation
        return record

    return call


@pytest.fixture
def file_with(tmp_path):
    def write(rules, more=""):
        path = tmp_path / "rules.trs"
        path.write_text(f"(VAR x y) {more} (RULES {rules})")
        return path

    return write


def test_a_costliest_reduction_with_its_conditions_indented(evaluate):
    assert evaluate(EVEN, "even(s(0))") == (
        0,
        """\
dh(even(s(0))) = 3 under full rewriting

(1)  even(0) → true
(2)  even(s(x)) → true ⇐ odd(x) ≈ true
(3)  even(s(x)) → false ⇐ even(x) ≈ true
(4)  odd(0) → false

A costliest reduction, with the cost so far on the left:

   even(s(0))
     (2) asks odd(0) ≈ true
1      → false   by (4)
     (2) fails on even(s(0))
     (3) asks even(0) ≈ true
2      → true   by (1)
3  → false   by (3)
""",
        "",
    )


def test_a_height_as_json(as_json):
    found = as_json(EVEN, "s(even(s(s(0))))")
    assert (found["height"], found["complete"]) == (7, True)
    assert found["reduction"][-1] == {
        "event": "success",
        "depth": 0,
        "rule": 2,
        "position": [1],
        "condition": 1,
        "term": "s(true)",
        "cost": 7,
    }


def test_a_long_reduction_is_cut_short(evaluate, as_json):
    status, out, _ = evaluate(EVEN, "even(s^200(0))", "--steps", 50)
    assert status == 0
    assert f"= {2**201 - 1} under" in out
    assert out.count("asks") == 50
    assert "[depth 49]" in out
    assert out.endswith("raise --steps.\n")
    assert not as_json(EVEN, "even(s^9(0))", "--steps", 0)["complete"]


def test_huge_terms_in_a_reduction_are_abridged(evaluate, as_json, file_with):
    args = [file_with("f(s(x), y) -> f(x, p(y, y))  c -> 0"), "f(s^40(0), 0)", "--max-size", 2**50]
    last = evaluate(*args)[1].partition("\n40 ")[2]
    assert "…" in last and last.count("(") == last.count(")")
    found = as_json(*args)
    assert (found["height"], found["complete"], len(found["reduction"])) == (40, False, 16)


def test_a_loop(evaluate, as_json, file_with):
    path = file_with("a -> b | a -> b")
    assert evaluate(path, "a")[1].startswith("dh(a) = ∞ under")
    assert as_json(path, "a") == {"term": "a", "height": "infinite", "loop": "a"}
    assert as_json(path, "a", "--engine")["cost"] == "infinite"
    assert evaluate(path, "a", "--engine")[1].startswith("The run does not end.")
    assert as_json(path, "--up-to", 2)["values"] == ["infinite", "infinite"]


@pytest.mark.parametrize("mode", [["f(0)"], ["f(0)", "--engine"], ["--up-to", 3]])
@pytest.mark.parametrize(("option", "value"), [("--max-size", 20), ("--timeout", 0.01)])
def test_it_says_which_limit_it_met(evaluate, file_with, mode, option, value):
    status, out, _ = evaluate(file_with(ENDLESS), *mode, option, value)
    assert status == 1
    assert "gave up" in out
    assert f"({option})" in out


def test_giving_up_as_json(as_json, file_with):
    args = [file_with(ENDLESS), "--max-size", 20]
    assert as_json(*args, "f(0)", status=1) == {"term": "f(0)", "height": None, "gave_up": "size"}
    assert as_json(*args, "--up-to", 3, status=1)["values"] == [0, None, None]
    assert as_json(*args, "f(0)", "--engine", status=1)["cost"] is None


def test_values_with_worst_terms(evaluate, as_json):
    assert as_json(EVEN, "--up-to", 3) == {
        "goal": "runtime",
        "values": [0, 1, 3],
        "terms": [None, "even(0)", "even(s(0))"],
    }
    out = evaluate(FOLDER / "fg.trs", "--up-to", 5, "--derivational")[1]
    assert out.splitlines()[-1].split() == ["5", "8", "g(g(f(f(a))))"]


def test_the_goal_defaults_to_that_of_the_file(as_json, file_with):
    path = file_with("f(x) -> 0", "(STARTTERM FULL)")
    assert as_json(path, "--up-to", 3)["values"] == [0, 1, 2]
    assert as_json(path, "--up-to", 3, "--runtime")["values"] == [0, 1, 1]


def test_the_engine(evaluate, as_json):
    assert evaluate(EVEN, "even(s^3(0))", "--engine")[1] == "normal form: false\n\ncost: 10\n"
    assert as_json(EVEN, "even(s(true))", "--engine") == {
        "term": "even(s(true))",
        "normal_form": "even(s(true))",
        "cost": 0,
    }


def test_what_is_ignored_or_guessed_is_said(evaluate, file_with):
    assert "full rewriting" in evaluate(file_with("a -> b", "(STRATEGY OUTERMOST)"), "a")[2]
    assert "`zero` does not occur" in evaluate(EVEN, "even(zero)")[2]
    assert evaluate(EVEN, "even(x)") == (0, "dh(even(x)) = 0 under full rewriting\n", "")


@pytest.mark.parametrize(
    ("args", "complaint"),
    [
        ([], "either a TERM or --up-to"),
        (["even(0)", "--up-to", 3], "either a TERM or --up-to"),
        (["--up-to", 3, "--engine"], "--engine runs a TERM"),
        (["even(0)", "--runtime"], "--runtime goes with --up-to"),
        (["even(0)", "--function", "even"], "--function goes with --up-to"),
        (["--up-to", 3, "--function", "even", "--derivational"], "only for runtime"),
        (["--up-to", 3, "--function", "eve"], "did you mean `even`"),
        (["even(0)", "--innermost", "--full"], "either --innermost or --full"),
        (["even(0)", "--engine", "--full"], "does not go with --full"),
        (["--up-to", 0], "--up-to"),
        (["even(0)", "--timeout", "nan"], "above 0"),
        (["even(0, 0)"], "takes 1 argument"),
        (["even(0"], "expected"),
    ],
)
def test_bad_usage(evaluate, args, complaint):
    status, out, err = evaluate(EVEN, *args)
    assert (status, out) == (2, "")
    assert complaint in err


def test_a_system_outside_the_class_is_refused(evaluate, file_with):
    path = file_with("f(f(x)) -> x | x -> 0")
    status, _, err = evaluate(path, "f(0)")
    assert status == 2
    assert "outside the supported class" in err and "--innermost" in err
    assert evaluate(path, "f(f(0))", "--innermost")[1].startswith("dh(f(f(0))) = 1 under innermost")


def test_the_cost_model_defaults_to_that_of_the_file(as_json, file_with):
    path = file_with("f(x) -> p(x, x)  a -> b", "(STRATEGY INNERMOST)")
    assert as_json(path, "f(a)", evaluation="innermost")["height"] == 2
    assert as_json(path, "f(a)", "--full")["height"] == 3


def test_values_for_one_function(as_json):
    found = as_json(FOLDER / "fib.trs", "--up-to", 4, "--innermost", "--function", "plus")
    assert (found["values"], found["terms"][-1]) == ([0, 0, 1, 2], "plus(s(0), 0)")


def test_a_run_with_a_comparison_and_costs(evaluate, file_with):
    path = file_with("f(x) -> 0 | a =/= g(x)  f(x) -> x [owise]  g(x) -> b :cost 5  a ->= b")
    out = evaluate(path, "f(0)", "--innermost")[1]
    assert out.endswith("""
   f(0)
     (1) asks a ≠ g(0)
0      → b   by (4)
     (1) compares it with g(0)
5      → b   by (3)
     (1) fails on f(0)
6  → 0   by (2)
""")


def test_the_engine_in_a_free_loop(evaluate, as_json, file_with):
    path = file_with("a -> b  b ->= b")
    assert "by steps of cost 0" in " ".join(evaluate(path, "a", "--engine")[1].split())
    assert as_json(path, "a", "--engine") == {
        "term": "a",
        "normal_form": None,
        "cost": 1,
        "loop": "b",
    }


MODULES = """
fmod SUM is protecting NAT .
  op sum : Nat -> Nat .  op up : Nat -> Nat .  var N : Nat .
  eq sum(0) = 0 .  eq sum(s N) = s N + sum(N) .
  eq up(N) = up(s N) .
endfm
fmod LAST is sort T .  ops a b : -> T .  eq a = b . endfm
"""


def test_maude_counts_for_itself(evaluate, as_json, tmp_path):
    (path := tmp_path / "sum.maude").write_text(MODULES)
    assert evaluate(path, "a")[:2] == (
        0,
        "normal form of sort T: b\n\ncost: 1, as Maude counts rewrites\n",
    )
    found = as_json(path, "sum(3)", "--module", "SUM", evaluation="innermost")
    assert found == {"term": "sum(3)", "normal_form": "6", "sort": "NzNat", "cost": 7}
    status, out, _ = evaluate(path, "up(0)", "--module", "SUM", "--timeout", 0.5)
    assert status == 1 and "(--timeout)" in out


@pytest.mark.parametrize(
    ("args", "complaint"),
    [(["--up-to", 3], "--up-to does not go"), (["a", "--full"], "do not apply"), (["c"], "`c`")],
)
def test_what_maude_cannot_be_asked(evaluate, tmp_path, args, complaint):
    (path := tmp_path / "sum.maude").write_text(MODULES)
    status, _, err = evaluate(path, *args)
    assert status == 2 and complaint in err


def test_the_whole_program_reads_stdin():
    command = [sys.executable, "-m", "prover", "eval", "-", "odd(s^2000(0))", "--format", "json"]
    done = subprocess.run(
        [*command, "--steps", "3"], input=EVEN.read_bytes(), capture_output=True, cwd=ROOT
    )
    assert json.loads(done.stdout)["height"] == 2**2001 - 1
