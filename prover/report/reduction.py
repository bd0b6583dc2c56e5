"""What `prove eval` prints: heights, reductions, runs and exact values, as documents and JSON."""

from collections.abc import Iterator
from itertools import accumulate, islice
from math import inf
from typing import TYPE_CHECKING

from prover.evaluation.engine import Run
from prover.evaluation.heights import Complexity, Height
from prover.evaluation.limits import Limit, Limits
from prover.evaluation.reduction import Event, replay
from prover.kernel.fields import Json
from prover.render.document import (
    Block,
    Document,
    Letter,
    Line,
    Math,
    Name,
    Row,
    Table,
    math,
    paragraph,
    row,
)
from prover.report.formulas import complexity_formula, number, rule_formula, term_formula
from prover.rewriting.system import SIGNS, Goal, System
from prover.rewriting.terms import App, Term, subterm_at, subterms, unflatten

if TYPE_CHECKING:
    from prover.formats.maude import Reduced

LONGEST_TERM = 150
"""In a reduction, the symbols of a term after so many are left out."""
MOST_JSON_SYMBOLS = 500_000
"""JSON has whole terms, so a reduction there is cut short when they add up to more."""
DEEPEST_INDENT = 30
MODELS = {"full": "full rewriting", "innermost": "innermost evaluation"}


def height_document(
    system: System, term: Term, found: Height, limits: Limits, most_events: int
) -> Document:
    claim = row(Letter("dh"), "(", _abridged(term), ")")
    model = f" under {MODELS[system.evaluation]}"
    if found.gave_up:
        return Document(
            "", (math(claim), f"{model} is unknown: {_reason(found.gave_up, limits)}."), ()
        )
    assert found.value is not None
    answer = (math(claim, " = ", _value(found.value)), model)
    if found.loop is not None:
        return Document("", answer, (_loop(found.loop),))
    events, complete = _events(term, found, most_events)
    blocks: list[Block] = []
    if events:
        used = sorted({event.rule.number for event in events})
        rules = [((f"({n})",), (math(rule_formula(system.numbered[n])),)) for n in used]
        steps = [((), (math(_abridged(term)),)), *map(_event_row, events)]
        blocks += [
            Table(tuple(rules)),
            paragraph("A costliest reduction, with the cost so far on the left:"),
            Table(tuple(steps)),
        ]
        if not complete:
            blocks.append(paragraph("It goes on. To see more of it, raise --steps."))
    return Document("", answer, tuple(blocks))


def height_json(term: Term, found: Height, most_events: int) -> Json:
    record = {"term": _text(term), "height": _value_json(found.value)}
    if found.gave_up:
        return record | {"gave_up": found.gave_up}
    if found.loop is not None:
        return record | {"loop": _text(found.loop)}
    events, complete = _events(term, found, most_events)
    fitting = sum(size <= MOST_JSON_SYMBOLS for size in accumulate(e.term.size for e in events))
    reduction = [
        {
            "event": event.kind,
            "depth": event.depth,
            "rule": event.rule.number,
            "position": [i + 1 for i in event.position],
            "condition": event.condition,
            "term": _text(event.term),
            "cost": event.cost,
        }
        for event in events[:fitting]
    ]
    return record | {"reduction": reduction, "complete": complete and fitting == len(events)}


def run_document(found: Run, limits: Limits) -> Document:
    if found.gave_up:
        return Document("", (f"No normal form was found: {_reason(found.gave_up, limits)}.",), ())
    if found.loop is not None and found.cost is not None:
        free = paragraph(
            "At a cost of ",
            math(number(found.cost)),
            " it reaches ",
            Math(_abridged(found.loop)),
            ", which leads to itself by steps of cost 0.",
        )
        return Document("", ("The run does not end.",), (free,))
    if found.loop is not None:
        return Document("", ("The run does not end.",), (_loop(found.loop),))
    assert found.normal_form is not None and found.cost is not None
    answer = ("normal form: ", math(term_formula(found.normal_form)))
    return Document("", answer, (paragraph("cost: ", math(number(found.cost))),))


def run_json(term: Term, found: Run) -> Json:
    record = {"term": _text(term), "normal_form": None, "cost": found.cost}
    if found.loop is not None:
        return record | {
            "cost": "infinite" if found.cost is None else found.cost,
            "loop": _text(found.loop),
        }
    if found.normal_form is None:
        return record | {"gave_up": found.gave_up}
    return record | {"normal_form": _text(found.normal_form)}


def maude_document(found: "Reduced | Limit", seconds: float) -> Document:
    if isinstance(found, str):
        reason = _reason(found, Limits(seconds)) if found == "time" else "Maude ran out of memory"
        return Document("", (f"No normal form was found: {reason}.",), ())
    answer = (f"normal form of sort {found.sort}: {found.term}",)
    return Document("", answer, (paragraph(f"cost: {found.rewrites}, as Maude counts rewrites"),))


def maude_json(term: str, found: "Reduced | Limit") -> Json:
    record = {"term": term, "evaluation": "innermost", "normal_form": None, "cost": None}
    if isinstance(found, str):
        return record | {"gave_up": found}
    return record | {"normal_form": found.term, "sort": found.sort, "cost": found.rewrites}


def complexity_document(system: System, goal: Goal, found: Complexity, limits: Limits) -> Document:
    start = "basic term" if goal == "runtime" else "term"
    name = math(complexity_formula(goal))
    meaning = f" under {MODELS[system.evaluation]}, the greatest cost of a {start} of size at most "
    answer = (name, meaning, math(Letter("n")))
    rows: list[tuple[Line, ...]] = [((math(Letter("n")),), (name,), ("a worst term",))]
    for n, worst in enumerate(found.worst, 1):
        term = f"no {start} is so small" if worst.term is None else math(term_formula(worst.term))
        rows.append(((math(number(n)),), (math(_value(worst.value)),), (term,)))
    blocks: list[Block] = [Table(tuple(rows))] if found.worst else []
    if found.gave_up:
        reason = _reason(found.gave_up, limits)
        blocks.append(paragraph(f"From size {len(found.worst) + 1} on it is unknown: {reason}."))
    return Document("", answer, tuple(blocks))


def complexity_json(goal: Goal, found: Complexity, up_to: int) -> Json:
    unknown = [None] * (up_to - len(found.worst))
    record = {
        "goal": goal,
        "values": [*map(_value_json, found.values), *unknown],
        "terms": [*(w.term and _text(w.term) for w in found.worst), *unknown],
    }
    return record | ({"gave_up": found.gave_up} if found.gave_up else {})


def _events(term: Term, found: Height, most: int) -> tuple[list[Event], bool]:
    """The first events, and whether they are all."""
    events: Iterator[Event] = replay(term, found.reduction)
    return list(islice(events, most)), next(events, None) is None


def _event_row(event: Event) -> tuple[Line, Line]:
    rule = f"({event.rule.number})"
    indent = "    " * min(event.depth, DEEPEST_INDENT)
    if event.depth > DEEPEST_INDENT:
        indent += f"[depth {event.depth}] "
    if event.kind == "success":
        step = math("→ ", _abridged(event.term))
        return (math(number(event.cost)),), (indent, step, f"   by {rule}")
    if event.kind == "failure":
        redex = math(_abridged(subterm_at(event.term, event.position)))
        return (), (f"{indent}  {rule} fails on ", redex)
    if event.against is None:
        return (), (f"{indent}  {rule} compares it with ", math(_abridged(event.term)))
    sign = SIGNS[event.rule.conditions[event.condition - 1].relation]
    asked = math(_abridged(event.term), f" {sign} ", _abridged(event.against))
    return (), (f"{indent}  {rule} asks ", asked)


def _loop(term: Term) -> Block:
    return paragraph(
        "It reaches an instance of ",
        Math(_abridged(term)),
        ", which by steps and descents into conditions leads to an instance of itself again.",
    )


def _reason(limit: Limit, limits: Limits) -> str:
    return {
        "time": f"gave up at the time limit of {limits.seconds:g} s (--timeout)",
        "size": f"gave up at a term of more than {limits.size} symbols (--max-size)",
        "work": "gave up at the limit on work",
        "memory": "gave up with the tables full",
    }[limit]


def _value(value: float) -> Row:
    return row("∞" if value == inf else number(int(value)))


def _value_json(value: float | None) -> Json:
    return "infinite" if value == inf else value


def _abridged(term: Term) -> Row:
    shown = [
        (t.symbol, len(t.args)) if isinstance(t, App) else (t.name, -1)
        for t in islice(subterms(term), LONGEST_TERM)
    ]
    missing = 1 + sum(max(arity, 0) - 1 for _, arity in shown)
    return term_formula(unflatten(shown + [("…", -1)] * missing))


def _text(term: Term) -> str:
    """As `str`, in linear time."""
    return "".join(p.text if isinstance(p, Name) else str(p) for p in term_formula(term).parts)
