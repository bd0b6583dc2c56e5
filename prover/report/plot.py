"""The proved bounds beside the exact values of crc or cdc, for small n."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from prover.evaluation.heights import Limits, complexity
from prover.render.chart import Axis, Chart, Point, Series, linear_axis, power_of_ten, round_ticks
from prover.rewriting.system import Goal, System

if TYPE_CHECKING:
    from prover.kernel.bounds import UpperBound
    from prover.kernel.lower import LowerBound

SHORTEST, LONGEST = 10, 16
"""The last n of a plot lies between these, a little past the last exact value."""
LINEAR = 300
"""Past this cost the scale is logarithmic."""

Values = Mapping[int, int]


def bounds_plot(
    system: System,
    goal: Goal,
    upper: "UpperBound | None",
    lower: "LowerBound | None",
    seconds: float,
) -> Chart | None:
    """With the exact values that `seconds` suffice for. None if there is nothing to draw."""
    measurable = system.origin is None or all(map(system.is_exact, system.start_symbols))
    found = (
        complexity(system, goal, LONGEST, Limits(seconds)).values
        if seconds > 0 and measurable
        else []
    )
    exact = {n: int(value) for n, value in enumerate(found, 1) if value < math.inf}
    last = min(LONGEST, max(SHORTEST, len(exact) + 2))
    name = "crc" if goal == "runtime" else "cdc"
    caption = "The exact values come from trying every reduction of every start term."
    if system.evaluation == "innermost":
        name = f"innermost {name}"
    if len(exact) < len(found):
        caption += f" From n = {len(exact) + 1} on they are infinite."
    if system.is_overapproximated:
        caption += f" They are those of {system.evaluation} rewriting."
    return values_plot(
        _upper_values(upper, last) if upper else {},
        _lower_values(lower, last) if lower else {},
        exact,
        name,
        caption if found else f"The proved bounds on {name}(n).",
    )


def _upper_values(bound: "UpperBound", last: int) -> Values:
    values = {}
    for n in range(1, last + 1):
        if (value := bound.at(n)) is None:
            break
        values[n] = value
    return values


def _lower_values(bound: "LowerBound", last: int) -> Values:
    """The cost of each witness, at its size."""
    values: dict[int, int] = {}
    for k in range(last + 1):
        term, cost = bound.instance(k)
        if term.size > last or cost == math.inf:
            break
        values[term.size] = max(0, int(cost))
    return values


def values_plot(
    upper: Values, lower: Values, exact: Values, name: str, caption: str
) -> Chart | None:
    curves = [
        ("upper bound", "upper", upper),
        ("cost proved of the witnesses", "lower", lower),
        (f"exact {name}(n)", "exact", exact),
    ]
    costs = [cost for _, _, values in curves for cost in values.values()]
    if not costs:
        return None
    logarithmic = max(costs) > LINEAR
    y = _logarithmic_axis(max(costs)) if logarithmic else linear_axis("cost", max(costs))
    last = max(2, *upper, *lower, *exact)
    x = Axis("size n of the start term", tuple((n, str(n)) for n in range(1, last + 1)))

    def point(label: str, n: int, cost: int) -> Point:
        height = (math.log10(cost) if cost else -math.inf) if logarithmic else cost
        shown = f"{cost:,}" if cost < 10**15 else f"about {power_of_ten(round(height))}"
        return Point(n, height, f"{label} at n = {n}: {shown}")

    series = tuple(
        Series(label, style, tuple(point(label, n, cost) for n, cost in values.items()))
        for label, style, values in curves
        if values
    )
    return Chart(caption, x, y, series)


def _logarithmic_axis(most: int) -> Axis:
    """Cost 0 has a place of its own, a little below cost 1."""
    exponents = round_ticks(math.log10(most), count=6)
    ticks = ((-exponents.step / 2, "0"), *((k, power_of_ten(k)) for k in exponents))
    return Axis("cost (logarithmic)", ticks)
