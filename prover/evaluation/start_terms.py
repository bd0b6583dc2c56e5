"""The start terms of each size: basic terms for crc, all terms for cdc.

Labeled reduction is closed under substitution, so putting a constant for a variable lowers no
height. Innermost evaluation is not: a variable is a value that matches no constructor. So a sort
has variables here if it has no ground term, or if evaluation is innermost and no sorts are
declared. One variable is enough, unless innermost evaluation compares values.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice, product

from prover.rewriting.system import Goal, Profile, System
from prover.rewriting.terms import App, Term, Var, flatten, is_linear, unflatten

ANY = ""
"""The one sort of a system that declares none."""


class Vocabulary:
    """What the start terms of a goal are made of."""

    def __init__(self, system: System, goal: Goal) -> None:
        self._signature = system.signature
        self.profiles = system.sorts or {
            f: Profile((ANY,) * arity, ANY) for f, arity in system.signature.items()
        }
        inner = system.constructors if goal == "runtime" else system.signature
        self.inner = [f for f in inner if f in self.profiles]
        roots = system.start_symbols if goal == "runtime" else inner
        self.roots = [f for f in roots if f in self.profiles]
        used = (s for p in self.profiles.values() for s in (*p.arguments, p.result))
        self.sorts = list(dict.fromkeys(used)) or [ANY]
        self.smallest: dict[str, Term] = {}
        """A smallest term of each sort."""
        self._grow()
        innermost = system.evaluation == "innermost"
        everywhere = innermost and not system.sorts
        self._open = {s for s in self.sorts if everywhere or s not in self.smallest}
        self._compares = innermost and _compares(system)
        self._sort_of: dict[Var, str] = {}
        for sort in self.sorts:
            if sort not in self.smallest:
                self.smallest[sort] = self.variables(sort, ())[0]
        self._grow()

    def variables(self, sort: str, used: Sequence[Var]) -> list[Var]:
        """The choices for one more variable of the sort, in a term that has used these."""
        if sort not in self._open:
            return []
        choices = 1 + self._compares * sum(self._sort_of.get(x) == sort for x in used)
        names = (x for x in _names() if x not in self._signature)
        own = islice(names, self.sorts.index(sort), None, len(self.sorts))
        found = [Var(name) for name in islice(own, choices)]
        self._sort_of.update(dict.fromkeys(found, sort))
        return found

    def renamings(self, term: Term) -> Iterator[Term]:
        """Each way of telling apart the variables of a term that has one for each sort."""
        items = flatten(term) if self._compares else []
        places = [i for i, (_, arity) in enumerate(items) if arity < 0]
        if len(places) < 2:
            yield term
            return
        choices: list[tuple[Var, ...]] = [()]
        for sort in [self._sort_of[Var(items[i][0])] for i in places]:
            choices = [(*c, x) for c in choices for x in self.variables(sort, list(set(c)))]
        for chosen in choices:
            for i, x in zip(places, chosen, strict=True):
                items[i] = (x.name, -1)
            yield unflatten(items)

    def _grow(self) -> None:
        growing = True
        while growing:
            growing = False
            for f in self.inner:
                arguments, sort = self.profiles[f]
                if all(s in self.smallest for s in arguments):
                    term = App(f, tuple(self.smallest[s] for s in arguments))
                    if sort not in self.smallest or term.size < self.smallest[sort].size:
                        self.smallest[sort], growing = term, True


def start_terms(system: System, goal: Goal, up_to: int) -> Iterator[Term]:
    """Those of size at most `up_to`, smallest first."""
    words = Vocabulary(system, goal)
    terms: dict[str, dict[int, list[Term]]] = {sort: {} for sort in words.sorts}

    def applications(f: str, size: int) -> Iterator[Term]:
        choices = [terms[sort] for sort in words.profiles[f].arguments]
        for sizes in _sums(size - 1, [list(own) for own in choices]):
            for args in product(*(own[n] for own, n in zip(choices, sizes, strict=True))):
                yield App(f, args)

    for size in range(1, up_to + 1):
        if size > 1:
            for f in words.inner:
                for term in applications(f, size - 1):
                    terms[words.profiles[f].result].setdefault(size - 1, []).append(term)
        for sort in words.sorts if size == 2 else ():
            for x in words.variables(sort, ()):
                terms[sort].setdefault(1, []).append(x)
        if size == 1 and goal == "derivational":
            yield from (t for t in words.smallest.values() if isinstance(t, Var))
        for f in words.roots:
            for term in applications(f, size):
                yield from words.renamings(term)


def _sums(total: int, possible: list[list[int]]) -> Iterator[tuple[int, ...]]:
    """The ways of writing `total` as a sum with one positive number from each list."""
    stack: list[tuple[int, tuple[int, ...]]] = [(total, ())]
    while stack:
        left, chosen = stack.pop()
        if missing := len(possible) - len(chosen):
            fitting = [n for n in possible[len(chosen)] if left - n >= missing - 1]
            stack += [(left - n, (*chosen, n)) for n in fitting]
        elif not left:
            yield chosen


def _names() -> Iterator[str]:
    yield from "xyz"
    yield from (f"x{i}" for i in count(1))


def _compares(system: System) -> bool:
    """Whether a rule tests two values for equality."""
    return any(
        any(c.relation != "reduces" for c in rule.conditions)
        or not is_linear(App("", (rule.lhs, *(b for _, b in rule.conditions))))
        for rule in system.rules
    )
