"""Running the prover of this checkout as a whole process, with a clock and a gauge on it."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.suites import ROOT

PROVE = [sys.executable, "-m", "prover"]
if Path(sys.prefix).resolve() == (ROOT / ".venv").resolve():
    PROVE = [str(ROOT / "prove")]  # As a user of the checkout starts it.
BASELINE = [sys.executable, "-c", "import z3, lark"]
"""Times are compared with this command's, which makes them less dependent on the machine."""


class Timed(NamedTuple):
    status: int
    out: str
    err: str
    seconds: float
    megabytes: float
    """The peak of the resident memory of all its processes together, sampled five times a
    second. Pages that they share count for each."""


def environment() -> dict[str, str]:
    search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return os.environ | {"PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8"}


def timed(command: Sequence[str], home: Path | None = None) -> Timed:
    peak, done = 0, threading.Event()

    def watch(pid: int) -> None:
        nonlocal peak
        while not done.wait(0.2):
            with contextlib.suppress(psutil.Error):
                parent = psutil.Process(pid)
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))

    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        began = time.perf_counter()
        with subprocess.Popen(command, cwd=home, env=environment(), stdout=out, stderr=err) as run:
            threading.Thread(target=watch, args=(run.pid,), daemon=True).start()
        seconds = time.perf_counter() - began
        done.set()
        out.seek(0)
        err.seek(0)
        return Timed(
            run.returncode, out.read().decode(), err.read().decode(), seconds, peak / 2**20
        )


def start_batch(
    arguments: list[str], home: Path, stdout: int | None = None
) -> subprocess.Popen[bytes]:
    command = [*PROVE, "batch", *arguments]
    return subprocess.Popen(command, cwd=home, env=environment(), stdout=stdout)


@contextlib.contextmanager
def busy(count: int) -> Iterator[None]:
    """So many processes spin during the block. Each ends by itself if this one is killed."""
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(10**5))"
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-c", spin]))
            stack.callback(process.kill)
        yield
