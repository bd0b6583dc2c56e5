"""The search for costly inputs of one function, by mutation and measurement.

A sketch is kept if the rules' uses grow in a way that no shorter one has shown. So a family that
passes one more guard, or makes one more loop long, is built on even before its cost rises.
"""

import heapq
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise
from math import ceil, inf, log2
from typing import NamedTuple

from prover.rewriting.terms import Term, Var, fold
from prover.search.lower.compiled import Compiled, Key
from prover.search.lower.mutation import (
    FILLER,
    Mutator,
    Sketch,
    is_repetition,
    length,
    numeral,
    slope,
    word_of,
)
from prover.search.lower.pumping import HOLE

SMALL = 6
"""It and its multiples agree modulo 2 and 3."""
MEMBERS = (1, 2, 4, SMALL, 8, 2 * SMALL, 4 * SMALL)
CALLS = 2_000
"""For one member."""
OVERHEAD = 40
"""The work of making a sketch, in calls."""
LONGEST = 60
STEEPEST = 5
"""Above this degree, growth counts as exponential."""
TOURNAMENT, LITTER, FATIGUE = 9, 6, 12


class Rate(NamedTuple):
    """How fast a cost seems to grow."""

    degree: float
    """Infinite for an exponential, and -1 for no cost at all."""
    base: float = 1.0
    """For each symbol. It is 1 if that could not be measured, and infinite if no run ends."""


NOTHING, ENDLESS = Rate(-1), Rate(inf, inf)


class Gauge:
    """Measures sketches."""

    def __init__(self, compiled: Compiled, filler: int) -> None:
        self.compiled = compiled
        self.numbers = {**compiled.numbers, FILLER[0]: filler}
        self.sketches = 0
        terms = (t for rules in compiled.orders.values() for rule in rules for t in rule.terms)
        self.longest_numeral = max([SMALL - 3, *map(_numeral, terms)]) + 2
        """A longer constant passes for a repetition in the members that are measured."""
        self._built: dict[tuple[Sketch, int], int] = {}
        self._words: dict[Sketch, list[tuple[Key, Key]]] = {}

    @property
    def work(self) -> int:
        return self.compiled.calls + OVERHEAD * self.sketches

    def tally(self, sketch: Sketch, n: int) -> int | None:
        if self.compiled.forget():
            self._built.clear()
            self._words.clear()
        arguments = [self._value(part, n) for part in sketch[1:]]
        return self.compiled.tally(sketch[0], arguments, CALLS)

    def _value(self, part: Sketch, n: int) -> int:
        value, values = self._built.get((part, n)), self.compiled.values
        if value is not None:
            return value
        if is_repetition(part):
            value = self._value(part[2], n)
            for before, after in self._word(part[1]) * (part[0] * n):
                value = values[(*before, value, *after)]
        else:
            value = values[(self.numbers[part[0]], *[self._value(arg, n) for arg in part[1:]])]
        self._built[part, n] = value
        return value

    def _word(self, context: Sketch) -> list[tuple[Key, Key]]:
        """What stands before and after the hole in each letter, from the inside out."""
        if context not in self._words:
            self._words[context] = []
            for letter in reversed(word_of(context)):
                i = letter.index(HOLE)
                sides = [self._value(arg, 0) for arg in letter[1:] if arg is not HOLE]
                key = (self.numbers[letter[0]], *sides)
                self._words[context].append((key[:i], key[i:]))
        return self._words[context]

    def profile(self, sketch: Sketch) -> tuple[int, ...]:
        """For each rule, 0 if it is not used, and else about 1 + the degree of its uses."""
        self.sketches += 1
        for n in (SMALL, 2):
            first = self.tally(sketch, n)
            if first is not None and (second := self.tally(sketch, 2 * n)) is not None:
                break
        else:
            return (STEEPEST + 1 + (first is None),)
        pairs = zip(self.compiled.uses(first), self.compiled.uses(second), strict=True)
        return tuple([b and (1 if b <= a else order(a, b)) for a, b in pairs])

    def rate(self, sketch: Sketch) -> Rate:
        """From the largest members n, 2n and 4n that can be measured."""
        self.sketches += 1
        costs: dict[int, int] = {}
        for n in MEMBERS:
            if (tally := self.tally(sketch, n)) is None:
                break
            costs[n] = self.compiled.cost(tally)
        n = max((n for n in costs if 2 * n in costs and 4 * n in costs), default=0)
        if not n:
            return Rate(inf) if 2 in costs else ENDLESS
        a, b, c = costs[n], costs[2 * n], costs[4 * n]
        if c <= b:
            return Rate(0) if c else NOTHING
        steepness = log2(c - b) - log2(max(1, b - a))
        if steepness <= STEEPEST:
            return Rate(max(1, ceil(steepness - (0.1 if steepness < 2 else 0.3))))
        return Rate(inf, 2 ** min(64.0, (log2(c) - log2(max(1, b))) / (2 * n) / slope(sketch)))

    def precedes(self, sketch: Sketch, other: Sketch) -> bool:
        """Whether it is the same family, begun one member earlier."""
        pairs = list(zip(sketch[1:], other[1:], strict=True))
        return all(self._value(s, n + 1) == self._value(t, n) for n in (0, 1) for s, t in pairs)

    def is_polynomial(self, sketch: Sketch, rate: Rate, stride: int) -> bool:
        """Whether the costs of some members, so far apart, are those of a polynomial."""
        if rate.degree > STEEPEST:
            return False
        tallies = [self.tally(sketch, 3 + stride * i) for i in range(int(rate.degree) + 3)]
        costs = [self.compiled.cost(tally) for tally in tallies if tally is not None]
        for _ in range(int(rate.degree) + 1):
            costs = [b - a for a, b in pairwise(costs)]
        return costs == [0, 0]

    def falls_short(self, sketch: Sketch, rate: Rate) -> bool:
        """Whether doubling n raises the cost by much less than the rate says, as for n·log n."""
        before, after = (self.compiled.cost(self.tally(sketch, n) or 0) for n in MEMBERS[-2:])
        return bool(0 < after < 0.75 * 2**rate.degree * before)


def _numeral(term: Term) -> int:
    """The longest chain of unary symbols."""

    def chains(_: str, below: list[tuple[int, int]]) -> tuple[int, int]:
        own = below[0][0] + 1 if len(below) == 1 else 0
        return own, max([own, *(longest for _, longest in below)])

    return fold(term, lambda _: (0, 0), chains)[1]


def order(before: int, after: int) -> int:
    """From the uses at n, and the greater number at 2n."""
    return min(STEEPEST + 2, max(2, round(log2(after / max(1, before)) + 1.1)))


class Population:
    def __init__(self, f: str, gauge: Gauge, mutator: Mutator) -> None:
        self.f, self.gauge, self.mutator = f, gauge, mutator
        self.kept: dict[tuple[int, ...], Sketch] = {}
        self._profiles: list[tuple[int, ...]] = []
        self._champions: dict[tuple[int, int], tuple[int, ...]] = {}
        """For a rule and an order of its uses, the profile that has them and the most else."""
        self._litters: Counter[tuple[int, ...]] = Counter()
        self._seen: set[Sketch] = set()
        self._given: set[Sketch] = set()
        self._candidates: list[tuple[int, int, int, int, Sketch]] = []
        """The steepest first, and of these the one that takes the fewest rules."""

    def sow(self, count: int, large: float) -> None:
        """Random sketches, some of them instances of a left-hand side."""
        rules, dice = self.gauge.compiled.orders[self.f], self.mutator.dice
        free = [Var(str(i)) for i in range(len(rules[0].lhs.args))]
        for _ in range(count):
            patterns = free if large and dice.random() < 0.6 else dice.choice(rules).lhs.args
            self.consider(self.mutator.seed(self.f, patterns, large))

    def breed(self, litters: int) -> None:
        """A parent wins a tournament of a random size by its merit, which fades with each use."""
        dice = self.mutator.dice
        champions = list(self._champions.values())
        for _ in range(litters if champions else 0):
            size = dice.randint(1, TOURNAMENT)
            rivals = dice.choices(self._profiles, k=size) + dice.choices(champions, k=size // 2)
            parent = max(rivals, key=lambda p: merit(p) / (FATIGUE + self._litters[p]))
            self._litters[parent] += 1
            for _ in range(LITTER):
                sketch = self.mutator.mutant(self.kept[parent])
                while dice.random() < 0.3:
                    sketch = self.mutator.mutant(sketch)
                self.consider(sketch)

    def consider(self, sketch: Sketch) -> None:
        size = length(sketch)
        if sketch in self._seen or size > LONGEST or numeral(sketch) > self.gauge.longest_numeral:
            self.gauge.sketches += 1
            return
        self._seen.add(sketch)
        profile = self.gauge.profile(sketch)
        rival = self.kept.get(profile)
        if rival is None:
            self._profiles.append(profile)
            for feature in enumerate(profile):
                holder = self._champions.get(feature)
                if feature[1] and (holder is None or merit(holder) < merit(profile)):
                    self._champions[feature] = profile
                    if holder is None:
                        self.mutator.remember(sketch)
        if rival is None or size <= length(rival) + 1:
            self.kept[profile] = sketch
            place = -max(profile), len(profile) - profile.count(0), size, len(self._seen)
            heapq.heappush(self._candidates, (*place, sketch))

    def costliest(self, above: Rate) -> Iterator[tuple[Sketch, Rate]]:
        """New sketches that seem to grow faster, each made short. Others come with NOTHING."""
        while self._candidates and -self._candidates[0][0] - 1 >= min(above.degree + 1, STEEPEST):
            sketch = heapq.heappop(self._candidates)[-1]
            if sketch in self._given or (rate := self.gauge.rate(sketch)) <= above:
                yield sketch, NOTHING
                continue
            sketch = self.shrink(sketch, rate)
            self._given.add(sketch)
            self.mutator.remember(sketch)
            self.consider(sketch)
            yield sketch, self.gauge.rate(sketch)

    def shrink(self, sketch: Sketch, rate: Rate) -> Sketch:
        """To one that is shorter or takes fewer rules, and so is likelier to be proved."""
        least, profile = Rate(rate.degree, rate.base * 0.99), self.gauge.profile
        while True:
            unused = profile(sketch).count(0)
            plainer = (s for s in self.mutator.recoloured(sketch) if profile(s).count(0) > unused)
            options = chain(self.mutator.simpler(sketch), plainer)
            fresh = (s for s in options if s not in self._given)
            good = (
                s for s in fresh if self.gauge.precedes(s, sketch) or self.gauge.rate(s) >= least
            )
            if (found := next(good, None)) is None:
                return sketch
            sketch = found


def merit(profile: tuple[int, ...]) -> int:
    return 8 * max(profile) + sum([k * k for k in profile])
