"""The compatibility constraints of a rule f(ℓ) → r ⇐ a₁ ≈ b₁, …, aₖ ≈ bₖ.

They are the same for unknown coefficients and for numbers. docs/upper-bounds.md proves them sound.

An attempt starts with the rule's budgets and its advance. For condition j it sets Hⱼ(aⱼ) aside,
and gets Hⱼ(bⱼ) back on success. Past the last condition that can fail, the own cost joins in, less
all advances and less 1. What is left in the end, with that 1, must cover the rule's cost and r.
Once condition j has succeeded, size(aⱼ) ≥ size(bⱼ) is a fact; when the facts contradict each other,
nothing more is due.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Literal

from prover.kernel.algebra.compare import contradictory, has_unknowns
from prover.kernel.algebra.functions import COST, ONE, ZERO, Function, Variable, constant, total
from prover.kernel.interpretations.interpretation import RUNNING, Interpretation, Value, apply
from prover.rewriting.calls import fallible
from prover.rewriting.system import Rule
from prover.rewriting.terms import (
    Position,
    Term,
    Var,
    fold,
    positions,
    subterm_at,
    symbols,
    variables,
)
from prover.rewriting.unification import clash

Kind = Literal["size", "condition", "step", "descent", "advance"]


@dataclass(frozen=True)
class Constraint:
    """left ≥ right wherever the facts d ≥ 0 hold."""

    kind: Kind
    number: int
    """Of the size or the condition."""
    left: Function
    right: Function
    facts: tuple[Function, ...] = ()

    @property
    def difference(self) -> Function:
        return self.left - self.right


def rule_variables(rule: Rule) -> list[Var]:
    return variables(rule.lhs, *(b for _, b in rule.conditions))


def advance_places(rule: Rule) -> dict[int, Position]:
    """Where each variable of the left-hand side stands, by its number."""
    place = {t: p for p, t in positions(rule.lhs) if isinstance(t, Var)}
    return {i: place[x] for i, x in enumerate(variables(rule.lhs), 1)}


def rivals(interpretation: Interpretation, rule: Rule) -> list[Rule]:
    """The rules with an advance that a term may match along with this one, itself included."""
    return [
        other
        for other in interpretation.system.defined[rule.lhs.symbol]
        if interpretation.account(other.number).advance and not clash(other.lhs, rule.lhs)
    ]


class Constraints:
    def __init__(self, interpretation: Interpretation, rule: Rule) -> None:
        self.interpretation = interpretation
        self.rule = rule
        self.account = interpretation.account(rule.number)
        self.meaning = interpretation.symbols[rule.lhs.symbol]
        self.levels = interpretation.replacement.trace(rule)[0]
        free = interpretation.constructor_terms_are_free
        self.variables = {
            x: Value({COST: ZERO} if free and not self.levels[x] else {}, i)
            for i, x in enumerate(rule_variables(rule), 1)
        }
        self._names = count(len(self.variables) + 1)
        self.arguments = [self.value(arg) for arg in rule.lhs.args]
        self.conditions = [(self.value(a), self.value(b)) for a, b in rule.conditions]

    def value(self, term: Term) -> Value:
        def call(f: str, arguments: list[Value]) -> Value:
            name = next(self._names) if f in self.interpretation.system.defined else None
            return Value(self.interpretation.evaluate(f, arguments), name)

        return fold(term, self.variables.__getitem__, call)

    @cached_property
    def result(self) -> Value:
        return self.value(self.rule.rhs)

    @cached_property
    def facts(self) -> list[tuple[Function, ...]]:
        """Entry j holds once conditions 1, …, j have succeeded. The list ends at a dead one."""
        facts: list[tuple[Function, ...]] = [()]
        for j in range(1, len(self.conditions) + 1):
            if contradictory(known := self.implied(j)):
                break
            facts.append(known)
        return facts

    def implied(self, j: int) -> tuple[Function, ...]:
        """What the success of conditions 1, …, j says about sizes."""
        return tuple(d for own in self._implied_by_each[:j] for d in own)

    @cached_property
    def _implied_by_each(self) -> list[list[Function]]:
        implied = []
        for condition, (a, b) in zip(self.rule.conditions, self.conditions, strict=True):
            new = [a[k] - b[k] for k in range(1, self.interpretation.dimension + 1)]
            if self._is_constructor_term(condition.term):
                new += [d.scaled(-1) for d in new]
            implied.append([d for d in new if not d.is_nonnegative and not has_unknowns(d)])
        return implied

    def _is_constructor_term(self, term: Term) -> bool:
        """Under every substitution that can arise. Such a term is its own only reduct."""
        system = self.interpretation.system
        return system.is_constructor_term(term) and not any(map(self.levels.get, variables(term)))

    @property
    def dead(self) -> int | None:
        """The first condition that cannot succeed."""
        return len(self.facts) if len(self.facts) <= len(self.conditions) else None

    def _helper(self, j: int, component: int) -> tuple[Function, Function]:
        """Hⱼ(aⱼ) and Hⱼ(bⱼ)."""
        frozen = dict(enumerate(self.variables.values(), 1))
        helper = self.account.helper(j, component)
        a, b = self.conditions[j - 1]
        return _over(helper, frozen | {RUNNING: a}), _over(helper, frozen | {RUNNING: b})

    def all(self, component_of: Mapping[str, int]) -> Iterator[Constraint]:
        for k in self.meaning.sizes:
            yield from self.size(k)
        yield from self.cost(component_of)

    def size(self, k: int) -> Iterator[Constraint]:
        if self.dead is None:
            helpers = [self._helper(j, k) for j in range(1, len(self.conditions) + 1)]
            left = apply(self.meaning.sizes[k], self.arguments) + total(b for _, b in helpers)
            right = self.result[k] + total(a for a, _ in helpers)
            yield Constraint("size", k, left, right, self.facts[-1])

    def _advance(self, other: Rule) -> Function:
        """The advance of a rule, on the term that this rule is tried on."""
        advance = self.interpretation.account(other.number).advance
        if not advance:
            return ZERO
        places = advance_places(other)
        used = [x.argument for x in advance.variables()]
        return _over(advance, {i: self.value(subterm_at(self.rule.lhs, places[i])) for i in used})

    def cost(self, component_of: Mapping[str, int]) -> Iterator[Constraint]:
        """`component_of` numbers the strongly connected components of the call graph."""
        m = fallible(self.rule)
        own = apply(self.meaning.own, self.arguments)
        advances = total(map(self._advance, rivals(self.interpretation, self.rule)))
        called = symbols(*(a for a, _ in self.rule.conditions[:m]))
        recurs = any(component_of.get(g) == component_of[self.rule.lhs.symbol] for g in called)
        # Free steps can bring a call back from any condition, so then no descent may be free.
        if recurs or (m and self.interpretation.has_free_rules):
            yield Constraint("descent", 0, own, advances + ONE)
        elif m and advances:
            yield Constraint("advance", 0, own, advances)

        advance = self._advance(self.rule)
        left = advance + total(
            apply(self.meaning.budgets[i], self.arguments) for i in self.account.budgets
        )
        right = ZERO
        for j, facts in enumerate(self.facts):
            if j == m:
                left, right = left - advance + own, right - advance + advances + ONE
            if j == len(self.conditions):
                due = constant(self.rule.cost - 1) + self.result[COST]
                yield Constraint("step", 0, left, right + due, facts)
            else:
                aside, back = self._helper(j + 1, COST)
                yield Constraint("condition", j + 1, left, right + aside, facts)
                left, right = left + back, right + aside


def _over(function: Function, values: Mapping[int, Value]) -> Function:
    def value(x: Variable) -> Function:
        return values[x.argument][x.component]

    return function.substitute(value)
