"""What the evaluator says about a system, and where a checked bound contradicts it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

from prover.evaluation.engine import Engine
from prover.evaluation.heights import Heights, Limits, height
from prover.evaluation.limits import FreeLoop, GaveUp, Loop, Meter
from prover.kernel.contracts import CheckedContracts
from prover.kernel.interpretations import CheckedInterpretation
from prover.rewriting.terms import App, Var, subterms, symbols, variables
from prover.search.sorts import infer_sorts
from tests.differential.claims import against_runs
from tests.differential.dice import Dice
from tests.differential.pumping import pumped
from tests.differential.systems import instance, nested_term

LARGEST = {"runtime": 9, "derivational": 5}
MOST_SMALL_TERMS = 200


def effort(work):
    return Limits(seconds=60, size=2_000, work=work)


class Truth:
    """The methods that take a bound yield what is wrong with it, and count what they compared."""

    def __init__(self, system, goal, throws, counts, small_only=False):
        self.system = system
        self.goal = goal
        self.throws = throws
        self.counts = counts
        self.small_only = small_only
        self._costs = {}
        self._instances = {}

    def costs(self, covered):
        """Start terms over these defined symbols, each with its height, or else with what part of
        one run costs: the worst small ones, and larger ones made from those and from patterns."""
        if covered not in self._costs:
            self._costs[covered] = self._measure(covered)
        return self._costs[covered]

    def _measure(self, covered):
        system, dice = self.system, Dice(self.throws)
        if self.goal == "runtime":
            system = replace(system, starts=tuple(f for f in system.defined if f in covered))

        def is_covered(term):
            return self.is_start_term(term) and covered >= set(symbols(term)) & set(system.defined)

        worst = {}
        small = Heights(system, effort(1_500)).of_start_terms(self.goal, LARGEST[self.goal])
        for term, found in islice(small, MOST_SMALL_TERMS):
            if is_covered(term):
                cost = self._one_run(term) if found.value is None else found.value
                key = isinstance(term, App) and term.symbol, term.size
                worst[key] = max(worst.get(key, (-1,)), (cost, term), key=lambda pair: pair[0])
                if cost == math.inf:
                    return {term: cost}
            if found.gave_up == "work":
                break
        costs = {term: cost for cost, term in worst.values()}
        if self.small_only:
            return costs
        terms = [instance(dice, system, rounds) for rounds in (2, 3, 5, 7, 10, 14)]
        if self.goal == "derivational":
            terms += [nested_term(dice, system) for _ in range(4)]
        seeds = sorted(costs, key=lambda term: (-costs[term], -term.size))[:2]
        for seed in [*seeds, *terms[1:3]]:
            terms += pumped(dice, self._sorts, seed, (4, 17), self.goal == "derivational")
        heights = Heights(system, effort(4_000))
        for term in sorted(filter(is_covered, terms), key=lambda term: term.size):
            cost = heights.of(term).value
            costs[term] = self._one_run(term) if cost is None else cost
        return costs

    @cached_property
    def _sorts(self):
        return infer_sorts(self.system)

    def _one_run(self, term):
        """What the engine pays until it ends or gives up. No height is less."""
        system = self.system
        # Under full rewriting, the work in a condition counts only if the attempt ends.
        may_hang = variables(term) or not all(rule.cost for rule in system.rules)
        if system.evaluation == "full" and may_hang and any(r.conditions for r in system.rules):
            return 0
        engine = Engine(system, Meter(effort(1_000)))
        try:
            with suppress(GaveUp, FreeLoop):
                engine.normalise(term)
        except Loop:
            return math.inf
        return engine.paid

    def against_upper(self, proof):
        """The proof may cover some defined symbols only."""
        if not proof.costs:
            return
        costs = self.costs(frozenset(proof.costs))
        for term, cost in costs.items():
            self.counts["terms compared with an upper bound"] += 1
            if cost == math.inf:
                yield f"{term} loops"
                return
            own = [proof.costs[f] for f in symbols(term) if f in proof.costs]
            for bound in [proof, *own]:
                if (explicit := bound.at(term.size)) is not None and explicit < cost:
                    yield f"{term} costs {cost}, and the bound for its size is {explicit}"
            value = proof.value(term) if isinstance(proof, CheckedInterpretation) else None
            if value is not None and value < cost:
                yield f"{term} costs {cost}, and its value is {value}"
        if isinstance(proof, CheckedContracts):
            yield from against_runs(self.system, proof, Dice(self.throws), costs, self.counts)
        if proof.growth.kind != "finite":
            points = [(n, proof.at(n)) for n in (1000, 2000)]
            if all(value for _, value in points) and _excess(proof.growth, points) > 0.5:
                yield f"{proof.expression} grows faster than its class"

    def against_lower(self, bound):
        for n in range(1 if bound.growth.kind == "infinite" else 3 if self.small_only else 5):
            term, claimed = bound.instance(n)
            asked = self.goal == "derivational" or bound.root in self.system.start_symbols
            if not (asked and self.is_start_term(term)):
                yield f"{term} is no start term"
                return
            if term not in self._instances:
                self._instances[term] = height(self.system, term, effort(3_000)).value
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
        """Whichever functions are asked about."""
        system = self.system
        calls = [t for t in subterms(term) if isinstance(t, App)]
        if not all(system.signature.get(t.symbol) == len(t.args) for t in calls):
            return False
        sort_of = {}
        for t in calls if system.sorts else ():
            for arg, sort in zip(t.args, system.sorts[t.symbol].arguments, strict=True):
                is_open = isinstance(arg, Var)
                own = sort_of.setdefault(arg, sort) if is_open else system.sorts[arg.symbol].result
                if own != sort:
                    return False
        return self.goal == "derivational" or system.is_basic(term)


def _excess(growth, points):
    """How many more times the cost doubles between two (size, cost) than the class does."""
    (m, low), (n, high) = points
    degree, logs = growth.finer or (growth.degree, 0)
    expected = logs * math.log2(math.log(n) / math.log(m)) if logs else 0
    expected += degree * math.log2(n / m) + (n - m) * math.log2(float(growth.base))
    return math.log2(high) - math.log2(low) - expected
