"""Innermost evaluation, word for word as in docs/cost-model.md, and plain rewriting step by step.

They are oracles for the fast searches, and share no code with them.
"""

import math
from functools import cache

from prover.rewriting.terms import App, Var, positions, replace_at, substitute
from prover.rewriting.unification import match
from tests.evaluation.naive import TooHard


class Runs:
    """Every run in which calls nest no deeper than `depth`, as a set of (value, cost). A run that
    is cut short there has the value None."""

    def __init__(self, system, effort=3_000):
        self.system = system
        self.effort = effort
        self.cut_short = False
        self.deepest_condition = 0
        self.call = cache(self.call)

    def height(self, term, depth):
        return max(cost for _, cost in self.evaluate(term, {}, depth, 0))

    def evaluate(self, term, sigma, depth, level):
        if isinstance(term, Var):
            return {(sigma.get(term, term), 0)}
        tuples = {((), 0)}
        for arg in term.args:
            runs = self.evaluate(arg, sigma, depth, level)
            tuples = {((*vs, v), c + d) for vs, c in tuples for v, d in self.counted(runs)}
        found = set()
        for values, cost in tuples:
            if None in values:
                found.add((None, cost))
                continue
            t = App(term.symbol, values)
            if t.size > 60:
                raise TooHard
            untried = frozenset(r for r in self.system.rules if match(r.lhs, t) is not None)
            found |= {(v, cost + c) for v, c in self.counted(self.call(t, untried, depth, level))}
        return found

    def call(self, t, untried, depth, level):
        if not untried:
            return {(t, 0)}
        self.deepest_condition = max(self.deepest_condition, level)
        if not depth:
            self.cut_short = True
            return {(None, 0)}
        found = set()
        for rule in [r for r in untried if not r.otherwise] or untried:
            for end, cost in self.attempt(rule.conditions, match(rule.lhs, t), depth - 1, level):
                if end == "cut short":
                    rest = {(None, 0)}
                elif end == "fails":
                    rest = self.call(t, untried - {rule}, depth, level)
                else:
                    cost += rule.cost
                    rest = self.evaluate(rule.rhs, end, depth - 1, level)
                found |= {(v, cost + c) for v, c in self.counted(rest)}
        return found

    def attempt(self, conditions, sigma, depth, level):
        if not conditions:
            yield sigma, 0
            return
        (a, b), relation = conditions[0], conditions[0].relation
        for u, cost in self.counted(self.evaluate(a, sigma, depth, level + 1)):
            if u is None:
                ends = [("cut short", 0)]
            elif relation == "reduces":
                extended = match(b, u, sigma)
                ends = [("fails" if extended is None else extended, 0)]
            else:
                wanted = relation == "joins"
                ends = [
                    ("cut short" if v is None else sigma if (u == v) == wanted else "fails", c)
                    for v, c in self.evaluate(b, sigma, depth, level + 1)
                ]
            for end, more in ends:
                if isinstance(end, str):
                    yield end, cost + more
                else:
                    for last, rest in self.attempt(conditions[1:], end, depth, level):
                        yield last, cost + more + rest

    def counted(self, runs):
        self.effort -= len(runs)
        if self.effort < 0:
            raise TooHard
        return runs


def steps(system, term):
    """Of an unconditional system, each with its cost."""
    redexes = [
        (p, rule, sigma)
        for p, t in positions(term)
        for rule in system.rules
        if (sigma := match(rule.lhs, t)) is not None
    ]
    for p, rule, sigma in redexes:
        lower = any(len(q) > len(p) and q[: len(p)] == p for q, _, _ in redexes)
        if system.evaluation == "full" or not lower:
            yield replace_at(term, p, substitute(rule.rhs, sigma)), rule.cost


def longest_path(system, start):
    """The height in an unconditional system, if the term has few reducts."""
    graph, waiting = {}, [start]
    for term in waiting:
        if term not in graph:
            if len(graph) > 60 or term.size > 30:
                raise TooHard
            graph[term] = list(steps(system, term))
            waiting += [t for t, _ in graph[term]]
    best = dict.fromkeys(reversed(graph), 0)
    for _ in range(len(graph) + 1):
        before = dict(best)
        for term in best:
            best[term] = max([cost + best[t] for t, cost in graph[term]], default=0)
        if best == before:
            return best[start]
    return math.inf
