"""A proof document as one HTML page that needs no network, no script and no other file."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from prover.render.chart import Chart
from prover.render.document import Block, Document, Heading, Line, Math, Paragraph, Table, math
from prover.render.mathml import render_mathml
from prover.render.pages import printable, template
from prover.render.typesetting import RUN, line_width


def render_html(document: Document, plot: Chart | None = None) -> str:
    return template("proof.html").render(
        title=document.title,
        answer=_line(document.answer),
        body=_blocks(document.blocks, level=2),
        plot=plot,
    )


def _blocks(blocks: Iterable[Block], level: int) -> Markup:
    return Markup("\n").join(_block(block, level) for block in blocks)


def _block(block: Block, level: int) -> Markup:
    if isinstance(block, Heading):
        return _element(f"h{min(level, 6)}", _line(block.line))
    if isinstance(block, Paragraph):
        return _element("p", _line(block.line))
    if isinstance(block, Table):
        rows = (Markup().join(map(_cell, row)) for row in block.rows)
        table = _element("table", Markup("\n").join(_element("tr", row) for row in rows))
        return Markup('<div class="aligned">{}</div>').format(table)
    return Markup('<div class="indented">\n{}\n</div>').format(_blocks(block.blocks, level + 1))


def _cell(line: Line) -> Markup:
    """Long cells give way to short ones when a table is too wide."""
    short = Markup(' class="short"') if line_width(line) <= RUN else ""
    return Markup("<td{}>{}</td>").format(short, _line(line))


def _element(tag: str, content: Markup) -> Markup:
    return Markup("<{0}>{1}</{0}>").format(tag, content)


def _line(line: Line) -> Markup:
    return Markup().join(
        render_mathml(part.formula) if isinstance(part, Math) else escape(printable(part))
        for part in _punctuated(line)
    )


def _punctuated(line: Line) -> list[str | Math]:
    """A browser may break a line after any formula, so the formula takes its comma along."""
    parts: list[str | Math] = []
    for part in line:
        last = parts[-1] if parts else ""
        if isinstance(last, Math) and isinstance(part, str) and part.startswith(tuple(",.:;")):
            parts[-1:] = [math(last.formula, part[0]), part[1:]]
        else:
            parts.append(part)
    return parts
