"""Names for the measures of a proof, by what they count in the user's constructors.

A measure k is given by a function for each constructor c, over the measures of c's arguments, and
is 0 where there is none. Sorts only decide which name fits: a proof still shows the equations.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import chain, count

from prover.kernel.algebra.functions import MAX, ONE, ZERO, Function, constant, of, piece, variable
from prover.render.document import Formula, Letter, Line, Math, Name, Row, math, row
from prover.report.formulas import call, listed, names
from prover.report.functions import Naming, function_formula
from prover.report.parameters import Parameters, letters
from prover.report.source import written_name
from prover.rewriting.graphs import reachable
from prover.rewriting.replacement import RESULT, Slot
from prover.rewriting.system import System

Definitions = Mapping[int, Mapping[str, Function]]
"""By measure and constructor."""

X = Letter("x")
MOST_NAMED = 2
"""The constructors that a measure's name may list."""


@dataclass(frozen=True)
class Measure:
    name: str
    path: str = ""
    """The field that it is taken of, such as ".2"."""
    meaning: Line = field(default=(), compare=False)
    """A clause that defines its name, or its path if it has one."""
    parts: tuple["Measure", ...] = field(default=(), compare=False)
    """The measures that its meaning mentions."""
    in_words: bool = field(default=True, compare=False)

    def of(self, term: Formula) -> Row:
        if self.name == "|":
            return row("|", term, self.path, "|")
        return row(Name(self.name), "(", term, self.path, ")")


def definitions(equations: Iterable[tuple[Measure, Iterable[Math]]]) -> Iterator[Line]:
    """For each name, its meaning in words if it has one, and its equations."""
    merged: dict[Measure, list[Math]] = {}
    for measure, own in equations:
        merged.setdefault(measure, []).extend(own)
    for measure, own in merged.items():
        yield (*((*measure.meaning, ": ") if measure.in_words else ()), *_cases(own))


def _cases(equations: Iterable[Math]) -> Line:
    return (*(part for equation in equations for part in (equation, ", ")), "else 0")


def naming(measures: Mapping[int, Measure], arguments: Sequence[Formula]) -> Naming:
    return lambda x: measures[x.component].of(arguments[x.argument - 1])


def legend(measures: Iterable[Measure]) -> list[Line]:
    """What these measures mean, and those that they rest on."""
    found = list(measures)
    seen = {id(measure) for measure in found}
    for measure in found:
        found += [part for part in measure.parts if id(part) not in seen]
        seen.update(map(id, measure.parts))
    return list(dict.fromkeys(measure.meaning for measure in found))


class Glossary:
    """The names in one document. Where two proofs count the same, they use one name."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.parameters = Parameters(system)
        self._senses: dict[str, Hashable] = {}
        self._named: dict[Hashable, Mapping[int, Measure]] = {}

    def measures(self, definitions: Definitions) -> Mapping[int, Measure]:
        constructors = self.system.constructors
        own = {k: {c: d[c] for c in constructors if d.get(c)} for k, d in definitions.items()}
        key = tuple((k, tuple(d.items())) for k, d in own.items())
        if key not in self._named:
            self._named[key] = _Namer(self, own).all()
        return self._named[key]

    def claim(self, name: str, sense: Hashable) -> bool:
        """Whether the name is free for this sense. It is then taken."""
        return name not in self.system.signature and self._senses.setdefault(name, sense) == sense


@dataclass(frozen=True)
class _Reading:
    """A way to put a measure into words."""

    name: str
    clause: Line = ()
    """What follows "name(x)". Without one, the equations are given."""


class _Namer:
    def __init__(self, glossary: Glossary, definitions: Definitions) -> None:
        self.glossary, self.definitions = glossary, definitions
        self.system, self.sorts = glossary.system, glossary.parameters.sorts
        self.uses = {
            k: list(dict.fromkeys(x.component for p in own.values() for x in p.variables()))
            for k, own in definitions.items()
        }
        self.named: dict[int, Measure] = {}
        self.measured: dict[tuple[str, str], set[int]] = {}
        """The sorts on which each name is in use in this proof."""

    def all(self) -> dict[int, Measure]:
        for k in self.definitions:
            self.name(k)
        named = self.named
        wordless = [k for k in named if not named[k].meaning]
        for k in wordless:
            named[k] = replace(named[k], meaning=self.equations(k), in_words=False)
        for k in sorted(named, key=lambda k: len(reachable(self.uses, [k]))):
            if k in wordless or named[k].path:
                others = reachable(self.uses, [k])[1:] if k in wordless else self.uses[k]
                named[k] = replace(named[k], parts=tuple(named[j] for j in others))
        return named

    def name(self, k: int) -> Measure:
        if k not in self.named:
            self.named[k] = self.field(k) or self.own_name(k)
        return self.named[k]

    def tag(self, c: str) -> str:
        """A constructor as part of a name."""
        name = written_name(self.system, c)
        return (self.system.origin and name.strip("_")) or name

    def domain(self, k: int) -> set[int]:
        return {self.sorts.of[c, RESULT] for c in self.definitions[k]}

    def is_new(self, k: int, name: str, path: str = "") -> bool:
        """Two measures of one proof may share a name only on different sorts."""
        taken = self.measured.setdefault((name, path), set())
        new = taken.isdisjoint(self.domain(k))
        taken.update(self.domain(k) if new else ())
        return new

    def own_name(self, k: int) -> Measure:
        reading = self.root(k) or self.length(k) or self.count(k) or self.depth(k)
        reading = reading or _Reading("weight")
        sense = reading.clause or self.structure(k)
        stem = "size" if reading.name == "|" else reading.name
        choices = chain([reading.name], (f"{stem}_{i}" for i in count(2)))
        name = next(n for n in choices if self.glossary.claim(n, sense) and self.is_new(k, n))
        meaning = (Math(Measure(name).of(X)), *reading.clause) if reading.clause else ()
        return Measure(name, meaning=meaning)

    def structure(self, k: int) -> Hashable:
        """Equal for equal measures, however a proof numbers them."""
        place = {j: i for i, j in enumerate(reachable(self.uses, [k]))}
        return tuple(
            (place[j], c, p.substitute(lambda x: variable(x.argument, place[x.component])))
            for j in place
            for c, p in self.definitions[j].items()
        )

    def equations(self, k: int) -> Line:
        parts = []
        for c, p in self.definitions[k].items():
            arguments = letters(self.system.signature[c])
            value = function_formula(p, naming(self.named, arguments))
            parts.append(math(self.named[k].of(call(Name(c), arguments)), " = ", value))
        if not parts:
            return (Math(self.named[k].of(X)), " is 0 on constructor terms")
        return _cases(parts)

    def field(self, k: int) -> Measure | None:
        """Another measure, of one argument of one constructor."""
        if len(self.definitions[k]) != 1:
            return None
        [(c, p)] = self.definitions[k].items()
        if len(p.variables()) != 1 or p != of(*p.variables()):
            return None
        [(_, i, j)] = p.variables()
        if k in reachable(self.uses, [j]):
            return None
        inner, siblings = self.name(j), self.of_sort[self.sorts.of[c, RESULT]]
        alone = all(d == c or self.system.signature[d] < i for d in siblings)
        step = f".{i}" if alone else f".{self.tag(c)}.{i}"
        if not self.is_new(k, inner.name, step + inner.path):
            return None
        return Measure(
            inner.name, step + inner.path, (math(X, step), f" is argument {i} of ", math(Name(c)))
        )

    def root(self, k: int) -> _Reading | None:
        own = self.definitions[k]
        if not own or any(p != ONE for p in own.values()):
            return None
        name = "is_" + "_or_".join(map(self.tag, own)) if len(own) <= MOST_NAMED else "is_kind"
        return _Reading(name, (" is 1 if its root is ", *names(own, "or"), ", else 0"))

    def length(self, k: int) -> _Reading | None:
        """It counts the constructors on one path."""
        own, arity = self.definitions[k], self.system.signature
        followed = {c: x.argument for c, p in own.items() for x in p.variables()}
        if not any(arity[c] > 1 for c in followed) or any(
            c not in followed or p != ONE + variable(followed[c], k) for c, p in own.items()
        ):
            return None
        forks = [
            c
            for c, i in followed.items()
            if self.sorts.arguments(c).count(self.sorts.of[c, RESULT]) > 1
            and (arity[c], i) != (2, 2)
        ]
        if forks:
            way = _places([(c, followed[c]) for c in forks])
            return _Reading("spine", (" counts the ", *names(own), " down ", *way))
        cells = (c for sort in self.domain(k) for c in self.of_sort[sort] if arity[c])
        if all(c in own and arity[c] > 1 for c in cells if self.sorts.is_recursive(c)):
            return _Reading(
                "len" if "length" in arity else "length", (" is the length of the list ", math(X))
            )
        name = f"length_{self.tag(next(iter(own)))}" if len(own) == 1 else "chain"
        return _Reading(name, (" counts the ", *names(own), " along ", math(X)))

    def count(self, k: int) -> _Reading | None:
        """It counts some constructors, everywhere or in some arguments."""
        states = reachable(self.uses, [k])
        functions = [pair for j in states for pair in self.definitions[j].items()]
        if any(not p.is_linear or set(p.terms.values()) != {1} for _, p in functions):
            return None
        counted = list(dict.fromkeys(c for c, p in functions if p.constant))
        homes = {self.sorts.of[c, RESULT] for c in counted}
        entered: dict[Slot, None] = {}
        skipped: dict[Slot, None] = {}
        for j, c in ((i, c) for i in states for s in self.domain(i) for c in self.of_sort[s]):
            p = self.definitions[j].get(c, ZERO)
            passed = {x.argument: x.component for x in p.variables()}
            if bool(p.constant) != (c in counted) or len(passed) < len(p.variables()):
                return None
            for i, sort in enumerate(self.sorts.arguments(c), 1):
                if homes.isdisjoint(self.within[sort]):
                    continue
                if i not in passed or sort not in self.domain(passed[i]):
                    skipped[c, i] = None
                elif sort != self.sorts.of[c, RESULT]:
                    entered[c, i] = None
        if not counted:
            return None
        inside = [c for s in self.domain(k) for t in self.within[s] for c in self.of_sort[t]]
        name, what = "#" + ",".join(map(self.tag, counted)), names(counted)
        if len(counted) > MOST_NAMED:
            name = "count"
            if set(counted) >= set(inside) and not skipped:
                name, what = "|", ("symbols",)
            elif set(counted) == {c for c in inside if self.system.signature[c]}:
                name, what = "nodes", ("symbols with arguments",)
        if not skipped:
            return _Reading(name, (" counts the ", *what, " in ", math(X)))
        fields = [(c, i) for c, i in entered if any(c == d for d, _ in skipped)]
        if len(fields) == 1:
            name += f"_{self.tag(fields[0][0])}.{fields[0][1]}"
        clause = (" counts the ", *what, " in ", math(X), " outside ", *_places(skipped))
        return _Reading(name if len(fields) == 1 else f"{name}'", clause)

    def depth(self, k: int) -> _Reading | None:
        own = self.definitions[k]
        for c, p in own.items():
            arguments = [of(x) for x in p.variables()]
            deepest = reduce(lambda p, q: piece(MAX, p, q), arguments, ZERO)
            sort = self.sorts.of[c, RESULT]
            whole = len(arguments) >= self.sorts.arguments(c).count(sort)
            if not whole or p != deepest + constant(bool(p.constant)):
                return None
        counted = [c for c, p in own.items() if p.constant]
        if self.uses[k] != [k] or not counted:
            return None
        return _Reading("depth", (" is the most ", *names(counted), " on a path in ", math(X)))

    @cached_property
    def of_sort(self) -> dict[int, list[str]]:
        constructors: dict[int, list[str]] = {sort: [] for sort in self.sorts.parts}
        for c in self.system.constructors:
            constructors[self.sorts.of[c, RESULT]].append(c)
        return constructors

    @cached_property
    def within(self) -> dict[int, list[int]]:
        return {sort: reachable(self.sorts.parts, [sort]) for sort in self.sorts.parts}


def _places(slots: Iterable[Slot]) -> Line:
    def by_symbol() -> Iterator[Line]:
        places: dict[str, list[str]] = {}
        for c, i in slots:
            places.setdefault(c, []).append(str(i))
        for c, own in places.items():
            yield (f"argument{'s' * (len(own) > 1)} {', '.join(own)} of ", math(Name(c)))

    return listed(list(by_symbol()))
