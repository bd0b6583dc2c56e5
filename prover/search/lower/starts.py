"""Families of start terms in the one parameter n, the plainest first.

Arguments are drawn from the sorts that the rules suggest: small values, a constructor iterated
n or 2n times, two such runs one after the other, and containers of such. For cdc, contexts with
defined symbols are iterated too.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

from prover.kernel.lower.families import ITERATED, Application, Families, Node, Word
from prover.rewriting.replacement import RESULT
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, positions, subterm_at, subterms
from prover.search.lower.certificate import ANY
from prover.search.lower.recurrences import N
from prover.search.lower.recursion import Recursion
from prover.search.sorts import infer_sorts

Weighted = tuple[float, Node]
MOST_LETTERS = 12
MOST_PER_SYMBOL = 150
MOST_NESTED = 30
LONGEST_PATTERN = 12


def by_use(system: System) -> list[str]:
    """The constructors, those that most patterns have first."""
    patterns = (t for rule in system.rules for t in rule.terms[:-1:2])
    matched = Counter(t.symbol for p in patterns for t in subterms(p) if isinstance(t, App))
    return sorted(system.constructors, key=lambda c: -matched[c])


def filler(families: Families) -> tuple[Node, bool]:
    """A value for places that have no other, and whether evaluations around it may run out."""
    system = families.system
    constants = [c for c in by_use(system) if not system.signature[c]]
    if constants and system.sorts is None:
        return families.apply(constants[0]), True
    if not families.innermost and not any(rule.conditions for rule in system.rules):
        return families.apply(ANY), True
    return families.variable(0), bool(constants) or families.innermost


class Starts:
    def __init__(self, families: Families, recursion: Recursion, nests: bool) -> None:
        self.families, self.recursion, self.nests = families, recursion, nests
        self.system = system = families.system
        sorts = infer_sorts(system)
        self.arguments = {f: sorts.arguments(f) for f in system.signature}
        self.result = {f: sorts.of[f, RESULT] for f in system.signature}
        self.constructors: dict[int, list[str]] = {}
        self.by_use = by_use(system)
        for c in self.by_use:
            self.constructors.setdefault(self.result[c], []).append(c)
        self.anything, self.ground = filler(families)
        self.least = self.least_terms()
        self.small, self.large = cache(self._small), cache(self._large)

    def __iter__(self) -> Iterator[Node]:
        depth = self.recursion.depth
        deepest = max(depth.values(), default=0)
        symbols = sorted(self.system.defined, key=lambda f: -depth[f])
        streams = [
            self.basic(f, min(deepest - depth[f], 2) + (f not in self.recursion.recursive) / 2)
            for f in symbols
            if depth[f]
        ]
        if self.nests:
            streams += [self.nested(f) for f in symbols[:MOST_NESTED]]
        for _, node in heapq.merge(*streams, key=lambda option: option[0]):
            yield node

    def least_terms(self) -> dict[int, Node]:
        """A shallowest ground term of each sort that has a shallow one."""
        least: dict[int, Node] = {}
        for _ in range(4):
            known = dict(least)
            for c in self.by_use:
                sorts = self.arguments[c]
                if self.result[c] not in least and all(s in known for s in sorts):
                    least[self.result[c]] = self.families.apply(c, tuple(known[s] for s in sorts))
        return least

    def smallest(self, sort: int) -> Node:
        return self.least.get(sort, self.anything)

    def _small(self, sort: int) -> list[Node]:
        """Such as true and false, or 0, 1, 2 and 3, by the constructors that are used most."""
        values = [self.smallest(sort)]
        for _ in range(3):
            last = values[-1]
            for c in self.constructors.get(sort, [])[:3]:
                args = [last if s == sort else self.smallest(s) for s in self.arguments[c]]
                if (value := self.families.apply(c, tuple(args))) not in values:
                    values.append(value)
                    if sort in self.arguments[c]:
                        break
        return values[:4]

    def letters(self, f: str, i: int) -> list[Application]:
        """With the hole at argument i, and beside it the smallest values, or the next ones."""
        found = []
        for k in range(3):
            args = [self.small(s)[: k + 1][-1] for s in self.arguments[f]]
            args[i] = self.families.hole
            found.append(self.families.apply(f, tuple(args)))
        return list(dict.fromkeys(found))

    def runs(self, sort: int) -> list[list[Application]]:
        """The letters that lead from the sort back to it, by constructor and argument."""
        return [
            self.letters(c, i)
            for c in self.constructors.get(sort, [])
            for i, s in enumerate(self.arguments[c])
            if s == sort
        ][:MOST_LETTERS]

    def detours(self, c: str) -> Iterator[Word]:
        """The words that lead back to the constructor's sort by way of another one."""
        sort = self.result[c]
        for i, other in enumerate(self.arguments[c]):
            for d in self.constructors.get(other, [])[:MOST_LETTERS] if other != sort else []:
                for j, inner in enumerate(self.arguments[d]):
                    if inner == sort:
                        yield self.letters(c, i)[0], self.letters(d, j)[0]

    def _large(self, sort: int, levels: int = 2) -> list[Weighted]:
        iterate, base = self.families.iterate, self.smallest(sort)
        options: list[Weighted] = []
        for k, letters in enumerate(self.runs(sort)):
            extra = min(k, 4) / 4
            options += [(extra + j, iterate((a,), N, base)) for j, a in enumerate(letters)]
            options.append((extra + 1.5, iterate((letters[0],), N * 2, base)))
            options += [
                (extra + 3, iterate((letters[0],), N, t))
                for t in self.small(sort)[1:2]
                if not t.args
            ]
            for a, b in zip(letters[:2], letters[1::-1], strict=True):
                options.append((extra + 1.5, iterate((a,), N, iterate((b,), N, base))))
        for c in self.constructors.get(sort, [])[:MOST_LETTERS] if levels else []:
            sorts = self.arguments[c]
            options += [(1, iterate(word, N, base)) for word in islice(self.detours(c), 2)]
            if any(s != sort for s in sorts):
                columns = [self.options(s, levels - 1 if s != sort else 0) for s in sorts]
                weight = 2 if sort in sorts else 0
                options += [(weight + w, t) for w, t in islice(self.applications(c, columns), 6)]
        return options

    def options(self, sort: int, levels: int = 2) -> list[Weighted]:
        large = self.large(sort, levels)
        small = [(0.5 * bool(large) + k / 2, t) for k, t in enumerate(self.small(sort))]
        weights: dict[Node, float] = {}
        for weight, node in sorted(large + small, key=lambda option: option[0]):
            weights.setdefault(node, weight)
        return [(weight, node) for node, weight in weights.items()]

    def applications(self, f: str, columns: Sequence[Sequence[Weighted]]) -> Iterator[Weighted]:
        """Those that have a parameter, by the total weight of their arguments."""
        queue = [(sum(column[0][0] for column in columns), (0,) * len(columns), 0)]
        for _ in range(MOST_PER_SYMBOL):
            if not queue:
                return
            weight, choice, first = heapq.heappop(queue)
            args = tuple(column[k][1] for column, k in zip(columns, choice, strict=True))
            if any(arg.flags & ITERATED for arg in args):
                yield weight, self.families.apply(f, args)
            for i in range(first, len(columns)):
                if choice[i] + 1 < len(columns[i]):
                    more = columns[i][choice[i] + 1][0] - columns[i][choice[i]][0]
                    heapq.heappush(
                        queue, (weight + more, (*choice[:i], choice[i] + 1, *choice[i + 1 :]), i)
                    )

    def basic(self, f: str, penalty: float) -> Iterator[Weighted]:
        columns = [self.options(sort) for sort in self.arguments[f]]
        for k, (weight, node) in enumerate(self.applications(f, columns)):
            yield penalty + weight + k / 16, node

    def nested(self, f: str) -> Iterator[Weighted]:
        """wⁿ(t) for words w that start with f."""
        options: list[Weighted] = []
        for weight, word, sort in self.words(f):
            bases = self.options(sort)[:5] + [
                (1 + k / 2, t) for k, t in enumerate(self.redexes(sort))
            ]
            options += [(weight + w, self.families.iterate(word, N, t)) for w, t in bases]
        yield from sorted(options, key=lambda option: option[0])[:MOST_PER_SYMBOL]

    def words(self, f: str) -> Iterator[tuple[float, Word, int]]:
        """Each with the sort of its hole: f alone, f and another symbol, or a left-hand side."""
        for i, sort in enumerate(self.arguments[f][:MOST_LETTERS]):
            weight = 0 if sort == self.result[f] else 1
            for k, letter in enumerate(self.letters(f, i)):
                yield weight + k / 2, (letter,), sort
                for g in self.makers(sort):
                    for j, inner in enumerate(self.arguments[g][:3]):
                        yield weight + 1 + k / 2, (letter, self.letters(g, j)[0]), inner
        for rule in self.system.defined[f][:MOST_LETTERS]:
            for position, t in positions(rule.lhs) if rule.lhs.size <= LONGEST_PATTERN else ():
                if isinstance(t, Var) and len(position) > 2:
                    path = [(subterm_at(rule.lhs, position[:k]), i) for k, i in enumerate(position)]
                    word = tuple(self.letter(u, i) for u, i in path)
                    yield 1, word, self.arguments[word[-1].symbol][position[-1]]

    def letter(self, term: Term, i: int) -> Application:
        assert isinstance(term, App)
        return self.families.with_argument(self.closed(term), i, self.families.hole)

    def closed(self, term: App) -> Application:
        """With the smallest values for its variables."""
        pairs = zip(term.args, self.arguments[term.symbol], strict=True)
        args = [self.closed(t) if isinstance(t, App) else self.smallest(s) for t, s in pairs]
        return self.families.apply(term.symbol, tuple(args))

    def makers(self, sort: int) -> list[str]:
        """Some symbols of the sort, constructors first."""
        defined = (f for f in self.system.defined if self.result[f] == sort)
        return [*self.constructors.get(sort, [])[:6], *islice(defined, 4)]

    def redexes(self, sort: int) -> list[Node]:
        """A few terms that take a step at once."""
        rules = (r for r in self.system.rules if not r.conditions and r.lhs.size <= LONGEST_PATTERN)
        fitting = sorted(islice(rules, 20), key=lambda r: self.result[r.lhs.symbol] != sort)
        return [self.closed(rule.lhs) for rule in fitting[:2]]
