"""Against real Maude, on seeded random well-sorted arguments."""

import csv
from functools import cache
from itertools import product

import pytest

from prover.evaluation.heights import Limits, height
from prover.formats import read
from prover.formats.maude.tables import CONNECTIVES, RATIONAL_COST
from tests.maude.real_maude import counts, samples
from tests.maude.support import MODULES, bounds, module

NAMES = sorted(path.stem for path in MODULES.glob("*.maude"))
LEFT_OUT = {
    "lists": {"qsort"},
    "numbers": {"fib", "toZero", "upTo"},
    "sets": {"half"},
    "sorting": {"median", "sort", "$sort", "$split"},
}
"""The search for their bounds takes long, or needs other options. Their runs are still compared."""


@cache
def loaded(name):
    system = read(MODULES / f"{name}.maude")
    assert not any(entry.unsupported for entry in system.origin.entries.values())
    return system, samples(MODULES / f"{name}.maude", system, system.origin.entries, 24, depth=6)


def assert_within(bound, own):
    for sample in own:
        assert sample.rewrites <= bound.at(sample.size), sample.text


@pytest.mark.parametrize("name", NAMES)
def test_maude_stays_within_every_bound(name):
    system, taken = loaded(name)
    functions = [f for f in taken if f not in LEFT_OUT.get(name, ())]
    for f, bound in bounds(system, functions).items():
        assert bound is not None, f
        assert_within(bound, taken[f])


@pytest.mark.parametrize("name", NAMES)
def test_the_translation_has_a_run_that_costs_no_less(name):
    """This is sharper than the bounds, which have slack."""
    system, taken = loaded(name)
    compared = 0
    for f, own in taken.items():
        entry, rules = system.origin.entries[f], system.asking(functions=[f])
        for sample in own:
            assert sample.translated.size <= entry.scale * sample.size + entry.shift, sample.text
        for sample in sorted(set(own), key=lambda sample: (sample.size, sample.text))[:10]:
            most = height(rules, sample.translated, Limits(600, work=2000)).value
            if most is None:
                break
            compared += 1
            assert most == sample.rewrites if entry.exact else most >= sample.rewrites, sample.text
    assert compared >= 3 * len(taken)


def test_the_entries_of_the_benchmarks(shared):
    with open(shared / "maude" / "truth.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    bounded = 0
    for row in rows:
        path = shared / "maude" / f"{row['problem']}.maude"
        system = read(path).asking(functions=[row["operator"]])
        ((f, bound),) = bounds(system).items()
        if bound is None:
            continue
        bounded += 1
        assert row["truth"] != "inf"
        assert_within(bound, samples(path, system, [f], 30, depth=6)[f])
        for point in row["samples"].split():
            size, rewrites = map(int, point.split(":"))
            assert rewrites <= bound.at(size), row["problem"]
    assert bounded >= 16


def test_the_connectives_cost_what_the_table_says():
    for name, (cost, _) in CONNECTIVES.items():
        arguments = product(["true", "false"], repeat=name.count("_"))
        terms = [f"{name}({', '.join(args)})" for args in arguments]
        assert set(counts("", "BOOL", terms)) == {cost}


def test_operations_on_rationals_stay_within_their_cost():
    numbers = ["0", "1", "-2", "3", "1/2", "-3/4", "5/3"]
    binary = "_+_ _-_ _*_ _/_ _^_ _quo_ _rem_ _<_ _<=_ _>_ _>=_ _divides_ gcd lcm min max"
    terms = [f"{f}({x}, {y})" for f in binary.split() for x in numbers for y in numbers]
    terms += [
        f"{f}({x})" for f in ["-_", "abs", "trunc", "frac", "floor", "ceiling"] for x in numbers
    ]
    assert 1 < max(counts("", "RAT", terms)) <= RATIONAL_COST


@pytest.mark.parametrize(
    "formula",
    [
        "not p(N)",
        "p(N) implies p(s N)",
        "(p(N) or p(1)) and (p(2) or p(3))",
        "(p(N) or p(1) or p(2)) implies (p(3) or not p(4))",
    ],
)
def test_connectives_on_stuck_calls_stay_within_their_cost(formula):
    body = f"ops p f : Nat -> Bool . var N : Nat . eq p(9) = true . eq f(N) = {formula} ."
    text = f"fmod M is protecting NAT . {body} endfm"
    assert max(counts(text, "M", ["f(0)", "f(1)", "f(9)"])) <= bounds(module(body))["f"].at(2)


COMPARISONS = [
    f"if X {sign} {y} then 1 else 0 fi" for sign in ("<", "<=", ">", ">=") for y in ("Y", "0", "2")
]
SHARED = "X + Y; X - Y; X * Y; min(X, Y); max(X, Y); X + 3; X - 3; X * 3; X quo 2; abs(X)"


@pytest.mark.parametrize(
    ("sort", "exact", "loose"),
    [
        (
            "Nat",
            f"{SHARED}; X ^ 2; sd(X, Y); X rem 3; X quo s Y; X rem s Y; "
            "if X >= Y then X - Y else 0 fi; if s X divides Y then 1 else 0 fi",
            "gcd(X, Y); X & Y; X >> Y",
        ),
        ("Int", SHARED, "- X; X quo -2; X rem 2; X rem -3"),
    ],
)
def test_arithmetic_gives_maudes_values(sort, exact, loose, tmp_path):
    """A walk to 0 turns the value into a cost, which is another for each value."""
    exact, loose = exact.split("; ") + COMPARISONS, loose.split("; ")
    lines = [
        "fmod M is protecting INT .",
        f"vars X Y : {sort} . var N : Nat . var P : NzNat . ops walk step : Int -> Int .",
        "eq walk(0) = 0 . eq walk(s N) = step(walk(N)) . eq walk(- P) = walk(P) .",
        "eq step(I:Int) = I:Int .",
    ]
    for i, expression in enumerate(exact + loose):
        lines.append(f"op f{i} : {sort} {sort} -> Int . eq f{i}(X, Y) = walk({expression}) .")
    (path := tmp_path / "m.maude").write_text("\n".join([*lines, "endfm"]))
    system = read(path)
    taken = samples(path, system, [f"f{i}" for i in range(len(exact + loose))], 16, depth=8)
    for expression, own in zip(exact + loose, taken.values(), strict=True):
        for sample in set(own):
            most = height(system, sample.translated, Limits(600)).value
            holds = most == sample.rewrites if expression in exact else most >= sample.rewrites
            assert holds, (expression, sample.text)
