"""One run, as a rewriting engine makes it: leftmost innermost, with the rules in file order and
those marked `otherwise` last.

It is one of the innermost runs, and for a ground term of a CCTRS one of its labeled reductions.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from prover.evaluation.limits import Computation, FreeLoop, GaveUp, Limit, Limits, Loop, Meter
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var
from prover.rewriting.unification import match


@dataclass(frozen=True)
class Run:
    """It has a normal form with its cost, or a loop, or the limit at which it gave up. A loop of
    cost 0 comes with the cost of reaching it."""

    normal_form: Term | None = None
    cost: int | None = None
    loop: Term | None = None
    gave_up: Limit | None = None


def run(system: System, term: Term, limits: Limits | None = None) -> Run:
    engine = Engine(system, Meter(limits or Limits()))
    try:
        return Run(*engine.normalise(term))
    except Loop as loop:
        return Run(loop=loop.term)
    except FreeLoop as loop:
        return Run(cost=engine.paid, loop=loop.term)
    except GaveUp as stop:
        return Run(gave_up=stop.limit)


class Engine:
    """A repeated call is charged every time, and computed once."""

    def __init__(self, system: System, meter: Meter) -> None:
        self.paid = 0
        """By the last run, also if it was cut short."""
        self._depth = 0
        self._meter = meter
        self._rules = {
            f: sorted(rules, key=lambda rule: rule.otherwise) for f, rules in system.defined.items()
        }
        self._calls: dict[tuple[str, tuple[Term, ...]], tuple[Term, int]] = {}
        self._under_way: dict[App, int] = {}
        """Each call with what was paid before it, plus its depth in conditions."""

    def normalise(self, term: Term) -> tuple[Term, int]:
        """The value and its cost. Raises Loop, FreeLoop, or what the meter raises."""
        self.paid = self._depth = 0
        self._under_way.clear()
        self._meter.admit(term.size)
        return self._meter.run(self._evaluate(term, {})), self.paid

    def _evaluate(self, term: Term, sigma: Mapping[Var, Term]) -> Computation[Term]:
        """The value of tσ, where σ holds values."""
        if isinstance(term, Var):
            return sigma.get(term, term)
        args = []
        for t in term.args:
            args.append(sigma.get(t, t) if isinstance(t, Var) else (yield self._evaluate(t, sigma)))
        key = term.symbol, tuple(args)
        if known := self._calls.get(key):
            self.paid += known[1]
            return known[0]
        call, before = App(*key), self.paid
        self._meter.admit(call.size)
        value: Term = (yield self._rewrite(call)) if call.symbol in self._rules else call
        self._calls[key] = value, self.paid - before
        return value

    def _rewrite(self, call: App) -> Computation[Term]:
        progress = self.paid + self._depth
        if call in self._under_way:
            raise (Loop if progress > self._under_way[call] else FreeLoop)(call)
        self._under_way[call] = progress
        value: Term = call
        for rule in self._rules[call.symbol]:
            sigma = match(rule.lhs, call)
            self._depth += 1
            for condition in rule.conditions:
                if sigma is None:
                    break
                left = yield self._evaluate(condition.term, sigma)
                if condition.relation == "reduces":
                    sigma = match(condition.pattern, left, sigma)
                else:
                    right = yield self._evaluate(condition.pattern, sigma)
                    sigma = sigma if (left == right) == (condition.relation == "joins") else None
            self._depth -= 1
            if sigma is not None:
                self.paid += rule.cost
                value = yield self._evaluate(rule.rhs, sigma)
                break
        del self._under_way[call]
        return value
