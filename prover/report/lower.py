"""The proof of a lower bound, from what the kernel replayed."""

from collections.abc import Iterable, Iterator, Sequence

from prover.kernel.lower import LowerBound
from prover.kernel.lower.bound import Family, Loop
from prover.kernel.lower.families import ITERATED, TRIED, VAGUE, Node
from prover.kernel.lower.lemmas import Case, Theory
from prover.kernel.lower.reduction import Event
from prover.report.document import (
    Block,
    Formula,
    Heading,
    Indented,
    Letter,
    Line,
    Math,
    Table,
    math,
    paragraph,
)
from prover.report.families import Notation
from prover.report.formulas import N, call, complexity_formula, growth_formula, joined
from prover.rewriting.system import Goal, System

MOST_LINES = 40
"""Of one trace. The certificate has them all."""
DEEPEST_INDENT = 6


def describe_lower(system: System, goal: Goal, bound: LowerBound) -> list[Block]:
    theory, reason = bound.theory, bound.reason
    if isinstance(reason, Loop):
        title = math(complexity_formula(goal), " = ", "∞")
        blocks = [*_loop(system, reason), *_key(bound)]
    else:
        omega = call(Letter("Ω"), [growth_formula(bound.growth)])
        title = math(complexity_formula(goal), " = ", omega)
        blocks = [_family(system, bound.start, reason), *_waste(system, theory), *_key(bound)]
    for group in theory.groups:
        for number in group:
            blocks += _lemma(system, theory, number, group)
    return [Heading(("Lower bound: ", title)), Indented(tuple(blocks))]


def _family(system: System, start: Node, family: Family) -> Block:
    notation = Notation(system, 1, {})
    return paragraph(
        "The start term ",
        math(notation.term(start)),
        " has size ",
        math(notation.count(family.size)),
        " and costs at least ",
        math(notation.count(family.cost)),
        f", by Lemma {family.lemma + 1}.",
    )


def _loop(system: System, loop: Loop) -> Iterator[Block]:
    stem, cycle = loop.stem, loop.cycle
    first, later = (Notation(system, path.parameters, path.named) for path in (stem, cycle))
    yield paragraph("The start term ", math(first.term(stem.term)), " has infinite height.")
    if stem.events:
        yield paragraph("It leads to ", math(first.term(stem.instance)), ":")
        yield Indented(tuple(_trace(first, stem.events, ())))
    opened = sum(e.kind == "try" for e in cycle.events)
    closed = sum(e.kind in ("fails", "leave") for e in cycle.events) + sum(
        e.kind == "rewrite" and bool(system.numbered[e.number].conditions) for e in cycle.events
    )
    yield paragraph(
        math(later.term(cycle.term)),
        " leads to ",
        *(
            ("itself",)
            if cycle.instance is cycle.term
            else ("its own instance ", math(later.term(cycle.instance)))
        ),
        " inside a condition" if opened > closed else "",
        ", and so on for ever:",
    )
    yield Indented(tuple(_trace(later, cycle.events, ())))


def _key(bound: LowerBound) -> Iterator[Block]:
    """The notation that this proof uses."""
    flags = bound.start.flags
    for event in (e for cases in bound.theory.cases for case in cases for e in case.events):
        flags |= event.before.flags | (event.after.flags if event.kind == "rewrite" else 0)
    line: list[str | Math] = []
    if flags & ITERATED:
        line += [
            "An exponent repeats a symbol, or a context in brackets around its hole ",
            math("□"),
            ". ",
        ]
    if flags & TRIED:
        line.append("A subscript lists the rules still to try on that term. ")
    if flags & VAGUE:
        line += [math("?"), " is whatever a reduction ends in."]
    if line:
        yield paragraph(*line[:-1], str(line[-1]).rstrip())


def _waste(system: System, theory: Theory) -> Iterator[Block]:
    """Where an induction step needs its hypotheses several times, also in attempts that fail."""
    for group in theory.groups:
        for number in group:
            step = theory.cases[number][-1]
            notation = Notation(system, theory.lemmas[number].parameters, step.named)
            uses = _uses(step.events, group)
            lost = [(use, rule) for use, rule, failed in uses if failed]
            if not lost or len(uses) < 2:
                continue
            kept = [(use, rule) for use, rule, failed in uses if not failed]
            line: list[str | Math] = [
                "Failed attempts repeat work. On ",
                math(notation.term(step.term)),
                ", ",
            ]
            line += [*_evaluations(notation, lost), " in attempts that fail, so that work is lost."]
            if kept:
                line += [" Then ", *_evaluations(notation, kept), "."]
            line.append(
                " Evaluating the call once, in one rule, and branching on its result avoids this."
            )
            yield paragraph(*line)
            break


def _uses(events: Sequence[Event], group: range) -> list[tuple[Node, int, bool]]:
    """Each use of a hypothesis, with a rule that asks for it, or 0, and whether that fails.

    Of the attempts around the use, it is the outermost that fails, or else the outermost.
    """
    uses: list[tuple[Node, int, bool]] = []
    begins: dict[int, int] = {}
    for event in events:
        if event.kind == "lemma" and event.number in group:
            uses.append((event.before, 0, False))
        elif event.kind == "try":
            begins[event.depth + 1] = len(uses)
        elif event.kind in ("holds", "fails"):
            for i in range(begins[event.depth], len(uses)):
                if event.kind == "fails" or not uses[i][2]:
                    uses[i] = uses[i][0], event.number, event.kind == "fails"
    return uses


def _evaluations(notation: Notation, uses: Iterable[tuple[Node, int]]) -> Line:
    line: list[str | Math] = []
    by_rule: dict[int, dict[Node, None]] = {}
    for use, rule in uses:
        by_rule.setdefault(rule, {})[use] = None
    for rule, terms in by_rule.items():
        line += [
            " and " * bool(line),
            f"rule {rule} evaluates " if rule else "later steps evaluate ",
        ]
        for i, term in enumerate(terms):
            line += [" and " * bool(i), math(notation.term(term))]
    return tuple(line)


def _lemma(system: System, theory: Theory, number: int, group: range) -> Iterator[Block]:
    lemma, cases = theory.lemmas[number], theory.cases[number]
    outputs = dict(enumerate(lemma.outputs, lemma.parameters))
    notation = Notation(system, lemma.parameters, outputs)
    line: list[str | Math] = [f"Lemma {number + 1}. "]
    if lemma.result.flags & VAGUE:
        line += [math(notation.term(lemma.term)), " costs at least "]
    else:
        reduction = math(notation.term(lemma.term), " ⇀* ", notation.term(lemma.result))
        line += [reduction, " at a cost of at least "]
    line.append(math(notation.count(lemma.cost)))
    if outputs:
        bounds = [
            math(notation.names[p], " ≥ ", notation.count(b)).formula for p, b in outputs.items()
        ]
        line += [", for some ", math(joined(", ", bounds))]
    if len(cases) > 1:
        others = ", ".join(str(i + 1) for i in group if i != number)
        line += [". By induction on ", math(N), f", together with Lemma {others}" * bool(others)]
    yield paragraph(*line, ":")
    blocks: list[Block] = []
    for case in cases:
        blocks += _case(Notation(system, lemma.parameters, case.named), case, group, len(cases) > 1)
    yield Indented(tuple(blocks))


def _case(notation: Notation, case: Case, group: range, titled: bool) -> Iterator[Block]:
    total: list[Formula] = [notation.count(case.cost)]
    if case.cost != case.claim:
        total += [" ≥ ", notation.count(case.claim)]
    line: list[str | Math] = ["For ", math(notation.count(case.n)), ", "] if titled else []
    line += [math(notation.term(case.term)), " costs ", math(*total)]
    for i, (name, bound) in enumerate(case.named.items()):
        line += [
            " and " if i else ", as ",
            math(notation.names[name], " ≥ ", notation.count(bound)),
        ]
    yield paragraph(*line, ":" if case.events else ".")
    if case.events:
        yield Indented(tuple(_trace(notation, case.events, group)))


def _trace(notation: Notation, events: Sequence[Event], group: Sequence[int]) -> Iterator[Block]:
    """A line for each step, on its redex. Steps inside a condition are set in by dots."""
    rows: list[tuple[Line, ...]] = []
    for event in events[:MOST_LINES]:
        before, after = notation.term(event.before), notation.term(event.after)
        rule, step = f"rule {event.number}", math(before, " → ", after)
        if event.kind == "try":
            step, rule = math(before), f"try {rule}"
        elif event.kind == "stuck":
            step, rule = math(before), "no rule is left"
        elif event.kind == "lemma":
            step = math(before) if event.after.flags & VAGUE else math(before, " ⇀* ", after)
            rule = f"Lemma {event.number + 1}" + ", the hypothesis" * (event.number in group)
        elif event.kind != "rewrite":
            condition = f"condition {event.condition + 1} of {rule}"
            step = math(after)
            rule = (
                f"{rule} runs to its end" if event.kind == "leave" else f"{condition} {event.kind}"
            )
        cost = (", cost ", math(notation.count(event.cost))) if event.kind == "lemma" else ()
        rows.append((("· " * min(event.depth, DEEPEST_INDENT), step), (rule, *cost)))
    yield Table(tuple(rows))
    if len(events) > MOST_LINES:
        yield paragraph(f"The certificate has the other {len(events) - MOST_LINES} steps.")
