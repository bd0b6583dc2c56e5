"""Solving one problem in a worker of its own, so that whatever happens costs only that row."""

import threading
import time
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from prover.batch.errors import BatchError
from prover.batch.job import Job, Outcome
from prover.batch.rows import settles
from prover.workers import Channel, Expired, Pool, WorkerLost

if TYPE_CHECKING:
    from prover.result import Result

GRACE = 5.0
"""Seconds past the timeout, for starting up and winding down, until a problem counts as hung."""
WRITING = 20.0
"""Further seconds for writing the proofs, once the answer is in."""
PLOT_SECONDS = 0.2
MOST_WARNINGS = 20

Report = tuple[dict[str, Any], dict[str, str]]
"""More fields of the row, and more files."""


def solve(job: Job, stop: threading.Event | None = None) -> Outcome:
    """Once `stop` is set it returns at once, with an outcome that means nothing.

    Raises BatchError if the machine is at fault, so that the problem gets no row and is run again.
    """
    fields: dict[str, Any] = {}
    files: dict[str, str] = {}
    began, ending, mishap = time.monotonic(), "crashed", None
    try:
        with Pool(job.settings.memory) as pool:
            worker = pool.start(work, job, fresh=True)
            while not worker.finished and not (stop and stop.is_set()):
                allowed = job.settings.timeout + GRACE + WRITING * ("status" in fields)
                if time.monotonic() > began + allowed:
                    ending, mishap = "timeout", "hung, and was killed"
                    break
                pool.wait(0.05)
                for more_fields, more_files in worker.reports():
                    fields |= more_fields
                    files |= more_files
    except OSError as error:
        raise BatchError(f"cannot go on with {job.problem}: {error.strerror or error}") from None
    except WorkerLost as error:
        mishap = str(error)
    except Exception as error:
        mishap = f"{type(error).__name__}: {error}"[:300]
    if "status" not in fields:
        fields.update(status=ending, reason=mishap, seconds=round(time.monotonic() - began, 3))
    elif mishap:
        fields["warnings"] = [*fields.get("warnings", []), f"while writing the proof: {mishap}"]
    return Outcome(job.row(**fields), files)


def work(_: Channel, job: Job) -> Iterator[Report]:
    """The answer goes out first, so that it survives a mishap while the proof is written."""
    from prover.formats import InvalidInput, Unsupported, parse
    from prover.result import InternalError
    from prover.rewriting.classify import NotCCTRS
    from prover.runner.answering import complete
    from prover.runner.question import BadQuestion
    from prover.runner.run import Run
    from prover.runner.strategy import StrategyError

    began, settings = time.monotonic(), job.settings
    warnings: list[str] = []
    times: dict[str, float] = {}

    def note_times(so_far: "Result") -> None:
        if so_far.proved:
            times.setdefault("proved_after", round(so_far.seconds, 3))
        if settles(*(bound.growth if bound else None for bound in (so_far.lower, so_far.upper))):
            times.setdefault("settled_after", round(so_far.seconds, 3))

    module = settings.module if job.problem.lower().endswith(".maude") else None
    reader = partial(parse, job.content or b"", job.problem, module=module, includes=job.includes)
    result = None
    try:
        with Pool(settings.memory) as pool:
            question, strategy = settings.question, settings.strategy
            run = Run(
                pool,
                question,
                strategy,
                settings.timeout,
                began,
                progress=note_times,
                warn=warnings.append,
            )
            run.prepare(reader)
            read = run.findings
            kind = read.classification
            yield {"goal": read.goal, "evaluation": read.system.evaluation, "system": kind}, {}
            if settings.strong_only and kind != "strong-cctrs":
                raise Unsupported("not a strong CCTRS, and only strong ones were asked for")
            result = complete(run, remedies=False)
        note_times(result)
        warnings += result.faults
        fields = result.to_json(job.problem) | status(result) | times
    except InvalidInput as error:
        fields = {"status": "invalid", "reason": str(error)}
    except (Unsupported, NotCCTRS, StrategyError, BadQuestion) as error:
        fields = {"status": "unsupported", "reason": str(error)}
    except (InternalError, WorkerLost) as error:
        fields = {"status": "crashed", "reason": str(error)}
    except Expired:
        fields = {"status": "timeout", "reason": "the time ran out while the file was read"}
    fields |= {"seconds": round(time.monotonic() - began, 3), "warnings": warnings[:MOST_WARNINGS]}
    if result is None:
        yield fields, {}
    else:
        yield fields, certificate(result)
        yield from proofs(result, job.problem)


def status(result: "Result") -> dict[str, Any]:
    from prover.runner.lane import NO_WORKER

    for tried in result.attempts:
        if tried.reason.startswith(NO_WORKER):
            raise OSError(tried.reason)
    if result.proved:
        return {"status": "proved"}
    if result.timed_out:
        return {"status": "timeout"}
    # "unknown" says that the search was made in vain, which a side that only failed has not shown.
    for side in ("upper", "lower"):
        attempts = [tried for tried in result.attempts if tried.side == side]
        if attempts and all(tried.ending == "failed" for tried in attempts):
            return {"status": "crashed", "reason": attempts[-1].reason}
    return {"status": "unknown"}


def certificate(result: "Result") -> dict[str, str]:
    from prover.kernel.certificate import dumps

    return {"certificate": dumps(result.certificate)} if result.has_bound else {}


def proofs(result: "Result", problem: str) -> Iterator[Report]:
    from prover.render.html import render_html
    from prover.render.text import render_text
    from prover.report.plot import bounds_plot
    from prover.report.proof import proof_document

    document = proof_document(result, problem)
    yield {}, {"proof": render_text(document), "html": render_html(document)}
    plot = bounds_plot(result.system, result.goal, result.upper, result.lower, PLOT_SECONDS)
    yield {}, {"html": render_html(document, plot)}
