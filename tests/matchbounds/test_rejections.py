"""For each check on an automaton, a certificate that it must reject."""

import pytest

import prover
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.matchbounds import check_proof
from prover.kernel.matchbounds.automaton import Automaton, Transition
from tests.interpretations.support import system

COUNTING = "f(s(x)) -> f(x)"


def proof(*transitions, jumps=()):
    automaton = {"transitions": [list(t) for t in transitions], "jumps": [list(j) for j in jumps]}
    return {"kind": "matchbounds", "automaton": automaton}


def test_a_proof_by_hand():
    bound = check_proof(system(COUNTING), "runtime", proof(("s", [0], 0, 1), ("f", [0], 1, 0)))
    assert bound.expression == "n - 1"


CASES = {
    "a constructor left out": ("start terms", COUNTING, proof(("f", [0], 1, 0))),
    "a constructor that leaves the state": (
        "start terms",
        COUNTING,
        proof(("s", [0], 2, 0), ("f", [0], 1, 0)),
    ),
    "a right-hand side without a run": (
        "closure",
        "f(x) -> g(x)  g(x) -> g(x)",
        proof(("f", [0], 1, 1)),
    ),
    "a right-hand side that ends elsewhere": (
        "closure",
        "f(x) -> g(x)",
        proof(("g", [0], 0, 0), ("f", [0], 1, 1)),
    ),
    "a redex across a jump": (
        "closure",
        "h(x) -> f(g(x))  f(g(x)) -> h(h(x))  g(g(x)) -> x",
        proof(("h", [0], 1, 1), ("g", [0], 2, 0), ("f", [3], 1, 0), jumps=[(2, 3)]),
    ),
    "a step that loses nothing": ("weight", COUNTING, proof(("s", [0], 0, 0), ("f", [0], 1, 9))),
    "a step that loses less than its cost": (
        "weight",
        f"{COUNTING} :cost 2",
        proof(("s", [0], 0, 1), ("f", [0], 1, 0)),
    ),
    "a lighter run of the left-hand side": (
        "weight",
        COUNTING,
        proof(("s", [0], 0, 1), ("s", [0], 0, 0), ("f", [0], 1, 0)),
    ),
    "a copy that is not paid for": (
        "weight",
        "f(x) -> p(x, x)",
        proof(
            *[("p", [0, 0], 0, 0), ("f", [0], 1, 1), ("f", [1], 2, 1), ("p", [1, 1], 2, 0)],
            jumps=[(0, 1)],
        ),
    ),
    "cdc with a copy of any term": (
        "copying",
        "f(x) -> p(x, x)",
        proof(("p", [0, 0], 0, 0), ("f", [0], 0, 1)),
    ),
    "a condition": (
        "class",
        "f(x) -> x | f(x) -> y",
        proof(("f", [0], 1, 1), jumps=[(0, 1)]),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_rejected(name):
    check, rules, data = CASES[name]
    with pytest.raises(Rejected) as error:
        check_proof(system(rules), "derivational" if name.startswith("cdc") else "runtime", data)
    assert error.value.check == check


def test_cdc_covers_only_the_symbols_that_can_be_nested():
    data = proof(("s", [0], 0, 1), ("f", [0], 1, 0))
    assert check_proof(system(COUNTING), "derivational", data).costs == {}


@pytest.mark.parametrize(
    "transition",
    [("g", [0], 0, 0), ("f", [], 0, 0), ("f", [0], -1, 0), ("f", [0], 0, -1), ("f", [0], 0)],
)
def test_malformed(transition):
    with pytest.raises(Malformed):
        check_proof(system(COUNTING), "runtime", proof(("s", [0], 0, 1), transition))


def test_a_small_automaton_with_many_runs():
    names = [f"x{i}" for i in range(12)]
    arguments = ", ".join(f"s({x})" for x in names)
    rules = prover.parse(f"(VAR {' '.join(names)}) (RULES f({arguments}) -> g({arguments}))")
    entries = [("s", [q], 0, 0) for q in range(8)] + [(f, [0] * 12, 0, 0) for f in "fg"]
    with pytest.raises(Malformed, match="too much work"):
        check_proof(rules, "runtime", proof(*entries))


@pytest.mark.parametrize(
    ("transitions", "heaviest"),
    [
        ([("a", (), 0, 2), ("p", (0, 0), 1, 1)], 5),
        ([("a", (), 1, 2), ("s", (1,), 1, 0)], 2),
        ([("a", (), 1, 0), ("s", (1,), 1, 1)], None),
        ([("a", (), 1, 1), ("p", (1, 1), 1, 0)], None),
        ([("a", (), 1, 0), ("p", (1, 1), 1, 0)], 0),
        ([("a", (), 0, 1), ("a", (), 1, 0), ("p", (0, 1), 1, 0)], None),
    ],
)
def test_the_heaviest_run(transitions, heaviest):
    assert Automaton(tuple(Transition(*t) for t in transitions), ()).heaviest[1] == heaviest
