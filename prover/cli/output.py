"""A result in the format asked for."""

import json
import sys
import time
from typing import TYPE_CHECKING

from prover.cli.errors import warn
from prover.result import Result
from prover.workers import Expired, Pool

if TYPE_CHECKING:
    from prover.render.chart import Chart
    from prover.render.document import Document

PLOT_SECONDS = 0.5


def print_result(result: Result, problem: str, form: str, brief: bool, deadline: float) -> None:
    """A proof that is too long to write by the deadline is left out."""
    if form == "json":
        print(json.dumps(result.to_json(problem)))
        return
    from prover.render.document import Document, paragraph
    from prover.report.answer import answer

    seconds = 0 if result.interrupted or deadline - time.monotonic() < 2 else PLOT_SECONDS
    style = form, sys.stdout.encoding
    try:
        with Pool(None) as pool:
            text = pool.call(write_up, result, problem, brief, *style, seconds, deadline=deadline)
    except Exception as error:  # The answer is checked, and must not be lost with its write-up.
        note = "There was no time left to write out the proof."
        if not isinstance(error, Expired):
            warn(f"while writing the proof: {type(error).__name__}: {error}")
            note = "The proof could not be written out."
        text = render(result, Document(problem, answer(result), (paragraph(note),)), *style)
    if form in ("html", "latex"):
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    else:
        sys.stdout.write(text)


def write_up(
    result: Result, problem: str, brief: bool, form: str, encoding: str, plot_seconds: float
) -> str:
    from prover.report.proof import proof_document

    plot = None
    if form == "html":
        from prover.report.plot import bounds_plot

        plot = bounds_plot(result.system, result.goal, result.upper, result.lower, plot_seconds)
    return render(result, proof_document(result, problem, brief), form, encoding, plot)


def render(
    result: Result, document: "Document", form: str, encoding: str, plot: "Chart | None" = None
) -> str:
    if form == "html":
        from prover.render.html import render_html

        return render_html(document, plot)
    if form == "latex":
        from prover.render.latex import render_latex

        return render_latex(document)
    from prover.render.text import render_text
    from prover.report.answer import termcomp

    text = render_text(document, encoding)
    return f"{termcomp(result)}\n{text}" if form == "termcomp" else text
