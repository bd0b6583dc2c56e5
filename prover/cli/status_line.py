"""A line on the terminal with the time used and the best bounds so far."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from prover.render.text import render_line
from prover.report.answer import answer
from prover.result import Result
from prover.runner.run import Progress

if TYPE_CHECKING:
    from rich.status import Status

DELAY = 0.5
"""A run that ends within so many seconds shows no line, and does not pay for loading rich."""


@contextmanager
def progress_line(timeout: float) -> Iterator[Progress | None]:
    """None unless stderr is a terminal. The line is gone after the block."""
    if not sys.stderr.isatty():
        yield None
        return
    status: Status | None = None

    def show(result: Result) -> None:
        nonlocal status
        if result.seconds < DELAY:
            return
        from rich.console import Console
        from rich.text import Text

        text = Text(summary(result, timeout), no_wrap=True, overflow="crop")
        if status is None:
            status = stack.enter_context(Console(stderr=True).status(text, spinner="line"))
        status.update(text)

    with ExitStack() as stack:
        yield show


def summary(result: Result, timeout: float) -> str:
    best = "no bound"
    if result.upper or result.lower:
        best = render_line(answer(result, explained=False), sys.stderr.encoding)
    return (
        f"{result.seconds:.0f} of {timeout:g} s, attempts: {len(result.attempts)}, so far: {best}"
    )
