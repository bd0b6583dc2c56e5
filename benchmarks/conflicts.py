"""Where an answer of ours contradicts what is known from elsewhere."""

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import sympy

from benchmarks.answers import Answer
from prover.kernel.growth import (
    INFINITE,
    KINDS,
    Base,
    Growth,
    exponential,
    finite,
    logarithmic,
    polynomial,
)

CCTRS = ("strong-cctrs", "cctrs")

Cells = Mapping[str, str]
"""A problem's line in a reference table. It is empty if there is no table."""


class Rank(NamedTuple):
    """A class of growth as something to compare. Its base may be irrational."""

    kind: int
    base: float = 1
    degree: int = 0
    log: int = 0


def rank(growth: Growth) -> Rank:
    powers = growth.finer or (growth.degree, 0)
    return Rank(KINDS.index(growth.kind), round(float(growth.base), 9), *powers)


def coarse(growth: Growth) -> Rank:
    """With all exponentials alike."""
    return rank(growth) if growth.kind == "polynomial" else Rank(KINDS.index(growth.kind))


def table_class(cell: str) -> Growth | None:
    """n^k, 2^n, n^k*2^n, nlogn, beyond or inf. For exp and non-poly, an exponential to compare
    coarsely."""
    named = {"inf": INFINITE, "beyond": finite("beyond"), "nlogn": logarithmic(1)}
    if cell in named:
        return named[cell]
    form = re.fullmatch(r"(?:n\^(\d+))?\*?(?:(\d+)\^n)?", re.sub("^(exp|non-poly)$", "2^n", cell))
    if not cell or not form:
        return None
    return exponential(Base(Fraction(form[2] or 1)), int(form[1] or 0))


def stated_class(text: str, goal: str) -> tuple[str, Rank] | None:
    """The true class that a file of problems/ states in its comment, as written and as a rank."""
    name = "crc" if goal == "runtime" else "cdc"
    label = re.search(rf"^\s*{name} = (?:infinite|Theta\((.+)\))\s*$", text, re.MULTILINE)
    if label is None:
        return None
    if label[1] is None:
        return "infinite", rank(INFINITE)
    n = sympy.Symbol("n", positive=True)
    # The logarithm of nᵏ·bⁿ is k·log n + n·log b.
    logarithm = sympy.expand_log(sympy.log(sympy.sympify(label[1], {"n": n})), force=True).expand()
    base, degree = round(math.exp(logarithm.coeff(n)), 9), int(logarithm.coeff(sympy.log(n)))
    return f"Θ({label[1]})", Rank(
        KINDS.index("exponential" if base > 1 else "polynomial"), base, degree
    )


def with_true_class(answer: Answer, truth: Rank) -> Iterator[str]:
    if rank(answer.upper) < truth:
        yield "upper bound below the true class"
    if rank(answer.lower) > truth:
        yield "lower bound above the true class"


def with_label(answer: Answer, label: str) -> Iterator[str]:
    """With a true class from a table. After ≤ it is only an upper bound on the true one."""
    if truth := table_class(label.removeprefix("≤")):
        measure = coarse if label == "exp" else rank
        if measure(answer.upper) < measure(truth) and not label.startswith("≤"):
            yield "upper bound below the true class"
        if measure(answer.lower) > measure(truth):
            yield "lower bound above the true class"


def undercuts(answer: Answer, cells: Cells) -> bool:
    """Whether our upper bound is below the competition's lower bound. Coq may decide who errs."""
    return coarse(answer.upper) < coarse(table_class(cells.get("lower", "")) or polynomial(0))


def with_competition(answer: Answer, cells: Cells) -> Iterator[str]:
    if undercuts(answer, cells) and not answer.is_coq_checked:
        yield "upper bound below the competition's lower bound"
    if coarse(answer.lower) > coarse(table_class(cells.get("upper", "")) or INFINITE):
        yield "lower bound above the competition's upper bound"


def with_conditional_table(answer: Answer, cells: Cells, goal: str) -> Iterator[str]:
    """The table's classes are for crc, and cdc is at least crc."""
    kind = answer.row["system"] if answer.row["system"] in CCTRS else "no"
    if cells and kind != cells["system"].partition(":")[0]:
        yield f"classified otherwise than as {cells['system']}"
    expected = table_class(cells.get("expected", ""))
    if expected and coarse(answer.upper) < coarse(expected):
        yield "upper bound below the expected class"
    if answer.lower == INFINITE and cells.get("terminates") == "YES":
        yield "divergence, where the competition proved termination"
    if goal == "derivational":
        if answer.upper < INFINITE and cells.get("terminates") == "NO":
            yield "upper bound, where the competition disproved termination"
    else:
        if expected and coarse(answer.lower) > coarse(expected):
            yield "lower bound above the expected class"
        if answer.lower > (table_class(cells.get("prototype", "")) or INFINITE):
            yield "lower bound above the prototype's upper bound"
        if answer.lower > (aprove_upper(cells) or INFINITE):
            yield "lower bound above AProVE's upper bound"
    exact = cells.get("exact_crc" if goal == "runtime" else "exact_cdc", "")
    yield from with_exact_values(answer, exact_values(exact))


def exact_values(cell: str) -> list[float]:
    return [math.inf if value == "inf" else int(value) for value in cell.split()]


def innermost_with_conditional_table(answer: Answer, cells: Cells) -> Iterator[str]:
    """The table is about full rewriting, which costs at least as much."""
    if answer.lower == INFINITE and cells.get("terminates") == "YES":
        yield "divergence, where the competition proved termination"
    if coarse(answer.lower) > coarse(table_class(cells.get("expected", "")) or INFINITE):
        yield "lower bound above the expected class of full rewriting"
    yield from with_witnesses(answer, exact_values(cells.get("exact_crc", "")))


def aprove_upper(cells: Cells) -> Growth | None:
    bound = re.search(r",O\((?:1|n\^(\d+))\)", cells.get("aprove_on_xi", ""))
    return polynomial(int(bound[1] or 0)) if bound else None


def with_exact_values(answer: Answer, values: list[float]) -> Iterator[str]:
    """The values are those at n = 1, 2, …."""
    if answer.row["upper"] and math.inf in values:
        yield "upper bound, where an exact value is infinite"
    else:
        yield from with_samples(answer, dict(enumerate(values, 1)))
    yield from with_witnesses(answer, values)


def with_samples(answer: Answer, costs: Mapping[int, float]) -> Iterator[str]:
    """With the costs of some start terms, by size. The explicit bound is read as users read it."""
    if answer.row["bound"] and costs:
        bound = sympy.sympify(answer.row["bound"])
        if below := [n for n, cost in costs.items() if bound.subs("n", n) < cost]:
            yield f"explicit bound below a known cost at n = {below[0]}"


def with_witnesses(answer: Answer, values: list[float]) -> Iterator[str]:
    if answer.verdict and answer.verdict.lower:
        for term, cost in map(answer.verdict.lower.instance, range(len(values))):
            if term.size > len(values):
                break
            if cost > values[term.size - 1]:
                yield f"a witness of size {term.size} is said to cost more than the exact value"
                break


def with_twin(ari: Answer, xtc: Answer) -> Iterator[str]:
    if (ari.row["system"], ari.lower, ari.upper) != (xtc.row["system"], xtc.lower, xtc.upper):
        yield "the XTC twin gets another answer"


def between_goals(crc: Answer, cdc: Answer) -> Iterator[str]:
    if crc.lower > cdc.upper:
        yield "lower bound on crc above the upper bound on cdc"


def under_load(alone: Answer, loaded: Answer) -> Iterator[str]:
    if max(alone.lower, loaded.lower) > min(alone.upper, loaded.upper):
        yield "a lower bound of one run above the upper bound of the other"
    for one, other in [(alone, loaded), (loaded, alone)]:
        is_weaker = one.lower < other.lower or one.upper > other.upper
        if is_weaker and not one.row.get("timed_out"):
            yield "a run has weaker classes, and does not say that time ran out"
