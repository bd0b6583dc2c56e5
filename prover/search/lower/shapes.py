"""Matching, generalising and guessing families."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from math import gcd, inf

from prover.kernel.lower.counts import Count, Factors, from_terms, parameter
from prover.kernel.lower.families import (
    DELAYED,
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
    delayed,
)
from prover.search.lower.certificate import Instance

LONGEST_WORD = 3
DEEPEST_FIT = 60
DEEPEST_OUTLINE = 2
FIRST_FRESH = 1
"""Variable 0 may stand in a start term."""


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


def word_like(families: Families, model: Word, node: Node) -> Word | None:
    """The word that the node begins with, if it has the model's symbols and holes."""
    word = []
    for letter in model:
        if isinstance(node, Iteration):
            node = families.plug(node.word, node.base)
        if not isinstance(node, Application) or node.symbol != letter.symbol:
            return None
        i = letter.args.index(families.hole)
        word.append(families.with_argument(node, i, families.hole))
        node = node.args[i]
    return tuple(word)


def find_instance(
    families: Families, pattern: Node, count: int, node: Node, given: Mapping[int, Count]
) -> Instance | None:
    """Values for `count` parameters, some of them given, and terms, that make the node."""
    if node.flags & VAGUE and not pattern.flags & (VARIABLE | VAGUE):
        return None
    terms: dict[int, Node] = {}
    equations: list[tuple[Count, Count]] = []
    pairs = [(pattern, node)]
    while pairs:
        families.meter.spend(1)
        p, t = pairs.pop()
        if isinstance(p, Variable):
            terms[p.number] = t
        elif later := delayed(p):
            cost, rest = delayed(t) or (Count(), t)
            equations.append((later[0], cost))
            pairs.append((later[1], rest))
        elif isinstance(p, Iteration):
            word = p.word
            varies = any(letter.flags & (ITERATED | VARIABLE) for letter in word)
            if varies and (own := word_like(families, word, t)) is not None:
                pairs += zip(word, own, strict=True)
                word = own
            total, rest = peel(families, word, t)
            if isinstance(p.base, Variable) and len(given) == count:
                surplus = total - p.exponent.substitute(given, families.meter)
                if not surplus.is_natural:
                    return None
                rest = families.iterate(word, surplus, rest)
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
        if t.flags & (VAGUE | DELAYED) and families.repeats(pattern, families.variable(x)):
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
                value = from_terms((m, d // c) for m, d in rest.terms.items())
                break
        if not value.is_natural:
            return None
        values[p] = value
    return values


def generalisations(families: Families, node: Node) -> list[Node]:
    """Families that may have the node as an instance, the most general first.

    The first has a parameter of its own for each iteration. The second also keeps that an exponent
    is positive, and the third its stride. The last keeps all offsets, and what exponents have in
    common: (n + 2, 2n + m + 1) becomes (p + 2, p + q + 1). The fourth does so
    among the iterations of each symbol, so that a list's length and its numbers may part.
    """
    runs: list[Iteration] = []

    def rebuild(t: Node, exponent: Callable[[Iteration], Count]) -> Node:
        if not t.flags & ITERATED:
            return t
        if (run := rolled(families, t)) is not None:
            e = exponent(run)
            word = tuple(a for b in run.word if isinstance(a := letter(b, exponent), Application))
            return families.iterate(word, e, rebuild(run.base, exponent))
        return letter(t, exponent)

    def letter(t: Node, exponent: Callable[[Iteration], Count]) -> Node:
        assert isinstance(t, Application)
        return families.apply(t.symbol, tuple([rebuild(a, exponent) for a in t.args]), t.tried)

    def note(run: Iteration) -> Count:
        runs.append(run)
        return run.exponent

    def with_exponents(new: Sequence[Count], most: float) -> Node:
        pending = iter(new)

        def exponent(run: Iteration) -> Count:
            e, c = next(pending), int(run.exponent.constant)
            return e + (c if c <= most else bool(most) and (c - 1) % int(e.at(1)) + 1)

        return rebuild(node, exponent)

    rebuild(node, note)
    families.meter.spend(20 * len(runs))
    slopes = [run.exponent - run.exponent.constant for run in runs]
    free = [parameter(i) for i in range(len(runs))]
    strided = [p * gcd(*map(int, e.terms.values())) for p, e in zip(free, slopes, strict=True)]
    options = [
        with_exponents(free, 0),
        with_exponents(free, 1),
        with_exponents(strided, 1),
        with_exponents(related(slopes, [head(run) for run in runs]), inf),
        with_exponents(related(slopes, [None] * len(runs)), inf),
    ]
    return list(dict.fromkeys(options))


def rolled(families: Families, node: Node) -> Iteration | None:
    """The node as one iteration, outside the normal form: a(aⁿ(t)) is aⁿ⁺¹(t)."""
    if not isinstance(node, Application) or delayed(node):
        return node if isinstance(node, Iteration) else None
    for i, arg in enumerate(node.args):
        if arg.flags & ITERATED and head(arg) == node.symbol and not is_letter(node):
            word = (families.with_argument(node, i, families.hole),)
            exponent, base = peel(families, word, node)
            if exponent.parameters:
                return Iteration(word, exponent, base)
    return None


def related(exponents: Sequence[Count], kinds: Sequence[object]) -> list[Count]:
    """One parameter for each set of exponents of one kind that have a part in common."""
    columns: dict[tuple[Factors, object], list[int]] = {}
    for i, exponent in enumerate(exponents):
        for monomial, c in exponent.terms.items():
            columns.setdefault((monomial, kinds[i]), [0] * len(exponents))[i] = int(c)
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
    """The short words that lead from the root to one of these symbols."""
    paths: list[tuple[Word, Node]] = [((), node)]
    for word, t in paths:
        if isinstance(t, Iteration) and not word:
            yield t.word
        elif isinstance(t, Application) and len(word) < LONGEST_WORD and not delayed(t):
            families.meter.spend(4)
            for i in sorted(range(len(t.args)), key=lambda i: -t.args[i].length)[:2]:
                letter = families.with_argument(t, i, families.hole)
                if not letter.flags & ITERATED or not word:
                    longer = (*word, letter)
                    paths += [(longer, t.args[i])] * (not letter.flags & ITERATED)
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
        options = [[word] * len(samples)]
        own = [found for t in samples if (found := word_like(families, word, t))]
        if len(own) == len(samples) and len(set(own)) > 1:
            options.append(own)
        for chosen in options:
            counts, rests = zip(*map(partial(peel, families), chosen, samples), strict=True)
            varies = any(c.parameters for c in counts) or len(set(counts)) > 1
            if not varies or (e := exponent(counts)) is None:
                continue
            deeper = depth + DEEPEST_FIT // 6
            if (base := fit(families, rests, exponent, deeper)) is None:
                continue
            if chosen is not own:
                return families.iterate(word, e, base)
            fitted = [fit(families, column, exponent, deeper) for column in zip(*own, strict=True)]
            letters = tuple(a for a in fitted if isinstance(a, Application) and is_letter(a))
            if len(letters) == len(word):
                return families.iterate(letters, e, base)
    return None


def is_letter(node: Node) -> bool:
    return Families.hole in node.args


def outline(
    families: Families,
    samples: Sequence[Node],
    exponent: Callable[[Sequence[Count]], Count | None],
    depth: int = DEEPEST_OUTLINE,
) -> Node:
    """As `fit`, with the unknown for the parts that have no shape, such as a list's elements."""
    first, last = samples[0], samples[-1]
    if not any(t.flags & LIVE for t in samples):
        if whole := fit(families, samples, exponent):
            return whole
        for i, arg in enumerate(last.args if isinstance(last, Application) else ()):
            if isinstance(last, Application) and head(arg) == last.symbol and len(last.args) > 1:
                spines = [spine(families, t, last, i) for t in samples]
                if (whole := fit(families, spines, exponent)) and whole.flags & ITERATED:
                    return whole
    if not (depth and isinstance(first, Application) and first.rigid):
        return families.unknown
    if not all(isinstance(t, Application) and t.rigid and head(t) == head(first) for t in samples):
        return families.unknown
    columns = zip(*(t.args for t in samples), strict=True)
    args = tuple(outline(families, column, exponent, depth - 1) for column in columns)
    return families.apply(first.symbol, args, first.tried)


def spine(families: Families, node: Node, model: Application, i: int) -> Node:
    """With the unknown beside the path that goes through argument i of the model's symbol."""
    sides = tuple(families.hole if j == i else families.unknown for j in range(len(model.args)))
    letter, copies = families.apply(model.symbol, sides, model.tried), 0
    while isinstance(node, Application) and node.symbol == model.symbol:
        node, copies = node.args[i], copies + 1
    return families.plug([letter] * copies, node)


def abstracted(families: Families, node: Node) -> Node:
    """With a variable of its own for each unknown that is in no letter."""
    numbers = iter(range(FIRST_FRESH, FIRST_FRESH + node.length))

    def visit(t: Node) -> Node:
        if not t.flags & VAGUE:
            return t
        if (run := rolled(families, t)) is not None:
            return families.iterate(run.word, run.exponent, visit(run.base))
        if isinstance(t, Application):
            return families.apply(t.symbol, tuple(map(visit, t.args)), t.tried)
        return families.variable(next(numbers))

    return visit(node)
