"""Rules that can apply to the same call, and the symbols whose calls have one value even so."""

from dataclasses import replace
from itertools import combinations, product

from prover.rewriting.calls import call_graph
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import App, Substitution, Term, Var, fold, substitute, variables
from prover.rewriting.unification import clash, unify


def instance(rule: Rule, sigma: Substitution) -> Rule:
    return replace(
        rule,
        lhs=App(rule.lhs.symbol, tuple(substitute(t, sigma) for t in rule.lhs.args)),
        rhs=substitute(rule.rhs, sigma),
        conditions=tuple(
            Condition(substitute(c.term, sigma), substitute(c.pattern, sigma), c.relation)
            for c in rule.conditions
        ),
    )


def overlap(first: Rule, second: Rule) -> tuple[Substitution, Substitution] | None:
    """The most general σ and τ with ℓ₁σ = ℓ₂τ. They keep all other variables of the rules apart."""
    if clash(first.lhs, second.lhs):
        return None
    apart: dict[Var, Term] = {x: Var(f"{x.name}\0") for x in variables(*second.terms)}
    sigma = unify(first.lhs, substitute(second.lhs, apart))
    if sigma is None:
        return None
    return sigma, {x: substitute(y, sigma) for x, y in apart.items()}


def several_valued(system: System) -> set[str]:
    """The symbols whose calls may have several values: all that lead to two rules that compete."""
    callers: dict[str, list[str]] = {}
    for f, callees in call_graph(system).items():
        for g in callees:
            callers.setdefault(g, []).append(f)
    competing = (
        f
        for f, rules in system.defined.items()
        if any(_compete(system, first, second) for first, second in combinations(rules, 2))
    )
    return set(reachable(callers, competing))


def _compete(system: System, first: Rule, second: Rule) -> bool:
    """Whether both may apply to one call and give two values, if equal terms have equal values."""
    if first.otherwise != second.otherwise or not (unifier := overlap(first, second)):
        return False
    first, second = instance(first, unifier[0]), instance(second, unifier[1])
    for i, j in product(range(len(first.conditions)), range(len(second.conditions))):
        a, b = first.conditions[i], second.conditions[j]
        if "differs" in (a.relation, b.relation):
            if a.relation != b.relation and {*a} == {*b}:
                return False
        elif a.term == b.term:
            sigma = unify(_value(system, a), _value(system, b))
            if sigma is None:
                return False
            first, second = instance(first, sigma), instance(second, sigma)
    return first.rhs != second.rhs


def _value(system: System, condition: Condition) -> Term:
    """A pattern for the value of the condition's term. A call in a join may give anything."""

    def app(f: str, args: list[Term]) -> Term:
        term = App(f, tuple(args))
        return Var(f"\0{term}") if f in system.defined else term

    if condition.relation == "reduces":
        return condition.pattern
    return fold(condition.pattern, lambda x: x, app)
