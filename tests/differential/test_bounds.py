"""The quick, seeded run. `python -m tests.differential` is the long one."""

import random
from functools import partial
from itertools import count

import pytest
from hypothesis import given

from prover.runner.strategy import declarations
from tests.differential.classics import CLASSICS, classics
from tests.differential.dice import MOST_CHOICES, Dice, throws
from tests.differential.mutations import mutant
from tests.differential.systems import FAMILIES, generated, seeded, systems
from tests.differential.trial import EVALUATIONS, Tally, entries, examine, turn

EXAMPLES = {
    "descent": 16,
    "overlap": 12,
    "unsorted": 7,
    "tangle": 5,
    "twins": 4,
    "sorted": 6,
    "loop": 4,
    "mutant": 6,
    "classic": 16,
    "copies": 12,
    "if": 5,
    "costs": 10,
    "unconditional": 12,
    "deterministic": 16,
    "strings": 8,
    "terms": 8,
}


def test_every_technique_takes_part():
    turns = [turn(model, index) for model in EVALUATIONS for index in range(20)]
    for side in ("upper", "lower"):
        used = {entry.attempt.technique for made in turns for entry in made if entry.side == side}
        assert used == set(declarations(side))


@pytest.mark.parametrize("family", FAMILIES)
def test_no_bound_contradicts_the_evaluator(family):
    total = Tally()
    # The families go on from each other, so that between them every attempt has its turn.
    before = list(EXAMPLES)[: list(EXAMPLES).index(family)]
    turns = count(sum(map(EXAMPLES.get, before)))

    @seeded(EXAMPLES[family])
    @given(systems(family), throws())
    def check(system, choices):
        tally = examine(system, choices, turn(system.evaluation, next(turns)), seconds=0.1)
        assert not tally.faults, tally.faults[0]
        total.add(tally)

    check()
    assert any(count for what, count in total.counts.items() if what.startswith("terms compared"))


def test_slips_in_a_search_with_visited_keys():
    """Few generated systems have such a loop, so this one gets slips of its own."""
    original = classics()[list(CLASSICS).index("a search with a list of visited keys")]
    source, total = random.Random(1), Tally()
    for evaluation in EVALUATIONS * 15:
        dice = Dice(source.randbytes(MOST_CHOICES))
        system = generated(partial(mutant, originals=[original], least=0), dice, evaluation)
        attempts = entries(evaluation, "runtime", "upper")
        chosen = [entry for entry in attempts if entry.attempt.options.get("measures") == "keys"]
        if system is not None:
            total.add(examine(system, source.randbytes(MOST_CHOICES), chosen, seconds=2))
    assert not total.faults, total.faults[0]
    assert total.counts["proofs with measures at a key"]
