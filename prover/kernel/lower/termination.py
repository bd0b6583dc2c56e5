"""When an evaluation that is not followed to its end must still have one.

An evaluation without end makes an infinite chain of calls. If infinitely many of them stand in
conditions, or in the right-hand sides of rules that cost something, the height is infinite. Else
the chain stays, from some point on, in the right-hand sides of free rules: those of cost 0.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from prover.rewriting.calls import call_graph
from prover.rewriting.graphs import components, reachable
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, subterms, symbols


def may_loop_for_free(system: System, roots: Iterable[str]) -> bool:
    """False only if no such chain starts from these symbols.

    Under innermost evaluation that is so if, in each recursion among free rules, every call has
    a smaller value at one argument position, or smaller values in all.
    """
    if all(rule.cost for rule in system.rules):
        return False
    used = reachable(call_graph(system), [f for f in roots if f in system.defined])
    free = {f: [rule for rule in system.defined[f] if not rule.cost] for f in used}
    if system.evaluation == "full":
        return any(free.values())
    for group in components({f: symbols(*(r.rhs for r in rules)) for f, rules in free.items()}):
        calls = [
            (rule.lhs, t)
            for f in group
            for rule in free[f]
            for t in subterms(rule.rhs)
            if isinstance(t, App) and t.symbol in group
        ]
        choices = [slice(i, i + 1) for i in range(min(system.signature[f] for f in group))]
        if not any(
            all(shrinks(system, caller.args[some], callee.args[some]) for caller, callee in calls)
            for some in (*choices, slice(None))
        ):
            return True
    return False


def shrinks(system: System, patterns: Sequence[Term], arguments: Sequence[Term]) -> bool:
    """Whether the arguments are values, and smaller in all than the patterns."""

    def occurrences(terms: Sequence[Term]) -> Counter[Term]:
        return Counter(t for term in terms for t in subterms(term) if isinstance(t, Var))

    return (
        sum(t.size for t in arguments) < sum(p.size for p in patterns)
        and all(map(system.is_constructor_term, arguments))
        and occurrences(arguments) <= occurrences(patterns)
    )
