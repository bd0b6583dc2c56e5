"""The inequalities of a path, and their derivations.

Every quantity is a real number that is at least 0: variable(x, k) is measure k of the value x,
variable(−j − 1, 0) the cost of call j, variable(−j − 1, t) its scale t, and variable(0, n) a load.
A premise is a polynomial that is known to be at least 0. A goal follows if it exceeds a sum of
products of premises, coefficient by coefficient. A maximum counts as one more quantity, and a goal
may be split by which of its two sides it attains.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from prover.kernel.algebra.functions import (
    LOAD,
    ONE,
    SAME,
    ZERO,
    Allowance,
    Function,
    Piece,
    Rational,
    Variable,
    constant,
    of,
    product,
    total,
    variable,
)
from prover.kernel.contracts.claims import SCALE, Measure, Price, Scale, quantity
from prover.kernel.contracts.keys import ANY, Keyed, Keys, at_all_keys
from prover.kernel.contracts.paths import Path
from prover.kernel.errors import Rejected
from prover.rewriting.terms import Term, Var, variables

Kind = Literal[
    "quantity",
    "top",
    "fact",
    "price",
    "above",
    "below",
    "lemma",
    "share",
    "maximum",
    "side",
    "sum",
    "attained",
]


class Premise(NamedTuple):
    """A quantity or its top by its two numbers, a lemma or share by its place, or something of call
    `owner`: a fact or a price by its number, or what is known of a scale from above or from below.

    The other kinds are about the maximum at place `owner`: itself, that it is at least its side
    `number`, that it is at most the sum of its sides, and that it is at most that side.
    """

    kind: Kind
    owner: int
    number: int


Derivation = tuple[tuple[Rational, tuple[Premise, ...]], ...]
"""A sum of products, each with a positive factor."""


class Split(NamedTuple):
    """An argument for each side that the maximum at this place may attain."""

    maximum: int
    cases: tuple["Argument", "Argument"]


Argument = Derivation | Split


def leaves(
    argument: Argument, attained: tuple[Premise, ...] = ()
) -> Iterator[tuple[tuple[Premise, ...], Derivation]]:
    """Each derivation, with what it may assume. The assumptions cover all cases."""
    if not isinstance(argument, Split):
        yield attained, argument
        return
    for side, case in enumerate(argument.cases):
        yield from leaves(case, (*attained, Premise("attained", argument.maximum, side)))


def about_maximum(i: int) -> list[Premise]:
    """What holds of every maximum."""
    return [Premise("side", i, 0), Premise("side", i, 1), Premise("sum", i, 0)]


class Lemma(NamedTuple):
    """How scale `own` of call 0 compares with scale `other` of a call: it is no smaller, or if
    `strict`, it is a step ahead. A fresh scale is ahead by what stands at the key of call `key`."""

    own: int
    call: int
    other: int
    strict: bool
    key: int = 0


class Inequalities:
    def __init__(
        self, path: Path, measures: Mapping[int, Measure], keys: Keys, allowance: Allowance
    ) -> None:
        self.path, self.measures, self.allowance = path, measures, allowance
        self.keyed = Keyed(path, measures, keys, self.measure, allowance)
        self.lemmas: list[Function] = []
        self.maxima: list[Piece] = []
        self._measured: dict[tuple[Term, int], Function] = {}
        self._premises: dict[Premise, Function] = {}

    @cached_property
    def _tops(self) -> dict[int, Rational]:
        """The greatest value of each measure that looks at the root alone."""
        self.allowance.spend(len(self.measures))
        return {
            k: max((p.constant for p in own.values()), default=0)
            for k, own in self.measures.items()
            if all(p.is_constant for p in own.values())
        }

    @cached_property
    def _variables(self) -> list[int]:
        """Those in the arguments of the path's own call."""
        return [int(x.name) for x in variables(self.path.calls[0].term)]

    def measure(self, term: Term, k: int) -> Function:
        known, waiting = self._measured, [(term, k)]
        while waiting:
            t, j = key = waiting[-1]
            if key in known:
                waiting.pop()
            elif isinstance(t, Var):
                vanishes = self.measures[j].keys() <= self.path.excluded.get(t, frozenset())
                known[key] = ZERO if vanishes else variable(int(t.name), j)
            elif (p := self.measures[j].get(t.symbol)) is None:
                known[key] = ZERO
            else:
                parts = {x: (t.args[x.argument - 1], x.component) for x in p.variables()}
                if missing := [part for part in parts.values() if part not in known]:
                    waiting += missing
                else:
                    known[key] = self._put(p, {x: known[part] for x, part in parts.items()})
        return known[term, k]

    def at(self, j: int, p: Function, key: Term | None = None) -> Function:
        """A function of a contract, for call j. The key is the call's own unless one is given."""
        return self._put(p, {x: self.meaning(j, x, key) for x in p.variables()})

    def key(self, j: int) -> Term:
        contract = self.path.calls[j].contract if j < len(self.path.calls) else None
        if contract is None or not contract.key:
            raise Rejected("premise", "a lemma names a key that its path does not have")
        return self.path.calls[j].term.args[contract.key - 1]

    def meaning(self, j: int, x: Variable, key: Term | None = None) -> Function:
        call = self.path.calls[j]
        if x.component == SCALE:
            return quantity(j, x.argument)
        if x.component == LOAD:
            return self.path.work.loads[j][x.argument - 1] if self.path.work else ZERO
        term = (call.result, *call.term.args, call.partner and call.partner[1])[x.argument]
        assert term is not None
        if x.component == SAME:
            return self.keyed.same(term, key or self.key(j))
        if x.component < SAME:
            return self.keyed.measure(term, SAME - x.component, key or self.key(j))
        return self.measure(term, x.component)

    def _put(self, p: Function, values: Mapping[Variable, Function]) -> Function:
        result = p.substitute(values.get)
        self.allowance.spend(len(p.terms) + len(result.terms))
        return result

    # Goals

    @property
    def spent(self) -> Function:
        """The cost of the path. A free descent into a condition is charged 1."""
        if self.path.work:
            return self.path.work.excess
        state = self.path.state
        calls = (quantity(j).scaled(times) for j, times in Counter(state.uses).items())
        return total([constant(max(state.steps, int(state.descends))), *calls])

    def allowed(self, j: int, price: Price) -> Function:
        """What call j may cost."""
        case = self.path.calls[j].case
        return self.at(j, price.budget if case is None else price.budget - price.refunds[case])

    def demands(self, lemma: Lemma) -> list[Function]:
        """What must be at least 0 for the lemma to hold."""
        own, other = self._scale(0, lemma.own), self._scale(lemma.call, lemma.other)
        if own.form != other.form or own.base < other.base:
            raise Rejected("scale", "a lemma compares scales of different forms")
        if own.form == "fresh":
            return self._fresh(lemma, own.rank.parts, other.rank.parts)
        rank, lower = self.at(0, own.rank), self.at(lemma.call, other.rank)
        if not lemma.strict:
            return [rank - lower]
        if own.form == "logarithm":
            return [rank - lower.scaled(2), rank - constant(2)]
        return [rank - lower - ONE, rank - ONE]

    def _fresh(
        self, lemma: Lemma, own: Sequence[Function], other: Sequence[Function]
    ) -> list[Function]:
        """No key gains weight or leaves the list. The lemma's key was not in it, and now is."""
        (weight, listed), j = own, lemma.call
        demands = [
            self.at(0, weight, ANY) - self.at(j, other[0], ANY),
            self.at(j, other[1], ANY) - self.at(0, listed, ANY),
        ]
        if lemma.key:
            key = self.key(lemma.key)
            demands += [ZERO - self.at(0, listed, key), self.at(j, other[1], key) - ONE]
        return demands

    def conclusion(self, lemma: Lemma) -> Function:
        own, other = quantity(0, lemma.own), quantity(lemma.call, lemma.other)
        scale = self._scale(0, lemma.own)
        if scale.form == "fresh" and lemma.key:
            return own - other - self.at(0, scale.rank.parts[0], self.key(lemma.key))
        if not lemma.strict or scale.form == "fresh":
            return own - other
        if scale.form == "power":
            return own + ONE - (other + ONE).scaled(scale.base)
        return own - other - ONE

    # Premises

    def premises(self) -> Iterator[Premise]:
        """Those of calls and lemmas. What the path's own contract claims is not among them."""
        for j, call in enumerate(self.path.calls):
            if call.contract is None:
                continue
            for t, scale in call.contract.scales.items():
                yield from [Premise("above", j, t)] * (scale.form != "power")
                yield from [Premise("below", j, t)] * (scale.form == "difference")
            if j:
                yield from (Premise("price", j, n) for n in call.contract.prices)
                facts = call.contract.facts.items()
                yield from (Premise("fact", j, n) for n, fact in facts if fact.case == call.case)
        yield from (Premise("lemma", 0, n) for n in range(len(self.lemmas)))
        tops = ((x, k) for x in self._variables for k in self._tops)
        yield from (Premise("top", x, k) for x, k in tops)
        shares = self.path.work.shares if self.path.work else ()
        yield from (Premise("share", 0, n) for n in range(len(shares)))

    def surplus(self, premise: Premise) -> Function:
        """The polynomial that a premise says is at least 0."""
        kind, j, n = premise
        if kind == "quantity":
            return variable(j, n)
        if kind == "top":
            return constant(self._tops[n]) - variable(j, n)
        if kind == "lemma":
            return self.lemmas[n]
        if kind == "share":
            assert self.path.work
            return self.path.work.shares[n]
        if kind in ("maximum", "side", "sum", "attained"):
            top, sides = of(self.maxima[j]), self.maxima[j].sides
            if kind in ("maximum", "sum"):
                return top if kind == "maximum" else total(sides) - top
            return top - sides[n] if kind == "side" else sides[n] - top
        if premise not in self._premises:
            contract = self.path.calls[j].contract
            assert contract is not None
            if kind == "fact":
                p = self.at(j, contract.facts[n].surplus)
            elif kind == "price":
                p = self.allowed(j, contract.prices[n]) - quantity(j)
            elif contract.scales[n].form == "fresh":
                p = self.at(j, at_all_keys(contract.scales[n].rank.parts[0])) - quantity(j, n)
            else:
                rank = self.at(j, contract.scales[n].rank)
                p = rank.parts[0] - quantity(j, n) if kind == "above" else quantity(j, n) - rank
            self._premises[premise] = p
        return self._premises[premise]

    def follows(
        self, goal: Function, derivation: Derivation, attained: Sequence[Premise] = ()
    ) -> bool:
        given = {*self.premises(), *attained} if derivation else set()
        for i in range(len(self.maxima)) if derivation else ():
            given.update([Premise("maximum", i, 0), *about_maximum(i)])
        self.allowance.spend(len(given))
        parts = [goal]
        for factor, premises in derivation:
            if any(p.kind != "quantity" and p not in given for p in premises):
                raise Rejected("premise", "a derivation uses what is not known on its path")
            parts.append(product(map(self.surplus, premises), self.allowance).scaled(-factor))
            self.allowance.spend(len(parts[-1].terms))
        return total(parts).is_nonnegative

    def prove(self, lemma: Lemma, derivations: Sequence[Derivation]) -> None:
        demands = self.demands(lemma)
        if len(demands) != len(derivations) or not all(map(self.follows, demands, derivations)):
            raise Rejected("lemma", "a rank was not shown to fall as a lemma on scales demands")
        self.lemmas.append(self.conclusion(lemma))

    def _scale(self, j: int, t: int) -> Scale:
        contract = self.path.calls[j].contract if j < len(self.path.calls) else None
        if contract is None or t not in contract.scales:
            raise Rejected("premise", "a lemma names a scale that its path does not have")
        return contract.scales[t]
