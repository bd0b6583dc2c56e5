"""Reading off a bound: the budgets on start terms of size n."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from prover.kernel.algebra.estimates import Envelope, Estimate, Vast, collapse
from prover.kernel.algebra.functions import (
    COST,
    LOAD,
    ONE,
    ZERO,
    Function,
    TooLarge,
    Variable,
    constant,
    degree,
    majorant,
    power,
    total,
    variable,
)
from prover.kernel.algebra.reading_off import M, estimate, proportions, value_bounds
from prover.kernel.bounds import Bound, UpperProof
from prover.kernel.contracts.claims import RESULT, SCALE, Contract, Measure, Scale
from prover.kernel.contracts.groups import Group
from prover.kernel.contracts.keys import Keys, at_all_keys
from prover.kernel.errors import Rejected
from prover.kernel.growth import polynomial
from prover.rewriting.system import System


@dataclass(frozen=True)
class CheckedContracts(UpperProof):
    measures: Mapping[int, Measure]
    groups: tuple[Group, ...]
    functional: tuple[str, ...]
    prices: Mapping[str, tuple[Contract, int]]
    """The contract and the price that each symbol's bound is read from."""
    sizes: Mapping[int, Estimate]
    """For each measure, on the constructor terms (crc) or the values of all terms (cdc) of size
    m + 1."""
    tolls: Mapping[int, int]
    """By rule. If there are any, the budgets include them, and a cost is below 2^budget."""
    lazy: bool
    """Whether the prices are for full rewriting, beyond the heights of the arguments."""
    keys: Keys


def measure_bounds(system: System, measures: Mapping[int, Measure]) -> dict[int, Estimate]:
    """On constructor terms."""
    algebra = list(_constructors(system, measures).values())
    bounds = value_bounds(algebra, measures)
    if steep := [k for k, bound in bounds.items() if bound.growth > polynomial(1)]:
        with suppress(TooLarge):
            others = proportions(algebra, measures)
            bounds |= {
                k: others[k] for k in steep if k in others and others[k].growth < bounds[k].growth
            }
    return bounds


def _constructors(
    system: System, measures: Mapping[int, Measure]
) -> dict[str, tuple[int, dict[int, Function]]]:
    algebra = {c: (system.signature[c], dict[int, Function]()) for c in system.constructors}
    for k, measure in measures.items():
        for c in measure.keys() & algebra.keys():
            algebra[c][1][k] = majorant(measure[c], degree)
    return algebra


def basic_bound(
    budget: Function, scales: Mapping[int, Scale], sizes: Mapping[int, Estimate]
) -> Bound:
    """A rank of at most K·nᵉ has a logarithm of at most e·log₂ n + ⌈log₂ K⌉."""
    plain, per_level = [], []
    for m, k in unloaded(budget).terms.items():
        term = Function({m: k})
        logs = [x for x in term.variables() if _is_log(x, scales)]
        if len(logs) == 1 and m.count(logs[0]) == 1:
            rest = _monotone(term.substitute({logs[0]: constant(1)}.get), scales)
            rank = estimate(scales[logs[0].argument].rank.parts[0], sizes)
            if isinstance(rank, Envelope) and rank.height == estimate(rest, sizes).height == 0:
                whole = max(1, ceil(sum(rank.terms.values())))
                plain.append(rest.scaled((whole - 1).bit_length()))
                per_level.append(rest.scaled(rank.growth.degree))
                continue
        plain.append(_monotone(term, scales))
    levels = estimate(total(per_level), sizes)
    assert isinstance(levels, Envelope)
    return Bound(estimate(total(plain), sizes), per_level=levels)


def unloaded(budget: Function) -> Function:
    """On values, which hold no work."""
    return budget.substitute(lambda x: ZERO if x.component == LOAD else None)


def exponential_bound(
    budget: Function, scales: Mapping[int, Scale], sizes: Mapping[int, Estimate]
) -> Bound:
    """2^budget − 1."""
    exponent = estimate(_monotone(budget, scales), sizes)
    if isinstance(exponent, Vast) or exponent.growth > polynomial(1):
        return Bound(Vast(exponent.height + 1))
    whole = Function({m: ceil(k) for m, k in exponent.at(M).terms.items()})
    return Bound(collapse(power(2, whole) - ONE))


def _is_log(x: Variable, scales: Mapping[int, Scale]) -> bool:
    return x.component == SCALE and scales[x.argument].form == "logarithm"


def _monotone(p: Function, scales: Mapping[int, Scale]) -> Function:
    """At least p, in the measures alone and without maxima."""

    def above(x: Variable) -> Function | None:
        if x.component != SCALE:
            return None
        form, rank, base = scales[x.argument]
        return power(base, rank.parts[0]) - ONE if form == "power" else rank.parts[0]

    return majorant(at_all_keys(unloaded(p.substitute(above))), degree)


def nested_bounds(
    system: System,
    measures: Mapping[int, Measure],
    prices: Mapping[str, tuple[Contract, int]],
) -> dict[int, Estimate]:
    """For cdc: the cost of a term is that of its arguments, and the budget on their values."""
    algebra = _constructors(system, measures)
    for f, (contract, n) in prices.items():
        own = {k: _monotone(_result_bound(contract, k), contract.scales) for k in measures}
        algebra[f] = (
            system.signature[f],
            own | {COST: _monotone(contract.prices[n].budget, contract.scales)},
        )
    for arity, own in algebra.values():
        own[COST] = total([own.get(COST, ZERO), *(variable(i + 1, COST) for i in range(arity))])
    return value_bounds(list(algebra.values()), [COST, *measures])


def _result_bound(contract: Contract, k: int) -> Function:
    """A function of the arguments that is at least measure k of the result, in every case."""
    (wanted,), greatest = variable(RESULT, k).terms, dict(ZERO.terms)
    for case in contract.cases:
        bounds = [
            above.scaled(1 / Fraction(below.terms[wanted]))
            for fact in contract.facts.values()
            for above, below in [fact.surplus.parts]
            if fact.case == case and wanted in below.terms and not _has_result(above.variables())
        ]
        if not bounds:
            f = contract.call.symbol
            raise Rejected(
                "unbounded size", f"start terms nest {f}, so its result needs every measure"
            )
        for m, factor in bounds[0].terms.items():
            greatest[m] = max(factor, greatest.get(m, 0))
    return Function(greatest)


def _has_result(variables: Collection[Variable]) -> bool:
    return any(x.argument == RESULT for x in variables)
