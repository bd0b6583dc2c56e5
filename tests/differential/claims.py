"""Each claim of a proof by contracts, held against real runs: the facts, budgets and refunds."""

import math
from fractions import Fraction
from functools import cache, partial
from itertools import product

from prover.evaluation.heights import Limits, height, results
from prover.kernel.algebra.functions import LOAD, SAME, Piece
from prover.kernel.contracts.claims import RESULT, SCALE
from prover.kernel.contracts.copying import RESULT as RETURNED
from prover.kernel.contracts.copying import Flow
from prover.kernel.contracts.keys import divided
from prover.rewriting.terms import App, Var, substitute, subterms, variables
from prover.rewriting.unification import match

EFFORT = Limits(seconds=60, size=300, work=600)
CALLS = 8
"""For each contract."""
ROUNDING = Fraction(1, 10**9)
"""For logarithms. It is no float, which would round large costs."""


def against_runs(system, proof, dice, terms, counts):
    """Yields what is wrong. The arguments of the calls are parts of the basic ones among `terms`,
    and what earlier calls returned, so some are stuck and many are ill sorted."""
    basic = [term for term in terms if system.is_basic(term) and term.size < 40]
    values = [Var("x"), *(t for term in basic for arg in term.args for t in subterms(arg))]
    values, origins = list(dict.fromkeys(values)), {}
    counts["proofs with measures at a key"] += bool(proof.keys)

    @cache
    def measure(value, k, key=None):
        if isinstance(value, Var) or value.symbol not in proof.measures[k]:
            return 0
        own = proof.measures[k][value.symbol]
        if key is None:
            return _evaluate(own, lambda x: measure(value.args[x.argument - 1], x.component))
        here, below = divided(proof.keys, k, value.symbol, own)
        counts = bool(here) and value.args[proof.keys[k][value.symbol] - 1] == key
        return _evaluate(
            below, lambda x: measure(value.args[x.argument - 1], x.component, key)
        ) + counts * _evaluate(here, lambda x: measure(value.args[x.argument - 1], x.component))

    for contract in (contract for group in proof.groups for contract in group.contracts):
        if contract.partner:
            yield from _pair_against_runs(system, contract, measure, dice, values, counts)
            continue
        calls = [term for term in basic if match(contract.call, term) is not None][-CALLS // 2 :]
        for i in range(CALLS):
            sigma = {x: dice.pick(values) for x in variables(contract.call)}
            call = calls[i] if i < len(calls) else substitute(contract.call, sigma)
            if i >= len(calls) and not all(map(system.is_constructor_term, contract.call.args)):
                break  # A call in the pattern need not be stuck on these values.
            for result, cost in (results(system, call, EFFORT) or {}).items():
                counts["runs compared with a contract"] += 1
                for claim in _broken(contract, measure, call, result, cost):
                    yield f"{call} returns {result} at cost {cost}, against {claim}"
                if result.size < 40 and result not in values:
                    values.append(result)
                    origins[result] = call
    if proof.lazy:
        yield from _against_copies(system, proof, measure, dice, values, origins, counts)


def _against_copies(system, proof, measure, dice, values, origins, counts):
    """Under full rewriting, with calls in the arguments that the rules may leave unevaluated."""
    slots = Flow(system, list(system.rules)).slots
    ground = [value for value in values if not variables(value)]
    for contract in (c for group in proof.groups for c in group.contracts if c.is_general):
        f = contract.call.symbol
        for _ in range(CALLS if ground else 0):
            args, terms = [], []
            for i in range(len(contract.call.args)):
                fitting = [
                    value
                    for value, call in origins.items()
                    if (f, i) in slots
                    and slots.get((call.symbol, RETURNED), frozenset()) <= slots[f, i]
                    and call.symbol in proof.functional
                    and system.is_basic(call)
                    and not variables(call)
                ]
                data = [value for value in ground if system.is_constructor_term(value)]
                args.append(dice.pick(fitting or data or ground))
                terms.append(origins[args[-1]] if fitting else args[-1])
            call, term = App(f, tuple(args)), App(f, tuple(terms))
            cost, *loads = (height(system, t, EFFORT).value for t in (term, *terms))
            ends = results(system, call, EFFORT) or {}
            plain = all(
                t is not v or system.is_constructor_term(v)
                for t, v in zip(terms, args, strict=True)
            )
            if plain and len(ends) == 1 and None not in (cost, *loads):
                counts["reductions with unevaluated arguments compared with a contract"] += any(
                    loads
                )
                for claim in _broken(contract, measure, call, *ends, cost - sum(loads), loads):
                    yield f"{term} costs {cost}, against {claim}"


def _pair_against_runs(system, pair, measure, dice, values, counts):
    for _ in range(4 * CALLS):
        sigma = {x: dice.pick(values) for x in variables(pair.call, pair.partner)}
        call, partner = substitute(pair.call, sigma), substitute(pair.partner, sigma)
        for result, other in product(*(results(system, t, EFFORT) or {} for t in (call, partner))):
            counts["runs compared with a pair"] += 1
            extended = App(call.symbol, (*call.args, other))
            for claim in _broken(pair, measure, extended, result, 0):
                yield f"{call} returns {result} and {partner} returns {other}, against {claim}"


def _broken(contract, measure, call, result, cost, loads=()):
    def meaning(x, key=None):
        if x.component == LOAD:
            return loads[x.argument - 1] if loads else 0
        if x.component <= SAME:
            term, key = call.args[x.argument - 1], key or call.args[contract.key - 1]
            return term == key if x.component == SAME else measure(term, SAME - x.component, key)
        if x.component != SCALE:
            term = result if x.argument == RESULT else call.args[x.argument - 1]
            return measure(term, x.component)
        form, rank, base = contract.scales[x.argument]
        if form == "fresh":
            keyed = (partial(meaning, key=key) for key in set(subterms(call)))
            return sum(
                _evaluate(rank.parts[0], at) for at in keyed if not _evaluate(rank.parts[1], at)
            )
        rho = max(0, _evaluate(rank, meaning))
        if form == "power":
            return Fraction(base) ** rho - 1
        return rho if form == "difference" else math.log2(max(1, rho))

    fitting = (i for i, shape in enumerate(contract.shapes) if match(shape, result) is not None)
    case = next(fitting, len(contract.shapes))
    for n, fact in contract.facts.items():
        if fact.case == case and _evaluate(fact.surplus, meaning) < -ROUNDING:
            yield f"fact {n} of contract {contract.number}"
    for n, price in contract.prices.items():
        if _evaluate(price.budget - price.refunds[case], meaning) < cost - ROUNDING:
            yield f"price {n} of contract {contract.number}"


def _evaluate(polynomial, meaning):
    def value(atom):
        if isinstance(atom, Piece):
            return max(_evaluate(side, meaning) for side in atom.sides)
        return meaning(atom)

    return sum(k * math.prod(map(value, monomial)) for monomial, k in polynomial.terms.items())
