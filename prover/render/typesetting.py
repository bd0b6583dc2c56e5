"""What the renderers agree on: brackets, where a formula may break, how columns share a line."""

import re
from collections.abc import Iterator, Sequence

from prover.render.document import Formula, Letter, Line, Math, Name, Number, Power, Row, Subscript

RUN = 24
"""The length, in characters, from which a stretch of a formula counts as long."""

Item = Name | Letter | Number | Power | Subscript | str


def items(formula: Formula) -> Iterator[Item]:
    """The formula from left to right, with its rows dissolved."""
    stack = [formula]
    while stack:
        top = stack.pop()
        if isinstance(top, Row):
            stack += reversed(top.parts)
        elif isinstance(top, str) and (starred := re.fullmatch(r"(.*)([→⇀])\*(.*)", top)):
            # In plain text, the star of a closure stands beside its arrow.
            stack += [starred[3], Power(starred[2], "*"), starred[1]]
        elif top != "":
            yield top


def width(formula: Formula) -> int:
    """Roughly, in characters."""
    total = 0
    for item in items(formula):
        if isinstance(item, Power):
            total += width(item.base) + width(item.exponent)
        elif isinstance(item, Subscript):
            total += width(item.base) + width(item.index)
        else:
            total += len(item if isinstance(item, str) else item.text)
    return total


def line_width(line: Line) -> int:
    return sum(width(part.formula) if isinstance(part, Math) else len(part) for part in line)


def fitted(widths: list[int], room: int) -> list[int]:
    """The widths of columns, with the widest cut to a common limit so that all fit."""
    fits = (k for k in range(room, 1, -1) if sum(min(w, k) for w in widths) <= room)
    limit = next(fits, 1)
    return [min(w, limit) for w in widths]


def pieces(formula: Formula) -> Iterator[Row]:
    """The stretches between which a line may break.

    It may after an operator that ends in a blank. Inside brackets, or without a blank, it may
    only once the stretch has grown long.
    """
    piece: list[Formula] = []
    length = depth = 0
    for item in items(formula):
        piece.append(item)
        length += width(item)
        if isinstance(item, str):
            depth += sum(map(item.count, "([")) - sum(map(item.count, ")]"))
            if length >= (2 * RUN if not item.endswith(" ") else RUN // 2 if depth > 0 else 0):
                yield Row(tuple(piece))
                piece, length = [], 0
    if piece:
        yield Row(tuple(piece))


def as_base(formula: Formula) -> Formula:
    """The formula as the base of a power: (13/8)ⁿ and (x + 1)², but xᵢ² and f(x)²."""
    parts = list(items(formula))
    if len(parts) == 1:
        [only] = parts
        plain = only.text.isdigit() if isinstance(only, Number) else not isinstance(only, Power)
    else:
        is_call = bool(parts) and isinstance(parts[0], Name | Letter | Subscript)
        plain = is_bracketed(parts[1:] if is_call else parts)
    return formula if plain else Row(("(", formula, ")"))


def is_bracketed(parts: Sequence[Formula]) -> bool:
    """Whether the first part opens a bracket that only the last one closes."""
    outline = "".join(part if isinstance(part, str) else "x" for part in parts)
    depth = 0
    for place, character in enumerate(outline, 1):
        depth += (character in "([{") - (character in ")]}")
        if depth == 0:
            return place == len(outline) and character in ")]}"
    return False
