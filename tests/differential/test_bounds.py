"""The quick, seeded run. `python -m tests.differential` is the long one."""

from itertools import count

import pytest
from hypothesis import given

from prover.runner.strategy import declarations
from tests.differential.dice import throws
from tests.differential.systems import seeded, systems
from tests.differential.trial import Tally, examine, turn

EXAMPLES = {
    "descent": 16,
    "overlap": 12,
    "unsorted": 9,
    "tangle": 5,
    "twins": 4,
    "sorted": 6,
    "loop": 4,
    "mutant": 6,
}


def test_every_technique_takes_part():
    made = {entry.name: entry for index in range(sum(EXAMPLES.values())) for entry in turn(index)}
    for side in ("upper", "lower"):
        used = {entry.attempt.technique for entry in made.values() if entry.side == side}
        assert used == set(declarations(side))


@pytest.mark.parametrize("family", EXAMPLES)
def test_no_bound_contradicts_labeled_reduction(family):
    total = Tally()
    # The families go on from each other, so that between them every attempt has its turn.
    before = list(EXAMPLES)[: list(EXAMPLES).index(family)]
    turns = count(sum(map(EXAMPLES.get, before)))

    @seeded(EXAMPLES[family])
    @given(systems(family), throws())
    def check(system, choices):
        tally = examine(system, choices, turn(next(turns)), seconds=0.15)
        assert not tally.faults, tally.faults[0]
        total.add(tally)

    check()
    assert any(count for what, count in total.counts.items() if what.startswith("terms compared"))
