"""From a file, in whichever format and encoding, to a problem."""

import gc
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from prover.formats.errors import InvalidInput, Unsupported
from prover.formats.problem import Problem, Warn
from prover.formats.source import MAX_BYTES, Source, load, quote
from prover.rewriting.system import System
from prover.rewriting.terms import Term

_XML = re.compile(r"\s*+<")
_ARI = re.compile(
    r"(?:\s++|;.*+)*+\((?:\s++|;.*+)*+"
    r"(?:(?i:format|fun)|rule|meta-info)(?![\w-])"
)


def read(path: str | os.PathLike[str], warn: Warn | None = None) -> System:
    """The system in a file, or on standard input if the path is the string `-`."""
    return parse(*contents(path), warn)


def parse(text: str | bytes, name: str = "<input>", warn: Warn | None = None) -> System:
    """The system in a text. `name` is for messages, and `warn` receives the warnings."""
    problem = parse_problem(text, name, warn)
    for f, active in problem.replacement_map.items():
        frozen = min(set(range(problem.system.signature[f])) - set(active))
        raise Unsupported(
            f"{name}: context-sensitive rewriting is not supported: the replacement map freezes "
            f"argument {frozen + 1} of {quote(f)}; without the map, upper bounds still hold"
        )
    return problem.system


def parse_problem(text: str | bytes, name: str = "<input>", warn: Warn | None = None) -> Problem:
    """As `parse`, but a replacement map is returned and not refused."""
    with _without_collection():
        return _problem(load(text, name), warn or (lambda warning: None))


def _problem(source: Source, warn: Warn) -> Problem:
    # Only the reader that is needed is imported: lark and the XML parser both take a while.
    if _XML.match(source.text):
        from prover.formats.xtc import read_xtc

        return read_xtc(source, warn)
    if _ARI.match(source.text):
        from prover.formats.ari import read_ari

        return read_ari(source, warn)
    if not source.text.strip():
        raise InvalidInput(f"{source.name}: the input is empty")
    from prover.formats.trs import read_trs

    return read_trs(source, warn)


def parse_term(text: str, system: System) -> Term:
    """A term over the system's signature. Every other name is a variable."""
    from prover.formats.term import read_term

    return read_term(load(text, "<term>"), system)


def contents(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """The bytes of a file, up to the first one past the limit, and its name for messages."""
    name = "<stdin>" if path == "-" else os.fspath(path)
    try:
        if path == "-":
            return sys.stdin.buffer.read(MAX_BYTES + 1), name
        with open(path, "rb") as file:
            return file.read(MAX_BYTES + 1), name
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
