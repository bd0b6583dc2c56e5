"""How the time and the coordinator's memory grow with a batch: python -m benchmarks.scaling."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.machine import hardware
from benchmarks.markdown import table
from benchmarks.processes import start_batch
from benchmarks.suites import ROOT
from prover.batch.folder import RESULTS, lines


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    """Of all processes."""
    megabytes: float
    """The coordinator's own peak."""


def measure(arguments: list[str], home: Path) -> Cost:
    began, before = time.monotonic(), os.times()
    peak = 0
    with start_batch(arguments, home, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            # The system's own account would give the peak of any child, not the coordinator's.
            status = Path(f"/proc/{process.pid}/status").read_text()
            if kilobytes := re.search(r"VmHWM:\s*(\d+)", status):
                peak = int(kilobytes[1])
            time.sleep(0.01)
    if process.returncode:
        raise click.ClickException(f"the batch ended with status {process.returncode}")
    after = os.times()
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Cost(time.monotonic() - began, cpu, peak / 1024)


@click.command(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.option("--files", type=click.IntRange(1), default=100, help="The size of the small batch.")
@click.option(
    "--problem",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    default=ROOT / "problems" / "plus.trs",
    show_default="problems/plus.trs",
    help="The file of which the batches hold copies.",
)
@click.option("--jobs", type=click.IntRange(1), help="Problems at a time.")
def main(files: int, problem: Path, jobs: int | None) -> None:
    """Run a batch and one ten times as large, each once afresh and once with nothing to do."""
    if sys.platform != "linux":
        raise click.ClickException("the coordinator's memory is measured in /proc, on Linux")
    costs: dict[str, list[Cost]] = {"run": [], "resume": []}
    for size in (files, 10 * files):
        with tempfile.TemporaryDirectory() as scratch:
            home = Path(scratch)
            (home / "in").mkdir()
            for number in range(size):
                (home / "in" / f"{number}.trs").write_bytes(problem.read_bytes())
            arguments = ["in", "--out", "out", *(["--jobs", str(jobs)] if jobs else [])]
            for measured in costs.values():
                measured.append(measure(arguments, home))
                if sum(1 for _ in lines(home / "out" / RESULTS)) != size:
                    raise click.ClickException("the batch has not one row for each file")
    rows = []
    for phase, (small, large) in costs.items():
        ratio = (b / a for a, b in zip(small, large, strict=True))
        for label, values in [(files, small), (10 * files, large), ("ratio", ratio)]:
            rows.append([phase, label, *(f"{value:.2f}" for value in values)])
    click.echo(table(["", "Files", "Seconds", "CPU seconds", "Coordinator, MB"], rows))
    click.echo(f"\n{hardware()}")


if __name__ == "__main__":
    main()
