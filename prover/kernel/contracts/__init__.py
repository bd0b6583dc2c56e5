"""Checking contracts: upper bounds on innermost cost. docs/contracts.md says why they hold."""

import json
from collections.abc import Collection
from dataclasses import replace

from prover.kernel.algebra.functions import COST, Allowance
from prover.kernel.bounds import Bound, envelope
from prover.kernel.contracts.bound import (
    CheckedContracts,
    basic_bound,
    exponential_bound,
    measure_bounds,
    nested_bounds,
)
from prover.kernel.contracts.claims import Contract
from prover.kernel.contracts.copying import Flow, copies, inspected, tolls
from prover.kernel.contracts.groups import Theory
from prover.kernel.contracts.notation import Reader
from prover.kernel.contracts.plans import Plans
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.fields import Json, as_boolean, as_integer, as_list, as_mapping, as_record
from prover.rewriting.calls import call_graph
from prover.rewriting.classify import classify, is_cctrs
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Goal, System

__all__ = ["CheckedContracts", "check_proof"]

BASE_WORK = 1_000_000
WORK_PER_UNIT = 50
"""What a check may spend beyond the base, for each character of the proof and each symbol in the
rules."""


def check_proof(system: System, goal: Goal, data: Json) -> CheckedContracts:
    record = as_record(
        data, "the proof", ["kind", "measures", "groups"], ["order", "tolls", "lazy", "keys"]
    )
    extent = len(json.dumps(data)) + sum(t.size for rule in system.rules for t in rule.terms)
    allowance = Allowance(BASE_WORK + WORK_PER_UNIT * extent)
    order = [as_integer(k, "a rule", 1, 10**9) for k in as_list(record.get("order", []), "order")]
    reader = Reader(system, record["measures"], record.get("keys", {}), allowance)
    with_tolls = as_boolean(record.get("tolls", False), "tolls")
    lazy = as_boolean(record.get("lazy", False), "lazy")
    if with_tolls and lazy:
        raise Malformed("contracts are lazy or have tolls, but not both")
    if with_tolls and not may_copy(system):
        raise Rejected("tolls", "tolls are for full rewriting of a strong CCTRS")
    if lazy and not may_copy(system):
        raise Rejected("lazy", "lazy contracts are for full rewriting of a strong CCTRS")
    flow = Flow(system, list(system.rules)) if lazy else None
    plans = Plans(system, order, tolls(system) if with_tolls else {}, flow)
    theory = Theory(reader, plans, allowance)
    for group in as_list(record["groups"], "the groups"):
        if "functional" in as_mapping(group, "a group"):
            theory.prove_functional(group)
        elif "pairs" in group:
            theory.prove_pairs(group)
        else:
            theory.prove_contracts(group)
    if system.evaluation == "full":
        _carry_over(system, goal, theory)

    sizes = measure_bounds(system, reader.measures)
    read_off = exponential_bound if with_tolls else basic_bound
    costs: dict[str, Bound] = {}
    prices: dict[str, tuple[Contract, int]] = {}
    for contract in theory.contracts.values():
        for n, price in contract.prices.items() if contract.is_general else ():
            f, bound = contract.call.symbol, read_off(price.budget, contract.scales, sizes)
            if f not in costs or bound.rank < costs[f].rank:
                costs[f], prices[f] = bound, (contract, n)
    if goal == "derivational":
        sizes = nested_bounds(system, reader.measures, prices)
        costs = dict.fromkeys(costs, Bound(sizes[COST]))
    whole = envelope(costs.values())
    whole.rank  # noqa: B018 (Raises TooLarge now, not when the bound is written.)
    return CheckedContracts(
        whole.estimate,
        reader.measures,
        tuple(theory.groups),
        tuple(f for f in system.defined if f in theory.functional),
        prices,
        sizes,
        theory.plans.tolls,
        lazy,
        reader.keys,
        per_level=whole.per_level,
        costs=costs,
    )


def may_copy(system: System) -> bool:
    """Whether loads or tolls can pay for its copied calls."""
    return system.evaluation == "full" and classify(system) == "strong-cctrs"


def _carry_over(system: System, goal: Goal, theory: Theory) -> None:
    """Innermost evaluation is the worst case if it always ends, and no call is ever copied. Loads
    or tolls pay for copies, if these all have the value of the original."""
    if goal != "runtime":
        raise Rejected("evaluation", "under full rewriting, contracts bound only crc")
    roots = reachable(call_graph(system), [c.call.symbol for c in theory.contracts.values()])
    if not is_cctrs(restricted(system, roots)):
        raise Rejected("class", "under full rewriting, contracts need a CCTRS")
    for contract in theory.contracts.values():
        if contract not in theory.ending:
            raise Rejected("ending", f"{contract.call.symbol} may loop for free")
    if theory.plans.tolls:
        if not theory.functional.issuperset(roots):
            raise Rejected("functional", "tolls need all symbols to be functional")
        return
    if theory.plans.flow:
        for f in inspected(system, roots):
            if f not in theory.functional:
                raise Rejected("functional", f"a call of {f} may be copied, and is not functional")
        return
    for rule, x in copies(system, roots):
        raise Rejected("copy", f"in rule {rule.number}, {x} may hold a call, which is then copied")


def restricted(system: System, symbols: Collection[str]) -> System:
    """Only the rules of these symbols."""
    return replace(system, rules=tuple(rule for f in symbols for rule in system.defined[f]))
