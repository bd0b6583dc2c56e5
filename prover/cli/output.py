"""A result in the format asked for."""

import json
import sys
import time

from prover.kernel.verdict import Verdict
from prover.render.document import Document, paragraph
from prover.render.text import render_text
from prover.report.answer import answer, termcomp
from prover.report.proof import proof_document
from prover.result import Result
from prover.runner.threads import within
from prover.search.task import OutOfTime

PLOT_SECONDS = 0.5


def print_result(result: Result, problem: str, form: str, deadline: float) -> None:
    """A proof that is too long to write by the deadline is left out."""
    if form == "json":
        print(json.dumps(result.to_json(problem)))
        return
    seconds = 0 if result.interrupted or deadline - time.monotonic() < 2 else PLOT_SECONDS
    try:
        text = within(
            deadline, lambda: render(result, proof_document(result, problem), form, seconds)
        )
    except OutOfTime:
        note = paragraph("There was no time left to write out the proof.")
        text = render(result, Document(problem, answer(result), (note,)), form, 0)
    if form in ("html", "latex"):
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    else:
        sys.stdout.write(text)


def render(verdict: Verdict, document: Document, form: str, plot_seconds: float) -> str:
    if form == "html":
        from prover.render.html import render_html
        from prover.report.plot import bounds_plot

        system, goal = verdict.system, verdict.goal
        plot = bounds_plot(system, goal, verdict.upper, verdict.lower, seconds=plot_seconds)
        return render_html(document, plot)
    if form == "latex":
        from prover.render.latex import render_latex

        return render_latex(document)
    text = render_text(document, sys.stdout.encoding)
    return f"{termcomp(verdict)}\n{text}" if form == "termcomp" else text
