"""Maude modules. Real Maude reads them, in a child process, and they are translated into rules."""

import math
import os
import sys
import time
from importlib.util import find_spec
from typing import NamedTuple

from prover.formats.errors import InvalidInput, Unsupported, Warn
from prover.formats.includes import Includes
from prover.formats.maude.script import Script, loaded_files, script
from prover.formats.source import MAX_DEPTH, Source, load
from prover.rewriting.system import System
from prover.workers import Pool, WorkerLost

__all__ = ["Reduced", "loaded_files", "read_maude", "reduce_file"]


class Reduced(NamedTuple):
    """What Maude's `reduce` gives."""

    term: str
    sort: str
    rewrites: int
    size: int
    """Of the start term."""


def read_maude(source: Source, warn: Warn, module: str | None, includes: Includes) -> System:
    prepared = _script(source, module, includes)
    try:
        with Pool(None) as pool:
            system, warnings = pool.call(_translated, prepared, fresh=_is_started())
    except WorkerLost as lost:
        raise InvalidInput(f"{source.name}: Maude cannot read the file: {lost}") from None
    for warning in warnings:
        warn(warning)
    if not system.rules:
        raise Unsupported(f"{source.name}: no equation of {prepared.module} defines a function")
    return system


def reduce_file(
    path: str | os.PathLike[str],
    term: str,
    module: str | None = None,
    seconds: float | None = None,
    megabytes: int | None = None,
) -> Reduced:
    """Have Maude reduce a term. Raises Expired, or WorkerLost if Maude runs out of room."""
    from prover.formats.reading import contents, included_files

    data, name = contents(path)
    prepared = _script(load(data, name), module, included_files(data, name))
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    with Pool(megabytes) as pool:
        return pool.call(_reduced, prepared, term, deadline=deadline, fresh=_is_started())


def _is_started() -> bool:
    """Whether the caller has a Maude of its own, whose modules a fork would inherit."""
    return "maude" in sys.modules


def _script(source: Source, module: str | None, includes: Includes) -> Script:
    package = find_spec("maude")
    if package is None or package.origin is None:
        raise Unsupported(
            f"{source.name}: reading Maude needs an extra: pip install 'prover[maude]'"
        )
    library = [name for name in os.listdir(os.path.dirname(package.origin)) if ".maude" in name]
    return script(source, module, includes, library)


def _translated(prepared: Script) -> tuple[System, list[str]]:
    from prover.formats.maude.entries import translate
    from prover.formats.maude.interpreter import Interpreter

    sys.setrecursionlimit(4 * MAX_DEPTH)
    interpreter = Interpreter(prepared)
    warnings = interpreter.warnings
    try:
        return translate(interpreter.flattened(), warnings.append), warnings
    except RecursionError:
        raise InvalidInput(f"{prepared.module}: a term is nested too deeply") from None


def _reduced(prepared: Script, term: str) -> Reduced:
    from prover.formats.maude.interpreter import Interpreter

    return Reduced(*Interpreter(prepared).reduce(term))
