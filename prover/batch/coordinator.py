"""The coordinator: it hands out the problems that have no row, and records what comes back."""

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from prover.batch.comparison import Comparison
from prover.batch.executor import Executor
from prover.batch.folder import COMPARISON, INDEX, REPORTS, TABLE, store_files, write_whole
from prover.batch.index import index_page
from prover.batch.job import Job, Outcome
from prover.batch.ledger import Ledger
from prover.batch.rows import Row
from prover.batch.sources import load_job
from prover.batch.spreadsheet import comparison_csv, results_csv
from prover.batch.totals import Summary

PATIENCE = 0.5
"""Seconds between two looks at whether the executor is still there."""


def solve_waiting(ledger: Ledger, executor: Executor) -> Iterator[Row]:
    """Each new row, once it is safely in the folder."""
    for outcome in _outcomes(ledger, executor):
        row = store_files(ledger.folder, outcome)
        ledger.record(row)
        yield row


def _outcomes(ledger: Ledger, executor: Executor) -> Iterator[Outcome]:
    """Only the jobs in hand are in memory."""
    running: dict[Future[Outcome], Job] = {}

    def finished() -> Iterator[Outcome]:
        for future in wait(running, PATIENCE, FIRST_COMPLETED).done:
            yield executor.outcome(running.pop(future), future)

    for problem in ledger.waiting():
        while len(running) >= executor.capacity():
            yield from finished()
        try:
            job = load_job(problem, ledger.settings)
        except OSError as error:
            unread = Job(problem, None, ledger.settings)
            yield Outcome(unread.row(status="invalid", reason=f"{problem}: {error.strerror}"))
        else:
            running[executor.submit(job)] = job
    while running and executor.capacity():
        yield from finished()


def withdraw_reports(folder: Path) -> None:
    """So that a run that is killed leaves no report on rows that have since changed."""
    for name in REPORTS:
        (folder / name).unlink(missing_ok=True)


def write_reports(ledger: Ledger, comparison: Comparison | None) -> Summary:
    summary = Summary(ledger.rows())
    write_whole(ledger.folder / TABLE, results_csv(ledger.rows()))
    if comparison is not None:
        comparison.add(ledger.rows())
        write_whole(ledger.folder / COMPARISON, comparison_csv(comparison.changes()))
    page = index_page(ledger.rows, summary, ledger.count_waiting(), ledger.settings, comparison)
    write_whole(ledger.folder / INDEX, page)
    return summary
