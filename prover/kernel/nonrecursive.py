"""Without recursion, the cost of f(t₁, …, tₙ) is at most b + Σ aᵢ·cost(tᵢ), for some numbers.

The kernel computes them up the call graph, so crc is constant however large they are.
docs/nonrecursive.md has the argument.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from prover.kernel.algebra.estimates import Estimate, Vast, collapse, greatest
from prover.kernel.algebra.functions import (
    COST,
    ZERO,
    Function,
    TooLarge,
    constant,
    total,
    variable,
)
from prover.kernel.algebra.reading_off import value_bounds
from prover.kernel.bounds import Bound, UpperProof, in_n
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.fields import Json, as_list, as_record, as_text
from prover.kernel.growth import polynomial
from prover.kernel.matchbounds.closure import Part, read_part
from prover.rewriting.calls import call_components, call_graph, evaluated
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Goal, Rule, System
from prover.rewriting.terms import Term, Var, fold, variables


@dataclass(frozen=True)
class CheckedNonrecursive(UpperProof):
    part: Part
    functions: Mapping[str, Function | None]
    """b + Σ aᵢ·cᵢ for each symbol with rules, callees first. None if the numbers are too large."""


def check_proof(system: System, goal: Goal, data: Json) -> CheckedNonrecursive:
    record = as_record(data, "the upper bound", ("kind", "symbols"), ("reachable",))
    part = read_part(system, goal, record)
    starts = [as_text(f, "a symbol") for f in as_list(record["symbols"], "the symbols")]
    for f in set(starts).difference(part.starts):
        raise Malformed(f"{f[:40]!r} is no start symbol")
    graph, functions = call_graph(part.system), dict[str, Function | None]()
    needed = set(reachable(graph, starts))
    for f, *others in call_components(part.system):
        if f in needed:
            if others or f in graph[f]:
                raise Rejected("recursion", f"{f} can call itself")
            functions[f] = None
            with suppress(TooLarge):
                functions[f] = _cost_function(part.system, f, functions)
    if goal == "runtime":
        costs = {f: Bound(_on_constructor_terms(functions.get(f, ZERO))) for f in starts}
    else:
        costs = dict.fromkeys(starts, Bound(_on_all_terms(system, functions)))
    bound = greatest(cost.estimate for cost in costs.values())
    return CheckedNonrecursive(bound, part, functions, costs=costs)


def _cost_function(system: System, f: str, below: Mapping[str, Function | None]) -> Function:
    """Every rule with a condition may be tried in vain, on its own copy of the arguments."""
    plain = [_sum_of_arguments(system, f)]
    attempts: list[Function] = []
    for rule in system.defined[f]:
        (attempts if rule.conditions else plain).append(_rule_cost(system, rule, below))
    most = {m: max(p.terms.get(m, 0) for p in plain) for q in plain for m in q.terms}
    return total([Function(most), *attempts])


def _rule_cost(system: System, rule: Rule, below: Mapping[str, Function | None]) -> Function:
    """From the right-hand side backwards: a pattern's variables share the cost of its term."""
    number = {x: i for i, x in enumerate(variables(*rule.terms), 1)}

    def call(g: str, arguments: list[Function]) -> Function:
        if (p := below.get(g, _sum_of_arguments(system, g))) is None:
            raise TooLarge("a number is too large")
        return p.substitute(lambda x: arguments[x.argument - 1])

    def of_variable(x: Var) -> Function:
        return variable(number[x], COST)

    def cost(term: Term) -> Function:
        return fold(term, of_variable, call)

    if system.evaluation == "innermost":
        return constant(rule.cost + total(map(cost, evaluated(rule))).constant)

    def uses(pattern: Term, p: Function) -> int:
        monomials = (m for x in variables(pattern) for m in of_variable(x).terms)
        return int(max((p.terms.get(m, 0) for m in monomials), default=0))

    rest = constant(rule.cost) + cost(rule.rhs)
    for a, b in reversed(rule.conditions):
        rest += cost(a).scaled(max(1, uses(b, rest)))
    slopes = (variable(i, COST).scaled(uses(p, rest)) for i, p in enumerate(rule.lhs.args, 1))
    return total([constant(rest.constant), *slopes])


def _sum_of_arguments(system: System, f: str) -> Function:
    return total(variable(i + 1, COST) for i in range(system.signature[f]))


def _on_constructor_terms(p: Function | None) -> Estimate:
    return Vast(0, polynomial(0)) if p is None else collapse(constant(p.constant))


def _on_all_terms(system: System, functions: Mapping[str, Function | None]) -> Estimate:
    algebra = [(system.signature[c], _sum_of_arguments(system, c)) for c in system.constructors]
    algebra += [(system.signature[f], p) for f, p in functions.items() if p is not None]
    if None not in functions.values():
        with suppress(TooLarge):
            bound = value_bounds([(n, {COST: p}) for n, p in algebra], [COST])[COST]
            if not isinstance(bound, Vast):
                in_n(bound)
            return bound
    return Vast(0, polynomial(1)) if system.evaluation == "innermost" else Vast(1)
