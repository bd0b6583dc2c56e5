"""A proof document as one HTML page that needs no network, no script and no other file."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from urllib.parse import quote

from markupsafe import Markup, escape

from prover.render.chart import Chart
from prover.render.document import (
    Block,
    Document,
    Heading,
    Indented,
    Line,
    Math,
    Paragraph,
    Section,
    Table,
    math,
)
from prover.render.mathml import render_mathml
from prover.render.pages import printable, template
from prover.render.typesetting import RUN, line_width

LONG = 60
"""Sections side by side start out folded if together they have more paragraphs and rows."""


def render_html(document: Document, plot: Chart | None = None) -> str:
    return template("proof.html").render(
        title=document.title,
        answer=_line(document.answer),
        body=_blocks(document.blocks, level=2),
        plot=plot,
    )


def _blocks(blocks: Sequence[Block], level: int) -> Markup:
    folded = _length(block for block in blocks if isinstance(block, Section)) > LONG
    return Markup("\n").join(_block(block, level, folded) for block in blocks)


def _block(block: Block, level: int, folded: bool) -> Markup:
    if isinstance(block, Heading):
        return _element(f"h{min(level, 6)}", _line(block.line))
    if isinstance(block, Paragraph):
        return _element("p", _line(block.line))
    if isinstance(block, Table):
        return _table(block)
    inside = Markup('<div class="indented"{}>\n{}\n</div>')
    if not isinstance(block, Section):
        return inside.format("", _blocks(block.blocks, level + 1))
    # A browser unfolds a section when a link leads to something inside it.
    anchor = Markup(' id="{}"').format(_fragment(block.anchor)) if block.anchor else ""
    return Markup("<details{}><summary>{}</summary>{}</details>").format(
        "" if folded else " open",
        _line(block.line),
        inside.format(anchor, _blocks(block.blocks, level + 1)),
    )


def _length(blocks: Iterable[Block]) -> int:
    return sum(
        1 + _length(b.blocks)
        if isinstance(b, Indented | Section)
        else len(b.rows)
        if isinstance(b, Table)
        else 1
        for b in blocks
    )


def _fragment(anchor: str) -> str:
    return quote(anchor, safe="", errors="backslashreplace").replace("%", ":")


def _table(table: Table) -> Markup:
    rows = [Markup().join(_element("th", _line((title,))) for title in table.header)]
    for cells, target in zip_longest(table.rows, table.targets):
        rows.append(Markup().join(_cell(c, None if i else target) for i, c in enumerate(cells)))
    return Markup('<div class="aligned{}">{}</div>').format(
        " headed" * bool(table.header),
        _element("table", Markup("\n").join(_element("tr", row) for row in rows if row)),
    )


def _cell(line: Line, target: str | None) -> Markup:
    """Long cells give way to short ones when a table is too wide."""
    short = Markup(' class="short"') if line_width(line) <= RUN else ""
    content = _line(line)
    if target:
        content = Markup('<a href="#{}">{}</a>').format(_fragment(target), content)
    return Markup("<td{}>{}</td>").format(short, content)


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
    for part in filter(None, line):
        last = parts[-1] if parts else ""
        if isinstance(last, Math) and isinstance(part, str) and part.startswith(tuple(",.:;")):
            parts[-1:] = [math(last.formula, part[0]), part[1:]]
        else:
            parts.append(part)
    return parts
