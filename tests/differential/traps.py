"""Tiny systems around the two places where an interpretation most easily proves too much."""

from prover.formats import parse

_HELPERS = {"h": ["h(x) -> a", "h(a) -> b", "h(s(x)) -> h(x)", "h(x) -> x"], "k": ["k -> a"]}


def descents(dice):
    """Conditions that call their own rule again. Such a loop makes no step, and costs nothing."""
    shape, pattern = dice.pick([("{}", ""), ("{}({})", "x"), ("{}({})", "s(x)"), ("{}({})", "a")])
    names = dice.weighted((3, "f"), (1, "fg"))
    rules = []
    for f, g in zip(names, names[1:] + names[0], strict=True):
        smaller = ["x"] if pattern == "s(x)" else []
        argument = dice.weighted((6, pattern), (1, dice.pick([f"s({pattern})", "a", *smaller])))
        call = dice.weighted((6, "{}"), (1, "s({})")).format(shape.format(g, argument))
        conditions = [f"{call} -> {dice.pick(['b', 'b', 's(y)', 's(b)'])}"]
        if dice.chance(25):
            other = dice.pick(["a -> a", "a -> z", "k -> a", "a -> b"])
            conditions.insert(dice.number(0, 1), other)
        result = dice.pick(["a", "b", "s(a)"])
        rules.append(f"{shape.format(f, pattern)} -> {result} | {', '.join(conditions)}")
        if pattern not in ("", "x") and dice.chance(25):
            rules.append(f"{f}(b) -> b")
    return _with_helpers(dice, rules)


def overlaps(dice):
    """Rules that match the same terms, and whose conditions do work before they fail."""
    rules = [f"f(a, y) -> {dice.pick(['a', 'b', 'y'])}"]
    calls = dice.pick([["k"], ["h(x)", "h(y)", "k"], ["f(x, y)"], ["f(x, y)", "f(x, a)", "h(x)"]])
    for _ in range(dice.number(2, 3)):
        # The last two overlap with others only in part, or only through a repeated variable.
        lhs = dice.weighted((6, "f(s(x), y)"), (1, "f(s(x), s(y))"), (1, "f(s(x), s(x))"))
        conditions = [f"{dice.pick(calls)} -> {dice.pick(['a', 'b', 'b', 's(z)'])}"]
        if dice.chance(20):
            conditions.insert(dice.number(0, 1), f"{dice.pick(calls)} -> u")
        rule = f"{lhs} -> {dice.pick(['a', 'b', 's(a)', 'x'])} | {', '.join(conditions)}"
        rules.append(rule if "y" in lhs else rule.replace("y", "x"))
    return _with_helpers(dice, rules)


def _with_helpers(dice, rules):
    for helper, options in _HELPERS.items():
        if any(helper in rule for rule in rules):
            rules += dict.fromkeys(dice.pick(options) for _ in range(2))
    return list(parse(f"(VAR x y z u) (RULES {'  '.join(rules)})").rules)
