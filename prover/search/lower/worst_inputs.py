"""The technique `inputs`: find each function's costliest inputs by measuring, then prove them so.

Every function gets a short look first. The rest of the work goes to those whose bounds are still
apart, and most of it to those that may raise the bound of the whole system.
"""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from math import inf
from random import Random

from prover.kernel.growth import INFINITE, Growth
from prover.kernel.lower.counts import Count
from prover.kernel.lower.families import Application, Families, Node
from prover.kernel.lower.limits import UNLIMITED, Meter, TooLarge
from prover.search.lower.certificate import ANY
from prover.search.lower.compiled import Compiled
from prover.search.lower.domains import argument_domains
from prover.search.lower.halvings import halvings
from prover.search.lower.induction import Inventor
from prover.search.lower.lemmas import OFFSET, by_products, conclude
from prover.search.lower.mutation import FILLER, Mutator, Sketch, is_repetition, word_of
from prover.search.lower.populations import ENDLESS, NOTHING, Gauge, Population, Rate
from prover.search.lower.pumping import HOLE
from prover.search.lower.recurrences import N
from prover.search.lower.recursion import Recursion
from prover.search.lower.runaways import runaways
from prover.search.lower.runs import Manner, Scope
from prover.search.lower.standing import Standing
from prover.search.lower.starts import filler
from prover.search.task import Found, Task

WORK_UNIT = 1000
PROOF_WORK = 70_000
"""For one try. The first gets twice as much if the cost is measured to be exactly a polynomial."""
SEEDS, LITTERS = 12, 7
HEAD_START = 150_000
"""The work that first looks may take before they must share it."""
LULL = 40_000
"""Once the whole is settled, the work that may pass without a better bound for some function."""


MEMBERS = {1: N + OFFSET, 2: N * 2 + 2 * OFFSET, 3: N * 3 + OFFSET}
"""Those of a family for which a proof is sought: all, or every second or third one."""


def search(task: Task) -> Iterator[Found]:
    standing = Standing(task)
    standing.is_over()
    lazy = task.options["evaluation"] == "lazy"
    if task.goal != "runtime" or task.system.is_overapproximated:
        return
    if not lazy or task.system.evaluation == "full":
        if (key := (Inputs, lazy)) not in task.memory:
            task.memory[key] = Inputs(task, standing, lazy)
        yield from task.memory[key].search(standing, task.options["work"] * WORK_UNIT)


class Inputs:
    """A later attempt goes on with what an earlier one has bred."""

    def __init__(self, task: Task, standing: Standing, lazy: bool) -> None:
        system = task.system
        self.standing = standing
        self.recursion = Recursion(system)
        self.families = Families(system, Meter(UNLIMITED))
        self.filler, ground = filler(self.families)
        manner = Manner(lazy, False, ground)
        self.inventor = Inventor(self.families, self.recursion, manner, False)
        compiled = Compiled(system, self.recursion, lazy)
        self.gauge = Gauge(compiled, compiled.numbers.get(getattr(self.filler, "symbol", ANY), -1))
        domains = argument_domains(system)
        mutator = Mutator(domains, Random(task.options["work"]))
        self.populations = {
            f: Population(f, self.gauge, mutator)
            for f in self.recursion.component
            if f in domains and standing.may_start(f)
        }
        self.unseen = list(reversed(self.populations))
        self.proving = self.gained = 0
        self.failures = dict.fromkeys(self.populations, 0)
        """The work of the proofs that came to nothing, less that of the search since."""

    @property
    def work(self) -> int:
        return self.gauge.work + self.proving

    def search(self, standing: Standing, more: int) -> Iterator[Found]:
        self.standing, depth, unseen = standing, self.recursion.depth, self.unseen
        first, work = self.work, self.work + more
        queue = [(0.0, -depth[f], -i, f) for i, f in enumerate(self.populations) if depth[f]]
        heapq.heapify(queue)
        looking = 0
        while (unseen or queue) and self.work < work:
            before = self.work
            if standing.is_over() and not unseen and before > self.gained + LULL:
                return
            if unseen and (not queue or looking <= HEAD_START + (self.work - first) // 2):
                yield from self.look(unseen.pop())
                looking += self.work - before
                continue
            spent, deep, late, f = heapq.heappop(queue)
            if standing.is_open(f):
                self.populations[f].sow(SEEDS, 0.8)
                self.populations[f].breed(LITTERS)
                self.failures[f] -= self.work - before
                yield from self.prove_costliest(f)
                spent += (self.work - before) / self.weight(f)
                heapq.heappush(queue, (spent, deep, late, f))

    def weight(self, f: str) -> float:
        """Its share of the work. A degree above the depth of its recursions is rare."""
        standing, best = self.standing, self.standing.best()
        if not standing.matters(f):
            return 0.3
        likely = self.recursion.depth[f] > rate_of(best).degree or standing.ceiling(f) < INFINITE
        return self.recursion.depth[f] * (5 if likely else 1)

    def look(self, f: str) -> Iterator[Found]:
        large = 0.8 if self.recursion.depth[f] else 0
        for _ in range(3):
            if not self.standing.is_open(f):
                break
            self.populations[f].sow(SEEDS if large else 3, large)
            yield from self.prove_costliest(f)
            if rate_of(self.standing.best(f)).degree >= bool(large):
                break

    def prove_costliest(self, f: str) -> Iterator[Found]:
        """Until one is proved, or failed proofs have taken more work than the search."""
        standing, before = self.standing, self.work
        best = standing.best(f)
        self.failures[f] = max(self.failures[f], -PROOF_WORK)
        if self.failures[f] > 0:
            return
        for sketch, rate in self.populations[f].costliest(rate_of(best)):
            standing.is_over()
            if rate != NOTHING:
                yield from self.prove(sketch, rate)
            if standing.best(f) != best:
                self.gained = self.work
                return
            if self.failures[f] + self.work - before > 0:
                break
        self.failures[f] += self.work - before

    def prove(self, sketch: Sketch, rate: Rate) -> Iterator[Found]:
        """The first try builds on all earlier lemmas, and the others start afresh."""
        start, meter, standing = self.node(sketch), self.families.meter, self.standing
        even = next((k for k in MEMBERS if self.gauge.is_polynomial(sketch, rate, k)), None)
        for again, n in enumerate(MEMBERS[k] for k in ((even, max(2, even)) if even else MEMBERS)):
            if again and rate_of(standing.best(sketch[0])).degree >= rate.degree:
                return
            inventor = copy(self.inventor) if again else self.inventor
            if again:
                inventor.start_afresh()
            inventor.retries.clear()
            meter.left = allowed = PROOF_WORK * (2 if even and not again else 1)
            with suppress(TooLarge):
                members = self.families.substitute(start, {0: n})
                if not again and rate >= Rate(inf) and standing.ceiling(sketch[0]) == INFINITE:
                    first = self.families.substitute(members, {0: Count()})
                    for proof in runaways(inventor, first):
                        yield from standing.offer(proof)
                if not again and 1 < rate.degree < inf and self.gauge.falls_short(sketch, rate):
                    for proof in halvings(inventor, start):
                        yield from standing.offer(proof)
                if proof := conclude(inventor, members, inventor.run(members, Scope()), standing):
                    yield from standing.offer(proof)
            self.proving += (allowed - meter.left) // 2
            meter.left = UNLIMITED
            for proof in by_products(inventor, standing):
                yield from standing.offer(proof)

    def node(self, sketch: Sketch) -> Node:
        if sketch is HOLE:
            return self.families.hole
        if sketch == FILLER:
            return self.filler
        if not is_repetition(sketch):
            return self.families.apply(sketch[0], tuple(map(self.node, sketch[1:])))
        k, context, base = sketch
        word = tuple(a for a in map(self.node, word_of(context)) if isinstance(a, Application))
        return self.families.iterate(word, N * k, self.node(base)) if word else self.node(base)


def rate_of(growth: Growth | None) -> Rate:
    """A measured base must be clearly above a proved one to count as more."""
    if growth is None:
        return NOTHING
    if growth.kind == "polynomial":
        return Rate(growth.degree)
    return Rate(inf, float(growth.base) * 1.05) if growth.kind == "exponential" else ENDLESS
