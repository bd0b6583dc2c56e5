"""The proof document. It says what a proof is made of, and nothing of how it looks.

Every string in it is plain text: a renderer escapes all of them.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Name:
    """A user's symbol or variable, shown verbatim."""

    text: str


@dataclass(frozen=True)
class Letter:
    """One of our own variables or functions, such as n, crc or Θ."""

    text: str


@dataclass(frozen=True)
class Number:
    """Digits, or a fraction such as 13/8."""

    text: str


@dataclass(frozen=True)
class Power:
    """A renderer brackets the parts where its notation needs that."""

    base: "Formula"
    exponent: "Formula"


@dataclass(frozen=True)
class Subscript:
    base: "Formula"
    index: "Formula"


@dataclass(frozen=True)
class Row:
    """Formulas side by side. Keep rows flat: a term of any depth is one row."""

    parts: tuple["Formula", ...]


Formula = Name | Letter | Number | Power | Subscript | Row | str
"""A bare string is an operator or punctuation, with the blanks that it has in text: " ≥ ", "("."""


@dataclass(frozen=True)
class Math:
    formula: Formula


Line = tuple[str | Math, ...]
"""Running text with formulas in it."""


@dataclass(frozen=True)
class Heading:
    line: Line


@dataclass(frozen=True)
class Paragraph:
    line: Line


@dataclass(frozen=True)
class Table:
    """Rows of cells, aligned in columns."""

    rows: tuple[tuple[Line, ...], ...]
    header: tuple[str, ...] = ()
    targets: tuple[str | None, ...] = ()
    """For each row, the anchor of the section that its first cell links to."""


@dataclass(frozen=True)
class Indented:
    blocks: tuple["Block", ...]


@dataclass(frozen=True)
class Section:
    """A line with its details, which a page may fold away."""

    line: Line
    blocks: tuple["Block", ...]
    anchor: str | None = None


Block = Heading | Paragraph | Table | Indented | Section


@dataclass(frozen=True)
class Document:
    title: str
    answer: Line
    blocks: tuple[Block, ...]


def row(*parts: Formula) -> Row:
    return Row(tuple(q for p in parts for q in (p.parts if isinstance(p, Row) else (p,))))


def math(*parts: Formula) -> Math:
    return Math(row(*parts))


def paragraph(*line: str | Math) -> Paragraph:
    return Paragraph(line)
