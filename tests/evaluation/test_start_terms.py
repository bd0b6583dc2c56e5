from dataclasses import replace

import pytest
from hypothesis import given

from prover.evaluation.heights import Heights, Limits, complexity
from prover.evaluation.start_terms import start_terms
from prover.formats import parse
from prover.rewriting.system import Profile
from tests.differential.systems import seeded, systems
from tests.evaluation import LONG_RUN

LENGTH = parse("(VAR x y) (RULES len(nil) -> 0  len(cons(x, y)) -> s(len(y)))")
SORTS = {
    "nil": Profile((), "List"),
    "cons": Profile(("Item", "List"), "List"),
    "0": Profile((), "Nat"),
    "s": Profile(("Nat",), "Nat"),
    "len": Profile(("List",), "Nat"),
}


def listed(system, goal, up_to):
    return [str(term) for term in start_terms(system, goal, up_to)]


def test_declared_sorts_are_respected_and_an_empty_one_has_variables():
    system = replace(LENGTH, sorts=SORTS)
    assert listed(system, "runtime", 5) == ["len(nil)", "len(cons(y, nil))"]
    assert "s(len(nil))" in listed(system, "derivational", 3)
    assert complexity(system, "runtime", 6).values == [0, 1, 1, 2, 2, 3]


def test_a_hole_counts_as_the_smallest_term_of_its_sort():
    system = parse("(VAR x) (RULES f(x) -> p(0, 0))")
    sorts = {"f": Profile(("P",), "P"), "p": Profile(("N", "N"), "P"), "0": Profile((), "N")}
    assert complexity(replace(system, sorts=sorts), "runtime", 4).values == [0, 0, 0, 1]


def test_innermost_evaluation_tells_variables_apart():
    system = parse("(VAR x y) (RULES f(x, y) -> x | x =/= y)").asking("innermost")
    assert listed(system, "runtime", 3) == ["f(x, x)", "f(x, y)"]
    assert str(complexity(system, "runtime", 3).worst[-1].term) == "f(x, y)"


@pytest.mark.parametrize("family", ["sorted", "twins", "deterministic", "unconditional"])
def test_filling_holes_on_demand_misses_no_basic_term(family):
    compared = []

    @seeded(examples=400 if LONG_RUN else 15)
    @given(systems(family))
    def check(system):
        found = complexity(system, "runtime", 5, Limits(seconds=600, size=200, work=5_000))
        heights = Heights(system, Limits(seconds=600, size=200, work=30_000))
        every = [(t, heights.of(t).value) for t in start_terms(system, "runtime", len(found.worst))]
        if any(value is None for _, value in every):
            return
        for n, worst in enumerate(found.worst, 1):
            assert worst.value == max((value for t, value in every if t.size <= n), default=0)
            assert worst.term is None or (worst.term.size, worst.value) in [
                (t.size, value) for t, value in every
            ]
        compared.append(system)

    check()
    assert len(compared) >= 7
