"""One reduction, as a rewriting engine runs it: leftmost innermost, with the rules in file order.

A condition is reduced to normal form and then matched. For a ground term this is one of its labeled
reductions. Variables in the term are taken for constants.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from prover.evaluation.limits import Computation, GaveUp, Limit, Limits, Loop, Meter
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var
from prover.rewriting.unification import match


@dataclass(frozen=True)
class Run:
    """It has a normal form with its cost, or a loop, or the limit at which it gave up."""

    normal_form: Term | None = None
    cost: int | None = None
    loop: Term | None = None
    gave_up: Limit | None = None


def run(system: System, term: Term, limits: Limits | None = None) -> Run:
    try:
        return Run(*Engine(system, Meter(limits or Limits())).normalise(term))
    except Loop as loop:
        return Run(loop=loop.term)
    except GaveUp as stop:
        return Run(gave_up=stop.limit)


class Engine:
    """A repeated call is charged every time, and computed once."""

    def __init__(self, system: System, meter: Meter) -> None:
        self._system = system
        self._meter = meter
        self._calls: dict[App, tuple[Term, int] | None] = {}
        """None while the call is under way."""

    def normalise(self, term: Term) -> tuple[Term, int]:
        return self._meter.run(self._evaluate(term, {}))

    def _evaluate(self, term: Term, sigma: Mapping[Var, Term]) -> Computation[tuple[Term, int]]:
        """The normal form of tσ and its cost, where σ holds normal forms."""
        if isinstance(term, Var):
            return sigma.get(term, term), 0
        args, cost = [], 0
        for arg in term.args:
            value, spent = yield self._evaluate(arg, sigma)
            args.append(value)
            cost += spent
        call = App(term.symbol, tuple(args))
        self._meter.admit(call.size)
        if call not in self._calls:
            self._calls[call] = None
            self._calls[call] = yield self._rewrite(call)
        result = self._calls[call]
        if result is None:
            raise Loop(call)
        return result[0], cost + result[1]

    def _rewrite(self, call: App) -> Computation[tuple[Term, int]]:
        cost = 0
        for rule in self._system.defined.get(call.symbol, ()):
            sigma = match(rule.lhs, call)
            for a, b in rule.conditions:
                if sigma is None:
                    break
                value, spent = yield self._evaluate(a, sigma)
                cost += spent
                sigma = match(b, value, sigma)
            if sigma is not None:
                value, spent = yield self._evaluate(rule.rhs, sigma)
                return value, cost + 1 + spent
        return call, cost
