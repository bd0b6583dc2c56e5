"""The text of an input: its encoding, its limits, and messages that point into it."""

import codecs
import re
import unicodedata
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, repeat

from prover.formats.errors import InvalidInput, Unsupported

MAX_BYTES = 10 * 2**20
MAX_DEPTH = 5_000
MAX_ARITY = 10_000

CONTROL = r"\x00-\x1f\x7f-\x9f"
"""For a character class: what no name may contain."""
INVISIBLE = "\ufeff\u200b\u2060\x1a"
"""Marks that editors leave behind. They count as blanks."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_EXCERPT = 100


@dataclass(frozen=True)
class Source:
    name: str
    text: str
    guessed: frozenset[str] = frozenset()
    """The characters that stand for bytes which were not UTF-8."""
    included: tuple[tuple[int, str], ...] = ()
    """If the text goes on with other files: the offset and the name of each."""

    @staticmethod
    def joined(sources: Sequence["Source"]) -> "Source":
        """One text, with a line break after each file but the last."""
        offsets = accumulate(len(source.text) + 1 for source in sources)
        return Source(
            sources[0].name,
            "\n".join(source.text for source in sources),
            frozenset().union(*(source.guessed for source in sources)),
            tuple(zip(offsets, (source.name for source in sources[1:]), strict=False)),
        )

    def file_at(self, at: int) -> int:
        """The number of the file that an offset lies in, from 0."""
        return bisect(self.included, at, key=lambda file: file[0])

    def place(self, at: int) -> str:
        start, name = ((0, self.name), *self.included)[self.file_at(at)]
        line = self.text.count("\n", start, at) + 1
        column = at - self.text.rfind("\n", 0, at)
        return f"{name}:{line}:{column}"

    def show(self, at: int, message: str) -> str:
        """The message with its place, then the line and a caret."""
        start = self.text.rfind("\n", 0, at) + 1
        end = self.text.find("\n", at)
        end = len(self.text) if end < 0 else end
        left = start if end - start <= _EXCERPT else max(start, at - _EXCERPT // 2)
        right = min(end, left + _EXCERPT)
        before = ("…" if left > start else "") + _visible(self.text[left:at])
        after = _visible(self.text[at:right]) + ("…" if right < end else "")
        return f"{self.place(at)}: {message}\n    {before}{after}\n    {' ' * _width(before)}^"

    def invalid(self, at: int, message: str) -> InvalidInput:
        return InvalidInput(self.show(at, message))

    def unsupported(self, at: int, message: str) -> Unsupported:
        return Unsupported(self.show(at, message))

    def too_deep(self, at: int) -> InvalidInput:
        return self.invalid(at, f"nesting is deeper than the limit of {MAX_DEPTH:,}")

    def check_nesting(self, brackets: str, limit: int = MAX_DEPTH) -> None:
        """Refuse deep nesting at once, wherever in a large file it is.

        `brackets` is as long as the text, and has a parenthesis wherever nesting changes.
        """
        step = {"(": 1, ")": -1}
        depth = 0
        for start in range(0, len(brackets), 512):
            chunk = brackets[start : start + 512]
            opened = chunk.count("(")
            if depth + opened > limit:
                depths = list(accumulate(map(step.get, chunk, repeat(0))))
                if depth + max(depths) > limit:
                    at = start + depths.index(limit + 1 - depth)
                    raise self.too_deep(at)
            depth += opened - chunk.count(")")


def quote(text: str) -> str:
    """A piece of the input, made fit for a message."""
    return f"`{_visible(text[:60])}{'…' if len(text) > 60 else ''}`"


def load(data: str | bytes, name: str) -> Source:
    if len(data) > MAX_BYTES:
        raise InvalidInput(f"{name}: the input is larger than the limit of {MAX_BYTES >> 20} MB")
    text = data if isinstance(data, str) else _decode(data, name)
    text, guessed = _mended(text, name)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    for mark in INVISIBLE:
        text = text.replace(mark, " ")
    return Source(name, unicodedata.normalize("NFC", text), guessed)


def _mended(text: str, name: str) -> tuple[str, frozenset[str]]:
    """Read each byte that was not UTF-8 as Windows-1252, which extends Latin-1.

    Going byte by byte keeps the UTF-8 names of a file whose comment was pasted from elsewhere.
    """
    try:
        text.encode()
    except UnicodeError:
        strays = {
            chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "ignore") or chr(byte)
            for byte in range(0x80, 0x100)
            if chr(0xDC00 + byte) in text
        }
    else:
        return text, frozenset()
    for stray, character in strays.items():
        text = text.replace(stray, character)
    if re.search(r"[\ud800-\udfff]", text):
        raise InvalidInput(f"{name}: the text is not valid Unicode")
    return text, frozenset(strays.values())


def _decode(data: bytes, name: str) -> str:
    if data.startswith(_ARCHIVES):
        raise InvalidInput(f"{name}: this is a compressed file; unpack it first")
    encoding = _encoding(data)
    try:
        if codecs.lookup(encoding).name == "utf-8":
            return data.decode("utf-8", "surrogateescape")
        return data.decode(encoding)
    except LookupError:
        raise InvalidInput(f"{name}: unknown encoding {quote(encoding)}") from None
    except UnicodeError as error:
        raise InvalidInput(f"{name}: the text is not valid {encoding.upper()}: {error}") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Every format starts with an ASCII character, so zero bytes give a wide encoding away.
    match [byte == 0 for byte in data[:4]]:
        case [False, True, True, True]:
            return "utf-32-le"
        case [True, True, True, False]:
            return "utf-32-be"
        case [False, True, *_]:
            return "utf-16-le"
        case [True, False, *_]:
            return "utf-16-be"
    declared = re.match(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]{1,40})["']""", data)
    # A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    if declared and not re.match(rb"(?i)utf|ucs|(us-)?ascii", declared[1]):
        return declared[1].decode()
    return "utf-8"


def _visible(text: str) -> str:
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)
