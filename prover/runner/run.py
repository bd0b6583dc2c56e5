"""A run: upper and lower bounds are sought side by side, until no better class can be found, every
attempt has come to its end, or time is out."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace

from prover.result import Result
from prover.rewriting.system import Evaluation, Goal, System
from prover.runner.agenda import Agenda, Turn
from prover.runner.checker import load_kernel
from prover.runner.findings import Findings
from prover.runner.lane import Lane
from prover.runner.question import Prepared, Question, Reader, prepare
from prover.runner.start import start_searcher
from prover.runner.strategy import Strategy, default_strategy
from prover.search.options import Side
from prover.workers import Pool, Worker, local_cores

TICK = 0.1
"""The most seconds between two looks at the clock."""
HELP_AFTER = 0.5
"""Seconds of search before a lane takes attempts of the other side. Most runs are over by then,
and would only pay for loading that side's techniques twice."""
PATIENCE = 1.0
"""Once the whole is settled: the seconds that the search goes on, for each function without an
answer, after the last that got one. If all have one, it is the seconds for closing gaps."""
QUICK = 3
"""So many first attempts of the lower side may close such gaps."""

Progress = Callable[[Result], object]


class Run:
    """The clock starts at `began`, which may lie before the input was read."""

    def __init__(
        self,
        pool: Pool,
        question: Question,
        strategy: Strategy | None,
        timeout: float,
        began: float,
        *,
        progress: Progress | None = None,
        searchers: Mapping[Side, Worker] | None = None,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        """`searchers` are those that the caller has started ahead of time."""
        self.warn = warn
        self.pool, self.question, self.strategy, self.progress = pool, question, strategy, progress
        self.timeout, self.began, self.deadline = timeout, began, began + timeout
        self._searchers = dict(searchers or {})
        unread = System((), {}, strategy=question.evaluation or "full")
        self.findings = Findings(unread, question.goal or "runtime", None)
        self.agenda = Agenda({}, timeout)
        self.lanes: dict[Side, Lane] = {}
        self._help_from = self._stop_at = math.inf
        self._next_progress = 0.0
        self._unanswered: int | None = None

    def prepare(self, source: System | Reader) -> None:
        """Read and classify the system. Raises Expired if time is out before that."""
        if isinstance(source, System):
            self.findings = Findings(*self.question.put_to(source), None)
        # The searchers load their first techniques while the input is read. Until then the
        # strategy is a guess, and a wrong one costs no more than an import.
        guess = self.findings.goal, self.findings.system.evaluation
        strategy = self.strategy_for(*guess)
        for side, attempts in strategy.sides.items():
            # If it cannot be started, the first attempt that needs it says so.
            with contextlib.suppress(OSError):
                if side not in self._searchers:
                    self._searchers[side] = start_searcher(self.pool)
                self._searchers[side].send(("import", attempts[0].module))

        reports = self.pool.stream(prepare, source, self.question, deadline=self.deadline)
        load_kernel()
        for report in reports:
            if isinstance(report, Prepared):
                system, goal, classification, problem = report
            else:
                self.warn(report)
        self.findings = Findings(system, goal, classification)
        if (goal, system.evaluation) != guess:
            strategy = self.strategy_for(goal, system.evaluation)
        lower = () if system.is_overapproximated else strategy.lower
        self.agenda = Agenda({"upper": strategy.upper, "lower": lower}, self.timeout)
        for side in strategy.sides:
            searcher = self._searchers.pop(side, None)
            self.lanes[side] = Lane(self.pool, self.agenda, self.findings, problem, searcher)
        for unused in self._searchers.values():
            unused.stop()
        if local_cores() > 1:
            self._help_from = time.monotonic() + HELP_AFTER

    def strategy_for(self, goal: Goal, evaluation: Evaluation) -> Strategy:
        strategy = self.strategy or default_strategy(goal, evaluation)
        strategy.require(goal)
        return strategy

    def search(self, until: float) -> bool:
        """Whether it has stopped only for the time, with the whole still open."""
        while (now := time.monotonic()) < min(until, self._stop_at):
            for lane in self.lanes.values():
                lane.advance()
            if self.findings.settled:
                self.wind_down()
            for side, lane in self.lanes.items():
                lane.tell()
                while lane.turn is None and (chosen := self.next_side(side)):
                    lane.begin(self.agenda.take(chosen, self.deadline - now))
            self.show_progress()
            if self.is_over:
                break
            self.pool.wait(min(TICK, until - time.monotonic()))
        return not self.is_over and not self.findings.settled

    @property
    def is_over(self) -> bool:
        busy = any(lane.turn for lane in self.lanes.values())
        return not busy and not any(self.agenda.waiting.values())

    def next_side(self, own: Side) -> Side | None:
        """A lane that has used up its own side's attempts helps the other side."""
        if self.agenda.waiting[own]:
            return own
        if self._unanswered == 0 or time.monotonic() < self._help_from:
            return None
        return next((side for side, queue in self.agenda.waiting.items() if queue), None)

    def wind_down(self) -> None:
        """The whole is settled, and what goes on is for the table of functions."""
        unanswered = self.findings.unanswered
        if unanswered != self._unanswered:
            self._unanswered = unanswered
            self._stop_at = time.monotonic() + PATIENCE * max(1, unanswered)
        if unanswered:
            return
        quick = QUICK if self.findings.has_gaps else 0

        def goes_on(turn: Turn) -> bool:
            return turn.side == "lower" and turn.number <= quick

        for side, queue in self.agenda.waiting.items():
            self.agenda.waiting[side] = deque(filter(goes_on, queue))
        for lane in self.lanes.values():
            if lane.turn and not goes_on(lane.turn):
                lane.close()

    def show_progress(self) -> None:
        """Drawing the verdict for a large system gets a tenth of the time at most."""
        if self.progress is not None and (now := time.monotonic()) >= self._next_progress:
            result = self.result()
            self._next_progress = now + 10 * (time.monotonic() - now)
            self.progress(result)

    def finish(self) -> Result:
        """Search to the end."""
        self.search(self.deadline)
        is_late = time.monotonic() >= self.deadline
        is_open = not self.findings.settled or (is_late and self.findings.unanswered > 0)
        for lane in self.lanes.values():
            if lane.turn and is_open:
                lane.end("out of time")
            lane.close()
        cut_short = (
            self.findings.classification is None
            or any(self.agenda.waiting.values())
            or any(tried.ending == "out of time" for tried in self.agenda.tried)
        )
        return replace(self.result(), timed_out=cut_short and is_open)

    def result(self) -> Result:
        verdict, certificate = self.findings.conclusion
        return Result(
            verdict.system,
            verdict.goal,
            verdict.classification,
            verdict.upper,
            verdict.lower,
            functions=verdict.functions,
            certificate=certificate,
            seconds=time.monotonic() - self.began,
            attempts=self.agenda.tried,
            impasse=None if verdict.proved else self.findings.impasse,
        )
