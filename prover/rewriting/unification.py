"""Matching and unification."""

from collections.abc import Callable

from prover.rewriting.terms import App, Substitution, Term, Var, substitute, variables


def match(pattern: Term, term: Term, given: Substitution | None = None) -> dict[Var, Term] | None:
    """The least σ that extends `given` and has pattern·σ = term, if there is one."""
    sigma = dict(given or {})
    pairs = [(pattern, term)]
    while pairs:
        p, t = pairs.pop()
        if isinstance(p, Var):
            if sigma.setdefault(p, t) != t:
                return None
        elif isinstance(t, App) and p.symbol == t.symbol:
            pairs.extend(zip(p.args, t.args, strict=True))
        else:
            return None
    return sigma


def unify(left: Term, right: Term, spend: Callable[[int], object] = int) -> dict[Var, Term] | None:
    """An idempotent most general unifier. Of two variables, the left one is bound.

    `spend` is told the work of each binding before it is done.
    """
    sigma: dict[Var, Term] = {}
    pairs = [(left, right)]
    while pairs:
        s, t = (sigma.get(u, u) if isinstance(u, Var) else u for u in pairs.pop())
        if s == t:
            continue
        if isinstance(s, App):
            if isinstance(t, App):
                if s.symbol != t.symbol:
                    return None
                pairs.extend(zip(s.args, t.args, strict=True))
                continue
            s, t = t, s
        assert isinstance(s, Var)
        t = substitute(t, sigma)
        spend(t.size + sum([u.size for u in sigma.values()]))
        if s in variables(t):
            return None
        sigma = {x: substitute(u, {s: t}) for x, u in sigma.items()} | {s: t}
    return sigma


def clash(left: Term, right: Term) -> bool:
    """Whether the terms have different symbols at some position.

    This is so exactly when their linearisations do not unify.
    """
    pairs = [(left, right)]
    while pairs:
        s, t = pairs.pop()
        if isinstance(s, App) and isinstance(t, App):
            if s.symbol != t.symbol:
                return True
            pairs.extend(zip(s.args, t.args, strict=True))
    return False
