"""Recursive work that is done more than once: by the guards of rival rules, or within one rule."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from prover.diagnosis.recursive_calls import Recursion
from prover.rewriting.calls import fallible
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Term, Var, substitute, variables
from prover.rewriting.unification import clash, unify

MOST_PAIRS = 2_000
"""Of the rules of one function."""


class Repetition(NamedTuple):
    function: str
    rules: tuple[int, ...]
    calls: tuple[App, ...]


def repeated_guards(recursion: Recursion, group: Sequence[str]) -> list[Repetition]:
    """For each function, the rules that recur although a rival may have done so in vain."""
    found = []
    for f in group:
        rules = [rule for rule in recursion.rules([f]) if recursion.recursive_calls(rule)]
        numbers: set[int] = set()
        calls: dict[App, None] = {}
        for pair in islice(combinations(rules, 2), MOST_PAIRS):
            for first, second in (pair, pair[::-1]):
                for call in _wasted(recursion, first, second):
                    numbers |= {first.number, second.number}
                    calls[call] = None
        if numbers:
            found.append(Repetition(f, tuple(sorted(numbers)), tuple(calls)))
    return found


def _wasted(recursion: Recursion, first: Rule, second: Rule) -> Iterator[App]:
    """The recursive calls of a failing attempt at one rule that the other makes again."""
    apart: dict[Var, Term] = {x: Var(f"{x.name} ") for x in variables(*second.terms)}
    theta = unify(substitute(second.lhs, apart), first.lhs) if fallible(first) else None
    if theta is None:
        return

    def instance(term: Term, renamed: bool = False) -> Term:
        return substitute(substitute(term, apart) if renamed else term, theta)

    for mine, theirs in zip(first.conditions, second.conditions, strict=False):
        if recursion.recursive_calls(first, mine.term):
            break
        if instance(mine.term) == instance(theirs.term, True) and (
            mine.relation != theirs.relation or clash(mine.pattern, theirs.pattern)
        ):
            return
    lhs = instance(first.lhs)
    again = [instance(call, True) for call in recursion.recursive_calls(second)]
    guards = [condition.term for condition in first.conditions[: fallible(first)]]
    for call in recursion.recursive_calls(first, *guards):
        if any(recursion.overlap(lhs, instance(call), other) for other in again):
            yield call


def overlapping_calls(recursion: Recursion, group: Sequence[str]) -> Repetition | None:
    """A rule with two recursive calls on the same data."""
    for rule in recursion.rules(group):
        for pair in combinations(recursion.recursive_calls(rule), 2):
            if recursion.overlap(rule.lhs, *pair):
                return Repetition(rule.lhs.symbol, (rule.number,), pair)
    return None
