"""The calls that rules make, and which of them recur."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from prover.rewriting.calls import call_graph, evaluated
from prover.rewriting.graphs import components
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Term, Var, subterms, variables

LARGEST_RULE = 400
"""The diagnosis passes over a rule with more symbols, since it compares subterms in pairs."""


class Recursion:
    def __init__(self, system: System) -> None:
        self.system = system
        self.graph = call_graph(system)
        self.groups = components(self.graph)
        """Of mutually recursive functions, callees first."""
        self.group_of = {f: i for i, group in enumerate(self.groups) for f in group}

    @cached_property
    def recursive(self) -> set[str]:
        return {f for f, i in self.group_of.items() if i in map(self.group_of.get, self.graph[f])}

    def rules(self, group: Iterable[str]) -> list[Rule]:
        rules = (rule for f in group for rule in self.system.defined[f])
        return [rule for rule in rules if sum(t.size for t in rule.terms) <= LARGEST_RULE]

    def calls(self, *terms: Term) -> list[App]:
        inside = (t for term in terms for t in subterms(term))
        return [t for t in inside if isinstance(t, App) and t.symbol in self.system.defined]

    def recurs(self, rule: Rule, call: App) -> bool:
        return self.group_of[call.symbol] == self.group_of[rule.lhs.symbol]

    def recursive_calls(self, rule: Rule, *terms: Term) -> list[App]:
        """In these terms of the rule, by default in all that it evaluates."""
        return [call for call in self.calls(*terms or evaluated(rule)) if self.recurs(rule, call)]

    def sources(self, rule: Rule, term: Term) -> Iterator[App]:
        """The calls whose results are in the term: its own, then those that bind its variables."""
        yield from self.calls(term)
        used = set(variables(term)) - set(variables(rule.lhs))
        for condition in rule.conditions:
            if condition.relation == "reduces" and not used.isdisjoint(subterms(condition.pattern)):
                yield from self.calls(condition.term)[:1]

    def shrunk(self, lhs: Term, call: Term) -> list[Term]:
        """The arguments that are plainly smaller than one of the left-hand side."""
        assert isinstance(lhs, App) and isinstance(call, App)
        plain = filter(self.system.is_constructor_term, call.args)
        return [t for t in plain if t not in lhs.args and any(_smaller(t, p) for p in lhs.args)]

    def overlap(self, lhs: Term, first: Term, second: Term) -> bool:
        """Whether two calls work on the same data, unlike those on the two halves of a tree."""

        def within(call: Term, other: Term) -> bool:
            parts = [t for t in self.shrunk(lhs, call) if variables(t)]
            return bool(parts) and all(set(variables(t)) & set(variables(other)) for t in parts)

        return first == second or (within(first, second) and within(second, first))


def _occurrences(term: Term) -> Counter[Var]:
    return Counter(t for t in subterms(term) if isinstance(t, Var))


def _smaller(term: Term, pattern: Term) -> bool:
    """Under every substitution."""
    return term.size < pattern.size and _occurrences(term) <= _occurrences(pattern)
