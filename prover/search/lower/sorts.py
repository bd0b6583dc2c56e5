"""The finest sorts with which the rules are well sorted."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from prover.rewriting.graphs import components
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, subterms


@dataclass(frozen=True)
class Sorts:
    arguments: Mapping[str, tuple[int, ...]]
    result: Mapping[str, int]


def infer_sorts(system: System) -> Sorts:
    same: dict[Hashable, list[Hashable]] = {
        (f, i): [] for f, arity in system.signature.items() for i in range(-1, arity)
    }
    for rule in system.rules:

        def place(t: Term, number: int = rule.number) -> Hashable:
            return (number, t) if isinstance(t, Var) else (t.symbol, -1)

        pairs = [(place(a), place(b)) for a, b in [(rule.lhs, rule.rhs), *rule.conditions]]
        for t in (t for term in rule.terms for t in subterms(term) if isinstance(t, App)):
            pairs += [((t.symbol, i), place(arg)) for i, arg in enumerate(t.args)]
        for a, b in pairs:
            same.setdefault(a, []).append(b)
            same.setdefault(b, []).append(a)
    sort = {member: i for i, members in enumerate(components(same)) for member in members}
    return Sorts(
        {f: tuple(sort[f, i] for i in range(arity)) for f, arity in system.signature.items()},
        {f: sort[f, -1] for f in system.signature},
    )
