"""What labeled reduction says about a system, and where a checked bound contradicts it."""

import math
from functools import cached_property
from itertools import islice

from prover.evaluation.engine import run
from prover.evaluation.heights import Heights, Limits, complexity, height
from prover.evaluation.start_terms import start_terms
from prover.rewriting.terms import App, subterms, variables
from tests.differential.dice import Dice
from tests.differential.systems import instance, nested_term

LARGEST = {"runtime": 9, "derivational": 5}


def effort(work):
    return Limits(seconds=60, size=2_000, work=work)


class Truth:
    """The methods that take a bound yield what is wrong with it, and count what they compared."""

    def __init__(self, system, goal, throws, counts):
        self.system = system
        self.goal = goal
        self.dice = Dice(throws)
        self.counts = counts
        self._instances = {}
        self.exact = complexity(system, goal, LARGEST[goal], effort(2_500))

    @property
    def loops(self):
        return math.inf in self.exact.values

    @cached_property
    def costs(self):
        """Start terms, each with its height, or else with the cost of one of its reductions."""
        system, dice = self.system, self.dice
        costs = {worst.term: worst.value for worst in self.exact.worst if worst.term}
        terms = list(islice(start_terms(system, self.goal, 4), 25))
        terms += [instance(dice, system, rounds) for rounds in (2, 3, 4, 5, 7, 10, 14)]
        if self.goal == "derivational":
            terms += [nested_term(dice, system) for _ in range(6)]
        heights = Heights(system, effort(4_000))
        for term in terms:
            cost = heights.of(term).value
            if cost is None and not variables(term):
                ran = run(system, term, effort(600))
                cost = math.inf if ran.loop else ran.cost
            if cost is not None:
                costs[term] = cost
        return costs

    def against_upper(self, bound):
        for term, cost in self.costs.items():
            self.counts["terms compared with an upper bound"] += 1
            if cost == math.inf:
                yield f"{term} loops"
                return
            value, explicit = bound.value(term), bound.at(term.size)
            if value is not None and value < cost:
                yield f"{term} costs {cost}, and its value is {value}"
            if explicit is not None and explicit < cost:
                yield f"{term} costs {cost}, and the bound for its size is {explicit}"
        for n, cost in enumerate(self.exact.values, 1):
            if (explicit := bound.at(n)) is not None and explicit < cost:
                yield f"the exact value at {n} is {cost}, and the bound is {explicit}"
        if bound.growth.kind != "finite":
            points = [(n, bound.at(n)) for n in (1000, 2000)]
            if all(value for _, value in points) and _excess(bound.growth, points) > 0.5:
                yield f"{bound.expression} grows faster than its class"

    def against_part(self, growths):
        """It speaks of the start terms that use only the symbols that it covers."""
        for term, cost in self.costs.items():
            called = {t.symbol for t in subterms(term) if isinstance(t, App)}
            if cost == math.inf and called & self.system.defined.keys() <= growths.keys():
                yield f"{term} loops"

    def against_lower(self, bound):
        for n in range(1 if bound.growth.kind == "infinite" else 5):
            term, claimed = bound.instance(n)
            if not self.is_start_term(term):
                yield f"{term} is no start term"
                return
            if term not in self._instances:
                self._instances[term] = height(self.system, term, effort(6_000)).value
            if (cost := self._instances[term]) is None:
                self.counts["lower bound instances too hard to evaluate"] += 1
                break
            self.counts["terms compared with a lower bound"] += 1
            if cost < claimed:
                yield f"{term} costs {cost}, and {claimed} is claimed"
        if bound.growth.kind != "infinite":
            points = [(term.size, cost) for term, cost in map(bound.instance, (100, 200))]
            if not all(cost for _, cost in points) or _excess(bound.growth, points) < -0.6:
                yield "the costs that are claimed grow slower than their class"

    def is_start_term(self, term):
        calls = (t for t in subterms(term) if isinstance(t, App))
        well_formed = all(self.system.signature.get(t.symbol) == len(t.args) for t in calls)
        return well_formed and (self.goal == "derivational" or self.system.is_basic(term))


def _excess(growth, points):
    """How many more times the cost doubles between two (size, cost) than the class does."""
    (m, low), (n, high) = points
    expected = growth.degree * math.log2(n / m) + (n - m) * math.log2(float(growth.base))
    return math.log2(high) - math.log2(low) - expected
