"""One side of a run: its attempts, one after the other, in one worker."""

import json
import math
import time
from functools import partial
from importlib import import_module
from queue import Empty

from prover.kernel.errors import CertificateError
from prover.kernel.verdict import KINDS
from prover.result import Ending, Tried
from prover.runner.findings import Accepted, Findings
from prover.runner.pool import Child, Crew
from prover.runner.strategy import Attempt
from prover.runner.threads import Job
from prover.search.options import Side

GRACE = 0.5
"""Seconds by which an attempt may overrun its share before its worker is killed."""


class Lane:
    """`advance` never blocks. The crew is woken whenever there is cause to call it again."""

    def __init__(
        self,
        side: Side,
        attempts: tuple[Attempt, ...],
        crew: Crew,
        findings: Findings,
        problem: bytes,
        timeout: float,
        deadline: float,
    ) -> None:
        self.side, self.attempts, self.crew, self.findings = side, attempts, crew, findings
        self.problem, self.timeout, self.deadline = problem, timeout, deadline
        self.tried: list[Tried] = []
        self.child: Child | None = None
        self.check: Job[Accepted] | None = None
        self.began: float | None = None
        """When the attempt under way was ordered."""
        self.seconds = 0.0
        """What it may take."""
        self.kill_at = math.inf
        self.fault = ""
        """What the kernel had against a guess of this attempt."""

    @property
    def done(self) -> bool:
        return len(self.tried) == len(self.attempts)

    def advance(self) -> None:
        """Reports are taken in order, so the next attempt starts with all that this one found."""
        while not self.done and not self.findings.settled:
            if self.check is not None:
                if not self.check.done.is_set():
                    return
                self.take_verdict(self.check)
                self.check = None
            elif self.began is None or self.child is None:
                self.begin()
            else:
                try:
                    self.take_report(self.child, self.child.reports.get_nowait())
                except Empty:
                    if time.monotonic() < self.kill_at:
                        return
                    self.lose_worker("out of time")
            if time.monotonic() >= self.deadline:
                return

    def begin(self) -> None:
        self.began = time.monotonic()
        if self.child is None:
            try:
                self.child = self.crew.hire(self.side)
            except OSError as error:
                self.end("failed", f"no worker could be started: {error.strerror}")
                return
            self.child.send("problem", self.problem)
        attempt = self.attempts[len(self.tried)]
        self.seconds = min(attempt.share * self.timeout, self.deadline - self.began)
        self.tell()
        self.child.send("attempt", attempt.module, dict(attempt.options), self.seconds)
        # Here and not in a job: the worker is busy meanwhile, and an import must not be abandoned.
        for module in KINDS.values() if self.side == "upper" else ["prover.kernel.lower"]:
            import_module(module)

    def tell(self) -> None:
        if self.child is not None:
            self.child.send("known", self.findings.known)

    def take_report(self, child: Child, line: bytes | None) -> None:
        if line is None:
            self.lose_worker("failed", child.wait())
            return
        word, _, content = line.partition(b" ")
        match word:
            case b"started":
                # Starting a worker and loading a technique do not count against its share.
                self.kill_at = time.monotonic() + self.seconds + GRACE
            case b"found":
                self.check = Job(partial(self.findings.check_found, content), self.crew.wake)
            case b"stuck":
                self.check = Job(partial(self.findings.check_stuck, content), self.crew.wake)
            case b"ended":
                ending, reason = json.loads(content)
                # After an error, above all for want of memory, Z3 cannot be trusted to go on.
                (self.lose_worker if ending == "failed" else self.end)(ending, reason)

    def take_verdict(self, check: Job[Accepted]) -> None:
        try:
            finding = check.result()
        except CertificateError as error:
            self.fault = f"the kernel refused a guess ({error})"
        except Exception as error:
            self.fault = f"the kernel failed on a guess ({type(error).__name__}: {error})"
        else:
            self.findings.add(finding)

    def lose_worker(self, ending: Ending, reason: str = "") -> None:
        self.crew.dismiss(self.side)
        self.child = None
        self.end(ending, reason)

    def end(self, ending: Ending, reason: str) -> None:
        assert self.began is not None
        technique = self.attempts[len(self.tried)].technique
        seconds = time.monotonic() - self.began
        number = len(self.tried) + 1
        self.tried.append(
            Tried(self.side, number, technique, ending, seconds, reason or self.fault)
        )
        self.began, self.kill_at, self.fault = None, math.inf, ""
        if self.done:
            self.crew.dismiss(self.side)

    def stop(self) -> None:
        if self.check is not None:
            self.check.abandon()
