"""A page of results/."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from benchmarks.answers import Answer, Measurement
from prover.batch.rows import answer_label

SETTLED = "Settled means the same degree on both sides, exponential on both sides, or infinite."
COQ_MARK = "✓"


def share(outcomes: list[bool]) -> str:
    return f"{sum(outcomes)} of {len(outcomes)}"


def cell(answer: Answer | None) -> list[str]:
    """The answer and its seconds."""
    if answer is None:
        return ["", ""]
    mark = f" {COQ_MARK}" if answer.is_coq_checked else ""
    return [answer_label(answer.row) + mark, f"{answer.row['seconds']:.1f}"]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def escaped(cell: str) -> str:
        return cell if cell.startswith("`") else re.sub(r"[|*<]", r"\\\g<0>", cell)

    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(escaped(str(cell)) for cell in cells) + " |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


@dataclass
class Page:
    title: str
    about: str
    measurements: list[Measurement]
    figures: str = ""
    sections: dict[str, str] = field(default_factory=dict)
    conflicts: list[tuple[str, str, str]] = field(default_factory=list)
    """The set, the problem and what is wrong."""

    def __post_init__(self) -> None:
        for run in self.measurements:
            for name, answer in run.answers.items():
                self.flag(run, name, [answer.fault] if answer.fault else [])

    def flag(self, run: Measurement, problem: str, conflicts: Iterable[str]) -> None:
        self.conflicts += [(run.name, problem, conflict) for conflict in conflicts]

    def mark(self, problem: str) -> str:
        return f"{problem} ⚠" if any(name == problem for _, name, _ in self.conflicts) else problem

    def head(self) -> str:
        found = table(["Set", "Problem", "Conflict"], self.conflicts) if self.conflicts else "None."
        samples = [run.name for run in self.measurements if len(run.answers) < run.available]
        note = f"Only a sample of the files was run for {', '.join(samples)}.\n\n" * bool(samples)
        return f"## Figures\n\n{note}{self.figures}\n\n## Conflicts\n\n{found}"

    def __str__(self) -> str:
        sections = {"Runs": self._runs(), **self.sections}
        rest = (f"## {title}\n\n{text}" for title, text in sections.items())
        return "\n\n".join([f"# {self.title}", self.about, self.head(), *rest]) + "\n"

    def _runs(self) -> str:
        def line(run: Measurement) -> list[object]:
            answers = run.answers.values()
            passed = sum(answer.verdict is not None for answer in answers)
            written = sum(bool(answer.row["certificate"]) for answer in answers)
            crashed = sum(answer.row["status"] == "crashed" for answer in answers)
            time = "run in parts" if run.seconds is None else f"{run.seconds} s"
            checked = f"{passed} of {written}"
            whole = len(answers) == run.available
            files = len(answers) if whole else f"a sample: {len(answers)} of {run.available}"
            return [run.name, f"`{run.command}`", files, run.jobs, time, crashed, checked]

        header = [
            "Set",
            "Command",
            "Files",
            "At a time",
            "Whole run",
            "Crashed",
            "Certificates that pass `check`",
        ]
        settings: dict[str, list[str]] = {}
        for run in self.measurements:
            versions = ", ".join(sorted({a.row["version"] for a in run.answers.values()}))
            settings.setdefault(f"{run.hardware}; prover {versions}", []).append(run.name)
        notes = [
            f"{'Hardware' if len(settings) == 1 else ', '.join(names)}: {setting}."
            for setting, names in settings.items()
        ]
        return "\n\n".join([table(header, map(line, self.measurements)), *notes])
