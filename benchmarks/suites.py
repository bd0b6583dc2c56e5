"""The sets of problems behind results/, and running one of them by `prove batch`."""

import csv
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.machine import hardware
from prover.batch.folder import RESULTS, lines, write_whole
from prover.batch.sources import find_files

ROOT = Path(__file__).resolve().parent.parent
RECORD = "measurement.json"
"""In a set's batch folder: how it was run. It is there only while the set is complete."""

PAPER = ("even", "fg", "fib", "odd", "plus", "four-rules", "branching-even")
"""The paper's examples in problems/."""

Table = dict[str, dict[str, str]]
"""A reference table: for each problem, its cells by column."""


@dataclass(frozen=True)
class Suite:
    name: str
    home: Path
    """The command runs here, so that it names no folder of this machine."""
    folder: str
    flags: tuple[str, ...]
    selection: tuple[str, ...] | None = None
    """The names of the problems to take from the folder, if not all."""

    def problem_name(self, path: str) -> str:
        """As the reference tables have it, such as COPS/332."""
        return Path(path).relative_to(self.folder).with_suffix("").as_posix()

    def paths(self) -> list[str]:
        if self.selection is None:
            return [self.folder]
        files = find_files([str(self.home / self.folder)])
        found = sorted(os.path.relpath(path, self.home) for path, is_problem in files if is_problem)
        chosen = [path for path in found if self.problem_name(path) in self.selection]
        return [self.folder] if chosen == found else chosen


def reference_table(tpdb: Path, name: str) -> Table:
    """Empty if the folder has none."""
    path = tpdb / f"{name}.tsv"
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        return {row["problem"]: row for row in csv.DictReader(file, delimiter="\t", restval="")}


def suites(tpdb: Path) -> list[Suite]:
    """`tpdb` has checkouts in ari/ and xtc/, and the reference tables; or it is one checkout."""
    ari = tpdb / "ari" if (tpdb / "ari").is_dir() else tpdb
    crc, cdc = "--runtime", "--derivational"

    def listed(name: str, home: Path, folder: str, table: str, *flags: str) -> Suite:
        return Suite(name, home, folder, flags, tuple(reference_table(tpdb, table)) or None)

    conditional, strong = "TRS_Conditional", "--strong-only"
    runtime = "Runtime_Complexity_Full_Rewriting"
    derivational = "Derivational_Complexity_Full_Rewriting"
    return [
        listed("conditional-crc", ari, conditional, "conditional", crc),
        listed("conditional-cdc", ari, conditional, "conditional", cdc),
        listed("conditional-xtc", tpdb / "xtc", conditional, "conditional", crc),
        Suite("problems-crc", ROOT, "problems", (crc,)),
        Suite("problems-cdc", ROOT, "problems", (cdc,)),
        *(Suite(f"recipe-{r}-crc", ROOT, "problems", (crc, "--recipe", r), PAPER) for r in "abc"),
        *(Suite(f"recipe-{r}-cdc", ROOT, "problems", (cdc, "--recipe", r), PAPER) for r in "ac"),
        listed("runtime", ari, runtime, "runtime", crc, strong),
        listed("derivational", ari, derivational, "derivational", cdc, strong),
    ]


def run_suite(suite: Suite, out: Path, options: list[str]) -> int:
    """Run it or resume it, and give the exit status."""
    paths, record = suite.paths(), out / RECORD
    earlier_record = record.read_text() if record.exists() else None
    earlier_rows = set(lines(out / RESULTS))
    record.unlink(missing_ok=True)
    flags = [*suite.flags, *options]
    began = time.monotonic()
    status = prove_batch([*paths, *flags, "--out", str(out.resolve())], suite.home)
    seconds = time.monotonic() - began
    if status:
        return status
    rows = set(lines(out / RESULTS))
    if rows == earlier_rows and earlier_record:
        write_whole(record, [earlier_record])
        return status
    shown = paths if len(paths) <= len(PAPER) else ["FILES"]
    facts = {
        "command": shlex.join(["prove", "batch", *shown, *flags, "--out", "DIR"]),
        "hardware": hardware(),
        "seconds": None if rows & earlier_rows else round(seconds),
    }
    write_whole(record, [json.dumps(facts)])
    return status


def start_batch(
    arguments: list[str], home: Path, stdout: int | None = None
) -> subprocess.Popen[bytes]:
    """Of this checkout, wherever it runs."""
    search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [sys.executable, "-m", "prover", "batch", *arguments],
        cwd=home,
        env=os.environ | {"PYTHONPATH": search_path},
        stdout=stdout,
    )


def prove_batch(arguments: list[str], home: Path) -> int:
    with start_batch(arguments, home) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # It has had the Ctrl-C too, and is writing its report.
            process.wait()
            return 128 + signal.SIGINT
