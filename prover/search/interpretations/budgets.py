"""Which rules share which budgets."""

from collections.abc import Sequence

from prover.rewriting.calls import fallible
from prover.rewriting.system import Rule
from prover.rewriting.unification import clash


def share_budgets(rules: Sequence[Rule]) -> list[list[Rule]]:
    """The holders of each budget: few budgets, each open to as many rules as may share it."""

    def fits(rule: Rule, holders: list[Rule]) -> bool:
        rivals = (other for other in holders if fallible(rule) or fallible(other))
        return all(clash(rule.lhs, other.lhs) for other in rivals)

    budgets: list[list[Rule]] = []
    for rule in filter(fallible, rules):
        holders = next((holders for holders in budgets if fits(rule, holders)), None)
        if holders is None:
            budgets.append([rule])
        else:
            holders.append(rule)
    for holders in budgets:
        for rule in rules:
            if fits(rule, holders):
                holders.append(rule)
    return budgets


def held(budgets: Sequence[Sequence[Rule]], rule: Rule) -> tuple[int, ...]:
    return tuple(i for i, holders in enumerate(budgets) if rule in holders)
