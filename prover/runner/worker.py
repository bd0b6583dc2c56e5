"""The child process that makes the attempts of one side.

Orders arrive pickled on stdin, as tuples:

    ("import", module)                      load a technique ahead of time
    ("problem", pickled system and goal)
    ("known", Known)                        takes effect at once, also during an attempt
    ("attempt", module, options, seconds)

Reports leave on stdout, one a line: a word, a blank and JSON. An attempt reports `started`, any
number of `found` and `stuck`, and then `ended`.
"""

import contextlib
import json
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Mapping
from importlib import import_module
from queue import SimpleQueue
from typing import Any, BinaryIO

from prover.kernel.certificate import seal
from prover.kernel.fields import Json
from prover.runner.limits import OUT_OF_MEMORY
from prover.search.options import Side
from prover.search.task import Found, Known, OutOfTime, Task, Technique

PR_SET_PDEATHSIG = 1


def main(side: Side, megabytes: int) -> None:
    # Ctrl-C is the parent's to handle. Blocked, it does not reach Z3's own handler either.
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    # Whatever a library prints must not get among the reports.
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    try:
        worker = Worker(side, reports)
        confine(megabytes)
        worker.serve()
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    finally:
        os._exit(1)


def confine(megabytes: int) -> None:
    """Limit the memory, and on Linux die with the parent even if Python never runs again."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # A hard limit that is lower already stays.
        with contextlib.suppress(ValueError, OverflowError):
            resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 2**20,) * 2)


class Worker:
    def __init__(self, side: Side, reports: BinaryIO) -> None:
        self.side = side
        self.reports = reports
        self.known = Known()
        self.orders: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
        threading.Thread(target=self.listen, daemon=True).start()

    def listen(self) -> None:
        """Take in orders. The end of stdin means that the parent is gone."""
        try:
            while True:
                order = pickle.load(sys.stdin.buffer)
                if order[0] == "known":
                    self.known = order[1]
                else:
                    self.orders.put(order)
        except MemoryError:
            os._exit(OUT_OF_MEMORY)
        finally:
            os._exit(0)

    def serve(self) -> None:
        while True:
            match self.orders.get():
                case "import", module:
                    # The attempt that needs the module reports what is wrong with it.
                    with contextlib.suppress(Exception):
                        import_module(module)
                case "problem", pickled:
                    self.system, self.goal = pickle.loads(pickled)
                case "attempt", module, options, seconds:
                    self.report("ended", self.attempt(module, options, seconds))

    def attempt(self, module: str, options: Mapping[str, Any], seconds: float) -> tuple[str, str]:
        """How it ended, and why if it failed."""
        try:
            search: Technique = import_module(module).search
            self.report("started", None)
            deadline = time.monotonic() + seconds
            task = Task(self.system, self.goal, options, deadline, lambda: self.known)
            for outcome in search(task):
                if isinstance(outcome, Found):
                    self.report("found", self.sealed(outcome.proof))
                else:
                    self.report("stuck", [outcome.symbols, outcome.rules, outcome.partial])
                task.seconds_left()
            task.seconds_left()
        except OutOfTime:
            return "out of time", ""
        except MemoryError:
            raise
        except Exception as error:
            return "failed", f"{type(error).__name__}: {error}"[:300]
        return "finished", ""

    def sealed(self, proof: Json) -> Json:
        proofs = (proof, None) if self.side == "upper" else (None, proof)
        return seal(self.goal, *proofs, system=self.system)

    def report(self, word: str, content: Json) -> None:
        self.reports.write(f"{word} {json.dumps(content)}\n".encode())
        self.reports.flush()
