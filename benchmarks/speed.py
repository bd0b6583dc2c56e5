"""How long `prove` takes as a whole process: python -m benchmarks.speed TPDB

Times are given in baselines, the time of `python -c "import z3, lark"` in the same run.
"""

import compileall
import contextlib
import json
import math
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import click
import psutil

import prover
from prover.rewriting.classify import classify

PROVE = [sys.executable, "-m", "prover", "--format=json"]
BASELINE = [sys.executable, "-c", "import z3, lark"]
PARTS = ["settled", "chain", "limits", "repeats"]

ADDITION = "(VAR x y) (RULES add(0,y) -> y   add(s(x),y) -> s(add(x,y)))"
ACKERMANN = """(VAR x y z) (RULES a(0,y) -> s(y)   a(s(x),0) -> a(x,s(0))
    a(s(x),s(y)) -> a(x,z) | a(s(x),y) -> z)"""


def timed(command: list[str]) -> tuple[float, str]:
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        raise click.ClickException(f"{' '.join(command)} failed:\n{done.stderr}")
    return time.perf_counter() - began, done.stdout


def strong_systems(tpdb: Path) -> list[Path]:
    """The strong CCTRSs in TRS_Conditional, from the ARI files if there are any."""
    for suffix in ("ari", "xml"):
        paths = [p for p in tpdb.resolve().rglob(f"*.{suffix}") if "TRS_Conditional" in p.parts]
        if paths:
            return sorted(filter(is_strong, paths))
    raise click.ClickException(f"{tpdb} has no folder TRS_Conditional with problems")


def is_strong(path: Path) -> bool:
    try:
        return classify(prover.read(path)) == "strong-cctrs"
    except (prover.InputError, prover.NotCCTRS):
        return False


def is_settled(answer: dict[str, Any]) -> bool:
    """Divergent, constant, of one degree on both sides, or exponential on both sides."""
    upper, lower = answer["upper"] or {}, answer["lower"] or {}
    return (
        lower.get("class") == "infinite"
        or upper == {"class": "polynomial", "degree": 0}
        or (upper.get("class") == "polynomial" and upper == lower)
        or upper.get("class") == lower.get("class") == "exponential"
    )


def settled(tpdb: Path, timeout: float) -> None:
    paths = strong_systems(tpdb)
    baselines, rows = [], []
    for path in paths:
        baselines.append(timed(BASELINE)[0])
        seconds, out = timed([*PROVE, str(path), f"--timeout={timeout}"])
        if is_settled(json.loads(out)):
            rows.append((seconds, f"{path.parent.name}/{path.stem}"))
    baseline = statistics.median(baselines)
    print(f"baseline: {baseline:.3f} s, the median of {len(baselines)}")
    print(f"settled: {len(rows)} of {len(paths)} strong CCTRSs, with {timeout:g} s each")
    if not rows:
        return
    rows.sort()
    ninth = math.ceil(0.9 * len(rows)) - 1
    for label, seconds in [
        ("median (target 5)", statistics.median(seconds for seconds, _ in rows)),
        ("90th percentile (target 15)", rows[ninth][0]),
        *((name, seconds) for seconds, name in rows[ninth + 1 :]),
    ]:
        print(f"  {label:<36}{seconds:7.2f} s {seconds / baseline:7.1f} baselines")


def chain_of(length: int) -> str:
    """Each function passes the predecessor on to the next, and the last to itself: Θ(n)."""
    rules = [
        f"f{i}(0) -> 0   f{i}(s(x)) -> s(y) | f{min(i + 1, length)}(x) -> y"
        for i in range(1, length + 1)
    ]
    return "(VAR x y)\n(RULES\n" + "\n".join(rules) + "\n)\n"


def peak_megabytes(command: list[str]) -> float:
    """Resident, of the process and its workers together."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        parent = psutil.Process(run.pid)
        while run.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children()]))
            time.sleep(0.02)
    return peak / 2**20


def chain(folder: Path) -> None:
    times = []
    for length in (100, 1000):
        path = folder / f"chain-{length}.trs"
        path.write_text(chain_of(length))
        seconds, out = sorted(timed([*PROVE, str(path)]) for _ in range(3))[1]
        outcome = "settled" if is_settled(json.loads(out)) else "not settled"
        megabytes = peak_megabytes([*PROVE, str(path)])
        print(f"chain of {length}: {seconds:.2f} s, {megabytes:.0f} MB, {outcome}")
        times.append(seconds)
    print(f"  ratio: {times[1] / times[0]:.1f} (target 12, in under 1024 MB)")


def limits(folder: Path) -> None:
    print("seconds until the process has ended (target 1):")
    inputs = {"Ackermann": ACKERMANN, "0.3 MB": chain_of(6000), "9 MB": chain_of(160_000)}
    for name, text in inputs.items():
        path = folder / "hard.trs"
        path.write_text(text)
        seconds, _ = timed([*PROVE, str(path), "--format=text", "--timeout=2"])
        command = [*PROVE, str(path), "--format=text"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
            time.sleep(1)
            sent = time.perf_counter()
            run.send_signal(signal.SIGINT)
        late = time.perf_counter() - sent
        print(f"  {name:<10} past --timeout 2: {seconds - 2:5.2f}   after Ctrl-C: {late:5.2f}")


def repeats() -> None:
    """A crash that comes once in a while, or an answer that varies, shows as a second line."""
    print("first lines and warnings in 200 runs, each with another hash seed:")
    seen: Counter[str] = Counter()
    for seed in range(200):
        done = subprocess.run(
            [*PROVE, "-", "--format=text"],
            input=ADDITION,
            capture_output=True,
            text=True,
            env={**os.environ, "PYTHONHASHSEED": str(seed)},
        )
        seen.update([done.stdout.partition("\n")[0], *done.stderr.splitlines()])
    for line, count in seen.most_common():
        print(f"  {count:3}  {line}")


@click.command(help=__doc__)
@click.argument("tpdb", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--timeout", default=20.0, show_default=True, help="For each of TPDB's systems.")
@click.option("--only", type=click.Choice(PARTS), multiple=True, default=PARTS)
def main(tpdb: Path, timeout: float, only: tuple[str, ...]) -> None:
    # A shell starts a background job with SIGINT ignored, and the children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The baseline's libraries have their bytecode from pip.
    compileall.compile_dir(Path(prover.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        if "settled" in only:
            settled(tpdb, timeout)
        if "chain" in only:
            chain(Path(folder))
        if "limits" in only:
            limits(Path(folder))
        if "repeats" in only:
            repeats()


if __name__ == "__main__":
    main()
