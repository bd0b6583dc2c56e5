"""The system for a module: which operators may be asked about, and what holds of each."""

from itertools import combinations

from prover.formats.errors import Warn
from prover.formats.maude.inference import Version
from prover.formats.maude.module import Module, Operator, at
from prover.formats.maude.target import Layout
from prover.formats.maude.translation import Translation
from prover.formats.maude.value_types import OPAQUE, Type, Values, roots, union
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Entry, Origin, Rule, System, mentions
from prover.rewriting.terms import App, Var
from prover.rewriting.unification import clash


def translate(module: Module, warn: Warn) -> System:
    values = Values(module)
    own, imported = _operators(values)
    translation = Translation(values)
    versions = [Version(op.symbol, values.domain(op.symbol)) for op in own + imported]
    starts = {translation.symbol(version): version for version in versions}
    translation.complete()
    target = translation.target
    for f, version in starts.items():
        _declare_arguments(translation, version)
        for c in roots(values.inside(union(version.arguments))):
            if c in values.obstacles:
                translation.obstacles.setdefault(f, values.obstacles[c])
    uses = mentions(target.rules)
    inexact = target.inexact | _overlapping(target.rules)
    entries, rules = {}, list(target.rules)
    for f, version in starts.items():
        needed = reachable(uses, [f])
        if obstacle := _obstacle(translation, needed):
            entries[f] = Entry(unsupported=obstacle)
            # A rule that loops has no bound.
            call = App(f, tuple(Var(f"x{i}") for i in range(len(version.arguments))))
            rules = [rule for rule in rules if rule.lhs.symbol != f]
            rules.append(Rule(len(target.rules) + len(entries), call, call))
            continue
        exact = inexact.isdisjoint(needed) and _has_exact_sorts(translation, version)
        entries[f] = Entry(*_size(translation, version), exact)
    asked = list(starts)[: len(own)] or list(starts)
    _tell(values, [entries[f] for f in asked], warn)
    origin = Origin(
        module.name, tuple(rules), entries, target.names, target.owners, target.statements
    )
    system = System((), {}, "runtime", "innermost", sorts=target.profiles, origin=origin)
    return system.entered_at(asked)


def _operators(values: Values) -> tuple[list[Operator], list[Operator]]:
    """The user's functions, and those of the prelude's data types."""
    defined = (values.operators[f] for f in values.equations if not values.is_collection(f))
    functions = [op for op in defined if not (op.hook or op.parameter)]
    containers = ("LIST", "SET", "MAP", "ARRAY")
    return (
        [op for op in functions if op.library is None],
        [op for op in functions if any(word in (op.library or "") for word in containers)],
    )


def _tell(values: Values, entries: list[Entry], warn: Warn) -> None:
    module = values.module
    if module.rules:
        count = f"{len(module.rules)} rules are" if module.rules[1:] else "this rule is"
        warn(at(module.rules[0], f"{count} not analysed: the bounds are for `reduce`"))
    for op in module.operators.values():
        if op.parameter and op.arity:
            warn(f"each call of the parameter `{op.name}` is counted as one rewrite")
    reasons = [entry.unsupported for entry in entries if entry.unsupported]
    reasons += [str(own) for f, own in values.obstacles.items() if not values.operators[f].library]
    for reason in dict.fromkeys(reasons):
        warn(reason)


def _obstacle(translation: Translation, needed: list[str]) -> str | None:
    found = [translation.obstacles[f] for f in needed if f in translation.obstacles]
    if not found:
        return None
    gaps = translation.inference.gaps
    causes = [gaps[v] for v, f in translation.symbols.items() if f in needed and v in gaps]
    if "stuck" in found[0].reason and causes:
        return f"{found[0]}; no equation is known to cover {causes[0]}"
    return str(found[0])


def _positions(
    translation: Translation, version: Version
) -> dict[tuple[Type, Layout], list[tuple[Type, Layout]]]:
    """The types and layouts of the places in a start term, each with the places just below."""
    values, target = translation.values, translation.target
    graph: dict[tuple[Type, Layout], list[tuple[Type, Layout]]] = {}
    pending = list(zip(version.arguments, translation.layouts(version), strict=True))
    while pending:
        type, layout = place = pending.pop()
        if place in graph:
            continue
        graph[place] = [] if layout is None else [(values.elements(layout, type), None)]
        for f in roots(type) if layout is None else ():
            if values.is_collection(f):
                graph[place].append((type, f))
            elif values.operators[f].builtin not in OPAQUE:
                graph[place] += zip(values.arguments(f, type), target.layouts(f), strict=True)
        pending += graph[place]
    return graph


def _declare_arguments(translation: Translation, version: Version) -> None:
    target = translation.target
    for type, layout in _positions(translation, version):
        if layout is not None:
            target.cons(layout, Var("x"), target.nil(layout))
        for f in roots(type) if layout is None else ():
            target.constructor(f)


def _size(translation: Translation, version: Version) -> tuple[int, int]:
    """A list is longer than the flat term by at most 2, and its box by 1 more."""
    graph = _positions(translation, version)

    def lists_below(place: tuple[Type, Layout]) -> bool:
        return any(layout is not None for _, layout in reachable(graph, graph[place]))

    def extra(place: tuple[Type, Layout]) -> int:
        if not lists_below(place):
            return 2 * (place[1] is not None)
        return sum(map(extra, graph[place])) + is_boxed(place)

    def is_boxed(place: tuple[Type, Layout]) -> bool:
        return place[1] is None and any(map(translation.values.is_collection, roots(place[0])))

    repeats = [p for p in graph if p[1] is not None or p in reachable(graph, graph[p])]
    if any(map(lists_below, repeats)):
        return 6 if any(map(is_boxed, graph)) else 3, 0
    return 1, sum(map(extra, zip(version.arguments, translation.layouts(version), strict=True)))


def _has_exact_sorts(translation: Translation, version: Version) -> bool:
    """Whether each term that respects the system's sorts stands for a start term of Maude's."""
    values, target = translation.values, translation.target
    for type, layout in _positions(translation, version):
        operators = [values.operators[f] for f in roots(type)]
        if any(op.symbol in values.equations or op.symbol in values.idempotent for op in operators):
            return False
        if not operators or any(op.builtin == "MinusSymbol" or op.comm for op in operators):
            return False
        if any(op.identity and not op.assoc for op in operators):
            return False
        if layout is not None:
            if not values.unit(layout) or values.parts(layout, type) != type:
                return False
            continue
        kind = values.module.kind_of(operators[0])
        written = [f for f in values.constructors if target.has(f)]
        same = [f for f in written if values.module.kind_of(values.operators[f]) == kind]
        if any(map(values.is_collection, same)):
            return False
        if type != {form for form in values.forms if form.root in same}:
            return False
        if any(len(set(values.operators[f].declarations)) > 1 for f in same):
            return False
    return True


def _overlapping(rules: list[Rule]) -> set[str]:
    """The symbols that have a choice, where Maude takes one way."""
    own: dict[tuple[str, bool], list[App]] = {}
    for rule in rules:
        own.setdefault((rule.lhs.symbol, rule.otherwise), []).append(rule.lhs)
    return {
        f for (f, _), sides in own.items() if not all(clash(*p) for p in combinations(sides, 2))
    }
