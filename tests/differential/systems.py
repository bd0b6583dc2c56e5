"""Families of generated systems, each with the question that is asked of it."""

from dataclasses import replace
from itertools import count

from hypothesis import HealthCheck, reject, seed, settings
from hypothesis import strategies as st

from prover.evaluation.start_terms import Vocabulary
from prover.formats import write
from prover.rewriting.classify import NotCCTRS, classify, is_cctrs
from prover.rewriting.replacement import RESULT
from prover.rewriting.system import Profile, System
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
from prover.search.sorts import infer_sorts
from tests.differential import plain
from tests.differential.classics import classics
from tests.differential.copies import copying
from tests.differential.dice import Dice, throws
from tests.differential.mutations import mutant, problems
from tests.differential.programs import LIBRARY, SORTED, UNSORTED, Program, guarded_loop
from tests.differential.traps import descents, overlaps
from tests.differential.widening import FOR_CCTRSS, FOR_INNERMOST, FOR_TRSS, through_ifs, widened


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


def _with_library(family):
    def rules_of(dice):
        rules = family(dice)
        defined = {rule.lhs.symbol for rule in rules}
        used = symbols(*(t for rule in rules for t in rule.terms))
        return [*(r for f in used if f not in defined for r in LIBRARY.defined.get(f, ())), *rules]

    return rules_of


def _classic(dice):
    return mutant(dice, classics(), least=0)


CCTRSS = {
    "unsorted": _unsorted,
    "tangle": _tangle,
    "twins": _twins,
    "sorted": _with_library(_sorted),
    "loop": _with_library(guarded_loop),
    "mutant": lambda dice: mutant(dice, problems()),
    "descent": descents,
    "overlap": overlaps,
}
"""The families in the paper's class."""


def _widening(changes, prepare=list):
    def rules_of(dice):
        rules = prepare(dice.pick([*CCTRSS.values(), *[_classic] * 5])(dice))
        return rules and widened(dice, rules, changes)

    return rules_of


FAMILIES = CCTRSS | {
    "classic": _classic,
    "copies": copying,
    "if": lambda dice: through_ifs(dice.pick([CCTRSS["loop"], CCTRSS["loop"], _classic])(dice)),
    "costs": _widening(FOR_CCTRSS),
    "unconditional": _widening(FOR_TRSS, through_ifs),
    "deterministic": _widening(FOR_INNERMOST),
    "strings": plain.strings,
    "terms": plain.terms,
}


def generated(family, dice, evaluation=None):
    """A system from a function that gives rules, or None if the cost model does not cover it.

    Unless a cost model is given, the dice choose one. They may also declare sorts, and ask about
    one function only.
    """
    asks = evaluation is None
    evaluation = evaluation or dice.pick(["full", "innermost"])
    is_sorted, is_narrow = asks and dice.chance(10), asks and dice.chance(20)
    rules = family(dice)
    if dice.chance(30):
        rules.reverse()
    system = _assembled([replace(rule, number=i) for i, rule in enumerate(rules, 1)], evaluation)
    if system is None:
        return None
    if dice.chance(10):
        system = replace(system, signature={**system.signature, "unused": dice.number(0, 2)})
    if is_narrow:
        system = system.asking(functions=[dice.pick(rules).lhs.symbol])
    if is_sorted:
        system = replace(system, sorts=_profiles(system))
    return next(filter(is_covered, [system, *[system.asking("innermost")] * asks]), None)


def neighbour(dice, system):
    """The system with a small change, or None. The rules that stay keep their numbers."""
    if dice.chance(50) and not any(c.relation != "reduces" for c in _conditions(system)):
        rules = mutant(dice, [system])
    else:
        wide = FOR_CCTRSS if any(_conditions(system)) else FOR_TRSS
        changes = FOR_INNERMOST if system.evaluation == "innermost" else wide
        rules = widened(dice, list(system.rules), changes)
    numbers, numbered = count(len(system.rules) + 1), {}
    for rule in rules:
        number = rule.number if rule.number and rule.number not in numbered else next(numbers)
        numbered[number] = replace(rule, number=number)
    other = _assembled(list(numbered.values()), system.evaluation)
    if other is None or not set(system.starts or ()) <= other.defined.keys():
        return None
    return replace(other, signature={**system.signature, **other.signature}, starts=system.starts)


def is_covered(system):
    """By its cost model."""
    try:
        classify(system)
    except NotCCTRS:
        return False
    return True


def _assembled(rules, evaluation):
    calls = [t for rule in rules for s in rule.terms for t in subterms(s) if isinstance(t, App)]
    signature = {t.symbol: len(t.args) for t in calls}
    if not rules or any(signature[t.symbol] != len(t.args) for t in calls):
        return None
    return System(tuple(rules), signature, strategy=evaluation)


def _conditions(system):
    return (condition for rule in system.rules for condition in rule.conditions)


def _profiles(system):
    sorts = infer_sorts(system)
    return {
        f: Profile(tuple(f"S{i}" for i in sorts.arguments(f)), f"S{sorts.of[f, RESULT]}")
        for f in system.signature
    }


@st.composite
def systems(draw, family, evaluation=None):
    system = generated(FAMILIES[family], Dice(draw(throws())), evaluation)
    if system is None:
        reject()
    return system


@st.composite
def cctrss(draw, family=None):
    """With the paper's cost model."""
    system = draw(systems(family or draw(st.sampled_from(list(CCTRSS))), "full"))
    if not is_cctrs(system):
        reject()
    return system


def described(system):
    """As a file, and what the file does not say."""
    return f"{write(system, 'trs')}starts: {system.starts}; sorts: {system.sorts}"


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
    """A term grown from a left-hand side by putting the system's patterns for variables. In a
    CCTRS it is basic."""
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
