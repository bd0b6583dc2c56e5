"""The parent's hold on its workers: start them, talk to them without ever blocking, kill them.

A worker is a new interpreter, neither forked nor made by multiprocessing. So it can be started from
any thread, and never imports the caller's main module.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from queue import Empty, SimpleQueue
from typing import IO, Self

from prover.runner.limits import OUT_OF_MEMORY
from prover.search.options import Side

# Imports and searches build much that stays alive, so frequent collections only cost time.
_BOOT = (
    "import gc, sys; gc.set_threshold(50_000); side, megabytes, *sys.path = sys.argv[1:]; "
    "from prover.runner.worker import main; main(side, int(megabytes))"
)


class Child:
    """One worker process."""

    def __init__(self, side: Side, megabytes: int, wake: Callable[[], object]) -> None:
        home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        self.megabytes = megabytes
        self.reports: SimpleQueue[bytes | None] = SimpleQueue()
        """Its lines, and then None when it has gone."""
        self._orders: SimpleQueue[bytes | None] = SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, side, str(megabytes), *map(str, sys.path), home],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONHASHSEED": "0"},
        )
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout, wake), daemon=True).start()

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (order := self._orders.get()) is not None:
                pipe.write(order)
                pipe.flush()

    def _read(self, pipe: IO[bytes], wake: Callable[[], object]) -> None:
        with pipe:
            for line in pipe:
                if line.endswith(b"\n"):
                    self.reports.put(line)
                    wake()
        self.reports.put(None)
        wake()

    def send(self, *order: object) -> None:
        self._orders.put(pickle.dumps(order))

    def kill(self) -> None:
        self._process.kill()
        self._orders.put(None)

    def wait(self) -> str:
        """Why it ended."""
        status = self._process.wait()
        if status == OUT_OF_MEMORY:
            return f"the worker reached its memory limit of {self.megabytes} MB"
        if status < 0:
            return f"the worker died ({signal.strsignal(-status)})"
        return f"the worker exited with status {status}"


class Crew:
    """At most one worker for each side. None outlives the `with` block."""

    def __init__(self, megabytes: int) -> None:
        self.megabytes = megabytes
        self.children: dict[Side, Child] = {}
        self._news: SimpleQueue[None] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for child in self.children.values():
            child.kill()
        for side in list(self.children):
            self.dismiss(side)

    def hire(self, side: Side) -> Child:
        """The side's worker, started now if there is none."""
        if side not in self.children:
            self.children[side] = Child(side, self.megabytes, self.wake)
        return self.children[side]

    def hire_ahead(self, sides: Iterable[Side]) -> None:
        """If a worker cannot be started, the first attempt that needs it says so."""
        for side in sides:
            with contextlib.suppress(OSError):
                self.hire(side)

    def dismiss(self, side: Side) -> None:
        if side in self.children:
            self.children[side].kill()
            self.children[side].wait()
            del self.children[side]

    def wake(self) -> None:
        self._news.put(None)

    def sleep(self, seconds: float) -> None:
        """Until a worker reports or someone calls `wake`, for so long at most."""
        with contextlib.suppress(Empty):
            self._news.get(timeout=max(0, seconds))
