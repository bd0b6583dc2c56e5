"""Running one set, or resuming it. Either way of running leaves rows as a batch has them."""

import json
import shlex
import signal
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path

import click

from benchmarks.machine import hardware
from benchmarks.processes import BASELINE, PROVE, busy, start_batch, timed
from benchmarks.suites import PAPER, Suite
from prover.batch.folder import RESULTS, append_line, claim, lines, write_whole
from prover.batch.job import Job, Settings
from prover.batch.rows import FILES, Row, answer_label, parse_row, row_key
from prover.batch.sources import load_job
from prover.runner.limits import DEFAULT_MEMORY
from prover.runner.question import Question
from prover.workers import local_cores

RECORD = "measurement.json"
"""In a set's folder: how it was run. It is there only while the set is complete."""
CONDITIONS = "conditions.json"


@dataclass(frozen=True)
class Conditions:
    """What a set is run under. All the rows of a folder were made under the same."""

    timeout: float
    jobs: int
    sample: int | None
    """Only so many of the files, evenly spaced."""


def conditions_for(
    suite: Suite, timeout: float | None, jobs: int | None, sample: int | None
) -> Conditions:
    default_jobs = 1 if suite.whole_process else local_cores()
    return Conditions(timeout or suite.timeout, jobs or default_jobs, sample)


def run_suite(suite: Suite, out: Path, conditions: Conditions) -> int:
    """Gives the exit status."""
    everything, record = suite.files(), out / RECORD
    size = min(conditions.sample or len(everything), len(everything))
    files = [everything[k * len(everything) // size] for k in range(size)]
    _make_room(out, json.dumps([asdict(conditions), suite.flags, files]))
    earlier_record = record.read_text() if record.exists() else None
    earlier_rows = set(lines(out / RESULTS))
    record.unlink(missing_ok=True)
    flags = [*suite.flags, "--timeout", f"{conditions.timeout:g}"]
    began = time.monotonic()
    if suite.whole_process:
        with claim(out), busy(suite.busy):
            _prove_each(suite, files, flags, out, conditions)
        entry = ["--function", "OPERATOR"] if suite.page == "maude" else []
        command = ["prove", "FILE", *entry, *flags, "--format", "json", "--certificate", "OUT"]
    else:
        flags += ["--jobs", str(conditions.jobs), "--out"]
        if status := _prove_batch([*files, *flags, str(out.resolve())], suite.home):
            return status
        command = ["prove", "batch", *(files if len(files) <= len(PAPER) else ["FILES"])]
        command += [*flags, "DIR"]
    rows = set(lines(out / RESULTS))
    facts = {
        "command": shlex.join(command),
        "hardware": hardware(),
        "seconds": None if rows & earlier_rows else round(time.monotonic() - began),
        "jobs": conditions.jobs,
        "available": len(everything),
    }
    unchanged = rows == earlier_rows and earlier_record
    write_whole(record, [unchanged or json.dumps(facts)])
    return 0


def _make_room(out: Path, conditions: str) -> None:
    """A folder from a run under other conditions is renamed, so that no page mixes the two."""
    path = out / CONDITIONS
    if out.exists() and not (path.exists() and path.read_text() == conditions):
        names = (out.with_name(f"{out.name}.{number}") for number in count(1))
        aside = out.rename(next(name for name in names if not name.exists()))
        click.echo(f"The run under other conditions is now in {aside}.", err=True)
    out.mkdir(parents=True, exist_ok=True)
    path.write_text(conditions)


def _prove_batch(arguments: list[str], home: Path) -> int:
    with start_batch(arguments, home) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # It has had the Ctrl-C too, and is writing its report.
            process.wait()
            return 128 + signal.SIGINT


def _prove_each(
    suite: Suite, files: list[str], flags: list[str], out: Path, conditions: Conditions
) -> None:
    settings = Settings(Question(), None, conditions.timeout, DEFAULT_MEMORY, False)
    jobs = {}
    for file in files:
        loaded = load_job(str(suite.home / file), settings)
        job = Job(file, loaded.content, settings, loaded.includes)
        jobs[row_key(job.row())] = job
    earlier = filter(None, map(parse_row, lines(out / RESULTS)))
    kept = {row_key(row): row for row in earlier if row_key(row) in jobs}
    write_whole(out / RESULTS, (json.dumps(row) + "\n" for row in kept.values()))
    reference = suite.reference()

    def prove(job: Job) -> Row:
        operator = reference.get(suite.problem_name(job.problem), {}).get("operator")
        return _prove(job, [*flags, *([f"--function={operator}"] if operator else [])], suite, out)

    threads = ThreadPoolExecutor(conditions.jobs)
    try:
        futures = [threads.submit(prove, job) for key, job in jobs.items() if key not in kept]
        for number, future in enumerate(as_completed(futures), len(kept) + 1):
            row = future.result()
            append_line(out / RESULTS, json.dumps(row).encode())
            outcome = f"{answer_label(row)}, {row['seconds']:.1f} s"
            click.echo(f"{number}/{len(jobs)} {row['problem']}: {outcome}", err=True)
    finally:
        threads.shutdown(cancel_futures=True)


def _prove(job: Job, flags: list[str], suite: Suite, out: Path) -> Row:
    certificate = FILES["certificate"].format(row_key(job.row()))
    path = (out / certificate).resolve()
    path.unlink(missing_ok=True)
    baseline = timed(BASELINE).seconds
    command = [*PROVE, job.problem, *flags, "--format=json", f"--certificate={path}"]
    done = timed(command, suite.home)
    if done.status > 128:
        raise KeyboardInterrupt
    if done.status in (0, 1) and done.out:
        fields = json.loads(done.out)
        unproved = "timeout" if fields["timed_out"] else "unknown"
        fields |= {"status": unproved if done.status else "proved"}
        fields |= {"warnings": done.err.splitlines()}
    else:
        fields = {"status": "unsupported" if done.status == 2 else "crashed", "reason": done.err}
    fields |= {
        "problem": job.problem,
        "seconds": done.seconds,
        "baseline": baseline,
        "megabytes": done.megabytes,
        "certificate": certificate if path.exists() else None,
    }
    return job.row(**fields)
