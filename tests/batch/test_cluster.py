"""A real Dask scheduler and two workers, all on loopback and each in a folder of its own."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace

import pytest

import prover
from prover.batch.cluster import solve_on_worker
from prover.batch.errors import BatchError
from prover.batch.job import Job
from tests.batch.tools import (
    BROKEN,
    LINEAR,
    LONG,
    OUTSIDE,
    SETTINGS,
    batch,
    count_rows,
    finish,
    is_gone,
    rows,
    solvers,
    start_batch,
    until,
    write,
)
from tests.conftest import ROOT

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def launch(tmp_path):
    with ExitStack() as stack:

        def start(name, module, *arguments):
            (tmp_path / name).mkdir()
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *LOOPBACK],
                cwd=tmp_path / name,
                env=os.environ
                | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(tmp_path / name)},
                stderr=stack.enter_context((tmp_path / name / "log").open("w")),
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def read_address(path):
    try:
        return json.loads(path.read_text())["address"]
    except (OSError, ValueError):
        return None


def test_a_lost_worker_costs_no_row_and_a_lost_scheduler_ends_the_run(tmp_path, launch):
    scheduler = launch("s", "dask_scheduler", "--port", "0", "--scheduler-file", "address")
    address = until(lambda: read_address(tmp_path / "s" / "address"))
    assert address.startswith("tcp://127.0.0.1:")

    def worker(name):
        return launch(name, "dask_worker", address, "--nthreads", "1", "--no-nanny")

    home, out = tmp_path / "home", tmp_path / "home" / "out"
    files = {f"{i}.trs": [LINEAR, OUTSIDE, BROKEN][min(i, 2)] for i in range(8)}
    write(home / "in", files)
    write(home, {"mine.toml": (ROOT / "strategies" / "recipe-c.toml").read_text("utf-8")})
    arguments = ["in", "--scheduler", address, "--strategy", "mine.toml"]
    process = start_batch(home, *arguments)
    try:
        assert "has no workers" in process.stderr.readline()
        doomed = worker("doomed")
        [child] = until(lambda: solvers(doomed))
        child.suspend()
        survivor = worker("survivor")
        until(lambda: count_rows(out) >= 2)
        assert count_rows(out) < len(files)
        doomed.kill()
        child.resume()
        finish(process)
        assert until(lambda: is_gone(child))

        found = rows(out)
        statuses = [found[f"in/{name}"]["status"] for name in files]
        assert statuses == ["proved", "unsupported", *["invalid"] * 6]
        certificate = (out / found["in/0.trs"]["certificate"]).read_text()
        assert prover.check(prover.parse(LINEAR), certificate).upper.growth.degree == 1

        write(home / "in", {"long.trs": LONG})
        process = start_batch(home, *arguments)
        [child] = until(lambda: solvers(survivor))
        scheduler.kill()
        assert "lost the scheduler" in finish(process, 2)[1]
        survivor.kill()
        assert until(lambda: is_gone(child))
        assert rows(out) == found
    finally:
        process.kill()


def test_a_worker_with_another_prover_is_refused():
    with pytest.raises(BatchError, match="same prover"):
        solve_on_worker(Job("p.trs", b"", replace(SETTINGS, version="0.0.1")))


def test_without_dask_the_option_says_what_to_install(tmp_path):
    write(tmp_path, {"p.trs": BROKEN, "distributed.py": "raise ImportError"})
    _, err = batch(tmp_path, "p.trs", "--scheduler", "none://", status=2)
    assert f"{sys.executable} -m pip install 'dask[distributed]'" in err
