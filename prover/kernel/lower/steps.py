"""A labeled reduction on a family, step by step.

Trying a conditional rule opens an attempt: the reduction goes on in the first condition, until
that holds, fails or is left. Attempts nest, so the open ones form a stack.

Under full rewriting it may *look ahead*: reduce a copy of a subterm, only to learn what that would
cost. The subterm then stays as it is, and is written as a delay.

Under innermost evaluation a value is a term with no rule left to try, and variables stand for
values. Rules are tried on values alone, and only values meet a pattern.
"""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from prover.kernel.errors import Rejected
from prover.kernel.lower.counts import Count, constant, total
from prover.kernel.lower.families import (
    DELAY,
    LIVE,
    VAGUE,
    Application,
    Bindings,
    Families,
    Node,
    delayed,
)
from prover.rewriting.system import Rule
from prover.rewriting.terms import Position, Term, Var


class Comparison(NamedTuple):
    """The term is evaluated, and must match the pattern or, if negated, must not."""

    term: Term
    pattern: Term
    condition: int
    negated: bool = False


def comparisons(rule: Rule) -> list[Comparison]:
    """One for a ≈ b. For a = b and a ≠ b there are two: a ≈ v with a new v, and b against v."""
    found = []
    for i, condition in enumerate(rule.conditions):
        a, b = condition
        if condition.relation == "reduces":
            found.append(Comparison(a, b, i))
        else:
            v = Var(f"\0{i}")
            found += [Comparison(a, v, i), Comparison(b, v, i, condition.relation == "differs")]
    return found


Kind = Literal[
    "try",
    "rewrite",
    "side",
    "holds",
    "fails",
    "leave",
    "stuck",
    "finish",
    "lemma",
    "delay",
    "force",
]


@dataclass(frozen=True)
class Event:
    """What a step did, for the written proof. `depth` counts the attempts around it.

    "side" ends the left side of a = b or a ≠ b.
    """

    kind: Kind
    depth: int
    before: Node
    after: Node
    number: int = 0
    """Of the rule, or of the lemma."""
    condition: int = 0
    cost: Count = field(default_factory=Count)
    """What a rule, a lemma or a forced delay adds."""
    ahead: bool = False
    """Whether it was only looked ahead at, and so is not paid for."""


@dataclass
class Attempt:
    rule: Rule
    term: Node
    position: Position
    redex: Application
    bindings: Bindings
    pending: list[Comparison]
    """The one under way comes last."""


class Outlook(NamedTuple):
    """A look ahead that is under way, and how many attempts and events there were before it."""

    term: Node
    position: Position
    attempts: int
    events: int


class Reduction:
    def __init__(self, families: Families, term: Node) -> None:
        self.families = families
        self.term = term
        """What is being reduced: the innermost open condition, if there is one."""
        self.attempts: list[Attempt] = []
        self.outlooks: list[Outlook] = []
        self.events: list[Event] = []
        self.runs_out = False
        """Whether it counts on the end of an evaluation that it has not followed."""

    @property
    def cost(self) -> Count:
        """Of the successful steps and the lemmas. It counts only if nothing is open."""
        return total(event.cost for event in self.events if not event.ahead)

    def try_rule(self, position: Position, number: int) -> None:
        rule = self.families.system.numbered.get(number)
        if rule is None:
            raise Rejected("rule", f"the system has no rule {number}")
        redex, bindings = self.at(position), Bindings()
        if not (isinstance(redex, Application) and self.families.match(rule.lhs, redex, bindings)):
            raise Rejected("match", f"rule {number} does not match at {list(position)}")
        if redex.tried >> number & 1:
            raise Rejected("label", f"rule {number} has been tried on this term before")
        self.need_values(*redex.args)
        if rule.otherwise and (other := self._untried(redex, ordinary=True)):
            raise Rejected("otherwise", f"rule {other.number} must fail before rule {number}")
        self.families.meter.spend(len(rule.conditions))
        if rule.conditions:
            self.events.append(Event("try", len(self.attempts), redex, redex, number))
        self._go_on(Attempt(rule, self.term, position, redex, bindings, comparisons(rule)[::-1]))

    def holds(self) -> None:
        attempt = self._close("holds")
        if not self._shows(attempt, matches=not attempt.pending[-1].negated):
            raise Rejected("success", f"a condition of rule {attempt.rule.number} does not hold")
        attempt.pending.pop()
        self._go_on(attempt)

    def fails(self) -> None:
        attempt = self._close("fails")
        rule, redex = attempt.rule, attempt.redex
        if not self._shows(attempt, matches=attempt.pending[-1].negated):
            raise Rejected("failure", f"a condition of rule {rule.number} may yet hold")
        tried = redex.tried | 1 << rule.number
        self._return(attempt, self.families.apply(redex.symbol, redex.args, tried))

    def leave(self) -> None:
        """Let the attempt run out. On a ground term it ends somehow, or the height is infinite."""
        self.runs_out = True
        self._return(self._close("leave"), self.families.unknown)

    def finish(self, position: Position) -> None:
        """Let a subterm become whatever it does."""
        unknown = self.families.unknown
        self.events.append(Event("finish", len(self.attempts), self.at(position), unknown))
        self._replace(position, unknown)

    def stuck(self, position: Position) -> None:
        """Remove all remaining rules from a label by ⊥-steps."""
        node, defined = self.at(position), self.families.system.defined
        if not (isinstance(node, Application) and node.symbol in defined):
            raise Rejected("stuck", f"there is no defined symbol at {list(position)}")
        self.need_values(*node.args)
        if rule := self._untried(node, ordinary=False):
            raise Rejected("stuck", f"rule {rule.number} may yet match at {list(position)}")
        after = self.families.apply(node.symbol, node.args, self.families.all_rules[node.symbol])
        self.events.append(Event("stuck", len(self.attempts), node, after))
        self._replace(position, after)

    def look_ahead(self, position: Position) -> None:
        self.outlooks.append(Outlook(self.term, position, len(self.attempts), len(self.events)))
        self.term = self.at(position)

    def delay(self, cost: Count) -> Count:
        """End the look ahead. Gives what it has cost, which the caller must hold to be no less."""
        if not self.outlooks or self.outlooks[-1].attempts != len(self.attempts):
            raise Rejected("outlook", "a delay ends no look ahead")
        term, position, depth, first = self.outlooks.pop()
        seen, after = self.events[first:], self.families.delay(cost, self.term)
        self.families.meter.spend(len(seen))
        self.events[first:] = [replace(e, depth=e.depth + 1, ahead=True) for e in seen]
        self.term = term
        self.events.append(Event("delay", depth, self.at(position), after))
        self._replace(position, after)
        return total(event.cost for event in seen if not event.ahead)

    def force(self, position: Position) -> None:
        before = self.at(position)
        self.families.meter.spend(before.args[0].length if before.args else 0)
        if (parts := delayed(before)) is None:
            raise Rejected("force", f"there is no delay at {list(position)}")
        self.events.append(Event("force", len(self.attempts), before, parts[1], cost=parts[0]))
        self._replace(position, parts[1])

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
            if not isinstance(node, Application) or node.symbol == DELAY or i >= len(node.args):
                raise Rejected("position", f"the term has no position {list(position)[:20]}")
            node = node.args[i]
        return node

    def need_values(self, *nodes: Node) -> None:
        """Under innermost evaluation. The unknown is a value if evaluations run out."""
        for node in nodes if self.families.innermost else ():
            if node.flags & LIVE:
                raise Rejected("value", "innermost evaluation would go on with this term first")
            self.runs_out |= bool(node.flags & VAGUE)

    def _untried(self, node: Application, ordinary: bool) -> Rule | None:
        """A rule in the label that may match; if `ordinary`, one that is not marked otherwise."""
        rules = self.families.system.defined[node.symbol]
        self.families.meter.spend(len(rules))
        for rule in rules:
            if node.tried >> rule.number & 1 or (ordinary and rule.otherwise):
                continue
            if not self.families.clash(rule.lhs.args, node.args):
                return rule
        return None

    def _shows(self, attempt: Attempt, matches: bool) -> bool:
        """Whether it is certain that the term matches the pattern, or that it never will."""
        self.need_values(self.term)
        pattern = attempt.pending[-1].pattern
        if matches:
            return self.families.match(pattern, self.term, attempt.bindings)
        return self.families.clash([pattern], [self.term], attempt.bindings)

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
        if attempt.pending:
            self.attempts.append(attempt)
            self.families.meter.spend(attempt.pending[-1].term.size)
            self.term = self.families.label(attempt.pending[-1].term, attempt.bindings)
        else:
            self.families.meter.spend(rule.rhs.size)
            after = self.families.label(rule.rhs, attempt.bindings)
            depth, cost = len(self.attempts), constant(rule.cost)
            self.events.append(Event("rewrite", depth, attempt.redex, after, rule.number, 0, cost))
            self._return(attempt, after)

    def _close(self, kind: Literal["holds", "fails", "leave"]) -> Attempt:
        if len(self.attempts) <= (self.outlooks[-1].attempts if self.outlooks else 0):
            raise Rejected("attempt", f"{kind!r} stands outside any condition")
        attempt = self.attempts.pop()
        rule, i = attempt.rule, attempt.pending[-1].condition
        before = self.families.label(attempt.pending[-1].term, attempt.bindings)
        side = kind == "holds" and len(attempt.pending) > 1 and attempt.pending[-2].condition == i
        depth = len(self.attempts) + 1
        self.events.append(
            Event("side" if side else kind, depth, before, self.term, rule.number, i)
        )
        return attempt

    def _return(self, attempt: Attempt, node: Node) -> None:
        self.term = attempt.term
        self._replace(attempt.position, node)
