"""A labeled reduction on a family, step by step.

Trying a conditional rule opens an attempt: the reduction goes on in the first condition, until
that holds, fails or is left. Attempts nest, so the open ones form a stack.
"""

from dataclasses import dataclass, field
from typing import Literal

from prover.kernel.errors import Rejected
from prover.kernel.lower.counts import Count, total
from prover.kernel.lower.families import Application, Bindings, Families, Node
from prover.rewriting.system import Rule
from prover.rewriting.terms import Position


@dataclass(frozen=True)
class Event:
    """What a step did, for the written proof. `depth` counts the attempts around it."""

    kind: Literal["try", "rewrite", "holds", "fails", "leave", "stuck", "lemma"]
    depth: int
    before: Node
    after: Node
    number: int = 0
    """Of the rule, or of the lemma."""
    condition: int = 0
    cost: Count = field(default_factory=Count)
    """What a lemma adds."""


@dataclass
class Attempt:
    rule: Rule
    term: Node
    position: Position
    redex: Application
    bindings: Bindings
    condition: int = 0


class Reduction:
    def __init__(self, families: Families, term: Node) -> None:
        self.families = families
        self.term = term
        """What is being reduced: the innermost open condition, if there is one."""
        self.attempts: list[Attempt] = []
        self.events: list[Event] = []

    @property
    def cost(self) -> Count:
        """Of the successful steps and the lemmas. It counts only if no attempt is open."""
        steps = sum(event.kind == "rewrite" for event in self.events)
        return total(event.cost for event in self.events) + steps

    def try_rule(self, position: Position, number: int) -> None:
        rule = self.families.system.numbered.get(number)
        if rule is None:
            raise Rejected("rule", f"the system has no rule {number}")
        redex, bindings = self.at(position), Bindings()
        if not (isinstance(redex, Application) and self.families.match(rule.lhs, redex, bindings)):
            raise Rejected("match", f"rule {number} does not match at {list(position)}")
        if redex.tried >> number & 1:
            raise Rejected("label", f"rule {number} has been tried on this term before")
        if rule.conditions:
            self.events.append(Event("try", len(self.attempts), redex, redex, number))
        self._go_on(Attempt(rule, self.term, position, redex, bindings))

    def holds(self) -> None:
        attempt = self._close("holds")
        pattern = attempt.rule.conditions[attempt.condition].pattern
        if not self.families.match(pattern, self.term, attempt.bindings):
            raise Rejected("success", f"a condition of rule {attempt.rule.number} does not hold")
        attempt.condition += 1
        self._go_on(attempt)

    def fails(self) -> None:
        attempt = self._close("fails")
        rule, redex = attempt.rule, attempt.redex
        if not self.families.clash([rule.conditions[attempt.condition].pattern], [self.term]):
            raise Rejected("failure", f"a condition of rule {rule.number} may yet hold")
        tried = redex.tried | 1 << rule.number
        self._return(attempt, self.families.apply(redex.symbol, redex.args, tried))

    def leave(self) -> None:
        """Let the attempt run out. On a ground term it ends somehow, or the height is infinite."""
        self._return(self._close("leave"), self.families.unknown)

    def stuck(self, position: Position) -> None:
        """Remove all remaining rules from a label by ⊥-steps."""
        node, defined = self.at(position), self.families.system.defined
        if not (isinstance(node, Application) and node.symbol in defined):
            raise Rejected("stuck", f"there is no defined symbol at {list(position)}")
        self.families.meter.spend(len(defined[node.symbol]))
        for rule in defined[node.symbol]:
            if not (node.tried >> rule.number & 1 or self.families.clash(rule.lhs.args, node.args)):
                raise Rejected("stuck", f"rule {rule.number} may yet match at {list(position)}")
        after = self.families.apply(node.symbol, node.args, self.families.all_rules[node.symbol])
        self.events.append(Event("stuck", len(self.attempts), node, after))
        self._replace(position, after)

    def cite(self, position: Position, number: int, term: Node, result: Node, cost: Count) -> None:
        """Use an instance of a lemma."""
        self.expect(position, term)
        self.events.append(Event("lemma", len(self.attempts), term, result, number, cost=cost))
        self._replace(position, result)

    def expect(self, position: Position, term: Node) -> None:
        if self.at(position) is not term:
            raise Rejected("instance", f"the term at {list(position)} is not the stated instance")

    def at(self, position: Position) -> Node:
        node = self.term
        for i in position:
            if not isinstance(node, Application) or i >= len(node.args):
                raise Rejected("position", f"the term has no position {list(position)[:20]}")
            node = node.args[i]
        return node

    def _replace(self, position: Position, node: Node) -> None:
        path, t = [], self.term
        for i in position:
            assert isinstance(t, Application)
            path.append((t, i))
            t = t.args[i]
        for parent, i in reversed(path):
            node = self.families.with_argument(parent, i, node)
        self.term = node

    def _go_on(self, attempt: Attempt) -> None:
        """To the next condition, or after the last one to the right-hand side."""
        rule = attempt.rule
        if attempt.condition < len(rule.conditions):
            self.attempts.append(attempt)
            self.families.meter.spend(rule.conditions[attempt.condition].term.size)
            self.term = self.families.label(
                rule.conditions[attempt.condition].term, attempt.bindings
            )
        else:
            self.families.meter.spend(rule.rhs.size)
            after = self.families.label(rule.rhs, attempt.bindings)
            self.events.append(
                Event("rewrite", len(self.attempts), attempt.redex, after, rule.number)
            )
            self._return(attempt, after)

    def _close(self, kind: Literal["holds", "fails", "leave"]) -> Attempt:
        if not self.attempts:
            raise Rejected("attempt", f"{kind!r} stands outside any condition")
        attempt = self.attempts.pop()
        rule, i = attempt.rule, attempt.condition
        before = self.families.label(rule.conditions[i].term, attempt.bindings)
        self.events.append(Event(kind, len(self.attempts) + 1, before, self.term, rule.number, i))
        return attempt

    def _return(self, attempt: Attempt, node: Node) -> None:
        self.term = attempt.term
        self._replace(attempt.position, node)
