"""Breaking text into lines: between words if possible, else at a formula's weakest joint."""

import unicodedata
from collections.abc import Iterable

Stretch = tuple[str, bool]
"""Some text, and whether it is a formula."""

RELATIONS = ("≥", "≤", "=", "→", "⇐", "⇀", ">=", "<=", "->")
UNSPACED, EARLY = 12, 8
"""The penalties of a break where there is no blank, and of one in the first third of a line."""
DEEPEST = 10
"""Brackets beyond so many add no penalty."""


def columns(text: str) -> int:
    """Its width on a terminal."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)


def wrap(stretches: Iterable[Stretch], room: int, hang: bool = False) -> list[str]:
    """A line that continues a formula is set in, and with `hang` all but the first are. A name is
    never broken, however long."""
    stretches = list(stretches)
    text = "".join(text for text, _ in stretches)
    if columns(text) <= room:
        return [text]
    penalties = _penalties(stretches)
    lines: list[str] = []
    start, margin = 0, ""
    while True:
        end, used = start, len(margin)
        while end < len(text) and (used := used + columns(text[end])) <= room:
            end += 1
        if end < len(text):
            late = start + (end - start) // 3
            places = [i for i in range(end, start, -1) if i in penalties]
            beyond = (i for i in range(end + 1, len(text)) if i in penalties)
            end = (
                min(places, key=lambda i: penalties[i] + EARLY * (i < late))
                if places
                else next(beyond, len(text))
            )
        lines.append(margin + text[start:end])
        margin = "  " if hang or penalties.get(end) else ""
        start = end + text.startswith(" ", end)
        if start >= len(text):
            return lines


def _penalties(stretches: Iterable[Stretch]) -> dict[int, int]:
    """The places before which a line may end. A formula breaks before an operator or after a
    comma, and the deeper in brackets the less gladly. Exponents and square brackets hold best."""
    penalties: dict[int, int] = {}
    offset = 0
    for text, is_formula in stretches:
        brackets: list[int] = []
        for i, c in enumerate(text):
            if c in "([{":
                brackets.append(3 if c == "(" and text[i - 1 : i] != "^" else UNSPACED + 3)
            depth = sum(brackets[:DEEPEST])
            if c == " " and not is_formula:
                penalties[offset + i] = 0
            elif c == " ":
                loose = text.startswith(RELATIONS, i + 1) or text[i - 1] == ","
                after_operator = text[i - 2 : i - 1] == " " and not text[i - 1].isalnum()
                penalties[offset + i] = 1 + depth + (not loose) + after_operator
            elif is_formula and c in "()·" and i:
                penalties[offset + i + (c != ")")] = depth + UNSPACED * (1 + (c == ")"))
            if c in ")]}":
                del brackets[-1:]
        offset += len(text)
    return penalties
