"""From lemmas to a class of growth: a family of start terms, a halving, or a loop."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from prover.kernel.algebra.allowance import in_proportion
from prover.kernel.errors import Rejected
from prover.kernel.fields import Json, as_mapping, as_record
from prover.kernel.growth import INFINITE, Base, Growth, exponential, logarithmic
from prover.kernel.lower.counts import Count, bits, constant
from prover.kernel.lower.families import (
    DELAYED,
    LIVE,
    TRIED,
    VAGUE,
    VARIABLE,
    Application,
    Families,
    Iteration,
    Node,
    Variable,
    fold,
)
from prover.kernel.lower.lemmas import Replay, Theory, is_at_least, read_instance, read_parameters
from prover.kernel.lower.limits import UNLIMITED, Meter, TooLarge, allowance
from prover.kernel.lower.notation import read_count, read_family, read_list, read_position
from prover.kernel.lower.steps import Event
from prover.kernel.lower.termination import may_loop_for_free
from prover.rewriting.system import Goal, Profile, System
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
    descends: bool
    """Whether the instance stands inside a condition."""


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
class Halving(Family):
    """A lemma for n = 0, 1, 3, 7, …: member 2n + 1 pays the cost, and for copies of member n."""

    copies: int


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
        """The n-th start term (of a halving, the last up to that), and what it costs at least."""
        system, reason = self.theory.families.system, self.reason
        if isinstance(reason, Loop):
            cost = math.inf
        elif isinstance(reason, Halving):
            levels, n, cost = (n + 1).bit_length() - 1, 0, 0
            for _ in range(levels):
                n, cost = 2 * n + 1, reason.copies * cost + max(0, math.ceil(reason.cost.at(n)))
        else:
            cost = max(0, math.ceil(reason.cost.at(n)))
        member = Families(system, Meter(UNLIMITED)).substitute(self.start, {0: constant(n)})
        names: dict[Node, Var] = {}
        unused = variable_names(system)

        def visit(node: Node, args: list[Term]) -> Term:
            if isinstance(node, Application):
                return App(node.symbol, tuple(args))
            return names.setdefault(node, Var(next(unused)))

        return fold(member, visit), cost


def check_lower(system: System, goal: Goal, proof: Json) -> LowerBound:
    """Replay a proof in the system's cost model, which `classify` has found to be defined.

    Raises Malformed or Rejected.
    """
    if system.is_overapproximated:
        raise Rejected("strategy", f"a costly reduction need not be {system.strategy}")
    checks = {"family": check_family, "loop": check_loop, "halving": check_halving}
    key = next((key for key in checks if key in as_mapping(proof, "the lower bound")), "family")
    record = as_record(proof, "the lower bound", ["lemmas", key])
    theory = Theory(Families(system, Meter(allowance(system, proof))))
    with in_proportion(system, proof):
        for group in read_list(record["lemmas"], "the lemmas", theory.families.meter):
            theory.prove(group)
        bound = checks[key](theory, record[key])
    check_start(theory.families, goal, bound.start)
    if theory.runs_out:
        if bound.start.flags & VARIABLE and system.evaluation == "full":
            raise Rejected("ground", "a variable may block an evaluation that is to run out")
        if may_loop_for_free(system, symbols_of(bound.start)):
            raise Rejected("free", "an evaluation that is to run out may loop for free")
    return bound


def check_start(families: Families, goal: Goal, start: Node) -> None:
    system = families.system
    if start.flags & (TRIED | VAGUE | DELAYED):
        raise Rejected("start", "a start term is written out, and has all its rules yet to try")
    if goal == "runtime":
        if not is_basic(start):
            raise Rejected("basic", "the start terms are not basic")
        assert isinstance(start, Application)
        if system.starts is not None and start.symbol not in system.starts:
            raise Rejected("function", f"{start.symbol} was not asked about")
    if not all(system.is_exact(f) for f in symbols_of(start) if f in system.defined):
        raise Rejected("exact", "the rules allow more runs than the program that they stand for")
    if system.sorts is not None and not is_well_sorted(start, system.sorts):
        raise Rejected("sorts", "the start terms do not respect the declared sorts")


def is_well_sorted(node: Node, sorts: Mapping[str, Profile]) -> bool:
    """Each node has one sort. A word must lead from the sort of its base back to that sort."""
    found: dict[Node, str] = {}
    pending: list[tuple[Node, str | None]] = [(node, None)]
    while pending:
        t, wanted = pending.pop()
        if isinstance(t, Variable):
            if wanted is not None and found.setdefault(t, wanted) != wanted:
                return False
            continue
        assert isinstance(t, Application | Iteration)
        layers = t.word if isinstance(t, Iteration) else (t,)
        if any(layer.symbol not in sorts for layer in layers):
            return False
        sort = inner = sorts[layers[0].symbol].result
        if wanted not in (None, sort):
            return False
        if t in found:
            continue
        found[t] = sort
        for layer in layers:
            if sorts[layer.symbol].result != inner:
                return False
            for arg, own in zip(layer.args, sorts[layer.symbol].arguments, strict=True):
                if arg is Families.hole:
                    inner = own
                else:
                    pending.append((arg, own))
        if isinstance(t, Iteration):
            if inner != sort:
                return False
            pending.append((t.base, sort))
    return True


def symbols_of(node: Node) -> list[str]:
    found: list[str] = []
    fold(node, lambda t, _: found.append(t.symbol) if isinstance(t, Application) else None)
    return found


def is_basic(node: Node) -> bool:
    """For a family with full labels."""
    if not isinstance(node, Application) or node.rigid:
        return False
    return not any(arg.flags & LIVE for arg in node.args)


def check_loop(theory: Theory, value: Json) -> LowerBound:
    """The start term reaches an instance of t, and so does t, at a cost or by a descent."""
    families = theory.families
    record = as_record(value, "the loop", ["start", "stem", "parameters", "term", "cycle"])
    parameters = read_parameters(record["parameters"])
    start = read_family(record["start"], (), families)
    term = read_family(record["term"], range(parameters), families)

    def follow(source: Node, scope: int, value: Json) -> Path:
        path = as_record(value, "a path", ["steps", "at", "values", "terms"])
        replay = Replay(theory, source, scope, Count())
        replay.follow(path["steps"])
        instance = replay.instance(term, *read_instance(path, parameters, replay.scope, families))
        replay.expect(read_position(path["at"], families.meter), instance)
        events = tuple(replay.events)
        return Path(source, events, instance, scope, replay.named, bool(replay.attempts))

    loop = Loop(follow(start, 0, record["stem"]), follow(term, parameters, record["cycle"]))
    cycle = loop.cycle
    paid = (event.cost for event in cycle.events if not event.ahead)
    if not cycle.descends and not any(
        is_at_least(cost, constant(1), cycle.named, families.meter) for cost in paid
    ):
        raise Rejected("progress", "the loop may cost nothing, and enters no condition")
    return LowerBound(INFINITE, start, loop, theory)


def check_family(theory: Theory, value: Json) -> LowerBound:
    families = theory.families
    record = as_record(value, "the family", ["lemma", "values", "terms"])
    number, lemma = theory.lemma(record["lemma"])
    values, terms = read_instance(record, lemma.parameters, (0,), families)
    start = Replay(theory, lemma.term, 1, Count()).instance(lemma.term, values, terms)
    family = Family(number, families.size(start), lemma.cost.substitute(values, families.meter))
    return LowerBound(growth(family.size, family.cost), start, family, theory)


def check_halving(theory: Theory, value: Json) -> LowerBound:
    """T(2n + 1) ≥ a·T(n) + q(n), with q of degree d and a ≥ 2ᵈ, gives Ω(nᵈ·log n)."""
    families, meter = theory.families, theory.families.meter
    record = as_record(value, "the halving", ["lemma", "cost"])
    theory.prove([record["lemma"]], halving=True)
    number, lemma, step = len(theory.lemmas) - 1, theory.lemmas[-1], theory.cases[-1][-1]
    uses = [event for event in step.events if event.kind == "lemma" and event.number == number]
    if any(event.ahead for event in uses):
        raise Rejected("half", "a member that is only looked ahead at is not paid for")
    if any((event.before, event.after) != (lemma.term, lemma.result) for event in uses):
        raise Rejected("half", "the member 2n + 1 may rest on the member n alone")
    cost, size = read_count(record["cost"], (0,), meter), families.size(lemma.term)
    if not is_at_least(step.cost, cost, step.named, meter):
        raise Rejected("level", "a level of the recursion may cost less than is claimed")
    own = growth(size, cost)
    if own.kind != "polynomial" or not own.degree or len(uses) < 2**own.degree:
        raise Rejected("copies", "the levels of the recursion may cost less and less")
    reason = Halving(number, size, cost, len(uses))
    return LowerBound(logarithmic(own.degree), lemma.term, reason, theory)


def growth(size: Count, cost: Count) -> Growth:
    """Terms of size a·n + c that cost about nᵏ·bⁿ give Ω(nᵏ·b^(n/a)), since crc and cdc rise."""
    ranked = [((m[0][2], m[0][1]) if m else (1, 0), c) for m, c in cost.terms.items()]
    (base, degree), coefficient = max(ranked, default=((1, 0), 0))
    if coefficient <= 0:
        raise Rejected("growth", "the cost is not positive in the end")
    slope = int(size.at(1) - size.at(0))
    if not size.function.is_linear or (cost.parameters and not slope):
        raise Rejected("size", "the size of the start terms must be linear in n")
    if base > 1 and (slope > MOST_SYMBOLS or bits(base) > BASE_BITS):
        raise TooLarge("the base of the bound has too many digits")
    return exponential(Base(Fraction(base), slope if base > 1 else 1), degree)


def variable_names(system: System) -> Iterator[str]:
    """Names that no symbol has."""
    names = (f"{letter}{i or ''}" for i in count() for letter in "xyz")
    return (name for name in names if name not in system.signature)
