"""Decreasing loops: a term t leads to copies of itself in which some variables have lost a context.

If x has lost the word w, then putting wⁿ(x) for x gives a family that leads to its own smaller
members. One copy makes the cost linear, several side by side make it exponential.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import gcd

from prover.rewriting.terms import Position
from prover.search.lower.narrowing import Tree, replace, subtrees

HOLE = (None,)
Letters = tuple[Tree, ...]
Losses = dict[int, tuple[Letters, int]]
"""For a variable, a word that is no power, and how many times it is lost."""


@dataclass(frozen=True)
class Pump:
    words: dict[int, Letters]
    """What each variable gains from n to n + 1."""
    copies: list[tuple[Position, int]]
    """Where the member n - lag comes to stand, and that lag."""

    @property
    def base(self) -> float:
        """About the b for which the cost is bⁿ, in the size n of the start term."""
        low, high = 1.0, float(len(self.copies))
        while high - low > 1e-4:
            b = (low + high) / 2
            low, high = (b, high) if sum(b**-lag for _, lag in self.copies) >= 1 else (low, b)
        symbols = sum(len(subtrees(a)) - 1 for word in self.words.values() for a in word)
        return float(high ** (1 / symbols))


def letters(tree: Tree, position: Position) -> Letters:
    """The context around a position."""
    word = []
    for i in position:
        word.append(replace(tree, (i,), HOLE))
        tree = tree[i + 1]
    return tuple(word)


def losses(anchor: Tree, copy: Tree) -> Losses | None:
    lost: Losses = {}
    pairs = [(anchor, copy)]
    for s, t in pairs:
        if type(s) is int:
            continue
        if type(t) is int:
            places = [position for position, u in subtrees(s) if u == t]
            if len(places) != 1:
                return None
            word = letters(s, places[0])
            k = next(k for k in range(1, len(word) + 1) if word[:k] * (len(word) // k) == word)
            lost[t] = word[:k], len(word) // k
        elif s[0] == t[0]:
            pairs += zip(s[1:], t[1:], strict=True)
        else:
            return None
    return lost


def pumps(anchor: Tree, copies: Sequence[tuple[Position, Tree]], least: int) -> Iterator[Pump]:
    """Those with at least `least` of the copies, which come outer ones first."""
    found = [(position, lost) for position, t in copies if (lost := losses(anchor, t))]
    if len(found) < least:
        return
    for lead in {tuple(lost.items()): lost for _, lost in found}.values():
        common = gcd(*(k for _, k in lead.values()))
        chosen: list[tuple[Position, int]] = []
        for position, lost in reversed(found):
            agrees = all(x in lead and lead[x][0] == word for x, (word, _) in lost.items())
            if agrees and all(p[: len(position)] != position for p, _ in chosen):
                lag = max(-(-k * common // lead[x][1]) for x, (_, k) in lost.items())
                chosen.append((position, lag))
        if len(chosen) >= least:
            unit = gcd(*(lag for _, lag in chosen))
            words = {x: word * (k // common * unit) for x, (word, k) in lead.items()}
            yield Pump(words, [(position, lag // unit) for position, lag in reversed(chosen)])
