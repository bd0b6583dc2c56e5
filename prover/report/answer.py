"""The answer in one line, for people and for the Termination Competition."""

from prover.kernel.growth import Growth
from prover.kernel.verdict import Verdict
from prover.render.document import Letter, Line, Row, math
from prover.report.formulas import call, complexity_formula, growth_formula
from prover.result import Result


def landau(letter: str, growth: Growth) -> Row:
    return call(Letter(letter), [growth_formula(growth)])


def answer(verdict: Verdict, explained: bool = True) -> Line:
    """Θ only when both sides agree, base included. If explained, it says why a run has no upper
    bound."""
    complexity = complexity_formula(verdict.goal)
    if verdict.diverges:
        return (math(complexity, " = ", "∞"),)
    below: Line = ()
    if verdict.lower is not None and not verdict.tight:
        below = (math(complexity, " = ", landau("Ω", verdict.lower.growth)),)
    if verdict.upper is None:
        why = f" ({_why_unbounded(verdict)})" if explained and isinstance(verdict, Result) else ""
        if not below:
            return ("No bound on ", math(complexity), why)
        return (*below, f"; no upper bound{why}") if why else below
    upper = verdict.upper.growth
    above: Line
    if upper.kind == "finite":
        above = (math(complexity), f" is finite ({upper.text})")
    else:
        above = (math(complexity, " = ", landau("Θ" if verdict.tight else "O", upper)),)
    return (*above, " and ", *below) if below else above


def _why_unbounded(result: Result) -> str:
    endings = {tried.ending for tried in result.attempts if tried.side == "upper"}
    if result.interrupted:
        return "interrupted"
    if result.timed_out or endings == {"out of time"}:
        return "out of time"
    if "finished" in endings:
        return "no interpretation found"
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
