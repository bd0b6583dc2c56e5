"""Finding the problems under some paths, and loading them."""

import os
import stat
from collections.abc import Iterable, Iterator

from prover.batch.job import Job, Settings
from prover.formats import included_files
from prover.formats.source import MAX_BYTES

SUFFIXES = (".trs", ".ctrs", ".srs", ".ari", ".xml", ".xtc", ".rec", ".maude")
"""The files that are taken from a folder. A file given by name is always taken."""


def find_files(paths: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """Every file that is not hidden, and whether it is a problem.

    A folder that cannot be listed counts as a problem, so that it gets a row with the reason.
    """
    for path in map(_tidy, paths):
        if os.path.isdir(path):
            yield from _walk(path)
        else:
            yield path, True


def _tidy(path: str) -> str:
    """Without needless dots and slashes, unless a link makes that another path."""
    short = os.path.normpath(path)
    return short if os.path.realpath(short) == os.path.realpath(path) else path


def _walk(root: str) -> Iterator[tuple[str, bool]]:
    folders: list[tuple[str, tuple[str, ...]]] = [(root, ())]
    while folders:
        folder, above = folders.pop()
        real = os.path.realpath(folder)
        if real in above:
            continue
        try:
            with os.scandir(folder) as entries:
                for entry in entries:
                    if entry.name.startswith("."):
                        continue
                    path = entry.name if folder == os.curdir else entry.path
                    if os.path.isdir(path):
                        folders.append((path, (*above, real)))
                    else:
                        yield path, path.lower().endswith(SUFFIXES)
        except OSError:
            yield folder, True


def place(path: str) -> str:
    """The same for every path to one entry of one folder."""
    folder, name = os.path.split(path)
    return os.path.join(os.path.realpath(folder), name)


def load_job(path: str, settings: Settings) -> Job:
    """Raises OSError."""
    content = load(path)
    return Job(path, content, settings, included_files(content, path))


def load(path: str) -> bytes:
    """Enough of the file for the reader to refuse it if it is too long. Raises OSError."""
    # Opening a named pipe would otherwise wait for a writer.
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    try:
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            raise OSError(0, "Not a regular file")
        with open(descriptor, "rb", closefd=False) as file:
            return file.read(MAX_BYTES + 1)
    finally:
        os.close(descriptor)
