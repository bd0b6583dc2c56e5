"""Linear programs over the rationals, with unknowns that are at least 0.

HiGHS finds the best vertex in floating point, which is many times faster than exact optimisation.
Its coordinates are then rounded to nearby fractions. Where those miss a constraint, Z3 solves for
the same unknowns exactly.
"""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Any

import highspy

from prover.kernel.algebra.functions import Rational

Row = Mapping[int, Rational]
"""A sum of unknowns that must be at least 0. The unknown UNIT is 1."""
UNIT = 0
Solution = dict[int, Rational]
"""The unknowns that are not 0."""

NOISE = 1e-7
IDLE = 1e-5
"""What an unknown weighs that the objective does not name, so that none is used in vain."""
MOST_DIGITS = 10**40


class LinearProgram:
    def __init__(self, seconds_left: Callable[[], float]) -> None:
        self.seconds_left = seconds_left
        self.ceilings: list[float] = [1]
        self.rows: list[Row] = []
        self._highs: Any = None

    def unknown(self, ceiling: float = highspy.kHighsInf) -> int:
        self.ceilings.append(ceiling)
        return len(self.ceilings) - 1

    def minimise(
        self, weights: Mapping[int, float], ones: Collection[int] = (), zeros: Collection[int] = ()
    ) -> Solution | None:
        """With some unknowns held at 1 or 0. No row may be added after the first call."""
        size, highs = len(self.ceilings), self._highs or self._loaded()
        costs, floors, ceilings = [IDLE] * size, [0.0] * size, list(self.ceilings)
        for u, weight in weights.items():
            costs[u] = weight
        for u in zeros:
            ceilings[u] = 0
        for u in (UNIT, *ones):
            floors[u] = ceilings[u] = 1
        everything = list(range(size))
        highs.changeColsCost(size, everything, costs)
        highs.changeColsBounds(size, everything, floors, ceilings)
        highs.setOptionValue("time_limit", highs.getRunTime() + self.seconds_left())
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.seconds_left()
            return None
        values = {u: x for u, x in enumerate(highs.getSolution().col_value) if x > NOISE}
        solution = {u: _fraction(x) for u, x in values.items()}
        if all(
            sum(k * solution[u] for u, k in row.items() if u in solution) >= 0 for row in self.rows
        ):
            return {u: k for u, k in solution.items() if k}
        return self._exactly(values, [u for u, x in values.items() if x == ceilings[u]])

    def _loaded(self) -> Any:
        lp = highspy.HighsLp()
        size, starts = len(self.ceilings), [0]
        for row in self.rows:
            starts.append(starts[-1] + len(row))
        lp.num_col_, lp.num_row_ = size, len(self.rows)
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = [0] * size, [0] * size, self.ceilings
        lp.row_lower_, lp.row_upper_ = [0] * len(self.rows), [highspy.kHighsInf] * len(self.rows)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = starts
        lp.a_matrix_.index_ = [u for row in self.rows for u in row]
        lp.a_matrix_.value_ = [float(k) for row in self.rows for k in row.values()]
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("presolve", "on" if size > 1000 else "off")
        highs.passModel(lp)
        return highs

    def _exactly(self, values: Mapping[int, float], held: Collection[int]) -> Solution | None:
        """A solution that is 0 where the inexact one is, and nowhere much greater."""
        import z3

        lines = []
        for u, x in values.items():
            least, most = (int(x), int(x)) if u in held else (0, int(1.5 * x) + 1)
            lines.append(f"(declare-const u{u} Real) (assert (<= {least} u{u} {most}))")
        for row in self.rows:
            terms = [f"(* {_real(k)} u{u})" for u, k in row.items() if u in values]
            lines += [f"(assert (>= (+ 0 {' '.join(terms)}) 0))"] * bool(terms)
        solver = z3.SolverFor("QF_LRA", ctx=z3.Context())
        solver.from_string("\n".join(lines))
        solver.set("timeout", 1 + int(1000 * min(self.seconds_left(), 10**6)))
        if solver.check() != z3.sat:
            self.seconds_left()
            return None
        model = solver.model()
        exact = {int(d.name()[1:]): Fraction(model[d].as_string()) for d in model.decls()}
        if any(max(k.numerator, k.denominator) > MOST_DIGITS for k in exact.values()):
            return None
        return {u: k for u, k in exact.items() if k}


def _fraction(x: float) -> Rational:
    return round(x) if abs(x - round(x)) < NOISE else Fraction(x).limit_denominator(10_000)


def _real(k: Rational) -> str:
    size = f"(/ {abs(k.numerator)} {k.denominator})"
    return size if k >= 0 else f"(- {size})"
