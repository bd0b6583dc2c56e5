"""How the rows of a run differ from those of an earlier one."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from prover.batch.errors import BatchError
from prover.batch.folder import RESULTS, check_format, lines
from prover.batch.ledger import scratch_database
from prover.batch.rows import Row, answer_label, bounds, name_bytes, parse_row
from prover.kernel.growth import INFINITE, polynomial

CHANGES = ("conflicting", "lost", "looser", "gained", "tighter")
"""From the gravest. A problem gets the first that applies."""

SCHEMA = """
CREATE TABLE earlier (name BLOB, sha256 TEXT, line TEXT);
CREATE INDEX by_name ON earlier (name);
CREATE INDEX by_content ON earlier (sha256);
CREATE TABLE changes (kind TEXT, line TEXT);
"""


class Change(NamedTuple):
    kind: str
    problem: str
    before: str
    after: str


def compare_rows(before: Row, after: Row) -> str:
    """One of CHANGES, "unchanged", or "unmatched" if they answer different questions."""
    asked = zip(_question(before), _question(after), strict=True)
    if any(old != new and None not in (old, new) for old, new in asked):
        return "unmatched"
    (old_lower, old_upper), (new_lower, new_upper) = (
        (lower or polynomial(0), upper or INFINITE) for lower, upper in map(bounds, [before, after])
    )
    edited = len({before.get("sha256"), after.get("sha256")} - {None}) > 1
    edited |= before.get("includes", {}) != after.get("includes", {})
    was_proved, is_proved = before["status"] == "proved", after["status"] == "proved"
    if not edited and max(old_lower, new_lower) > min(old_upper, new_upper):
        return "conflicting"
    if was_proved != is_proved:
        return "lost" if was_proved else "gained"
    if old_upper != new_upper:
        # Only an edit can move the truth, and then the upper bound tells which way.
        if new_upper > old_upper or (new_lower < old_lower and not edited):
            return "looser"
        return "tighter"
    if old_lower != new_lower:
        return "looser" if new_lower < old_lower else "tighter"
    return "unchanged"


def _question(row: Row) -> tuple[object, ...]:
    """None for what is open. A row that names no cost model is about full rewriting, and if it
    is overapproximated, its upper bound holds in the other model too."""
    options = row.get("options", {})
    evaluation = row.get("evaluation", None if row.get("overapproximated") else "full")
    return row.get("goal"), evaluation, options.get("functions") or [], options.get("module") or ""


class Comparison:
    """The earlier run is read at once, so it may be the one that this run replaces."""

    def __init__(self, earlier: Path) -> None:
        """`earlier` is a batch folder, or its results.jsonl."""
        self.name = str(earlier)
        self.counts = dict.fromkeys([*CHANGES, "unchanged", "unmatched"], 0)
        if earlier.is_dir():
            check_format(earlier)
            earlier /= RESULTS
        self._db = scratch_database(SCHEMA)
        entries = (
            (name_bytes(row), row.get("sha256"), json.dumps(row))
            for row in filter(None, map(parse_row, lines(earlier)))
        )
        if self._db.executemany("INSERT INTO earlier VALUES (?, ?, ?)", entries).rowcount < 1:
            self.close()
            raise BatchError(f"{earlier} holds no results to compare with.")

    def close(self) -> None:
        self._db.close()

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            before = self._counterpart(row)
            kind = "unmatched" if before is None else compare_rows(before, row)
            self.counts[kind] += 1
            if before and kind in CHANGES:
                change = Change(kind, row["problem"], answer_label(before), answer_label(row))
                self._db.execute("INSERT INTO changes VALUES (?, ?)", [kind, json.dumps(change)])

    def _counterpart(self, row: Row) -> Row | None:
        """The earlier row of the same name, or else one for the same content."""
        for column, value in [("name", name_bytes(row)), ("sha256", row["sha256"])]:
            for (line,) in self._db.execute(
                f"SELECT line FROM earlier WHERE {column} = ?", [value]
            ):
                return parse_row(line)
        return None

    def changes(self) -> Iterator[Change]:
        """The gravest first."""
        for kind in CHANGES:
            for (line,) in self._db.execute("SELECT line FROM changes WHERE kind = ?", [kind]):
                yield Change(*json.loads(line))
