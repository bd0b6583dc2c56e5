"""Changes that take a system out of the paper's class. Each gives the new list of rules."""

from dataclasses import replace

from prover.rewriting.calls import evaluated
from prover.rewriting.system import Condition, Rule
from prover.rewriting.terms import App, Var, positions, replace_at, substitute, subterms, variables


def widened(dice, rules, changes):
    for _ in range(dice.number(1, 2)):
        i = max(dice.number(0, len(rules) - 1), dice.number(0, len(rules) - 1))
        rules = [*rules[:i], *dice.pick(changes)(dice, rules, rules[i]), *rules[i + 1 :]]
    return rules


def through_ifs(rules):
    """Without conditions: each is an argument of an auxiliary symbol. Rules that have the same
    left-hand side and the same conditions so far share it, so that they branch."""
    names, found = {}, []
    for rule in rules:
        lhs = rule.lhs
        for a, b in rule.conditions:
            scope = variables(lhs)
            symbol = names.setdefault((lhs, a), f"if{len(names)}")
            found.append(Rule(0, lhs, App(symbol, (a, *scope))))
            lhs = App(symbol, (b, *scope))
        found.append(Rule(0, lhs, rule.rhs, cost=rule.cost))
    return list(dict.fromkeys(found))


def _costs(dice, rules, rule):
    return [replace(rule, cost=dice.pick([0, 0, 0, 2, 5]))]


def _free_loop(dice, rules, rule):
    f, args = rule.lhs.symbol, rule.lhs.args
    general = _general(rule.lhs)
    grown = [t for t in subterms(rule.lhs) if isinstance(t, App) and len(t.args) == 1][-1:]
    options = [
        (rule.lhs, rule.lhs),
        (general, App(f, general.args[::-1])),
        (general, App(f, args if not variables(*args) else general.args)),
        *((general, App(f, tuple(App(s.symbol, (x,)) for x in general.args))) for s in grown),
        *((rule.lhs, App(s.symbol, (rule.lhs,))) for s in grown),
        (rule.lhs, App("both", (rule.lhs, dice.pick([rule.lhs, *rule.lhs.args])))),
    ]
    return [rule, Rule(0, *dice.pick(options), cost=0)]


def _call_in_lhs(dice, rules, rule):
    """A part of the left-hand side is wrapped in a call, or its constructor gives way to one."""
    places = list(positions(rule.lhs))[1:]
    if not places:
        return [rule]
    p, old = dice.pick(places)
    changed = replace(rule, lhs=replace_at(rule.lhs, p, _call_around(dice, rules, old)))
    return dice.pick([[changed], [rule, changed], [rule, changed]])


def _nested_calls(dice, rules, rule):
    """A rule for two calls that a right-hand side nests."""
    defined = {r.lhs.symbol for r in rules}
    nested = [
        (t, i)
        for r in rules
        for side in evaluated(r)
        for t in subterms(side)
        if isinstance(t, App) and t.symbol in defined
        for i, arg in enumerate(t.args)
        if isinstance(arg, App) and arg.symbol in defined
    ]
    if not nested:
        return _call_in_lhs(dice, rules, rule)
    t, i = dice.pick(nested)
    inner = _general(t.args[i], "w")
    lhs = replace_at(_general(t), (i,), inner)
    parts = [replace_at(lhs, (i,), x) for x in inner.args]
    twice = [App("both", (part, part)) for part in parts]
    return [rule, Rule(0, lhs, dice.pick([lhs, inner, *parts, *twice, *variables(lhs)]))]


def _define_constructor(dice, rules, rule):
    defined = {r.lhs.symbol for r in rules}
    built = [t for s in rule.terms for t in subterms(s) if isinstance(t, App) and t.args]
    built = [t for t in built if t.symbol not in defined]
    if not built:
        return [rule]
    inner = _general(dice.pick(built), "w")
    lhs = replace_at(_general(inner), (len(inner.args) - 1,), inner)
    return [rule, Rule(0, lhs, dice.pick([inner, inner.args[-1], App(lhs.symbol, lhs.args[::-1])]))]


def _another_result(dice, rules, rule):
    """The same guards, and a result that may be another."""
    results = [*variables(rule.lhs), *(r.rhs for r in rules if not variables(r.rhs)), rule.rhs]
    lhs = dice.weighted((3, rule.lhs), (1, _general(rule.lhs)))
    if lhs != rule.lhs:
        return [rule, Rule(0, lhs, dice.pick([t for t in results if not variables(t)] or [lhs]))]
    return [rule, replace(rule, rhs=dice.pick(results))]


def _otherwise(dice, rules, rule):
    general = _general(rule.lhs)
    results = [*general.args, *(r.rhs for r in rules if not variables(r.rhs)), general]
    last = Rule(0, general, dice.pick(results), otherwise=True)
    bare = replace(rule, otherwise=True, conditions=rule.conditions[1:])
    return dice.pick([[replace(rule, otherwise=True)], [bare], [bare], [rule, last], [rule, last]])


def _compare(dice, rules, rule):
    relation = dice.pick(["joins", "differs"])
    j = dice.number(0, len(rule.conditions))
    scope = variables(rule.lhs, *(b for _, b in rule.conditions[:j]))
    if j < len(rule.conditions) and not variables(rule.conditions[j].pattern):
        a, b = dice.pick([tuple(rule.conditions[j]), tuple(rule.conditions[j])[::-1]])
        others = [c.pattern for r in rules for c in r.conditions if c.term in (a, b)]
        if relation == "differs":
            a, b = rule.conditions[j].term, dice.pick([t for t in others if not variables(t)])
        return [_with(rule, j, Condition(a, b, relation), j + 1)]
    known = [t for side in evaluated(rule) for t in subterms(side)]
    known = [*scope, *scope, *(t for t in known if set(variables(t)) <= set(scope))]
    if not known:
        return [rule]
    return [_with(rule, j, Condition(dice.pick(known), dice.pick(known), relation), j)]


def _bound_variable(dice, rules, rule):
    binding = [j for j, c in enumerate(rule.conditions) if c.relation == "reduces"]
    if not binding or not variables(rule.lhs):
        return _compare(dice, rules, rule)
    j = dice.pick(binding)
    a, b = rule.conditions[j]
    x = dice.pick(variables(rule.lhs))
    if not variables(b):
        return [_with(rule, j, Condition(a, x), j + 1)]
    sigma = {dice.pick(variables(b)): x}
    conditions = [
        Condition(*(substitute(t, sigma) for t in c), c.relation) for c in rule.conditions
    ]
    return [replace(rule, conditions=tuple(conditions), rhs=substitute(rule.rhs, sigma))]


def _call_in_pattern(dice, rules, rule):
    if not rule.conditions:
        return _call_in_lhs(dice, rules, rule)
    j = dice.number(0, len(rule.conditions) - 1)
    a, b = rule.conditions[j]
    stuck = _general(a, "w") if isinstance(a, App) and not variables(b) else None
    pattern = stuck if stuck and dice.chance(70) else _call_around(dice, rules, b)
    return [*[rule] * dice.chance(50), _with(rule, j, Condition(a, pattern), j + 1)]


def _call_around(dice, rules, term):
    call = _general(dice.pick(rules).lhs, "w")
    if isinstance(term, App) and len(term.args) == len(call.args) and dice.chance(50):
        return App(call.symbol, term.args)
    return replace_at(call, (0,), term) if call.args else call


def _general(term, name="v"):
    return App(term.symbol, tuple(Var(f"{name}{i}") for i in range(len(term.args))))


def _with(rule, start, condition, end):
    return replace(rule, conditions=(*rule.conditions[:start], condition, *rule.conditions[end:]))


FOR_CCTRSS = [_costs, _costs, _free_loop, _another_result]
FOR_TRSS = [*FOR_CCTRSS, _call_in_lhs, _call_in_lhs, _nested_calls, _define_constructor]
FOR_INNERMOST = [*FOR_TRSS, *[_otherwise, _compare] * 3, *[_bound_variable, _call_in_pattern] * 2]
