"""Which rule an evaluation takes, and what it leaves unevaluated, in order to cost much."""

from collections import Counter
from itertools import combinations

from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Term, Var, subterms, variables
from prover.rewriting.unification import clash
from prover.search.lower.recursion import Recursion

MOST_COMPARED = 100


def preferences(system: System, recursion: Recursion, contrary: bool) -> dict[str, list[Rule]]:
    """First by recursive calls, then by other calls, then by a result that no condition wants.

    The contrary order reverses all but the first of these. Rules marked otherwise come last.
    """
    patterns = (b for rule in system.rules for _, b in rule.conditions)
    wanted = {b.symbol for b in patterns if isinstance(b, App)}

    def appeal(rule: Rule) -> tuple[int, bool]:
        spoils = isinstance(rule.rhs, App) and rule.rhs.symbol not in wanted
        return recursion.calls(rule)[1], spoils

    orders = {}
    for f, rules in system.defined.items():
        order = sorted(rules, key=appeal, reverse=True)[:: -1 if contrary else 1]
        orders[f] = sorted(order, key=lambda rule: (rule.otherwise, -recursion.calls(rule)[0]))
    return orders


def has_choice(system: System, recursion: Recursion) -> bool:
    """Whether the contrary order may make a difference."""
    return any(
        recursion.calls(first)[0] == recursion.calls(second)[0]
        and not clash(first.lhs, second.lhs)
        and not any(
            a == c and clash(b, d)
            for (a, b), (c, d) in zip(first.conditions, second.conditions, strict=False)
        )
        for rules in system.defined.values()
        for first, second in combinations(rules[:MOST_COMPARED], 2)
    )


def may_fail(rule: Rule) -> bool:
    """Whether some condition does more than bind a new variable."""
    patterns = [c.pattern for c in rule.conditions if c.relation == "reduces"]
    fresh = {b for b in patterns if isinstance(b, Var)}.difference(variables(rule.lhs))
    return len(fresh) < len(rule.conditions)


def roots(rule: Rule) -> list[tuple[int, str]]:
    return [(i, arg.symbol) for i, arg in enumerate(rule.lhs.args) if isinstance(arg, App)]


def lazy_places(system: System) -> tuple[set[tuple[str, int]], set[tuple[int, Term]]]:
    """The arguments, and the variables and patterns of each rule, that are best left unevaluated.

    A variable is so if the rule uses it twice, tests it, or passes it to such an argument. An
    argument is so if it is such a variable in some rule, and a condition's pattern if it has one.
    """
    passed: dict[tuple[str, int], list[tuple[Rule, Term]]] = {}
    work: list[tuple[Rule, Term]] = []
    for rule in system.rules:
        bodies = [*(c.term for c in rule.conditions), rule.rhs]
        tested = [c.term for c in rule.conditions if isinstance(c.pattern, App)]
        uses = Counter(t for body in bodies + tested for t in subterms(body) if isinstance(t, Var))
        work += [(rule, x) for x, k in uses.items() if k > 1]
        stack: list[tuple[Term, list[tuple[str, int]]]] = [(body, []) for body in bodies]
        for t, places in stack:
            if isinstance(t, App):
                for i, arg in enumerate(t.args):
                    stack.append(
                        (arg, [*places, (t.symbol, i)] if t.symbol in system.defined else places)
                    )
            for place in places if isinstance(t, Var) else ():
                passed.setdefault(place, []).append((rule, t))
    lazy: set[tuple[str, int]] = set()
    shared: set[tuple[int, Term]] = set()
    for rule, x in work:
        shared.add((rule.number, x))
        for i, arg in enumerate(rule.lhs.args):
            place = rule.lhs.symbol, i
            if arg == x and place not in lazy:
                lazy.add(place)
                work += passed.get(place, [])
    for rule in system.rules:
        patterns = (b for _, b in rule.conditions)
        holding = [b for b in patterns if any((rule.number, x) in shared for x in variables(b))]
        shared.update((rule.number, b) for b in holding)
    return lazy, shared
