"""Where a system recurses, which is where costs can grow."""

from prover.rewriting.calls import call_components, call_graph, evaluated
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, subterms


class Recursion:
    def __init__(self, system: System) -> None:
        graph = call_graph(system)
        self.component: dict[str, int] = {}
        """Callees have lower numbers."""
        self.recursive: set[str] = set()
        self.depth: dict[str, int] = {}
        """The most recursive components on a path of calls from the symbol."""
        for i, component in enumerate(call_components(system)):
            self.component.update(dict.fromkeys(component, i))
            callees = [g for f in component for g in graph[f]]
            recurses = any(self.component[g] == i for g in callees)
            depth = max((self.depth.get(g, 0) for g in callees), default=0) + recurses
            self.depth.update(dict.fromkeys(component, depth))
            if recurses:
                self.recursive.update(component)

    def calls(self, rule: Rule) -> tuple[int, int]:
        """How many recursive calls the rule has, and how many calls in all."""
        heads = [t.symbol for body in evaluated(rule) for t in subterms(body) if isinstance(t, App)]
        called = [self.component[f] for f in heads if f in self.component]
        return called.count(self.component[rule.lhs.symbol]), len(called)
