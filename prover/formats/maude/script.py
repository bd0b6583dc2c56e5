"""What Maude is given of a file: its modules and views, and none of its commands."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from prover.formats.errors import InvalidInput
from prover.formats.includes import Includes, beside
from prover.formats.source import Source, load, quote
from prover.rewriting.graphs import reachable

MODULES = ("fmod", "mod", "smod", "omod")
ENDS = {
    **{"fmod": "endfm", "mod": "endm", "smod": "endsm", "omod": "endom", "view": "endv"},
    **{"fth": "endfth", "th": "endth", "sth": "endsth", "oth": "endoth"},
}
LOADS = ("load", "sload", "in")
LINE_COMMANDS = ("cd", "ls", "ll", "pwd", "pushd", "popd", "push", "pop", "q", "quit")
"""They end with their line, and all other commands with a period."""

_CLOSERS = {*ENDS.values(), "jbo", "endo"}
_TOKEN = re.compile(
    r'(?P<comment>\*\*\*|---)|[()\[\]{},]|(?:"(?:[^"\\\n]|\\.|\\\n)*+"|`\S|[^\s()\[\]{},])++'
)
_BRACKETED = re.compile(r"[ \t]*\(")
_NAME = r"[^ (){}\[\],]*[^ (){}\[\],.]"
_PARAMETERS = rf"(?: \{{(?: {_NAME} :: {_NAME}(?: ,)?)+ \}})?"
_VIEW = rf"view {_NAME}{_PARAMETERS} from (?:(?!\. ).)+? to (?:(?!\. ).)+? is "
_HEADER = re.compile(rf"(?!view )\w+ {_NAME}{_PARAMETERS} is |{_VIEW}")
_SETTING = re.compile(rf"set (?:oo )?(?:include|protect|extend) {_NAME} (?:on|off) ?\.")


class Token(NamedTuple):
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@dataclass(frozen=True)
class Unit:
    """A module, a theory, a view, or a setting that changes what modules import."""

    source: Source
    tokens: list[Token]

    @property
    def keyword(self) -> str:
        return self.tokens[0].text

    @property
    def name(self) -> str:
        return "" if self.keyword == "set" else self.tokens[1].text

    @property
    def text(self) -> str:
        """On the same lines as in the file, with no comments."""
        parts, end = [], self.tokens[0].start
        for token in self.tokens:
            gap = self.source.text[end : token.start]
            parts += ["\n" * gap.count("\n") or " " * bool(gap), token.text]
            end = token.end
        return "".join(parts)


@dataclass
class Script:
    module: str
    text: str = ""
    places: list[tuple[str, int]] = field(default_factory=list)
    """For each line of the text, the file and the line that it came from."""
    libraries: list[str] = field(default_factory=list)
    """The files of Maude's own that are loaded."""


def script(
    source: Source, module: str | None, includes: Includes, library: Collection[str]
) -> Script:
    """The module, by default the last, with all that it may import."""
    units: list[Unit] = []
    libraries: list[str] = []
    seen: set[str] = set()

    def read(file: Source, key: str, active: tuple[str, ...]) -> None:
        for item in _items(file):
            if isinstance(item, Unit):
                units.append(item)
                continue
            names = _candidates(item)
            paths = [beside(key, n) for n in names]
            path = next((path for path in paths if path in includes), None)
            if path is None:
                own = [name for name in names if name in library]
                if not own:
                    raise file.invalid(item.start, f"the file {quote(names[0])} is not found")
                libraries.extend(own)
            elif path in active:
                raise file.invalid(item.start, f"{quote(names[0])} loads itself")
            elif path not in seen:
                seen.add(path)
                name = beside(source.name, path)
                read(load(includes[path], name), path, (*active, path))

    read(source, "", (os.path.basename(source.name),))
    modules = [unit.name for unit in units if unit.keyword in MODULES]
    if not modules:
        raise InvalidInput(f"{source.name}: there is no module in the file")
    if module is not None and module not in modules:
        listed = ", ".join(dict.fromkeys(modules))
        raise InvalidInput(f"{source.name}: there is no module {quote(module)}, only {listed}")
    result = Script(module or modules[-1], libraries=list(dict.fromkeys(libraries)))
    mentions: dict[str, list[str]] = {}
    for unit in units:
        mentions.setdefault(unit.name, []).extend(t.text.rstrip(".") for t in unit.tokens)
    needed = set(reachable(mentions, [result.module, ""]))
    for unit in units:
        if unit.name in needed:
            text = unit.text + "\n"
            first = unit.source.text.count("\n", 0, unit.tokens[0].start) + 1
            result.text += text
            result.places += [(unit.source.name, first + i) for i in range(text.count("\n"))]
    return result


def loaded_files(source: Source) -> list[str]:
    """The paths that the file's `load`, `sload` and `in` may mean, relative to its folder."""
    paths = []
    try:
        for item in _items(source):
            paths += [] if isinstance(item, Unit) else _candidates(item)
    except InvalidInput:
        pass  # Reading the file reports it.
    return paths


def _candidates(argument: Token) -> list[str]:
    name = argument.text.strip('"')
    return [name] if name.endswith(".maude") else [name, f"{name}.maude"]


def _items(source: Source) -> Iterator[Unit | Token]:
    """The units, and the arguments of the commands that load a file."""
    tokens = list(_tokens(source))
    i = 0
    while i < len(tokens) and tokens[i].text != "eof":
        first = tokens[i]
        if first.text in ENDS:
            end = _end_of_unit(source, tokens, i)
            # After an error in the header, Maude would take the rest for commands.
            if not _HEADER.match(" ".join(t.text for t in tokens[i : end + 1])):
                form = "from THEORY to MODULE is" if first.text == "view" else "is"
                raise source.invalid(first.start, f"expected `{first.text} NAME {form}`")
            yield Unit(source, tokens[i : end + 1])
        elif first.text in (*LOADS, *LINE_COMMANDS):
            end = i
            while end + 1 < len(tokens) and not _breaks(source, tokens[end], tokens[end + 1]):
                end += 1
            if first.text in LOADS and end > i:
                start = tokens[i + 1].start
                yield Token(source.text[start : tokens[end].end].removesuffix(" ."), start)
        elif first.text in (*_CLOSERS, "sort", "op", "eq", "ceq"):
            raise source.invalid(first.start, f"`{first.text}` stands outside any module")
        elif first.text in ("(", ")", "."):
            end = i  # Full Maude has brackets around its modules and commands.
        else:
            end = _end_of_command(source, tokens, i)
            if _SETTING.fullmatch(" ".join(t.text for t in tokens[i : end + 1])):
                yield Unit(source, tokens[i : end + 1])
        i = end + 1


def _end_of_unit(source: Source, tokens: list[Token], start: int) -> int:
    """A term of the metalevel may hold such a keyword too, just before a bracket or a comma."""
    depth = 0
    for j in range(start, len(tokens)):
        text = tokens[j].text
        depth += (text == "(") - (text == ")")
        inner = depth > 0 and any(t.text in (")", ",") for t in tokens[j + 1 : j + 2])
        if text in _CLOSERS and not inner:
            return j
    raise source.invalid(tokens[start].start, f"`{ENDS[tokens[start].text]}` is missing")


def _end_of_command(source: Source, tokens: list[Token], start: int) -> int:
    for j in range(start, len(tokens) - 1):
        token, following = tokens[j], tokens[j + 1]
        opens = following.text in ENDS
        if token.text.endswith(".") and (
            opens or following.text == ")" or _breaks(source, token, following)
        ):
            return j
        if opens and _HEADER.match(" ".join(t.text for t in tokens[j + 1 : j + 40])):
            raise source.invalid(tokens[start].start, "this is no module, and no complete command")
    return len(tokens) - 1


def _breaks(source: Source, token: Token, following: Token) -> bool:
    return "\n" in source.text[token.end : following.start]


def _tokens(source: Source) -> Iterator[Token]:
    text, position = source.text, 0
    while found := _TOKEN.search(text, position):
        position = found.end()
        if not found["comment"]:
            yield Token(found[0], found.start())
        elif _BRACKETED.match(text, position):
            depth = 0
            for bracket in re.compile(r"(?<!`)[()]").finditer(text, position):
                depth += 1 if bracket[0] == "(" else -1
                if not depth:
                    position = bracket.end()
                    break
            else:
                raise source.invalid(found.start(), "the bracket of this comment is never closed")
        else:
            position = text.find("\n", position) % (len(text) + 1)
