"""A crash, a hang or a kill costs one row at most, and leaves no process behind."""

import resource
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest

from prover.batch import solving
from prover.batch.errors import BatchError
from prover.batch.job import Job
from prover.runner.strategy import Attempt, Strategy
from tests.batch.tools import (
    BROKEN,
    CONSTANT,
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
from tests.runner.script import attempt, plan
from tests.runner.tools import prove


def solve(text, **settings):
    return solving.solve(Job("p.trs", text.encode(), replace(SETTINGS, **settings))).row


def only(module):
    return Strategy("test", (Attempt("test", module, 1.0, {}),))


def test_a_crash_costs_one_row(tmp_path):
    write(tmp_path / "in", {"1.trs": LONG, "2.trs": OUTSIDE})
    process = start_batch(tmp_path, "in", "--jobs", 1)
    until(lambda: solvers(process))[0].kill()
    finish(process)
    first, second = rows(tmp_path / "out").values()
    assert (first["status"], second["status"]) == ("crashed", "unsupported")
    assert "Killed" in first["reason"]


def test_a_process_that_hangs_is_killed(monkeypatch):
    monkeypatch.setattr(solving, "GRACE", 0)
    with ThreadPoolExecutor() as threads:
        row = threads.submit(solve, LONG, timeout=2)
        [child] = until(lambda: solvers(psutil.Process()))
        child.suspend()
    assert (row.result()["status"], row.result()["reason"]) == ("timeout", "hung, and was killed")
    assert is_gone(child)


def test_the_limits_cover_reading():
    assert solve(LONG, timeout=0.2)["status"] == "timeout"
    row = solve(LONG, memory=64, timeout=600)
    assert row["status"] == "crashed"
    assert "memory limit of 64 MB" in row["reason"] and "--memory" in row["reason"]


def test_a_search_that_only_failed_is_a_crash_and_not_an_unknown():
    row = solve(CONSTANT, strategy=only("tests.batch.absent"))
    assert row["status"] == "crashed"
    assert "ModuleNotFoundError" in row["reason"]


def test_the_workers_of_a_killed_problem_go_with_it(tmp_path):
    marker = tmp_path / "searching"
    strategy = plan([attempt(("note", marker), "freeze")])
    with ThreadPoolExecutor() as threads:
        row = threads.submit(solve, CONSTANT, strategy=strategy, timeout=600)
        [child] = until(lambda: solvers(psutil.Process()))
        until(marker.exists)
        workers = child.children()
        child.kill()
    assert (row.result()["status"], row.result()["system"]) == ("crashed", "strong-cctrs")
    assert until(lambda: all(map(is_gone, workers)))


@pytest.mark.parametrize(
    ("sign", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 130)]
)
def test_a_stopped_run_leaves_no_process_and_resumes(tmp_path, sign, status):
    write(tmp_path / "in", {"1.trs": BROKEN, "2.trs": LONG, "3.trs": OUTSIDE})
    out = tmp_path / "out"
    process = start_batch(tmp_path, "in", "--jobs", 1)
    [child] = until(lambda: count_rows(out) == 1 and solvers(process))
    process.send_signal(sign)
    finish(process, status)
    assert until(lambda: is_gone(child))
    before = rows(out)
    assert list(before) == ["in/1.trs"]
    if sign != signal.SIGKILL:
        assert "stopped with 2 still to do" in (out / "index.html").read_text("utf-8")

    write(tmp_path / "in", {"2.trs": BROKEN})
    assert "1 done, 2 to do" in batch(tmp_path, "in")[1]
    assert len(rows(out)) == 3
    assert rows(out)["in/1.trs"] == before["in/1.trs"]


def test_a_full_disk_stops_the_run_and_writes_no_row(tmp_path):
    def no_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    write(tmp_path, {"p.trs": CONSTANT})
    done = prove("batch", "p.trs", "--out", "out", cwd=tmp_path, preexec_fn=no_room)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert count_rows(tmp_path / "out") == 0


def test_a_fault_of_the_machine_is_no_row(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with pytest.raises(BatchError, match=r"cannot go on with p\.trs"):
        solve(CONSTANT)


def test_a_second_run_on_the_folder_is_refused(tmp_path):
    write(tmp_path, {"long.trs": LONG, "broken.trs": BROKEN})
    first = start_batch(tmp_path, "long.trs")
    [child] = until(lambda: solvers(first))
    child.suspend()
    assert "another run is writing" in batch(tmp_path, "broken.trs", status=2)[1]
    child.kill()
    finish(first)
    assert list(rows(tmp_path / "out")) == ["long.trs"]
