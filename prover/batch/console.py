"""What a batch shows while it runs, and at its end."""

import time
from collections.abc import Iterable
from itertools import groupby, islice

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from prover.batch.comparison import Comparison
from prover.batch.folder import COMPARISON
from prover.batch.rows import Row
from prover.batch.totals import Summary
from prover.render.pages import printable

QUIET = 10.0
"""Seconds between two lines of progress, where stderr is no terminal."""
LISTED = 20
"""The most problems that are named for each kind of change."""


def show_progress(rows: Iterable[Row], summary: Summary, total: int) -> None:
    """Take in all the rows, adding them to the summary."""
    console = Console(stderr=True, markup=False, highlight=False)
    columns = (
        BarColumn(24),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    shown = time.monotonic()
    with Progress(*columns, console=console, disable=not console.is_interactive) as bar:
        task = bar.add_task(summary.counts(), total=total, completed=summary.total)
        for row in rows:
            summary.add(row)
            bar.update(task, advance=1, description=summary.counts())
            if bar.disable and (time.monotonic() > shown + QUIET or summary.total == total):
                console.print(f"{summary.total}/{total}: {summary.counts()}", soft_wrap=True)
                shown = time.monotonic()


def summary_table(summary: Summary) -> str:
    lines = [("answer", "problems", "settled"), *summary.classes()]
    head, *body, total = (
        f"{label:<14} {problems:>9} {settled:>8}"
        for label, problems, settled, *_ in [*lines, ("total", summary.tried, summary.settled)]
    )
    rule = "-" * len(head)
    return "\n".join(
        [head, rule, *body, rule, total, "", f"{summary.total} in all: {summary.counts()}"]
    )


def comparison_text(comparison: Comparison) -> str:
    counts = ", ".join(f"{count} {kind}" for kind, count in comparison.counts.items())
    lines = [f"Compared with {comparison.name}: {counts}"]
    for kind, changes in groupby(comparison.changes(), lambda change: change.kind):
        lines += [
            f"  {kind:<12} {c.problem}: {c.before} → {c.after}" for c in islice(changes, LISTED)
        ]
        if comparison.counts[kind] > LISTED:
            lines.append(f"  {kind:<12} {comparison.counts[kind] - LISTED} more in {COMPARISON}")
    return "\n".join(map(printable, lines))
