"""From lemmas to a class of growth: a family of start terms, or a start term that loops."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from prover.kernel.errors import Rejected
from prover.kernel.fields import Json, as_mapping, as_record
from prover.kernel.growth import INFINITE, Base, Growth, exponential
from prover.kernel.lower.counts import Count, bits, constant, times, total, weight
from prover.kernel.lower.families import (
    LIVE,
    TRIED,
    VARIABLE,
    Application,
    Families,
    Iteration,
    Node,
    Variable,
    fold,
)
from prover.kernel.lower.lemmas import Replay, Theory, read_instance, read_parameters
from prover.kernel.lower.limits import UNLIMITED, Meter, TooLarge
from prover.kernel.lower.notation import read_family, read_list, read_position
from prover.kernel.lower.reduction import Event
from prover.rewriting.classify import is_cctrs
from prover.rewriting.system import Goal, System
from prover.rewriting.terms import App, Term, Var

MOST_SYMBOLS = 5_000
"""That a start term of an exponential bound may gain from n to n + 1."""
BASE_BITS = 200


@dataclass(frozen=True)
class Path:
    """Steps and descents into conditions, from a term to a context around an instance."""

    term: Node
    events: tuple[Event, ...]
    instance: Node
    parameters: int
    named: Mapping[int, Count]


@dataclass(frozen=True)
class Loop:
    stem: Path
    cycle: Path


@dataclass(frozen=True)
class Family:
    """An instance of a lemma, in the one parameter n."""

    lemma: int
    size: Count
    cost: Count


@dataclass(frozen=True)
class LowerBound:
    growth: Growth
    start: Node
    reason: Family | Loop
    theory: Theory

    @property
    def root(self) -> str | None:
        """The symbol at the root of every start term, if there is one."""
        return self.start.symbol if isinstance(self.start, Application) else None

    def instance(self, n: int) -> tuple[Term, int | float]:
        """The n-th start term, and what it costs at least."""
        system = self.theory.families.system
        member = Families(system, Meter(UNLIMITED)).substitute(self.start, {0: constant(n)})
        names: dict[Node, Var] = {}
        unused = variable_names(system)

        def visit(node: Node, args: list[Term]) -> Term:
            if isinstance(node, Application):
                return App(node.symbol, tuple(args))
            return names.setdefault(node, Var(next(unused)))

        term = fold(member, visit)
        if isinstance(self.reason, Loop):
            return term, math.inf
        return term, max(0, math.ceil(self.reason.cost.at(n)))


def check_lower(system: System, goal: Goal, proof: Json) -> LowerBound:
    """Replay a proof for a CCTRS. Raises Malformed or Rejected."""
    counted = all(rule.cost == 1 for rule in system.rules)
    if (
        system.is_overapproximated
        or system.strategy != "full"
        or not counted
        or not is_cctrs(system)
    ):
        raise Rejected("strategy", "lower bounds need full rewriting, with every rule counted")
    key = "loop" if "loop" in as_mapping(proof, "the lower bound") else "family"
    record = as_record(proof, "the lower bound", ["lemmas", key])
    theory = Theory(Families(system, Meter()))
    for group in read_list(record["lemmas"], "the lemmas", theory.families.meter):
        theory.prove(group)
    bound = (check_loop if key == "loop" else check_family)(theory, record[key])

    start = bound.start
    if start.flags & TRIED:
        raise Rejected("start", "a start term has all its rules yet to try")
    if goal == "runtime" and not is_basic(start):
        raise Rejected("basic", "the start terms are not basic")
    traces = [case.events for cases in theory.cases for case in cases]
    if isinstance(bound.reason, Loop):
        traces += [bound.reason.stem.events, bound.reason.cycle.events]
    if start.flags & VARIABLE and any(e.kind == "leave" for events in traces for e in events):
        raise Rejected("ground", "an attempt is left to run out, but a variable may block it")
    return bound


def is_basic(node: Node) -> bool:
    """For a family with full labels."""
    if not isinstance(node, Application) or node.rigid:
        return False
    return not any(arg.flags & LIVE for arg in node.args)


def check_loop(theory: Theory, value: Json) -> LowerBound:
    """The start term reaches an instance of t, and so does t, by at least one step or descent."""
    families = theory.families
    record = as_record(value, "the loop", ["start", "stem", "parameters", "term", "cycle"])
    parameters = read_parameters(record["parameters"])
    start = read_family(record["start"], (), families)
    term = read_family(record["term"], range(parameters), families)

    def follow(source: Node, scope: int, value: Json) -> Path:
        path = as_record(value, "a path", ["steps", "at", "values", "terms"])
        replay = Replay(theory, source, scope, Count())
        replay.follow(path["steps"])
        instance = families.substitute(
            term, *read_instance(path, parameters, replay.scope, families)
        )
        replay.expect(read_position(path["at"], families.meter), instance)
        return Path(source, tuple(replay.events), instance, scope, replay.named)

    loop = Loop(follow(start, 0, record["stem"]), follow(term, parameters, record["cycle"]))
    if not any(event.kind in ("try", "rewrite") for event in loop.cycle.events):
        raise Rejected("progress", "the loop tries no rule")
    return LowerBound(INFINITE, start, loop, theory)


def check_family(theory: Theory, value: Json) -> LowerBound:
    families = theory.families
    record = as_record(value, "the family", ["lemma", "values", "terms"])
    number, lemma = theory.lemma(record["lemma"])
    values, terms = read_instance(record, lemma.parameters, (0,), families)
    start = families.substitute(lemma.term, values, terms)
    family = Family(
        number, size(start, families.meter), lemma.cost.substitute(values, families.meter)
    )
    return LowerBound(growth(family.size, family.cost), start, family, theory)


def growth(size: Count, cost: Count) -> Growth:
    """Terms of size a·n + c that cost about nᵏ·bⁿ give Ω(nᵏ·b^(n/a)), since crc and cdc rise."""
    ranked = [((m[0][2], m[0][1]) if m else (1, 0), c) for m, c in cost.terms.items()]
    (base, degree), coefficient = max(ranked, default=((1, 0), 0))
    if coefficient <= 0:
        raise Rejected("growth", "the cost is not positive in the end")
    slope = int(size.at(1) - size.at(0))
    if not size.is_linear or (cost.parameters and not slope):
        raise Rejected("size", "the size of the start terms must be linear in n")
    if base > 1 and (slope > MOST_SYMBOLS or bits(base) > BASE_BITS):
        raise TooLarge("the base of the bound has too many digits")
    return exponential(Base(Fraction(base), slope if base > 1 else 1), degree)


def size(node: Node, meter: Meter) -> Count:
    """The number of symbols and variables."""

    def visit(t: Node, args: list[Count]) -> Count:
        meter.spend(sum(map(weight, args)))
        if isinstance(t, Iteration):
            return times(t.exponent, total(args[:-1]), meter) + args[-1]
        return total(args) + int(isinstance(t, Application | Variable))

    return fold(node, visit)


def variable_names(system: System) -> Iterator[str]:
    """Names that no symbol has."""
    names = (f"{letter}{i or ''}" for i in count() for letter in "xyz")
    return (name for name in names if name not in system.signature)
