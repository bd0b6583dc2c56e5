"""The technique `lemmas`: evaluate families of start terms, with lemmas proved on the way."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from prover.kernel.errors import CertificateError
from prover.kernel.fields import Json
from prover.kernel.growth import INFINITE, Growth
from prover.kernel.lower.bound import growth, is_basic
from prover.kernel.lower.counts import Count, constant
from prover.kernel.lower.families import TRIED, Families, Node
from prover.kernel.lower.limits import UNLIMITED, Meter, TooLarge
from prover.search.lower.certificate import Citation, Claim, Instance, family_proof
from prover.search.lower.induction import Inventor
from prover.search.lower.preferences import has_choice
from prover.search.lower.recurrences import N
from prover.search.lower.recursion import Recursion
from prover.search.lower.runaways import runaways
from prover.search.lower.runs import Manner, Run, Scope
from prover.search.lower.shapes import head
from prover.search.lower.standing import Standing
from prover.search.lower.starts import Starts
from prover.search.task import Found, Task

WORK_UNIT = 1000
SHARE = 5
"""One family may take this fraction of the work."""
SAMPLE_WORK = 10_000
OVERHEAD = 200
OFFSET = 2
"""Families are evaluated from this n on, since the first members often behave differently."""


def search(task: Task) -> Iterator[Found]:
    standing = Standing(task)
    if standing.is_over():
        return
    nests, lazy = task.goal == "derivational", task.options["evaluation"] == "lazy"
    if lazy and task.system.evaluation != "full":
        return
    recursion, meter = Recursion(task.system), Meter(UNLIMITED)
    if task.options["contrary"] and not has_choice(task.system, recursion):
        return
    families = Families(task.system, meter)
    starts = Starts(families, recursion, nests)
    manner = Manner(lazy, task.options["contrary"], starts.ground)
    inventor = Inventor(families, recursion, manner, nests)
    if lazy and not inventor.shared:
        return
    total = work = task.options["work"] * WORK_UNIT
    for start in starts:
        if work <= 0 or standing.is_over():
            return
        if not standing.matters(head(start)):
            continue
        meter.left = allowed = min(work, total // SHARE)
        with suppress(TooLarge):
            for proof in proofs(inventor, start, standing):
                yield from standing.offer(proof)
        work -= allowed - meter.left + OVERHEAD
        meter.left = UNLIMITED
        for proof in by_products(inventor, standing):
            yield from standing.offer(proof)


def proofs(inventor: Inventor, start: Node, standing: Standing) -> Iterator[Json]:
    """From all members of the family, and from every second or third one."""
    before = standing.best()
    for stride in (1, 2, 3):
        if stride == 3 and (standing.best() is not before or not inventor.conditional):
            return
        inventor.unfinished.clear()
        if not is_promising(inventor, start, standing.best()):
            return
        if stride == 1 and standing.ceiling() == INFINITE and inventor.unfinished:
            yield from runaways(
                inventor, inventor.families.substitute(start, {0: constant(OFFSET)})
            )
        inventor.retries.clear()
        members = inventor.families.substitute(start, {0: N * stride + OFFSET})
        if proof := conclude(inventor, members, inventor.run(members, Scope()), standing):
            yield proof


def by_products(inventor: Inventor, standing: Standing) -> Iterator[Json]:
    """From the new lemmas whose own terms may start, with the other parameters 0 or n."""
    families = inventor.families
    while inventor.news:
        claim = inventor.news.pop()
        if claim.term.flags & TRIED or not (inventor.nests or is_basic(claim.term)):
            continue
        for other in (Count(), N):
            values = {p: other if p else N for p in range(claim.parameters)}
            with suppress(CertificateError):
                start = families.substitute(claim.term, values)
                cost = claim.cost.substitute(values, families.meter)
                if standing.gains(growth(families.size(start), cost), head(start)):
                    yield family_proof(families.system, claim, Instance(values))


def is_promising(inventor: Inventor, start: Node, best: Growth | None) -> bool:
    """Whether the costs of a few small members grow faster than the best bound."""
    families, meter = inventor.families, inventor.families.meter
    degree = 0 if best is None else best.degree if best.kind == "polynomial" else 2
    try:
        with meter.at_most(SAMPLE_WORK):
            sizes = [constant(OFFSET + 2 * k) for k in range(degree + 2)]
            members = [families.substitute(start, {0: n}) for n in sizes]
            costs = [inventor.run(member, Scope()).cost for member in members]
    except TooLarge:
        return True
    if best is not None and best.kind == "exponential":
        before, after = differences(costs)[-2:]
        return (
            0 < before * float(best.base) ** (members[1].length - members[0].length) * 1.01 < after
        )
    for _ in range(degree + 1):
        costs = differences(costs)
    return costs[0] > 0


def differences(values: Sequence[int]) -> list[int]:
    return [b - a for a, b in pairwise(values)]


def conclude(inventor: Inventor, start: Node, run: Run, standing: Standing) -> Json:
    """A proof of what the family costs, if that is an improvement."""
    families, accounts = inventor.families, inventor.accounts
    steps = run.steps()
    try:
        amount = accounts.cost(run.cost, steps)
        cost = accounts.expand(amount)
        if not standing.gains(growth(families.size(start), cost), head(start)):
            return None
        if not accounts.covers(amount, cost, steps):
            return None
    except CertificateError:
        return None
    position, move = steps[0]
    if len(steps) == 1 and not position and isinstance(move, Citation):
        return family_proof(families.system, move.claim, lowest(move.instance, families.meter))
    return family_proof(
        families.system,
        Claim(start, 1, families.unknown, [], cost, [(steps, [])]),
        Instance({0: N}),
    )


def lowest(instance: Instance, meter: Meter) -> Instance:
    """The same family, started as early as it can be."""
    values = instance.values
    for _ in range(OFFSET):
        earlier = {p: value.substitute({0: N - 1}, meter) for p, value in values.items()}
        if all(value.is_natural for value in earlier.values()):
            values = earlier
    return Instance(values, instance.terms)
