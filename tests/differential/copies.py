"""Functional programs that end, and that pass on, copy and take apart unevaluated calls."""

from prover.rewriting.system import Condition, Rule
from prover.rewriting.terms import App, Var

X, Y, Z, U, V = map(Var, "xyzuv")
ZERO = App("0")


def _s(term):
    return App("s", (term,))


def _pair(left, right):
    return App("pair", (left, right))


def copying(dice):
    """Each function has two arguments. It calls earlier ones, and itself on a part of the first."""
    rules, earlier = [], []

    def term(known, depth, own=None):
        kind = dice.weighted(
            (4, "variable"), (1, "0"), (1, "s"), (2, "pair"), (4, "call"), (3, "own")
        )
        if not depth or kind == "variable":
            return dice.pick(known)
        parts = [term(known, depth - 1, own) for _ in range(2)]
        if kind == "own" and own:
            return App(own, (X, term(known, depth - 1)))
        if kind in ("call", "own") and earlier:
            return App(dice.pick(earlier), tuple(parts))
        return {"0": ZERO, "s": _s(parts[0])}.get(kind, _pair(*parts))

    def define(lhs, known, own):
        """One rule, or some whose guards exclude each other."""
        guard = term(known, 2, own if dice.chance(30) else None)
        for pattern, new in dice.weighted(
            (3, [(None, [])]),
            (1, [(U, [U, U])]),
            (2, [(_pair(U, V), [U, V])]),
            (2, [(ZERO, []), (_s(U), [U])]),
            (1, [(_s(U), [U]), (_pair(U, V), [U, V])]),
        ):
            conditions = (Condition(guard, pattern),) * (pattern is not None)
            rules.append(Rule(0, lhs, term(known + new, dice.number(1, 2), own), conditions))

    for f in "efg"[: dice.number(2, 3)]:
        if dice.chance(35):
            define(App(f, (X, Y)), [X, Y], None)
        else:
            define(App(f, (ZERO, Y)), [Y], None)
            define(App(f, (_s(X), Y)), [X, Y], f)
            if dice.chance(40):
                define(App(f, (_pair(X, Z), Y)), [X, Y, Z], f)
        earlier.append(f)
    return rules
