"""One problem of a batch: all that is needed to solve it anywhere, and all that comes back."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import prover
from prover.batch.rows import Row
from prover.runner.question import Question
from prover.runner.strategy import Strategy, built_in


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def prover_version() -> str:
    """The release and a digest of the code, since a checkout changes between releases."""
    package = Path(prover.__file__).parent
    files = {
        path.relative_to(package).as_posix(): path
        for pattern in ("*.py", "*.lark", "*.maude")
        for path in package.rglob(pattern)
        if path.is_file()
    }
    contents = sorted(
        (name, digest(path.read_bytes())) for name, path in (files | built_in()).items()
    )
    return f"{prover.__version__}+{digest(json.dumps(contents).encode())[:10]}"


@dataclass(frozen=True)
class Settings:
    """All that an answer depends on, besides the problem."""

    question: Question
    strategy: Strategy | None
    timeout: float
    memory: int
    """Megabytes for each process."""
    strong_only: bool
    version: str = field(default_factory=prover_version)
    module: str | None = None
    """For the Maude files among the problems."""

    def to_json(self) -> dict[str, Any]:
        options = {
            "goal": self.question.goal,
            "evaluation": self.question.evaluation,
            "functions": self.question.functions and sorted(set(self.question.functions)),
            "module": self.module,
            "strategy": self.strategy and self.strategy.name,
            "attempts": self.strategy and digest(repr(self.strategy).encode())[:16],
            "timeout": float(self.timeout),
            "memory": self.memory,
            "strong_only": self.strong_only,
        }
        return {"options": options, "version": self.version}


@dataclass(frozen=True)
class Job:
    problem: str
    content: bytes | None
    """None if the file could not be read."""
    settings: Settings
    includes: Mapping[str, bytes] = field(default_factory=dict)
    """The files that it includes, by their paths from its folder."""

    def row(self, **fields: Any) -> Row:
        """A row with every key, null where `fields` says nothing."""
        return {
            "problem": self.problem,
            **dict.fromkeys(["status", "reason"]),
            "goal": self.settings.question.goal,
            "evaluation": self.settings.question.evaluation,
            **dict.fromkeys(["system", "upper", "lower", "bound"]),
            "seconds": 0.0,
            "warnings": [],
            **fields,
            "sha256": None if self.content is None else digest(self.content),
            "includes": {name: digest(data) for name, data in sorted(self.includes.items())},
            **self.settings.to_json(),
        }


@dataclass(frozen=True)
class Outcome:
    row: Row
    files: Mapping[str, str] = field(default_factory=dict)
    """The texts of the certificate and the proofs, under the keys of `rows.FILES`."""
