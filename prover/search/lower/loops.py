"""The technique `loops`: divergence and decreasing loops, from derivations by narrowing."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from prover.kernel.errors import CertificateError
from prover.kernel.fields import Json
from prover.kernel.growth import polynomial
from prover.kernel.lower.counts import Count, constant
from prover.kernel.lower.families import Application, Families, Node, Word
from prover.kernel.lower.limits import WORK, Meter
from prover.kernel.lower.reduction import Reduction
from prover.search.lower.claims import (
    Citation,
    Claim,
    Instance,
    Route,
    Step,
    family_proof,
    loop_proof,
)
from prover.search.lower.narrowing import (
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
from prover.search.lower.progress import Progress
from prover.search.lower.pumping import HOLE, Letters, Pump, letters, pumps
from prover.search.lower.recurrences import N, higher_order
from prover.search.lower.recursion import Recursion
from prover.search.lower.shapes import find_instance
from prover.search.task import Found, Task

WORK_UNIT = 1000
FEW_RULES, MANY_RULES = 20, 60
"""Narrowing branches with the rules. Below MANY_RULES, it gets only part of the work."""
EFFORT = 500
"""The work charged for replaying a derivation."""


def search(task: Task) -> Iterator[Found]:
    progress = Progress(task)
    if progress.is_over():
        return
    loops = Loops(task, progress)
    symbols = sorted(task.system.defined, key=lambda f: f not in loops.recursion.recursive)
    for i, derivation in enumerate(loops.narrowing.derivations(symbols, loops.worthwhile)):
        for proof in loops.proofs(derivation):
            yield from progress.offer(proof)
            if loops.is_over():
                return
        if i % 64 == 0 and loops.is_over():
            return


class Loops:
    def __init__(self, task: Task, progress: Progress) -> None:
        self.system = task.system
        self.progress = progress
        self.nests = task.goal == "derivational"
        """Whether start terms may have defined symbols anywhere."""
        self.recursion = Recursion(task.system)
        share = min(1, (len(task.system.rules) + FEW_RULES) / (MANY_RULES + FEW_RULES))
        work = int(task.options["work"] * WORK_UNIT * share)
        self.narrowing = Narrowing(task.system, work, not self.nests)
        self.families = Families(task.system, Meter())

    def is_over(self) -> bool:
        """No loop gives a polynomial above the linear."""
        if self.progress.is_over():
            return True
        return self.progress.ceiling.kind == "polynomial" and not self.wants(1)

    def wants(self, degree: int) -> bool:
        return self.progress.improves(polynomial(degree))

    def worthwhile(self, d: Derivation) -> bool:
        """Whether a loop may come of it, or any step at all is still wanted."""
        if self.nests or self.wants(0):
            return True
        if d.stem is None and d.length == 1:
            return self.recursion.depth[d.anchor[0]] > 0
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
        for pump in pumps(d.anchor, copies, 1 if self.wants(1) else 2):
            best = self.progress.best
            if best is None or best.kind == "polynomial" or pump.base > float(best.base) + 1e-3:
                with suppress(CertificateError):
                    yield from self.decreasing(d, pump)
        if self.nests and self.wants(1):
            yield from self.nestings(d)
        if self.wants(0):
            with suppress(CertificateError):
                claim = Claim(self.node(d.anchor), 1, self.families.unknown, [], constant(d.cost))
                claim.cases = [(steps(d.trail), [])]
                self.replay(claim.term, steps(d.trail))
                yield family_proof(self.system, claim, Instance({0: N}))

    def divergence(self, d: Derivation, position: tuple[int, ...]) -> Iterator[Json]:
        if not self.narrowing.has_start(d):
            return
        start = term = self.node(d.anchor)
        stem = Route([], (), Instance({0: Count()}))
        if d.stem is not None:
            start, stem = self.node(d.start), Route(steps(d.stem[0]), d.stem[1], stem.instance)
            self.replay(start, stem.steps).expect(stem.position, term)
        cycle = steps(d.trail)
        again = self.replay(term, cycle).at(position)
        instance = find_instance(self.families, term, 1, again, {0: Count()})
        if instance is not None and again.length < WORK // 10:
            yield loop_proof(self.system, start, stem, term, Route(cycle, position, instance))

    def decreasing(self, d: Derivation, pump: Pump) -> Iterator[Json]:
        families, path = self.families, steps(d.trail)
        terms: list[Node] = [families.variable(x) for x in range(max(pump.words) + 1)]
        for x, word in pump.words.items():
            terms[x] = families.iterate(self.word(word), N, terms[x])
        lags = [lag for _, lag in pump.copies]
        depth = max(lags)
        term = families.substitute(self.node(d.anchor), {}, terms)
        claim = Claim(term, 1, families.unknown, [], higher_order(lags, d.cost))
        reduction = self.replay(families.substitute(term, {0: N + depth}), path)
        uses: list[Step] = []
        for position, lag in pump.copies:
            instance = find_instance(
                families, term, 1, reduction.at(position), {0: N + depth - lag}
            )
            if instance is None or sum(t.length for t in instance.terms) > WORK // 10:
                return
            uses.append((position, Citation(claim, instance)))
        claim.cases = [(path + uses * (n == depth), []) for n in range(depth + 1)]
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
                claim = Claim(term, 1, self.families.unknown, [], N * d.cost)
                reduction = Reduction(self.families, self.families.substitute(term, {0: N + 1}))
                reduction.cite(position, 0, term, claim.result, claim.cost)
                self.replay(reduction.term, path)
                use: Step = (position, Citation(claim, Instance({0: N})))
                claim.cases = [([], []), ([use, *path], [])]
                yield family_proof(self.system, claim, Instance({0: N}))

    def in_first_argument(self, path: Sequence[Step]) -> list[Step]:
        """The same steps, one level down. Those inside conditions keep their positions."""
        moved: list[Step] = []
        pending = 0
        for position, move in path:
            moved.append((position if pending else (0, *position), move))
            pending += len(self.system.numbered[move].conditions) if isinstance(move, int) else -1
        return moved

    def replay(self, term: Node, path: Sequence[Step]) -> Reduction:
        self.narrowing.work -= EFFORT
        reduction = Reduction(self.families, term)
        for position, move in path:
            if isinstance(move, int):
                reduction.try_rule(position, move)
            else:
                reduction.holds()
        return reduction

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
