"""`prove batch`."""

import signal
import sqlite3
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from prover.batch.errors import BatchError
from prover.cli.errors import Failure, tell, warn
from prover.cli.options import (
    chosen_evaluation,
    chosen_goal,
    chosen_strategy,
    evaluation_options,
    function_option,
    goal_options,
    module_option,
    search_options,
)

if TYPE_CHECKING:
    from prover.batch.comparison import Comparison
    from prover.batch.executor import Executor
    from prover.batch.ledger import Ledger

CONFLICT = 1

EPILOG = """Exit status: 0 if every problem has its row, 1 if the comparison found a conflict,
2 for bad usage or a run that cannot go on, 130 after Ctrl-C."""


@click.command(epilog=EPILOG, no_args_is_help=True)
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(exists=True))
@click.option(
    "--out",
    metavar="DIR",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for results, proofs and index.html.",
)
@goal_options
@evaluation_options
@function_option
@module_option
@search_options
@click.option("--strong-only", is_flag=True, help="List all but strong CCTRSs as unsupported.")
@click.option(
    "--jobs",
    "-j",
    metavar="N",
    type=click.IntRange(1),
    help="Problems at a time.  [default: the number of cores]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option(
    "--compare",
    metavar="EARLIER",
    type=click.Path(exists=True, path_type=Path),
    help="Compare with this batch folder, or results.jsonl.",
)
@click.pass_context
def command(
    context: click.Context,
    paths: tuple[str, ...],
    out: Path,
    runtime: bool,
    derivational: bool,
    innermost: bool,
    full: bool,
    functions: tuple[str, ...],
    module: str | None,
    recipe: str | None,
    strategy: str | None,
    timeout: float,
    memory: int,
    strong_only: bool,
    jobs: int | None,
    scheduler: str | None,
    compare: Path | None,
) -> None:
    """Prove bounds for every problem in the files and folders PATH. After an interruption, the
    same command resumes."""
    from prover.batch.comparison import Comparison
    from prover.batch.folder import claim
    from prover.batch.job import Settings
    from prover.batch.ledger import Ledger
    from prover.runner.question import Question
    from prover.runner.strategy import load_strategy

    goal, source = chosen_goal(runtime, derivational), chosen_strategy(recipe, strategy)
    chosen = None if source is None else load_strategy(source)
    if chosen is not None and goal is not None:
        chosen.require(goal)
    question = Question(goal, chosen_evaluation(innermost, full), functions or None)
    settings = Settings(question, chosen, timeout, memory, strong_only, module=module)
    # A job scheduler's request to stop is taken like Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with ExitStack() as stack:
            comparison = stack.enter_context(closing(Comparison(compare))) if compare else None
            ledger = stack.enter_context(closing(Ledger(out, settings)))
            plan(ledger, paths)
            executor = stack.enter_context(closing(open_executor(scheduler, jobs)))
            stack.enter_context(claim(out))
            resume(ledger)
            run(ledger, executor, comparison)
    except sqlite3.Error as error:
        raise Failure(f"the scratch database in the temporary folder failed: {error}") from None
    except (BatchError, OSError) as error:
        raise Failure(str(error)) from None
    if comparison is not None and comparison.counts["conflicting"]:
        context.exit(CONFLICT)


def plan(ledger: "Ledger", paths: tuple[str, ...]) -> None:
    from prover.batch.sources import SUFFIXES

    others = ledger.plan(paths)
    endings = ", ".join(SUFFIXES)
    if not ledger.count_waiting():
        raise BatchError(f"found no problem. From a folder, files ending in {endings} are taken.")
    if others:
        tell(f"Files passed over, since they do not end in {endings}: {others}")


def open_executor(scheduler: str | None, jobs: int | None) -> "Executor":
    from prover.batch.cluster import ClusterExecutor
    from prover.batch.executor import LocalExecutor

    return LocalExecutor(jobs) if scheduler is None else ClusterExecutor(scheduler, jobs, tell)


def resume(ledger: "Ledger") -> None:
    from prover.batch.coordinator import withdraw_reports
    from prover.batch.folder import DAMAGED, EARLIER

    withdraw_reports(ledger.folder)
    found = ledger.resume()
    if found.damaged:
        warn(f"lines that are no rows, moved to {ledger.folder / DAMAGED}: {found.damaged}")
    if found.set_aside:
        tell(
            "Rows for other contents, options or versions, or for files that are gone, moved to "
            f"{ledger.folder / EARLIER}: {found.set_aside}"
        )
    if found.kept:
        tell(f"Resuming: {found.kept} done, {ledger.count_waiting()} to do.")


def run(ledger: "Ledger", executor: "Executor", comparison: "Comparison | None") -> None:
    """However it ends, the rows so far are reported."""
    from prover.batch.console import comparison_text, show_progress, summary_table
    from prover.batch.coordinator import solve_waiting, write_reports
    from prover.batch.folder import INDEX
    from prover.batch.totals import Summary
    from prover.render.text import spell

    summary = Summary(ledger.rows())
    try:
        show_progress(
            solve_waiting(ledger, executor), summary, summary.total + ledger.count_waiting()
        )
    finally:
        executor.close()
        parts = [summary_table(write_reports(ledger, comparison))]
        parts += [comparison_text(comparison)] if comparison else []
        for line in "\n\n".join([*parts, f"Report: {ledger.folder / INDEX}"]).split("\n"):
            click.echo(spell(line, sys.stdout.encoding))
        if waiting := ledger.count_waiting():
            tell(f"Stopped with {waiting} still to do. The same command resumes.")
