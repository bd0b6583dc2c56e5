"""Context-sensitive rewriting in Ξ(R) has the greatest cost that labeled reduction has."""

import math
from collections import Counter

import pytest
from hypothesis import assume, given

from prover.evaluation.heights import Heights, Limits, complexity, height
from prover.evaluation.start_terms import start_terms
from prover.rewriting.classify import classify
from prover.rewriting.terms import App, substitute, variables
from prover.rewriting.unification import match
from prover.transform.xi import xi
from tests.differential.dice import Dice, throws
from tests.differential.systems import cctrss, nested_term, seeded
from tests.evaluation import LONG_RUN
from tests.evaluation.naive import TooHard
from tests.evaluation.problems import load


class ContextSensitive:
    """Every step of Ξ(R) at every active position."""

    def __init__(self, system, effort):
        self.xi = xi(system)
        self.effort = effort
        self.heights = {}
        self.reducts = {}

    def steps(self, t):
        if t not in self.reducts:
            found = [
                (substitute(rule.rhs, sigma), rule.cost)
                for rule in self.xi.system.defined.get(t.symbol, ())
                if (sigma := match(rule.lhs, t)) is not None
            ]
            for i in self.xi.active[t.symbol]:
                for u, cost in self.steps(t.args[i]):
                    found.append((App(t.symbol, (*t.args[:i], u, *t.args[i + 1 :])), cost))
            self.reducts[t] = found
        return self.reducts[t]

    def height(self, t, depth=0):
        if t not in self.heights:
            self.effort -= 1
            if self.effort < 0 or depth > 150 or t.size > 300:
                raise TooHard
            self.heights[t] = math.inf  # Whatever comes back to t is on a cycle.
            costs = [cost + self.height(u, depth + 1) for u, cost in self.steps(t)]
            self.heights[t] = max(costs, default=0)
        return self.heights[t]


@pytest.mark.parametrize(
    ("name", "size"),
    [("even", 3), ("fg", 4), ("fib", 3), ("odd", 4), ("plus", 3), ("four-rules", 2)],
)
def test_all_small_terms_of_the_papers_systems(name, size):
    system = load(name)
    rewriter = ContextSensitive(system, math.inf)
    heights = Heights(system, Limits(seconds=600))
    worst = complexity(system, "runtime", size + 1, Limits(seconds=600)).worst[-1].term
    for term in (*start_terms(system, "derivational", size), worst):
        assert rewriter.height(rewriter.xi.start(term)) == heights.of(term).value, term


def test_generated_systems():
    seen = Counter()

    @seeded(examples=500 if LONG_RUN else 30)
    @given(cctrss(), throws())
    def check(system, choices):
        term = nested_term(Dice(choices), system)
        assume(classify(system) == "strong-cctrs" and not variables(term))
        expected = height(system, term, Limits(seconds=600, size=200, work=3_000)).value
        rewriter = ContextSensitive(system, effort=400 if LONG_RUN else 120)
        try:
            found = rewriter.height(rewriter.xi.start(term))
        except TooHard:
            return
        assert found == expected, term
        seen[found > 1] += 1

    check()
    assert seen[True] >= 3
