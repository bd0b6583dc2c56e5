"""The page index.html of a batch. It is made row by row, never held whole."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate

from prover.batch.comparison import Comparison
from prover.batch.job import Settings
from prover.batch.rows import Row, bounds, class_label, is_settled
from prover.batch.totals import STEPS, Summary
from prover.kernel.growth import INFINITE, Growth
from prover.render.chart import Axis, Chart, Point, Series, linear_axis, power_of_ten
from prover.render.document import Letter
from prover.render.mathml import render_mathml
from prover.render.pages import template
from prover.report.formulas import call, growth_formula


def index_page(
    rows: Callable[[], Iterator[Row]],
    summary: Summary,
    waiting: int,
    settings: Settings,
    comparison: Comparison | None,
) -> Iterator[str]:
    growths = sorted({growth for row in rows() for growth in bounds(row) if growth})
    return template("index.html").generate(
        title="Batch results",
        rows=rows(),
        prefix=_common_folder(row["problem"] for row in rows()),
        summary=summary,
        waiting=waiting,
        settings=settings,
        comparison=comparison,
        chart=solved_over_time(summary),
        bounds=bounds,
        label=class_label,
        is_settled=is_settled,
        rank={growth: rank for rank, growth in enumerate(growths)},
        typeset=cache(_typeset),
    )


def _common_folder(paths: Iterator[str]) -> str:
    """With its last slash, or empty."""
    folders = next(paths, "").split(os.sep)[:-1]
    for path in paths:
        while not path.startswith(os.sep.join([*folders, ""])):
            folders.pop()
    return os.sep.join([*folders, ""])


def _typeset(sign: str, growth: Growth) -> str:
    if growth.kind == "finite":
        return "finite"
    return render_mathml(
        "∞" if growth == INFINITE else call(Letter(sign), [growth_formula(growth)])
    )


def solved_over_time(summary: Summary) -> Chart | None:
    if not summary.proved_in:
        return None
    first = math.floor((min(summary.proved_in) - 1) / STEPS)
    last = math.floor(max(summary.proved_in | summary.settled_in) / STEPS) + 1
    ticks = tuple((k * STEPS, power_of_ten(k)) for k in range(first, last + 1))

    def staircase(counts: Counter[int]) -> tuple[Point, ...]:
        steps = [first * STEPS, *sorted(counts), last * STEPS]
        totals = accumulate(counts[step] for step in steps)
        return tuple(
            Point(step, height)
            for step, total in zip(steps, totals, strict=True)
            for height in (total - counts[step], total)
        )

    return Chart(
        "How many problems had their answer by each time.",
        Axis("seconds for one problem", ticks),
        linear_axis("problems", summary.statuses["proved"]),
        (
            Series("proved", "upper", staircase(summary.proved_in)),
            Series("settled", "lower", staircase(summary.settled_in)),
        ),
    )
