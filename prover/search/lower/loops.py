"""The technique `loops`: divergence and decreasing loops, from derivations by narrowing."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from prover.kernel.errors import CertificateError
from prover.kernel.fields import Json
from prover.kernel.growth import polynomial
from prover.kernel.lower.counts import Count
from prover.kernel.lower.families import LIVE, Application, Families, Node, Word
from prover.kernel.lower.limits import WORK, Meter
from prover.kernel.lower.steps import Reduction, comparisons
from prover.rewriting.terms import Position
from prover.search.lower.certificate import (
    Citation,
    Claim,
    Instance,
    Route,
    Step,
    family_proof,
    loop_proof,
)
from prover.search.lower.narrowing import (
    LONGEST_STEM,
    Derivation,
    Narrowing,
    TooBig,
    Tree,
    instantiate,
    matches,
    steps,
    subtrees,
    unifier,
)
from prover.search.lower.pumping import HOLE, Letters, Pump, letters, pumps
from prover.search.lower.recurrences import N, higher_order
from prover.search.lower.recursion import Recursion
from prover.search.lower.rehearsal import Rehearsal
from prover.search.lower.standing import Standing
from prover.search.task import Found, Task

WORK_UNIT = 1000
FEW_RULES, MANY_RULES = 20, 60
"""Narrowing branches with the rules. Below MANY_RULES, it gets only part of the work."""
EFFORT = 500
"""The work charged for replaying a derivation."""


def search(task: Task) -> Iterator[Found]:
    standing = Standing(task)
    if standing.is_over():
        return
    loops = Loops(task, standing)
    symbols = [f for f in task.system.defined if standing.may_start(f)]
    symbols.sort(key=lambda f: f not in loops.recursion.recursive)
    for i, derivation in enumerate(loops.narrowing.derivations(symbols, loops.worthwhile)):
        for proof in loops.proofs(derivation):
            yield from standing.offer(proof)
            if loops.is_over():
                return
        if i % 64 == 0 and loops.is_over():
            return


class Loops:
    def __init__(self, task: Task, standing: Standing) -> None:
        self.system = task.system
        self.standing = standing
        self.nests = task.goal == "derivational"
        """Whether start terms may have defined symbols anywhere."""
        self.recursion = Recursion(task.system)
        share = min(1, (len(task.system.rules) + FEW_RULES) / (MANY_RULES + FEW_RULES))
        work = int(task.options["work"] * WORK_UNIT * share)
        self.narrowing = Narrowing(task.system, work, not self.nests)
        self.families = Families(task.system, Meter())

    def is_over(self) -> bool:
        """No loop gives a polynomial above the linear."""
        if self.standing.is_over():
            return True
        return self.standing.ceiling().kind == "polynomial" and not self.wants(1)

    def wants(self, degree: int, f: str | None = None) -> bool:
        return self.standing.improves(polynomial(degree), f)

    def worthwhile(self, d: Derivation) -> bool:
        """Whether a loop may come of it, or any step at all is still wanted."""
        if self.nests or self.wants(0):
            return True
        if d.stem is None and d.length == 1:
            return self.recursion.depth[d.anchor[0]] > 0
        if d.stem is None and d.length <= LONGEST_STEM and self.system.starts is not None:
            return True
        component = self.recursion.component
        own = component[d.anchor[0]]
        below = [d.term, *d.attempts]
        for t in below:
            if type(t) is tuple:
                if component.get(t[0]) == own:
                    return d.anchor[0] in self.recursion.recursive
                below += t[1:]
        return False

    def proofs(self, d: Derivation) -> Iterator[Json]:
        """What the derivation suggests. A replay weeds out what it suggests wrongly."""
        self.families.meter.left = WORK // 2
        copies = [
            (position, t)
            for position, t in subtrees(d.term)
            if (self.nests if type(t) is int else t[0] == d.anchor[0])
        ]
        for position, t in copies:
            if type(t) is not int:
                with suppress(CertificateError, TooBig):
                    if matches(d.anchor, t):
                        yield from self.divergence(d, position)
                    elif (sigma := unifier(d.anchor, t)) is not None:
                        yield from self.divergence(instantiate(d, sigma), position)
        if d.attempts or d.stem:
            return
        self.narrowing.work -= 4 * len(copies)
        for pump in pumps(d.anchor, copies, 1 if self.wants(1, d.anchor[0]) else 2):
            best = self.standing.best()
            if best is None or best.kind == "polynomial" or pump.base > float(best.base) + 1e-3:
                with suppress(CertificateError):
                    yield from self.decreasing(d, pump)
        if self.nests and self.wants(1):
            yield from self.nestings(d)
        if self.wants(0):
            with suppress(CertificateError):
                term = self.node(d.anchor)
                replay = self.replay(term, steps(d.trail))
                if replay.cost:
                    claim = Claim(term, 1, self.families.unknown, [], replay.cost)
                    claim.cases = [(replay.steps, [])]
                    yield family_proof(self.system, claim, Instance({0: N}))

    def divergence(self, d: Derivation, position: Position) -> Iterator[Json]:
        if not self.narrowing.has_start(d):
            return
        start = term = self.node(d.anchor)
        stem = Route([], (), Instance({0: Count()}))
        if d.stem is not None:
            start = self.node(d.start)
            replay = self.replay(start, steps(d.stem[0]))
            if (instance := replay.instance(d.stem[1], term, Count())) is None:
                return
            stem = Route(replay.steps, d.stem[1], instance)
        replay = self.replay(term, steps(d.trail))
        instance = replay.instance(position, term, Count())
        if instance is not None and (replay.cost or replay.attempts):
            cycle = Route(replay.steps, position, instance)
            yield loop_proof(self.system, start, stem, term, cycle)

    def decreasing(self, d: Derivation, pump: Pump) -> Iterator[Json]:
        families = self.families
        terms: list[Node] = [families.variable(x) for x in range(max(pump.words) + 1)]
        for x, word in pump.words.items():
            terms[x] = families.iterate(self.word(word), N, terms[x])
        lags = [lag for _, lag in pump.copies]
        depth = max(lags)
        term = families.substitute(self.node(d.anchor), {}, terms)
        if families.innermost and any(t.flags & LIVE for t in terms):
            return
        replay = self.replay(families.substitute(term, {0: N + depth}), steps(d.trail))
        if not replay.cost:
            return
        claim = Claim(term, 1, families.unknown, [], higher_order(lags, int(replay.cost.constant)))
        claim.cases = [(list(replay.steps), [])] * depth
        for position, lag in pump.copies:
            if (instance := replay.instance(position, term, N + depth - lag)) is None:
                return
            replay.steps.append((position, Citation(claim, instance)))
        claim.cases.append((replay.steps, []))
        yield family_proof(self.system, claim, Instance({0: N}))

    def nestings(self, d: Derivation) -> Iterator[Json]:
        """The anchor nested in itself, or many copies of it, reduced from the inside."""
        holes = [position for position, t in subtrees(d.anchor) if type(t) is int]
        options = [(letters(d.anchor, hole), hole, steps(d.trail)) for hole in holes[:1]]
        for f, arity in self.system.signature.items():
            if arity >= 2:
                letter = (f, d.anchor, HOLE, *[0] * (arity - 2))
                options.append(((letter,), (1,), self.in_first_argument(steps(d.trail))))
                break
        for word, position, path in options:
            with suppress(CertificateError):
                term = self.families.iterate(self.word(word), N, self.families.variable(0))
                claim = Claim(term, 1, self.families.unknown)
                reduction = Reduction(self.families, self.families.substitute(term, {0: N + 1}))
                reduction.cite(position, 0, term, claim.result, claim.cost)
                replay = self.replay(reduction.term, path)
                use: Step = (position, Citation(claim, Instance({0: N})))
                claim.cost, claim.cases = N * replay.cost, [([], []), ([use, *replay.steps], [])]
                if claim.cost:
                    yield family_proof(self.system, claim, Instance({0: N}))

    def in_first_argument(self, path: Sequence[Step]) -> list[Step]:
        """The same steps, one level down. Those inside conditions keep their positions."""
        moved: list[Step] = []
        pending = 0
        for position, move in path:
            moved.append((position if pending else (0, *position), move))
            pending += len(comparisons(self.system.numbered[move])) if isinstance(move, int) else -1
        return moved

    def replay(self, term: Node, path: Sequence[Step]) -> Rehearsal:
        self.narrowing.work -= EFFORT
        return Rehearsal(self.families, term, path)

    def node(self, tree: Tree) -> Node:
        if type(tree) is int:
            return self.families.variable(tree)
        if tree == HOLE:
            return self.families.hole
        if type(tree[0]) is tuple:
            raise CertificateError("the term has a part that narrowing cut off")
        return self.families.apply(tree[0], tuple(map(self.node, tree[1:])))

    def word(self, trees: Letters) -> Word:
        return tuple(a for a in map(self.node, trees) if isinstance(a, Application))
