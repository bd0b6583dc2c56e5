"""From a run to the user's answer: the search, and then the diagnosis of its result.

A diagnosis is advice and no part of the verdict. So it runs in a worker, and whatever happens to it
there does not cost the answer.
"""

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from prover.kernel.verdict import Verdict
from prover.result import Interrupted, Remark, Result, Tried
from prover.rewriting.system import System
from prover.runner.question import Question, Reader
from prover.runner.run import Run
from prover.runner.strategy import default_strategy
from prover.workers import Expired, Pool

MOST_RESERVED = 0.2
"""The part of the timeout that the diagnosis may ask for."""
GRACE = 0.4
"""Seconds past its deadline until a diagnosis is given up; at most a tenth of the timeout."""

T = TypeVar("T")


def prove(run: Run, source: System | Reader, remedies: bool) -> Result:
    """With `remedies`, the diagnosis may take time to prove what a change to the rules would gain.

    Raises Interrupted, InternalError, BadQuestion, NotCCTRS, StrategyError, WorkerLost and what the
    reader raises.
    """
    try:
        with contextlib.suppress(Expired):
            run.prepare(source)
        return complete(run, remedies)
    except KeyboardInterrupt:
        result = replace(run.result(), interrupted=True)
        raise Interrupted(_diagnosed(run, result, time.monotonic(), False)) from None


def complete(run: Run, remedies: bool) -> Result:
    """If the diagnosis needs time while the search still runs, the search pauses for it, and goes
    on with what it leaves."""
    known, early = None, None
    if remedies and run.search(until=run.deadline - run.timeout * MOST_RESERVED):
        reserve = _consult(run, time.monotonic(), _reserve, run.result(), run.timeout)
        if reserve and run.search(until=run.deadline - reserve):
            known, early = run.findings.known, _diagnosed(run, _so_far(run), run.deadline, True)
    result = run.finish()
    if early is not None and known == run.findings.known:
        return replace(result, diagnosis=early.diagnosis)
    return _diagnosed(run, result, run.deadline, remedies)


def _so_far(run: Run) -> Result:
    """The result if time were out now."""
    turns = filter(None, (lane.turn for lane in run.lanes.values()))
    cut = (
        Tried(turn.side, turn.number, turn.attempt.technique, "out of time", 0) for turn in turns
    )
    return replace(run.result(), attempts=(*run.agenda.tried, *cut), timed_out=True)


def _diagnosed(run: Run, result: Result, deadline: float, remedies: bool) -> Result:
    is_plain = result.tight and result.upper and result.upper.growth.kind == "polynomial"
    if result.classification is None or is_plain:
        return result
    remarks = _consult(run, deadline, _diagnose, result, deadline, remedies, run.pool.megabytes)
    return replace(result, diagnosis=remarks or (), seconds=time.monotonic() - run.began)


def _consult(run: Run, deadline: float, advice: Callable[..., T], *args: object) -> T | None:
    deadline = max(deadline, time.monotonic()) + min(GRACE, run.timeout / 10)
    try:
        with run.pool.paused():
            return run.pool.call(advice, *args, deadline=deadline)
    except Expired:
        return None
    except Exception as error:
        run.warn(f"the diagnosis failed ({type(error).__name__}: {error})")
        return None


def _reserve(result: Result, timeout: float) -> float:
    from prover.diagnosis import reserve

    return reserve(result, timeout)


def _diagnose(
    result: Result, deadline: float, remedies: bool, megabytes: int | None
) -> tuple[Remark, ...]:
    from prover.diagnosis import diagnose

    def upper_bounds(system: System, seconds: float) -> Verdict:
        strategy = replace(default_strategy(result.goal, system.evaluation), lower=())
        with Pool(megabytes) as pool:
            run = Run(pool, Question(result.goal), strategy, seconds, time.monotonic())
            with contextlib.suppress(Expired):
                run.prepare(system)
            return run.finish()

    return diagnose(result, deadline, upper_bounds if remedies else None)
