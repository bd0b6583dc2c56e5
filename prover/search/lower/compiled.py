"""What a call on values costs, measured fast. It only steers the search; nothing trusts it.

The run is the one that `runs` follows eagerly. Each function is compiled to Python when it
is first called. A value is a number, equal values are equal numbers, and every call is remembered,
so that similar inputs share their work. No name from the file enters the Python source.

A tally is one integer: a field of BITS bits counts the uses of each rule, and the cost lies above
them all. Rules share fields if there are more than FIELDS.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from operator import length_hint
from typing import Any

from prover.kernel.lower.steps import comparisons
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import Term, Var, fold

BITS, FIELDS = 32, 96
MOST_ENTRIES = 300_000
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
    def __init__(self, system: System, orders: Mapping[str, Sequence[Rule]]) -> None:
        """The rules of each symbol are tried in the order given."""
        self.orders = orders
        self.numbers = {f: i for i, f in enumerate(system.signature)}
        self.values = Values()
        self.calls = 0
        """How many were evaluated so far."""
        self.fields = min(FIELDS, len(system.rules))
        self._units = {
            rule.number: (rule.cost << BITS * self.fields) + (1 << BITS * (i % FIELDS))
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
            return int(self._globals[f"f{self.numbers[f]}"](*arguments)[1])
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
        self.names = (f"t{i}" for i in count())

    def lines(self, rule: Rule) -> Iterator[str]:
        for pattern, name in zip(rule.lhs.args, self.parameters, strict=True):
            yield from self.match(pattern, name, "break")
        yield "spent = 0"
        fail = "tally += spent; break"
        for term, pattern, _, negated in comparisons(rule):
            lines, name = self.evaluate(term)
            yield from lines
            if negated and isinstance(pattern, Var):
                yield f"if {name} == {self.bound[pattern]}: {fail}"
            else:
                yield from self.match(pattern, name, fail)
        yield "if result is not None: break"
        lines, name = self.evaluate(rule.rhs)
        yield from lines
        yield f"result = {name}; tally += spent + unit{rule.number}; break"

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

    def evaluate(self, term: Term) -> tuple[list[str], str]:
        lines = []

        def application(f: str, arguments: list[str]) -> str:
            name, number, listed = next(self.names), self.compiled.numbers[f], ", ".join(arguments)
            if f in self.compiled.orders:
                lines.append(f"{name}, more = f{number}({listed}); spent += more")
            else:
                lines.append(f"{name} = value[{number}, {listed}]")
            return name

        return lines, fold(term, self.bound.__getitem__, application)
