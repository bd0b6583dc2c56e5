"""How long `prove` takes as a whole process: python -m benchmarks.speed

Times are given in baselines, the time of `python -c "import z3, lark"` in the same run.
"""

import compileall
import json
import math
import os
import signal
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from itertools import product
from pathlib import Path

import click

import prover
from benchmarks.processes import BASELINE, PROVE, Timed, timed
from benchmarks.suites import ROOT, benchmarks_folder
from prover.batch.rows import is_settled
from prover.rewriting.classify import classify
from prover.rewriting.system import Condition, Evaluation, Rule, System
from prover.rewriting.terms import App, Term, fold

PARTS = ["settled", "chain", "functions", "limits", "repeats"]

LIBRARY = ("insertion-sort", "merge", "multiplication", "reverse", "tree-insert", "filter")
COLLATZ = """(VAR x) (RULES even(0) -> true   even(s(0)) -> false   even(s(s(x))) -> even(x)
    half(0) -> 0   half(s(0)) -> 0   half(s(s(x))) -> s(half(x))
    triple(0) -> 0   triple(s(x)) -> s(s(s(triple(x))))   steps(s(0)) -> 0
    steps(s(s(x))) -> s(steps(s(half(x)))) | even(x) -> true
    steps(s(s(x))) -> s(steps(s(triple(s(s(x)))))) | even(x) -> false)"""
"""Nobody knows whether `steps` terminates."""
ADDITION = "(VAR x y) (RULES add(0,y) -> y   add(s(x),y) -> s(add(x,y)))"
ACKERMANN = """(VAR x y z) (RULES a(0,y) -> s(y)   a(s(x),0) -> a(x,s(0))
    a(s(x),s(y)) -> a(x,z) | a(s(x),y) -> z)"""


def prove(*arguments: object) -> Timed:
    done = timed([*PROVE, "--format=json", *map(str, arguments)])
    if done.status not in (0, 1) or "Traceback" in done.err:
        raise click.ClickException(f"prove failed on {arguments}:\n{done.err}")
    return done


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


def settled(tpdb: Path, timeout: float) -> None:
    paths = strong_systems(tpdb)
    baselines, everything, rows = [], [], []
    for path in paths:
        baselines.append(timed(BASELINE).seconds)
        done = prove(path, f"--timeout={timeout}")
        everything.append(done.seconds)
        if is_settled(json.loads(done.out)):
            rows.append((done.seconds, f"{path.parent.name}/{path.stem}"))
    baseline = statistics.median(baselines)
    print(f"baseline: {baseline:.3f} s, the median of {len(baselines)}")
    print(f"settled: {len(rows)} of {len(paths)} strong CCTRSs, with {timeout:g} s each")
    if not rows:
        return
    rows.sort()
    ninth = math.ceil(0.9 * len(rows)) - 1
    for label, seconds in [
        ("median of all (target 2.5)", statistics.median(everything)),
        ("median of the settled", statistics.median(seconds for seconds, _ in rows)),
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


def chain(folder: Path) -> None:
    times = []
    for length in (100, 1000):
        path = folder / f"chain-{length}.trs"
        path.write_text(chain_of(length))
        done = sorted((prove(path) for _ in range(3)), key=lambda done: done.seconds)[1]
        outcome = "settled" if is_settled(json.loads(done.out)) else "not settled"
        print(f"chain of {length}: {done.seconds:.2f} s, {done.megabytes:.0f} MB, {outcome}")
        times.append(done.seconds)
    print(f"  ratio: {times[1] / times[0]:.1f} (target 12, in under 1024 MB)")


def library(copies: int, unbounded: bool) -> System:
    """Copies of some programs of problems/. Each copy has functions of its own, and shares its
    constructors with the other copies of its program."""
    programs = [prover.read(ROOT / "problems" / f"{name}.trs") for name in LIBRARY]
    parts = [(system, p, k) for k in range(copies) for p, system in enumerate(programs)]
    parts += [(prover.parse(COLLATZ), len(programs), 0)] * unbounded
    rules: list[Rule] = []
    signature: dict[str, int] = {}
    for system, p, k in parts:
        names = {f: f"{f}_{p}" + f"_{k}" * (f in system.defined) for f in system.signature}
        signature |= {names[f]: arity for f, arity in system.signature.items()}
        rules += [renamed(rule, names, len(rules) + i) for i, rule in enumerate(system.rules, 1)]
    return System(tuple(rules), signature)


def renamed(rule: Rule, names: dict[str, str], number: int) -> Rule:
    def apply(f: str, args: list[Term]) -> App:
        return App(names[f], tuple(args))

    def rename(term: Term) -> Term:
        new: Term = fold(term, lambda x: x, apply)
        return new

    conditions = tuple(Condition(rename(a), rename(b)) for a, b in rule.conditions)
    lhs = apply(rule.lhs.symbol, list(map(rename, rule.lhs.args)))
    return Rule(number, lhs, rename(rule.rhs), conditions)


def until_last_bound(system: System, evaluation: Evaluation, seconds: float) -> tuple[float, str]:
    """The time at which the last function got its first upper bound, and how the run went."""
    most, last = 0, math.nan

    def note(result: prover.Result) -> None:
        nonlocal most, last
        if (bounded := sum(own.upper is not None for own in result.functions.values())) > most:
            most, last = bounded, result.seconds

    result = prover.analyse(system, evaluation=evaluation, timeout=seconds, progress=note)
    note(result)
    ending = "out of time" if result.timed_out else "over"
    bounded = f"{most} of {len(system.defined)} functions bounded after {last:.2f} s"
    return last, f"{bounded}; {ending} after {result.seconds:.2f} s"


def functions(copies: int, timeout: float) -> None:
    """With a function that has no bound the search goes on, so the time is that to the last
    bound. The larger system has ten times the timeout, and so the same shares."""
    evaluations: list[Evaluation] = ["innermost", "full"]
    for evaluation, unbounded in product(evaluations, (False, True)):
        print(f"realistic functions, {evaluation}" + ", and one without a bound" * unbounded)
        times = []
        for factor in (1, 10):
            system = library(factor * copies, unbounded)
            seconds, outcome = until_last_bound(system, evaluation, factor * timeout)
            print(f"  {outcome}")
            times.append(seconds)
        print(f"  ratio of the times to the last bound: {times[1] / times[0]:.1f} (target 12)")


def limits(folder: Path) -> None:
    print("seconds until the process has ended (target 1):")
    inputs = {"Ackermann": ACKERMANN, "0.3 MB": chain_of(6000), "9 MB": chain_of(160_000)}
    for name, text in inputs.items():
        path = folder / "hard.trs"
        path.write_text(text)
        seconds = prove(path, "--format=text", "--timeout=2").seconds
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
@click.argument(
    "tpdb", required=False, type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.option(
    "--timeout",
    default=20.0,
    show_default=True,
    help="For each of TPDB's systems. `functions` takes half, and five times, as much.",
)
@click.option("--only", type=click.Choice(PARTS), multiple=True, default=PARTS)
@click.option("--copies", default=1, show_default=True, help="Of six programs, for `functions`.")
def main(tpdb: Path | None, timeout: float, only: tuple[str, ...], copies: int) -> None:
    # A shell starts a background job with SIGINT ignored, and the children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The baseline's libraries have their bytecode from pip.
    compileall.compile_dir(Path(prover.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        if "settled" in only:
            settled(tpdb or benchmarks_folder() / "tpdb", timeout)
        if "chain" in only:
            chain(Path(folder))
        if "functions" in only:
            functions(copies, timeout / 2)
        if "limits" in only:
            limits(Path(folder))
        if "repeats" in only:
            repeats()


if __name__ == "__main__":
    main()
