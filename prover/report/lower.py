"""The proof of a lower bound, from what the kernel replayed."""

from collections.abc import Iterator, Sequence

from prover.kernel.lower import LowerBound
from prover.kernel.lower.bound import Family, Halving, Loop
from prover.kernel.lower.counts import constant, parameter
from prover.kernel.lower.families import DELAYED, ITERATED, TRIED, VAGUE, VARIABLE, Families, Node
from prover.kernel.lower.lemmas import Case, Theory
from prover.kernel.lower.steps import Event
from prover.render.document import (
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
from prover.rewriting.graphs import reachable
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
        blocks = [_family(system, bound.start, reason), *_key(bound)]
    for group in theory.groups:
        for number in group:
            blocks += _lemma(system, theory, number, group)
    return [Heading(("Lower bound: ", title)), Indented(tuple(blocks))]


def costliest_inputs(system: System, bound: LowerBound) -> Formula:
    """The start terms of the bound, as its proof writes them."""
    return Notation(system, 1, {}).term(bound.start)


def _family(system: System, start: Node, family: Family) -> Block:
    notation = Notation(system, 1, {})
    if isinstance(family, Halving):
        return paragraph(
            "The start term ",
            math(notation.term(start)),
            " has size ",
            math(notation.count(family.size)),
            f". By Lemma {family.lemma + 1}, its cost for ",
            math(notation.count(parameter(0) * 2 + 1)),
            f" is at least {family.copies} times that for ",
            math(N),
            ", plus ",
            math(notation.count(family.cost)),
            ". So no level of the recursion costs much less than the first.",
        )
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
    yield paragraph(
        math(later.term(cycle.term)),
        " leads to ",
        *(
            ("itself",)
            if cycle.instance is cycle.term
            else ("its own instance ", math(later.term(cycle.instance)))
        ),
        " inside a condition" if cycle.descends else "",
        ", and so on for ever:",
    )
    yield Indented(tuple(_trace(later, cycle.events, ())))


def _key(bound: LowerBound) -> Iterator[Block]:
    """The notation that this proof uses."""
    flags = bound.start.flags
    for event in (e for cases in bound.theory.cases for case in cases for e in case.events):
        hidden = event.after is Families.unknown and event.kind != "finish"
        flags |= event.before.flags | (0 if hidden else event.after.flags)
    line: list[str | Math] = []
    if flags & ITERATED:
        line += [
            "An exponent repeats a symbol, or a context in brackets around its hole ",
            math("□"),
            ". ",
        ]
    if flags & TRIED:
        line.append("A subscript lists the rules still to try on that term. ")
    if flags & DELAYED:
        line += [
            math("⟨", Letter("c"), "⟩", Letter("t")),
            " is a term that has not run yet, and that reduces to ",
            math(Letter("t")),
            " at a cost of at least ",
            math(Letter("c")),
            ". ",
        ]
    if flags & VAGUE:
        line += [math("?"), " is whatever a reduction ends in, at each place a term of its own."]
    if line:
        yield paragraph(*line[:-1], str(line[-1]).rstrip())


def _lemma(system: System, theory: Theory, number: int, group: range) -> Iterator[Block]:
    lemma, cases = theory.lemmas[number], theory.cases[number]
    outputs = dict(enumerate(lemma.outputs, lemma.parameters))
    notation = Notation(system, lemma.parameters, outputs)
    line: list[str | Math] = [f"Lemma {number + 1}. "]
    if lemma.term.flags & VARIABLE and system.evaluation == "innermost":
        line.append("With values for the variables, ")
    elif lemma.term.flags & VARIABLE and _needs_ground_terms(theory, group):
        line.append("With ground terms for the variables, ")
    halving = cases[-1].n == parameter(0) * 2 + 1
    if halving:
        line += ["For ", math(N, " = 0, 1, 3, 7, …"), ", "]
    statement: list[Formula] = [notation.term(lemma.term)]
    if lemma.result is not Families.unknown:
        statement += [" ⇀* ", notation.term(lemma.result)]
    line.append(math(*statement))
    if not halving:
        verb = " at a cost of at least " if len(statement) > 1 else " costs at least "
        line += [verb, math(notation.count(lemma.cost))]
    if outputs:
        bounds = [
            math(notation.names[p], " ≥ ", notation.count(b)).formula for p, b in outputs.items()
        ]
        line += [", for some ", math(joined(", ", bounds))]
    if len(cases) > 1:
        others = ", ".join(str(i + 1) for i in group if i != number)
        line += [". By induction on ", math(N), f", together with Lemma {others}" * bool(others)]
    yield paragraph(*line, ":")
    if len(cases) == 1 and cases[0].cost == cases[0].claim and not cases[0].named:
        yield Indented(tuple(_trace(notation, cases[0].events, group)))
        return
    blocks: list[Block] = []
    for case in cases:
        blocks += _case(Notation(system, lemma.parameters, case.named), case, group, len(cases) > 1)
    yield Indented(tuple(blocks))


def _needs_ground_terms(theory: Theory, group: range) -> bool:
    """Whether these lemmas, or those that they rest on, let an attempt run to its end."""
    events = {i: [e for case in cases for e in case.events] for i, cases in enumerate(theory.cases)}
    cited = {i: [e.number for e in own if e.kind == "lemma"] for i, own in events.items()}
    return any(e.kind == "leave" for i in reachable(cited, group) for e in events[i])


def _case(notation: Notation, case: Case, group: range, titled: bool) -> Iterator[Block]:
    total: list[Formula] = [notation.count(case.cost)]
    if case.claim and case.cost != case.claim:
        total += [" ≥ ", notation.count(case.claim)]
    line: list[str | Math] = []
    if titled and case.n.parameters:
        line = ["For ", math(notation.count(case.n)), ", "]
    elif titled:
        line = ["For ", math(N, " = ", notation.count(case.n)), ", "]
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
    """A line for each step, on its redex. Dots set in the steps in a condition or look ahead."""
    rows: list[tuple[Line, ...]] = []
    for event in events[:MOST_LINES]:
        before, after = notation.term(event.before), notation.term(event.after)
        rule, step = f"rule {event.number}", math(before, " → ", after)
        if event.kind == "try":
            step, rule = math(before), f"try {rule}"
        elif event.kind == "stuck":
            step, rule = math(before), "no rule is left"
        elif event.kind == "finish":
            step, rule = math(before, " ⇀* ", after), "evaluated to its end"
        elif event.kind == "delay":
            step, rule = math(before, " is ", after), "by the steps above, which are not taken yet"
        elif event.kind == "force":
            step, rule = math(before, " ⇀* ", after), "evaluated"
        elif event.kind == "side":
            step, rule = math(after), f"left side of condition {event.condition + 1} of {rule}"
        elif event.kind == "lemma":
            step = math(before) if event.after is Families.unknown else math(before, " ⇀* ", after)
            rule = f"Lemma {event.number + 1}" + ", the hypothesis" * (event.number in group)
        elif event.kind != "rewrite":
            condition = f"condition {event.condition + 1} of {rule}"
            step = math(after)
            rule = (
                f"{rule} runs to its end" if event.kind == "leave" else f"{condition} {event.kind}"
            )
        priced = event.kind in ("lemma", "force")
        priced |= event.kind == "rewrite" and event.cost != constant(1)
        cost = (", cost ", math(notation.count(event.cost))) if priced else ()
        rows.append((("· " * min(event.depth, DEEPEST_INDENT), step), (rule, *cost)))
    yield Table(tuple(rows))
    if len(events) > MOST_LINES:
        yield paragraph(f"The certificate has the other {len(events) - MOST_LINES} steps.")
