"""What templates are built from: the sizes that matter, and the pieces that the rules suggest."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from prover.kernel.algebra.functions import (
    COST,
    MAX,
    MIN,
    MONUS,
    ONE,
    Atom,
    Function,
    Piece,
    Variable,
    constant,
    decreasing_in,
    operands,
    piece,
    total,
    variable,
)
from prover.kernel.interpretations.constraints import Constraints
from prover.kernel.interpretations.interpretation import apply, passing_on
from prover.rewriting.calls import evaluated
from prover.rewriting.terms import App, subterms
from prover.search.interpretations.candidate import Candidate, variables_at

Atoms = Mapping[str, Sequence[Function]]
"""For each symbol of a group, what its template is built from."""
Place = tuple[int, int]
"""An argument and a component."""
MAX_PIECES = 8
MAX_OFFSETS = 2


def choose_atoms(candidate: Candidate, group: Sequence[str], k: int) -> Atoms:
    """For the templates of component k."""
    places = _relevant(candidate, group, k)
    atoms = {f: variables_at(own) for f, own in places.items()}
    if candidate.task.options["pieces"]:
        for f, pieces in _pieces(candidate, group, k, places).items():
            if k in candidate.measures.flags:
                pieces = [indicator(p) for p in pieces]
            atoms[f] = list(dict.fromkeys(atoms[f] + monotone(candidate, f, pieces)))
    return atoms


def monotone(candidate: Candidate, f: str, functions: Iterable[Function]) -> list[Function]:
    """Those that f may have."""
    active = candidate.replacement.active(f)
    return [p for p in functions if all(x.argument not in active for x in decreasing_in(p))]


def counts(candidate: Candidate, atoms: Iterable[Function]) -> list[Function]:
    """The atoms that are sizes themselves, and no flags."""
    sizes = [p for p in atoms if p.is_linear]
    return [p for p in sizes if p.variables()[0].component not in candidate.measures.flags]


def indicator(p: Function) -> Function:
    """1 where p is positive."""
    atom = list(p.atoms())[-1]
    if isinstance(atom, Piece) and atom.tag in (MIN, MONUS):
        left, right = atom.sides
        if left == ONE or (atom.tag == MIN and right == ONE):
            return p
    return piece(MIN, ONE, p)


def _relevant(candidate: Candidate, group: Sequence[str], k: int) -> dict[str, list[Place]]:
    """The places that patterns inspect, and those that flow into a place that matters."""
    found: dict[str, set[Place]] = {f: set() for f in group}
    with candidate.trial(group):
        changed = True
        while changed:
            changed = False
            for f in group:
                probe = total(variables_at(sorted(found[f])))
                if k == COST:
                    own = probe + passing_on(candidate.replacement, f)
                    candidate.symbols[f] = replace(candidate.symbols[f], own=own)
                else:
                    candidate.set_size(f, k, probe)
            for rule in candidate.constraints(group, k):
                f, used = rule.rule.lhs.symbol, _used(candidate, rule, k)
                inspects = k != COST or candidate.is_recursive(rule.rule)
                for i, component in candidate.arguments(f):
                    size = rule.arguments[i - 1][component]
                    if (inspects and size.constant) or used.intersection(size.variables()):
                        changed |= (i, component) not in found[f]
                        found[f].add((i, component))
            changed &= any(map(candidate.is_recursive, candidate.rules(group)))
    return {f: sorted(places) for f, places in found.items()}


def _used(candidate: Candidate, rule: Constraints, k: int) -> set[Variable]:
    used = set(rule.result[k].variables())
    for a, b in reversed(rule.conditions):
        for component in range(candidate.measures.dimension + 1):
            paid, tested = component == k == COST, b[component].constant > 0
            if paid or tested or used.intersection(b[component].variables()):
                used.update(a[component].variables())
    return used


def _pieces(
    candidate: Candidate, group: Sequence[str], k: int, places: Mapping[str, Sequence[Place]]
) -> dict[str, list[Function]]:
    rules = list(candidate.constraints(group, k))
    found: dict[str, dict[Function, None]] = {f: {} for f in group}

    def offer(f: str, p: Function) -> bool:
        kin = sum(_direction(q) == _direction(p) for q in found[f])
        room = k != COST or (kin < MAX_OFFSETS and len(found[f]) < MAX_PIECES)
        if new := room and p not in found[f] and not p.is_linear:
            found[f][p] = None
        return new

    # A piece of a guard or of a callee goes to the symbol whose rule has it, and from there once
    # around the recursion: if f(x, y) calls g(x, s(y)), then x ∸ y in g is x ∸ (y + 1) in f.
    calls = [
        (rule, t.symbol, [rule.value(arg) for arg in t.args])
        for rule in rules
        for term in evaluated(rule.rule)
        for t in subterms(term)
        if isinstance(t, App) and t.symbol in found
    ]
    seeds: list[tuple[str, Function]] = []
    for rule in rules:
        sources = [*rule.facts[-1], rule.result[k], *(a[k] for a, _ in rule.conditions)]
        for caller, g, arguments in calls:
            if caller is rule:
                sources += [arguments[i - 1][component] for i, component in places[g]]
        seeds += [(rule.rule.lhs.symbol, p) for p in _in_arguments(rule, places, sources)]
    # Differences come first, since they are what loops count down.
    for f, seed in sorted(seeds, key=lambda pair: any(a.tag > MONUS for a in pair[1].atoms())):
        wave = {f: seed} if offer(f, seed) else {}
        visited = set(wave)
        while wave:
            candidate.task.seconds_left()
            reached = {}
            for caller, g, arguments in calls:
                if g in wave and (h := caller.rule.lhs.symbol) not in visited:
                    for p in _in_arguments(caller, places, [apply(wave[g], arguments)]):
                        offer(h, p)
                        reached[h] = p
            wave = reached
            visited.update(reached)
    for rule in rules:
        for p in _from_patterns(candidate, rule, k, places[rule.rule.lhs.symbol]):
            offer(rule.rule.lhs.symbol, p)
    return {f: list(pieces)[: 3 * MAX_PIECES] for f, pieces in found.items()}


def _direction(p: Function) -> list[object]:
    """What x ∸ y and x ∸ (y + 1) have in common."""
    return [(a.tag, [side.variables() for side in operands(a)]) for a in p.atoms()]


def _in_arguments(
    rule: Constraints, places: Mapping[str, Sequence[Place]], sources: Iterable[Function]
) -> Iterator[Function]:
    """The linear pieces in the sources, rewritten from the rule's variables to its arguments."""
    solved: dict[Variable, Function] = {}
    for i, k in places[rule.rule.lhs.symbol]:
        size = rule.arguments[i - 1][k]
        if len(size.variables()) == 1 and size.is_linear:
            solved.setdefault(size.variables()[0], variable(i, k) - constant(size.constant))
    for atom in dict.fromkeys(atom for p in sources for atom in p.atoms()):
        if isinstance(atom, Piece):
            left, right = atom.sides
            is_test = left.is_constant or right.is_constant
            for d in [left - right] if is_test else _branches(left - right):
                if d.is_linear and d.variables() and all(x in solved for x in d.variables()):
                    yield piece(atom.tag, *d.substitute(solved.get).parts)


def _branches(d: Function) -> list[Function]:
    """What d is in each case, if it has a single piece."""
    inner = [atom for atom in d.atoms() if isinstance(atom, Piece)]
    if len(inner) != 1:
        return [d]
    left, right = inner[0].sides
    sides = [left - right] if inner[0].tag == MONUS else [left, right]
    images: list[dict[Atom, Function]] = [{inner[0]: side} for side in sides]
    return [d.replace(image.get) for image in images]


def _from_patterns(
    candidate: Candidate, rule: Constraints, k: int, places: Sequence[Place]
) -> Iterator[Function]:
    """Tests of an argument for 0, and comparisons of two arguments that shrink together."""
    growing = [place for place in places if place[1] not in candidate.measures.flags]
    inspected = [(i, c) for i, c in growing if rule.arguments[i - 1][c].constant]
    for x in variables_at(inspected):
        if k != COST:
            yield from (piece(MIN, ONE, x), piece(MONUS, x, ONE), piece(MONUS, ONE, x))
    if candidate.is_recursive(rule.rule):
        for (i, c), (j, d) in combinations(inspected, 2):
            x, y = variable(i, c), variable(j, d)
            if i != j:
                yield piece(MIN, x, y)
            if i != j and k != COST:
                yield from (piece(MONUS, x, y), piece(MONUS, y, x))
            if i != j and k in candidate.measures.flags:
                yield from (piece(MONUS, x + ONE, y), piece(MONUS, y + ONE, x))
    alike = variables_at(place for place in growing if place[1] == k)
    if k != COST and len(alike) <= 3:
        yield from (piece(MAX, x, y) for x, y in combinations(alike, 2))
