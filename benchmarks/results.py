"""Regenerate results/: python -m benchmarks.results."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.answers import Measurement, read_measurement
from benchmarks.coq_marks import with_coq
from benchmarks.markdown import Page, table
from benchmarks.own_pages import paper_page, problems_page
from benchmarks.program_pages import busy_page, maude_page, programs_page, rec_page
from benchmarks.running import conditions_for, run_suite
from benchmarks.suites import ROOT, VARIABLE, Suite, benchmarks_folder, suites
from benchmarks.tpdb_pages import category_page, conditional_innermost_page, conditional_page

Runs = Mapping[str, Measurement]


class Contents(NamedTuple):
    about: str
    write: Callable[[Runs, Path], Page]
    borrows: tuple[str, ...] = ()
    """The sets of another page that this one shows too."""


def of_one(page: Callable[[Measurement], Page]) -> Callable[[Runs, Path], Page]:
    return lambda runs, _: page(*runs.values())


def of_all(page: Callable[[Runs], Page]) -> Callable[[Runs, Path], Page]:
    return lambda runs, _: page(runs)


CATEGORY = of_one(category_page)
PAGES = {
    "programs": Contents("Realistic programs, in both cost models", of_all(programs_page)),
    "held-out": Contents("Programs that were set aside from tuning", of_all(programs_page)),
    "maude": Contents("Maude modules", of_one(maude_page)),
    "rec": Contents("Specifications of the Rewrite Engines Competition", of_one(rec_page)),
    "conditional": Contents("TPDB's conditional systems, crc and cdc", of_all(conditional_page)),
    "conditional-innermost": Contents(
        "The same under innermost evaluation", of_one(conditional_innermost_page)
    ),
    "innermost": Contents("TPDB: innermost runtime complexity", CATEGORY),
    "runtime": Contents("TPDB: runtime complexity of constructor systems", CATEGORY),
    "runtime-wide": Contents("TPDB: runtime complexity of other systems", CATEGORY),
    "derivational": Contents("TPDB: derivational complexity of constructor systems", CATEGORY),
    "derivational-wide": Contents("TPDB: derivational complexity of other systems", CATEGORY),
    "problems": Contents("The guarded programs of `problems/`", of_all(problems_page)),
    "paper": Contents(
        "The paper's examples under each recipe, with full proofs",
        paper_page,
        ("problems-crc", "problems-cdc"),
    ),
    "busy": Contents("`problems/` on a busy machine", of_all(busy_page)),
}

README = """\
# Results

{}

Each page gives its commands and hardware. Every certificate behind it was checked again when the
page was written.

`make results` writes all of this folder. [docs/benchmarks.md](../docs/benchmarks.md) says how to
get the problems, and what counts as a conflict.
"""


def folder_option(name: str, about: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    kind = click.Path(file_okay=False, path_type=Path)
    return click.option(f"--{name}", type=kind, help=about)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument(
    "tpdb", required=False, type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.option(
    "--only",
    metavar="SET",
    multiple=True,
    help="Take this set, or else the sets of this page, or else those whose name begins so. "
    "May be repeated.",
)
@click.option("--no-run", is_flag=True, help="Only write the pages, from the runs that are there.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    help="Seconds for each problem.  [default: 20, and 60 for rec]",
)
@click.option(
    "--jobs",
    type=click.IntRange(1),
    help="Problems at a time.  [default: the cores for a batch, and 1 for a timed set]",
)
@click.option(
    "--sample", type=click.IntRange(1), help="Only so many files of a set, evenly spaced."
)
@click.option("--coq", is_flag=True, help="Have Coq check the answers that it has not yet seen.")
@folder_option("runs", "Where each set has its folder.  [default: runs]")
@folder_option("out", "Where the pages go.  [default: results]")
def main(
    tpdb: Path | None,
    only: tuple[str, ...],
    no_run: bool,
    timeout: float | None,
    jobs: int | None,
    sample: int | None,
    coq: bool,
    runs: Path | None,
    out: Path | None,
) -> None:
    """Run the benchmark sets, or resume them, and write their pages.

    The problems are in the folder that PROVER_BENCHMARKS names. TPDB may be given apart, as a
    checkout of TPDB-ARI. Exit status 1 means a conflict.
    """
    runs, out = runs or ROOT / "runs", out or ROOT / "results"
    benchmarks = benchmarks_folder()
    everything = suites((tpdb or benchmarks / "tpdb").resolve(), benchmarks)
    present = [suite for suite in everything if (suite.home / suite.folder).is_dir()]
    if not only and all(suite.home == ROOT for suite in present):
        raise click.UsageError(f"Found no benchmarks. Set {VARIABLE}, or give a checkout of TPDB.")
    chosen = [suite for word in only for suite in named(word, everything)] if only else everything
    for suite in chosen:
        if suite not in present:
            click.echo(f"{suite.name}: left out, there is no {suite.home / suite.folder}", err=True)
    chosen = [suite for suite in dict.fromkeys(chosen) if suite in present]

    out.mkdir(parents=True, exist_ok=True)
    conflicts = 0
    for number, suite in enumerate(chosen, 1):
        if not no_run:
            click.echo(f"\n== {suite.name}", err=True)
            conditions = conditions_for(suite, timeout, jobs, sample)
            if status := run_suite(suite, runs / suite.name, conditions):
                raise SystemExit(status)
        # A page is written as soon as its last set is done, so an interruption does not cost it.
        for name, contents in PAGES.items():
            own = [s for s in present if s.page == name or s.name in contents.borrows]
            if suite in own and not any(later in own for later in chosen[number:]):
                conflicts += write_page(name, own, runs, out, coq)
    raise SystemExit(1 if conflicts else 0)


def named(word: str, everything: list[Suite]) -> list[Suite]:
    found = (
        [suite for suite in everything if word == suite.name]
        or [suite for suite in everything if word == suite.page]
        or [suite for suite in everything if suite.name.startswith(word)]
    )
    if not found:
        names = ", ".join(suite.name for suite in everything)
        raise click.BadParameter(f"no set begins with {word}: {names}.", param_hint="--only")
    return found


def write_page(name: str, own: list[Suite], runs: Path, out: Path, coq: bool) -> int:
    """From those of its sets that are complete. Gives the number of conflicts."""
    done = {}
    for suite in own:
        if measurement := read_measurement(suite, runs / suite.name):
            done[suite.name] = with_coq(measurement, run=coq)
        else:
            click.echo(f"{name}.md lacks {suite.name}, which has no complete run", err=True)
    if not any(run.suite.page == name for run in done.values()):
        return 0
    page = PAGES[name].write(done, out)
    (out / f"{name}.md").write_text(str(page), encoding="utf-8")
    click.echo(f"\n# {out / name}.md\n\n{page.head()}")
    written = [name for name in PAGES if (out / f"{name}.md").exists()]
    index = table(["Page", "Problems"], ([f"[{n}.md]({n}.md)", PAGES[n].about] for n in written))
    (out / "README.md").write_text(README.format(index), encoding="utf-8")
    return len(page.conflicts)


if __name__ == "__main__":
    main()
