"""An executor on Dask. Problems and proofs travel as messages, never as shared files."""

import contextlib
import logging
import shlex
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from prover.batch.errors import BatchError
from prover.batch.job import Job, Outcome, prover_version
from prover.batch.solving import solve

CONNECTING = 10
"""Seconds to wait for the scheduler."""
RECOUNT = 2.0
"""Seconds between two counts of the workers, which may come and go."""


def solve_on_worker(job: Job) -> Outcome:
    if (version := prover_version()) != job.settings.version:
        raise BatchError(
            f"a worker has prover {version}, and this is {job.settings.version}. "
            "Install the same prover everywhere."
        )
    return solve(job)


class ClusterExecutor:
    def __init__(self, address: str, jobs: int | None, note: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            install = shlex.join([sys.executable, "-m", "pip", "install", "dask[distributed]"])
            raise BatchError(f"--scheduler needs Dask. To install it, run: {install}") from None
        if not address:
            raise BatchError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        # Its client logs tracebacks for failures that get a message of their own here.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._dask: Any = distributed
        self._address, self._jobs, self._note = address, jobs, note
        try:
            self._client = self._dask.Client(address, timeout=CONNECTING, set_as_default=False)
        except (OSError, ValueError) as error:
            raise BatchError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._threads: int | None = None
        self._counted = -RECOUNT

    def capacity(self) -> int:
        """Two jobs for each thread, so that no worker waits for the network."""
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() >= self._counted + RECOUNT:
            try:
                threads = sum(self._client.nthreads().values())
            except OSError:
                raise self._lost() from None
            if threads == 0 and self._threads != 0:
                self._note(f"The scheduler at {self._address} has no workers. Waiting for one.")
            self._threads, self._counted = threads, time.monotonic()
        return self._jobs or 2 * (self._threads or 1)

    def submit(self, job: Job) -> Future[Outcome]:
        try:
            future: Future[Outcome] = self._executor.submit(solve_on_worker, job)
        except OSError:
            raise self._lost() from None
        return future

    def outcome(self, job: Job, done: Future[Outcome]) -> Outcome:
        """Dask gives the jobs of a lost worker to another, but only a few times each."""
        if done.cancelled():
            raise self._lost()
        error = done.exception()
        if error is None or isinstance(error, BatchError):
            return done.result()
        if isinstance(error, self._dask.KilledWorker):
            return Outcome(job.row(status="crashed", reason="every worker that ran it was lost"))
        raise BatchError(
            f"the cluster could not run {job.problem} ({type(error).__name__}: {error}). "
            "The scheduler and every worker need the same prover installed."
        )

    def _lost(self) -> BatchError:
        return BatchError(f"lost the scheduler at {self._address}")

    def close(self) -> None:
        """The scheduler forgets the jobs of a client that has gone."""
        with contextlib.suppress(OSError):
            self._client.close(timeout=CONNECTING)
