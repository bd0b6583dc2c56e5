"""The long run: python -m tests.differential --systems 5000 --seed 1"""

import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from itertools import cycle

import click
from hypothesis import Phase, assume, given
from hypothesis.errors import Unsatisfiable

from tests.differential.dice import throws
from tests.differential.systems import FAMILIES, seeded, systems
from tests.differential.trial import SHARES, Tally, entries, examine, turn

BATCH = 25
MIX = [*FAMILIES, "sorted", "unsorted", "mutant", "sorted"]


def generate(total, number, families):
    """Batches of (system, throws), with no system twice. A small family may run dry."""
    seen = set()
    for index, family in enumerate(cycle(families)):
        batch = []

        @seeded(BATCH, number=number * 1_000_003 + index, phases=[Phase.generate])
        @given(systems(family), throws())
        def collect(system, choices):
            assume(system.rules not in seen)
            seen.add(system.rules)
            batch.append((system, choices))  # noqa: B023

        with suppress(Unsatisfiable):
            collect()
        yield batch[: len(batch) - max(0, len(seen) - total)]
        if len(seen) >= total or (not batch and len(families) == 1):
            return


def examine_batch(batch, first, seconds, factor):
    tally = Tally()
    for index, (system, choices) in enumerate(batch, first):
        tally.add(examine(system, choices, turn(index, factor), seconds))
    return tally


@click.command()
@click.option("--systems", "total", type=click.IntRange(1), default=5000, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
@click.option("--jobs", type=click.IntRange(1), default=os.cpu_count(), help="Default: all cores.")
@click.option(
    "--seconds",
    type=click.FloatRange(0.01),
    default=0.15,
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
def main(total, seed, jobs, seconds, attempts, family):
    """Check the prover's bounds for generated systems against labeled reduction."""
    began = time.monotonic()
    tally = Tally()
    every = [entry for kind in SHARES for entry in entries(*kind)]
    with ProcessPoolExecutor(jobs) as pool:
        futures = [
            pool.submit(examine_batch, batch, index * BATCH, seconds, attempts)
            for index, batch in enumerate(generate(total, seed, family or MIX))
        ]
        try:
            for future in as_completed(futures):
                tally.add(part := future.result())
                for fault in part.faults:
                    print(fault, flush=True)
                if sys.stderr.isatty():
                    done = f"{tally.counts['systems']} systems, {len(tally.faults)} faults"
                    print(done, end="\r", file=sys.stderr)
        finally:
            pool.shutdown(cancel_futures=True)

    print(f"{'tried':>7} {'checked':>8} {'timeouts':>8} {'seconds':>8}  attempt")
    for entry in every:
        tried, checked, late, spent = (
            tally.attempts[entry.name, what]
            for what in ("tried", "checked", "out of time", "seconds")
        )
        print(f"{tried:7} {checked:8} {late:8} {spent:8.1f}  {entry.name}")
    print()
    for what, count in sorted(tally.counts.items()):
        print(f"{count:7} {what}")
    wrong = sum(fault.startswith("WRONG") for fault in tally.faults)
    print(f"\n{wrong} wrong bounds and {len(tally.faults) - wrong} other faults", end="")
    print(f", with seed {seed}, in {time.monotonic() - began:.0f} s")
    sys.exit(bool(tally.faults))


if __name__ == "__main__":
    main()
