"""A proof document as LaTeX, to paste into a paper. It is ASCII and needs no package."""

import re
import textwrap
from collections.abc import Iterable
from itertools import groupby, zip_longest

from prover.render.document import (
    Block,
    Document,
    Formula,
    Heading,
    Indented,
    Letter,
    Line,
    Math,
    Name,
    Number,
    Paragraph,
    Power,
    Section,
    Subscript,
    Table,
    row,
)
from prover.render.tex import SIGNS, tex_text
from prover.render.typesetting import Item, as_base, fitted, items, line_width, pieces

MACROS = {
    r"\provername": r"[1]{\mathord{\textnormal{\textsf{#1}}}}",
    r"\proverchar": r"[1]{\ensuremath{\langle}U+#1\ensuremath{\rangle}}",
    r"\provercell": r"{\raggedright\hangindent=1em\relax}",
}
"""For an unusual name, a character that LaTeX has no command for, and a cell that may wrap."""

LINE = 76
"""The characters that fit on a line of a paper, roughly."""
GAP = 4
"""The characters between two columns."""
INDENT = 5
DEEPEST = 8
"""Blocks that nest deeper are not indented further."""
ROWS = 16
"""A tabular cannot break across pages, so a table is cut after this many rows."""
BREAKING = ("+", "-", "=", "<", ">", *(SIGNS[sign] for sign in "≥≤→⇐≈"))
"""Operators after which TeX breaks a line by itself."""


def render_latex(document: Document) -> str:
    head = rf"\noindent\textbf{{{tex_text(document.title)}:}} {_line(document.answer)}"
    body = "\n\n".join([head, *_blocks(document.blocks, depth=0)])
    layout = r"\begingroup\raggedright\setlength{\parindent}{0pt}\setlength{\parskip}{0.5ex}"
    macros = [rf"\providecommand{{{m}}}{text}" for m, text in MACROS.items() if m in body]
    return "\n".join([layout, *macros, _wrapped(body), r"\par\endgroup", ""])


def _wrapped(source: str) -> str:
    """TeX cannot read very long lines, and nor can authors."""
    return "\n".join(
        textwrap.fill(line, 100, break_long_words=False, break_on_hyphens=False)
        for line in source.split("\n")
    )


def _blocks(blocks: Iterable[Block], depth: int) -> list[str]:
    return [_block(block, depth) for block in blocks]


def _block(block: Block, depth: int) -> str:
    if isinstance(block, Heading):
        return rf"\medskip\textbf{{{_line(block.line)}}}\par\nopagebreak"
    if isinstance(block, Paragraph):
        return _line(block.line)
    if isinstance(block, Table):
        return _table(block, room=LINE - INDENT * min(depth, DEEPEST))
    if isinstance(block, Section):
        head = Paragraph(block.line) if depth else Heading(block.line)
        return "\n\n".join(_blocks([head, Indented(block.blocks)], depth))
    inside = "\n\n".join(_blocks(block.blocks, depth + 1))
    if depth >= DEEPEST:
        return inside
    return "\n".join([r"{\nopagebreak\addtolength{\leftskip}{1.5em}", inside, r"\par}"])


def _table(table: Table, room: int) -> str:
    rows = [tuple((title,) for title in table.header)] * bool(table.header) + list(table.rows)
    widths = [max(map(line_width, column)) for column in zip_longest(*rows, fillvalue=())]
    columns = fitted(widths, room - GAP * (len(widths) - 1))
    if len(rows) > ROWS or columns != widths:
        spec = "".join(rf"p{{{(w + 1) / LINE:.2f}\linewidth}}" for w in columns)
        start, end = r"\provercell ", r" \tabularnewline"
    else:
        spec, start, end = "l" * len(widths), "", r" \\"
    lines = [" & ".join(start + _line(cell) for cell in cells) + end for cells in rows]
    if table.header:
        lines[0] += r" \hline"
    return "\n\n".join(
        "\n".join([rf"\begin{{tabular}}{{@{{}}{spec}@{{}}}}", *chunk, r"\end{tabular}"])
        for chunk in (lines[i : i + ROWS] for i in range(0, len(lines), ROWS))
        if widths
    )


def _line(line: Line) -> str:
    source = ""
    # Formulas that touch become one, so that TeX spaces the operator between them.
    for is_math, run in groupby(line, lambda part: isinstance(part, Math)):
        parts = [part.formula if isinstance(part, Math) else part for part in run]
        source += _math(row(*parts)) if is_math else tex_text("".join(map(str, parts)))
    # After \\ or \tabularnewline, these would be read as arguments.
    return "{}" + source if source.lstrip().startswith(("[", "*")) else source


def _math(formula: Formula) -> str:
    source = ""
    for piece in pieces(formula):
        if source and not source.rstrip().endswith(BREAKING):
            source += r"\allowbreak "
        source += _formula(piece)
    # An operator at the start is spaced only if something stands before it.
    return rf"\({{}}{source}\)" if source.startswith(" ") else rf"\({source}\)"


def _formula(formula: Formula) -> str:
    return "".join(map(_item, items(formula)))


def _item(item: Item) -> str:
    match item:
        case Name(text):
            command = "mathsf" if re.fullmatch("[A-Za-z0-9_]+", text) else "provername"
            return rf"\{command}{{{tex_text(text)}}}"
        case Letter(text):
            return _operators(text)
        case Number(text):
            return r"\allowbreak ".join(map(_operators, textwrap.wrap(text, LINE // 2)))
        case Power(base, exponent):
            return f"{_scripted(as_base(base))}^{{{_formula(exponent)}}}"
        case Subscript(base, index):
            return f"{_scripted(base)}_{{{_formula(index)}}}"
        case " ":
            return r"\;"
    # Math mode ignores blanks. That suits operators, but not words such as " if ".
    return r"\;".join(map(_operators, re.split(r"(?<=[A-Za-z]) | (?=[A-Za-z])", item)))


def _scripted(base: Formula) -> str:
    """TeX refuses a second script on one base."""
    *_, last = "", *items(base)
    return f"{{{_formula(base)}}}" if isinstance(last, Power | Subscript) else _formula(base)


def _operators(text: str) -> str:
    return "".join(map(_token, re.findall(r"(?s)[A-Za-z]+|.", text))).replace("  ", " ")


def _token(token: str) -> str:
    if token in SIGNS:
        return SIGNS[token] + " "
    if token.isascii() and token.isalpha():
        return token if len(token) == 1 else rf"\mathrm{{{token}}}"
    return token if token in "0123456789 ()[]+-*/=<>,.:;!?|" else rf"\textrm{{{tex_text(token)}}}"
