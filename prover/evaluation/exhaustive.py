"""Costliest labeled reductions where rules of cost 0 loop: longest paths in the graph of reducts.

A cycle that costs something gives an infinite height. Along one that is free, all terms are reached
at the same cost. This is far slower than putting steps off, which needs reductions that end.
"""

from prover.evaluation.labeled import Binding, Labeled, Labeling, bind, erase, refutes
from prover.evaluation.limits import Computation, Loop, Meter
from prover.evaluation.reduction import STAY, Way, attempted, better, chain, inside
from prover.rewriting.graphs import components
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term

Step = tuple[Labeled, Way]


class ExhaustiveSearch:
    def __init__(self, system: System, meter: Meter) -> None:
        self._terms = Labeling(system, meter)
        self._system = system
        self._meter = meter
        self._known: dict[Labeled, list[Step] | None] = {}
        """The steps of each term, or None while its conditions are evaluated."""

    def costliest(self, term: Term) -> Way:
        """Raises Loop, or what the meter raises. After that the search is of no more use."""
        return self._meter.run(self._height(self._terms.label(term, {})))

    def _height(self, t: Labeled) -> Computation[Way]:
        best = STAY
        if t.label:
            for way in (yield self._reducts(t)).values():
                best = better(best, way)
        elif not t.is_normal:
            for i, arg in enumerate(t.args):
                best = chain(best, inside((i,), (yield self._height(arg))))
        return best

    def _reducts(self, start: Labeled) -> Computation[dict[Labeled, Way]]:
        graph: dict[Labeled, list[Step]] = {}
        waiting = [(start, 0)]
        for t, paid in waiting:
            # The graph may be infinite, so this much is seen on the way.
            if paid and _contains(t, start):
                raise Loop(erase(start))
            if t not in graph:
                graph[t] = yield self._steps(t)
                waiting += [(u, paid + cost) for u, (cost, _) in graph[t]]
        found = {start: STAY}
        for component in reversed(components({t: [u for u, _ in graph[t]] for t in graph})):
            unvisited = set(component)
            for t in component:
                if any(cost and u in unvisited for u, (cost, _) in graph[t]):
                    raise Loop(erase(t))
            order = [max((t for t in component if t in found), key=lambda t: found[t][0])]
            unvisited.remove(order[0])
            for t in order:
                for u, step in graph[t]:
                    self._meter.tick()
                    found[u] = better(found.get(u), chain(found[t], step))
                    if u in unvisited:
                        unvisited.remove(u)
                        order.append(u)
        return found

    def _steps(self, t: Labeled) -> Computation[list[Step]]:
        if t not in self._known:
            self._known[t] = None
            steps: list[Step] = []
            for i, arg in enumerate(t.args):
                for u, way in () if arg.is_normal else (yield self._steps(arg)):
                    self._meter.tick()
                    args = (*t.args[:i], u, *t.args[i + 1 :])
                    steps.append((self._terms.make(t.head, t.label, args), inside((i,), way)))
            for rule in (self._system.numbered[number] for number in t.label):
                if (sigma := bind(t.args, rule.lhs.args)) is not None:
                    yield self._attempt(rule, t, sigma, (), steps)
            self._known[t] = steps
        if (known := self._known[t]) is None:
            raise Loop(erase(t))
        return known

    def _attempt(
        self, rule: Rule, redex: Labeled, sigma: Binding, passed: tuple[Way, ...], steps: list[Step]
    ) -> Computation[None]:
        if len(passed) == len(rule.conditions):
            steps.append((self._terms.label(rule.rhs, sigma), attempted(rule, passed, True)))
            return
        a, b = rule.conditions[len(passed)]
        for u, way in (yield self._reducts(self._terms.label(a, sigma))).items():
            if refutes((u,), (b,)):
                failure = attempted(rule, (*passed, way), False)
                steps.append((self._terms.without(redex, rule.number), failure))
            elif (more := bind((u,), (b,))) is not None:
                yield self._attempt(rule, redex, sigma | more, (*passed, way), steps)


def _contains(term: Labeled, part: Labeled) -> bool:
    level = {term}
    while level and part not in level:
        level = {arg for t in level if t.size > part.size for arg in t.args}
    return bool(level)
