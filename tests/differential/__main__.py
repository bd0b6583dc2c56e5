"""The long run: python -m tests.differential --systems 5000 --seed 1"""

import os
import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import click

from prover.formats import InputError, read
from prover.rewriting.classify import NotCCTRS
from tests.differential.dice import MOST_CHOICES, Dice
from tests.differential.mutations import mutant
from tests.differential.systems import FAMILIES, generated
from tests.differential.trial import EVALUATIONS, SHARES, Tally, entries, examine, turn

BATCH = 25
MIX = [*FAMILIES, "sorted", "classic", "classic", "deterministic", "deterministic", "unconditional"]
PATIENCE = 2_000
"""After so many repeats in a row, the families have run dry."""


def generate(seed, families):
    """Pairs (system, throws), with no system twice."""
    source, seen, repeats = random.Random(seed), set(), 0
    for family in cycle(families):
        system = generated(family, Dice(source.randbytes(MOST_CHOICES)))
        if system is None or system.rules in seen:
            if (repeats := repeats + 1) > PATIENCE:
                return
            continue
        seen.add(system.rules)
        repeats = 0
        yield system, source.randbytes(MOST_CHOICES)


def slips_in(folder):
    originals = []
    for path in sorted(folder.rglob("*.trs")):
        with suppress(InputError, NotCCTRS):
            originals.append(read(path))
    if not originals:
        raise click.BadParameter(f"{folder} has no .trs file to read", param_hint="--mutate")
    return partial(mutant, originals=originals, least=0)


def examine_batch(batch, first, seconds, factor, technique):
    tally, began = Tally(), time.process_time()
    for index, (system, choices) in enumerate(batch, first):
        chosen = turn(system.evaluation, index, factor, technique)
        tally.add(examine(system, choices, chosen, seconds))
    tally.seconds = time.process_time() - began
    return tally


@click.command()
@click.option("--systems", "total", type=click.IntRange(1), default=5000, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
@click.option("--jobs", type=click.IntRange(1), default=os.cpu_count(), help="Default: all cores.")
@click.option(
    "--seconds",
    type=click.FloatRange(0.01),
    default=0.1,
    show_default=True,
    help="For each attempt.",
)
@click.option(
    "--attempts",
    type=click.IntRange(1),
    default=1,
    show_default=True,
    help="Multiplies the number of attempts for each system.",
)
@click.option("--family", type=click.Choice(list(FAMILIES)), multiple=True, help="Only these.")
@click.option("--technique", multiple=True, help="Only these.")
@click.option(
    "--mutate",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Instead of the families, make slips in the .trs files of this folder.",
)
def main(total, seed, jobs, seconds, attempts, family, technique, mutate):
    """Check the prover's bounds for generated systems against the evaluator."""
    began = time.monotonic()
    tally = Tally()
    every = [e for model in EVALUATIONS for kind in SHARES for e in entries(model, *kind)]
    for name in set(technique) - {entry.attempt.technique for entry in every}:
        raise click.BadParameter(f"no built-in strategy has {name}", param_hint="--technique")
    families = [slips_in(mutate)] if mutate else [FAMILIES[name] for name in family or MIX]
    cases = list(islice(generate(seed, families), total))
    with ProcessPoolExecutor(jobs) as pool:
        futures = [
            pool.submit(examine_batch, cases[i : i + BATCH], i, seconds, attempts, technique)
            for i in range(0, len(cases), BATCH)
        ]
        try:
            for future in as_completed(futures):
                tally.add(part := future.result())
                for fault in part.faults:
                    print(fault, flush=True)
                if sys.stderr.isatty():
                    done = f"{tally.counts['systems']} systems, {len(tally.faults)} faults"
                    print(done, end="\r", file=sys.stderr)
        except KeyboardInterrupt:
            print("Interrupted. The figures are for the systems done so far.\n")
        finally:
            pool.shutdown(cancel_futures=True)

    print(f"{'tried':>7} {'checked':>8} {'timeouts':>8} {'seconds':>8}  technique")
    for row in dict.fromkeys(entry.row for entry in every):
        tried, checked, late, spent = (
            tally.attempts[row, what] for what in ("tried", "checked", "out of time", "seconds")
        )
        if tried:
            print(f"{tried:7} {checked:8} {late:8} {spent:8.1f}  {row}")
    print()
    for what, count in sorted(tally.counts.items()):
        print(f"{count:7} {what}")
    wrong = sum(fault.startswith("WRONG") for fault in tally.faults)
    print(f"\n{wrong} wrong bounds and {len(tally.faults) - wrong} other faults", end="")
    print(f", with seed {seed}, in {time.monotonic() - began:.0f} s", end="")
    print(f" and {tally.seconds:.0f} s of CPU time")
    sys.exit(bool(tally.faults) or tally.counts["systems"] < len(cases))


if __name__ == "__main__":
    main()
