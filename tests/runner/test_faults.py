"""Whatever a worker, Z3, the reader or the kernel does, the run ends and nothing is left behind.

Stalls here last for hours, so that ending at all is the test. How promptly is a benchmark.
"""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import prover
import prover.kernel.interpretations
from prover.kernel.growth import polynomial
from prover.runner.strategy import Attempt
from tests.runner.script import attempt, plan
from tests.runner.test_run import THREE, TWO, found, run
from tests.runner.tools import (
    ACKERMANN,
    DOUBLE,
    EVEN,
    PATIENCE,
    environment,
    is_gone,
    noted,
    only,
    prove,
    scripted,
    until,
)


@pytest.mark.parametrize(
    ("step", "ending", "reason"),
    [
        ("throw", "failed", "ZeroDivisionError: a slip"),
        ("abort", "failed", "the worker died (Aborted)"),
        ("leave", "failed", "the worker exited"),
        ("devour", "failed", "memory limit of 100 MB"),
        ("devour_in_z3", "failed", "--memory"),
        ("chatter", "finished", ""),
    ],
)
def test_a_fault_costs_one_attempt(step, ending, reason):
    result = run([attempt(found("a")), attempt(step), attempt(found("c"))], memory=100)
    assert [tried.ending for tried in result.attempts] == ["finished", ending, "finished"]
    assert reason in result.attempts[1].reason
    assert result.upper.growth == TWO


def test_a_bound_survives_the_death_of_its_worker(tmp_path):
    result = run([attempt(found("a"), "abort"), attempt(("note", tmp_path / "note"))])
    assert result.upper.growth == THREE
    assert noted(tmp_path / "note")[1].upper == THREE


def test_a_worker_is_not_used_again_after_an_error(tmp_path):
    run([attempt(("note", tmp_path / "first"), "throw"), attempt(("note", tmp_path / "second"))])
    assert noted(tmp_path / "first")[0] != noted(tmp_path / "second")[0]


def test_a_technique_that_cannot_be_loaded_costs_one_attempt():
    result = run([Attempt("absent", "tests.runner.absent", 1, {}), attempt(found("c"))])
    assert "ModuleNotFoundError" in result.attempts[0].reason
    assert result.upper.growth == TWO


def test_a_worker_that_cannot_be_started_is_reported(monkeypatch, tmp_path, forking):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    result = run([attempt()])
    assert "no worker could be started" in result.attempts[0].reason


@pytest.mark.parametrize("how", ["stall", "fail"])
def test_a_solver_that_goes_wrong_once_ends_only_that_attempt(how, tmp_path):
    real = only("upper", "components").upper
    first = attempt(("misbehaving_solver", real[0], how, tmp_path / "marker"), share=0.02)
    result = run([first, *real], system=prover.parse(DOUBLE))
    assert (tmp_path / "marker").exists()
    assert result.upper.growth == polynomial(1)


def test_the_timeout_ends_a_solver_and_a_frozen_worker(tmp_path):
    notes = [tmp_path / "upper", tmp_path / "lower"]
    result = run(
        [attempt(("note", notes[0]), found("a"), ("solve_for_ever", tmp_path / "solving"))],
        [attempt(("note", notes[1]), "freeze")],
        timeout=6,
    )
    assert result.timed_out and result.upper.growth == THREE
    assert all(is_gone(noted(note)[0]) for note in notes)


def test_the_timeout_ends_the_kernel(monkeypatch, forking):
    before = set(psutil.Process().children())
    monkeypatch.setattr(prover.kernel.interpretations, "check_proof", lambda *_: time.sleep(10**4))
    result = run([attempt(("found", {}))], timeout=2)
    assert result.timed_out and result.upper is None
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize("crash", [lambda *_: 1 / 0, lambda *_: os._exit(9)])
def test_a_crash_of_the_kernel_costs_one_guess(crash, monkeypatch, forking):
    monkeypatch.setattr(prover.kernel.interpretations, "check_proof", crash)
    result = run([attempt(("found", {})), attempt(("found", {}))])
    assert result.upper is None
    assert all("the kernel failed" in tried.reason for tried in result.attempts)


def start(*args):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(
        [sys.executable, *args],
        **pipes,
        encoding="utf-8",
        env=environment(),
        start_new_session=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_the_timeout_covers_reading():
    with start("-m", "prover", "-", "--timeout=0.5", "--format=json", "--innermost") as process:
        assert process.wait(PATIENCE) == 1
        answer = json.loads(process.stdout.read())
    assert answer["timed_out"] and answer["system"] is None
    assert answer["evaluation"] == "innermost"


def test_the_timeout_ends_the_real_search():
    done = prove("-", "--timeout=0.7", "--format=json", stdin=ACKERMANN)
    answer = json.loads(done.stdout)
    assert answer["timed_out"]
    assert answer["upper"] is None or answer["upper"]["class"] == "finite"


@pytest.fixture
def busy(tmp_path):
    """A `prove` that has O(3ⁿ), with one worker in Z3 and one frozen; and the workers' ids."""
    upper, lower = tmp_path / "upper", tmp_path / "lower"
    strategy = plan(
        [
            attempt(found("a")),
            attempt(("solve_for_ever", upper)),
            attempt(("note", tmp_path / "next")),
        ],
        [attempt(("note", lower), "freeze")],
    )
    options = ["--timeout=5000", f"--certificate={tmp_path / 'out.json'}"]
    with start(*scripted(tmp_path, strategy), EVEN, *options) as process:
        try:
            yield process, [noted(upper)[0], noted(lower)[0]]
        finally:
            process.kill()


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_a_stop_signal_prints_the_best_bounds(busy, send, sent, tmp_path):
    process, workers = busy
    send(process.pid, sent)
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (128 + sent, "")
    assert "O(3^n)" in out.splitlines()[0]
    assert all(map(is_gone, workers))
    assert not (tmp_path / "next").exists()
    assert prover.check(prover.read(EVEN), (tmp_path / "out.json").read_text()).upper


def test_ctrl_c_while_reading():
    with start("-m", "prover", "-") as process:
        until(lambda: len(psutil.Process(process.pid).children()) == 3)
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(PATIENCE) == 130
        assert process.stderr.read() == ""
    until(lambda: all(is_gone(worker.pid) for worker in workers))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a frozen orphan")
def test_no_worker_outlives_a_killed_parent(busy):
    process, workers = busy
    process.kill()
    until(lambda: all(map(is_gone, workers)))
