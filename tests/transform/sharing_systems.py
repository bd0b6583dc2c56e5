"""Small random systems whose rules overlap and draw their guards from a few calls."""

from dataclasses import replace
from itertools import product

from prover.formats import parse
from prover.rewriting.terms import App, Var

HELPERS = """
  zero(0) -> true  zero(s(x)) -> false
  pred(s(x)) -> x
  odd(0) -> false  odd(s(0)) -> true  odd(s(s(x))) -> odd(x)
  both(x, y) -> pair(x, y)
  some(0) -> 0  some(s(x)) -> x  some(s(x)) -> some(x)
  spin(0) -> spin(0)  spin(s(x)) -> x
"""
LEAVES = [App("0"), App("s", (App("0"),)), App("s", (App("s", (App("0"),)),)), Var("u")]
FRESH = [f"a{i}" for i in range(12)]


def sharing_system(dice):
    """Its function f has two arguments. `dice` is a random.Random."""
    tame = dice.random() < 0.6
    unary = ["zero", "pred", "odd"] if tame else ["zero", "pred", "odd", "some", "some", "spin"]

    def call(names, depth=1):
        def argument():
            return call(names, 0) if depth and dice.random() < 0.3 else dice.choice(names)

        if dice.random() < 0.15:
            return f"both({argument()}, {argument()})"
        return f"{dice.choice(unary)}({argument()})"

    pool = [call(["{0}", "{1}"]) for _ in range(dice.randint(1, 3))]
    rules = [_rule(dice, pool, call) for _ in range(dice.randint(2, 4))]
    names = " ".join(["x", "y", *FRESH])
    system = parse(f"(VAR {names}) (RULES {' '.join(rules)} {HELPERS}) (STRATEGY INNERMOST)")
    return replace(system, starts=("f",))


def _rule(dice, pool, call):
    first = dice.choice(["x", "x", "s(x)", "s(x)", "0", "s(s(x))", "pred(x)"])
    second = dice.choice(["y", "y", "y", "s(y)", "0", *["x"] * ("x" in first)])
    bound = [name for name in "xy" if name in first + second] or ["0"]
    fresh = iter(FRESH)
    # With the whole arguments, the same call of the pool looks different from rule to rule.
    shared = [text.format(first, second) for text in pool]
    if first.startswith("s("):
        shared += [f"f({first[2:-1]}, {second})"] * dice.randint(0, 2)

    def term():
        kind = dice.random()
        if kind < 0.15:
            return dice.choice(bound)
        if kind < 0.3:
            return call(bound)
        return dice.choice(["{}", "{}", "{}", "zero({})", "s({})"]).format(dice.choice(shared))

    conditions = []
    for _ in range(dice.choice([0, 1, 1, 2, 2, 3])):
        left, sign = term(), dice.choice(["=="] * 8 + ["-><-", "=/="])
        if sign == "==":
            shapes = ["true", "false", "0", "s({})", "{}", "{}", "pair({}, {})", "pred({})"]
            shape = dice.choice([*shapes, dice.choice(bound)])
            new = [next(fresh) for _ in range(shape.count("{}"))]
            right, bound = shape.format(*new), bound + new
        else:
            right = term()
        conditions.append(f"{left} {sign} {right}")
    guard = f" | {', '.join(conditions)}" if conditions else ""
    mark = dice.choice([""] * 10 + [" [owise]", " [owise]", " :cost 0", " :cost 2"])
    return f"f({first}, {second}) -> {dice.choice([term(), term(), 'true', '0'])}{guard}{mark}"


def calls():
    """With a variable and with a stuck call among the arguments, so that many get stuck."""
    values = [*LEAVES, App("pred", (App("0"),))]
    return [App("f", pair) for pair in product(values, repeat=2)]
