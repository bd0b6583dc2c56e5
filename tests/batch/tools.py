"""Running `prove batch` for real, and rows made up for the tests that need no prover."""

import json
import os
import subprocess
import sys
import time

import psutil

from prover.batch.job import Job, Settings
from prover.runner.question import Question
from tests.conftest import ROOT

CONSTANT = "(RULES a -> b)"
LINEAR = "(VAR x) (RULES d(0) -> 0  d(s(x)) -> s(s(d(x))))"
LOOPING = "(RULES a -> b | a -> c)"
NOT_STRONG = "(VAR x) (RULES eq(x,x) -> true)"
OUTSIDE = "(VAR x) (RULES f(f(x)) -> x | x -> a)"
BROKEN = "(RULES f( -> a)"
LONG = "(VAR x) (RULES " + " ".join(f"f{i}(s(x)) -> f{i + 1}(x)" for i in range(250_000)) + ")"
"""Reading it takes many seconds and much memory."""

PATIENCE = 120
SETTINGS = Settings(Question(), None, 60, 4096, False, "1")


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def start(home, module, *arguments, source=ROOT):
    return subprocess.Popen(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=home,
        env=os.environ | {"PYTHONPATH": str(source), "PYTHONIOENCODING": "utf-8"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def start_batch(home, *arguments, **options):
    return start(home, "prover", "batch", "--out", "out", *arguments, **options)


def finish(process, status=0):
    """Its stdout and stderr."""
    try:
        out, err = process.communicate(timeout=5 * PATIENCE)
    finally:
        process.kill()
    assert process.returncode == status, err
    assert "Traceback" not in err, err
    return out, err


def batch(home, *arguments, status=0, **options):
    return finish(start_batch(home, *arguments, **options), status)


def rows(folder, name="results.jsonl"):
    """By problem. None may be there twice."""
    found = [json.loads(line) for line in (folder / name).read_text().splitlines()]
    by_problem = {row["problem"]: row for row in found}
    assert len(by_problem) == len(found)
    return by_problem


def count_rows(folder):
    path = folder / "results.jsonl"
    return path.read_bytes().count(b"\n") if path.exists() else 0


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def solvers(process):
    """The processes in which this one has problems solved."""
    found = []
    for child in psutil.Process(process.pid).children():
        try:
            if "prover.workers" in " ".join(child.cmdline()):
                found.append(child)
        except psutil.NoSuchProcess:
            continue
    return found


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def growth(name):
    """2 for n², "3^n", "finite", "infinite", or None."""
    if isinstance(name, int):
        return {"class": "polynomial", "degree": name}
    if name and name.endswith("^n"):
        return {"class": "exponential", "base": name.removesuffix("^n"), "degree": 0}
    return name and {"class": name}


def made_up(problem="p.trs", lower=None, upper=None, content=b"", settings=SETTINGS, **fields):
    status = "proved" if upper is not None or lower == "infinite" else "unknown"
    answer = {"status": status, "goal": "runtime", "lower": growth(lower), "upper": growth(upper)}
    return Job(problem, content, settings).row(**answer | fields)
