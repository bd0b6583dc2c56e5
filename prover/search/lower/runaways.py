"""Divergence that is no loop of terms, as in f(x, y) → f(s(x), s(y)) ⇐ lt(x, y) ≈ true.

An evaluation that does not end may show calls that grow steadily. Their family then leads to an
instance of itself, with lemmas for the guards.
"""

from collections.abc import Iterator, Sequence

from prover.kernel.fields import Json
from prover.kernel.lower.bound import is_basic
from prover.kernel.lower.counts import Count
from prover.kernel.lower.families import ITERATED, TRIED, Node
from prover.search.lower.claims import Citation, Claim, Instance, Route, loop_proof
from prover.search.lower.evaluation import Scope
from prover.search.lower.induction import Inventor
from prover.search.lower.recurrences import N
from prover.search.lower.shapes import fit, head

FEWEST_CALLS = 8


def runaways(inventor: Inventor, unfinished: Sequence[Node]) -> Iterator[Json]:
    """The terms are those of nested evaluations, outer ones first."""
    families = inventor.families
    calls: dict[str | None, list[Node]] = {}
    for call in unfinished:
        if is_basic(call) and not call.flags & TRIED:
            calls.setdefault(head(call), []).append(call)
    for terms in calls.values():
        if len(terms) < FEWEST_CALLS:
            continue
        early = terms[:FEWEST_CALLS]
        for samples in (early[:3], early[-3:], early[-5::2]):
            term = fit(families, samples, steady)
            if term is None or not term.flags & ITERATED:
                continue
            claim = Claim(term, 1, families.unknown)
            steps = inventor.unfold(term, Scope([claim]))[0].steps()
            for i, (position, move) in enumerate(steps):
                if isinstance(move, Citation) and move.claim is claim:
                    stem = Route([], (), Instance({0: Count()}))
                    start = families.substitute(term, stem.instance.values)
                    yield loop_proof(
                        families.system,
                        start,
                        stem,
                        term,
                        Route(steps[:i], position, move.instance),
                    )
                    return


def steady(counts: Sequence[Count]) -> Count | None:
    first, second, third = counts
    exponent = first + N * (second - first)
    return exponent if exponent.is_natural and third - second == second - first else None
