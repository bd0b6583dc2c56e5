"""Small unconditional systems in which any symbol may stand anywhere."""

from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Var, variables


def strings(dice):
    """Every symbol is unary."""
    letters = dice.pick(["ab", "abc", "abc", "abcd"])

    def word(length):
        term = Var("x")
        for _ in range(length):
            term = App(dice.pick(letters), (term,))
        return term

    rules = []
    for _ in range(dice.number(1, 3)):
        length = dice.weighted((1, 1), (5, 2), (3, 3))
        lhs, rhs = word(length), word(length + dice.pick([-1, 0, 0, 1, 1]))
        rules.append(Rule(0, lhs, rhs, cost=dice.weighted((8, 1), (1, 0), (1, 3))))
    return rules


def terms(dice):
    signature = dice.pick(
        [
            {"f": 1, "g": 1, "s": 1, "a": 0},
            {"f": 2, "g": 1, "a": 0, "b": 0},
            {"f": 2, "g": 1, "h": 1, "s": 1, "a": 0},
            {"f": 2, "g": 2, "a": 0},
        ]
    )

    def application(symbols, depth, scope):
        f = dice.pick(symbols)
        return App(f, tuple(term(depth - 1, scope) for _ in range(signature[f])))

    def term(depth, scope):
        if depth and dice.chance(55):
            return application(list(signature), depth, scope)
        return dice.pick(scope) if scope and dice.chance(85) else App("a")

    rules = []
    for _ in range(dice.number(1, 3)):
        roots = [f for f in "ffgh" if f in signature] + ["a"] * dice.chance(20)
        lhs = application(roots, dice.number(2, 3), [Var(x) for x in "xyzu"])
        rhs = term(dice.number(1, 3), variables(lhs))
        rules.append(Rule(0, lhs, rhs, cost=dice.weighted((8, 1), (1, 0), (1, 3))))
    return rules
