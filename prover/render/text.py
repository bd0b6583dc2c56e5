"""The proof document as plain text."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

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
    Row,
    Section,
    Subscript,
    Table,
)
from prover.render.typesetting import fitted, is_bracketed
from prover.render.wrapping import Stretch, columns, wrap

WIDTH = 100
"""Every line but the answer is wrapped at this column."""

# For a terminal that lacks these characters. Greek letters are spelled out.
SPELLINGS = {
    **{"→": "->", "⇐": "<=", "≈": "==", "⇒": "=>", "←": "<-", "↦": ":=", "⇀": "->", "⟶": "->"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "·": "*", "×": "*", "−": "-", "∸": "-.", "∞": "infinity"},
    **{"…": "...", "⊥": "bot", "⊤": "top", "□": "[]", "∈": "in", "ℕ": "N", "ℓ": "l", "√": "sqrt"},
    **{"⟨": "<", "⟩": ">", "▷": "|>", "⊳": "|>", "′": "'", "’": "'", "–": "-", "—": "-", "⁻": "^-"},
    **{"⌈": "ceil(", "⌉": ")", "•": "*"},
}


def render_text(document: Document, encoding: str = "utf-8") -> str:
    """The answer is the first line. The text can be encoded as asked."""
    answer = render_line(document.answer, encoding) + "\n"
    return answer + "\n" + render_blocks(document.blocks, encoding) if document.blocks else answer


def render_blocks(blocks: Iterable[Block], encoding: str = "utf-8") -> str:
    return "".join(line.rstrip() + "\n" for line in _Writer(encoding).blocks(blocks, 0))


def render_line(line: Line, encoding: str = "utf-8") -> str:
    return _Writer(encoding).line(line)


def spell(text: str, encoding: str) -> str:
    """The text with only such characters as the encoding has, and no control characters."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(_spell_character(c, encoding) for c in text)


def _spell_character(c: str, encoding: str) -> str:
    if c.isprintable() and c.encode(encoding, "ignore"):
        return c
    if c in SPELLINGS:
        return SPELLINGS[c]
    name = unicodedata.name(c, "").split()
    if len(name) == 4 and name[0] == "GREEK":
        return name[3].capitalize() if name[1] == "CAPITAL" else name[3].lower()
    plain = unicodedata.normalize("NFKC", c)
    if plain.isascii() and plain.isprintable():
        return {"<super>": "^", "<sub>": "_"}.get(
            unicodedata.decomposition(c).split()[0], ""
        ) + plain
    return c.encode("unicode_escape").decode()


class _Writer:
    def __init__(self, encoding: str) -> None:
        self.encoding = encoding

    def blocks(self, blocks: Iterable[Block], indent: int) -> Iterator[str]:
        """Blocks stand apart, except that indented details follow their line directly."""
        previous = None
        for block in blocks:
            details = isinstance(block, Indented) and isinstance(previous, Paragraph) and indent
            if previous is not None and not details and not (indent > 2):
                yield ""
            previous = block
            match block:
                case Heading(line) | Paragraph(line):
                    yield from self.paragraph(line, indent)
                case Table(rows, header):
                    head = [tuple((title,) for title in header)] * bool(header)
                    yield from self.table([*head, *rows], indent)
                case Indented(inner):
                    yield from self.blocks(inner, indent + 2)
                case Section(line, inner):
                    yield from self.paragraph(line, indent)
                    yield from [""] * (indent == 0)
                    yield from self.blocks(inner, indent + 2)

    def paragraph(self, line: Line, indent: int) -> Iterator[str]:
        return (" " * indent + text for text in wrap(self.stretches(line), WIDTH - indent))

    def table(self, rows: Sequence[Sequence[Line]], indent: int) -> Iterator[str]:
        """The widest columns give way. A cell that wraps has a hanging indent."""
        cells = [[self.stretches(cell) for cell in row] for row in rows]
        wanted = [
            max(columns("".join(text for text, _ in cell)) for cell in column)
            for column in zip_longest(*cells, fillvalue=())
        ]
        widths = fitted(wanted, WIDTH - indent - 2 * (len(wanted) - 1))
        for row in cells:
            wrapped = [
                wrap(cell, width, hang=True) for cell, width in zip(row, widths, strict=False)
            ]
            for texts in zip_longest(*wrapped, fillvalue=""):
                padded = (t + " " * (w - columns(t)) for t, w in zip(texts, widths, strict=False))
                yield " " * indent + "  ".join(padded)

    def stretches(self, line: Line) -> list[Stretch]:
        return [(self.line((part,)), isinstance(part, Math)) for part in line]

    def line(self, line: Line) -> str:
        return "".join(
            self.formula(part.formula) if isinstance(part, Math) else spell(part, self.encoding)
            for part in line
        )

    def formula(self, formula: Formula) -> str:
        match formula:
            case str():
                return spell(formula, self.encoding)
            case Name(text):
                # Spelled out, a user's α could be taken for their alpha.
                shown = text if text.isprintable() else repr(text)[1:-1]
                return shown.encode(self.encoding, "backslashreplace").decode(self.encoding)
            case Letter(text) | Number(text):
                return spell(text, self.encoding)
            case Power(base, exponent):
                return f"{self.operand(base, True)}^{self.operand(exponent, False)}"
            case Subscript(base, index):
                return f"{self.formula(base)}_{self.operand(index, False)}"
            case Row(parts):
                return "".join(map(self.formula, parts))

    def operand(self, formula: Formula, is_base: bool) -> str:
        """In brackets, unless it is a single symbol or has them already."""
        while isinstance(formula, Row) and len(formula.parts) == 1:
            formula = formula.parts[0]
        text = self.formula(formula)
        match formula:
            case Number():
                bare = "/" not in text and not text.startswith("-")
            case Row(parts):
                bare = is_bracketed(parts) or (is_base and _is_call(parts))
            case _:
                bare = not isinstance(formula, Power)
        return text if bare else f"({text})"


def _is_call(parts: tuple[Formula, ...]) -> bool:
    return is_bracketed(parts[1:]) and isinstance(parts[0], Name | Letter | Subscript)
