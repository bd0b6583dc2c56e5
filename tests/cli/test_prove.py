import json
import os
import pty
import signal
import subprocess
import sys
import time

import pytest
import sympy

import prover
from prover.cli import output
from prover.cli.errors import Failure, as_exit
from tests.conftest import ROOT
from tests.runner.script import attempt, plan
from tests.runner.tools import (
    DOUBLE,
    EVEN,
    LOOP,
    PATIENCE,
    environment,
    even_proof,
    prove,
    python,
    scripted,
)


def test_the_answer_comes_first_and_the_rules_are_numbered():
    done = prove(EVEN)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("crc(n) = Θ(2^n)\n")
    assert "  (2)  even(s(x)) → true ⇐ odd(x) ≈ true\n" in done.stdout
    assert 0 < done.stdout.index("Upper bound") < done.stdout.index("Lower bound")
    assert "quasi-decreasing" not in done.stdout


def test_a_derivational_bound_on_an_ascii_terminal():
    done = prove(EVEN, "--derivational", env={"PYTHONIOENCODING": "ascii"})
    assert done.stdout.startswith("cdc(n) = Theta(2^n)\n")
    assert "quasi-decreasing" in done.stdout
    assert "\\" not in done.stdout


def test_json():
    answer = json.loads(prove(EVEN, "--format", "json").stdout)
    exponential = {"class": "exponential", "base": "2", "degree": 0}
    expected = {"problem": "even.trs", "goal": "runtime", "system": "strong-cctrs"}
    assert answer.items() >= (expected | {"upper": exponential, "lower": exponential}).items()
    assert all(sympy.sympify(answer["bound"]).subs("n", n) >= 2 ** (n - 1) - 1 for n in range(1, 9))
    assert answer["seconds"] > 0


def test_termcomp_from_stdin():
    lines = prove("-", "--format=termcomp", stdin=DOUBLE).stdout.splitlines()
    assert lines[:2] == ["WORST_CASE(Omega(n^1),O(n^1))", "crc(n) = Θ(n)"]


@pytest.mark.parametrize(("form", "mark"), [("html", "<svg"), ("latex", r"\Theta")])
def test_typeset_formats(form, mark):
    done = prove("-", "--format", form, stdin=DOUBLE, env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and mark in done.stdout


def test_divergence_is_an_answer():
    done = prove("-", stdin=LOOP)
    assert done.returncode == 0 and done.stdout.startswith("crc(n) = ∞\n")


def test_a_file_that_states_its_strategy_gets_it_unless_a_flag_says_otherwise():
    def model(*flags):
        done = prove("-", "--format=json", *flags, stdin="(STRATEGY INNERMOST)" + DOUBLE)
        answer = json.loads(done.stdout)
        assert answer["lower"] == answer["upper"] == {"class": "polynomial", "degree": 1}
        return answer["evaluation"]

    assert (model(), model("--full")) == ("innermost", "full")


def test_functions_are_chosen_and_have_their_own_bounds():
    text = DOUBLE[:-1] + " loop(x) -> loop(x)  id(x) -> x)"
    done = prove("-", "--format=json", "--function=d", "--function=id", stdin=text)
    answer = json.loads(done.stdout)
    assert {f: own["upper"]["degree"] for f, own in answer["functions"].items()} == {
        "d": 1,
        "id": 0,
    }
    assert answer["upper"]["degree"] == 1 and answer["diagnosis"] == []


def test_brief_leaves_out_the_proofs():
    brief = prove(EVEN, "--brief").stdout
    assert brief.startswith("crc(n) = Θ(2^n)\n") and "odd(x)" in brief
    assert "Upper bound" not in brief


def test_the_competition_asks_for_the_name():
    done = prove("--name")
    assert (done.returncode, done.stdout) == (0, "prover\n")


@pytest.mark.parametrize(
    ("category", "first", "second"),
    [
        ("Runtime_Complexity_Innermost_Rewriting", "Omega(n^1),O(n^1)", "Innermost runtime"),
        ("Runtime_Complexity_Parallel_Innermost_Rewriting", "?,O(n^1)", "Innermost runtime"),
        ("Derivational_Complexity_Full_Rewriting", "NON_POLY,?", "cdc(n)"),
    ],
)
def test_a_category_sets_the_question_and_the_format(category, first, second):
    lines = prove("--timeout=60", f"--category={category}", "-", stdin=DOUBLE).stdout.splitlines()
    assert lines[0] == f"WORST_CASE({first})" and lines[1].startswith(second)


def test_for_the_competition_the_search_ends_before_the_limit(tmp_path):
    arguments = scripted(tmp_path, plan([attempt(("note_time", tmp_path / "left"))]))
    python(*arguments, EVEN, "--timeout=60", "--category=Runtime_Complexity_Full_Rewriting")
    assert 0 < float((tmp_path / "left").read_text()) <= 58


@pytest.mark.parametrize(("form", "status"), [("text", 1), ("termcomp", 0)])
def test_no_bound(form, status, tmp_path):
    (tmp_path / "out").write_text("earlier")
    arguments = scripted(tmp_path, plan([attempt("throw"), attempt()]))
    done = python(*arguments, EVEN, "--format", form, "--certificate", tmp_path / "out")
    assert done.returncode == status
    assert "No bound on crc(n) (no interpretation found)\n" in done.stdout
    assert "warning: upper attempt 1 (script): ZeroDivisionError" in done.stderr
    assert (tmp_path / "out").read_text() == "earlier" and "not written" in done.stderr


def test_slips_are_warnings_on_stderr(tmp_path):
    arguments = scripted(tmp_path, plan([attempt()]))
    done = python(*arguments, "-", "--format=json", stdin="(VAR x y) (RULES f(x,y,z) -> z)")
    assert done.stderr.startswith("warning: ") and "z" in done.stderr
    assert json.loads(done.stdout)["problem"] == "<stdin>"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "(VAR x y z) (RULES f(x) -> y | g(z) -> y   g(x) -> x)",
            ["supported class", "ule 1", "z"],
        ),
        ("(VAR x) (RULES f(s(x) -> x)", ["<stdin>:1:", "expected"]),
        (
            "(CONDITIONTYPE JOIN) (VAR x) (RULES f(x) -> a | x == b)",
            ["supported class", "--innermost"],
        ),
        (
            "(VAR x) (RULES h(x) -> f(g(x))   f(g(x)) -> f(g(x))   g(x) -> 0 | x -> 0)",
            ["supported class", "ule 2", "--innermost"],
        ),
        (
            "(format TRS) (fun f 1) (fun nil 0) (rule (f nil) nil) (rule nill (f nil))",
            ["nill", "variable"],
        ),
    ],
)
def test_refused_input(text, words):
    done = prove("-", stdin=text)
    assert (done.returncode, done.stdout) == (2, "")
    assert all(word in done.stderr for word in words), done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.trs"], "absent.trs"),
        ([EVEN, "--runtime", "--derivational"], "either --runtime or --derivational"),
        ([EVEN, "--recipe=a", "--strategy=runtime"], "either --recipe or --strategy"),
        ([EVEN, "--recipe=b", "--derivational"], "Recipe B bounds runtime complexity only"),
        ([EVEN, "--strategy=fastest"], "no built-in strategy"),
        ([EVEN, "--timeout=nan"], "must be above 0"),
        ([EVEN, "--certificate=absent/out.json"], "folder does not exist"),
        ([EVEN, "--certificate=/proc/out.json"], "cannot be written"),
        ([EVEN, "--certificate=-"], "needs the name of a file"),
        ([EVEN, "--innermost", "--full"], "either --innermost or --full"),
        ([EVEN, "--function=Evn"], "did you mean `even`?"),
        ([EVEN, "--function=s"], "it is a constructor"),
        ([EVEN, "--function=q"], "the functions are `even`, `odd`"),
        ([EVEN, "--function=even", "--derivational"], "only for runtime complexity"),
        ([EVEN, "--category=TRS_Conditional_Termination"], "is not supported"),
        ([EVEN, "--category=Runtime_Complexity_Full_Rewriting", "--innermost"], "contradicts"),
    ],
)
def test_bad_usage(arguments, message):
    done = prove(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr


def test_the_certificate_does_not_overwrite_the_input(tmp_path):
    (tmp_path / "d.trs").write_text(DOUBLE)
    assert prove("d.trs", "--certificate=./d.trs", cwd=tmp_path).returncode == 2
    assert (tmp_path / "d.trs").read_text() == DOUBLE


def test_a_terminal_shows_the_best_bound_so_far(tmp_path):
    strategy = plan([attempt(("found", even_proof("a")), ("await_file", tmp_path / "seen"))])
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, *scripted(tmp_path, strategy), EVEN, f"--timeout={PATIENCE}"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=environment(TERM="xterm", COLUMNS="100"),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"so far: crc(n) = O(3^n)" not in shown:
            shown += os.read(screen, 4096)
        (tmp_path / "seen").touch()
        assert process.stdout.read().startswith(b"crc(n) = O(3^n)\n")
    os.close(screen)


def test_too_little_memory_for_z3_names_the_option(tmp_path):
    (tmp_path / "s.toml").write_text(
        'version = 1\n[[upper]]\ntechnique = "weights"\nsizes = 4\ndegree = 3'
    )
    problem = ROOT / "problems" / "quicksort.trs"
    done = prove(problem, "--memory=70", "--strategy", tmp_path / "s.toml", "--brief")
    assert "--memory" in done.stderr and "the search failed" in done.stdout


def test_a_closed_pipe_is_no_error(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, *scripted(tmp_path, plan([attempt()])), EVEN]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, env=environment())
    os.close(writer)
    assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, b"")


@pytest.mark.parametrize(
    ("closed", "arguments", "status", "words"),
    [
        (0, ["-"], 2, "<stdin>"),
        (0, ["check", EVEN, "-"], 2, "not JSON"),
        (0, [EVEN], 0, "Θ(2^n)"),
        (1, [EVEN], 2, "standard output is closed"),
        (1, ["eval", EVEN, "even(0)"], 2, "standard output is closed"),
        (2, [EVEN], 0, "Θ(2^n)"),
    ],
)
def test_a_closed_stream(closed, arguments, status, words):
    done = prove(*arguments, preexec_fn=lambda: os.close(closed))
    assert done.returncode == status and "Traceback" not in done.stderr
    assert words in done.stdout + done.stderr


def imported(done):
    """The packages in the output of `python -X importtime`."""
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}


@pytest.mark.parametrize("arguments", [["--help"], [EVEN]])
def test_slow_libraries_stay_out_of_the_parent(arguments):
    done = python("-X", "importtime", "-m", "prover", *arguments)
    assert done.returncode == 0 and "click" in imported(done)
    assert not imported(done) & {"z3", "sympy", "rich", "jinja2", "dask"}


@pytest.mark.parametrize(
    ("mishap", "seconds", "note"),
    [
        (lambda *_: time.sleep(10_000), 0.1, "There was no time left to write out the proof."),
        (lambda *_: 1 / 0, PATIENCE, "The proof could not be written out."),
    ],
)
def test_the_answer_outlives_its_write_up(mishap, seconds, note, monkeypatch, capsys, forking):
    result = prover.analyse(prover.parse(LOOP))
    monkeypatch.setattr(output, "write_up", mishap)
    output.print_result(result, "loop", "text", False, time.monotonic() + seconds)
    assert capsys.readouterr().out == f"crc(n) = ∞\n\n{note}\n"


def test_crossing_bounds_are_reported_with_their_own_status():
    with pytest.raises(Failure) as failure, as_exit():
        raise prover.InternalError
    assert (failure.value.label, failure.value.exit_code) == ("internal error", 3)
