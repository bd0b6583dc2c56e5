"""Where full rewriting may copy a call, and so cost more than innermost evaluation.

A term is *evaluated* if it is a constructor term. Any other term is described by the places (c, i)
below which it, or one of its reducts, may hold a call: a call is reached from its root only
through argument i of a constructor c for such places. The analysis finds the least description of
each argument and each result of a defined symbol, over all terms that come from basic terms.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from math import prod
from typing import NamedTuple

from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Term, Var, fold, subterms, symbols

Places = frozenset[tuple[str, int]]
Description = Places | None
"""None for a term that is evaluated."""
RESULT = -1


class Copy(NamedTuple):
    """A variable that may hold a call, and that the rule compares or may evaluate twice."""

    rule: Rule
    variable: Var


def copies(system: System, roots: Collection[str]) -> Iterator[Copy]:
    """For a CCTRS, and a set of defined symbols that is closed under calls."""
    flow = Flow(system, [rule for f in roots for rule in system.defined[f]])
    for rule in flow.rules:
        patterns = [b for _, b in rule.conditions]
        may_fail = max((j for j, b in enumerate(patterns, 1) if not isinstance(b, Var)), default=0)
        guards = [a for a, _ in rule.conditions]
        uses, binders = _count([*guards, rule.rhs]), _count([rule.lhs, *patterns])
        # An attempt that fails has worked on a copy of the arguments.
        tested = _count(guards[:may_fail]).keys() & _count([rule.lhs]).keys()
        for x, description in flow.variables(rule).items():
            if description is not None and (uses[x] > 1 or binders[x] > 1 or x in tested):
                yield Copy(rule, x)


def tolls(system: System) -> dict[int, int]:
    """For each rule of a strong CCTRS, log₂ of the factor by which an attempt may multiply the work
    that is left in its arguments. The factor is m(r)·Π(1 + m(aⱼ)), where m is the most occurrences
    of a variable that may hold a call."""
    flow, found = Flow(system, list(system.rules)), {}
    for rule in system.rules:
        holders = [x for x, places in flow.variables(rule).items() if places is not None]
        counts = (_count([term]) for term in (rule.rhs, *(a for a, _ in rule.conditions)))
        last, *guards = (max((count[x] for x in holders), default=0) for count in counts)
        found[rule.number] = (max(1, last) * prod(1 + m for m in guards) - 1).bit_length()
    return found


def inspected(system: System, roots: Collection[str]) -> list[str]:
    """The defined symbols that these call in a condition, or in an argument of another call."""
    found: list[str] = []
    for rule in (rule for f in roots for rule in system.defined[f]):
        inner, outer = [a for a, _ in rule.conditions], [rule.rhs]
        for t in outer:
            if isinstance(t, App):
                (inner if t.symbol in system.defined else outer).extend(t.args)
        found += [g for g in symbols(*inner) if g in system.defined]
    return found


def _count(terms: Sequence[Term]) -> Counter[Var]:
    return Counter(t for term in terms for t in subterms(term) if isinstance(t, Var))


class Flow:
    """`slots` describes each argument and result that may hold a call."""

    def __init__(self, system: System, rules: list[Rule]) -> None:
        self.system, self.rules = system, rules
        self.slots: dict[tuple[str, int], Places] = {}
        self.readers: dict[tuple[str, int], list[Rule]] = {}
        for rule in rules:
            for i in range(len(rule.lhs.args)):
                self.readers.setdefault((rule.lhs.symbol, i), []).append(rule)
            for f in symbols(*rule.terms[1:]):
                self.readers.setdefault((f, RESULT), []).append(rule)
        self._bound: dict[int, dict[Var, Description]] = {}
        self.waiting = {rule.number: rule for rule in rules}
        while self.waiting:
            self._trace(self.waiting.popitem()[1])

    def variables(self, rule: Rule) -> Mapping[Var, Description]:
        """What they may hold."""
        return self._bound[rule.number]

    def _trace(self, rule: Rule) -> None:
        """The slots that the rule passes terms to are widened."""
        bound: dict[Var, Description] = {}
        describe = partial(fold, var=bound.__getitem__, app=self._apply)
        for i, pattern in enumerate(rule.lhs.args):
            _bind(pattern, self.slots.get((rule.lhs.symbol, i)), bound)
        for a, b in rule.conditions:
            _bind(b, describe(a), bound)
        self._widen((rule.lhs.symbol, RESULT), describe(rule.rhs))
        self._bound[rule.number] = bound

    def _apply(self, f: str, arguments: list[Description]) -> Description:
        if f in self.system.defined:
            for i, argument in enumerate(arguments):
                self._widen((f, i), argument)
            return self.slots.get((f, RESULT), frozenset())
        below = [places | {(f, i)} for i, places in enumerate(arguments) if places is not None]
        return frozenset().union(*below) if below else None

    def _widen(self, slot: tuple[str, int], places: Description) -> None:
        if places is not None and not (slot in self.slots and places <= self.slots[slot]):
            self.slots[slot] = places | self.slots.get(slot, frozenset())
            self.waiting.update((rule.number, rule) for rule in self.readers.get(slot, ()))


def _bind(pattern: Term, description: Description, bound: dict[Var, Description]) -> None:
    stack = [(pattern, description)]
    while stack:
        p, places = stack.pop()
        if isinstance(p, App):
            stack += [
                (q, places if places and (p.symbol, i) in places else None)
                for i, q in enumerate(p.args)
            ]
        elif bound.get(p) is None:
            bound[p] = places
