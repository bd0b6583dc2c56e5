"""Match bounds: every step makes the lightest run of a term lighter by the step's cost.

So the weight of a start term bounds its cost. docs/match-bounds.md has the argument.
"""

from collections import Counter
from dataclasses import dataclass

from prover.kernel.algebra.allowance import in_proportion
from prover.kernel.algebra.estimates import greatest
from prover.kernel.algebra.functions import COST, Function, constant, total, variable
from prover.kernel.algebra.reading_off import estimate, value_bounds
from prover.kernel.bounds import Bound, UpperProof
from prover.kernel.errors import Rejected
from prover.kernel.fields import Json, as_record
from prover.kernel.matchbounds.automaton import Automaton, read_automaton
from prover.kernel.matchbounds.closure import Step, start_weights, steps
from prover.rewriting.system import Goal, Rule, System
from prover.rewriting.terms import Var, subterms


@dataclass(frozen=True)
class CheckedMatchBounds(UpperProof):
    automaton: Automaton
    weights: dict[str, int]
    """Of the symbols in a start term."""
    tightest: dict[int, tuple[Step, int]]
    """For each rule that can be reached, the step with the least to spare, and what its copies
    of variables weigh."""


def check_proof(system: System, goal: Goal, data: Json) -> CheckedMatchBounds:
    record = as_record(data, "the upper bound", ("kind", "automaton"))
    automaton = read_automaton(system, record["automaton"])
    weights = start_weights(system, goal, automaton)
    tightest: dict[int, tuple[Step, int]] = {}
    with in_proportion(system, data):
        copies = {rule.number: extra_copies(rule) for rule in system.rules}
        for step in steps(system, automaton):
            rule = step.rule
            paid = step, _copied(automaton, step, copies[rule.number])
            if _spare(paid) < 0:
                detail = f"at state {step.target}, rule {rule.number} does not lose its cost"
                raise Rejected("weight", detail)
            tightest[rule.number] = min(tightest.get(rule.number, paid), paid, key=_spare)
    costs = _costs(system, goal, weights)
    bound = greatest(cost.estimate for cost in costs.values())
    return CheckedMatchBounds(bound, automaton, weights, tightest, costs=costs)


def extra_copies(rule: Rule) -> Counter[Var]:
    """How often each variable occurs in the right-hand side after its first time."""
    occurrences = Counter(t for t in subterms(rule.rhs) if isinstance(t, Var))
    return occurrences - Counter(occurrences.keys())


def _copied(automaton: Automaton, step: Step, copies: Counter[Var]) -> int:
    weight = 0
    for x, times in copies.items():
        if (most := automaton.heaviest[step.states[x]]) is None:
            detail = f"rule {step.rule.number} copies {x}, whose weight has no bound"
            raise Rejected("copying", detail)
        weight += times * most
    return weight


def _spare(paid: tuple[Step, int]) -> int:
    step, copied = paid
    return step.before - step.after - copied - step.rule.cost


def _costs(system: System, goal: Goal, weights: dict[str, int]) -> dict[str, Bound]:
    def weight(f: str) -> Function:
        below = (variable(i + 1, COST) for i in range(system.signature[f]))
        return total([constant(weights[f]), *below])

    nested = system.constructors if goal == "runtime" else weights
    values = value_bounds([(system.signature[f], {COST: weight(f)}) for f in nested], [COST])
    return {
        f: Bound(estimate(weight(f), values) if goal == "runtime" else values[COST])
        for f in system.defined
        if f in weights
    }
