"""Random families of basic terms, and small changes to them.

A sketch is a family as a bare tree: (symbol, arguments…), or (k, context, base) for the context
nested k·n times around the base. No context holds another repetition, so sizes are linear in n.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from random import Random
from typing import NamedTuple

from prover.rewriting.terms import Position, Term, Var
from prover.search.lower.domains import Domain
from prover.search.lower.narrowing import Tree, replace, subtrees
from prover.search.lower.pumping import HOLE, Letters, letters

Sketch = Tree
FILLER = ("",)
"""For a value that nothing looks at, or a domain that has no ground term."""
POOL = 30
DEEPEST = 5
MOST_COLOURS = 3


class Place(NamedTuple):
    position: Position
    part: Sketch
    domain: Domain
    repeated: bool
    """Whether it lies in a context."""
    open: bool
    """Whether that context's hole lies in it."""


def is_repetition(sketch: Sketch) -> bool:
    return type(sketch[0]) is int


def has_repetition(sketch: Sketch) -> bool:
    return is_repetition(sketch) or any(map(has_repetition, sketch[1:]))


def length(sketch: Sketch) -> int:
    return 1 + sum(map(length, sketch[1:]))


def numeral(sketch: Sketch, above: int = 0) -> int:
    """The longest chain of unary symbols that is written out."""
    if len(sketch) == 2:
        return numeral(sketch[1], above + 1)
    return max([above, *map(numeral, sketch[1:])])


def slope(sketch: Sketch) -> int:
    """The symbols gained from n to n + 1."""
    if is_repetition(sketch):
        return int(sketch[0] * (length(sketch[1]) - 1) + slope(sketch[2]))
    return sum(map(slope, sketch[1:]))


def plug(context: Sketch, part: Sketch) -> Sketch:
    if context is HOLE:
        return part
    if is_repetition(context):
        return context
    return (context[0], *[plug(arg, part) for arg in context[1:]])


def word_of(context: Sketch) -> Letters:
    return letters(context, next(position for position, t in subtrees(context) if t is HOLE))


class Mutator:
    def __init__(self, domains: Mapping[str, Sequence[Domain]], dice: Random) -> None:
        self.domains = domains
        self.dice = dice
        self._least: dict[Domain, Sketch] = {}
        self._pool: dict[tuple[Domain, bool], list[Sketch]] = {}
        """Parts of sketches that did well, by domain and by whether they have a repetition."""
        likelier = [self.vary, self.repeat, self.borrow]
        self._changes = [self.insert, self.delete, self.pump, self.unroll, self.enlarge]
        self._changes += 2 * likelier
        self.places = lru_cache(maxsize=1000)(self._places)

    def _places(self, sketch: Sketch) -> list[Place]:
        """Below the root, inner ones first."""
        found: list[Place] = []

        def visit(position: Position, part: Sketch, domain: Domain, repeated: bool) -> bool:
            hole = part is HOLE
            if is_repetition(part):
                visit((*position, 0), part[1], domain, True)
                visit((*position, 1), part[2], domain, False)
            elif len(part) > 1:
                for i, inner in enumerate(domain.constructors[part[0]]):
                    hole |= visit((*position, i), part[i + 1], inner, repeated)
            found.append(Place(position, part, domain, repeated, hole))
            return hole

        for i, domain in enumerate(self.domains[sketch[0]]):
            visit((i,), sketch[i + 1], domain, False)
        return found

    def remember(self, sketch: Sketch) -> None:
        for place in self.places(sketch):
            if not place.open:
                pool = self._pool.setdefault((place.domain, has_repetition(place.part)), [])
                if place.part not in pool:
                    pool.append(place.part)
                    if len(pool) > POOL:
                        del pool[self.dice.randrange(POOL)]

    def least(self, domain: Domain, depth: int = 0) -> Sketch:
        if domain not in self._least:
            self._least[domain] = FILLER
            options = [
                (c, *[self.least(part, depth + 1) for part in parts])
                for c, parts in domain.constructors.items()
                if domain not in parts and (depth < DEEPEST or not parts)
            ]
            self._least[domain] = min(options, key=length, default=FILLER)
        return self._least[domain]

    def small(self, domain: Domain, depth: int = 3) -> Sketch:
        if not depth or not domain.constructors:
            return self.least(domain)
        c = self.dice.choice(list(domain.constructors))
        parts = domain.constructors[c]
        return (c, *[self.small(part, self.dice.randrange(depth // 2, depth)) for part in parts])

    def context(self, domain: Domain, large: float = 0) -> Sketch:
        """For a domain that has a cycle. The short ones are likelier."""
        context: Sketch = HOLE
        cycle = min((self.dice.choice(domain.cycles) for _ in range(2)), key=len)
        for own, c, i in reversed(cycle):
            parts = enumerate(own.constructors[c])
            context = (c, *[context if j == i else self.some(part, large) for j, part in parts])
        return context

    def large(self, domain: Domain, depth: int = 3) -> Sketch:
        chance = self.dice.random()
        if not depth or not domain.is_infinite:
            return self.small(domain)
        if chance < 0.3 and (pool := self._pool.get((domain, True))):
            return self.dice.choice(pool)
        if chance < 0.85 and domain.cycles:
            return 1, self.context(domain), self.some(domain, 0.25, depth - 1)
        options = [c for c, own in domain.constructors.items() if any(p.is_infinite for p in own)]
        c = self.dice.choice(options)
        return (c, *[self.some(part, 0.7, depth - 1) for part in domain.constructors[c]])

    def some(self, domain: Domain, large: float, depth: int = 3) -> Sketch:
        """A large one with that probability."""
        return self.large(domain, depth) if self.dice.random() < large else self.small(domain)

    def seed(self, f: str, patterns: Sequence[Term], large: float) -> Sketch:
        """An instance of the patterns, as far as they are values of the domains."""
        bound: dict[Var, Sketch] = {}

        def fill(p: Term, domain: Domain, depth: int) -> Sketch:
            if isinstance(p, Var):
                key = Var(f"{p.name} {id(domain)}")
                return bound.setdefault(key, self.some(domain, large))
            if p.symbol not in domain.constructors or depth > 4 * DEEPEST:
                return self.some(domain, large)
            pairs = zip(p.args, domain.constructors[p.symbol], strict=True)
            return (p.symbol, *[fill(arg, part, depth + 1) for arg, part in pairs])

        return (f, *[fill(p, d, 0) for p, d in zip(patterns, self.domains[f], strict=True)])

    def mutant(self, sketch: Sketch) -> Sketch:
        """With one change, or with the same kind of change in two places, as brackets need."""
        change = self.dice.choice(self._changes)
        for _ in range(1 + (self.dice.random() < 0.2)):
            places = self.places(sketch)
            for place in self.dice.choices(places, k=6) if places else ():
                if (new := change(place, places)) is not None and new != place.part:
                    sketch = replace(sketch, place.position, new)
                    break
        return sketch

    def insert(self, place: Place, _: Sequence[Place]) -> Sketch | None:
        if not place.domain.cycles:
            return None
        return plug(self.context(place.domain, 0 if place.repeated else 0.5), place.part)

    def delete(self, place: Place, places: Sequence[Place]) -> Sketch | None:
        below = self.descendants(place, places)
        return self.dice.choice(below).part if below else None

    def repeat(self, place: Place, _: Sequence[Place]) -> Sketch | None:
        """Put a new repetition around the part, or give a repetition another context."""
        if place.repeated or not place.domain.cycles:
            return None
        anew = is_repetition(place.part) and self.dice.random() < 0.6
        return 1, self.context(place.domain), place.part[2] if anew else place.part

    def pump(self, place: Place, places: Sequence[Place]) -> Sketch | None:
        """Repeat what lies between the part and a smaller one, most often a near one."""
        if place.repeated or not (below := self.descendants(place, places)):
            return None
        inner = min(self.dice.choices(below, k=3), key=lambda p: len(p.position))
        context = replace(place.part, inner.position[len(place.position) :], HOLE)
        return None if has_repetition(context) else (1, context, inner.part)

    def unroll(self, place: Place, _: Sequence[Place]) -> Sketch | None:
        """Spell out one copy of a context, or change how often it is repeated."""
        if not is_repetition(place.part):
            return None
        k, context, base = place.part
        options = plug(context, place.part), plug(context, base), (k % 3 + 1, context, base)
        return self.dice.choice(options)

    def borrow(self, place: Place, places: Sequence[Place]) -> Sketch | None:
        """Take a part from elsewhere in the sketch, or from one that did well."""
        if self.dice.random() < 0.5:
            parts = [p.part for p in places if p.domain is place.domain and not p.open]
        else:
            large = not place.repeated and self.dice.random() < 0.7
            parts = self._pool.get((place.domain, large), [])
        part = self.dice.choice(parts) if parts and not place.open else None
        return None if part is None or (place.repeated and has_repetition(part)) else part

    def vary(self, place: Place, _: Sequence[Place]) -> Sketch | None:
        return None if place.open or has_repetition(place.part) else self.small(place.domain)

    def enlarge(self, place: Place, _: Sequence[Place]) -> Sketch | None:
        return self.large(place.domain) if place.domain.is_infinite and not place.repeated else None

    def descendants(self, place: Place, places: Sequence[Place]) -> list[Place]:
        """Those that may take its place."""
        k = len(place.position)
        return [
            p
            for p in places
            if p.domain is place.domain
            and p.position[:k] == place.position != p.position
            and (p.open, p.repeated) == (place.open, place.repeated)
        ]

    def recoloured(self, sketch: Sketch) -> Iterator[Sketch]:
        """With another constant in one place."""
        for place in self.places(sketch):
            if len(place.part) == 1 and not place.open:
                constants = ((c,) for c, parts in place.domain.constructors.items() if not parts)
                others = [other for other in constants if other != place.part][:MOST_COLOURS]
                yield from (replace(sketch, place.position, other) for other in others)

    def simpler(self, sketch: Sketch) -> Iterator[Sketch]:
        """With one part replaced by a shorter one, outer parts first."""
        places = self.places(sketch)
        for place in reversed(places):
            options = [p.part for p in self.descendants(place, places)]
            if not place.open and length(self.least(place.domain)) < length(place.part):
                options.insert(0, self.least(place.domain))
            if is_repetition(place.part):
                k, context, base = place.part
                options += [plug(context, base), *[(1, context, base)] * (k > 1)]
            for option in dict.fromkeys(options):
                yield replace(sketch, place.position, option)
