"""Regenerate results/: python -m benchmarks.results TPDB."""

from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.answers import Measurement, read_measurement
from benchmarks.markdown import Page
from benchmarks.own_pages import paper_page, problems_page
from benchmarks.suites import ROOT, Suite, reference_table, run_suite, suites
from benchmarks.tpdb_pages import conditional_page, unconditional_page

PAGES = {
    "conditional": ("conditional",),
    "runtime": ("runtime",),
    "derivational": ("derivational",),
    "problems": ("problems",),
    "paper": ("problems", "recipe"),
}
"""For each page, how the names of its sets begin."""

README = """\
# Results

| Page | Problems |
|---|---|
| [conditional.md](conditional.md) | TPDB's conditional systems, crc and cdc |
| [runtime.md](runtime.md) | TPDB's unconditional systems, runtime complexity |
| [derivational.md](derivational.md) | TPDB's unconditional systems, derivational complexity |
| [problems.md](problems.md) | The guarded programs of `problems/`, beside their true class |
| [paper.md](paper.md) | The paper's examples under each recipe, with full proofs |

Each page gives its commands and hardware. Every certificate behind it was checked again when the
page was written.

`make results TPDB=FOLDER` writes all of this folder. [docs/benchmarks.md](../docs/benchmarks.md)
says how to get TPDB, and what counts as a conflict.
"""


@click.command(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.argument("tpdb", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--only",
    metavar="SET",
    multiple=True,
    help="Take only the sets whose name begins so, and their pages. May be repeated.",
)
@click.option("--no-run", is_flag=True, help="Only write the pages, from the runs that are there.")
@click.option("--timeout", default=20.0, help="Seconds for each problem.")
@click.option("--jobs", type=click.IntRange(1), help="Problems at a time.")
@click.option(
    "--runs",
    type=click.Path(file_okay=False, path_type=Path),
    default=ROOT / "runs",
    show_default="runs",
    help="Where each set has its batch folder.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default=ROOT / "results",
    show_default="results",
)
def main(
    tpdb: Path,
    only: tuple[str, ...],
    no_run: bool,
    timeout: float,
    jobs: int | None,
    runs: Path,
    out: Path,
) -> None:
    """Run the benchmark sets, or resume them, and write their pages.

    TPDB is a checkout of TPDB-ARI. Or it has one in ari/, and optionally a checkout of TPDB in xtc/
    and the reference tables. Exit status 1 means a conflict.
    """
    everything = suites(tpdb.resolve())
    for word in only:
        if not any(suite.name.startswith(word) for suite in everything):
            names = ", ".join(suite.name for suite in everything)
            raise click.BadParameter(f"no set begins with {word}: {names}.", param_hint="--only")
    present = [suite for suite in everything if (suite.home / suite.folder).is_dir()]
    if all(suite.home == ROOT for suite in present):
        raise click.BadParameter(f"{tpdb} holds none of TPDB's sets.", param_hint="TPDB")
    chosen = [suite for suite in everything if suite.name.startswith(only or "")]
    options = ["--timeout", f"{timeout:g}", *(["--jobs", str(jobs)] if jobs else [])]
    for suite in chosen:
        if suite not in present:
            click.echo(f"{suite.name}: left out, there is no {suite.home / suite.folder}", err=True)
        elif not no_run:
            click.echo(f"\n== {suite.name}", err=True)
            if status := run_suite(suite, runs / suite.name, options):
                raise SystemExit(status)

    out.mkdir(parents=True, exist_ok=True)
    (out / "README.md").write_text(README, encoding="utf-8")
    conflicts = 0
    for name, page in pages(tpdb, present, chosen, runs, out):
        (out / f"{name}.md").write_text(str(page), encoding="utf-8")
        click.echo(f"\n# {out / name}.md\n\n{page.head()}")
        conflicts += len(page.conflicts)
    raise SystemExit(1 if conflicts else 0)


def pages(
    tpdb: Path, present: list[Suite], chosen: list[Suite], runs: Path, out: Path
) -> Iterator[tuple[str, Page]]:
    """Those with a chosen set, each from all its sets that are complete."""
    for name, beginnings in PAGES.items():
        if not any(suite.name.startswith(beginnings) for suite in chosen):
            continue
        own = [suite for suite in present if suite.name.startswith(beginnings)]
        done: dict[str, Measurement] = {}
        for suite in own:
            if measurement := read_measurement(suite, runs / suite.name):
                done[suite.name] = measurement
            else:
                click.echo(f"{name}.md lacks {suite.name}, which has no complete run", err=True)
        if not done:
            continue
        if name == "conditional":
            yield name, conditional_page(done, reference_table(tpdb, name))
        elif name == "problems":
            yield name, problems_page(done)
        elif name == "paper":
            yield name, paper_page(done, out)
        else:
            yield name, unconditional_page(done[name], own[0].folder, reference_table(tpdb, name))


if __name__ == "__main__":
    main()
