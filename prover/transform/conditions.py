"""The calls in the guards of one rule, and changes to the rule that keep its meaning."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

from prover.names import Names
from prover.rewriting.calls import evaluated
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import (
    App,
    Term,
    Var,
    fold,
    positions,
    replace_at,
    subterms,
    symbols,
    variables,
)
from prover.rewriting.unification import unify
from prover.transform.overlaps import instance, several_valued

_LARGEST = 10_000
"""A condition is not solved if that gives a term of more symbols. A chain of them can double it."""


def _evaluated_sides(condition: Condition) -> list[Term]:
    return [condition.term] if condition.relation == "reduces" else list(condition)


class Guards:
    def __init__(self, system: System, names: Names) -> None:
        self.system, self.names = system, names

    @cached_property
    def several_valued(self) -> set[str]:
        return several_valued(self.system)

    def calls(self, *terms: Term) -> list[App]:
        """Every occurrence of a call, the outer ones first."""
        found = (t for term in terms for t in subterms(term) if isinstance(t, App))
        return [t for t in found if t.symbol in self.system.defined]

    def guard_calls(self, rule: Rule) -> list[App]:
        return self.calls(*evaluated(rule)[:-1])

    def first_guard(self, rule: Rule) -> tuple[int, list[App]]:
        """The place of the first condition that has calls, and those calls."""
        for j, condition in enumerate(rule.conditions):
            if calls := self.calls(*_evaluated_sides(condition)):
                return j, calls
        return len(rule.conditions), []

    def solved(self, rule: Rule) -> Rule:
        """With the matches that come before any call moved into the left-hand side."""
        j = 0
        while j < self.first_guard(rule)[0]:
            a, b = condition = rule.conditions[j]
            is_known = set(variables(a)) <= set(variables(rule.lhs))
            if condition.relation == "reduces" and is_known and not self.calls(b):
                sigma = unify(a, b)
                others = rule.conditions[:j] + rule.conditions[j + 1 :]
                if sigma is not None and all(t.size <= _LARGEST for t in sigma.values()):
                    shorter = instance(replace(rule, conditions=others), sigma)
                    if all(t.size <= _LARGEST for t in shorter.terms):
                        rule = shorter
                        continue
            j += 1
        return rule

    def is_one_value(self, call: App) -> bool:
        return self.several_valued.isdisjoint(symbols(call))

    def repeats(self, rule: Rule) -> list[tuple[int, App]]:
        """The calls of its guards that the rule evaluates again, with their conditions' places."""
        counts = Counter(self.calls(*evaluated(rule)))
        return [
            (j, call)
            for j, condition in enumerate(rule.conditions)
            for call in self.calls(*_evaluated_sides(condition))
            if counts[call] > 1
        ]

    def named_repeats(self, rule: Rule) -> Rule:
        """With a condition c ≈ v for each repeated call c that has one value."""
        while found := next((r for r in self.repeats(rule) if self.is_one_value(r[1])), None):
            j, call = found
            v = self.names.variable("v", *rule.terms)
            rule = self.with_value(rule, call, v)
            before, after = rule.conditions[:j], rule.conditions[j:]
            rule = replace(rule, conditions=(*before, Condition(call, v), *after))
        return rule

    def with_value(self, rule: Rule, call: App, v: Var) -> Rule:
        """With v for the call. If that may have several values, only for its first occurrence."""

        def app(f: str, args: list[Term]) -> Term:
            return v if (t := App(f, tuple(args))) == call else t

        sides = evaluated(rule)
        if self.is_one_value(call):
            sides = [fold(side, lambda x: x, app) for side in sides]
        else:
            k, p = next((k, p) for k, s in enumerate(sides) for p, t in positions(s) if t == call)
            sides[k] = replace_at(sides[k], p, v)
        new = iter(sides)
        conditions = tuple(
            Condition(next(new), c.pattern if c.relation == "reduces" else next(new), c.relation)
            for c in rule.conditions
        )
        return replace(rule, conditions=conditions, rhs=next(new))
