"""Where the problems are solved: on this machine, unless a cluster is given."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from prover.batch.job import Job, Outcome
from prover.batch.solving import solve
from prover.workers import local_cores


class Executor(Protocol):
    def capacity(self) -> int:
        """How many jobs it should have in hand, at least one. Raises BatchError if it is lost."""

    def submit(self, job: Job) -> Future[Outcome]: ...

    def outcome(self, job: Job, done: Future[Outcome]) -> Outcome:
        """Raises BatchError for a failure that is not the problem's."""

    def close(self) -> None:
        """Give up the jobs in hand."""


class LocalExecutor:
    """Each thread only watches over the process that solves its problem."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or local_cores()
        self._threads = ThreadPoolExecutor(self._jobs)
        self._stop = threading.Event()

    def capacity(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(solve, job, self._stop)

    def outcome(self, job: Job, done: Future[Outcome]) -> Outcome:
        return done.result()

    def close(self) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
