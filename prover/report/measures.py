"""The names of the measures in a report, each with its meaning."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count

from prover.kernel.algebra.functions import variable
from prover.render.document import Formula, Line, Math, Name, Row, math, row
from prover.report.formulas import call
from prover.report.functions import Naming, function_formula
from prover.report.parameters import Parameters, letters
from prover.report.readings import SIZE, Definitions, Readings, Step, Words, X
from prover.rewriting.graphs import reachable
from prover.rewriting.system import System


@dataclass(frozen=True)
class Measure:
    name: str
    path: str = ""
    """Where below the term it is taken, such as ".2"."""
    meaning: Line = field(default=(), compare=False)
    """A clause that defines its name, or its path if it has one."""
    parts: tuple["Measure", ...] = field(default=(), compare=False)
    """The measures that its meaning mentions."""
    in_words: bool = field(default=True, compare=False)

    def of(self, term: Formula) -> Row:
        inside = row(term, Name(self.path)) if self.path else term
        return row("|", inside, "|") if self.name == SIZE else call(Name(self.name), [inside])


def definitions(equations: Iterable[tuple[Measure, Iterable[Math]]]) -> Iterator[Line]:
    """For each name, its meaning in words if it has one, and its equations."""
    merged: dict[Measure, list[Math]] = {}
    for measure, own in equations:
        merged.setdefault(measure, []).extend(own)
    for measure, own in merged.items():
        words = (*measure.meaning, ": ") if measure.in_words and not measure.path else ()
        yield (*words, *_cases(own))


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


class _Namer:
    """For the measures of one proof."""

    def __init__(self, glossary: Glossary, definitions: Definitions) -> None:
        self.glossary, self.definitions = glossary, definitions
        self.readings = Readings(glossary.parameters, definitions)
        self.named: dict[int, Measure] = {}
        self.measured: dict[Measure, set[str]] = {}
        """The constructors on which each name is in use."""

    def all(self) -> dict[int, Measure]:
        named, uses = self.named, self.readings.uses
        wordless = [k for k in self.definitions if not self.name(k).meaning]
        for k in wordless:
            named[k] = replace(named[k], meaning=self.equations(k), in_words=False)
        for k in sorted(named, key=lambda k: len(reachable(uses, [k]))):
            if k in wordless or named[k].path:
                others = reachable(uses, [k])[1:] if k in wordless else set(uses[k]) - {k}
                named[k] = replace(named[k], parts=tuple(named[j] for j in others))
        return {k: named[k] for k in self.definitions}

    def name(self, k: int) -> Measure:
        if k not in self.named:
            self.named[k] = next(m for m in self.candidates(k) if self.is_new(k, m))
        return self.named[k]

    def candidates(self, k: int) -> Iterator[Measure]:
        reading = self.readings.of(k)
        if isinstance(reading, Step):
            inner = self.name(reading.inner)
            yield Measure(inner.name, reading.path + inner.path, reading.note)
            reading = Words("weight")
        stem = "size" if reading.name == SIZE else reading.name
        for name in chain([reading.name, f"{stem}'"], (f"{stem}_{i}" for i in count(3))):
            if self.glossary.claim(name, reading.clause or self.structure(k)):
                meaning = (Math(Measure(name).of(X)), *reading.clause) if reading.clause else ()
                yield Measure(name, meaning=meaning)

    def is_new(self, k: int, measure: Measure) -> bool:
        """Two measures may share a name only if no constructor has an equation in both."""
        taken = self.measured.setdefault(measure, set())
        new = taken.isdisjoint(self.definitions[k])
        taken.update(self.definitions[k] if new else ())
        return new

    def structure(self, k: int) -> Hashable:
        """Equal for equal measures, however a proof numbers them."""
        place = {j: i for i, j in enumerate(reachable(self.readings.uses, [k]))}
        return tuple(
            (place[j], c, p.substitute(lambda x: variable(x.argument, place[x.component])))
            for j in place
            for c, p in self.definitions[j].items()
        )

    def equations(self, k: int) -> Line:
        parts = []
        for c, p in self.definitions[k].items():
            arguments = letters(self.glossary.system.signature[c])
            value = function_formula(p, naming(self.named, arguments))
            parts.append(math(self.named[k].of(call(Name(c), arguments)), " = ", value))
        if not parts:
            return (Math(self.named[k].of(X)), " is 0 on constructor terms")
        return _cases(parts)
