"""Which problems a batch has, and which of them have their row.

results.jsonl is the only record. A row is appended after its files are written, and the file is
otherwise only replaced as a whole. The ledger is an index of it in a scratch database on disk, made
anew for each run, so that memory does not grow with the number of problems.
"""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from prover.batch.folder import (
    DAMAGED,
    EARLIER,
    RESULTS,
    append_line,
    has_files,
    lines,
    write_whole,
)
from prover.batch.job import Settings
from prover.batch.rows import Row, loose_key, parse_row, row_key
from prover.batch.sources import find_files, load_job, place

# Names are blobs, since a file's name need not be valid text.
SCHEMA = """
CREATE TABLE problems (name BLOB PRIMARY KEY, place BLOB UNIQUE);
CREATE TABLE found (key TEXT PRIMARY KEY, loose TEXT, line TEXT, listed INTEGER, kept INTEGER);
CREATE INDEX by_loose_key ON found (loose);
CREATE TABLE rows (name BLOB PRIMARY KEY, line TEXT);
"""
WAITING = "FROM problems WHERE name NOT IN (SELECT name FROM rows)"


def scratch_database(schema: str) -> sqlite3.Connection:
    """It has no name, and is gone when the process is."""
    database = sqlite3.connect("")
    database.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -512;" + schema)
    return database


@dataclass(frozen=True)
class Resumption:
    """What became of the lines that the folder held."""

    kept: int
    set_aside: int
    damaged: int


class Ledger:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self.folder = folder
        self.settings = settings
        self._db = scratch_database(SCHEMA)

    def close(self) -> None:
        self._db.close()

    def plan(self, paths: Iterable[str]) -> int:
        """Enter the problems under the paths, each once. Gives the number of other files."""
        others = 0
        for path, is_problem in find_files(paths):
            if is_problem:
                names = os.fsencode(path), os.fsencode(place(path))
                self._db.execute("INSERT OR IGNORE INTO problems VALUES (?, ?)", names)
            else:
                others += 1
        return others

    def resume(self) -> Resumption:
        """Keep in results.jsonl the rows that still hold, and move the rest to earlier.jsonl."""
        damaged = self._read(RESULTS) + self._read(EARLIER)
        for (name,) in self._db.execute("SELECT name FROM problems ORDER BY name"):
            self._keep_row_of(os.fsdecode(name))
        if self._count("FROM found WHERE NOT kept"):
            for path in self.waiting():
                self._keep_row_of(path, respelled=True)
        # Problems that only an earlier command named.
        for (line,) in self._db.execute("SELECT line FROM found WHERE listed AND NOT kept"):
            path = json.loads(line)["problem"]
            if os.path.isfile(path) and not self._count(
                "FROM problems WHERE place = ?", os.fsencode(place(path))
            ):
                self._keep_row_of(path)
        # In this order, every row is in one of the two files at every moment.
        self._write_earlier("NOT (listed AND kept)")
        self._write(RESULTS, "FROM rows ORDER BY name")
        self._write_earlier("NOT kept")
        set_aside = self._count("FROM found WHERE listed AND NOT kept")
        return Resumption(self._count("FROM rows"), set_aside, damaged)

    def _read(self, name: str) -> int:
        damaged = 0
        for line in lines(self.folder / name):
            row = parse_row(line)
            if row is None:
                append_line(self.folder / DAMAGED, line)
                damaged += 1
            # A file that could not be read is tried again.
            elif row.get("sha256") and has_files(self.folder, row):
                entry = row_key(row), loose_key(row), json.dumps(row), name == RESULTS
                self._db.execute("INSERT OR IGNORE INTO found VALUES (?, ?, ?, ?, 0)", entry)
        return damaged

    def _keep_row_of(self, path: str, respelled: bool = False) -> None:
        """If `respelled`, its row may have another path to it, and then gets this one."""
        try:
            wanted = load_job(path, self.settings).row()
        except OSError:
            return
        column, value = ("loose", loose_key(wanted)) if respelled else ("key", row_key(wanted))
        query = f"SELECT key, line FROM found WHERE {column} = ? AND NOT kept ORDER BY listed DESC"
        for key, line in self._db.execute(query, [value]):
            row = json.loads(line)
            # A path that leads nowhere was given from another working directory.
            if not os.path.exists(row["problem"]) or place(row["problem"]) == place(path):
                self._db.execute("UPDATE found SET kept = 1 WHERE key = ?", [key])
                entry = os.fsencode(path), json.dumps(row | {"problem": path})
                self._db.execute("INSERT OR IGNORE INTO rows VALUES (?, ?)", entry)
                return

    def _write_earlier(self, condition: str) -> None:
        if self._count(f"FROM found WHERE {condition}"):
            self._write(EARLIER, f"FROM found WHERE {condition}")
        else:
            (self.folder / EARLIER).unlink(missing_ok=True)

    def _write(self, name: str, query: str) -> None:
        chunks = (line + "\n" for (line,) in self._db.execute(f"SELECT line {query}"))
        write_whole(self.folder / name, chunks)

    def _count(self, query: str, *values: bytes) -> int:
        return int(self._db.execute(f"SELECT count(*) {query}", values).fetchone()[0])

    def count_waiting(self) -> int:
        return self._count(WAITING)

    def waiting(self) -> Iterator[str]:
        """The problems without a row, in order."""
        for (name,) in self._db.execute(f"SELECT name {WAITING} ORDER BY name"):
            yield os.fsdecode(name)

    def record(self, row: Row) -> None:
        line = json.dumps(row)
        append_line(self.folder / RESULTS, line.encode())
        self._db.execute("INSERT INTO rows VALUES (?, ?)", [os.fsencode(row["problem"]), line])

    def rows(self) -> Iterator[Row]:
        """In the order of their problems."""
        for (line,) in self._db.execute("SELECT line FROM rows ORDER BY name"):
            yield json.loads(line)
