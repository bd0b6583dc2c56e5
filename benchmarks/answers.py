"""The rows of a finished set, with every certificate checked anew."""

import json
from dataclasses import dataclass
from pathlib import Path

import prover
from benchmarks.running import RECORD
from benchmarks.suites import Suite
from prover.batch.folder import RESULTS, check_format, lines
from prover.batch.job import digest
from prover.batch.rows import Row, bounds
from prover.kernel.growth import INFINITE, Growth, polynomial
from prover.kernel.verdict import Verdict
from prover.result import bounds_json


@dataclass(frozen=True)
class Answer:
    row: Row
    verdict: Verdict | None = None
    """What `check` derived from the certificate."""
    fault: str = ""
    """Why the row cannot be believed."""
    coq: tuple[str, ...] | None = None
    """The sides that Coq accepted. None if it was not asked."""
    coq_seconds: float = 0.0

    @property
    def lower(self) -> Growth:
        return bounds(self.row)[0] or polynomial(0)

    @property
    def upper(self) -> Growth:
        return bounds(self.row)[1] or INFINITE

    @property
    def proved(self) -> bool:
        return bool(self.row["status"] == "proved")

    @property
    def is_coq_checked(self) -> bool:
        """Whether Coq accepted the upper bound, or the divergence."""
        return ("upper" if self.row["upper"] else "lower") in (self.coq or ())


@dataclass(frozen=True)
class Measurement:
    suite: Suite
    folder: Path
    command: str
    hardware: str
    seconds: int | None
    """For the whole command. None if the run was made in several parts."""
    jobs: int
    available: int
    """The files of the set, of which a sample may have been run."""
    answers: dict[str, Answer]

    @property
    def name(self) -> str:
        return self.suite.name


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
    return Measurement(suite, folder, answers=answers, **facts)


def recheck(row: Row, file: Path, folder: Path) -> Answer:
    claims = [
        {key: own[key] for key in ("upper", "lower", "bound")}
        for own in (row, *row.get("functions", {}).values())
    ]
    if not row["certificate"]:
        bounded = any(any(claim.values()) for claim in claims)
        return Answer(row, fault="a bound without a certificate" if bounded else "")
    try:
        if digest(file.read_bytes()) != row["sha256"]:
            return Answer(row, fault="the file has changed since the run")
        verdict = prover.check(prover.read(file), (folder / row["certificate"]).read_bytes())
    except (OSError, ValueError, prover.InternalError) as error:
        # The message may quote rules, or name a folder of this machine.
        return Answer(row, fault=f"the certificate does not pass ({type(error).__name__})")
    derived = [bounds_json(own) for own in (verdict, *verdict.functions.values())]
    if (verdict.goal, verdict.evaluation, derived) != (row["goal"], row["evaluation"], claims):
        return Answer(row, fault="the certificate proves something else")
    return Answer(row, verdict)
