"""What a path knows about its values. A variable stands for any value that fits this knowledge.

Each test returns the cases in which it succeeds and those in which it fails. Together they cover
every choice of values.
"""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from prover.kernel.algebra.functions import Allowance
from prover.kernel.contracts.claims import Contract
from prover.rewriting.terms import App, Substitution, Term, Var
from prover.rewriting.unification import unify


class Call(NamedTuple):
    """A call that is not unfolded."""

    term: App
    contract: Contract | None
    result: Term | None = None
    """None if the call may be unfinished, or not even begun."""
    case: int | None = None
    """Of the result. Without it, only the budgets are known to hold."""
    partner: tuple[App, Term] | None = None
    """If the contract is a pair, the other call and its result."""


class Knowledge(NamedTuple):
    bound: Mapping[Var, Term] = {}
    excluded: Mapping[Var, frozenset[str]] = {}
    """The symbols that are not at the root of a variable's value."""
    distinct: tuple[tuple[Term, Term], ...] = ()
    calls: tuple[Call, ...] = ()
    variables: int = 0
    """They are named 1, 2, and so on."""

    @property
    def key(self) -> Hashable:
        return tuple(self.bound.items()), tuple(self.excluded.items()), *self[2:]

    def fresh(self, count: int) -> tuple["Knowledge", tuple[Var, ...]]:
        new = tuple([Var(str(self.variables + i + 1)) for i in range(count)])
        return self._replace(variables=self.variables + count), new

    def head(self, term: Term) -> Term:
        while isinstance(term, Var) and term in self.bound:
            term = self.bound[term]
        return term

    def resolve(self, term: Term, allowance: Allowance) -> Term:
        """The term with all that is known of its variables."""
        stack, done = [(term, False)], list[Term]()
        while stack:
            allowance.spend(1)
            t, ready = stack.pop()
            t = self.head(t)
            if isinstance(t, Var) or not t.args:
                done.append(t)
            elif not ready:
                stack += [(t, True), *[(arg, False) for arg in t.args]]
            else:
                args = tuple([done.pop() for _ in t.args])
                same = all(a is b for a, b in zip(args, t.args, strict=True))
                done.append(t if same else App(t.symbol, args))
        return done[0]


Matches = list[tuple[Knowledge, Substitution]]


def matching(
    known: Knowledge, pattern: Term, value: Term, given: Substitution, allowance: Allowance
) -> tuple[Matches, list[Knowledge]]:
    """A variable of the pattern that is given, or that is repeated, must meet the same value."""
    if _clashes(known, pattern, value, allowance):
        return [], [known]
    sigma, failures, pairs, before = dict(given), list[Knowledge](), [(pattern, value)], known
    while pairs:
        p, v = pairs.pop()
        v = known.head(v)
        if isinstance(p, Var):
            if p in sigma:
                same, different = comparing(known, sigma[p], v, allowance)
                if not same:
                    return [], [before]
                known, failures = same[0], failures + different
            sigma[p] = v
            continue
        if isinstance(v, Var):
            others = known.excluded.get(v, frozenset())
            if p.symbol in others:
                return [], [before]
            failures.append(known._replace(excluded={**known.excluded, v: others | {p.symbol}}))
            known, parts = known.fresh(len(p.args))
            known = known._replace(bound={**known.bound, v: App(p.symbol, parts)})
            allowance.spend(len(known.bound))
            v = known.bound[v]
        assert isinstance(v, App)
        if v.symbol != p.symbol:
            return [], [before]
        pairs += zip(p.args[::-1], v.args[::-1], strict=True)
    return [(known, sigma)], failures


def _clashes(known: Knowledge, pattern: Term, value: Term, allowance: Allowance) -> bool:
    pairs = [(pattern, value)]
    while pairs:
        allowance.spend(1)
        p, v = pairs.pop()
        if isinstance(p, App):
            v = known.head(v)
            if isinstance(v, Var):
                if p.symbol in known.excluded.get(v, ()):
                    return True
            elif p.symbol != v.symbol:
                return True
            else:
                pairs += zip(p.args, v.args, strict=True)
    return False


def comparing(
    known: Knowledge, left: Term, right: Term, allowance: Allowance
) -> tuple[list[Knowledge], list[Knowledge]]:
    """The case, if any, in which the two values are equal, and that in which they differ."""
    left, right = known.resolve(left, allowance), known.resolve(right, allowance)
    if left == right:
        return [known], []
    theta = unify(left, right, allowance.spend)
    if theta is None or any(
        isinstance(t, App) and t.symbol in known.excluded.get(x, ()) for x, t in theta.items()
    ):
        return [], [known]
    same = known._replace(bound={**known.bound, **theta})
    if any(same.resolve(s, allowance) == same.resolve(t, allowance) for s, t in known.distinct):
        return [], [known]
    return [same], [known._replace(distinct=(*known.distinct, (left, right)))]
