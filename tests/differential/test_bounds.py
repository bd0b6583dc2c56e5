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
    {
        "descent": 20,
        "overlap": 8,
        "unsorted": 8,
        "tangle": 5,
        "twins": 3,
        "sorted": 5,
        "loop": 4,
        "mutant": 5,
    }.items(),
)
def test_no_bound_contradicts_labeled_reduction(family, examples):
    total = Tally()
    turns = count()

    @seeded(examples)
    @given(systems(family), throws())
    def check(system, choices):
        tally = examine(system, choices, turn(next(turns)), seconds=0.15)
        assert not tally.faults, tally.faults[0]
        total.add(tally)

    check()
    assert any(count for what, count in total.counts.items() if what.startswith("terms compared"))
