"""Checking interpretations. A certificate states functions, and the bound is derived from them."""

from prover.kernel.algebra.allowance import in_proportion
from prover.kernel.algebra.compare import holds
from prover.kernel.algebra.estimates import Envelope, Estimate, greatest
from prover.kernel.algebra.functions import COST
from prover.kernel.algebra.reading_off import estimate
from prover.kernel.algebra.syntax import write_function
from prover.kernel.bounds import Bound, in_n
from prover.kernel.errors import Rejected
from prover.kernel.fields import Json
from prover.kernel.interpretations.admissible import check_account, check_symbol, check_usable
from prover.kernel.interpretations.bound import CheckedInterpretation
from prover.kernel.interpretations.constraints import Constraint, Constraints
from prover.kernel.interpretations.copies import check_repeated
from prover.kernel.interpretations.interpretation import dependencies
from prover.kernel.interpretations.proof import Proof, read_proof
from prover.kernel.interpretations.values import by_potential, term_bounds
from prover.rewriting.calls import component_numbers
from prover.rewriting.replacement import full_map
from prover.rewriting.system import Goal, Rule, System

__all__ = ["CheckedInterpretation", "check_proof"]


def check_proof(system: System, goal: Goal, data: Json) -> CheckedInterpretation:
    """Bounds for the start terms that use only those defined symbols that the proof covers."""
    with in_proportion(system, data):
        proof = read_proof(system, goal, data)
        _check(proof, goal)
        values, costs = _read_off(system, goal, proof)
    own = {f: Bound(cost) for f, cost in costs.items()}
    bound = CheckedInterpretation(greatest(costs.values()), proof, values, costs=own)
    for printed in (bound.estimate, *values.values()):
        if isinstance(printed, Envelope):
            in_n(printed)  # Raises TooLarge now, not when the bound is written.
    return bound


def _check(proof: Proof, goal: Goal) -> None:
    interpretation = proof.interpretation
    system, replacement = interpretation.system, interpretation.replacement
    if (goal == "derivational" or proof.recipe == "a") and replacement != full_map(system):
        raise Rejected("replacement map", "for cdc and in Recipe A every argument is active")
    if proof.recipe != "c" and interpretation.dimension:
        raise Rejected("recipe", "only Recipe C has sizes")
    rules = interpretation.rules
    check_usable(replacement, rules)
    check_repeated(proof.narrowed, replacement)
    for f, needed in dependencies(system).items():
        for g in needed:
            if f in interpretation.symbols and g not in interpretation.symbols:
                raise Rejected("coverage", f"the rules of {f} use {g}, which has no interpretation")
    for f in interpretation.symbols:
        check_symbol(interpretation, f)
    for rule in rules:
        check_account(interpretation, rule)
    component_of = component_numbers(system)
    for rule in rules:
        for constraint in Constraints(interpretation, rule).all(component_of):
            if not holds(constraint.difference, constraint.facts):
                raise Rejected(constraint.kind, _failure(rule, constraint))


def _failure(rule: Rule, constraint: Constraint) -> str:
    purpose = {
        "size": f"size {constraint.number} must not grow",
        "condition": f"condition {constraint.number} must be paid for",
        "step": "the step and its result must be paid for",
        "descent": "a condition may call its own symbol again, so the own cost must be positive",
        "advance": "the own cost must cover the advances",
    }[constraint.kind]
    left, right = (write_function(p)[:300] for p in (constraint.left, constraint.right))
    return f"in rule {rule.number}, {purpose}, but {left} ≥ {right} was not shown"


def _read_off(
    system: System, goal: Goal, proof: Proof
) -> tuple[dict[int, Estimate], dict[str, Estimate]]:
    """Bounds on the components of the arguments, and on the cost of each start symbol."""
    interpretation = proof.interpretation
    starts = [f for f in proof.part.starts if f in interpretation.symbols]
    if goal == "runtime":
        if proof.potential:
            raise Rejected("potential", "it bounds cdc only")
        values = term_bounds(interpretation, system.constructors)
        return values, {f: estimate(interpretation.symbols[f].cost, values) for f in starts}
    symbols = [*system.constructors, *starts]
    values = term_bounds(interpretation, symbols)
    if proof.potential:
        values[COST] = by_potential(interpretation, symbols, proof.potential)
    return values, dict.fromkeys(starts, values[COST])
