"""A run: upper and lower bounds are sought side by side, until no better class can be found, the
strategy is used up, or time is out."""

import pickle
import time
from collections.abc import Callable
from dataclasses import replace

from prover.kernel.verdict import Verdict
from prover.result import Interrupted, Result
from prover.rewriting.classify import classify
from prover.rewriting.system import Evaluation, Goal, System
from prover.runner.findings import Findings
from prover.runner.lane import Lane
from prover.runner.pool import Crew
from prover.runner.strategy import Attempt, Strategy, load_strategy
from prover.runner.threads import within
from prover.search.canonical import canonical
from prover.search.options import Side
from prover.search.task import OutOfTime

TICK = 0.1
"""The most seconds between two looks at the clock, and two calls of `progress`."""

Progress = Callable[[Result], object]


class Run:
    """The clock starts at `began`, which may lie before the input was read."""

    def __init__(
        self,
        crew: Crew,
        goal: Goal | None,
        strategy: Strategy | None,
        timeout: float,
        began: float,
        progress: Progress | None = None,
    ) -> None:
        self.crew, self.goal, self.strategy, self.progress = crew, goal, strategy, progress
        self.timeout, self.began, self.deadline = timeout, began, began + timeout
        self.findings = Findings(Verdict(System((), {}), goal or "runtime", None))
        self.lanes: list[Lane] = []

    def prove(self, read: Callable[[], System]) -> Result:
        """Raises Interrupted, InternalError, NotCCTRS, StrategyError and what `read` raises."""
        try:
            self.prepare(read)
            self.search()
        except OutOfTime:
            return replace(self.result(), timed_out=True)
        except KeyboardInterrupt:
            raise Interrupted(replace(self.result(), interrupted=True)) from None
        finally:
            for lane in self.lanes:
                lane.stop()
        return self.result()

    def prepare(self, read: Callable[[], System]) -> None:
        # The workers load their first techniques while the input is read. Until then the goal is
        # a guess, and a wrong one costs no more than an import.
        guess = self.findings.verdict.goal
        strategy = self.strategy_for(guess, "full")
        self.crew.hire_ahead(sides(strategy))
        for side, child in self.crew.children.items():
            for attempt in sides(strategy).get(side, ())[:1]:
                child.send("import", attempt.module)

        system = within(self.deadline, read)
        goal = self.goal or system.goal or guess
        if (goal, system.evaluation) != (guess, "full"):
            strategy = self.strategy_for(goal, system.evaluation)
        self.findings = Findings(Verdict(system, goal, None))
        self.findings.verdict = Verdict(
            system, goal, within(self.deadline, lambda: classify(system))
        )
        problem = within(self.deadline, lambda: pickle.dumps((canonical(system), goal)))
        if system.is_overapproximated:
            strategy = replace(strategy, lower=())
        for side in self.crew.children.keys() - sides(strategy):
            self.crew.dismiss(side)
        self.lanes = [
            Lane(side, attempts, self.crew, self.findings, problem, self.timeout, self.deadline)
            for side, attempts in sides(strategy).items()
        ]

    def strategy_for(self, goal: Goal, evaluation: Evaluation) -> Strategy:
        strategy = self.strategy or load_strategy(
            goal if evaluation == "full" else f"innermost-{goal}"
        )
        strategy.require(goal)
        return strategy

    def search(self) -> None:
        while True:
            known = self.findings.known
            for lane in self.lanes:
                lane.advance()
            if self.findings.settled:
                return
            if time.monotonic() >= self.deadline:
                raise OutOfTime
            if all(lane.done for lane in self.lanes):
                return
            if self.findings.known != known:
                for lane in self.lanes:
                    lane.tell()
            if self.progress is not None:
                self.progress(self.result())
            self.crew.sleep(min(TICK, self.deadline - time.monotonic()))

    def result(self) -> Result:
        verdict = self.findings.verdict
        return Result(
            verdict.system,
            verdict.goal,
            verdict.classification,
            verdict.upper,
            verdict.lower,
            functions=verdict.functions,
            certificate=self.findings.certificate,
            seconds=time.monotonic() - self.began,
            attempts=tuple(tried for lane in self.lanes for tried in lane.tried),
            impasse=None if verdict.proved else self.findings.impasse,
        )


def sides(strategy: Strategy) -> dict[Side, tuple[Attempt, ...]]:
    """Those with an attempt."""
    both: dict[Side, tuple[Attempt, ...]] = {"upper": strategy.upper, "lower": strategy.lower}
    return {side: attempts for side, attempts in both.items() if attempts}
