"""Why a function has no upper bound: a loop, a call that shrinks nothing, or an unknown size."""

from collections.abc import Iterator, Sequence

from prover.diagnosis.recursive_calls import Recursion
from prover.kernel.verdict import Verdict
from prover.render.document import Line, math
from prover.report.citing import cite, named, owner, quoted
from prover.report.formulas import names
from prover.result import Remark
from prover.rewriting.calls import evaluated
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Term


def loops(verdict: Verdict, recursion: Recursion) -> Iterator[Remark]:
    """One for each set of rules that the kernel has seen to loop."""
    from prover.kernel.lower.bound import Loop
    from prover.report.lower import costliest_inputs

    system, seen = verdict.system, set()
    bounds = [own.lower for own in verdict.functions.values()] or [verdict.lower]
    for bound in bounds:
        if bound is None or not isinstance(bound.reason, Loop):
            continue
        steps = (e for e in bound.reason.cycle.events if e.kind in ("try", "rewrite"))
        rules = [system.numbered[k] for k in sorted({event.number for event in steps})]
        rules = [rule for rule in rules if recursion.recursive_calls(rule)] or rules
        numbers, f = tuple(rule.number for rule in rules), rules[0].lhs.symbol
        if numbers in seen:
            continue
        seen.add(numbers)
        start = math(costliest_inputs(system, bound))
        line: Line = (start, f" never ends: it comes back to {cite(system, numbers)} for ever.")
        yield Remark("divergence", f, numbers, (*line, *_callers(verdict, recursion, f)))


def _callers(verdict: Verdict, recursion: Recursion, f: str) -> Line:
    """The outermost functions that call f and were not seen to diverge."""
    called = {g for h, callees in recursion.graph.items() for g in callees if g != h}
    outermost = [g for g, own in verdict.functions.items() if g not in called and not own.diverges]
    for g in outermost:
        if f in reachable(recursion.graph, [g]):
            advice = (
                " If only ",
                *names([g]),
                " is called from outside, ask about it alone, with ",
            )
            return (*advice, "--function ", *names([g]), ".")
    return ()


def no_descent(recursion: Recursion, group: Sequence[str]) -> Remark | None:
    """The recursive call that looks least like progress."""
    stalled = [
        (rule, call)
        for rule in recursion.rules(group)
        for call in recursion.recursive_calls(rule)
        if not recursion.shrunk(rule.lhs, call)
        and (call.symbol == rule.lhs.symbol or _changes(rule, call))
    ]
    if not stalled:
        return None

    def computed(rule: Rule, call: App) -> float:
        return sum(any(recursion.sources(rule, t)) for t in call.args) / (len(call.args) or 1)

    rule, call = max(stalled, key=lambda c: (computed(*c), c[1].symbol == c[0].lhs.symbol))
    system = recursion.system
    place, advice = (
        cite(system, [rule.number]),
        " An argument that counts the rounds down would be one.",
    )
    if not quoted(system, [rule.lhs, call]):
        line: Line = (f"no measure was seen to shrink in the recursion of {place}.", advice)
        return _remark("no-descent", recursion, rule, line)
    line = (f"{place} calls ", *quoted(system, [call]))
    bound = (t for t in _changes(rule, call) if not recursion.calls(t))
    if source := quoted(system, [s for t in bound for s in recursion.sources(rule, t)][:1]):
        line += (" with the result of ", *source)
    line += (", and no measure was seen to shrink from ", *quoted(system, [rule.lhs]), " to that.")
    return _remark("no-descent", recursion, rule, (*line, advice))


def _changes(rule: Rule, call: App) -> list[Term]:
    return [t for t in call.args if t not in rule.lhs.args]


def unknown_size(recursion: Recursion, group: Sequence[str]) -> Remark | None:
    """A computed value that a recursive function works on, best one that the recursion feeds."""
    graph, recursive = recursion.graph, recursion.recursive
    flows = [
        (rule, source, call)
        for rule in recursion.rules(group)
        for call in recursion.calls(*evaluated(rule))
        for argument in call.args
        for source in recursion.sources(rule, argument)
    ]
    flows.sort(key=lambda w: (not recursion.recurs(w[0], w[1]), not recursion.recurs(w[0], w[2])))
    for rule, source, call in flows:
        known = owner(recursion.system, call.symbol)
        if known and not recursive.isdisjoint(reachable(graph, [call.symbol])):
            system = recursion.system
            line: Line = (f"{cite(system, [rule.number])} passes the result of ",)
            line += quoted(system, [source]) or ("a call",)
            line += (" to ", *named(system, call.symbol), ", whose cost depends on its size.")
            line += (" That size may be what no measure could bound.",)
            return _remark("unknown-size", recursion, rule, line)
    return None


def no_measure(recursion: Recursion, group: Sequence[str]) -> Remark | None:
    rules = [rule for rule in recursion.rules(group) if recursion.recursive_calls(rule)]
    if not rules:
        return None
    numbers, f = tuple(rule.number for rule in rules), rules[0].lhs.symbol
    line = f"no measure was found that pays for the recursion in {cite(recursion.system, numbers)}."
    return Remark("no-measure", f, numbers, (*_opening(recursion, f), line))


def _opening(recursion: Recursion, f: str) -> Line:
    return ("No upper bound for ", *named(recursion.system, f), ": ")


def _remark(cause: str, recursion: Recursion, rule: Rule, line: Line) -> Remark:
    f = rule.lhs.symbol
    return Remark(cause, f, (rule.number,), (*_opening(recursion, f), *line))
