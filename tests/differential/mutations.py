"""Small slips in programs. They give systems that are nearly, or just, provable."""

from dataclasses import replace
from functools import cache

from prover.rewriting.system import Condition
from prover.rewriting.terms import App, Var, positions, replace_at, variables
from tests.evaluation.problems import NAMES, load


@cache
def problems():
    return [load(name) for name in NAMES]


def mutant(dice, originals, least=1):
    """The rules of one of the systems, with up to two slips. They may be no CCTRS."""
    system = dice.pick(originals)
    rules = list(system.rules)
    for _ in range(dice.number(least, 2)):
        if not rules:
            break
        # The main function comes last, and is the one to change most often.
        i = max(dice.number(0, len(rules) - 1), dice.number(0, len(rules) - 1))
        mutate = dice.weighted((5, _change_term), (2, _change_conditions), (2, _change_lhs))
        changed = [mutate(dice, system, rules[i])]
        rules[i : i + 1] = dice.weighted((7, changed), (2, [rules[i], *changed]), (1, []))
    return rules


def _change_term(dice, system, rule):
    j = dice.number(0, len(rule.conditions))
    scope = variables(rule.lhs, *(b for _, b in rule.conditions[:j]))
    term = rule.rhs if j == len(rule.conditions) else rule.conditions[j].term
    p, old = dice.pick(list(positions(term)))
    f = dice.pick(list(system.signature))
    options = [App(f, tuple(dice.pick([old, *scope]) for _ in range(system.signature[f])))]
    options += [dice.pick(scope)] if scope else []
    options += [dice.pick(rule.lhs.args)] if rule.lhs.args else []
    if isinstance(old, App) and old.args:
        options += [dice.pick(old.args), App(old.symbol, old.args[::-1])]
    term = replace_at(term, p, dice.pick(options))
    if j == len(rule.conditions):
        return replace(rule, rhs=term)
    return _with_condition(rule, j, [replace(rule.conditions[j], term=term)])


def _change_conditions(dice, system, rule):
    fresh = _fresh(rule)
    if not rule.conditions or dice.chance(20):
        return replace(rule, rhs=fresh, conditions=(*rule.conditions, Condition(rule.rhs, fresh)))
    j = dice.number(0, len(rule.conditions) - 1)
    a, b = rule.conditions[j]
    c = dice.pick(system.constructors or list(system.signature))
    other = App(c, tuple(Var(f"{fresh}_{i}") for i in range(system.signature[c])))
    if dice.chance(20):
        return replace(rule, conditions=rule.conditions[::-1])
    options = [[(a, b), (a, other)], [(a, fresh), (a, b)], [(a, fresh), (fresh, b)]]
    if not variables(b):
        options += [[], [(a, other)], [(a, fresh)]]
    return _with_condition(rule, j, [Condition(*pair) for pair in dice.pick(options)])


def _change_lhs(dice, system, rule):
    """A pattern becomes a variable, or loses its root."""
    places = [(p, t) for p, t in positions(rule.lhs) if p and isinstance(t, App)]
    if not places:
        return rule
    p, old = dice.pick(places)
    new = dice.pick(old.args) if old.args else dice.pick([_fresh(rule), *variables(rule.lhs)])
    return replace(rule, lhs=replace_at(rule.lhs, p, new))


def _with_condition(rule, j, conditions):
    return replace(rule, conditions=(*rule.conditions[:j], *conditions, *rule.conditions[j + 1 :]))


def _fresh(rule):
    return Var("v" + "'" * sum(x.name.startswith("v") for x in variables(*rule.terms)))
