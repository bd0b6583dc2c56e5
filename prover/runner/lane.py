"""One attempt at a time: a searcher that makes it, and a checker for its guesses."""

import contextlib
import math
import time

from prover.result import Ending
from prover.runner.agenda import Agenda, Turn
from prover.runner.checker import Accepted, check_guesses
from prover.runner.findings import Findings, Place
from prover.runner.searcher import Report
from prover.runner.start import start_searcher
from prover.search.task import Known
from prover.workers import Pool, Worker, WorkerLost

NO_WORKER = "no worker could be started"
GRACE = 0.5
"""Seconds by which an attempt may overrun its time before its searcher is killed."""


class Lane:
    """No method blocks. The pool's `wait` returns whenever there is cause to call `advance`."""

    def __init__(
        self,
        pool: Pool,
        agenda: Agenda,
        findings: Findings,
        problem: bytes,
        searcher: Worker | None,
    ) -> None:
        self.pool, self.agenda, self.findings, self.problem = pool, agenda, findings, problem
        self.turn: Turn | None = None
        """The attempt under way."""
        self._searcher = searcher
        self._checker: Worker | None = None
        self._checking: tuple[Place | None] | None = None
        """While the checker has a guess: where its search stuck."""
        self._told: Known | None = None
        """What the searcher knows. None until it has the problem."""
        self._began, self._kill_at = 0.0, math.inf
        self._fault = ""
        """What the kernel had against a guess of this attempt."""

    def begin(self, turn: Turn) -> None:
        self.turn, self._began = turn, time.monotonic()
        try:
            self._searcher = self._searcher or start_searcher(self.pool)
        except OSError as error:
            self.end("failed", f"{NO_WORKER}: {error.strerror}")
            return
        if self._told is None:
            self._searcher.send(("problem", self.problem))
        self.tell()
        attempt = turn.attempt
        order = "attempt", turn.side, attempt.module, dict(attempt.options), turn.seconds
        self._searcher.send(order)

    def tell(self) -> None:
        if self.turn and self._searcher and self._told != self.findings.known:
            self._told = self.findings.known
            self._searcher.send(("known", self._told))

    def advance(self) -> None:
        """Reports are taken in order, so the next attempt starts with all that this one found."""
        while self.turn is not None and self._searcher is not None:
            if self._checking is not None and not self._take_check(*self._checking):
                return
            try:
                report = next(self._searcher.reports(), None)
            except WorkerLost as error:
                self.end("failed", str(error), stop=True)
                return
            if report is None:
                if time.monotonic() >= self._kill_at:
                    self.end("out of time", stop=True)
                return
            self._take_report(report)

    def _take_report(self, report: Report) -> None:
        assert self.turn is not None
        match report:
            case ("started",):
                # Starting a worker and loading a technique do not count against its time.
                self._kill_at = time.monotonic() + self.turn.seconds + GRACE
                with contextlib.suppress(OSError):
                    self._ready_checker()
            case "guess", certificate, place:
                try:
                    self._ready_checker().send(certificate)
                    self._checking = (place,)
                except OSError as error:
                    self.end("failed", f"{NO_WORKER}: {error.strerror}", stop=True)
            case "ended", ending, reason:
                # After an error Z3 cannot be trusted to go on.
                self.end(ending, reason, stop=ending == "failed")

    def _ready_checker(self) -> Worker:
        if self._checker is None:
            self._checker = self.pool.start(check_guesses, self.findings.system, self.findings.goal)
        return self._checker

    def _take_check(self, stuck: Place | None) -> bool:
        """Whether the checker is through with its guess."""
        assert self._checker is not None
        try:
            outcome: Accepted | str | None = next(self._checker.reports(), None)
        except Exception as error:
            self._checker.stop()
            self._checker, outcome = None, f"the kernel failed on a guess ({error})"
        if outcome is None:
            return False
        self._checking = None
        if isinstance(outcome, str):
            self._fault = outcome
        else:
            self.findings.add(outcome, stuck)
        return True

    def end(self, ending: Ending, reason: str = "", stop: bool = False) -> None:
        assert self.turn is not None
        seconds = time.monotonic() - self._began
        self.agenda.record(self.turn, ending, seconds, reason or self._fault)
        self.turn, self._kill_at, self._fault = None, math.inf, ""
        if stop and self._searcher is not None:
            self._searcher.stop()
            self._searcher = self._told = None

    def close(self) -> None:
        """Give up the attempt under way, and the workers."""
        for worker in filter(None, (self._searcher, self._checker)):
            worker.stop()
        self.turn = self._searcher = self._checker = self._checking = self._told = None
