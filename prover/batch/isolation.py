"""Solving one problem in a process of its own, so that whatever happens costs only that row."""

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import prover
from prover.batch.job import Job, Outcome

GRACE = 5.0
"""Seconds past the timeout, for starting up and winding down, until a problem counts as hung."""
WRITING = 20.0
"""Further seconds for writing the proofs, once the answer is in."""

_BOOT = "import sys; sys.path = sys.argv[1:]; from prover.batch.child import main; main()"


def solve(job: Job, stop: threading.Event | None = None) -> Outcome:
    """Once `stop` is set it returns at once, with an outcome that means nothing."""
    home = Path(prover.__file__).resolve().parent.parent
    # Files, unlike pipes, never make either side wait for the other.
    with TemporaryFile() as orders, TemporaryFile() as reports, TemporaryFile() as errors:
        pickle.dump((os.getpid(), job), orders)
        orders.seek(0)
        started = time.monotonic()
        child = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *map(str, sys.path), str(home)],
            stdin=orders,
            stdout=reports,
            stderr=errors,
            start_new_session=True,
        )
        try:
            ended = _wait(child, job.settings.timeout + GRACE, stop)
            if not ended and "status" in _gather(reports)[0]:
                ended = _wait(child, WRITING, stop)
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        fields, files = _gather(reports)
        mishap = _death(child.returncode, errors) if ended else "hung, and was killed"
    if "status" not in fields:
        seconds = round(time.monotonic() - started, 3)
        fields.update(status="crashed" if ended else "timeout", reason=mishap, seconds=seconds)
    elif child.returncode:
        fields["warnings"] = [*fields.get("warnings", []), f"while writing the proof: {mishap}"]
    return Outcome(job.row(**fields), files)


def _wait(child: subprocess.Popen[bytes], seconds: float, stop: threading.Event | None) -> bool:
    """Whether the child has ended."""
    deadline = time.monotonic() + seconds
    while child.poll() is None and time.monotonic() < deadline and not (stop and stop.is_set()):
        time.sleep(0.01)
    return child.returncode is not None


def _gather(reports: IO[bytes]) -> tuple[dict[str, Any], dict[str, str]]:
    """The fields and files of all whole lines so far."""
    fields: dict[str, Any] = {}
    files: dict[str, str] = {}
    for line in _content(reports).split(b"\n")[:-1]:
        more_fields, more_files = json.loads(line)
        fields |= more_fields
        files |= more_files
    return fields, files


def _content(file: IO[bytes]) -> bytes:
    """Read without moving the position, which the child shares."""
    return os.pread(file.fileno(), os.fstat(file.fileno()).st_size, 0)


def _death(status: int, errors: IO[bytes]) -> str:
    if status < 0:
        return f"the process died ({signal.strsignal(-status)})"
    last_line = _content(errors).decode(errors="replace").strip().rpartition("\n")[2]
    return last_line[:300] or f"the process exited with status {status}"
