"""The files that a file includes.

They are gathered before anything is parsed, so that a batch can send them to another machine with
the problem, and sees when one has changed. No reader touches the disk.
"""

import os
from collections.abc import Callable, Iterable, Mapping

from prover.formats.errors import InputError
from prover.formats.source import MAX_BYTES, Source, load

Includes = Mapping[str, bytes]
"""Each file's content, under its path from the folder of the main file."""


def beside(including: str, name: str) -> str:
    """The key of a file that the one with the key `including` names."""
    return os.path.normpath(os.path.join(os.path.dirname(including), name))


def gather(main: Source, folder: str, named: Callable[[Source], Iterable[str]]) -> dict[str, bytes]:
    """All that `named` leads to. What cannot be read is left out, for the reader to report."""
    found: dict[str, bytes] = {}
    room = MAX_BYTES
    todo = [("", main)]
    while todo and room >= 0:
        including, source = todo.pop()
        for key in (beside(including, name) for name in named(source)):
            path = os.path.join(folder, key)
            if key in found or room < 0 or not os.path.isfile(path):
                continue
            try:
                with open(path, "rb") as file:
                    found[key] = file.read(room + 1)
                room -= len(found[key])
                todo.append((key, load(found[key], key)))
            except (OSError, InputError):
                continue
    return found
