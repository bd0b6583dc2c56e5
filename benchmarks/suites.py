"""The sets of problems behind results/, and their reference tables."""

import csv
import os
from dataclasses import dataclass, replace
from pathlib import Path

from prover.batch.sources import find_files

ROOT = Path(__file__).resolve().parent.parent

VARIABLE = "PROVER_BENCHMARKS"

PAPER = ("even", "fg", "fib", "odd", "plus", "four-rules", "branching-even")
"""The paper's examples in problems/."""
BUSY = 6
"""The processes that keep the machine busy beside the set busy-loaded."""

Table = dict[str, dict[str, str]]
"""A reference table: for each problem, its cells by column."""


@dataclass(frozen=True)
class Suite:
    name: str
    page: str
    home: Path
    """The command runs here, so that it names no folder of this machine."""
    folder: str
    flags: tuple[str, ...]
    selection: tuple[str, ...] | None = None
    """The names of the problems to take from the folder, if not all."""
    table: Path | None = None
    timeout: float = 20
    whole_process: bool = False
    """Each problem gets a `prove FILE`, whose time and memory are measured. Else it is a batch."""
    busy: int = 0

    def problem_name(self, path: str) -> str:
        """As the reference tables have it, such as COPS/332."""
        return Path(path).relative_to(self.folder).with_suffix("").as_posix()

    def files(self) -> list[str]:
        found = find_files([str(self.home / self.folder)])
        paths = sorted(os.path.relpath(path, self.home) for path, is_problem in found if is_problem)
        return [
            p for p in paths if self.selection is None or self.problem_name(p) in self.selection
        ]

    def reference(self) -> Table:
        return reference_table(self.table)


def benchmarks_folder() -> Path:
    """One that is absent, if the variable is not set."""
    return Path(os.environ.get(VARIABLE) or f"${VARIABLE}").resolve()


def reference_table(path: Path | None) -> Table:
    """Empty if there is none."""
    if path is None or not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", restval="", quoting=csv.QUOTE_NONE)
        return {row["problem"]: row for row in rows}


def suites(tpdb: Path, benchmarks: Path) -> list[Suite]:
    """`tpdb` has checkouts in ari/ and xtc/, and the reference tables; or it is one checkout.
    `benchmarks` has the folders programs/, maude/ and rec/."""
    ari = tpdb / "ari" if (tpdb / "ari").is_dir() else tpdb
    crc, cdc, innermost = "--runtime", "--derivational", "--innermost"

    def listed(name: str, page: str, folder: str, table: str, *flags: str) -> Suite:
        path = tpdb / f"{table}.tsv"
        return Suite(name, page, ari, folder, flags, tuple(reference_table(path)) or None, path)

    def conditional(name: str, page: str, *flags: str) -> Suite:
        return listed(f"conditional-{name}", page, "TRS_Conditional", "conditional", *flags)

    def category(name: str, folder: str, *flags: str) -> Suite:
        return listed(name, name, f"{folder}_Rewriting", name, *flags)

    examples = tuple(path.stem for path in (ROOT / "problems").glob("*.trs"))

    def own(name: str, page: str, *flags: str) -> Suite:
        return Suite(name, page, ROOT, "problems", flags, PAPER if page == "paper" else examples)

    def timed(name: str, page: str, home: Path, folder: str, *flags: str) -> Suite:
        table = home / folder / "truth.tsv"
        return Suite(name, page, home, folder, flags, None, table, whole_process=True)

    alone = replace(own("busy-alone", "busy", crc), whole_process=True)
    return [
        conditional("crc", "conditional", crc),
        conditional("cdc", "conditional", cdc),
        replace(conditional("xtc", "conditional", crc), home=tpdb / "xtc"),
        conditional("innermost", "conditional-innermost", crc, innermost),
        own("problems-crc", "problems", crc),
        own("problems-cdc", "problems", cdc),
        *(own(f"recipe-{r}-crc", "paper", crc, "--recipe", r) for r in "abc"),
        *(own(f"recipe-{r}-cdc", "paper", cdc, "--recipe", r) for r in "ac"),
        *(
            timed(f"{page}-{model}", page, home, folder, f"--{model}")
            for page, home, folder in [
                ("programs", benchmarks, "programs"),
                ("held-out", ROOT, "problems/programs"),
            ]
            for model in ("innermost", "full")
        ),
        timed("maude", "maude", benchmarks, "maude"),
        category("runtime", "Runtime_Complexity_Full", crc, "--strong-only"),
        category("derivational", "Derivational_Complexity_Full", cdc, "--strong-only"),
        category("innermost", "Runtime_Complexity_Innermost", crc, innermost),
        category("runtime-wide", "Runtime_Complexity_Full", crc),
        category("derivational-wide", "Derivational_Complexity_Full", cdc),
        replace(timed("rec", "rec", benchmarks, "rec"), timeout=60),
        alone,
        replace(alone, name="busy-loaded", busy=BUSY),
    ]
