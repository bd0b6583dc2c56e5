"""A finished document in the syntax of the user's Maude module: _+_(x, s_(y)) becomes x + (s y).

Every part of a report writes terms in prefix form, as flat rows. This is one pass over them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from prover.render.document import (
    Block,
    Formula,
    Heading,
    Indented,
    Line,
    Math,
    Name,
    Paragraph,
    Power,
    Row,
    Section,
    Subscript,
    Table,
    row,
)
from prover.report.formulas import joined
from prover.rewriting.system import System


def as_written(system: System, line: Line) -> Line:
    if system.origin is None:
        return line
    names = system.origin.names
    return tuple(Math(_formula(p.formula, names)) if isinstance(p, Math) else p for p in line)


def blocks_as_written(system: System, blocks: Iterable[Block]) -> tuple[Block, ...]:
    def convert(block: Block) -> Block:
        match block:
            case Heading(line) | Paragraph(line):
                return replace(block, line=as_written(system, line))
            case Table(rows):
                cells = tuple(tuple(as_written(system, cell) for cell in row) for row in rows)
                return replace(block, rows=cells)
            case Indented(inner):
                return Indented(blocks_as_written(system, inner))
            case Section(line, inner, anchor):
                return Section(as_written(system, line), blocks_as_written(system, inner), anchor)

    return tuple(map(convert, blocks) if system.origin else blocks)


@dataclass
class _Bracket:
    """One that is open, with what has been read inside."""

    operator: str | None = None
    arguments: list[list[Formula]] = field(default_factory=lambda: [[]])

    def prefix(self) -> list[Formula]:
        inside = joined(", ", (row(*parts) for parts in self.arguments))
        return [*([Name(self.operator)] if self.operator else []), "(", *inside.parts]


def _formula(formula: Formula, names: Mapping[str, str]) -> Formula:
    match formula:
        case Name(text):
            return Name(names.get(text, text))
        case Power(base, exponent):
            return Power(_formula(base, names), _formula(exponent, names))
        case Subscript(base, index):
            return Subscript(_formula(base, names), index)
        case Row(parts):
            return _row(parts, names)
    return formula


def _row(parts: tuple[Formula, ...], names: Mapping[str, str]) -> Row:
    stack = [_Bracket()]
    for before, part in zip(("", *parts), parts, strict=False):
        top = stack[-1]
        if part == "(":
            operator = names.get(before.text, "") if isinstance(before, Name) else ""
            if "_" in operator:
                top.arguments[-1].pop()
            stack.append(_Bracket(operator if "_" in operator else None))
        elif part == ", " and len(stack) > 1:
            top.arguments.append([])
        elif part == ")" and len(stack) > 1:
            stack.pop()
            stack[-1].arguments[-1] += _closed(top, stack[-1])
        else:
            top.arguments[-1].append(_formula(part, names))
    while len(stack) > 1:
        top = stack.pop()
        stack[-1].arguments[-1] += top.prefix()
    return row(*stack[0].arguments[0])


def _closed(bracket: _Bracket, outer: _Bracket) -> list[Formula]:
    words = (bracket.operator or "").split("_")
    if len(words) != len(bracket.arguments) + 1:
        return [*bracket.prefix(), ")"]
    pieces: list[Formula] = []
    for word, argument in zip(words, [*bracket.arguments, []], strict=True):
        pieces += [Name(word.replace("`", ""))] * bool(word) + [row(*argument)] * bool(argument)
    term = joined(" ", pieces).parts
    is_open = not (words[0] and words[-1])
    return ["(", *term, ")"] if is_open and (outer.operator or "," in words) else list(term)
