"""The quick, seeded run. `python -m tests.differential` is the long one."""

from itertools import count

import pytest
from hypothesis import given

from tests.differential.dice import throws
from tests.differential.systems import seeded, systems
from tests.differential.trial import Tally, examine, turn, unused_techniques


def test_every_technique_takes_part():
    assert unused_techniques() == []


@pytest.mark.parametrize(
    ("family", "examples"),
    [("unsorted", 20), ("tangle", 25), ("twins", 6), ("sorted", 10), ("loop", 6), ("mutant", 10)],
)
def test_no_bound_contradicts_labeled_reduction(family, examples):
    total = Tally()
    turns = count()

    @seeded(examples)
    @given(systems(family), throws())
    def check(system, choices):
        tally = examine(system, choices, turn(next(turns)), seconds=0.5)
        assert not tally.faults, tally.faults[0]
        total.add(tally)

    check()
    assert total.counts["terms compared with an upper bound"] > 0
