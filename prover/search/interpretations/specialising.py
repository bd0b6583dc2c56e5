"""Choosing copies: for calls that rule out a rule, or differ in their active arguments."""

from prover.kernel.interpretations.copies import (
    Entry,
    Narrowed,
    any_call,
    hole,
    instance,
    narrow,
    replace_calls,
)
from prover.rewriting.calls import evaluated
from prover.rewriting.classify import classify
from prover.rewriting.replacement import Level, ReplacementMap, full_map, least_map
from prover.rewriting.system import Goal, Rule, System
from prover.rewriting.terms import App, Term, Var, fold, variables
from prover.rewriting.unification import match

MAX_SHAPE = 12
Kind = tuple[App, tuple[Level, ...]]
"""A call with holes, and what the holes may hold."""


def choose_copies(system: System, goal: Goal) -> Narrowed | None:
    """None if no copy would tell anything."""
    if classify(system) != "strong-cctrs":
        return None
    coarse = least_map(system) if goal == "runtime" else full_map(system)
    start = Level.CONSTRUCTOR if goal == "runtime" else Level.ANY
    names = {(any_call(system, f), (start,) * system.signature[f]): f for f in system.defined}
    kinds, entries = list(names), list[Entry]()
    taken = set(system.signature)
    limit = 3 * len(kinds) + 20

    def name_of(kind: Kind) -> str:
        f = kind[0].symbol
        if kind not in names and len(kinds) >= limit:
            kind = (
                any_call(system, f),
                tuple(coarse.levels[f, i + 1] for i in range(len(kind[0].args))),
            )
        if kind not in names:
            names[kind] = next(
                g for i in range(1, len(taken) + 2) if (g := f"{f}#{i}") not in taken
            )
            taken.add(names[kind])
            kinds.append(kind)
        return names[kind]

    for call, levels in kinds:
        for original in system.defined[call.symbol]:
            if rule := instance(original, names[call, levels], call):
                calls = _calls(coarse, rule, levels, start)
                entries.append(
                    (names[call, levels], rule.number, [name_of(kind) for kind in calls])
                )
    copies = {name: call for (call, _), name in names.items() if name not in system.signature}
    return narrow(system, copies, entries) if copies else None


def _calls(
    coarse: ReplacementMap, rule: Rule, levels: tuple[Level, ...], least: Level
) -> list[Kind]:
    bound: dict[Var, Level] = {}
    kinds: list[Kind] = []

    def level(term: Term) -> Level:
        return max(least, fold(term, bound.__getitem__, coarse.level))

    def record(call: App) -> Term:
        shape = _shape(coarse.system, call, [x for x in bound if not bound[x]])
        holes = match(shape, call) or {}
        kinds.append((shape, tuple(level(holes[x]) for x in variables(shape))))
        return call

    for pattern, given in zip(rule.lhs.args, levels, strict=True):
        coarse.bind(pattern, given, bound)
    for a, b in rule.conditions:
        coarse.bind(b, level(a), bound)
    for term in reversed(evaluated(rule)):
        replace_calls(coarse.system, term, record)
    return kinds[::-1]


def _shape(system: System, call: App, inactive: list[Var]) -> App:
    """As much of the call as its rules inspect, if that rules out one of them."""
    rules = system.defined[call.symbol]
    # A ground call of a symbol that calls nothing is in effect inlined.
    ground = call.size <= MAX_SHAPE and system.is_basic(call) and not variables(call)
    if ground and all(system.is_constructor_term(t) for rule in rules for t in evaluated(rule)):
        return call

    def cut(merged: list[Var]) -> App:
        holes: dict[object, Var] = {}

        def visit(t: Term, patterns: list[Term], depth: int) -> Term:
            inspected = [p for p in patterns if isinstance(p, App)]
            if isinstance(t, Var) or (depth and t.symbol in system.defined) or not inspected:
                return holes.setdefault(t if t in merged else len(holes), hole(len(holes) + 1))
            below = [p.args for p in inspected if p.symbol == t.symbol and depth < MAX_SHAPE]
            parts = (visit(u, [args[i] for args in below], depth + 1) for i, u in enumerate(t.args))
            return App(t.symbol, tuple(parts))

        shape = visit(call, [rule.lhs for rule in rules], 0)
        assert isinstance(shape, App)
        return shape

    def matching(shape: App) -> int:
        return sum(instance(rule, call.symbol, shape) is not None for rule in rules)

    return min((any_call(system, call.symbol), cut([]), cut(inactive)), key=matching)
