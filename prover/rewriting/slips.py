"""Likely slips: systems that are legal, but probably not what their author meant."""

from prover.rewriting.system import System
from prover.rewriting.terms import App, Var, subterms


def slips(system: System) -> list[str]:
    """Patterns whose constructor the rules never put where the condition looks for it."""
    built = {
        t.symbol
        for rule in system.rules
        for side in (rule.lhs, rule.rhs, *(a for a, _ in rule.conditions))
        for t in subterms(side)
        if not isinstance(t, Var)
    }
    return [
        f"rule {rule.number}: no rule produces `{b.symbol}`"
        for rule in system.rules
        for _, b in rule.conditions
        if isinstance(b, App) and b.symbol not in built
    ]
