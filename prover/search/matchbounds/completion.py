"""Closing a tree automaton under the rules, with a height on each transition.

The pivot of a run of a left-hand side is its lowest transition. For each such run, the automaton
gets a run of the right-hand side that is higher than the pivot throughout. The rules are
match-bounded if this comes to an end. Runs of subpatterns are kept, so each is found only once.
"""

from collections.abc import Hashable, Iterable, Sequence
from heapq import heappop, heappush
from itertools import count, product
from typing import Literal, NamedTuple

from prover.kernel.matchbounds.automaton import DATA, States, Transition
from prover.kernel.matchbounds.lightest import KEPT, linearised
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Term, Var, fold
from prover.search.task import Task

Sharing = Literal["height", "rule", "pivot", "none"]
"""Which steps have the same states for the variables of their right-hand sides: all at one height,
those of one rule at one height, or those with one pivot. The more share, the smaller the automaton,
and the more terms it accepts that cannot arise."""
Run = tuple[int, ...]
"""Transitions by their numbers."""
NEVER = 10**9
"""The height of a transition that must not be a pivot."""


class Unbounded(Exception):
    """The completion has passed a limit, or has reached a rule with a condition."""


class Pivot(NamedTuple):
    height: int
    transition: int
    pattern: int
    """The subpattern at whose root it is used."""


Item = tuple[States, Pivot]
"""A run of a subpattern: the states of its kept variables, and its pivot."""


class Pattern(NamedTuple):
    symbol: str
    arguments: tuple[int | Var, ...]
    """Subpatterns by their numbers."""


class Debt(NamedTuple):
    """A step that a pivot must pay for."""

    rule: int
    states: States
    result: Run


class Completion:
    def __init__(self, task: Task, sharing: Sharing, top: int | None, work: int) -> None:
        """`top` is the greatest height. With None, heights do not rise."""
        self.task, self.sharing, self.top, self.work = task, sharing, top, work
        self.transitions: list[Transition] = []
        self.heights: list[int] = []
        self.jumps: dict[int, dict[int, None]] = {}
        self.debts: dict[int, list[Debt]] = {}
        """By the pivot."""
        self.kept: dict[int, list[Var]] = {}
        """By the rule."""
        self._fresh = count(DATA + 1)
        self._patterns: list[Pattern] = []
        self._by_symbol: dict[str, list[int]] = {}
        self._parents: dict[int, dict[tuple[str, int], list[int]]] = {}
        self._rules: dict[int, list[Rule]] = {}
        self._users: dict[tuple[str, int, int], list[int]] = {}
        self._built: dict[tuple[str, States, int], int] = {}
        self._results: dict[tuple[int, States, int], tuple[int, Run]] = {}
        self._holders: dict[Hashable, int] = {}
        self._items: dict[int, dict[int, dict[Item, None]]] = {}
        """By state and subpattern."""
        self._new: list[tuple[int, int, Item]] = []
        self._redexes: list[tuple[int, int, Rule, int, Item]] = []
        self._order = count()
        self._read(task.system.rules)

    def _read(self, rules: Iterable[Rule]) -> None:
        numbers: dict[Pattern, int] = {}

        def intern(f: str, arguments: list[int | Var]) -> int | Var:
            if (pattern := Pattern(f, tuple(arguments))) not in numbers:
                numbers[pattern] = number = len(numbers)
                self._by_symbol.setdefault(f, []).append(number)
                for i, argument in enumerate(arguments):
                    if isinstance(argument, int):
                        self._parents.setdefault(argument, {}).setdefault((f, i), []).append(number)
            return numbers[pattern]

        for rule in rules:
            lhs, self.kept[rule.number] = linearised(rule)
            root = fold(lhs, lambda x: x, intern)
            assert isinstance(root, int)
            self._rules.setdefault(root, []).append(rule)
        self._patterns = list(numbers)

    def add(self, f: str, arguments: States, height: int, target: int | None = None) -> int:
        """The number of such a transition. A new one leads to a new state by default."""
        if (f, arguments, height) not in self._built:
            self._built[f, arguments, height] = t = len(self.transitions)
            target = next(self._fresh) if target is None else target
            self.transitions.append(Transition(f, arguments, target))
            self.heights.append(height)
            for i, q in enumerate(arguments):
                self._users.setdefault((f, i, q), []).append(t)
            self._spend(10 + len(self._by_symbol.get(f, ())) // 4)
            for pattern in self._by_symbol.get(f, ()):
                self._combine(pattern, t)
        return self._built[f, arguments, height]

    def complete(self) -> None:
        """The highest redex comes first, so that heights without a bound soon show."""
        while self._new or self._redexes:
            if self._new:
                self._propagate(*self._new.pop())
            else:
                self._rewrite(*heappop(self._redexes)[2:])

    def _spend(self, work: int) -> None:
        if self.work >> 12 != (self.work - work) >> 12:
            self.task.seconds_left()
        self.work -= work
        if self.work < 0:
            raise Unbounded

    def _combine(self, pattern: int, t: int, place: int = -1, item: Item | None = None) -> None:
        """The runs of the pattern that end with transition t, with the item in its place."""
        transition = self.transitions[t]
        own = Pivot(self.heights[t], t, pattern)
        parts: list[Iterable[Item]] = []
        for i, argument in enumerate(self._patterns[pattern].arguments):
            q = transition.arguments[i]
            if isinstance(argument, Var):
                parts.append((((q,) * (argument == KEPT), own),))
            elif item and i == place:
                parts.append((item,))
            elif below := self._items.get(q, {}).get(argument):
                parts.append(below)
            else:
                return
        for choice in product(*parts):
            self._spend(1)
            states: States = ()
            pivot = own
            for more, other in choice:
                states += more
                pivot = other if other.height < pivot.height else pivot
            for rule in self._rules.get(pattern, ()):
                redex = rule, transition.target, (states, pivot)
                heappush(self._redexes, (-pivot.height, next(self._order), *redex))
            if pattern in self._parents:
                self._new.append((transition.target, pattern, (states, pivot)))

    def _propagate(self, q: int, pattern: int, item: Item) -> None:
        known = self._items.setdefault(q, {}).setdefault(pattern, {})
        if item not in known:
            known[item] = None
            self._spend(1 + len(self.jumps.get(q, ())))
            self._new += [(p, pattern, item) for p in self.jumps.get(q, ())]
            for (f, i), parents in self._parents[pattern].items():
                for t in self._users.get((f, i, q), ()):
                    for parent in parents:
                        self._combine(parent, t, i, item)

    def _jump(self, p: int, q: int) -> None:
        if p != q and q not in self.jumps.setdefault(p, {}):
            self.jumps[p][q] = None
            for pattern, items in self._items.get(p, {}).items():
                self._spend(len(items))
                self._new += [(q, pattern, item) for item in items]

    def _rewrite(self, rule: Rule, q: int, item: Item) -> None:
        states, pivot = item
        height = 1 if self.top is None else pivot.height + 1
        if rule.conditions or height > (self.top or 1):
            raise Unbounded
        names = self.kept[rule.number]
        sources = states
        if self.sharing != "none" and isinstance(rule.rhs, App):
            key = {"height": height, "rule": (rule.number, height), "pivot": pivot}[self.sharing]
            sources = tuple([self._holder((key, i)) for i in range(len(states))])
        built = self._results.get((rule.number, sources, height))
        result = None
        if built is None:
            result = self._existing(rule.rhs, dict(zip(names, states, strict=True)), height).get(q)
        if result is None:
            if built is None:
                built = self._build(rule.rhs, dict(zip(names, sources, strict=True)), height)
                self._results[rule.number, sources, height] = built
            last, result = built
            for p, holder in (*zip(states, sources, strict=True), (last, q)):
                self._jump(p, holder)
        self.debts.setdefault(pivot.transition, []).append(Debt(rule.number, states, result))

    def _holder(self, key: Hashable) -> int:
        """The state that stands for a variable in several steps."""
        if key not in self._holders:
            self._holders[key] = next(self._fresh)
        return self._holders[key]

    def _build(self, term: Term, sigma: dict[Var, int], height: int) -> tuple[int, Run]:
        def visit(f: str, arguments: list[tuple[int, Run]]) -> tuple[int, Run]:
            t = self.add(f, tuple([q for q, _ in arguments]), height)
            return self.transitions[t].target, _joined(t, [run for _, run in arguments])

        self._spend(term.size)
        return fold(term, lambda x: (sigma[x], ()), visit)

    def _existing(self, term: Term, sigma: dict[Var, int], height: int) -> dict[int, Run]:
        """By its last state, some run of the term that is nowhere below this height."""

        def after_jumps(runs: dict[int, Run]) -> dict[int, Run]:
            for p in [p for p in runs if p in self.jumps]:
                for q in reachable(self.jumps, [p]):
                    runs.setdefault(q, runs[p])
            self._spend(1 + len(runs) // 4)
            return runs

        def visit(f: str, arguments: list[dict[int, Run]]) -> dict[int, Run]:
            if arguments:
                candidates = [t for q in arguments[0] for t in self._users.get((f, 0, q), ())]
            else:
                candidates = [t for t in [self._built.get((f, (), height))] if t is not None]
            runs = {}
            for t in candidates:
                pairs = list(zip(self.transitions[t].arguments, arguments, strict=True))
                if height <= self.heights[t] and all(q in own for q, own in pairs):
                    runs[self.transitions[t].target] = _joined(t, [own[q] for q, own in pairs])
            return after_jumps(runs)

        return fold(term, lambda x: after_jumps({sigma[x]: ()}), visit)


def _joined(t: int, runs: Sequence[Run]) -> Run:
    return sum(runs, (t,))
