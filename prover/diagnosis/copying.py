"""Calls that full rewriting may copy before they have run, at each level of a recursion."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from prover.diagnosis.recursion import Recursion, occurrences
from prover.rewriting.calls import evaluated, fallible
from prover.rewriting.graphs import reachable
from prover.rewriting.replacement import Slot, least_map
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Var, variables


class Copy(NamedTuple):
    """`maker` leaves the call unevaluated, and it becomes the `variable` that `copier` copies."""

    maker: Rule
    call: App
    copier: Rule
    variable: Var


class Copying:
    def __init__(self, recursion: Recursion) -> None:
        self.recursion, self.system = recursion, recursion.system
        self.replacement = least_map(self.system)

    def first(self, group: Sequence[str]) -> Copy | None:
        """The copy of a recursive call, or of an argument that a recursive call accumulates."""
        recursion = self.recursion
        for rule in recursion.rules(group):
            pending = self._pending(rule)
            for outer in recursion.calls(*evaluated(rule)):
                for i, argument in enumerate(outer.args, 1):
                    used = [x for x in variables(argument) if x in pending]
                    bound = [call for x in used for call in recursion.sources(rule, x)]
                    for call in (*recursion.calls(argument), *bound):
                        repeats = recursion.recurs(rule, call) or recursion.recurs(rule, outer)
                        if repeats and (copier := self._copier((outer.symbol, i))):
                            return Copy(rule, call, *copier)
            for x in self._copied(rule):
                for call in recursion.sources(rule, x):
                    if recursion.recurs(rule, call):
                        return Copy(rule, call, rule, x)
        return None

    def _pending(self, rule: Rule) -> list[Var]:
        """The variables that may hold a call."""
        return [x for x, level in self.replacement.trace(rule)[0].items() if level]

    def _copied(self, rule: Rule) -> list[Var]:
        """A guard that fails has worked on a copy too."""
        guards = [condition.term for condition in rule.conditions[: fallible(rule)]]
        lost = set(variables(*guards)) & set(variables(rule.lhs))
        has_rivals = len(self.system.defined[rule.lhs.symbol]) > 1
        uses = occurrences(*evaluated(rule))
        return [x for x in self._pending(rule) if uses[x] > 1 or (has_rivals and x in lost)]

    def _copier(self, slot: Slot) -> tuple[Rule, Var] | None:
        copiers, passes = self._flow
        return next((copiers[s] for s in reachable(passes, [slot]) if s in copiers), None)

    @cached_property
    def _flow(self) -> tuple[dict[Slot, tuple[Rule, Var]], dict[Slot, list[Slot]]]:
        """Which rule copies an argument, and to which others an argument is passed on."""
        copiers: dict[Slot, tuple[Rule, Var]] = {}
        passes: dict[Slot, list[Slot]] = {}
        for rule in self.recursion.rules(self.system.defined):
            pending, copied = self._pending(rule), self._copied(rule)
            for slot, x in _places(rule.lhs):
                if x in copied:
                    copiers.setdefault(slot, (rule, x))
                elif x in pending:
                    calls = self.recursion.calls(*evaluated(rule))
                    onward = (s for call in calls for s, y in _places(call) if y == x)
                    passes.setdefault(slot, []).extend(onward)
        return copiers, passes


def _places(call: App) -> Iterator[tuple[Slot, Var]]:
    return (((call.symbol, i), x) for i, t in enumerate(call.args, 1) for x in variables(t))
