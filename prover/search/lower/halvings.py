"""Divide and conquer: an input of size 2n + 2 leads to several of size n + 1, as in merge sort."""

from collections.abc import Iterator

from prover.kernel.fields import Json
from prover.kernel.lower.counts import Count
from prover.kernel.lower.families import Node
from prover.search.lower.certificate import Claim, citations, halving_proof
from prover.search.lower.induction import Inventor
from prover.search.lower.recurrences import N, rank
from prover.search.lower.runs import Scope


def halvings(inventor: Inventor, start: Node) -> Iterator[Json]:
    """A proof of n·log n or the like, with the result if it has a shape."""
    families, accounts = inventor.families, inventor.accounts
    term, twice = families.substitute(start, {0: N + 1}), N * 2 + 1
    guess = inventor.guess(term, 1)
    claim = guess if guess is not None and not guess.outputs else Claim(term, 1, families.unknown)
    base = inventor.run(families.substitute(term, {0: Count()}), Scope())
    step, _ = inventor.unfold(families.substitute(term, {0: twice}), Scope([claim], {0: N}))
    ends = (inventor.outputs(claim, n, run.result) for n, run in ((Count(), base), (twice, step)))
    if None in ends:
        return
    steps = step.steps()
    claim.cases = [(base.steps(), []), (steps, [])]
    uses = [c for c in citations(steps) if c.claim is claim]
    amount = accounts.cost(step.cost, steps)
    cost = accounts.expand(amount)
    growth, degree = rank(cost)
    enough = growth == 1 and 1 < 2**degree <= len(uses)
    if enough and not any(c.instance.terms for c in uses) and accounts.covers(amount, cost, steps):
        yield halving_proof(families.system, claim, cost)
