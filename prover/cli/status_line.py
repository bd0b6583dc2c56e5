"""A line on the terminal with the time used and the best bounds so far."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from prover.result import Result
from prover.runner.run import Progress

if TYPE_CHECKING:
    from rich.live import Live

DELAY = 0.5
"""A run that ends within so many seconds shows no line, and does not pay for loading rich."""


@contextmanager
def progress_line(timeout: float) -> Iterator[Progress | None]:
    """None unless stderr is a terminal. The line is gone after the block."""
    if not sys.stderr.isatty():
        yield None
        return
    live: Live | None = None

    def show(result: Result) -> None:
        nonlocal live
        if result.seconds < DELAY:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if live is None:
            # Without a thread of its own, so that workers can still be forks.
            line = Live(console=Console(stderr=True), auto_refresh=False, transient=True)
            live = stack.enter_context(line)
        live.update(Text(summary(result, timeout), no_wrap=True, overflow="crop"), refresh=True)

    with ExitStack() as stack:
        yield show


def summary(result: Result, timeout: float) -> str:
    from prover.render.text import render_line
    from prover.report.answer import answer

    best = "no bound"
    if result.upper or result.lower:
        best = render_line(answer(result, explained=False), sys.stderr.encoding)
    return (
        f"{result.seconds:.0f} of {timeout:g} s, attempts: {len(result.attempts)}, so far: {best}"
    )
