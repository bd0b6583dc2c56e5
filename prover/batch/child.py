"""The process that reads, solves and writes up one problem.

It gets its job pickled on stdin. Each line on stdout is a pair in JSON: more fields of the row, and
more files. The answer goes out first, so that it survives a mishap while the proof is written.
"""

import json
import os
import pickle
import signal
import sys
import time
from collections.abc import Iterator
from typing import Any

from prover.batch.isolation import GRACE, WRITING
from prover.batch.job import Job
from prover.batch.rows import settles
from prover.formats import InvalidInput, Unsupported, parse
from prover.formats.slips import slips
from prover.result import InternalError, Result
from prover.rewriting.classify import NotCCTRS, classify
from prover.runner.strategy import StrategyError
from prover.runner.threads import within
from prover.runner.worker import confine
from prover.search.task import OutOfTime

PLOT_SECONDS = 0.2
MOST_WARNINGS = 20

Report = tuple[dict[str, Any], dict[str, str]]


def main() -> None:
    parent, job = pickle.load(sys.stdin.buffer)
    reports = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    out_of_memory = f"reached the memory limit of {job.settings.memory} MB\n".encode()
    try:
        confine(job.settings.memory)
        # The parent may have died before that, and only Linux tells a child when it does.
        signal.alarm(int(job.settings.timeout + GRACE + WRITING) + 1)
        if os.getppid() == parent:
            for report in work(job):
                print(json.dumps(report), file=reports, flush=True)
    except MemoryError:
        os.write(2, out_of_memory)
        os._exit(1)
    os._exit(0)


def work(job: Job) -> Iterator[Report]:
    began = time.monotonic()
    deadline = began + job.settings.timeout
    warnings: list[str] = []
    times: dict[str, float] = {}

    def note_times(so_far: Result) -> None:
        seconds = round(time.monotonic() - began, 3)
        if so_far.proved:
            times.setdefault("proved_after", seconds)
        if settles(*(bound.growth if bound else None for bound in (so_far.lower, so_far.upper))):
            times.setdefault("settled_after", seconds)

    result = None
    try:
        content = job.content or b""
        system = within(deadline, lambda: parse(content, job.problem, warn=warnings.append))
        kind = within(deadline, lambda: classify(system))
        yield {"goal": job.settings.goal or system.goal or "runtime", "system": kind}, {}
        if job.settings.strong_only and kind != "strong-cctrs":
            raise Unsupported("a CCTRS that is not strong, and only strong ones were asked for")
        warnings += within(deadline, lambda: slips(system))

        from prover.api import analyse

        result = analyse(
            system,
            job.settings.goal,
            timeout=max(deadline - time.monotonic(), 0.001),
            strategy=job.settings.strategy,
            memory=job.settings.memory,
            progress=note_times,
        )
        note_times(result)
        warnings += [
            f"{t.side} attempt {t.number}: {t.reason}" for t in result.attempts if t.reason
        ]
        fields = result.to_json(job.problem) | status(result) | times
    except InvalidInput as error:
        fields = {"status": "invalid", "reason": str(error)}
    except (Unsupported, NotCCTRS, StrategyError) as error:
        fields = {"status": "unsupported", "reason": str(error)}
    except InternalError as error:
        fields = {"status": "crashed", "reason": str(error)}
    except OutOfTime:
        fields = {"status": "timeout", "reason": "the time ran out while the file was read"}
    fields |= {"seconds": round(time.monotonic() - began, 3), "warnings": warnings[:MOST_WARNINGS]}
    if result is None:
        yield fields, {}
    else:
        yield fields, certificate(result)
        yield from proofs(result, job.problem)


def status(result: Result) -> dict[str, Any]:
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


def certificate(result: Result) -> dict[str, str]:
    from prover.kernel.certificate import dumps

    return {"certificate": dumps(result.certificate)} if result.upper or result.lower else {}


def proofs(result: Result, problem: str) -> Iterator[Report]:
    from prover.render.html import render_html
    from prover.render.text import render_text
    from prover.report.plot import bounds_plot
    from prover.report.proof import proof_document

    document = proof_document(result, problem)
    yield {}, {"proof": render_text(document), "html": render_html(document)}
    plot = bounds_plot(result.system, result.goal, result.upper, result.lower, PLOT_SECONDS)
    yield {}, {"html": render_html(document, plot)}
