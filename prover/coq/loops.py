"""A loop of a certificate, as the paths of Loops.v. The steps are nested, but not replayed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce

from prover.coq.coverage import NotCovered
from prover.coq.gallina import Numbering, call, listed
from prover.kernel.fields import Json
from prover.kernel.lower.families import Application, Families, Node, Variable, fold
from prover.kernel.lower.limits import UNLIMITED, Meter
from prover.kernel.lower.notation import read_family
from prover.rewriting.system import System

UNCOVERED_STEPS = {
    "lemma": "a loop that cites a lemma",
    "leave": "a loop that leaves an attempt to run out",
    "finish": "a loop that leaves a term to run out",
    "ahead": "a loop that looks ahead",
}


@dataclass
class Attempt:
    position: Sequence[int]
    rule: int
    held: list[str] = field(default_factory=list)
    """The run in each condition that has held."""
    actions: list[str] = field(default_factory=list)
    """In the open condition."""

    def text(self, end: str = "Over") -> str:
        return _nested("Holds", self.held, end)


def _nested(head: str, items: Iterable[object], end: str) -> str:
    return reduce(lambda rest, item: call(head, item, rest), reversed(list(items)), end)


class LoopWriter:
    """For a loop that is well formed, as one that the kernel has read is."""

    def __init__(self, system: System) -> None:
        self.system, self.numbering = system, Numbering(system)
        self.families = Families(system, Meter(UNLIMITED))

    def definitions(self, loop: Json) -> dict[str, str]:
        scope = range(loop["parameters"])
        return {
            "start": self.term(loop["start"], scope, labeled=False),
            "goal": self.term(loop["term"], scope),
            "stem": self.path(loop["stem"], scope),
            "cycle": self.path(loop["cycle"], scope),
        }

    def term(self, tokens: Json, scope: range, labeled: bool = True) -> str:
        if any(isinstance(token, dict) and "times" in token for token in tokens):
            raise NotCovered("a loop on a family of terms with parameters")

        def visit(node: Node, args: list[str]) -> str:
            if isinstance(node, Variable):
                return call("LVar" if labeled else "Var", node.number)
            if not isinstance(node, Application):
                raise NotCovered("a loop with an unknown subterm")
            symbol = self.numbering.symbols[node.symbol]
            if not labeled:
                return call("Fun", symbol, listed(args))
            tried = sum(1 << i for n, i in self.numbering.rules.items() if node.tried >> n & 1)
            return call("App", symbol, tried, listed(args))

        return fold(read_family(tokens, scope, self.families), visit)

    def path(self, path: Json, scope: range) -> str:
        stack = [Attempt((), 0)]
        for step in path["steps"]:
            self._step(stack, step)
        instance = listed(self.term(t, scope) for t in path["terms"])
        text = _nested("Down", path["at"], call("Arrive", instance))
        for attempt in reversed(stack[1:]):
            text = _nested("Act", attempt.actions, text)
            entry = call("Enter", self.numbering.rules[attempt.rule], attempt.text(), text)
            text = _nested("Down", attempt.position, entry)
        return _nested("Act", stack[0].actions, text)

    def _step(self, stack: list[Attempt], step: Json) -> None:
        kind, end = step["step"], "Over"
        if kind in UNCOVERED_STEPS:
            raise NotCovered(UNCOVERED_STEPS[kind])
        if kind == "stuck":
            drops = (call("Drop", i) for i in self.numbering.rules.values())
            stack[-1].actions += [_nested("Inside", step["at"], drop) for drop in drops]
            return
        if kind == "rule":
            stack.append(Attempt(step["at"], step["rule"]))
        attempt = stack[-1]
        if kind == "holds":
            attempt.held.append(_nested("Then", attempt.actions, "Stop"))
            attempt.actions = []
        if kind == "fails":
            end = call("Fails", _nested("Then", attempt.actions, "Stop"))
        elif len(attempt.held) < len(self.system.numbered[attempt.rule].conditions):
            return
        stack.pop()
        action = call("Try", self.numbering.rules[attempt.rule], attempt.text(end))
        stack[-1].actions.append(_nested("Inside", attempt.position, action))
