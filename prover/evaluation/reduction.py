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
    """A step at the root. If it fails, it does so in the last of `conditions`. A condition that
    compares values has two entries there."""

    rule: Rule
    conditions: tuple["Reduction", ...]
    succeeds: bool | None
    """None if the last of `conditions` goes on for ever, at no further cost."""


@dataclass(slots=True, eq=False, repr=False)
class Below:
    index: int
    reduction: "Reduction"


@dataclass(slots=True, eq=False, repr=False)
class Sequence:
    first: "Reduction"
    second: "Reduction"


Reduction = Attempt | Below | Sequence | None

Way = tuple[int, Reduction]
"""A reduction, after its cost."""
STAY: Way = (0, None)


def attempted(rule: Rule, conditions: tuple[Way, ...], succeeds: bool | None) -> Way:
    cost = sum([c for c, _ in conditions]) + (rule.cost if succeeds else 0)
    return cost, Attempt(rule, tuple([r for _, r in conditions]), succeeds)


def inside(position: Position, way: Way) -> Way:
    cost, reduction = way
    if reduction is not None:
        for index in reversed(position):
            reduction = Below(index, reduction)
    return cost, reduction


def chain(*ways: Way) -> Way:
    cost, reduction = STAY
    for more, second in ways:
        cost += more
        reduction = Sequence(reduction, second) if reduction and second else reduction or second
    return cost, reduction


def better(old: Way | None, new: Way) -> Way:
    return new if old is None or new[0] > old[0] else old


@dataclass(frozen=True)
class Event:
    """A condition is entered, or the right side of one that compares values; or a step succeeds,
    or a step fails."""

    kind: Literal["condition", "comparison", "success", "failure"]
    depth: int
    """The number of conditions that are under way around the step."""
    rule: Rule
    position: Position
    condition: int
    """How many of the rule's conditions have been entered."""
    term: Term
    """The instance of the side that is entered, or else the whole term after the step."""
    cost: int
    """Of all the events up to and including this one."""
    against: Term | None = None
    """On entering a condition, the instance of its right side."""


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
            case _Underway(Attempt(rule, conditions, succeeds) as attempt, p, sigma, i):
                sides, j = _sides(rule), 0
                if i:
                    result, (j, _) = terms.pop(), sides[i - 1]
                    passed = rule.conditions[j - 1]
                    if passed.relation == "reduces" and (succeeds or i < len(conditions)):
                        sigma = _matched(passed.pattern, result, sigma)
                depth = len(terms) - 1
                if i < len(conditions):
                    j, is_right = sides[i]
                    a, b = (substitute(t, sigma) for t in rule.conditions[j - 1])
                    terms.append(b if is_right else a)
                    agenda += [_Underway(attempt, p, sigma, i + 1), ((), conditions[i])]
                    if not is_right:
                        yield Event("condition", depth, rule, p, j, a, cost, b)
                    elif conditions[i]:
                        yield Event("comparison", depth, rule, p, j, b, cost)
                elif succeeds:
                    terms[-1] = replace_at(terms[-1], p, substitute(rule.rhs, sigma))
                    cost += rule.cost
                    yield Event("success", depth, rule, p, j, terms[-1], cost)
                elif succeeds is not None:
                    yield Event("failure", depth, rule, p, j, terms[-1], cost)


def _sides(rule: Rule) -> list[tuple[int, bool]]:
    """What an attempt evaluates: the number of a condition, and whether its right side."""
    return [
        (j, is_right)
        for j, condition in enumerate(rule.conditions, 1)
        for is_right in ((False,) if condition.relation == "reduces" else (False, True))
    ]


def _matched(pattern: Term, term: Term, given: dict[Var, Term]) -> dict[Var, Term]:
    sigma = match(pattern, term, given)
    if sigma is None:
        raise ValueError(f"not a reduction: {pattern} does not match")
    return sigma
