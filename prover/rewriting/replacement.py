"""Usable replacement maps: where a term that comes from a basic term can hold a defined symbol.

The paper's map calls an argument active or not. Ours tells two kinds of active apart: a flat term
is a constructor term as soon as its root is a constructor, and so are all its reducts. What a
pattern binds below a constructor at the root of a flat term is therefore a constructor term. A map
without flat entries is usable exactly in the paper's sense.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum

from prover.rewriting.calls import evaluated
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, Var, fold, symbols


class Level(IntEnum):
    CONSTRUCTOR = 0
    FLAT = 1
    ANY = 2


Slot = tuple[str, int]
"""(f, i) is the i-th argument of f, from 1; (f, RESULT) is a call of f itself."""
RESULT = 0


@dataclass(frozen=True)
class ReplacementMap:
    system: System
    levels: Mapping[Slot, Level]

    def active(self, f: str) -> list[int]:
        return [i for i in range(1, self.system.signature[f] + 1) if self.levels[f, i]]

    def bind(self, pattern: Term, level: Level, bound: dict[Var, Level]) -> None:
        """Record the levels that the variables get when a term of this level matches."""
        stack = [(pattern, level)]
        while stack:
            p, level = stack.pop()
            if isinstance(p, Var):
                bound[p] = max(level, bound.get(p, level))
                continue
            has_calls = level == Level.ANY or (level and p.symbol in self.system.defined)
            for i, arg in enumerate(p.args, 1):
                stack.append((arg, self.levels[p.symbol, i] if has_calls else Level.CONSTRUCTOR))

    def level(self, f: str, arguments: list[Level]) -> Level:
        """The level of f(t₁, …, tₙ), given those of its arguments."""
        if f in self.system.defined:
            return max(Level.FLAT, self.levels[f, RESULT])
        return Level.ANY if any(arguments) else Level.CONSTRUCTOR

    def trace(self, rule: Rule) -> tuple[dict[Var, Level], list[tuple[Slot, Level]]]:
        """The levels of the rule's variables, and the levels that the rule demands of the map."""
        bound: dict[Var, Level] = {}
        demands: list[tuple[Slot, Level]] = []

        def visit(f: str, arguments: list[Level]) -> Level:
            demands.extend(((f, i), level) for i, level in enumerate(arguments, 1))
            return self.level(f, arguments)

        self.bind(rule.lhs, Level.ANY, bound)
        for a, b in rule.conditions:
            self.bind(b, fold(a, bound.__getitem__, visit), bound)
        result = fold(rule.rhs, bound.__getitem__, visit)
        return bound, [*demands, ((rule.lhs.symbol, RESULT), result)]

    def unmet(self, rule: Rule) -> Iterator[tuple[Slot, Level]]:
        """The map is usable if no rule has an unmet demand."""
        return ((slot, level) for slot, level in self.trace(rule)[1] if level > self.levels[slot])


def uniform_levels(system: System, level: Level) -> dict[Slot, Level]:
    return {(f, i): level for f, arity in system.signature.items() for i in range(arity + 1)}


def full_map(system: System) -> ReplacementMap:
    return ReplacementMap(system, uniform_levels(system, Level.ANY))


def least_map(system: System, rules: Iterable[Rule] | None = None) -> ReplacementMap:
    """The least that is usable for these rules, by default for all."""
    numbered = system.numbered if rules is None else {rule.number: rule for rule in rules}
    levels = uniform_levels(system, Level.CONSTRUCTOR)
    usable = ReplacementMap(system, levels)
    readers: dict[Slot, list[int]] = {}
    for rule in numbered.values():
        for f in symbols(rule.lhs, *(b for _, b in rule.conditions)):
            for i in range(1, system.signature[f] + 1):
                readers.setdefault((f, i), []).append(rule.number)
        for f in symbols(*evaluated(rule)):
            readers.setdefault((f, RESULT), []).append(rule.number)
    waiting = dict.fromkeys(numbered)
    while waiting:
        for slot, level in usable.unmet(numbered[waiting.popitem()[0]]):
            levels[slot] = level
            waiting.update(dict.fromkeys(readers.get(slot, ())))
    return usable
