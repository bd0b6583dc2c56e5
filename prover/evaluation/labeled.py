"""Labeled terms: each defined symbol carries the rules that have not failed there yet.

Every ⊥-step is taken as soon as it is possible. This changes no cost: the rule that it removes
could never have matched, and terms that were equal stay equal.
"""

from collections.abc import Mapping
from itertools import combinations

from prover.evaluation.limits import Meter
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, fold


class Hole(Var):
    """A constructor term that is left open until a pattern looks at it."""


class Demanded(Exception):
    """The outcome depends on what is in the hole."""

    def __init__(self, hole: Hole) -> None:
        super().__init__()
        self.hole = hole


class Labeled:
    """A variable, or f_R(t₁, …, tₙ). Terms of one Labeling are equal only if identical."""

    __slots__ = ("args", "head", "is_normal", "is_rigid", "label", "size")

    def __init__(self, head: str | Var, label: tuple[int, ...], args: tuple["Labeled", ...]):
        self.head = head
        self.label = label
        """The numbers of the rules in R."""
        self.args = args
        self.is_rigid = not label and isinstance(head, str)
        """Whether the root is a constructor or f_∅, which no step or substitution changes."""
        self.is_normal: bool = not label
        self.size: int = 1
        for arg in args:
            self.is_normal &= arg.is_normal
            self.size += arg.size

    def inspect(self) -> None:
        """To be called before an outcome is based on this not being rigid."""
        if isinstance(self.head, Hole):
            raise Demanded(self.head)


Binding = dict[Var, Labeled]


class Labeling:
    """Makes the labeled terms of a system, each once."""

    def __init__(self, system: System, meter: Meter) -> None:
        self._rules = system.numbered
        self._full = {f: tuple(r.number for r in rules) for f, rules in system.defined.items()}
        self._meter = meter
        self._terms: dict[tuple[str | Var, tuple[int, ...], tuple[Labeled, ...]], Labeled] = {}

    def make(self, head: str | Var, label: tuple[int, ...], args: tuple[Labeled, ...]) -> Labeled:
        """f_R(args), after the ⊥-steps at its root."""
        term = self._terms.get((head, label, args))
        if term is None:
            left = tuple([n for n in label if not refutes(args, self._rules[n].lhs.args)])
            term = Labeled(head, label, args) if left == label else self.make(head, left, args)
            self._meter.admit(term.size)
            self._terms[head, label, args] = term
        return term

    def without(self, t: Labeled, number: int) -> Labeled:
        """The term once this rule has failed at its root."""
        return self.make(t.head, tuple(n for n in t.label if n != number), t.args)

    def label(self, term: Term, sigma: Mapping[Var, Labeled]) -> Labeled:
        """label(t)σ."""
        return fold(
            term,
            lambda x: sigma.get(x) or self.make(x, (), ()),
            lambda f, args: self.make(f, self._full.get(f, ()), tuple(args)),
        )


def erase(term: Labeled, erased: dict[Labeled, Term] | None = None) -> Term:
    """The term without its labels. `erased` carries results from call to call."""
    erased = {} if erased is None else erased
    stack = [term]
    while stack:
        t = stack.pop()
        if missing := [arg for arg in t.args if arg not in erased]:
            stack += [t, *missing]
        elif t not in erased:
            args = tuple(erased[arg] for arg in t.args)
            erased[t] = t.head if isinstance(t.head, Var) else App(t.head, args)
    return erased[term]


def bind(terms: tuple[Labeled, ...], patterns: tuple[Term, ...]) -> Binding | None:
    """The σ with patterns·σ = terms, labels included, if there is one."""
    if refutes(terms, patterns):
        return None
    sigma: Binding = {}
    pairs = list(zip(terms, patterns, strict=True))
    while pairs:
        t, p = pairs.pop()
        if isinstance(p, Var):
            if not are_equal(sigma.setdefault(p, t), t):
                return None
        elif t.head == p.symbol:
            pairs += zip(t.args, p.args, strict=True)
        else:
            return None
    return sigma


def refutes(terms: tuple[Labeled, ...], patterns: tuple[Term, ...]) -> bool:
    """Whether the terms are an instance of linear labeled normal forms u that do not unify with
    the patterns.

    The best u has a fresh variable for each subterm that is not rigid. As u is linear, it
    unifies with the patterns unless it clashes with them, or two of its subterms that stand
    against the same variable clash with each other.
    """
    against: dict[Var, list[Labeled]] = {}
    undecided: list[Labeled] = []
    pairs = list(zip(terms, patterns, strict=True))
    while pairs:
        t, p = pairs.pop()
        if isinstance(p, Var):
            against.setdefault(p, []).append(t)
        elif not t.is_rigid:
            undecided.append(t)
        elif t.head == p.symbol:
            pairs += zip(t.args, p.args, strict=True)
        else:
            return True
    twins = [pair for same in against.values() if len(same) > 1 for pair in combinations(same, 2)]
    seen = set(twins)
    while twins:
        s, t = twins.pop()
        if s is t:
            continue
        if not (s.is_rigid and t.is_rigid):
            undecided += (s, t)
        elif s.head == t.head:
            below = [pair for pair in zip(s.args, t.args, strict=True) if pair not in seen]
            seen.update(below)
            twins += below
        else:
            return True
    for t in reversed(undecided):
        t.inspect()
    return False


def are_equal(left: Labeled, right: Labeled) -> bool:
    """Raises Demanded if they may become equal when their holes are filled."""
    if left is right:
        return True
    pairs = [(left, right)]
    seen = set(pairs)
    while pairs:
        s, t = pairs.pop()
        if s is t:
            continue
        s.inspect()
        t.inspect()
        if s.head == t.head:
            below = [pair for pair in zip(s.args, t.args, strict=True) if pair not in seen]
            seen.update(below)
            pairs += below
    return False
