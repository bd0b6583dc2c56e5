"""The words of a REC specification, with those of the files that it includes in their places."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from prover.formats.includes import Includes, beside
from prover.formats.source import Source, load, quote
from prover.formats.words import Word

SECTIONS = ("SORTS", "CONS", "OPNS", "VARS", "RULES")

_END = r"""(?![\w'"-])"""
_KEYWORD = rf"(?:{'|'.join(SECTIONS)}|EVAL|META|END-SPEC){_END}"
_INCLUDE = r'#[ \t]*include[ \t]*"(?P<file>[^"\n]+)"'
_META = rf"(?<!\S)META{_END}(?s:.*?)(?:^[ \t]*END-META|(?P<unclosed>\Z))"
_HEADER = (
    rf"(?<!\S)REC-SPEC{_END}[ \t]*(?:(?!{_KEYWORD})[^\s:#%]+)?[ \t]*"
    rf"(?::(?P<reused>(?:[ \t]*+(?!{_KEYWORD})[^\s#%]++)*+))?"
    r"(?:[ \t]*[#%][ \t]*imports\b(?P<assumed>.*))?"
)
_LAYOUT = rf"(?P<include>{_INCLUDE})|[#%].*|(?P<meta>{_META})|(?P<header>{_HEADER})"
_LAYOUT_WORD = re.compile(_LAYOUT, re.MULTILINE)
_WORD = re.compile(
    rf"{_LAYOUT}|(?P<keyword>{_KEYWORD})|(?P<_AND>and-if{_END})|(?P<_IF>if{_END}(?![ \t]*\())"
    r"""|(?P<NAME>\w[\w'"]*+)(?P<CALL>\s*+\()?|(?P<_CLOSE>\))|(?P<_COMMA>[,;])|(?P<_COLON>:)"""
    r"|(?P<JOINS>-><-|=)|(?P<DIFFERS>->/<-|<>)|(?P<_ARROW>->)|(?P<STRAY>\S)",
    re.MULTILINE,
)


class _Reference(NamedTuple):
    paths: tuple[str, ...]
    """The spellings of the file's name, the usual one first."""
    at: int
    required: bool
    """Otherwise a comment on the header names it: `# imports Bool`."""


def _references(found: re.Match[str]) -> Iterator[_Reference]:
    if found["file"]:
        yield _Reference((found["file"],), found.start("file"), True)
    for group in ("reused", "assumed"):
        for name in re.finditer(r"[^\s,]+", found[group] or ""):
            paths = (f"{name[0].lower()}.rec", f"{name[0]}.rec")
            yield _Reference(paths, found.start(group) + name.start(), group == "reused")


def named_files(source: Source) -> Iterator[str]:
    for found in _LAYOUT_WORD.finditer(source.text):
        for reference in _references(found):
            yield from reference.paths


class Specification:
    """The main file and all that it includes, each file once."""

    def __init__(self, main: Source, includes: Includes) -> None:
        self.includes = includes
        self.folder = os.path.dirname(main.name)
        self.words: list[Word] = []
        self.has_header = False
        self.sources = [main]
        self.length = len(main.text) + 1
        first = os.path.basename(main.name)
        self.seen = {first}
        self.open = {first: self.scan(main, first, 0)}
        """The files that are being read, each included by the one before it."""
        self.evaluating = False
        while self.open:
            if next(self.open[next(reversed(self.open))], None) is None:
                self.open.popitem()
        self.source = Source.joined(self.sources)

    def scan(self, source: Source, key: str, offset: int) -> Iterator[_Reference]:
        """Collect a file's words. It pauses at each reference, for that file to be read."""
        for found in _WORD.finditer(source.text):
            kind, at = found.lastgroup, offset + found.start()
            if kind in ("include", "header"):
                self.has_header |= kind == "header" and not offset
                for reference in _references(found):
                    self.follow(source, key, reference)
                    yield reference
            elif kind == "meta":
                if found["unclosed"] is not None:
                    raise source.invalid(found.start(), "expected END-META for this block")
            elif kind == "keyword":
                self.evaluating = found[0] == "EVAL"
                self.words.append(Word(found[0] if found[0] in SECTIONS else "END", found[0], at))
            elif kind and not self.evaluating:
                self.words.append(Word(kind, found["NAME"] or found[0], at))

    def follow(self, source: Source, including: str, reference: _Reference) -> None:
        keys = [beside(including, path) for path in reference.paths]
        key = next((key for key in keys if key in self.includes or key in self.open), None)
        if reference.required and key is None:
            path = quote(os.path.join(self.folder, keys[0]))
            raise source.invalid(reference.at, f"the included file {path} is missing or unreadable")
        if reference.required and key in self.open:
            chain = [*self.open, key][list(self.open).index(key) :]
            message = f"the includes are circular: {' includes '.join(map(quote, chain))}"
            raise source.invalid(reference.at, message)
        if key is not None and key not in self.seen:
            self.seen.add(key)
            included = load(self.includes[key], os.path.join(self.folder, key))
            self.sources.append(included)
            self.open[key] = self.scan(included, key, self.length)
            self.length += len(included.text) + 1
