"""Matching, generalising and guessing families."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from itertools import pairwise
from math import gcd

from prover.kernel.lower.counts import Count, Monomial, parameter
from prover.kernel.lower.families import (
    ITERATED,
    LIVE,
    VAGUE,
    VARIABLE,
    Application,
    Families,
    Iteration,
    Node,
    Variable,
    Word,
)
from prover.search.lower.claims import Instance

LONGEST_WORD = 3
DEEPEST_FIT = 60


def head(node: Node) -> str | None:
    """The symbol at the root, once the parameters are large."""
    node = node.word[0] if isinstance(node, Iteration) else node
    return node.symbol if isinstance(node, Application) else None


def iterations(node: Node) -> Iterator[Iteration]:
    """Every occurrence, in prefix order."""
    stack = [node]
    while stack:
        t = stack.pop()
        if isinstance(t, Iteration):
            yield t
        stack += [arg for arg in reversed(t.args) if arg.flags & ITERATED]


def parameters(node: Node) -> list[int]:
    return sorted({p for t in iterations(node) for p in t.exponent.parameters})


def peel(families: Families, word: Word, node: Node) -> tuple[Count, Node]:
    """The greatest e, and the t, with wᵉ(t) = node."""
    exponent, letters = Count(), 0
    while (rest := families.below(word[letters % len(word)], node)) is not None:
        node, letters = rest, letters + 1
    copies, k = divmod(letters, len(word))
    if isinstance(node, Iteration) and node.word == word[k:] + word[:k]:
        exponent, node = node.exponent, node.base
    return exponent + copies, families.plug(word[:k], node)


def find_instance(
    families: Families, pattern: Node, count: int, node: Node, given: Mapping[int, Count]
) -> Instance | None:
    """Values for `count` parameters, some of them given, and terms, that make the node."""
    if node.flags & VAGUE and not pattern.flags & VARIABLE:
        return None
    terms: dict[int, Node] = {}
    equations: list[tuple[Count, Count]] = []
    pairs = [(pattern, node)]
    while pairs:
        families.meter.spend(1)
        p, t = pairs.pop()
        if isinstance(p, Variable):
            terms[p.number] = t
        elif isinstance(p, Iteration):
            total, rest = peel(families, p.word, t)
            if isinstance(p.base, Variable) and len(given) == count:
                surplus = total - p.exponent.substitute(given, families.meter)
                if not surplus.is_natural:
                    return None
                rest = families.iterate(p.word, surplus, rest)
            else:
                equations.append((p.exponent, total))
            pairs.append((p.base, rest))
        elif p.flags & (ITERATED | VARIABLE):
            if not isinstance(t, Application) or t.symbol != head(p):
                return None
            pairs += zip(p.args, t.args, strict=True)
        elif p is not t:
            return None
    values = solve_exponents(families, equations, count, given)
    if values is None:
        return None
    for x, t in terms.items():
        if families.innermost and t.flags & LIVE:
            return None
        if t.flags & VAGUE and families.repeats(pattern, families.variable(x)):
            return None
    moved = [x for x, t in terms.items() if t is not families.variable(x)]
    images = [terms.get(x) or families.variable(x) for x in range(max(moved, default=-1) + 1)]
    return (
        Instance(values, images) if families.substitute(pattern, values, images) is node else None
    )


def solve_exponents(
    families: Families,
    equations: Sequence[tuple[Count, Count]],
    count: int,
    given: Mapping[int, Count],
) -> dict[int, Count] | None:
    """Solve for one parameter at a time. Where several are open, the last one is 0."""
    values = dict(given)
    families.meter.spend(8 * count * len(equations))
    while missing := [p for p in range(count) if p not in values]:
        p, value = missing[-1], Count()
        for left, right in equations:
            unknown = [q for q in left.parameters if q not in values]
            if len(unknown) == 1 and (c := left.terms.get(((unknown[0], 1, 1),))):
                p = unknown[0]
                rest = right - left.substitute({**values, p: Count()}, families.meter)
                value = Count((m, d // c) for m, d in rest.terms.items())
                break
        if not value.is_natural:
            return None
        values[p] = value
    return values


def generalisations(families: Families, node: Node) -> list[Node]:
    """Families that may have the node as an instance, the most general first.

    The first has a parameter of its own for each iteration. The second also keeps strides, and
    that an exponent is positive. The third keeps all offsets, and what exponents have in common:
    (n + 2, 2n + m + 1) becomes (p + 2, p + q + 1).
    """
    old = [t.exponent for t in iterations(node)]
    families.meter.spend(20 * len(old))
    free = [parameter(i) for i in range(len(old))]
    strided = [p * gcd(*map(int, e.terms.values())) for p, e in zip(free, old, strict=True)]

    def rebuild(t: Node, new: Iterator[Count], offset: int | None) -> Node:
        if isinstance(t, Iteration):
            return families.iterate(t.word, next(new), rebuild(t.base, new, offset))
        if not isinstance(t, Application) or not t.flags & ITERATED:
            return t
        u = families.apply(t.symbol, tuple([rebuild(a, new, offset) for a in t.args]), t.tried)
        for i, arg in enumerate(u.args):
            if offset is not None and arg.flags & ITERATED:
                letter = families.with_argument(u, i, families.hole)
                inner = families.below(letter, arg) if offset else arg
                if isinstance(inner, Iteration) and inner.word == (letter,):
                    return arg
        return u

    modes = [(free, 0), (strided, 1), (related(old), None)]
    return list(dict.fromkeys(rebuild(node, iter(new), offset) for new, offset in modes))


def related(exponents: Sequence[Count]) -> list[Count]:
    """One parameter for each set of exponents that have a part in common."""
    columns: dict[Monomial, list[int]] = {}
    for i, exponent in enumerate(exponents):
        for monomial, c in exponent.terms.items():
            columns.setdefault(monomial, [0] * len(exponents))[i] = int(c)
    strides: dict[tuple[int, ...], int] = {}
    for column in columns.values():
        levels = sorted({0, *column})
        for low, high in pairwise(levels):
            support = tuple(i for i, c in enumerate(column) if c >= high)
            strides[support] = gcd(strides.get(support, 0), high - low)
    new = [Count()] * len(exponents)
    for p, support in enumerate(sorted(strides, key=lambda s: (-len(s), s))):
        for i in support:
            new[i] += parameter(p) * strides[support]
    return new


def words(families: Families, node: Node, ends: Container[str | None]) -> Iterator[Word]:
    """The short words without parameters that lead from the root to one of these symbols."""
    paths: list[tuple[Word, Node]] = [((), node)]
    for word, t in paths:
        if isinstance(t, Iteration) and not word:
            yield t.word
        elif isinstance(t, Application) and len(word) < LONGEST_WORD:
            families.meter.spend(4)
            for i in sorted(range(len(t.args)), key=lambda i: -t.args[i].length)[:2]:
                letter = families.with_argument(t, i, families.hole)
                if not letter.flags & ITERATED:
                    longer = (*word, letter)
                    paths.append((longer, t.args[i]))
                    if head(t.args[i]) in ends and (not word or longer != (letter,) * len(longer)):
                        yield longer


def fit(
    families: Families,
    samples: Sequence[Node],
    exponent: Callable[[Sequence[Count]], Count | None],
    depth: int = 0,
) -> Node | None:
    """A family with the shape of the samples. `exponent` makes one exponent from theirs."""
    families.meter.spend(10)
    first = samples[0]
    if not first.flags & ITERATED and all(t is first for t in samples):
        return first
    if depth > DEEPEST_FIT:
        return None
    if isinstance(first, Application) and all(
        isinstance(t, Application) and (t.symbol, t.tried) == (first.symbol, first.tried)
        for t in samples
    ):
        args: list[Node] = []
        for column in zip(*(t.args for t in samples), strict=True):
            if (arg := fit(families, column, exponent, depth + 1)) is None:
                break
            args.append(arg)
        else:
            return families.apply(first.symbol, tuple(args), first.tried)
        depth += DEEPEST_FIT // 4
    sources = [max(samples, key=lambda t: t.length), samples[-1], first]
    ends = {head(t.base if isinstance(t, Iteration) else t) for t in samples} | {
        *map(head, samples)
    }
    for word in dict.fromkeys(w for t in dict.fromkeys(sources) for w in words(families, t, ends)):
        families.meter.spend(10 * len(samples))
        counts, rests = zip(*(peel(families, word, t) for t in samples), strict=True)
        if any(c.parameters for c in counts) or len(set(counts)) > 1:
            e = exponent(counts)
            base = None if e is None else fit(families, rests, exponent, depth + DEEPEST_FIT // 6)
            if e is not None and base is not None:
                return families.iterate(word, e, base)
    return None
