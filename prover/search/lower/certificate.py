"""Lemmas and steps as the search holds them, and how they are written into a certificate."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from prover.kernel.fields import Json
from prover.kernel.lower.counts import Count, Rational, bits
from prover.kernel.lower.families import (
    VAGUE,
    Application,
    Families,
    Iteration,
    Node,
    Variable,
    delayed,
)
from prover.kernel.lower.limits import TooLarge
from prover.kernel.lower.notation import UNKNOWN
from prover.rewriting.system import System
from prover.rewriting.terms import Position

MOST_BITS = 190
PLACED = ("stuck", "finish", "ahead")
ANY = ""
"""A constant for a signature that has none. It is written as a variable."""


@dataclass(frozen=True)
class Instance:
    values: Mapping[int, Count]
    terms: Sequence[Node] = ()


@dataclass(frozen=True)
class Citation:
    claim: "Claim"
    instance: Instance
    outputs: tuple[int, ...] = ()


@dataclass(frozen=True)
class Delay:
    """It ends the look ahead that "ahead" began."""

    cost: Count


@dataclass(frozen=True)
class Force:
    cost: Count


Move = int | str | Citation | Delay | Force
"""A number is that of a rule to try, and a word is the kind of a step."""
Step = tuple[Position, Move]


@dataclass(eq=False)
class Claim:
    """A lemma, or a conjecture that is to become one."""

    term: Node
    parameters: int
    result: Node
    outputs: list[Count] = field(default_factory=list)
    cost: Count = field(default_factory=Count)
    cases: list[tuple[list[Step], list[Count]]] = field(default_factory=list)
    """The steps of each case, and the outputs that they give."""
    group: list["Claim"] = field(default_factory=list)
    """Those it is proved together with, itself included; empty if it stands alone."""

    @property
    def exact(self) -> bool:
        return not self.result.flags & VAGUE


def citations(steps: Iterable[Step]) -> list[Citation]:
    return [move for _, move in steps if isinstance(move, Citation)]


def family_proof(system: System, claim: Claim, instance: Instance) -> Json:
    writer = Writer(system, [claim])
    family = {"lemma": writer.numbers[claim], **writer.instance(instance)}
    return {"lemmas": writer.lemmas(), "family": family}


def halving_proof(system: System, claim: Claim, cost: Count) -> Json:
    *lemmas, (last,) = Writer(system, [claim]).lemmas()
    return {"lemmas": lemmas, "halving": {"lemma": last, "cost": write_count(cost)}}


@dataclass(frozen=True)
class Route:
    """Steps that end with an instance of the looping term at a position."""

    steps: Sequence[Step]
    position: Position
    instance: Instance


def loop_proof(system: System, start: Node, stem: Route, term: Node, cycle: Route) -> Json:
    writer = Writer(system, [c.claim for c in citations([*stem.steps, *cycle.steps])])
    loop = {"start": writer.family(start), "term": writer.family(term)}
    for key, route in (("stem", stem), ("cycle", cycle)):
        path = {"steps": writer.steps(route.steps), "at": list(route.position)}
        loop[key] = path | writer.instance(route.instance)
    return {"lemmas": writer.lemmas(), "loop": loop | {"parameters": len(cycle.instance.values)}}


class Writer:
    """Numbers the claims that a proof needs, each group after those that it cites.

    For full rewriting without conditions, labels make no difference. They are left out, with the
    steps for them.
    """

    def __init__(self, system: System, needed: Sequence[Claim]) -> None:
        self.labeled = system.evaluation != "full" or any(rule.conditions for rule in system.rules)
        self.numbers: dict[Claim, int] = {}
        self.groups: list[list[Claim]] = []
        stack = list(reversed(needed))
        while stack:
            group = stack[-1].group or [stack[-1]]
            cited = (c.claim for m in group for steps, _ in m.cases for c in citations(steps))
            missing = [c for c in cited if c not in self.numbers and c not in group]
            if missing:
                stack += reversed(missing)
            elif stack.pop() not in self.numbers:
                self.groups.append(group)
                for claim in group:
                    self.numbers[claim] = len(self.numbers)

    def lemmas(self) -> Json:
        return [[self.lemma(claim) for claim in group] for group in self.groups]

    def lemma(self, claim: Claim) -> Json:
        return {
            "parameters": claim.parameters,
            "term": self.family(claim.term),
            "result": None if claim.result is Families.unknown else self.family(claim.result),
            "cost": write_count(claim.cost),
            "outputs": [write_count(bound) for bound in claim.outputs],
            "cases": [
                {"steps": self.steps(steps), "outputs": [write_count(o) for o in outputs]}
                for steps, outputs in claim.cases
            ],
        }

    def steps(self, steps: Iterable[Step]) -> Json:
        return [
            self.step(list(position), move)
            for position, move in steps
            if self.labeled or move != "stuck"
        ]

    def step(self, at: list[int], move: Move) -> Json:
        if isinstance(move, int):
            return {"step": "rule", "at": at, "rule": move}
        if isinstance(move, str):
            return {"step": move, "at": at} if move in PLACED else {"step": move}
        if isinstance(move, Delay):
            return {"step": "delay", "cost": write_count(move.cost)}
        if isinstance(move, Force):
            return {"step": "force", "at": at}
        lemma = {"step": "lemma", "at": at, "lemma": self.numbers[move.claim]}
        return {**lemma, **self.instance(move.instance), "outputs": list(move.outputs)}

    def instance(self, instance: Instance) -> dict[str, Json]:
        return {
            "values": [write_count(instance.values[p]) for p in sorted(instance.values)],
            "terms": [self.family(term) for term in instance.terms],
        }

    def family(self, node: Node) -> Json:
        tokens: list[Json] = []
        stack = [node]
        while stack:
            t = stack.pop()
            later = delayed(t)
            stack += later[1:] if later else reversed(t.args)
            if later:
                tokens.append({"delay": write_count(later[0])})
            elif isinstance(t, Application) and t.symbol == ANY:
                tokens.append(0)
            elif isinstance(t, Application):
                tried = [i for i in range(t.tried.bit_length()) if t.tried >> i & 1]
                tokens.append(
                    {"symbol": t.symbol, "tried": tried} if tried and self.labeled else t.symbol
                )
            elif isinstance(t, Iteration):
                tokens.append({"times": write_count(t.exponent), "letters": len(t.word)})
            elif t.flags & VAGUE:
                tokens.append(UNKNOWN)
            else:
                tokens.append(t.number if isinstance(t, Variable) else None)
        return tokens


def write_number(number: Rational) -> int | str:
    if bits(number) > MOST_BITS:
        raise TooLarge("a number is too long for a certificate")
    return number.numerator if number.denominator == 1 else str(number)


def write_count(count: Count) -> Json:
    return [
        [write_number(c), [[p, k, write_number(b)] for p, k, b in monomial]]
        for monomial, c in sorted(count.terms.items(), reverse=True)
    ]
