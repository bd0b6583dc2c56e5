"""A run: upper and lower bounds are sought side by side, until no better class can be found, every
attempt has come to its end, or time is out."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from prover.kernel.verdict import Verdict
from prover.result import Interrupted, Remark, Result, Tried
from prover.rewriting.system import Evaluation, Goal, System
from prover.runner.agenda import Agenda, Turn
from prover.runner.checker import load_kernel
from prover.runner.findings import Findings
from prover.runner.lane import Lane
from prover.runner.question import Prepared, Question, Reader, prepare
from prover.runner.start import start_searcher
from prover.runner.strategy import Strategy, default_strategy
from prover.search.options import Side
from prover.workers import Expired, Pool, Worker, local_cores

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
MOST_RESERVED = 0.2
"""The part of the timeout that the diagnosis may ask for."""
TO_ADVISE = 0.3
"""Seconds past its deadline until a diagnosis is given up."""

T = TypeVar("T")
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
        remedies: bool = False,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        """`searchers` are those that the caller has started ahead of time. With `remedies`, the
        diagnosis may take some of the time to prove what a change to the system would gain."""
        self.remedies, self.warn = remedies, warn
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

    def prove(self, source: System | Reader) -> Result:
        """Raises Interrupted, InternalError, BadQuestion, NotCCTRS, StrategyError, WorkerLost and
        what the reader raises."""
        try:
            with contextlib.suppress(Expired):
                self.prepare(source)
            return self.complete()
        except KeyboardInterrupt:
            result = replace(self.result(), interrupted=True)
            raise Interrupted(self.diagnosed(result, time.monotonic())) from None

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

    def search(self, until: float) -> None:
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
                return
            self.pool.wait(min(TICK, until - time.monotonic()))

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

    def complete(self) -> Result:
        """Search and diagnose. If the diagnosis needs time while the search still runs, the search
        pauses for it, and goes on with what it leaves."""
        early = None
        if self.remedies:
            self.search(self.deadline - self.timeout * MOST_RESERVED)
            if self.is_searching and (
                reserve := self.consult(_reserve, self.result(), self.timeout)
            ):
                self.search(self.deadline - reserve)
                if self.is_searching:
                    early = self.findings.known, self.diagnosed(self.as_if_over(), self.deadline)
        result = self.search_to_the_end()
        if early is not None and early[0] == self.findings.known:
            return replace(result, diagnosis=early[1].diagnosis)
        return self.diagnosed(result, self.deadline)

    @property
    def is_searching(self) -> bool:
        return not self.is_over and not self.findings.settled

    def as_if_over(self) -> Result:
        turns = filter(None, (lane.turn for lane in self.lanes.values()))
        cut = (Tried(t.side, t.number, t.attempt.technique, "out of time", 0) for t in turns)
        return replace(self.result(), attempts=(*self.agenda.tried, *cut), timed_out=True)

    def diagnosed(self, result: Result, deadline: float) -> Result:
        is_plain = result.tight and result.upper and result.upper.growth.kind == "polynomial"
        if result.classification is None or is_plain:
            return result
        memory = self.pool.megabytes if self.remedies else None
        remarks = self.consult(_diagnose, result, deadline, memory, until=deadline)
        return replace(result, diagnosis=remarks or (), seconds=time.monotonic() - self.began)

    def consult(self, advice: Callable[..., T], *args: object, until: float = 0) -> T | None:
        """Advice is no part of the verdict, so whatever happens to it must not cost the answer."""
        deadline = max(until, time.monotonic()) + min(TO_ADVISE, self.timeout / 10)
        try:
            with self.pool.paused():
                return self.pool.call(advice, *args, deadline=deadline)
        except Expired:
            return None
        except Exception as error:
            self.warn(f"the diagnosis failed ({type(error).__name__}: {error})")
            return None

    def search_to_the_end(self) -> Result:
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


def _reserve(result: Result, timeout: float) -> float:
    from prover.diagnosis import reserve

    return reserve(result, timeout)


def _diagnose(result: Result, deadline: float, memory: int | None) -> tuple[Remark, ...]:
    """Remedies are proved only if there is memory for their workers."""
    from prover.diagnosis import diagnose

    def prove(system: System, seconds: float) -> Verdict:
        strategy = replace(default_strategy(result.goal, system.evaluation), lower=())
        with Pool(memory) as pool:
            run = Run(pool, Question(result.goal), strategy, seconds, time.monotonic())
            with contextlib.suppress(Expired):
                run.prepare(system)
            return run.search_to_the_end()

    return diagnose(result, deadline, prove if memory else None)
