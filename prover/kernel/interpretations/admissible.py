"""What an interpretation must meet besides the constraints of its rules.

Non-negativity is checked as each function is read.
"""

from collections.abc import Collection, Iterable

from prover.kernel.algebra.functions import (
    COST,
    VARIABLE,
    Exponential,
    Function,
    Variable,
    decreasing_in,
    operands,
)
from prover.kernel.errors import Rejected
from prover.kernel.interpretations.constraints import advance_places, rivals
from prover.kernel.interpretations.interpretation import RUNNING, Interpretation
from prover.rewriting.calls import fallible
from prover.rewriting.replacement import RESULT, ReplacementMap
from prover.rewriting.system import Rule
from prover.rewriting.terms import is_linear, subterm_at, variables
from prover.rewriting.unification import clash


def check_usable(replacement: ReplacementMap, rules: Iterable[Rule]) -> None:
    for rule in rules:
        for (f, i), level in replacement.unmet(rule):
            place = f"a call of {f}" if i == RESULT else f"argument {i} of {f}"
            claim = "flat" if i == RESULT or replacement.levels[f, i] else "inactive"
            raise Rejected(
                "replacement map",
                f"{place} is not {claim}: rule {rule.number} puts {level.name.lower()} terms there",
            )


def check_symbol(interpretation: Interpretation, f: str) -> None:
    meaning = interpretation.symbols[f]
    active = interpretation.replacement.active(f)
    functions = (meaning.own, *meaning.budgets, *meaning.sizes.values())
    for p in functions:
        check_monotone(p, active, f"a function of {f}")
    _check_slope(meaning.own, active, f"the own cost of {f}")
    # Values are rounded down. A pattern's value must be exact, so its symbols may not need that.
    if f in interpretation.exact and not all(map(_is_whole, functions)):
        raise Rejected("natural values", f"{f} may stand in a pattern, and has a fraction")


def check_account(interpretation: Interpretation, rule: Rule) -> None:
    account = interpretation.account(rule.number)
    for (j, component), helper in account.helpers.items():
        what = f"the helper of condition {j} of rule {rule.number}"
        check_monotone(helper, [RUNNING], what)
        _check_slope(helper, [RUNNING] if component == COST else [], what)
    # A failed attempt spends its budgets, so no other rule of the same term may count on them.
    if account.budgets and fallible(rule):
        for other in interpretation.system.defined[rule.lhs.symbol]:
            shared = set(account.budgets) & set(interpretation.account(other.number).budgets)
            if shared and other is not rule and not clash(other.lhs, rule.lhs):
                detail = f"rules {rule.number} and {other.number} overlap and share a budget"
                raise Rejected("budget sharing", detail)
    if account.advance:
        _check_advance(interpretation, rule, account.advance)
    for other in rivals(interpretation, rule):
        places = advance_places(other)
        for x in interpretation.account(other.number).advance.variables():
            try:
                subterm_at(rule.lhs, places[x.argument])
            except IndexError:
                detail = f"rule {rule.number} does not see what rule {other.number} borrows on"
                raise Rejected("advance", detail) from None


def _check_advance(interpretation: Interpretation, rule: Rule, advance: Function) -> None:
    """It must be the same for all reducts of the arguments."""
    if not fallible(rule) or not is_linear(rule.lhs):
        detail = f"rule {rule.number} must be left-linear and have a condition that can fail"
        raise Rejected("advance", detail)
    levels, names = interpretation.replacement.trace(rule)[0], variables(rule.lhs)
    for x in advance.variables():
        if levels[names[x.argument - 1]]:
            detail = f"rule {rule.number} borrows on the active variable {names[x.argument - 1]}"
            raise Rejected("advance", detail)


def check_monotone(p: Function, arguments: Collection[int], what: str) -> None:
    for x in decreasing_in(p):
        if x.argument in arguments:
            raise Rejected("monotonicity", f"{what} may decrease in argument {x.argument}")


def _check_slope(p: Function, arguments: Collection[int], what: str) -> None:
    for i in arguments:
        if p.terms.get((Variable(VARIABLE, i, COST),), 0) < 1:
            raise Rejected("strict monotonicity", f"{what} must contain c{i} at least once")


def _is_whole(p: Function) -> bool:
    atoms = list(p.atoms())
    inner = [p, *(q for atom in atoms for q in operands(atom))]
    bases = [atom.base for atom in atoms if isinstance(atom, Exponential)]
    return all(k.denominator == 1 for k in bases + [k for q in inner for k in q.terms.values()])
