"""The answer in one line, for people and for the Termination Competition."""

from collections.abc import Iterator

from prover.kernel.growth import Growth
from prover.kernel.verdict import Bounds, Verdict
from prover.render.document import Line, Math, math
from prover.report.citing import is_whole_module
from prover.report.formulas import complexity_formula, landau, listed, names
from prover.report.mixfix import as_written
from prover.result import Result


def upper_class(growth: Growth, letter: str = "O") -> str | Math:
    return f"finite ({growth.text})" if growth.kind == "finite" else math(landau(letter, growth))


def class_line(bounds: Bounds) -> Line:
    """Such as Θ(n), or O(n^2) and Ω(n)."""
    return listed([(side,) for side in _sides(bounds)])


def _sides(bounds: Bounds) -> Iterator[str | Math]:
    """Θ only when both sides agree, base included."""
    if bounds.diverges:
        yield math("∞")
        return
    if bounds.upper is not None:
        yield upper_class(bounds.upper.growth, "Θ" if bounds.tight else "O")
    if bounds.lower is not None and not bounds.tight:
        yield math(landau("Ω", bounds.lower.growth))


def answer(verdict: Verdict, explained: bool = True) -> Line:
    """It says which question it answers. If explained, also why a run has no upper bound."""
    asked: Line = ()
    if verdict.system.starts is not None and not is_whole_module(verdict.system):
        asked = (" for ", *names(verdict.system.starts, most=3))
    why = ""
    if explained and isinstance(verdict, Result) and not verdict.proved:
        why = f" ({_why_unbounded(verdict)})"
    missing = f"; no upper bound{why}" if why else ""
    line: Line
    if verdict.evaluation == "innermost":
        measure = "runtime" if verdict.goal == "runtime" else "derivational complexity"
        found = (*class_line(verdict), missing) if class_line(verdict) else ("no bound", why)
        line = (f"Innermost {measure}", *asked, ": ", *found)
    elif verdict.upper is None and verdict.lower is None:
        line = ("No bound on ", math(complexity_formula(verdict.goal)), *asked, why)
    else:
        line = (*_equations(verdict), *asked, missing)
    return as_written(verdict.system, tuple(part for part in line if part))


def _equations(verdict: Verdict) -> Line:
    """crc(n) = O(n^2) and crc(n) = Ω(n)."""
    complexity = complexity_formula(verdict.goal)
    return listed(
        [
            (math(complexity, " = ", side.formula),)
            if isinstance(side, Math)
            else (math(complexity), f" is {side}")
            for side in _sides(verdict)
        ]
    )


def _why_unbounded(result: Result) -> str:
    endings = {tried.ending for tried in result.attempts if tried.side == "upper"}
    if result.interrupted:
        return "interrupted"
    if result.timed_out or "out of time" in endings:
        return "out of time"
    if "finished" in endings:
        return "no interpretation found" if result.evaluation == "full" else "no proof found"
    return "the search failed" if endings else "none was sought"


def termcomp(verdict: Verdict) -> str:
    """The competition's grammar has no exponential upper bound, and no Ω(1)."""
    lower = upper = "?"
    if verdict.lower and verdict.lower.growth.kind != "polynomial":
        lower = "NON_POLY"
    elif verdict.lower and verdict.lower.growth.degree:
        lower = f"Omega(n^{verdict.lower.growth.degree})"
    if verdict.upper and verdict.upper.growth.kind == "polynomial":
        degree = verdict.upper.growth.degree
        upper = f"O(n^{degree})" if degree else "O(1)"
    return "MAYBE" if lower == upper else f"WORST_CASE({lower},{upper})"
