"""The proof by match bounds, and the rules that an automaton shows to be out of reach."""

from collections.abc import Iterator, Sequence

from prover.kernel.matchbounds import CheckedMatchBounds
from prover.kernel.matchbounds.automaton import DATA, Automaton
from prover.kernel.matchbounds.closure import Part
from prover.render.document import (
    Block,
    Formula,
    Indented,
    Letter,
    Line,
    Name,
    Section,
    Subscript,
    Table,
    math,
    paragraph,
)
from prover.report.exposition import Exposition
from prover.report.formulas import N, call, joined, listed, number, rule_formula

MOST_SHOWN = 100


class MatchBoundsExposition(Exposition[CheckedMatchBounds]):
    @property
    def method(self) -> str:
        return "match bounds"

    def blocks(self, roots: Sequence[str]) -> Iterator[Block]:
        checked = self.checked
        terms = "constructor term" if self.goal == "runtime" else "start term"
        yield paragraph(
            f"In the tree automaton below, each {terms} has a run to ",
            math(_state(DATA)),
            ". A run weighs the sum of its transitions. Wherever a left-hand side has a run, the "
            "right-hand side has one between the same states that is lighter by the rule's cost. "
            "So the weight of a start term bounds its cost.",
        )
        yield _listing(checked.automaton)
        rules = self.glossary.system.numbered
        if checked.tightest:
            yield paragraph("For each rule, the weights of the runs with the least to spare:")
            rows = tuple(
                ((f"({i}) ", math(rule_formula(rules[i]))), self._payment(i))
                for i in sorted(checked.tightest)
            )
            yield Indented((Table(rows),))
        if unused := sorted(rules.keys() - checked.tightest.keys()):
            yield paragraph("No run matches ", *_rules(unused), ".")
        yield paragraph("The bound is the greatest weight that ", math(N), " symbols add up to.")

    def _payment(self, rule: int) -> Line:
        step, copied = self.checked.tightest[rule]
        due = joined(" + ", map(number, [step.rule.cost, step.after, *[copied] * bool(copied)]))
        note = ", the last for copies of variables" * bool(copied)
        return math(number(step.before), " ≥ ", due), " at ", math(_state(step.target)), note


def left_out(part: Part) -> Iterator[Block]:
    """What a proof says first, if it is for fewer rules than the system has."""
    if part.automaton is not None:
        yield paragraph(
            "No start term can reach ",
            *_rules(part.unused),
            ". The tree automaton below accepts the start terms, and with a left-hand side also "
            "its right-hand side, but none of theirs.",
        )
        yield _listing(part.automaton)


def _rules(numbers: Sequence[int]) -> Line:
    return ("rule " if len(numbers) == 1 else "rules ", *listed([(str(i),) for i in numbers]))


def _state(q: int) -> Formula:
    return Subscript(Letter("q"), number(q))


def _listing(automaton: Automaton) -> Section:
    rows: list[tuple[Line, Line]] = [
        (
            (math(call(Name(f), map(_state, sources)), " → ", _state(q)),),
            (f"weight {weight}",) * bool(weight),
        )
        for f, sources, q, weight in automaton.transitions[:MOST_SHOWN]
    ]
    targets: dict[int, list[int]] = {}
    for p, q in automaton.jumps[:MOST_SHOWN]:
        targets.setdefault(p, []).append(q)
    for p, own in sorted(targets.items()):
        rows.append(((math(_state(p), " → ", joined(", ", map(_state, own))),), ()))
    counts = len(automaton.transitions), len(automaton.jumps)
    rest = [paragraph("The rest is in the certificate.")] * (max(counts) > MOST_SHOWN)
    head = "The automaton (transitions: {}, jumps between states: {})".format(*counts)
    return Section((head,), (Table(tuple(rows)), *rest))
