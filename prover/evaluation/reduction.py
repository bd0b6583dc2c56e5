"""Reductions with the evaluations of their conditions, stored with sharing and replayed lazily.

⊥-steps are left out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from prover.rewriting.system import Rule
from prover.rewriting.terms import Position, Term, Var, replace_at, substitute, subterm_at
from prover.rewriting.unification import match


@dataclass(slots=True, eq=False, repr=False)
class Attempt:
    """A step at the root. If it fails, it does so in the last of `conditions`."""

    rule: Rule
    conditions: tuple["Reduction", ...]
    succeeds: bool


@dataclass(slots=True, eq=False, repr=False)
class Below:
    index: int
    reduction: "Reduction"


@dataclass(slots=True, eq=False, repr=False)
class Sequence:
    first: "Reduction"
    second: "Reduction"


Reduction = Attempt | Below | Sequence | None


def below(position: Position, reduction: Reduction) -> Reduction:
    if reduction is not None:
        for index in reversed(position):
            reduction = Below(index, reduction)
    return reduction


def then(first: Reduction, second: Reduction) -> Reduction:
    return first or second if first is None or second is None else Sequence(first, second)


@dataclass(frozen=True)
class Event:
    """A condition is entered, or a step succeeds, or a step fails."""

    kind: Literal["condition", "success", "failure"]
    depth: int
    """The number of conditions that are under way around the step."""
    rule: Rule
    position: Position
    condition: int
    """How many of the rule's conditions have been entered."""
    term: Term
    """The instance of the condition that is entered, or else the whole term after the step."""
    cost: int
    """Of all the events up to and including this one."""


@dataclass(frozen=True)
class _Underway:
    attempt: Attempt
    position: Position
    sigma: dict[Var, Term]
    entered: int


def replay(start: Term, reduction: Reduction) -> Iterator[Event]:
    """The events in the order in which they happen. There may be exponentially many."""
    terms = [start]  # the whole term, then the condition under way at each depth
    agenda: list[tuple[Position, Reduction] | _Underway] = [((), reduction)]
    cost = 0
    while agenda:
        match agenda.pop():
            case (p, Sequence(first, second)):
                agenda += [(p, second), (p, first)]
            case (p, Below(index, inner)):
                agenda.append(((*p, index), inner))
            case (p, Attempt(rule) as attempt):
                sigma = _matched(rule.lhs, subterm_at(terms[-1], p), {})
                agenda.append(_Underway(attempt, p, sigma, 0))
            case _Underway(Attempt(rule, conditions, succeeds) as attempt, p, sigma, j):
                if j:
                    result = terms.pop()
                    if succeeds or j < len(conditions):
                        sigma = _matched(rule.conditions[j - 1].pattern, result, sigma)
                depth = len(terms) - 1
                if j < len(conditions):
                    terms.append(substitute(rule.conditions[j].term, sigma))
                    agenda += [_Underway(attempt, p, sigma, j + 1), ((), conditions[j])]
                    yield Event("condition", depth, rule, p, j + 1, terms[-1], cost)
                elif succeeds:
                    terms[-1] = replace_at(terms[-1], p, substitute(rule.rhs, sigma))
                    cost += 1
                    yield Event("success", depth, rule, p, j, terms[-1], cost)
                else:
                    yield Event("failure", depth, rule, p, j, terms[-1], cost)


def _matched(pattern: Term, term: Term, given: dict[Var, Term]) -> dict[Var, Term]:
    sigma = match(pattern, term, given)
    if sigma is None:
        raise ValueError(f"not a reduction: {pattern} does not match")
    return sigma
