"""A derivation by narrowing, tried on the kernel's own reduction before it is written down."""

from collections.abc import Sequence

from prover.kernel.errors import Rejected
from prover.kernel.lower.counts import Count
from prover.kernel.lower.families import LIVE, Application, Families, Node
from prover.kernel.lower.limits import WORK
from prover.kernel.lower.steps import Reduction
from prover.rewriting.terms import Position
from prover.search.lower.certificate import Instance, Step
from prover.search.lower.shapes import find_instance


class Rehearsal(Reduction):
    """Under innermost evaluation it adds the steps that make values of what a pattern meets."""

    def __init__(self, families: Families, term: Node, path: Sequence[Step]) -> None:
        """Raises Rejected if the path is no reduction."""
        super().__init__(families, term)
        self.steps: list[Step] = []
        for position, move in path:
            if isinstance(move, int):
                self.evaluate_arguments(position)
                self.try_rule(position, move)
            else:
                self.evaluate(())
                self.holds()
            self.steps.append((position, move))

    def instance(self, position: Position, family: Node, n: Count) -> Instance | None:
        """The one that the term at the position is, if need be once its arguments are values."""
        found = find_instance(self.families, family, 1, self.at(position), {0: n})
        if found is None and self.families.innermost:
            self.evaluate_arguments(position)
            found = find_instance(self.families, family, 1, self.at(position), {0: n})
        return found if found and sum(t.length for t in found.terms) < WORK // 10 else None

    def evaluate_arguments(self, position: Position) -> None:
        term = self.at(position)
        for i in range(len(term.args) if isinstance(term, Application) else 0):
            self.evaluate((*position, i))

    def evaluate(self, position: Position) -> None:
        """A call is shown to be stuck, or else finished."""
        term = self.at(position)
        if not self.families.innermost or not term.flags & LIVE:
            return
        before = self.term, len(self.steps)
        self.evaluate_arguments(position)
        if isinstance(term, Application) and term.rigid:
            return
        try:
            self.stuck(position)
            self.steps.append((position, "stuck"))
        except Rejected:
            self.term, self.steps = before[0], self.steps[: before[1]]
            self.finish(position)
            self.steps.append((position, "finish"))
