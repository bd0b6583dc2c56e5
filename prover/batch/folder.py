"""The output folder: whether it is ours, who may write to it, and how to write safely."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from prover.batch.errors import BatchError
from prover.batch.job import Outcome
from prover.batch.rows import FILES, Row, row_key

FORMAT, VERSION = "prover-batch", 1

MARKER = "batch.json"
RESULTS = "results.jsonl"
EARLIER = "earlier.jsonl"
DAMAGED = "damaged.txt"
TABLE = "results.csv"
INDEX = "index.html"
COMPARISON = "comparison.csv"
REPORTS = (TABLE, INDEX, COMPARISON)
"""These are made from the rows at the end of a run."""
SUBFOLDERS = ("certificates", "proofs")


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Make the folder a batch folder, and keep other runs out of it.

    The system lifts the lock however the process ends, so it is never stale.
    """
    try:
        import fcntl
    except ImportError:
        raise BatchError("a batch needs the file locks of a POSIX system (fcntl).") from None
    marker = folder / MARKER
    if not _is_marked(marker):
        names = (RESULTS, EARLIER, DAMAGED, *REPORTS, *SUBFOLDERS)
        taken = [name for name in names if os.path.lexists(folder / name)]
        # Another run may have marked the folder in the meantime.
        if taken and not _is_marked(marker):
            raise BatchError(
                f"{folder} is not a batch folder, and a run would overwrite its {taken[0]}. "
                "Choose another folder for --out."
            )
    folder.mkdir(parents=True, exist_ok=True)
    with marker.open("ab", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BatchError(
                f"another run is writing to {folder}. Wait for it, or choose another folder."
            ) from None
        if not _is_marked(marker):
            file.write(json.dumps({"format": FORMAT, "version": VERSION}).encode() + b"\n")
            os.fsync(file.fileno())
        check_format(folder)
        for name in SUBFOLDERS:
            (folder / name).mkdir(exist_ok=True)
        yield


def _is_marked(marker: Path) -> bool:
    """A run that was killed at its very start leaves an empty marker."""
    return marker.exists() and marker.stat().st_size > 0


def check_format(folder: Path) -> None:
    try:
        marker = json.loads((folder / MARKER).read_bytes())
    except (ValueError, RecursionError, FileNotFoundError):
        marker = None
    if not isinstance(marker, dict) or marker.get("format") != FORMAT:
        raise BatchError(f"{folder} is not a batch folder: it has no {MARKER} of this prover.")
    if marker.get("version") != VERSION:
        raise BatchError(
            f"{folder} is a batch folder of format version {marker.get('version')}, "
            f"and this prover knows only version {VERSION}."
        )


def write_whole(path: Path, chunks: Iterable[str]) -> None:
    """After a kill at any moment the file is the old one or the new one."""
    part = path.with_name(f".{path.name}.part")
    with part.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.writelines(chunks)
        file.flush()
        os.fsync(file.fileno())
    part.replace(path)


def append_line(path: Path, line: bytes) -> None:
    with path.open("ab") as file:
        file.write(line + b"\n")
        file.flush()
        os.fsync(file.fileno())


def lines(path: Path) -> Iterator[bytes]:
    """Those that are not blank. A file that is absent has none."""
    if path.exists():
        with path.open("rb") as file:
            yield from filter(None, map(bytes.strip, file))


def store_files(folder: Path, outcome: Outcome) -> Row:
    """Write the certificate and the proofs, and give the row that names them.

    Their names end in the row's key, so no other problem, content or option shares them.
    """
    words = re.findall("[A-Za-z0-9_.]+", "/".join(Path(outcome.row["problem"]).parts[-2:]))
    stem = "-".join([*words, row_key(outcome.row)])[-120:].lstrip(".-")
    paths = {kind: FILES[kind].format(stem) for kind in outcome.files}
    for kind, path in paths.items():
        write_whole(folder / path, [outcome.files[kind]])
    return outcome.row | dict.fromkeys(FILES) | paths


def has_files(folder: Path, row: Row) -> bool:
    return all(os.path.isfile(folder / row[kind]) for kind in FILES if row.get(kind))
