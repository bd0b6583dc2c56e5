"""Labeled reduction, word for word as in section 4 of the paper: the oracle for the fast search.

It takes every step at every position, ⊥-steps included, and shares no code with what it checks.
A labeled term is a Var or a triple (f, R, arguments).
"""

import math
from itertools import count

from prover.rewriting.terms import App, Var
from prover.rewriting.unification import unify


class TooHard(Exception):
    pass


class _Infinite(Exception):
    pass


def size(t):
    return 1 if isinstance(t, Var) else 1 + sum(map(size, t[2]))


def matches(patterns, terms, sigma):
    """The extension of σ with patterns·σ = terms, or None."""
    for p, t in zip(patterns, terms, strict=True):
        if isinstance(p, Var):
            sigma = {p: t} | sigma if sigma.get(p, t) == t else None
        elif isinstance(t, Var) or t[0] != p.symbol:
            sigma = None
        else:
            sigma = matches(p.args, t[2], sigma)
        if sigma is None:
            return None
    return sigma


def normal_prefix(t, fresh):
    """The greatest linear labeled normal form of which t is an instance, with fresh variables."""
    if isinstance(t, Var) or t[1]:
        return Var(f" {next(fresh)}")
    return App(t[0], tuple(normal_prefix(arg, fresh) for arg in t[2]))


def fails(t, pattern):
    return unify(normal_prefix(t, count()), pattern) is None


def can_never_match(t, rule):
    return fails((t[0], (), t[2]), rule.lhs)


def without(t, rule):
    return t[0], tuple(n for n in t[1] if n != rule.number), t[2]


class Naive:
    def __init__(self, system, effort=20_000):
        self.system = system
        self.effort = effort
        self.known = {}

    def label(self, t, sigma):
        if isinstance(t, Var):
            return sigma.get(t, t)
        rules = tuple(rule.number for rule in self.system.defined.get(t.symbol, ()))
        return t.symbol, rules, tuple(self.label(arg, sigma) for arg in t.args)

    def height(self, term):
        try:
            return max(self.reducts(self.label(term, {}), ()).values())
        except _Infinite:
            return math.inf

    def reducts(self, s, path):
        """Each t with s ⇀* t, and the greatest cost of that. `path` led here by ⇀ ∪ ▷▷."""
        if s in path:
            raise _Infinite
        if s not in self.known:
            if len(path) > 80 or size(s) > 40:
                raise TooHard
            found = {s: 0}
            for t, cost in list(self.steps(s, (*path, s))):
                further = self.reducts(t, (*path, s))
                self.effort -= len(further)
                if self.effort < 0:
                    raise TooHard
                for u, more in further.items():
                    found[u] = max(found.get(u, 0), cost + more)
            self.known[s] = found
        return self.known[s]

    def steps(self, s, path):
        if isinstance(s, Var):
            return
        f, label, args = s
        for i, arg in enumerate(args):
            for t, cost in self.steps(arg, path):
                yield (f, label, (*args[:i], t, *args[i + 1 :])), cost
        for rule in (self.system.numbered[n] for n in label):
            if can_never_match(s, rule):
                yield without(s, rule), 0
            if (sigma := matches(rule.lhs.args, args, {})) is not None:
                yield from self.attempts(s, rule, 0, sigma, path)

    def attempts(self, s, rule, j, sigma, path):
        """The successful and the failed steps, once j conditions hold."""
        if j == len(rule.conditions):
            yield self.label(rule.rhs, sigma), rule.cost
            return
        a, b = rule.conditions[j]
        for u, cost in self.reducts(self.label(a, sigma), path).items():
            if fails(u, b):
                yield without(s, rule), cost
            if (extended := matches([b], [u], sigma)) is not None:
                for t, more in self.attempts(s, rule, j + 1, extended, path):
                    yield t, cost + more
