"""An automaton that accepts the start terms and is closed under the rules accepts all reducts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from prover.kernel.errors import Rejected
from prover.kernel.fields import Json
from prover.kernel.matchbounds.automaton import (
    DATA,
    Automaton,
    States,
    read_automaton,
)
from prover.kernel.matchbounds.lightest import Runs, Table, linearised
from prover.rewriting.system import Goal, Rule, System
from prover.rewriting.terms import Var


class Step(NamedTuple):
    """The lightest runs of both sides of a rule, from the same states to the same state."""

    rule: Rule
    states: Mapping[Var, int]
    target: int
    before: int
    after: int


def start_weights(system: System, goal: Goal, automaton: Automaton) -> dict[str, int]:
    """The symbols of the start terms that are accepted, each with its weight there."""
    weights: dict[str, int] = {}
    for t in automaton.transitions:
        is_root = goal == "runtime" and t.symbol in system.defined
        if all(q == DATA for q in t.arguments) and (is_root or t.target == DATA):
            weights[t.symbol] = min(t.weight, weights.get(t.symbol, t.weight))
    for c in system.constructors:
        if c not in weights:
            raise Rejected("start terms", f"state {DATA} does not accept the constructor {c}")
    return weights


def steps(system: System, automaton: Automaton) -> Iterator[Step]:
    """Wherever a left-hand side has a run. Rejects an automaton that is not closed."""
    runs = Runs(automaton)
    for rule in system.rules:
        pattern, kept = linearised(rule)
        results: dict[States, Table] = {}
        for q, states, weight in runs.redexes(pattern):
            if rule.conditions:
                raise Rejected("class", f"rule {rule.number} can be reached and has a condition")
            sigma = dict(zip(kept, states, strict=True))
            if states not in results:
                results[states] = runs.lightest(rule.rhs, sigma)
            if q not in results[states]:
                detail = f"state {q} accepts the left side of rule {rule.number}, but not the right"
                raise Rejected("closure", detail)
            yield Step(rule, sigma, q, weight, results[states][q][()])


@dataclass(frozen=True)
class Part:
    """The rules that basic terms with some roots can reach."""

    system: System
    starts: tuple[str, ...]
    unused: tuple[int, ...] = ()
    automaton: Automaton | None = None
    """What shows it, if a rule is left out."""


def reached_part(system: System, automaton: Automaton | None) -> Part:
    """A rule that waits for the others to fail may here apply at any time, which adds runs."""
    starts, used = tuple(system.defined), set(system.numbered)
    if automaton is not None:
        weights = start_weights(system, "runtime", automaton)
        starts = tuple(f for f in starts if f in weights)
        used = {step.rule.number for step in steps(system, automaton)}
    rules = tuple(replace(rule, otherwise=False) for rule in system.rules if rule.number in used)
    unused = tuple(sorted(system.numbered.keys() - used))
    return Part(replace(system, rules=rules, starts=None), starts, unused, automaton)


def read_part(system: System, goal: Goal, record: Mapping[str, Json]) -> Part:
    """From the key "reachable" of a proof, if it has one."""
    if "reachable" not in record:
        return reached_part(system, None)
    if goal != "runtime":
        raise Rejected("start terms", "for cdc, every rule can be reached")
    return reached_part(system, read_automaton(system, record["reachable"]))
