"""Calls that full rewriting may copy before they have run, at each level of a recursion."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from prover.diagnosis.recursive_calls import Recursion
from prover.kernel.contracts.copying import copies
from prover.rewriting.calls import evaluated
from prover.rewriting.graphs import reachable
from prover.rewriting.replacement import Slot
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
        self.copied: dict[int, list[Var]] = {rule.number: [] for rule in self.system.rules}
        for rule, x in copies(self.system, self.system.defined):
            self.copied[rule.number].append(x)

    def first(self, group: Sequence[str]) -> Copy | None:
        """The copy of a recursive call, or of an argument that a recursive call accumulates."""
        recursion = self.recursion
        for rule in recursion.rules(group):
            for outer in recursion.calls(*evaluated(rule)):
                for i, argument in enumerate(outer.args, 1):
                    for call in recursion.sources(rule, argument):
                        repeats = recursion.recurs(rule, call) or recursion.recurs(rule, outer)
                        if repeats and (copier := self._copier((outer.symbol, i))):
                            return Copy(rule, call, *copier)
            for x in self.copied[rule.number]:
                for call in recursion.sources(rule, x):
                    if recursion.recurs(rule, call):
                        return Copy(rule, call, rule, x)
        return None

    def _copier(self, slot: Slot) -> tuple[Rule, Var] | None:
        copiers, passes = self._flow
        return next((copiers[s] for s in reachable(passes, [slot]) if s in copiers), None)

    @cached_property
    def _flow(self) -> tuple[dict[Slot, tuple[Rule, Var]], dict[Slot, list[Slot]]]:
        """Which rule copies an argument, and to which others an argument is passed on."""
        copiers: dict[Slot, tuple[Rule, Var]] = {}
        passes: dict[Slot, list[Slot]] = {}
        for rule in self.recursion.rules(self.system.defined):
            calls = self.recursion.calls(*evaluated(rule))
            for slot, x in _places(rule.lhs):
                if x in self.copied[rule.number]:
                    copiers.setdefault(slot, (rule, x))
                else:
                    onward = (s for call in calls for s, y in _places(call) if y == x)
                    passes.setdefault(slot, []).extend(onward)
        return copiers, passes


def _places(call: App) -> Iterator[tuple[Slot, Var]]:
    return (((call.symbol, i), x) for i, t in enumerate(call.args, 1) for x in variables(t))
