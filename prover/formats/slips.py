"""Likely slips: systems that are legal, but probably not what their author meant.

These are warnings only. They look at how names are spelt, which no analysis does.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from prover.formats.spelling import CONSTANT_LIKE, MAX_RULES, VARIABLE_LIKE, Spelling, stem
from prover.names import variable_names
from prover.rewriting.classify import brief
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Term, Var, flatten, subterms, symbols, variables

_SHOWN = 10
_OPERATOR = re.compile(r"(?:[-+*/%^:<>=!&~\[\]{}]|\.(?!$))+")

Slot = tuple[str, int]
"""An argument place: a symbol and an index."""


def slips(system: System) -> list[str]:
    if len(system.rules) > MAX_RULES or system.origin is not None:
        return []
    found = list(_repeated_rules(system))
    # A file with sorts declares every name, so each is what its author meant.
    if system.sorts is None:
        found += [
            *_infix_terms(system),
            *_undeclared_variables(system),
            *_undeclared_constants(system),
        ]
    found += _impossible_conditions(system)
    if len(found) > _SHOWN:
        found[_SHOWN:] = [f"and {len(found) - _SHOWN} more likely slips"]
    return found


def _repeated_rules(system: System) -> Iterator[str]:
    """Conditional rules that differ at most in the names of their variables."""
    seen: dict[object, Rule] = {}
    for rule in system.rules:
        if rule.conditions:
            places = {x.name: i for i, x in enumerate(variables(*rule.terms))}
            shape = tuple((places[f] if n < 0 else f) for t in rule.terms for f, n in flatten(t))
            relations = tuple(condition.relation for condition in rule.conditions)
            first = seen.setdefault((shape, relations, rule.otherwise), rule)
            if first is not rule:
                yield (
                    f"rule {rule.number} repeats rule {first.number}; both are tried, so "
                    "conditions that fail are paid for twice. Remove one, unless that is meant"
                )


def _infix_terms(system: System) -> Iterator[str]:
    """Names such as x*y, n-1 and x+s, the last from x+s(y)."""
    known = set(variable_names(system))
    reported = set(system.defined)
    for rule in system.rules:
        for f in symbols(*rule.terms):
            if f in reported or not (sign := _OPERATOR.search(f)):
                continue
            reported.add(f)
            parts = [part for part in _OPERATOR.split(f) if part]
            # A hyphen also joins words, as in is-nil, so there it takes a declared variable.
            free = {
                part
                for part in parts
                if part in known or (sign[0] != "-" and VARIABLE_LIKE.fullmatch(part))
            }
            if free and all(
                part in free or part in system.signature or CONSTANT_LIKE.fullmatch(part)
                for part in parts
            ):
                what = "function symbol" if system.signature[f] else "constant"
                example = "cons(x, nil)" if "[" in f else f"{sign[0]}(x, y)"
                yield (
                    f"rule {rule.number}: `{f}` is the name of one {what}, since there are no "
                    f"operators; write terms as in {example}"
                )


@dataclass
class _Constant:
    """How the rules use a constant constructor."""

    first: Rule
    produced: bool = False
    """Some rule has it where a variable would be unbound."""
    passed_on: Rule | None = None
    """A rule that matches it, and then uses it."""
    is_a_case: bool = False
    """It is matched at a place where another constructor is matched too."""
    is_alone: bool = False
    """It is matched, and then used, at a place where no other constructor is matched."""


def _patterns(rule: Rule) -> list[Term]:
    return [rule.lhs, *(c.pattern for c in rule.conditions if c.relation == "reduces")]


def _slots(pattern: Term) -> Iterator[tuple[Slot, App]]:
    for t in subterms(pattern):
        if isinstance(t, App):
            yield from (((t.symbol, i), u) for i, u in enumerate(t.args) if isinstance(u, App))


def _constants(system: System) -> dict[str, _Constant]:
    cases: dict[Slot, set[str]] = defaultdict(set)
    for rule in system.rules:
        for slot, t in chain.from_iterable(map(_slots, _patterns(rule))):
            cases[slot].add(t.symbol)
    uses: dict[str, _Constant] = {}
    for rule in system.rules:
        matched: set[str] = set()
        alone: set[str] = set()
        steps: list[tuple[Term, bool]] = [(rule.lhs, True)]
        for c in rule.conditions:
            steps += [(c.term, False), (c.pattern, c.relation == "reduces")]
        for term, is_pattern in (*steps, (rule.rhs, False)):
            for f in symbols(term):
                if system.signature[f] == 0:
                    use = uses.setdefault(f, _Constant(rule))
                    if is_pattern:
                        matched.add(f)
                    elif f in matched:
                        use.passed_on = use.passed_on or rule
                        use.is_alone |= f in alone
                    else:
                        use.produced = True
            for slot, t in _slots(term) if is_pattern else ():
                if not t.args and len(cases[slot]) > 1:
                    uses[t.symbol].is_a_case = True
                elif not t.args:
                    alone.add(t.symbol)
    return {c: use for c, use in uses.items() if c not in system.defined}


def _undeclared_variables(system: System) -> Iterator[str]:
    """Constants that the rules use as if they were variables, and that are spelt like them."""
    twins = {(rule.number, x.name.lower()): x for rule in system.rules for x in variables(rule.lhs)}
    names = variable_names(system)
    stems = set(map(stem, names))
    cases = {x[0].isupper() for x in names}
    # With only x, y and z as variables, other letters are the usual constants of textbooks.
    any_letter = any(not VARIABLE_LIKE.fullmatch(x) or len(stem(x)) < len(x) for x in names)
    for c, use in _constants(system).items():
        if use.produced:
            if (x := twins.get((use.first.number, c.lower()))) and VARIABLE_LIKE.fullmatch(c):
                yield f"rule {use.first.number}: `{c}` is a constant; is `{x}` meant?"
            continue
        if CONSTANT_LIKE.fullmatch(c) or not c[0].isalpha():
            continue
        in_style = c[0].isupper() in cases or not names
        if c.lower() == "z":  # It is a usual name for zero, so it takes more to suspect it.
            suspect = use.is_alone
        elif VARIABLE_LIKE.fullmatch(c) and stem(c) in stems:
            suspect = True
        elif VARIABLE_LIKE.fullmatch(c) or stem(c) in stems:
            suspect = not use.is_a_case or (use.passed_on is not None and in_style)
        elif len(stem(c)) == 1:
            suspect = in_style and any_letter and (use.passed_on is not None or not use.is_a_case)
        else:
            suspect = in_style and use.passed_on is not None and (use.is_alone or not use.is_a_case)
        if suspect:
            yield _as_variable(use.passed_on or use.first, c)


def _as_variable(rule: Rule, c: str) -> str:
    return (
        f"rule {rule.number}: `{c}` is a constant, so it matches only itself, but it is used like "
        "a variable; is it an undeclared variable?"
    )


def _undeclared_constants(system: System) -> Iterator[str]:
    """In ARI an undeclared name is a variable, so a forgotten constant matches everything."""
    seen: set[Var] = set()
    for rule in system.rules:
        for x in variables(*_patterns(rule)):
            if x not in seen and CONSTANT_LIKE.fullmatch(x.name):
                start = f"rule {rule.number}: `{x}` is a variable, so it matches every term"
                yield f"{start}; is it an undeclared constant?"
            seen.add(x)


def _impossible_conditions(system: System) -> Iterator[str]:
    """Conditions a ≈ b and a = b where no reduct of a has the root of b."""
    results, spelling = _Results(system), Spelling(system)
    for rule in system.rules:
        for j, condition in enumerate(rule.conditions, 1):
            a, b = condition
            if isinstance(a, Var) or isinstance(b, Var) or b.symbol in system.defined:
                continue
            if condition.relation == "differs" or results.may_give(a.symbol, b.symbol):
                continue
            if a.symbol in system.defined:
                why, suspect = f"`{a.symbol}` never produces `{b.symbol}`", b
            else:
                why, suspect = f"`{a.symbol}` has no rules, so it never produces `{b.symbol}`", a
            meant = spelling.like(suspect.symbol, len(suspect.args))
            guess = f"; is `{meant}` meant?" if meant else ""
            place = f"rule {rule.number}: condition {j}, {brief(condition)}"
            yield f"{place}, cannot hold: {why}{guess}"


class _Results:
    """For each symbol, a superset of the constructors at the root of its reducts, as a bit set."""

    ANY = -1

    def __init__(self, system: System) -> None:
        self.bit = {c: i for i, c in enumerate(_wanted(system.rules))}
        self.roots = {f: 1 << self.bit[f] if f in self.bit else 0 for f in system.signature}
        callers: dict[str, list[str]] = defaultdict(list)
        for rule in system.rules:
            result = rule.rhs
            for c in reversed(rule.conditions):
                if c.relation == "reduces" and isinstance(result, Var) and result == c.pattern:
                    result = c.term
            if isinstance(result, Var):
                self.roots[rule.lhs.symbol] = self.ANY
            else:
                callers[result.symbol].append(rule.lhs.symbol)
        todo = [f for f, roots in self.roots.items() if roots]
        while todo:
            g = todo.pop()
            for f in callers[g]:
                if self.roots[g] & ~self.roots[f]:
                    self.roots[f] |= self.roots[g]
                    todo.append(f)

    def may_give(self, f: str, constructor: str) -> bool:
        return bool(self.roots[f] >> self.bit[constructor] & 1)


def _wanted(rules: Iterable[Rule]) -> list[str]:
    patterns = (b for rule in rules for _, b in rule.conditions)
    return list(dict.fromkeys(b.symbol for b in patterns if isinstance(b, App)))
