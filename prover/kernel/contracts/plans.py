"""The terms of the rules, taken apart into their calls in an order in which they can be made."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from prover.kernel.contracts.copying import Flow
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Substitution, Term, Var, subterms


class Slot(Var):
    """The result of a call. It is equal to no variable of a rule."""

    __slots__ = ()


class Plan(NamedTuple):
    calls: tuple[tuple[Slot, App, tuple[Slot, ...]], ...]
    """Each occurrence of a call, inner ones first: its slot, itself, and the slots in it."""
    values: tuple[Term, ...]
    """The terms, with slots for their calls."""


class Plans:
    """The rules of a symbol come in the given order, and those not in it by their numbers.

    A rule's toll is paid whenever its left-hand side matches, whether or not the attempt succeeds.
    With a `flow`, the contracts are lazy.
    """

    def __init__(
        self, system: System, order: Sequence[int], tolls: Mapping[int, int], flow: Flow | None
    ) -> None:
        place = {number: i for i, number in enumerate(order)}
        self.system, self.tolls, self.flow = system, tolls, flow
        self._rules = {
            f: sorted(rules, key=lambda rule: (place.get(rule.number, len(order)), rule.number))
            for f, rules in system.defined.items()
        }
        self._plans: dict[tuple[Term, ...], Plan] = {}
        self._postfix: dict[Term, list[Term]] = {}
        self._stuck: dict[Term, list[Term]] = {}

    def rules(self, f: str) -> list[Rule]:
        return self._rules[f]

    def of(self, *terms: Term) -> Plan:
        if terms not in self._plans:
            calls: list[tuple[Slot, App, tuple[Slot, ...]]] = []
            stack: list[Term] = []
            for t in (t for term in terms for t in _postfix(term)):
                if isinstance(t, App):
                    t = App(t.symbol, _popped(stack, len(t.args)))
                    if t.symbol in self.system.defined:
                        needs = tuple([x for x in subterms(t) if isinstance(x, Slot)])
                        calls.append((Slot(str(len(calls))), t, needs))
                        t = calls[-1][0]
                stack.append(t)
            self._plans[terms] = Plan(tuple(calls), tuple(stack))
        return self._plans[terms]

    def instance(self, term: Term, sigma: Substitution) -> Term:
        if isinstance(term, Var):
            return sigma[term]
        if term not in self._postfix:
            self._postfix[term] = _postfix(term)
        stack: list[Term] = []
        for t in self._postfix[term]:
            if isinstance(t, Var):
                stack.append(sigma[t])
            else:
                stack.append(App(t.symbol, _popped(stack, len(t.args))) if t.args else t)
        return stack[0]

    def stuck_parts(self, pattern: Term) -> list[Term]:
        """The parts below its root that have a defined symbol at theirs."""
        if pattern not in self._stuck:
            parts = (t for t in list(subterms(pattern))[1:] if isinstance(t, App))
            self._stuck[pattern] = [t for t in parts if t.symbol in self.system.defined]
        return self._stuck[pattern]


def _postfix(term: Term) -> list[Term]:
    order, stack = [], [term]
    while stack:
        order.append(t := stack.pop())
        if isinstance(t, App):
            stack += t.args
    return order[::-1]


def _popped(stack: list[Term], count: int) -> tuple[Term, ...]:
    args = tuple(stack[len(stack) - count :])
    del stack[len(stack) - count :]
    return args
