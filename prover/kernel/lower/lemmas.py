"""Lemmas, proved in groups by induction on n.

A lemma says: for all values of its parameters and variables, its term has infinite height, or
there are natural outputs, each at least its bound, such that the term reduces to the result at
no less than the cost. With d + 1 cases it is proved for n = 0, …, d - 1 and for n + d. A case
may cite the lemmas of earlier groups, and those of its own group for a smaller n.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from prover.kernel.errors import Malformed, Rejected
from prover.kernel.fields import Json, as_integer, as_mapping, as_record, as_text
from prover.kernel.lower.counts import Count, constant, is_nonnegative, parameter
from prover.kernel.lower.families import DELAYED, VAGUE, Families, Node
from prover.kernel.lower.limits import Meter
from prover.kernel.lower.notation import (
    read_count,
    read_family,
    read_index,
    read_list,
    read_natural,
    read_position,
)
from prover.kernel.lower.steps import Event, Reduction

MOST_PARAMETERS = 16
MOST_CASES = 1000
FIELDS = {
    "rule": ["at", "rule"],
    "holds": [],
    "fails": [],
    "leave": [],
    "stuck": ["at"],
    "finish": ["at"],
    "ahead": ["at"],
    "delay": ["cost"],
    "force": ["at"],
    "lemma": ["at", "lemma", "values", "terms", "outputs"],
}


@dataclass(frozen=True)
class Lemma:
    parameters: int
    term: Node
    result: Node
    """It may have unknown parts, or be the unknown if the lemma speaks of the cost alone."""
    cost: Count
    outputs: tuple[Count, ...]
    """Their lower bounds. In the result, output i is parameter `parameters + i`."""


@dataclass(frozen=True)
class Case:
    n: Count
    term: Node
    events: tuple[Event, ...]
    cost: Count
    claim: Count
    named: Mapping[int, Count]
    """The outputs of the lemmas cited, with their lower bounds."""


def is_at_least(count: Count, claim: Count, named: Mapping[int, Count], meter: Meter) -> bool:
    """Whether count ≥ claim follows from the bounds on the named outputs.

    Each output is its bound plus a real ≥ 0. A bound may mention outputs named before it.
    """
    difference = count - claim
    for name, bound in reversed(list(named.items())):
        difference = difference.substitute({name: bound + parameter(name)}, meter)
    return is_nonnegative(difference, meter, named)


def read_instance(
    record: Mapping[str, Json], parameters: int, scope: Container[int], families: Families
) -> tuple[dict[int, Count], list[Node]]:
    """Values for the parameters, and terms for the variables."""
    values = read_list(record["values"], "the values", families.meter, parameters)
    terms = read_list(record["terms"], "the terms", families.meter)
    return (
        {p: read_natural(value, scope, families.meter) for p, value in enumerate(values)},
        [read_family(term, scope, families, vague=True) for term in terms],
    )


def read_parameters(value: Json) -> int:
    return as_integer(value, "the number of parameters", 1, MOST_PARAMETERS)


class Theory:
    """The lemmas of a certificate. Those from number `proved` on are hypotheses."""

    def __init__(self, families: Families) -> None:
        self.families = families
        self.lemmas: list[Lemma] = []
        self.cases: list[tuple[Case, ...]] = []
        self.groups: list[range] = []
        self.runs_out = False
        """Whether some replay counts on the end of an evaluation that it has not followed."""

    @property
    def proved(self) -> int:
        return self.groups[-1].stop if self.groups else 0

    def lemma(self, value: Json) -> tuple[int, Lemma]:
        number = read_index(value, "a lemma's number")
        if number >= len(self.lemmas):
            raise Rejected("order", f"lemma {number} is cited before it is stated")
        return number, self.lemmas[number]

    def prove(self, group: Json, halving: bool = False) -> None:
        """With `halving`, the cases are 0 and 2n + 1, and the caller must see to the rest."""
        keys = ["parameters", "term", "result", "cost", "outputs", "cases"]
        entries = read_list(group, "a group of lemmas", self.families.meter)
        records = [as_record(entry, "a lemma", keys) for entry in entries]
        lemmas = [self._statement(record) for record in records]
        self.lemmas += lemmas
        for lemma, record in zip(lemmas, records, strict=True):
            cases = read_list(record["cases"], "the cases", self.families.meter)
            if not 1 <= len(cases) <= MOST_CASES:
                raise Malformed(f"a lemma needs from 1 to {MOST_CASES} cases")
            d = len(cases) - 1
            ns = [*map(constant, range(d)), parameter(0) + d]
            if halving:
                if (d, lemma.parameters, lemma.cost, lemma.outputs) != (1, 1, Count(), ()):
                    raise Malformed("a halving has two cases, one parameter, no cost, no outputs")
                ns[1] += parameter(0)
            self.cases.append(
                tuple(self._case(lemma, n, c) for n, c in zip(ns, cases, strict=True))
            )
        self.groups.append(range(self.proved, len(self.lemmas)))

    def _statement(self, record: Mapping[str, Json]) -> Lemma:
        families, meter = self.families, self.families.meter
        k = read_parameters(record["parameters"])
        bounds = read_list(record["outputs"], "the outputs", meter)
        result = families.unknown
        if record["result"] is not None:
            result = read_family(record["result"], range(k + len(bounds)), families, vague=True)
        term, cost = read_family(record["term"], range(k), families, vague=True), record["cost"]
        outputs = tuple(read_count(bound, range(k), meter) for bound in bounds)
        return Lemma(k, term, result, read_count(cost, range(k), meter), outputs)

    def _case(self, lemma: Lemma, n: Count, value: Json) -> Case:
        families, meter = self.families, self.families.meter
        meter.spend(20)
        where = f"lemma {len(self.cases)}"
        record = as_record(value, "a case", ["steps", "outputs"])
        term = families.substitute(lemma.term, {0: n})
        replay = Replay(self, term, lemma.parameters, n)
        replay.follow(record["steps"])
        if replay.attempts:
            raise Rejected("attempt", f"{where} counts work in a condition that is still open")

        values = {0: n}
        outputs = read_list(record["outputs"], "the outputs", meter, len(lemma.outputs))
        for p, (output, bound) in enumerate(zip(outputs, lemma.outputs, strict=True)):
            values[lemma.parameters + p] = actual = read_natural(output, replay.scope, meter)
            if not is_at_least(actual, bound.substitute({0: n}, meter), replay.named, meter):
                raise Rejected("output", f"an output of {where} may be below its bound")
        result = families.substitute(lemma.result, values)
        if result is not families.unknown and result is not replay.term:
            raise Rejected("result", f"a case of {where} does not end in the result")
        cost, claim = replay.cost, lemma.cost.substitute({0: n}, meter)
        if not is_at_least(cost, claim, replay.named, meter):
            raise Rejected("recurrence", f"a case of {where} may cost less than is claimed")
        return Case(n, term, tuple(replay.events), cost, claim, replay.named)


class Replay(Reduction):
    """A reduction that follows the steps of a certificate."""

    def __init__(self, theory: Theory, term: Node, parameters: int, n: Count) -> None:
        super().__init__(theory.families, term)
        self.theory = theory
        self.n = n
        self.scope = set(range(parameters))
        self.named: dict[int, Count] = {}
        self._meaning: dict[int, object] = {}

    def follow(self, steps: Json) -> None:
        meter = self.families.meter
        for step in read_list(steps, "the steps", meter):
            meter.spend(10)
            kind = as_text(as_mapping(step, "a step").get("step"), "a step's kind")
            if kind not in FIELDS:
                raise Malformed(f"there is no kind of step {kind[:40]!r}")
            record = as_record(step, "a step", ["step", *FIELDS[kind]])
            if kind == "rule":
                number = read_index(record["rule"], "a rule's number")
                self.try_rule(read_position(record["at"], meter), number)
            elif kind == "stuck":
                self.stuck(read_position(record["at"], meter))
            elif kind == "finish":
                self.finish(read_position(record["at"], meter))
            elif kind == "ahead":
                self.look_ahead(read_position(record["at"], meter))
            elif kind == "delay":
                cost = read_natural(record["cost"], self.scope, meter)
                if not is_at_least(self.delay(cost), cost, self.named, meter):
                    raise Rejected("delay", "a delay may cost less than is claimed")
            elif kind == "force":
                self.force(read_position(record["at"], meter))
            elif kind == "lemma":
                self._lemma(record)
            else:
                {"holds": self.holds, "fails": self.fails, "leave": self.leave}[kind]()
        if self.outlooks:
            raise Rejected("outlook", "the steps end while they look ahead")
        self.theory.runs_out |= self.runs_out

    def instance(self, term: Node, values: Mapping[int, Count], terms: Sequence[Node]) -> Node:
        """Of a family about whose members something has been shown."""
        families = self.families
        self.need_values(*terms)
        self.theory.runs_out |= self.runs_out
        for x, image in enumerate(terms):
            if image.flags & (VAGUE | DELAYED) and families.repeats(term, families.variable(x)):
                raise Rejected("unknown", "a repeated variable must stand for one term")
        return families.substitute(term, values, terms)

    def _lemma(self, record: Mapping[str, Json]) -> None:
        families, meter = self.families, self.families.meter
        number, lemma = self.theory.lemma(record["lemma"])
        values, terms = read_instance(record, lemma.parameters, self.scope, families)
        if number >= self.theory.proved and not (self.n - values[0] - 1).is_natural:
            raise Rejected("induction", f"lemma {number} is assumed for an n that is not smaller")
        names = read_list(record["outputs"], "the outputs", meter, len(lemma.outputs))
        self.cite(
            read_position(record["at"], meter),
            number,
            self.instance(lemma.term, values, terms),
            families.substitute(lemma.result, self._name(names, number, values, terms), terms),
            lemma.cost.substitute(values, meter),
        )

    def _name(
        self, names: Sequence[Json], number: int, values: Mapping[int, Count], terms: Sequence[Node]
    ) -> dict[int, Count]:
        """The values, extended to the outputs. A name is new, or stands for the same output."""
        lemma, extended = self.theory.lemmas[number], dict(values)
        for i, entry in enumerate(names):
            name, meaning = read_index(entry, "an output's name"), (number, i, values, terms)
            if name in self.scope and self._meaning.get(name) != meaning:
                raise Rejected("fresh", f"parameter {name} already has a meaning")
            self.scope.add(name)
            self._meaning[name] = meaning
            self.named[name] = lemma.outputs[i].substitute(values, self.families.meter)
            extended[lemma.parameters + i] = parameter(name)
        return extended
