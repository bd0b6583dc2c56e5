"""The rows of a finished set, with every certificate checked anew."""

import json
from dataclasses import dataclass
from pathlib import Path

import prover
from benchmarks.suites import RECORD, Suite
from prover.batch.folder import RESULTS, check_format, lines
from prover.batch.job import digest
from prover.batch.rows import Row, bounds
from prover.kernel.growth import INFINITE, Growth, polynomial
from prover.kernel.verdict import Verdict


@dataclass(frozen=True)
class Answer:
    row: Row
    verdict: Verdict | None = None
    """What `check` derived from the certificate."""
    fault: str = ""
    """Why the row cannot be believed."""

    @property
    def lower(self) -> Growth:
        return bounds(self.row)[0] or polynomial(0)

    @property
    def upper(self) -> Growth:
        return bounds(self.row)[1] or INFINITE


@dataclass(frozen=True)
class Measurement:
    name: str
    folder: Path
    command: str
    hardware: str
    seconds: int | None
    """For the whole command. None if the run was made in several parts."""
    answers: dict[str, Answer]


def read_measurement(suite: Suite, folder: Path) -> Measurement | None:
    """None unless the set has been run to its end."""
    if not (folder / RECORD).exists():
        return None
    check_format(folder)
    rows = sorted(map(json.loads, lines(folder / RESULTS)), key=lambda row: row["problem"])
    answers = {
        suite.problem_name(row["problem"]): recheck(row, suite.home / row["problem"], folder)
        for row in rows
    }
    facts = json.loads((folder / RECORD).read_text())
    return Measurement(suite.name, folder, answers=answers, **facts)


def recheck(row: Row, file: Path, folder: Path) -> Answer:
    if not row["certificate"]:
        return Answer(row, fault="a bound without a certificate" if any(bounds(row)) else "")
    try:
        content = file.read_bytes()
        if digest(content) != row["sha256"]:
            return Answer(row, fault="the file has changed since the run")
        verdict = prover.check(prover.parse(content), (folder / row["certificate"]).read_bytes())
    except (OSError, ValueError, prover.InternalError) as error:
        # The message may quote rules, or name a folder of this machine.
        return Answer(row, fault=f"the certificate does not pass ({type(error).__name__})")
    lower, upper = verdict.lower, verdict.upper
    derived = (lower and lower.growth, upper and upper.growth), upper and upper.expression
    if (verdict.goal, *derived) != (row["goal"], bounds(row), row["bound"]):
        return Answer(row, fault="the certificate proves something else")
    return Answer(row, verdict)
