"""Divergence that shows when a term is evaluated, as of f(x, y) → f(s(x), s(y)) ⇐ lt(x, y) ≈ true.

An evaluation that does not end may have calls that return, that grow steadily, or that agree in
all that matters. Their family then leads to an instance of itself, with lemmas for the guards.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from prover.kernel.fields import Json
from prover.kernel.lower.counts import Count
from prover.kernel.lower.families import LIVE, VAGUE, Application, Families, Node
from prover.kernel.lower.limits import TooLarge
from prover.search.lower.certificate import Citation, Claim, Route, loop_proof
from prover.search.lower.induction import Inventor
from prover.search.lower.recurrences import N
from prover.search.lower.runs import Run, Scope
from prover.search.lower.shapes import fit, head

FEWEST_CALLS = 8
TRIAL_WORK = 10_000
MOST_SYMBOLS = 4
DEEPEST = 8


def runaways(inventor: Inventor, start: Node) -> Iterator[Json]:
    """A proof that the start term, which has no parameter, diverges."""
    families = inventor.families
    inventor.unfinished.clear()
    with suppress(TooLarge), families.meter.at_most(TRIAL_WORK):
        inventor.run(start, Scope())
    calls: dict[str | None, list[Node]] = {}
    for call in reversed(inventor.unfinished):
        if isinstance(call, Application) and not any(arg.flags & LIVE for arg in call.args):
            calls.setdefault(head(call), []).append(call)
    often = [terms for terms in calls.values() if len(terms) >= FEWEST_CALLS][:MOST_SYMBOLS]
    guessed = (t for terms in often for t in guesses(families, terms))
    for term in dict.fromkeys(t for t in guessed if not t.flags & VAGUE):
        with suppress(TooLarge), families.meter.at_most(TRIAL_WORK):
            claim = Claim(term, 1, families.unknown)
            cycle = route(inventor.unfold(term, Scope([claim], everywhere=True))[0], claim)
            if cycle is None or not makes_progress(families, cycle):
                continue
            if stem := route(inventor.run(start, Scope([claim], everywhere=True)), claim):
                yield loop_proof(families.system, start, stem, term, cycle)
                return


def guesses(families: Families, calls: Sequence[Node]) -> Iterator[Node]:
    """The calls are nested ones of one symbol, outer ones first."""
    if len(set(calls)) < len(calls):
        yield next(call for call in calls if calls.count(call) > 1)
        return
    early = calls[:FEWEST_CALLS]
    for samples in (early[:3], early[-3:], early[-5::2]):
        if (term := fit(families, samples, steady)) is not None:
            yield term
    for samples in (early[-3:], early[-5::2]):
        yield common(families, samples, {}, DEEPEST)


def steady(counts: Sequence[Count]) -> Count | None:
    first, second, third = counts
    exponent = first + N * (second - first)
    return exponent if exponent.is_natural and third - second == second - first else None


def common(
    families: Families, terms: Sequence[Node], variables: dict[tuple[Node, ...], int], depth: int
) -> Node:
    """With variables where the terms differ."""
    first = terms[0]
    if all(t is first for t in terms):
        return first
    if depth and isinstance(first, Application) and all(head(t) == first.symbol for t in terms):
        columns = zip(*(t.args for t in terms), strict=True)
        args = tuple(common(families, column, variables, depth - 1) for column in columns)
        return families.apply(first.symbol, args, first.tried)
    return families.variable(variables.setdefault(tuple(terms), len(variables)))


def route(run: Run, claim: Claim) -> Route | None:
    """The steps up to the first use of the claim."""
    steps = run.steps()
    for i, (position, move) in enumerate(steps):
        if isinstance(move, Citation) and move.claim is claim:
            return Route(steps[:i], position, move.instance)
    return None


def makes_progress(families: Families, cycle: Route) -> bool:
    rules = [families.system.numbered[move] for _, move in cycle.steps if isinstance(move, int)]
    return any(rule.cost or rule.conditions for rule in rules)
