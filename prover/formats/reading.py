"""From a file, in whichever format and encoding, to a system."""

import gc
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from prover.formats.context_sensitive import ContextSensitive
from prover.formats.errors import InputError, InvalidInput, Unsupported, Warn
from prover.formats.includes import Includes, gather
from prover.formats.source import MAX_BYTES, Source, load, quote
from prover.rewriting.system import System
from prover.rewriting.terms import Term

Format = Literal["xml", "ari", "rec", "maude", "trs"]

_OPENINGS: dict[Format, str] = {
    "xml": r"\s*+<",
    "ari": r"(?:\s++|;.*+)*+\((?:\s++|;.*+)*+(?:(?i:format|fun)|rule|meta-info)(?![\w-])",
    "rec": r"(?:\s++|[#%].*+)*+(?:REC-SPEC|SORTS|CONS|OPNS|VARS|RULES|EVAL|END-SPEC)(?!\S)",
    "maude": r"(?:\s++|(?:\*\*\*|---).*+)*+\(?(?:[fso]?mod|[fso]?th|view|s?load|in|set)\s",
}
_SUFFIXES: dict[str, Format] = {".rec": "rec", ".maude": "maude"}
"""For files that open in another way, such as with a comment over several lines."""


def read(
    path: str | os.PathLike[str], warn: Warn | None = None, *, module: str | None = None
) -> System:
    """The system in a file, or on standard input if the path is the string `-`.

    `module` names a Maude module; by default it is the file's last.
    """
    data, name = contents(path)
    return parse(data, name, warn, module=module, includes=included_files(data, name))


def parse(
    text: str | bytes,
    name: str = "<input>",
    warn: Warn | None = None,
    *,
    module: str | None = None,
    includes: Includes | None = None,
) -> System:
    """The system in a text. `name` is for messages, and `warn` receives the warnings.

    `includes` has the contents of the files that the text includes, by their relative paths.
    """
    found = parse_with_map(text, name, warn, module=module, includes=includes)
    for f, active in found.replacement_map.items():
        frozen = min(set(range(found.system.signature[f])) - set(active))
        raise Unsupported(
            f"{name}: context-sensitive rewriting is not supported: the replacement map freezes "
            f"argument {frozen + 1} of {quote(f)}; without the map, upper bounds still hold"
        )
    return found.system


def parse_with_map(
    text: str | bytes,
    name: str = "<input>",
    warn: Warn | None = None,
    *,
    module: str | None = None,
    includes: Includes | None = None,
) -> ContextSensitive:
    """As `parse`, but a replacement map is returned and not refused."""
    includes = includes or {}
    if sum(map(len, includes.values())) > MAX_BYTES:
        limit = f"the limit of {MAX_BYTES >> 20} MB"
        raise InvalidInput(f"{name}: the files that it includes are larger than {limit}")
    with _without_collection():
        return _parse(load(text, name), warn or (lambda warning: None), module, includes)


def _parse(source: Source, warn: Warn, module: str | None, includes: Includes) -> ContextSensitive:
    if not source.text.strip():
        raise InvalidInput(f"{source.name}: the input is empty")
    format = _format(source)
    if module is not None and format != "maude":
        raise InvalidInput(f"{source.name}: a module was asked for, but this is no Maude file")
    # Only the reader that is needed is imported: lark and the XML parser both take a while.
    match format:
        case "xml":
            from prover.formats.xtc import read_xtc

            return read_xtc(source, warn)
        case "ari":
            from prover.formats.ari import read_ari

            return read_ari(source, warn)
        case "rec":
            from prover.formats.rec import read_rec

            return ContextSensitive(read_rec(source, warn, includes))
        case "maude":
            from prover.formats.maude import read_maude

            return ContextSensitive(read_maude(source, warn, module, includes))
        case "trs":
            from prover.formats.trs import read_trs

            return read_trs(source, warn)


def _format(source: Source) -> Format:
    for format, opening in _OPENINGS.items():
        if re.match(opening, source.text):
            return format
    if source.text.lstrip().startswith("("):
        return "trs"
    return _SUFFIXES.get(os.path.splitext(source.name)[1].lower(), "trs")


def included_files(data: bytes, path: str) -> dict[str, bytes]:
    """What `parse` needs as `includes`, for the file at `path` that has the content `data`."""
    try:
        source = load(data, path)
    except InputError:
        return {}
    match _format(source):
        case "rec":
            from prover.formats.rec_files import named_files

            return gather(source, os.path.dirname(path), named_files)
        case "maude":
            from prover.formats.maude import loaded_files

            return gather(source, os.path.dirname(path), loaded_files)
        case _:
            return {}


def parse_term(text: str, system: System) -> Term:
    """A term over the system's signature. Every other name is a variable."""
    from prover.formats.term import read_term

    return read_term(load(text, "<term>"), system)


def contents(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """The bytes of a file, up to the first one past the limit, and its name for messages."""
    name = "<stdin>" if path == "-" else os.fspath(path)
    try:
        if path != "-":
            with open(path, "rb") as file:
                return file.read(MAX_BYTES + 1), name
        if sys.stdin is None or sys.stdin.closed:
            raise OSError("it is closed")
        return sys.stdin.buffer.read(MAX_BYTES + 1), name
    except OSError as error:
        raise InvalidInput(f"{name}: cannot be read: {error.strerror or error}") from None


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles. Looking for some would double its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
