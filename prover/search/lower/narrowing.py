"""Narrowing with conditions, best first.

A derivation starts with a rule on its own left-hand side, and instantiates that as later steps
need. It has the steps of the kernel: a conditional rule opens an attempt, and narrowing goes on in
the condition until that unifies with its pattern.

This is the search's inner loop, so a term is a bare tree: a number for a variable, else a tuple
of a symbol and its arguments. Trees stay small, which bounds the recursion here.

Under innermost evaluation, a call that a variable of a pattern meets becomes the unknown.
"""

import heapq
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from math import log2
from typing import Any

from prover.kernel.lower.steps import comparisons
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Position, Term, Var
from prover.search.lower.certificate import Move, Step
from prover.search.lower.preferences import roots

Tree = Any
Unifier = dict[int, Tree]
Trail = tuple["Trail", Step] | None

LARGEST_TERM = 60
"""Of a right-hand side or a condition, only that many symbols are looked at."""
LARGEST_STATE = 300
SMALL_STATE = 12
LONGEST_STEM = 3
FINISHED = ((),)
"""The unknown: a constant that no rule has."""


class TooBig(Exception):
    """A derivation has outgrown LARGEST_STATE."""


@dataclass(slots=True)
class Derivation:
    anchor: Tree
    """Where the trail begins."""
    term: Tree
    attempts: Tree = ()
    """A tuple of the open ones, each as (position, outer term, bᵢ, aᵢ₊₁, …, r)."""
    trail: Trail = None
    start: Tree = ("",)
    stem: tuple[Trail, Position] | None = None
    """How the start term reaches the anchor, unless it is the anchor."""
    length: int = 0
    """Of the trail."""
    size: int = 0


def steps(trail: Trail) -> list[Step]:
    found = []
    while trail is not None:
        trail, step = trail
        found.append(step)
    return found[::-1]


def subtrees(tree: Tree) -> list[tuple[Position, Tree]]:
    """Outer ones first."""
    found: list[tuple[Position, Tree]] = [((), tree)]
    for position, t in found:
        if type(t) is tuple:
            for i in range(1, len(t)):
                found.append(((*position, i - 1), t[i]))
    return found


def subtree(tree: Tree, position: Position) -> Tree:
    for i in position:
        tree = tree[i + 1]
    return tree


def replace(tree: Tree, position: Position, new: Tree) -> Tree:
    if not position:
        return new
    i = position[0] + 1
    return (*tree[:i], replace(tree[i], position[1:], new), *tree[i + 1 :])


def unifier(left: Tree, right: Tree) -> Unifier | None:
    """In triangular form."""
    sigma: Unifier = {}
    pairs = [(left, right)]
    for s, t in pairs:
        while type(s) is int and s in sigma:
            s = sigma[s]
        while type(t) is int and t in sigma:
            t = sigma[t]
        if type(s) is not int:
            if type(t) is not int:
                if s[0] != t[0] or len(pairs) > LARGEST_STATE:
                    return None
                pairs += zip(s[1:], t[1:], strict=True)
                continue
            s, t = t, s
        if s != t:
            below = [t]
            for u in below:
                if type(u) is not int:
                    below += u[1:]
                elif u == s or len(below) > LARGEST_STATE:
                    return None
                elif u in sigma:
                    below.append(sigma[u])
            sigma[s] = t
    return sigma


def matches(pattern: Tree, tree: Tree) -> bool:
    sigma: Unifier = {}
    pairs = [(pattern, tree)]
    for p, t in pairs:
        if type(p) is int:
            if sigma.setdefault(p, t) != t:
                return False
        elif type(t) is int or p[0] != t[0]:
            return False
        else:
            pairs += zip(p[1:], t[1:], strict=True)
    return True


def instantiate(d: Derivation, sigma: Unifier) -> Derivation:
    """Apply σ, and number the variables from 0 in order. Raises TooBig."""
    numbers: dict[int, int] = {}
    size = 0

    def visit(t: Tree) -> Tree:
        nonlocal size
        size += 1
        if size > LARGEST_STATE:
            raise TooBig
        while type(t) is int:
            if t not in sigma:
                return numbers.setdefault(t, len(numbers))
            t = sigma[t]
        if len(t) == 2:
            return (t[0], visit(t[1]))
        return (t[0], *map(visit, t[1:])) if len(t) > 1 else t

    anchor, term, start = visit(d.anchor), visit(d.term), visit(d.start)
    attempts = tuple(map(visit, d.attempts))
    return Derivation(anchor, term, attempts, d.trail, start, d.stem, d.length, size)


def rule_trees(rule: Rule) -> tuple[Tree, ...]:
    """ℓ, a₁, b₁, …, r with negative variables. What is cut off becomes a constant of its own."""
    numbers: dict[Var, int] = {}
    cuts = count()

    def convert(term: Term, room: int) -> Tree:
        if isinstance(term, Var):
            return numbers.setdefault(term, -1 - len(numbers))
        if room <= 0:
            return ((rule.number, next(cuts)),)
        shares = [a.size if term.size <= room else room // len(term.args) - 1 for a in term.args]
        return (term.symbol, *map(convert, term.args, shares))

    terms: list[Term] = [rule.lhs]
    for i, (a, b, _, negated) in enumerate(comparisons(rule)):
        terms += [a, Var(f"\1{i}") if negated else b]
    return tuple(convert(term, LARGEST_TERM) for term in (*terms, rule.rhs))


class Narrowing:
    def __init__(self, system: System, work: int, basic: bool) -> None:
        """With `basic`, start terms stay basic."""
        self.system = system
        self.work = work
        self.basic = basic
        self.innermost = system.evaluation == "innermost"
        self.starts = set(system.start_symbols if basic else system.defined)
        self.rules: dict[str, list[tuple[int, tuple[Tree, ...]]]] = {}
        for rule in system.rules:
            if all(t.size <= LARGEST_TERM for t in rule.terms[:-1:2]):
                self.rules.setdefault(rule.lhs.symbol, []).append((rule.number, rule_trees(rule)))
        self._demands: dict[tuple[str, int], set[str]] = {}
        for rule in system.rules:
            for i, symbol in roots(rule):
                self._demands.setdefault((rule.lhs.symbol, i), set()).add(symbol)
        self._queue: list[tuple[float, int, Derivation, Position, Move, tuple[Tree, ...]]] = []
        self._order = count(0, -1)
        self._candidates: dict[Tree, list[tuple[int, tuple[Tree, ...]]]] = {}

    def derivations(
        self, symbols: Iterable[str], worthwhile: Callable[[Derivation], bool]
    ) -> Iterator[Derivation]:
        """Those from the symbols' rules, until the work is done. Only some are continued.

        A derivation comes early if it is small, and there were few other ways to go on the way.
        A step that gives a constructor where a pattern wants it competes only with its like.
        """
        for f in reversed(list(symbols)):
            for number, trees in reversed(self.rules.get(f, [])):
                self._push(0, Derivation(trees[0], trees[0]), (), number, trees)
        seen: set[Tree] = set()
        while self._queue and self.work > 0:
            priority, _, parent, position, move, trees = heapq.heappop(self._queue)
            self.work -= 5
            try:
                d = self._step(parent, position, move, trees)
            except TooBig:
                self.work -= LARGEST_STATE
                continue
            if d is None:
                continue
            self.work -= d.size
            key = d.anchor, d.term, d.attempts, d.trail is None
            if key not in seen and self.has_start(d):
                seen.add(key)
                if d.trail is not None:
                    yield d
                if worthwhile(d):
                    self._expand(d, priority + max(0, d.size - max(parent.size, SMALL_STATE)) / 8)

    def has_start(self, d: Derivation) -> bool:
        return not (self.basic and self._is_nested(d.start if d.stem else d.anchor))

    def _is_nested(self, tree: Tree) -> bool:
        below = list(tree[1:])
        for t in below:
            if type(t) is tuple:
                if t[0] in self.system.defined or type(t[0]) is tuple:
                    return True
                below += t[1:]
        return False

    def _push(
        self, priority: float, d: Derivation, at: Position, move: Move, trees: tuple[Tree, ...] = ()
    ) -> None:
        heapq.heappush(self._queue, (priority, next(self._order), d, at, move, trees))

    def _expand(self, d: Derivation, priority: float) -> None:
        redexes = []
        for position, t in subtrees(d.term):
            if type(t) is tuple and t[0] in self.rules and (rules := self._rules_for(t)):
                redexes.append((position, t, rules))
        self.work -= d.size // 2
        inside = 2 if d.attempts and type(d.attempts[-1][2]) is int else 0
        for position, t, rules in redexes:
            self.work -= len(rules)
            demanded = self._demanded(d, position)
            useful = [type(trees[-1]) is tuple and trees[-1][0] in demanded for _, trees in rules]
            penalties = (
                log2(len(redexes) * len(rules)),
                log2(max(1, sum(useful)) + len(redexes) - 1),
            )
            for (number, trees), wanted in zip(reversed(rules), reversed(useful), strict=True):
                self._push(priority + inside + penalties[wanted], d, position, number, trees)
            inner = t[0] not in self.starts or self._is_nested(t)
            if d.stem is None and d.length <= LONGEST_STEM and inner:
                self._push(priority + 3 + log2(len(redexes)), d, position, "focus")
        if d.attempts:
            self._push(priority, d, (), "holds")

    def _demanded(self, d: Derivation, position: Position) -> Container[str]:
        """The constructors that a pattern would like to see at the position."""
        if not position:
            pattern = d.attempts[-1][2] if d.attempts else None
            return pattern[:1] if isinstance(pattern, tuple) else ()
        return self._demands.get((subtree(d.term, position[:-1])[0], position[-1]), ())

    def _rules_for(self, t: Tree) -> list[tuple[int, tuple[Tree, ...]]]:
        """Those that agree with the roots of the arguments."""
        roots = (t[0], *[None if type(arg) is int else arg[0] for arg in t[1:]])
        if roots not in self._candidates:
            self._candidates[roots] = [
                (number, trees)
                for number, trees in self.rules[t[0]]
                if all(
                    root is None or type(p) is int or p[0] == root
                    for p, root in zip(trees[0][1:], roots[1:], strict=True)
                )
            ]
        return self._candidates[roots]

    def _step(
        self, d: Derivation, position: Position, move: Move, trees: tuple[Tree, ...]
    ) -> Derivation | None:
        redex = subtree(d.term, position)
        if move == "focus":
            stem = d.trail, position
            return instantiate(Derivation(redex, redex, start=d.anchor, stem=stem), {})
        trail, attempts, outer = (d.trail, (position, move)), d.attempts, d.term
        if move == "holds":
            attempts, (position, outer, *rest) = attempts[:-1], attempts[-1]
            trees = tuple(rest)
        sigma = unifier(trees[0], self._finish(trees[0], redex) if self.innermost else redex)
        if sigma is None:
            return None
        if len(trees) == 2:
            term = replace(outer, position, trees[1])
        else:
            term, attempts = trees[1], (*attempts, (position, outer, *trees[2:]))
        return instantiate(
            Derivation(d.anchor, term, attempts, trail, d.start, d.stem, d.length + 1), sigma
        )

    def _finish(self, pattern: Tree, t: Tree) -> Tree:
        if type(t) is int:
            return t
        if type(pattern) is int:
            below = [self._finish(pattern, arg) for arg in t[1:]]
            return FINISHED if t[0] in self.rules else (t[0], *below)
        return (t[0], *map(self._finish, pattern[1:], t[1:])) if pattern[0] == t[0] else t
