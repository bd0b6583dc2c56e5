"""The call graph: f calls g if g occurs in a condition or right-hand side of a rule of f."""

from collections.abc import Iterable, Mapping, Sequence

from prover.rewriting.graphs import components, reachable
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, Var, symbols


def evaluated(rule: Rule) -> list[Term]:
    """a₁, …, aₖ, r, and both sides of a condition that compares values."""
    sides = ([c.term] if c.relation == "reduces" else c for c in rule.conditions)
    return [*(t for side in sides for t in side), rule.rhs]


def fallible(rule: Rule) -> int:
    """The number m of the last condition that can fail, or 0. In a CCTRS, a variable pattern
    cannot."""
    patterns = enumerate((b for _, b in rule.conditions), 1)
    return max((j for j, b in patterns if not isinstance(b, Var)), default=0)


def call_graph(system: System) -> dict[str, list[str]]:
    return {
        f: [g for rule in rules for g in symbols(*evaluated(rule)) if g in system.defined]
        for f, rules in system.defined.items()
    }


def callers(calls: Mapping[str, Sequence[str]], callees: Iterable[str]) -> set[str]:
    """These symbols, and all that reach one of them."""
    backwards: dict[str, list[str]] = {f: [] for f in calls}
    for f, own in calls.items():
        for g in own:
            backwards[g].append(f)
    return set(reachable(backwards, callees))


def recursive_symbols(calls: Mapping[str, Sequence[str]]) -> set[str]:
    return {f for own in components(calls) if len(own) > 1 or own[0] in calls[own[0]] for f in own}


def call_components(system: System) -> list[list[str]]:
    """The groups of mutually recursive symbols, callees first."""
    return components(call_graph(system))


def component_numbers(system: System) -> dict[str, int]:
    return {f: i for i, component in enumerate(call_components(system)) for f in component}
