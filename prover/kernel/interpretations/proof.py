"""The "upper" part of a certificate, read from JSON. docs/upper-bounds.md gives the format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from prover.kernel.algebra.functions import COST, Allowance, Function
from prover.kernel.algebra.syntax import parse_function
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.fields import (
    Json,
    as_integer,
    as_list,
    as_mapping,
    as_rational,
    as_record,
    as_text,
)
from prover.kernel.interpretations.copies import Narrowed, hole, narrow
from prover.kernel.interpretations.interpretation import (
    Account,
    Interpretation,
    Meaning,
    passing_on,
)
from prover.kernel.interpretations.values import Potential
from prover.kernel.matchbounds.closure import Part, read_part
from prover.rewriting.classify import is_cctrs
from prover.rewriting.replacement import RESULT, Level, ReplacementMap, full_map, uniform_levels
from prover.rewriting.system import Goal, Rule, System
from prover.rewriting.terms import App, unflatten, variables

MAX_SIZES = 200


@dataclass(frozen=True)
class Proof:
    recipe: str
    narrowed: Narrowed
    interpretation: Interpretation
    potential: Potential | None = None
    part: Part = field(kw_only=True)
    """The rules that are narrowed and interpreted."""


def read_proof(whole: System, goal: Goal, data: Json) -> Proof:
    optional = ("kind", "sizes", "reachable", "narrowing", "map", "rules", "potential")
    record = as_record(data, "the upper bound", ("recipe", "symbols"), optional)
    if record["recipe"] not in ("a", "b", "c"):
        raise Malformed('the recipe must be "a", "b" or "c"')
    dimension = as_integer(record.get("sizes", 0), "the number of sizes", 0, MAX_SIZES)
    part = read_part(whole, goal, record)
    original = part.system
    if not can_be_interpreted(original):
        raise Rejected("class", "an interpretation needs a CCTRS, or a system without conditions")
    narrowed = _narrowed(original, record["narrowing"]) if "narrowing" in record else None
    system = narrowed.system if narrowed else original
    replacement = _map(system, record["map"]) if "map" in record else full_map(system)
    reader = _Reader(replacement, dimension)
    symbols = {c: Meaning(passing_on(replacement, c)) for c in system.constructors}
    for f, entry in _by_symbol(system, record["symbols"], "symbols").items():
        symbols[f] = reader.meaning(f, entry)
    accounts = {}
    rules = {str(rule.number): rule for rule in system.rules if rule.lhs.symbol in symbols}
    for number, entry in as_mapping(record.get("rules", {}), "rules").items():
        if number not in rules:
            raise Malformed(f"there is no rule {number[:20]!r} of an interpreted symbol")
        rule = rules[number]
        accounts[rule.number] = reader.account(rule, entry, symbols[rule.lhs.symbol])
    return Proof(
        record["recipe"],
        narrowed or Narrowed(original),
        Interpretation(replacement, dimension, symbols, accounts),
        reader.potential(record["potential"]) if "potential" in record else None,
        part=part,
    )


def can_be_interpreted(system: System) -> bool:
    return is_cctrs(system) or not any(rule.conditions for rule in system.rules)


def _by_symbol(system: System, data: Json, what: str) -> dict[str, Json]:
    entries = as_mapping(data, what)
    for f in entries:
        if f not in system.signature:
            raise Malformed(f"{what}: the system has no symbol {f[:40]!r}")
    return entries


def _map(system: System, data: Json) -> ReplacementMap:
    record = as_record(data, "the map", ("active",), ("flat",))
    levels = uniform_levels(system, Level.CONSTRUCTOR)
    levels |= {(f, RESULT): Level.ANY for f in system.signature}
    for key, level, least in (("active", Level.ANY, 1), ("flat", Level.FLAT, RESULT)):
        for f, places in _by_symbol(system, record.get(key, {}), "the map").items():
            for i in as_list(places, f"the map of {f}"):
                levels[f, as_integer(i, f"an argument of {f}", least, system.signature[f])] = level
    return ReplacementMap(system, levels)


def _narrowed(system: System, data: Json) -> Narrowed:
    record = as_record(data, "the narrowing", ("copies", "rules"))
    copies = {g: _call(system, c) for g, c in as_mapping(record["copies"], "copies").items()}
    entries = []
    for entry in as_list(record["rules"], "the narrowed rules"):
        name, number, calls = as_list(entry, "a narrowed rule", 3)
        names = [as_text(g, "a call") for g in as_list(calls, "calls")]
        entries.append((as_text(name, "a copy"), as_integer(number, "a rule", 0, 2**31), names))
    return narrow(system, copies, entries)


def _call(system: System, data: Json) -> App:
    """Symbols and numbered holes in prefix order."""
    items: list[tuple[str, int]] = []
    missing = 1
    for item in as_list(data, "a copy's call"):
        if not missing or len(items) > 1000:
            raise Malformed("a copy's call is too long")
        if isinstance(item, str) and item in system.signature:
            items.append((item, system.signature[item]))
        else:
            items.append((hole(as_integer(item, "what is no symbol in a call", 1, 1000)).name, -1))
        missing += max(0, items[-1][1]) - 1
    if missing or not isinstance(call := unflatten(items), App):
        raise Malformed("a copy's call is incomplete")
    return call


@dataclass(frozen=True)
class _Reader:
    replacement: ReplacementMap
    dimension: int
    allowance: Allowance = field(default_factory=Allowance)

    def _functions(self, first: int, last: int) -> Callable[[Json, str], Function]:
        """A reader of functions over the arguments first, …, last."""
        return lambda text, what: parse_function(
            as_text(text, what),
            what,
            lambda i, k: first <= i <= last and 0 <= k <= self.dimension,
            self.allowance,
        )

    def _sizes(self, data: Json, first: int, last: int, what: str) -> dict[int, Function]:
        """Sizes do not depend on costs."""
        sizes, keys = {}, {str(k): k for k in range(1, self.dimension + 1)}
        for key, text in as_mapping(data, what).items():
            if key not in keys:
                raise Malformed(f"{what}: there is no size {key[:20]!r}")
            sizes[keys[key]] = self._functions(first, last)(text, what)
            if any(x.component == COST for x in sizes[keys[key]].variables()):
                raise Malformed(f"{what} cannot use a cost")
        return sizes

    def meaning(self, f: str, data: Json) -> Meaning:
        system = self.replacement.system
        keys = ("cost", "sizes", "budgets") if f in system.defined else ("cost", "sizes")
        record, read = as_record(data, f, (), keys), self._functions(1, system.signature[f])
        budgets = as_list(record.get("budgets", []), f"the budgets of {f}")
        return Meaning(
            read(record["cost"], f"the cost of {f}")
            if "cost" in record
            else passing_on(self.replacement, f),
            tuple(read(text, f"a budget of {f}") for text in budgets),
            self._sizes(record.get("sizes", {}), 1, system.signature[f], f"a size of {f}"),
        )

    def account(self, rule: Rule, data: Json, meaning: Meaning) -> Account:
        what = f"rule {rule.number}"
        record = as_record(data, what, (), ("budgets", "advance", "helpers"))
        budgets = {
            as_integer(i, f"a budget of {what}", 1, len(meaning.budgets)) - 1
            for i in as_list(record.get("budgets", []), f"the budgets of {what}")
        }
        bound = variables(rule.lhs)
        advance = self._functions(1, len(bound))(
            record.get("advance", "0"), f"the advance of {what}"
        )
        helpers: dict[tuple[int, int], Function] = {}
        k, name = len(rule.conditions), f"a helper of {what}"
        for j, entry in enumerate(as_list(record.get("helpers", [{}] * k), name, k), 1):
            helper = as_record(entry, name, (), ("cost", "sizes"))
            own: Mapping[int, Function] = self._sizes(helper.get("sizes", {}), 0, len(bound), name)
            if "cost" in helper:
                own = {**own, COST: self._functions(0, len(bound))(helper["cost"], name)}
            helpers |= {(j, component): p for component, p in own.items()}
            bound += variables(rule.conditions[j - 1].pattern)
        return Account(tuple(sorted(budgets)), advance, helpers)

    def potential(self, data: Json) -> Potential:
        record = as_record(data, "the potential", ("form", "function", "factor"))
        if record["form"] not in ("sum", "product"):
            raise Malformed('the form of a potential must be "sum" or "product"')
        function = self._functions(1, 1)(record["function"], "the potential")
        return Potential(record["form"], function, as_rational(record["factor"], "its factor"))
