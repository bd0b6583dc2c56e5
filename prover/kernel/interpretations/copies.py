"""Narrowing calls: a copy of a defined symbol stands for its calls of one shape.

A copy g of the call f(C[x₁, …, xₙ]), with C made of constructors, has the rule g(x̄θ) → rθ ⇐ cθ for
each rule f(ℓ) → r ⇐ c with a most general unifier θ of ℓ and C. Rules that cannot match are gone.
Writing g(t̄) for f(C[t̄]) keeps every successful step and every attempt, so the new system costs at
least as much. If C repeats a variable, that needs the argument to be a constructor term.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from prover.kernel.errors import Rejected
from prover.rewriting.classify import first_nonlinear, is_cctrs
from prover.rewriting.replacement import ReplacementMap
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import (
    App,
    Term,
    Var,
    flatten,
    substitute,
    subterms,
    variables,
)
from prover.rewriting.unification import match, unify

Entry = tuple[str, int, Sequence[str]]
"""A symbol, an original rule, and the symbols for the calls in a₁, …, aₖ, r in prefix order."""


@dataclass(frozen=True)
class Narrowed:
    system: System
    copies: Mapping[str, App] = field(default_factory=dict)
    entries: Sequence[Entry] = ()
    """One for each rule of the new system. None if that is the original one."""


def hole(i: int) -> Var:
    return Var(f"□{i}")


def any_call(system: System, f: str) -> App:
    return App(f, tuple(hole(i + 1) for i in range(system.signature[f])))


def instance(rule: Rule, name: str, call: App) -> Rule | None:
    """The rule as it applies to the call, with `name` at its root."""
    taken = {x.name for x in variables(*rule.terms)}
    suffix = "′" * (1 + max((x.count("′") for x in taken), default=0))
    holes = {x: Var(f"x{i}{suffix}") for i, x in enumerate(variables(call), 1)}
    theta = unify(substitute(call, holes), rule.lhs)
    if theta is None:
        return None
    lhs = App(name, tuple(theta.get(x, x) for x in holes.values()))
    conditions = tuple(Condition(substitute(a, theta), b) for a, b in rule.conditions)
    return Rule(rule.number, lhs, substitute(rule.rhs, theta), conditions, rule.cost)


def narrow(system: System, copies: Mapping[str, App], entries: Sequence[Entry]) -> Narrowed:
    if not is_cctrs(system) or first_nonlinear(system):
        raise Rejected("narrowing", "only a strong CCTRS can have copies")
    for name, call in copies.items():
        if name in system.signature or not system.is_basic(call):
            raise Rejected("narrowing", f"{name} must be a new name for a basic term")
    calls = {f: any_call(system, f) for f in system.defined} | dict(copies)
    due = {
        (name, rule.number): narrowed
        for name, call in calls.items()
        for rule in system.defined[call.symbol]
        if (narrowed := instance(rule, name, call))
    }
    if sorted(due) != sorted((name, number) for name, number, _ in entries):
        raise Rejected("narrowing", "each symbol must have just the rules that can match its call")

    def renamer(names: Iterator[str]) -> Callable[[App], Term]:
        def rename(term: App) -> Term:
            name = next(names, "")
            sigma = match(calls[name], term) if name in calls else None
            if sigma is None:
                raise Rejected(
                    "narrowing", f"{name or 'no symbol'} stands for a call of another shape"
                )
            return App(name, tuple(sigma[x] for x in variables(calls[name])))

        return rename

    rules = []
    for number, (name, original, names) in enumerate(entries, 1):
        rule, rename = due[name, original], renamer(reversed(names))
        rhs = replace_calls(system, rule.rhs, rename)
        backwards = [
            Condition(replace_calls(system, a, rename), b) for a, b in reversed(rule.conditions)
        ]
        rules.append(Rule(number, rule.lhs, rhs, tuple(reversed(backwards)), rule.cost))
    signature = {**system.signature, **{g: len(variables(call)) for g, call in copies.items()}}
    return Narrowed(System(tuple(rules), signature), copies, entries)


def replace_calls(system: System, term: Term, rename: Callable[[App], Term]) -> Term:
    """Apply `rename` to each occurrence of a call, in reverse prefix order."""
    stack: list[Term] = []
    for name, arity in reversed(flatten(term)):
        t = Var(name) if arity < 0 else App(name, tuple(stack.pop() for _ in range(arity)))
        stack.append(rename(t) if isinstance(t, App) and name in system.defined else t)
    return stack.pop()


def check_repeated(narrowed: Narrowed, replacement: ReplacementMap) -> None:
    for name, call in narrowed.copies.items():
        occurrences = list(subterms(call))
        for i, x in enumerate(variables(call), 1):
            if occurrences.count(x) > 1 and replacement.levels[name, i]:
                raise Rejected("narrowing", f"{name} repeats its active argument {i}")
