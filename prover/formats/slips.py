"""Likely slips: systems that are legal, but probably not what their author meant.

These are warnings only. They look at how names are spelt, which no analysis does.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from prover.rewriting.classify import brief
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Term, Var, subterms, symbols, variables

_SHOWN = 10
MAX_RULES = 10_000
"""A program wrote any larger system, and the time is better spent on the analysis."""
_VARIABLE_LIKE = re.compile(r"[@_?]?(?:[mnuvwxyz]|[a-z]s+)_?[0-9]*'*", re.IGNORECASE)
_CONSTANT_LIKE = re.compile(r"[0-9]+|true|false|nil|zero", re.IGNORECASE)

Slot = tuple[str, int]
"""An argument place: a symbol and an index."""


def slips(system: System) -> list[str]:
    if len(system.rules) > MAX_RULES:
        return []
    spelling = _Spelling(system)
    found = [
        *_undeclared_variables(system),
        *_misspelt_constants(system, spelling),
        *_impossible_conditions(system, spelling),
    ]
    if len(found) > _SHOWN:
        found[_SHOWN:] = [f"and {len(found) - _SHOWN} more likely slips"]
    return found


class _Spelling:
    """Finds a symbol that is one typing error away from a name."""

    def __init__(self, system: System) -> None:
        self.index: dict[tuple[str, int], list[str]] = defaultdict(list)
        for f, arity in system.signature.items():
            for key in self.keys(f):
                self.index[key, arity].append(f)

    @staticmethod
    def keys(name: str) -> list[str]:
        """Two names are close if dropping at most one letter from each makes them equal."""
        name = name.lower()
        if not 3 <= len(name) <= 40:
            return []
        shorter = [name[:i] + name[i + 1 :] for i, c in enumerate(name) if c.isalpha()]
        return [name, *(key for key in shorter if len(key) >= 3)]

    def like(self, name: str, arity: int) -> str | None:
        close = (f for key in self.keys(name) for f in self.index.get((key, arity), ()))
        return next((f for f in close if f != name), None)


@dataclass
class _Constant:
    """How the rules use a constant constructor."""

    first: Rule
    produced: bool = False
    """Some rule has it where a variable would be unbound."""
    passed_on: Rule | None = None
    """A rule that matches it where no rule matches anything else, and then uses it."""
    is_argument: bool = False
    """It is passed on as the argument of a defined symbol."""
    is_a_case: bool = False
    """It is matched at a place where another constructor is matched too."""


def _patterns(rule: Rule) -> list[Term]:
    return [rule.lhs, *(b for _, b in rule.conditions)]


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
        calls = [*(a for a, _ in rule.conditions), rule.rhs]
        for pattern, call in zip(_patterns(rule), calls, strict=True):
            matched.update(symbols(pattern))
            for slot, t in _slots(pattern):
                if not t.args:
                    use = uses.setdefault(t.symbol, _Constant(rule))
                    use.is_a_case |= len(cases[slot]) > 1
                    if len(cases[slot]) == 1:
                        alone.add(t.symbol)
            for c in symbols(call):
                if system.signature[c] == 0:
                    use = uses.setdefault(c, _Constant(rule))
                    use.produced |= c not in matched
                    use.passed_on = use.passed_on or (rule if c in alone else None)
            for (f, _), t in _slots(call):
                if t.symbol in alone and f in system.defined:
                    uses[t.symbol].is_argument = True
    return {c: use for c, use in uses.items() if c not in system.defined}


def _undeclared_variables(system: System) -> Iterator[str]:
    """Constants that the rules use as if they were variables."""
    twins = {(rule.number, x.name.lower()): x for rule in system.rules for x in variables(rule.lhs)}
    for c, use in _constants(system).items():
        if use.produced:
            if (x := twins.get((use.first.number, c.lower()))) and _VARIABLE_LIKE.fullmatch(c):
                yield f"rule {use.first.number}: `{c}` is a constant; is `{x}` meant?"
        elif _VARIABLE_LIKE.fullmatch(c):
            # z alone is a usual name for zero, so it takes more to suspect it.
            if use.passed_on or not (use.is_a_case or c.lower() == "z"):
                yield _as_variable(use.passed_on or use.first, c)
        elif use.passed_on and use.is_argument and not use.is_a_case and len(c) > 2:
            yield _as_variable(use.passed_on, c)


def _as_variable(rule: Rule, c: str) -> str:
    return (
        f"rule {rule.number}: `{c}` is a constant, so it matches only itself, but it is used like "
        "a variable; is it an undeclared variable?"
    )


def _misspelt_constants(system: System, spelling: _Spelling) -> Iterator[str]:
    """In ARI an undeclared name is a variable, so a forgotten constant matches everything."""
    counts = Counter(
        t
        for rule in system.rules
        for side in rule.terms
        for t in subterms(side)
        if isinstance(t, Var)
    )
    seen: set[Var] = set()
    for rule in system.rules:
        for x in variables(*_patterns(rule)):
            start = f"rule {rule.number}: `{x}` is a variable, so it matches every term"
            if counts[x] == 1 and (c := spelling.like(x.name, 0)):
                yield f"{start}; is the constant `{c}` meant?"
            elif x not in seen and _CONSTANT_LIKE.fullmatch(x.name):
                yield f"{start}; is it an undeclared constant?"
            seen.add(x)


def _impossible_conditions(system: System, spelling: _Spelling) -> Iterator[str]:
    """Conditions a ≈ b where no reduct of a has the root of b."""
    results = _Results(system)
    for rule in system.rules:
        for j, (a, b) in enumerate(rule.conditions, 1):
            if isinstance(a, Var) or isinstance(b, Var) or b.symbol in system.defined:
                continue
            if results.may_give(a.symbol, b.symbol):
                continue
            if a.symbol in system.defined:
                why, suspect = f"`{a.symbol}` never produces `{b.symbol}`", b
            else:
                why, suspect = f"`{a.symbol}` has no rules, so it never produces `{b.symbol}`", a
            meant = spelling.like(suspect.symbol, len(suspect.args))
            guess = f"; is `{meant}` meant?" if meant else ""
            condition = f"condition {j}, {brief(a)} ≈ {brief(b)}"
            yield f"rule {rule.number}: {condition}, cannot hold: {why}{guess}"


class _Results:
    """For each symbol, a superset of the constructors at the root of its reducts, as a bit set."""

    ANY = -1

    def __init__(self, system: System) -> None:
        self.bit = {c: i for i, c in enumerate(_wanted(system.rules))}
        self.roots = {f: 1 << self.bit[f] if f in self.bit else 0 for f in system.signature}
        callers: dict[str, list[str]] = defaultdict(list)
        for rule in system.rules:
            result = rule.rhs
            for a, b in reversed(rule.conditions):
                result = a if isinstance(b, Var) and result == b else result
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
