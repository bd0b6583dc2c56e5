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


def test_under_a_strategy_only_the_upper_bound_is_claimed():
    done = prove("-", "--recipe=b", stdin="(STRATEGY INNERMOST)" + DOUBLE)
    assert done.stdout.startswith("crc(n) = O(n)\n\nThe file has innermost rewriting.")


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
        ("(CONDITIONTYPE JOIN) (VAR x) (RULES f(x) -> a | x == b)", ["supported class", "join"]),
        (
            "(VAR x) (RULES h(x) -> f(g(x))   f(g(x)) -> f(g(x))   g(0) -> 0)",
            ["supported class", "ule 2"],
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


def test_a_closed_pipe_is_no_error(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, *scripted(tmp_path, plan([attempt()])), EVEN]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, env=environment())
    os.close(writer)
    assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, b"")


def imported(done):
    """The packages in the output of `python -X importtime`."""
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}


@pytest.mark.parametrize("arguments", [["--help"], [EVEN]])
def test_slow_libraries_stay_out_of_the_parent(arguments):
    done = python("-X", "importtime", "-m", "prover", *arguments)
    assert done.returncode == 0 and "click" in imported(done)
    assert not imported(done) & {"z3", "sympy", "rich", "jinja2", "dask"}


def test_a_proof_that_takes_too_long_to_write_is_left_out(monkeypatch, capsys):
    def stall(*_):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr(output, "proof_document", stall)
    result = prover.analyse(prover.parse(LOOP))
    output.print_result(result, "loop", "text", time.monotonic() + 0.1)
    assert (
        capsys.readouterr().out == "crc(n) = ∞\n\nThere was no time left to write out the proof.\n"
    )


def test_crossing_bounds_are_reported_with_their_own_status():
    with pytest.raises(Failure) as failure, as_exit():
        raise prover.InternalError
    assert (failure.value.label, failure.value.exit_code) == ("internal error", 3)
