"""What a call on values costs, measured fast. It only steers the search; nothing trusts it.

The run is about the one that `runs` follows. Each function is compiled to Python when it
is first called. A value is a number, equal values are equal numbers, and every call is remembered,
so that similar inputs share their work. No name from the file enters the Python source.

A tally is one integer: a field of BITS bits counts the uses of each rule, and the cost lies above
them all. Rules share fields if there are more than FIELDS. If the run is lazy, fields below these
count how often a call pays for each of the arguments that it leaves unevaluated.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from operator import length_hint
from typing import Any

from prover.kernel.lower.steps import comparisons
from prover.rewriting.calls import evaluated
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, Var, fold, variables
from prover.search.lower.preferences import lazy_places, preferences
from prover.search.lower.recursion import Recursion

BITS, FIELDS = 32, 96
LAZY_BITS, MOST_LAZY = 80, 6
MOST_ENTRIES = 300_000
LONGEST_SUM = 8
Key = tuple[int, ...]
"""The number of a symbol, and its arguments."""


class Values(dict[Key, int]):
    def __init__(self) -> None:
        self.keys_by_number: list[Key] = []

    def __missing__(self, key: Key) -> int:
        self[key] = number = len(self)
        self.keys_by_number.append(key)
        return number


class Compiled:
    def __init__(self, system: System, recursion: Recursion, lazy: bool = False) -> None:
        self.orders = orders = preferences(system, recursion, False)
        places, self.shared = lazy_places(system) if lazy else (set(), set())
        self.lazy: dict[str, dict[int, int]] = {f: {} for f in orders}
        """For each argument that is left unevaluated, where its field begins."""
        for f, i in sorted(places):
            if len(self.lazy[f]) < MOST_LAZY:
                self.lazy[f][i] = LAZY_BITS * len(self.lazy[f])
        self.floor = LAZY_BITS * max(map(len, self.lazy.values()), default=0)
        self.recursive = recursion.recursive
        self.numbers = {f: i for i, f in enumerate(system.signature)}
        self.values = Values()
        self.calls = 0
        """How many were evaluated so far."""
        self.fields = min(FIELDS, len(system.rules))
        self._units = {
            rule.number: (rule.cost << BITS * self.fields) + (1 << BITS * (i % FIELDS))
            << self.floor
            for i, rule in enumerate(system.rules)
        }
        self._results: dict[Key, tuple[int, int]] = {}
        self._globals: dict[str, Any] = {
            "value": self.values,
            "key_of": self.values.keys_by_number,
            "results": self._results,
        }
        for f in orders:
            self._globals[f"f{self.numbers[f]}"] = partial(self._compile_and_call, f)

    def tally(self, f: str, arguments: Sequence[int], calls: int) -> int | None:
        """None if the run needs more new calls than that, or nests too deeply."""
        fuel = self._globals["fuel"] = iter(range(calls))
        try:
            return int(self._globals[f"f{self.numbers[f]}"](*arguments)[1]) >> self.floor
        except (StopIteration, RecursionError):
            return None
        finally:
            self.calls += calls - length_hint(fuel)

    def cost(self, tally: int) -> int:
        return tally >> BITS * self.fields

    def uses(self, tally: int) -> Sequence[int]:
        counts = tally & (1 << BITS * self.fields) - 1
        return memoryview(counts.to_bytes(self.fields * BITS // 8, sys.byteorder)).cast("I")

    def forget(self) -> bool:
        """Drop all values if there are too many, and say whether that was so."""
        full = len(self.values) + len(self._results) > MOST_ENTRIES
        for table in (self.values, self.values.keys_by_number, self._results) if full else ():
            table.clear()
        return full

    def _compile_and_call(self, f: str, *arguments: int) -> object:
        name, parameters = f"f{self.numbers[f]}", [f"a{i}" for i in range(len(arguments))]
        lines = [
            f"call = {self.numbers[f]}, {', '.join(parameters)}",
            "if call in results: return results[call]",
            "next(fuel)",
            "tally, result = 0, None",
            *(f"{a}k = key_of[{a}]" for a in parameters),
        ]
        for rule in self.orders[f]:
            self._globals[f"unit{rule.number}"] = self._units[rule.number]
            always = rule.conditions and not rule.otherwise
            lines.append("while True:" if always else "while result is None:")
            lines += [f" {line}" for line in _Attempt(self, parameters).lines(rule)]
        if own := self.lazy[f].values():
            lines.append(f"if result is None: tally += {sum(1 << field for field in own)}")
        lines += [
            "results[call] = both = value[call] if result is None else result, tally",
            "return both",
        ]
        exec("\n ".join([f"def {name}({', '.join(parameters)}):", *lines]), self._globals)
        function: Callable[..., object] = self._globals[name]
        return function(*arguments)


class _Attempt:
    """The body of a loop that tries one rule, and that every path leaves by `break`."""

    def __init__(self, compiled: Compiled, parameters: Sequence[str]) -> None:
        self.compiled = compiled
        self.parameters = parameters
        self.bound: dict[Var, str] = {}
        self.loads: dict[Term, list[str]] = {}
        """What each use of a variable costs, as a sum."""
        self.names = (f"t{i}" for i in count())

    def lines(self, rule: Rule) -> Iterator[str]:
        for pattern, name in zip(rule.lhs.args, self.parameters, strict=True):
            yield from self.match(pattern, name, "break")
        used, once = variables(*evaluated(rule)), [f"unit{rule.number}"]
        for i, field in self.compiled.lazy[rule.lhs.symbol].items():
            self.loads[rule.lhs.args[i]] = [str(1 << field)]
            once += [str(1 << field)] * (rule.lhs.args[i] not in used)
        yield "spent = 0"
        fail = "tally += spent; break"
        for term, pattern, _, negated in comparisons(rule):
            lines, name, cost = self.evaluate(term)
            yield from lines
            if (rule.number, pattern) in self.compiled.shared and isinstance(pattern, Var):
                self.loads[pattern] = cost
            else:
                yield f"spent += {' + '.join(cost) or 0}"
                self._pass_on(rule, term, pattern)
            if negated and isinstance(pattern, Var):
                yield f"if {name} == {self.bound[pattern]}: {fail}"
            else:
                yield from self.match(pattern, name, fail)
        yield "if result is not None: break"
        lines, name, cost = self.evaluate(rule.rhs)
        yield from lines
        yield f"result = {name}; tally += spent + {' + '.join(cost + once)}; break"

    def _pass_on(self, rule: Rule, term: Term, pattern: Term) -> None:
        """A helper may stop once it matches, with the work of its arguments still in its result."""
        compiled = self.compiled
        if isinstance(term, Var) or term.symbol in compiled.recursive:
            return
        kept = variables(*(term.args[i] for i in compiled.lazy.get(term.symbol, ())))
        if inputs := [load for x in kept for load in self.loads.get(x, ())]:
            heirs = (x for x in variables(pattern) if (rule.number, x) in compiled.shared)
            self.loads |= {x: [*inputs, f"unit{rule.number}"] for x in heirs}

    def match(self, pattern: Term, name: str, fail: str) -> Iterator[str]:
        pairs = [(pattern, name)]
        for p, value in pairs:
            if not isinstance(p, Var):
                key = f"{value}k" if value in self.parameters else next(self.names)
                if value not in self.parameters:
                    yield f"{key} = key_of[{value}]"
                yield f"if {key}[0] != {self.compiled.numbers[p.symbol]}: {fail}"
                pairs += [(arg, f"{key}[{i}]") for i, arg in enumerate(p.args, 1)]
            elif p in self.bound:
                yield f"if {value} != {self.bound[p]}: {fail}"
            else:
                self.bound[p] = value

    def evaluate(self, term: Term) -> tuple[list[str], str, list[str]]:
        """The lines, the name of the value, and the cost as a sum."""
        lines, compiled = [], self.compiled

        def application(f: str, arguments: list[tuple[str, list[str]]]) -> tuple[str, list[str]]:
            name, listed = next(self.names), ", ".join(value for value, _ in arguments)
            fields = compiled.lazy.get(f, {})
            cost = [p for i, (_, own) in enumerate(arguments) if i not in fields for p in own]
            if f not in compiled.orders:
                lines.append(f"{name} = value[{compiled.numbers[f]}, {listed}]")
                return name, cost
            lines.append(f"{name}, {name}c = f{compiled.numbers[f]}({listed})")
            if fields:
                parts = [f"({name}c >> {compiled.floor} << {compiled.floor})"]
                for i, field in fields.items():
                    times = f"({name}c >> {field} & {(1 << LAZY_BITS) - 1})"
                    parts += [f"{times} * ({' + '.join(arguments[i][1])})"] * bool(arguments[i][1])
                lines.append(f"{name}c = {' + '.join(parts)}")
            if len(cost) > LONGEST_SUM:
                lines.append(f"{name}c += {' + '.join(cost)}")
                cost = []
            return name, [*cost, f"{name}c"]

        return lines, *fold(term, lambda x: (self.bound[x], self.loads.get(x, [])), application)
