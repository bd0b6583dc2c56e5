"""Merging guards: a call that several rules evaluate is evaluated once, and they branch on it.

Rules f(ℓᵢ) → rᵢ ⇐ Cᵢ that overlap and share the call c are replaced by

    f(g)         → y         ⇐ f₁(c, x̄) ≈ f_is(y)
    f₁(v, x̄σᵢ)   → f_is(rᵢ)  ⇐ Cᵢ, with v for c

where ℓᵢ = gσᵢ, and x̄ are the variables of g. If no rule of f₁ applies, the condition fails, so the
call of f is stuck or goes to another rule, just as before. The rules of f₁ are then merged in turn.

No call is evaluated that the original could not evaluate by trying some rule first. So c comes from
the first guard of some rules, its *owners*. If no owner matches all that g matches, a function
f_guard(x̄σᵢ) → c with one rule for each owner stands in for c.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from prover.names import Names
from prover.rewriting.classify import classify
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import (
    App,
    Substitution,
    Term,
    Var,
    substitute,
    subterms,
    unflatten,
    variables,
)
from prover.rewriting.unification import clash, match
from prover.transform.conditions import Guards
from prover.transform.sharing import next_call, sharing_groups


def merge_guards(system: System) -> System:
    """A system with the same values under innermost evaluation, or this one if nothing is shared.

    Raises NotCCTRS unless the system is deterministic.
    """
    classify(system.asking("innermost"))
    guards, signature = Guards(system, Names.outside(system)), dict(system.signature)
    merged = {f: _Merger(guards, signature, f).merge() for f in system.defined}
    if all(merged[f] == list(rules) for f, rules in system.defined.items()):
        return system
    rules = (rule for own in merged.values() for rule in own)
    return System(
        tuple(replace(rule, number=number) for number, rule in enumerate(rules, 1)),
        signature,
        system.goal,
        system.strategy,
        system.starts,
    )


def kept_repeats(system: System) -> Iterator[tuple[Rule, App]]:
    """Each rule that repeats a call which merging must keep, since it may have several values."""
    guards = Guards(system, Names.outside(system))
    for rule in system.rules:
        for call in [call for _, call in guards.repeats(rule) if not guards.is_one_value(call)][:1]:
            yield rule, call


class _Merger:
    """The work on one function f. It adds the new symbols to `signature`."""

    def __init__(self, guards: Guards, signature: dict[str, int], f: str) -> None:
        self.guards, self.signature, self.f = guards, signature, f
        self.count = 0
        self.helpers: list[list[Rule]] = []
        """The rules of each helper that is still to be merged."""

    @cached_property
    def result(self) -> str:
        return self.symbol(f"{self.f}_is", 1)

    def merge(self) -> list[Rule]:
        """The new rules of f, and then those of its helpers."""
        rules = self.merge_symbol(self.guards.system.defined[self.f], is_helper=False)
        while self.helpers:
            rules += self.merge_symbol(self.helpers.pop(0), is_helper=True)
        return rules

    def merge_symbol(self, given: Sequence[Rule], is_helper: bool) -> list[Rule]:
        solved = [self.guards.solved(rule) for rule in given]
        rules = [self.guards.named_repeats(rule) for rule in solved]
        kept = {i: given[i] if rule == solved[i] else rule for i, rule in enumerate(rules)}
        calls: dict[int, App] = {}
        for first, *others in sharing_groups(self.guards, rules):
            group = [rules[i] for i in (first, *others)]
            if not is_helper:
                group = [replace(rule, rhs=App(self.result, (rule.rhs,))) for rule in group]
            general, calls[first] = self.branch(group)
            kept[first] = Rule(0, general, calls[first], otherwise=rules[first].otherwise)
            for i in others:
                del kept[i]
        for i, call in calls.items():
            lhs = kept[i].lhs
            # A helper may get stuck under another name, but not before its other rules are tried.
            if not is_helper or not all(clash(lhs, kept[j].lhs) for j in kept if j != i):
                y = self.guards.names.variable("y", lhs)
                value = App(self.result, (y,))
                conditions = (Condition(call, value),)
                kept[i] = replace(kept[i], rhs=value if is_helper else y, conditions=conditions)
        return list(kept.values())

    def symbol(self, wish: str, arity: int) -> str:
        name = self.guards.names.fresh(wish)
        self.signature[name] = arity
        return name

    def branch(self, rules: Sequence[Rule]) -> tuple[App, App]:
        """g, and the call f₁(c, x̄) that does the work of the rules."""
        f = self.f
        owners, users = next_call(self.guards, rules)
        general = self.generalisation([rule.lhs for rule in rules])
        xs = variables(general)
        sigmas = [match(general, rule.lhs) or {} for rule in rules]
        tails = [tuple(sigma[x] for x in xs) for sigma in sigmas]

        guard: list[Rule] = []
        for i, call in owners.items():
            back: Substitution = {t: x for x, t in sigmas[i].items() if isinstance(t, Var)}
            place = self.guards.first_guard(rules[i])[0]
            if len(back) == len(xs) and not place:
                value = substitute(call, back)
                break
            guard.append(Rule(0, App("", tails[i]), call, rules[i].conditions[:place]))
        else:
            value = self.helper(f"{f}_guard", xs, guard)

        branches = []
        for i, rule in enumerate(rules):
            v = self.guards.names.variable("v", *rule.terms)
            rule = self.guards.with_value(rule, users[i], v) if i in users else rule
            rule = replace(rule, lhs=App("", (v, *tails[i])), otherwise=False)
            branches.append(self.guards.solved(rule))
        self.count += 1
        return general, self.helper(f"{f}_{self.count}", [value, *xs], branches, keep=1)

    def helper(self, wish: str, args: Sequence[Term], rules: Sequence[Rule], keep: int = 0) -> App:
        """A call of a new symbol with these rules, less the arguments that no rule looks at."""
        uses = [Counter(t for term in rule.terms for t in subterms(term)) for rule in rules]
        needed = [
            k
            for k in range(len(args))
            if k < keep
            or any(
                isinstance(t := rule.lhs.args[k], App) or used[t] > 1
                for rule, used in zip(rules, uses, strict=True)
            )
        ]
        name = self.symbol(wish, len(needed))

        def call(all_args: Sequence[Term]) -> App:
            return App(name, tuple(all_args[k] for k in needed))

        self.helpers.append([replace(rule, lhs=call(rule.lhs.args)) for rule in rules])
        return call(args)

    def generalisation(self, patterns: Sequence[App]) -> App:
        """The most special linear term of which all the patterns are instances."""
        prefix: list[tuple[str, int]] = []
        xs: list[Term] = []
        todo: list[Sequence[Term]] = [patterns]
        while todo:
            column = todo.pop()
            apps = [t for t in column if isinstance(t, App)]
            if len(apps) == len(column) and len({t.symbol for t in apps}) == 1:
                prefix.append((apps[0].symbol, len(apps[0].args)))
                todo += reversed(list(zip(*(t.args for t in apps), strict=True)))
            else:
                wish = next((t.name for t in column if isinstance(t, Var)), "x")
                xs.append(x := self.guards.names.variable(wish, *xs))
                prefix.append((x.name, -1))
        general = unflatten(prefix)
        assert isinstance(general, App)
        return general
