"""Measures at a key: the part of a measure that stands at the nodes with one key.

A measure may name, for a constructor, the argument that is the *key* of such a node. With
len(cons(x, xs)) = 1 + len(xs) and the key x, len at κ counts how often κ is in the list. The parts
at all keys add up to the measure. docs/contracts.md says what they are for.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

from prover.kernel.algebra.functions import (
    ONE,
    SAME,
    ZERO,
    Allowance,
    Function,
    Variable,
    product,
    total,
    variable,
)
from prover.kernel.contracts.claims import Measure
from prover.kernel.contracts.paths import Path
from prover.rewriting.terms import App, Term, Var, subterms

Keys = Mapping[int, Mapping[str, int]]
"""For a measure and a constructor, the argument that is its key, from 1."""
ANY = Var("κ")
"""A key of which nothing is known."""


def divided(keys: Keys, k: int, c: str, p: Function) -> tuple[Function, Function]:
    """The function of measure k at c: what stands at this node, and what stands further down."""

    def is_below(x: object) -> bool:
        return isinstance(x, Variable) and x.component in ((k,) if c in keys[k] else keys)

    below = Function({m: j for m, j in p.terms.items() if len(m) == 1 and is_below(m[0])})
    return p - below, below


def at_all_keys(p: Function) -> Function:
    """With the whole of each measure for its part at a key. That is no less."""

    def whole(x: Variable) -> Function | None:
        if x.component > SAME:
            return None
        return ONE if x.component == SAME else variable(x.argument, SAME - x.component)

    return p.substitute(whole)


class Keyed:
    """The quantities of a path that depend on a key. They are variable(0, n) with n < 0."""

    def __init__(
        self,
        path: Path,
        measures: Mapping[int, Measure],
        keys: Keys,
        plain: Callable[[Term, int], Function],
        allowance: Allowance,
    ) -> None:
        self.path, self.measures, self.keys = path, measures, keys
        self.plain, self.allowance = plain, allowance

    @cached_property
    def terms(self) -> dict[Term, int]:
        """Those of the path, numbered."""
        whole = [t for call in self.path.calls for t in (call.term, call.result) if t]
        self.allowance.spend(sum(t.size for t in whole))
        parts = dict.fromkeys([ANY, *(part for t in whole for part in subterms(t))])
        return {t: i for i, t in enumerate(parts)}

    def _quantity(self, k: int, term: Term, key: Term) -> Function:
        size = len(self.terms)
        return variable(0, -1 - (k * size + self.terms[term]) * size - self.terms[key])

    def named(self, x: Variable) -> tuple[int, Term, Term]:
        """The measure, the term and the key of a quantity. Measure 0 compares the two."""
        terms = list(self.terms)
        rest, key = divmod(-1 - x.component, len(terms))
        k, term = divmod(rest, len(terms))
        return k, terms[term], terms[key]

    def same(self, term: Term, key: Term) -> Function:
        """1 if their values are equal, and else 0."""
        factors, pairs = [], [(term, key)]
        for s, t in pairs:
            self.allowance.spend(1 + len(self._distinct))
            if s == t:
                continue
            if self._differ(s, t) or self._differ(t, s):
                return ZERO
            if isinstance(s, App) and isinstance(t, App):
                pairs += zip(s.args, t.args, strict=True)
            else:
                factors.append(self._quantity(0, *sorted((s, t), key=self.terms.__getitem__)))
        return product(factors, self.allowance)

    @cached_property
    def _distinct(self) -> list[tuple[Term, ...]]:
        known = self.path.state.known
        return [tuple(known.resolve(t, self.allowance) for t in pair) for pair in known.distinct]

    def _differ(self, s: Term, t: Term) -> bool:
        if (s, t) in self._distinct:
            return True
        if isinstance(t, Var):
            return False
        if isinstance(s, Var):
            return t.symbol in self.path.excluded.get(s, ())
        return s.symbol != t.symbol

    def measure(self, term: Term, k: int, key: Term) -> Function:
        parts, waiting = [], [(term, k, ONE)]
        for t, j, factor in waiting:
            self.allowance.spend(1)
            if isinstance(t, Var):
                parts += [factor * self._quantity(j, t, key)] * bool(self.plain(t, j))
            elif p := self.measures[j].get(t.symbol):
                here, below = divided(self.keys, j, t.symbol, p)
                self.allowance.spend(len(p.terms))
                waiting += [
                    (t.args[x.argument - 1], x.component, factor.scaled(below.terms[x,]))
                    for x in below.variables()
                ]
                if here:
                    values = {
                        x: self.plain(t.args[x.argument - 1], x.component) for x in here.variables()
                    }
                    match = self.same(t.args[self.keys[j][t.symbol] - 1], key)
                    parts.append(
                        product([factor, match, here.substitute(values.get)], self.allowance)
                    )
        return total(parts)
