"""Hypothesis strategies for CCTRSs."""

from dataclasses import replace
from itertools import count

from hypothesis import HealthCheck, reject, seed, settings
from hypothesis import strategies as st

from prover.evaluation.start_terms import Vocabulary
from prover.rewriting.classify import NotCCTRS, classify
from prover.rewriting.system import System
from prover.rewriting.terms import (
    App,
    Var,
    positions,
    replace_at,
    substitute,
    subterm_at,
    subterms,
    symbols,
    variables,
)
from tests.differential.dice import Dice, throws
from tests.differential.mutations import mutant
from tests.differential.programs import LIBRARY, SORTED, UNSORTED, Program, guarded_loop
from tests.differential.traps import descents, overlaps


def _tangle(dice):
    """A few rules that call each other freely. Many loop, often only through their conditions."""
    return Program(dice, dice.pick(UNSORTED), dice.number(1, 2), dice.pick([60, 30]), 0).rules()


def _unsorted(dice):
    wild = dice.weighted((4, 0), (1, 10))
    return Program(dice, dice.pick(UNSORTED), dice.number(1, 3), wild, 0).rules()


def _sorted(dice):
    wild = dice.weighted((5, 0), (1, 10))
    return Program(dice, dice.pick(SORTED), dice.number(1, 2), wild, 1).rules()


def _twins(dice):
    """With repeated variables in most patterns that have room for them."""
    vocabulary = dice.pick([v for v in UNSORTED if "c" in v.constructors])
    return Program(dice, vocabulary, dice.number(2, 3), 0, 0, repeats=65).rules()


FAMILIES = {
    "unsorted": _unsorted,
    "tangle": _tangle,
    "twins": _twins,
    "sorted": _sorted,
    "loop": guarded_loop,
    "mutant": mutant,
    "descent": descents,
    "overlap": overlaps,
}


@st.composite
def systems(draw, family):
    dice = Dice(draw(throws()))
    rules = FAMILIES[family](dice)
    defined = {rule.lhs.symbol for rule in rules}
    for f in symbols(*(t for rule in rules for t in rule.terms)):
        if family != "mutant" and f not in defined:
            rules += LIBRARY.defined.get(f, ())
    if dice.chance(30):
        rules.reverse()
    signature = {
        t.symbol: len(t.args)
        for rule in rules
        for term in rule.terms
        for t in subterms(term)
        if isinstance(t, App)
    }
    if dice.chance(10):
        signature["unused"] = dice.number(0, 2)
    system = System(tuple(replace(r, number=i) for i, r in enumerate(rules, 1)), signature)
    try:
        classify(system)
    except NotCCTRS:
        reject()
    if not rules:
        reject()
    return system


def any_system():
    return st.one_of([systems(family) for family in FAMILIES])


def seeded(examples, number=0, **more):
    """Settings for a test that makes the same choices in every run, however slow the machine."""
    configure = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        **more,
    )
    return lambda test: seed(number)(configure(test))


def instance(dice, system, rounds, more_leaves=()):
    """A basic term, grown from a left-hand side by putting the system's patterns for variables."""
    patterns = [p for r in system.rules for p in (*r.lhs.args, *(b for _, b in r.conditions))]
    ends = [App(c) for c in system.constructors if not system.signature[c]]
    ends = [*(ends or Vocabulary(system, "runtime").smallest.values()), *more_leaves]
    term = dice.pick(system.rules).lhs
    names = count()
    for _ in range(rounds):
        holes = [p for p, t in positions(term) if isinstance(t, Var)]
        if not holes:
            break
        p = dice.pick(holes)
        # What the rules have below the same symbol is likely to be of the right sort.
        parent = subterm_at(term, p[:-1]).symbol
        fitting = [
            t.args[p[-1]]
            for rule in system.rules
            for t in subterms(rule.lhs)
            if isinstance(t, App) and t.symbol == parent
        ]
        options = [t for t in fitting if t.size > 1] or [t for t in patterns if t.size > 1]
        if options:
            filling = dice.pick(options)
            fresh = {x: Var(f"v{next(names)}") for x in variables(filling)}
            term = replace_at(term, p, substitute(filling, fresh))
    usual = [t for t in ends if t in patterns] or ends
    return substitute(
        term, {x: dice.pick(usual if dice.chance(75) else ends) for x in variables(term)}
    )


def nested_term(dice, system, more_leaves=()):
    """A small term with calls inside calls."""
    term = instance(dice, system, dice.number(0, 2), more_leaves)
    for _ in range(dice.number(0, 2)):
        p, _ = dice.pick(list(positions(term))[1:] or [((), term)])
        term = replace_at(term, p, instance(dice, system, dice.number(0, 1), more_leaves))
    return term
