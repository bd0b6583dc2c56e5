"""Which rules of a symbol evaluate the same call."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from prover.rewriting.calls import evaluated
from prover.rewriting.system import Condition, Rule
from prover.rewriting.terms import App, substitute
from prover.rewriting.unification import clash, match
from prover.transform.conditions import Guards
from prover.transform.overlaps import instance, overlap


class Shared(NamedTuple):
    """A call, as each rule of a group writes it. The rules are given by their places."""

    owners: dict[int, App]
    """Those that evaluate it first."""
    users: dict[int, App]
    """The owners, and those that have it anywhere and match only where an owner does."""


def sharing_groups(guards: Guards, rules: Sequence[Rule]) -> list[list[int]]:
    """The places of the rules that are linked by shared calls, group by group."""
    # A rule of cost 0 may loop for free. Inside a condition, the loop would be a divergence.
    group = {i: [i] for i, rule in enumerate(rules) if rule.cost}
    for i, j in product([i for i in group if guards.guard_calls(rules[i])], group):
        first, second = rules[i], rules[j]
        if group[i] is group[j] or first.otherwise != second.otherwise:
            continue
        if not clash(first.lhs, second.lhs) and (
            _share(guards, first, second)
            or any(_inherited(guards, first, call, second) for call in guards.guard_calls(first))
        ):
            joined = sorted(group[i] + group[j])
            group.update(dict.fromkeys(joined, joined))
    return [members for i, members in group.items() if members[0] == i and len(members) > 1]


def _share(guards: Guards, first: Rule, second: Rule) -> bool:
    """Whether, on one call of their symbol, the guards of both can make the same call."""
    if not (unifier := overlap(first, second)):
        return False
    first, second = instance(first, unifier[0]), instance(second, unifier[1])
    return not set(guards.guard_calls(first)).isdisjoint(guards.guard_calls(second))


def _shared(guards: Guards, rules: Sequence[Rule], i: int, call: App) -> Shared:
    """Who else has a call of the first guard of rule i."""
    owners = {i: call}
    heads = [
        replace(rule, rhs=rule.lhs, conditions=rule.conditions[: guards.first_guard(rule)[0] + 1])
        for rule in rules
    ]
    for j, head in enumerate(heads):
        rivals = [(owners[k], found) for k in owners if (found := overlap(heads[k], head))]
        for own in guards.first_guard(head)[1] if rivals and j != i else ():
            if all(substitute(c, s) == substitute(own, t) for c, (s, t) in rivals):
                owners[j] = own
                break
    users = dict(owners)
    for k, c in owners.items():
        for j, rule in enumerate(rules):
            if j not in users and (same := _inherited(guards, rules[k], c, rule)):
                users[j] = same
    return Shared(owners, users)


def _inherited(guards: Guards, owner: Rule, call: App, rule: Rule) -> App | None:
    """The owner's call as the rule has it, if the owner evaluates it wherever the rule does."""
    sigma = None if guards.first_guard(owner)[0] else match(owner.lhs, rule.lhs)
    wanted = None if sigma is None else substitute(call, sigma)
    return next((c for c in guards.calls(*evaluated(rule)) if c == wanted), None)


def next_call(guards: Guards, rules: Sequence[Rule]) -> Shared:
    """The call to evaluate next: best one that no rule will have to evaluate again."""
    found: list[Shared] = []
    for i, rule in enumerate(rules):
        for call in guards.first_guard(rule)[1]:
            if all(shared.owners.get(i) != call for shared in found):
                found.append(_shared(guards, rules, i, call))

    def merit(shared: Shared) -> tuple[bool, int, int]:
        others = [rule for j, rule in enumerate(rules) if j not in shared.users]
        again = any(
            _share(guards, replace(rules[i], conditions=(Condition(call, call),)), other)
            for i, call in shared.owners.items()
            for other in others
        )
        return not again, len(shared.users), max(c.size for c in shared.owners.values())

    return max(found, key=merit)
