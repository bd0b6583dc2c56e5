"""A proof by contracts, read from JSON. docs/contracts.md gives the format."""

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, get_args

from prover.kernel.algebra.functions import (
    LOAD,
    MAX,
    SAME,
    VARIABLE,
    ZERO,
    Allowance,
    Function,
    Piece,
    of,
)
from prover.kernel.algebra.syntax import parse_function
from prover.kernel.contracts.claims import (
    RESULT,
    SCALE,
    Contract,
    Fact,
    Form,
    Measure,
    Price,
    Scale,
)
from prover.kernel.contracts.inequalities import Argument, Derivation, Kind, Lemma, Premise, Split
from prover.kernel.contracts.keys import divided
from prover.kernel.contracts.paths import Choice, Use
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
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var

MOST = 999_999
"""The greatest number of a measure, contract, fact, price or scale."""
MOST_SPLITS = 20
"""Inside each other."""
PREMISE = re.compile(rf"({'|'.join(get_args(Kind))}) (-?[0-9]{{1,9}}) (-?[0-9]{{1,18}})")
InScope = Callable[[int, int], bool]
"""Whether a function may use this component of this argument."""


class Reason(NamedTuple):
    """Why the claims hold on one path."""

    absurd: Derivation | None
    """Of −1 ≥ 0, if no run takes the path."""
    lemmas: tuple[tuple[Lemma, tuple[Derivation, ...]], ...]
    goals: Mapping[int, Argument]
    """By the number of the fact or price. A goal that is left out needs no premise."""
    maxima: tuple[Piece, ...]


def numbered(value: Json, what: str) -> Iterator[tuple[int, Json]]:
    for key, entry in as_mapping(value, what).items():
        if not re.fullmatch(r"[1-9][0-9]{0,5}", key):
            raise Malformed(f"the keys of {what} must be numbers from 1 to {MOST}")
        yield int(key), entry


class Reader:
    def __init__(self, system: System, measures: Json, keys: Json, allowance: Allowance) -> None:
        self.system, self.allowance = system, allowance
        entries = dict(numbered(measures, "the measures"))
        self.measures: dict[int, Measure] = dict.fromkeys(entries, {})  # noqa: RUF024
        for k, entry in entries.items():
            self.measures[k] = {
                f: self._polynomial(text, f"measure {k}", self._on_arguments(f))
                for f, text in as_mapping(entry, f"measure {k}").items()
            }

        self.keys = {k: self._keys(entry) for k, entry in numbered(keys, "the keys")}
        for k, own in self.keys.items():
            if k not in self.measures:
                raise Malformed(f"there is no measure {k} to have keys")
            for c, p in self.measures[k].items():
                if c not in own and divided(self.keys, k, c, p)[0]:
                    raise Rejected("key", f"measure {k} counts something at {c}, which has no key")

    def _keys(self, value: Json) -> dict[str, int]:
        entries = as_mapping(value, "the keys of a measure").items()
        return {c: as_integer(i, "the place of a key", 1, self._arity(c)) for c, i in entries}

    def _arity(self, f: Json) -> int:
        if as_text(f, "a symbol") not in self.system.signature:
            raise Malformed(f"the system has no symbol {f[:40]!r}")
        return self.system.signature[f]

    def _on_arguments(self, f: str) -> InScope:
        arity = self._arity(f)
        return lambda i, k: 1 <= i <= arity and k in self.measures

    def _polynomial(self, text: Json, what: str, in_scope: InScope) -> Function:
        p = parse_function(as_text(text, what), what, in_scope, self.allowance)
        for atom in p.atoms():
            if atom.tag not in (VARIABLE, MAX):
                raise Malformed(f"{what} must be a polynomial, which may have maxima")
            if atom.tag == MAX and any(x.component <= SCALE for x in of(atom).variables()):
                raise Malformed(f"{what} has more than plain measures inside a maximum")
        return p

    def defined(self, value: Json) -> str:
        if as_text(value, "a symbol") not in self.system.defined:
            raise Malformed(f"no rule defines {value[:40]!r}")
        return str(value)

    def pattern(self, value: Json, shared: bool = False) -> Term:
        """In prefix order, with null for a variable, or its number if variables are shared."""
        stack: list[Term] = []
        for place, f in reversed(list(enumerate(as_list(value, "a pattern")))):
            is_variable = type(f) is int if shared else f is None
            arity = 0 if is_variable else self._arity(f)
            if arity > len(stack):
                raise Malformed("a symbol of a pattern lacks an argument")
            args = tuple([stack.pop() for _ in range(arity)])
            stack.append(Var(str(f if shared else place)) if is_variable else App(f, args))
        if len(stack) != 1:
            raise Malformed("a pattern must be one term")
        return stack[0]

    def _call(self, value: Json, what: str, shared: bool = False) -> App:
        call = self.pattern(value, shared)
        if not isinstance(call, App):
            raise Malformed(f"{what} must be about a call")
        self.defined(call.symbol)
        return call

    def _difference(self, entry: Mapping[str, Json], what: str, in_scope: InScope) -> Function:
        left, right = (self._polynomial(entry[key], what, in_scope) for key in ("of", "less"))
        return left - right

    def _facts(self, value: Json, contract: Contract, in_scope: InScope) -> None:
        for n, entry in numbered(value, "the facts"):
            entry = as_record(entry, "a fact", ["case", "of", "less"])
            case = as_integer(entry["case"], "the case of a fact", 0, len(contract.shapes))
            contract.facts[n] = Fact(case, self._difference(entry, f"fact {n}", in_scope))

    def pair(self, number: int, value: Json) -> Contract:
        what = f"pair {number}"
        record = as_record(value, what, ["call", "partner"], ["facts"])
        call, partner = (self._call(record[key], what, shared=True) for key in ("call", "partner"))
        pair, last = Contract(number, call, partner=partner), len(call.args) + 1
        self._facts(record.get("facts", {}), pair, lambda i, k: i <= last and k in self.measures)
        return pair

    def contract(self, number: int, value: Json) -> Contract:
        what = f"contract {number}"
        record = as_record(value, what, ["call", "prices"], ["shapes", "scales", "facts", "key"])
        call = self._call(record["call"], what)
        argument = self._on_arguments(call.symbol)
        shapes = tuple(map(self.pattern, as_list(record.get("shapes", []), "the shapes")))
        contract = Contract(number, call, shapes)
        contract.key = as_integer(record.get("key", 0), "the key", 0, len(call.args))

        def keyed(i: int, k: int) -> bool:
            return 1 <= i <= len(call.args) and SAME - k in self.keys

        def before(i: int, k: int) -> bool:
            return i in contract.scales if k == SCALE else argument(i, k)

        def after(i: int, k: int) -> bool:
            return before(i, k) or (i == RESULT and k in self.measures)

        def loaded(in_scope: InScope) -> InScope:
            return lambda i, k: 1 <= i <= len(call.args) if k == LOAD else in_scope(i, k)

        def of_values(i: int, k: int) -> bool:
            if k <= SAME:
                return contract.key > 0 and (
                    keyed(i, k) or (k == SAME and 1 <= i <= len(call.args))
                )
            rank = contract.scales[i].rank if k == SCALE and i in contract.scales else ZERO
            return after(i, k) and all(x.component != LOAD for x in rank.variables())

        for t, entry in numbered(record.get("scales", {}), "the scales"):
            entry = as_record(entry, "a scale", ["form", "of", "less"], ["base"])
            base = as_rational(entry.get("base", 2), "a base")
            if entry["form"] not in get_args(Form) or (
                "base" in entry and entry["form"] != "power"
            ):
                raise Malformed(
                    "a scale is a difference, a logarithm, fresh, or a power with a base"
                )
            if base < 1:
                raise Rejected("base", "the base of a power must be at least 1")
            in_scope = {"difference": loaded(argument), "fresh": keyed}.get(entry["form"], argument)
            rank = self._difference(entry, what, in_scope)
            if entry["form"] == "fresh" and (rank.constant or not rank.is_linear):
                raise Rejected(
                    "fresh", "the rank of a fresh scale must be a sum of measures at a key"
                )
            contract.scales[t] = Scale(entry["form"], rank, base)
        self._facts(record.get("facts", {}), contract, of_values)
        for n, entry in numbered(record["prices"], "the prices"):
            entry = as_record(entry, "a price", ["budget"], ["refunds", "credits"])
            refunds = [ZERO] * len(contract.cases)
            if "refunds" in entry:
                texts = as_list(entry["refunds"], "the refunds", len(contract.cases))
                refunds = [self._polynomial(text, what, loaded(after)) for text in texts]
            for number, factor in numbered(entry.get("credits", {}), "the credits"):
                if number not in contract.facts or as_rational(factor, "a factor") < 0:
                    raise Rejected("credit", "a refund may only gain a positive multiple of a fact")
                case, surplus = contract.facts[number]
                self.allowance.spend(len(surplus.terms) + len(refunds[case].terms))
                refunds[case] += surplus.scaled(as_rational(factor, "a factor"))
            contract.prices[n] = Price(
                self._polynomial(entry["budget"], what, loaded(before)), tuple(refunds)
            )
        return contract

    def reason(self, value: Json) -> Reason:
        record = as_record(value, "a reason", [], ["absurd", "lemmas", "goals", "maxima"])
        lemmas = []
        for entry in as_list(record.get("lemmas", []), "the lemmas"):
            entry = as_record(entry, "a lemma", ["own", "call", "other", "by"], ["key"])
            own, call, other = (as_integer(entry[k], k, 0, MOST) for k in ("own", "call", "other"))
            by = tuple(map(_derivation, as_list(entry["by"], "the derivations of a lemma")))
            key = as_integer(entry.get("key", 0), "the key of a lemma", 0, MOST)
            lemmas.append((Lemma(own, call, other, len(by) > 1, key), by))
        maxima = tuple(map(self._maximum, as_list(record.get("maxima", []), "the maxima")))
        entries = numbered(record.get("goals", {}), "the goals")
        goals = {n: _argument(entry, len(maxima)) for n, entry in entries}
        absurd = _derivation(record["absurd"]) if "absurd" in record else None
        return Reason(absurd, tuple(lemmas), goals, maxima)

    def _maximum(self, text: Json) -> Piece:
        p = self._polynomial(text, "a maximum", lambda _, k: k in self.measures)
        *_, outermost = None, *p.atoms()
        if not isinstance(outermost, Piece) or p != of(outermost):
            raise Malformed("a maximum must be max(p, q), where p and q have nothing in common")
        return outermost


def read_choice(value: Json, contracts: Mapping[int, Contract]) -> Choice:
    if value == "unfold":
        return "unfold"
    if value is None:
        return Use(None)
    number = as_integer(value, "a choice", -MOST, MOST)
    if abs(number) not in contracts:
        raise Rejected("order", f"contract {abs(number)} is used before its group")
    return Use(contracts[abs(number)], by_cases=number > 0)


def _argument(value: Json, maxima: int, depth: int = 0) -> Argument:
    if not isinstance(value, dict):
        return _derivation(value)
    if depth == MOST_SPLITS:
        raise Malformed("splits are nested too deeply")
    record = as_record(value, "a split", ["split", "cases"])
    left, right = (_argument(v, maxima, depth + 1) for v in as_list(record["cases"], "cases", 2))
    return Split(
        as_integer(record["split"], "the maximum of a split", 0, maxima - 1), (left, right)
    )


def _derivation(value: Json) -> Derivation:
    products: list[tuple[Fraction, tuple[Premise, ...]]] = []
    for entry in as_list(value, "a derivation"):
        factor, *names = as_list(entry, "a product") or [None]
        products.append((as_rational(factor, "a factor"), tuple(map(_premise, names))))
        if products[-1][0] < 0:
            raise Rejected("factor", "a derivation multiplies an inequality by a negative number")
    return tuple(products)


def _premise(value: Json) -> Premise:
    found: Any = PREMISE.fullmatch(as_text(value, "a premise"))
    if not found:
        raise Malformed(f"{value[:40]!r} is no premise")
    return Premise(found[1], int(found[2]), int(found[3]))
