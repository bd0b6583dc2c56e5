"""The result of a run: the kernel's verdict, and how the search went."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from prover.kernel.fields import Json
from prover.kernel.growth import Growth
from prover.kernel.verdict import Bounds, Verdict
from prover.render.document import Line

Ending = Literal["finished", "out of time", "failed"]


@dataclass(frozen=True)
class Tried:
    """How an attempt of the strategy ended, the last time that it was made."""

    side: str
    number: int
    """Its place among the attempts of its side, from 1."""
    technique: str
    ending: Ending
    seconds: float
    reason: str = ""
    """Why it failed."""


@dataclass(frozen=True)
class Impasse:
    """Where the search for an upper bound came furthest."""

    symbols: tuple[str, ...]
    rules: tuple[int, ...]
    confirmed: Mapping[str, Growth]
    """The kernel's bounds for other symbols."""


@dataclass(frozen=True)
class Remark:
    """One finding of the diagnosis: why a cost is high, or a bound is missing."""

    cause: str
    function: str | None
    rules: tuple[int, ...]
    line: Line

    @property
    def text(self) -> str:
        from prover.render.text import render_line

        return render_line(self.line)


@dataclass(frozen=True, kw_only=True)
class Result(Verdict):
    certificate: dict[str, Json]
    seconds: float = 0.0
    timed_out: bool = False
    interrupted: bool = False
    attempts: tuple[Tried, ...] = field(default=(), repr=False)
    impasse: Impasse | None = None
    diagnosis: tuple[Remark, ...] = ()

    @property
    def has_bound(self) -> bool:
        """On the whole, or on some function."""
        return any(bounds.upper or bounds.lower for bounds in (self, *self.functions.values()))

    @property
    def faults(self) -> list[str]:
        """What went wrong in attempts. Those with one reason share a line."""
        failed: dict[tuple[str, str], list[Tried]] = {}
        for tried in self.attempts:
            if tried.reason:
                failed.setdefault((tried.side, tried.reason), []).append(tried)
        return [
            f"{side} attempt {first.number} ({first.technique})"
            + (f" and {len(others)} more" if others else "")
            + f": {reason}"
            for (side, reason), (first, *others) in failed.items()
        ]

    def _names(self) -> dict[str, str]:
        """Each function under the user's name, unless several have that name."""
        written = self.system.origin.names if self.system.origin else {}
        names = {f: written.get(f, f) for f in self.functions}
        uses = Counter(names.values())
        return {f: name if uses[name] == 1 else f for f, name in names.items()}

    def to_json(self, problem: str) -> dict[str, Json]:
        names = self._names()
        return {
            "problem": problem,
            "goal": self.goal,
            "evaluation": self.evaluation,
            "system": self.classification,
            **bounds_json(self),
            "seconds": round(self.seconds, 3),
            "recipe": self.upper.recipe if self.upper else None,
            "timed_out": self.timed_out,
            "interrupted": self.interrupted,
            "overapproximated": self.system.is_overapproximated,
            "functions": {names[f]: bounds_json(own) for f, own in self.functions.items()},
            "diagnosis": [
                {
                    "cause": r.cause,
                    "function": names.get(r.function or "", r.function),
                    "rules": list(r.rules),
                    "text": r.text,
                }
                for r in self.diagnosis
            ],
        }


def bounds_json(bounds: Bounds) -> dict[str, Json]:
    return {
        "upper": growth_json(bounds.upper.growth) if bounds.upper else None,
        "lower": growth_json(bounds.lower.growth) if bounds.lower else None,
        "bound": bounds.upper.expression if bounds.upper else None,
    }


def growth_json(growth: Growth) -> dict[str, Json]:
    match growth.kind:
        case "polynomial":
            finer = growth.finer and {"finer": {"degree": growth.finer[0], "log": growth.finer[1]}}
            return {"class": "polynomial", "degree": growth.degree, **(finer or {})}
        case "exponential":
            return {"class": "exponential", "base": str(growth.base), "degree": growth.degree}
        case "finite":
            return {"class": "finite", "text": growth.text}
        case "infinite":
            return {"class": "infinite"}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the run. `result` holds the best checked bounds."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


class InternalError(RuntimeError):
    """The kernel accepted a lower bound above an upper bound, so neither can be believed."""

    def __str__(self) -> str:
        return (
            "the kernel accepted a lower bound above an upper bound, so no bound is given. "
            "This is a fault of the prover: please report it with the input."
        )
