"""The first screen: what the answer is about, each function's cost, and the diagnosis."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from prover.kernel.growth import INFINITE, Growth, polynomial
from prover.kernel.verdict import Bounds, FunctionBounds, Verdict
from prover.render.document import (
    Block,
    Indented,
    Letter,
    Line,
    Paragraph,
    Power,
    Row,
    Table,
    math,
    paragraph,
)
from prover.render.typesetting import items, width
from prover.report.answer import class_line, upper_class
from prover.report.citing import obstacle
from prover.report.exposition import Cost
from prover.report.formulas import N, complexity_formula, names
from prover.report.functions import bound_formula
from prover.report.measures import Glossary, legend
from prover.result import Remark, Result
from prover.rewriting.system import System

MOST_ROWS = 16
"""With more functions, the table has the costliest, and a line for each class of the others."""
WIDEST_COST = 150
"""A longer formula gives way to the bound in n."""
MOST_NAMES = 8
MOST_REMARKS = 2
"""Of one cause."""


def question(verdict: Verdict) -> Iterator[Block]:
    system = verdict.system
    steps = "rewrite steps"
    if any(rule.cost != 1 for rule in system.rules) and system.origin is None:
        steps = "steps, each at its rule's cost"
    if system.origin is not None:
        steps = "rewrites"
    if any(rule.conditions for rule in system.rules):
        steps += ", those in failed conditions too"
    start = "a call on constructor terms" if verdict.goal == "runtime" else "a term"
    cost: Line = (f"The cost counts {steps}, when arguments are evaluated first.",)
    if verdict.evaluation == "full":
        order = "in the worst order of evaluation (full rewriting)"
        cost = (math(complexity_formula(verdict.goal)), f" counts {steps}, {order}.")
    yield from _scope(system)
    yield paragraph(*cost, " ", math(N), f" is the size of {start}.")


def _scope(system: System) -> Iterator[Block]:
    """Where the answer is about something else than the file asks for."""
    if not system.is_overapproximated:
        return
    if system.origin is not None:
        yield paragraph(
            f"{system.origin.module} was translated to rules that may take more steps than Maude "
            "does. So upper bounds hold for the module, and no lower bound is claimed."
        )
    else:
        yield paragraph(
            f"The file has {system.strategy} rewriting. The answer is for {system.evaluation} "
            "rewriting. An upper bound for that holds for the file's question too. A lower bound "
            "would not, so none is claimed."
        )


class CostTable:
    """`costs` has each function's cost in its own arguments, where its proof gives one, and
    `targets` the anchor of that proof."""

    def __init__(
        self,
        verdict: Verdict,
        glossary: Glossary,
        costs: Mapping[str, Cost | None],
        targets: Mapping[str, str],
    ) -> None:
        self.functions, self.glossary, self.targets = verdict.functions, glossary, targets
        self.costs = {f: c for f, c in costs.items() if c and width(c.formula) <= WIDEST_COST}

    @property
    def is_cut(self) -> bool:
        return len(self.functions) > MOST_ROWS

    def whole(self) -> Iterator[Block]:
        return self._blocks(list(self.functions), [])

    def short(self) -> Iterator[Block]:
        if not self.is_cut:
            return self.whole()
        ranked = sorted(self.functions, key=lambda f: _rank(self.functions[f]), reverse=True)
        shown = set(ranked[: MOST_ROWS * 3 // 4])
        classes: dict[Line, list[str]] = {}
        for f in ranked:
            if f not in shown:
                upper = self.functions[f].upper
                kind = (upper_class(upper.growth),) if upper else ("no upper bound",)
                classes.setdefault(kind, []).append(f)
        rest = [
            paragraph("Also ", *kind, ": ", *names(own, most=MOST_NAMES), ".")
            for kind, own in classes.items()
        ]
        return self._blocks([f for f in self.functions if f in shown], rest)

    def _blocks(self, shown: Sequence[str], rest: Sequence[Paragraph]) -> Iterator[Block]:
        if not shown:
            return
        rows = tuple(
            ((math(self.glossary.parameters.call(f)),), self._cost(f), _class(self.functions[f]))
            for f in shown
        )
        targets = tuple(map(self.targets.get, shown))
        table = Table(rows, ("function", "cost at most", "class"), targets)
        yield Indented((table, *([Table(tuple((p.line,) for p in rest))] if rest else [])))
        notes = legend(m for f in shown if f in self.costs for m in self.costs[f].measures)
        if any(_may_be_loose(self.functions[f]) for f in shown):
            notes.append(("a bound with ", math(Letter("O")), " may be loose"))
        if notes:
            yield paragraph("Here ", *[part for note in notes for part in ("; ", *note)][1:], ".")

    def _cost(self, f: str) -> Line:
        upper = self.functions[f].upper
        if obstacle(self.glossary.system, f):
            return ("not analysed",)
        if upper is None:
            return () if self.functions[f].diverges else ("no bound found",)
        formula: Row | None = self.costs[f].formula if f in self.costs else bound_formula(upper)
        return (math(formula),) if formula and width(formula) <= WIDEST_COST else ()


def _rank(bounds: Bounds) -> tuple[Growth, Growth]:
    upper, lower = bounds.upper, bounds.lower
    return upper.growth if upper else INFINITE, lower.growth if lower else polynomial(0)


def _may_be_loose(bounds: FunctionBounds) -> bool:
    upper, lower = _rank(bounds)
    return bounds.upper is not None and upper != lower


def _class(bounds: FunctionBounds) -> Line:
    """Ω(1) alone says nothing."""
    if bounds.lower and bounds.lower.growth == polynomial(0) and not bounds.tight:
        bounds = FunctionBounds(bounds.upper)
    return class_line(bounds)


def left_out(system: System) -> Iterator[Block]:
    """The operators of a module that were not analysed."""
    reasons: dict[str, list[str]] = {}
    for f in system.start_symbols:
        if reason := obstacle(system, f):
            reasons.setdefault(reason, []).append(f)
    lines = [
        ("No bound for ", *names(own, most=MOST_NAMES), f": {' '.join(reason.split())}")
        for reason, own in reasons.items()
    ]
    yield from map(Paragraph, lines[:MOST_REMARKS])
    if rest := [f for own in list(reasons.values())[MOST_REMARKS:] for f in own]:
        yield paragraph("Nor for ", *names(rest, most=MOST_NAMES), "; --function tells why.")


def costliest(verdict: Verdict) -> Iterator[Block]:
    """Of the costliest function; among equals, of the one that is defined last."""
    bounds: Bounds = max(reversed([*verdict.functions.values()]), key=_rank, default=verdict)
    lower = bounds.lower
    if lower is None or verdict.lower is None or lower.growth < verdict.lower.growth:
        return
    diagnosed = isinstance(verdict, Result) and verdict.diverges and verdict.diagnosis
    if diagnosed or lower.growth == polynomial(0):
        return
    from prover.report.lower import costliest_inputs

    term = costliest_inputs(verdict.system, lower)
    lead = "Costliest inputs" if verdict.tight else "Costliest inputs found"
    if verdict.diverges:
        lead = "An input that never ends"
    has_hole = any(isinstance(p, Power) and isinstance(p.base, Row) for p in items(term))
    key = (", nesting at ", math("□")) * has_hole
    yield paragraph(lead, ": ", math(term), *key)


def diagnosis(result: Result) -> Iterator[Block]:
    causes: dict[str, list[Remark]] = {}
    for remark in result.diagnosis:
        causes.setdefault(remark.cause, []).append(remark)
    for remarks in causes.values():
        lines = [remark.line for remark in remarks[:MOST_REMARKS]]
        if rest := [r.function for r in remarks[MOST_REMARKS:] if r.function]:
            lines[-1] += (" The like holds for ", *names(rest, most=MOST_NAMES), ".")
        yield from map(Paragraph, lines)
    yield from _confirmed(result)
    if not result.proved:
        yield paragraph(_ending(result))
    elif (result.timed_out and not result.tight) or result.interrupted:
        yield paragraph(f"{_stop(result)} Closer bounds may exist.")


def _confirmed(result: Result) -> Iterator[Block]:
    """cdc nests the symbols, so a proof that covers some is about the terms without the others."""
    confirmed = result.impasse.confirmed if result.impasse else {}
    covered = [f for f in result.system.defined if f in confirmed]
    if result.goal == "derivational" and covered and not result.proved:
        yield paragraph(
            "On the terms that have no defined symbol but ",
            *names(covered, most=MOST_NAMES),
            ", the kernel confirmed ",
            upper_class(max(confirmed[f] for f in covered)),
            ".",
        )


def _stop(result: Result) -> str:
    cause = "The run was interrupted" if result.interrupted else "Time ran out"
    return f"{cause} after {result.seconds:.1f} s."


def _ending(result: Result) -> str:
    endings = Counter(tried.ending for tried in result.attempts if tried.side == "upper")
    if result.timed_out or result.interrupted:
        return _stop(result) + " A longer --timeout may help." * (not result.interrupted)
    if not endings:
        return "The strategy makes no attempt at an upper bound."
    phrases = {
        "finished": "found none",
        "out of time": "ran out of {} share of the time",
        "failed": "failed",
    }
    counts = [
        f"{n} attempt{'s' * (n > 1)} {phrases[ending].format('their' if n > 1 else 'its')}"
        for ending, n in endings.items()
    ]
    return f"The strategy was used up without an upper bound: {', '.join(counts)}."
