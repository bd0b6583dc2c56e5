"""The trusted rules for Maude's built-ins and axioms. docs/maude.md explains them.

x, y, z, l and m are variables. A rule costs nothing unless it says so. Rules that overlap stand
for a choice, which the bound must cover whichever way it goes.
"""

from collections.abc import Mapping

Table = Mapping[str, tuple[str, ...]]

CONNECTIVES: Mapping[str, tuple[int, tuple[str, ...]]] = {
    "_and_": (1, ("f(true, y) -> y", "f(x, y) -> false otherwise")),
    "_xor_": (1, ("f(true, y) -> opposite(y)", "f(x, y) -> y otherwise")),
    "not_": (2, ("f(x) -> opposite(x)",)),
    "_or_": (4, ("f(true, y) -> true", "f(x, y) -> y otherwise")),
    "_implies_": (5, ("f(true, y) -> y", "f(x, y) -> true otherwise")),
}
"""The rewrites that each takes on truth values, and its rules."""

RATIONAL_COST = 12
"""At most the rewrites of one operation on rational numbers."""

ON_NATURALS: Mapping[str, str] = {
    "+": "f(x, y) -> plus(x, y)",
    "*": "f(x, y) -> times(x, y)",
    "^": "f(x, y) -> power(x, y)",
    "monus": "f(x, y) -> z if excess(s(x), y) ≈ some(z)",
    "sd": "f(x, y) -> distance(x, y)",
    "quo": "f(x, s(y)) -> quotient(x, y)",
    "rem": "f(x, s(y)) -> remainder(x, y)",
    "min": "f(x, y) -> least(x, y)",
    "max": "f(x, y) -> most(x, y)",
    "gcd": "f(x, y) -> up_to(plus(x, y))",
    "&": "f(x, y) -> up_to(x)",
    ">>": "f(x, y) -> up_to(x)",
    "abs": "f(x) -> x",
    "<=": "f(x, y) -> le(x, y)",
    ">=": "f(x, y) -> le(y, x)",
    "<": "f(x, y) -> opposite(le(y, x))",
    ">": "f(x, y) -> opposite(le(x, y))",
    "divides": "f(s(x), y) -> is_zero(remainder(y, x))",
}
"""Each takes one rewrite. `monus` is a difference that is known not to be negative."""

ON_INTEGERS: Mapping[str, str] = {
    "+": "f(x, y) -> sum(y, x)",
    "-": "f(x, y) -> sum(negate(y), x)",
    "*": "f(x, y) -> product(x, y)",
    "negate": "f(x) -> negate(x)",
    "abs": "f(x) -> magnitude(x)",
    "quo": "f(x, y) -> signed(up_to(magnitude(x)))",
    "rem": "f(x, y) -> signed(remainder(magnitude(x), z)) if magnitude(y) ≈ s(z)",
    "min": "f(x, y) -> choose(no_more(x, y), x, y)",
    "max": "f(x, y) -> choose(no_more(x, y), y, x)",
    "<=": "f(x, y) -> no_more(x, y)",
    ">=": "f(x, y) -> no_more(y, x)",
    "<": "f(x, y) -> opposite(no_more(y, x))",
    ">": "f(x, y) -> opposite(no_more(x, y))",
}
"""Each takes one rewrite. A function that is in neither table may give any value."""

HELPERS: Table = {
    "opposite": ("opposite(true) -> false", "opposite(x) -> true otherwise"),
    "choose": ("choose(true, x, y) -> x", "choose(z, x, y) -> y otherwise"),
    "maybe": ("maybe -> yes", "maybe -> no"),
    "both": ("both(x, y) -> done",),
    "is_zero": ("is_zero(s(x)) -> false", "is_zero(x) -> true otherwise"),
    "le": ("le(s(x), s(y)) -> le(x, y)", "le(x, y) -> is_zero(x) otherwise"),
    "plus": ("plus(s(x), y) -> s(plus(x, y))", "plus(x, y) -> y otherwise"),
    "times": ("times(s(x), y) -> plus(y, times(x, y))", "times(x, y) -> 0 otherwise"),
    "power": ("power(x, s(y)) -> times(x, power(x, y))", "power(x, y) -> s(0) otherwise"),
    # excess(x, y) is some(x − y − 1) if x > y. The next two divide by y + 1.
    "excess": ("excess(s(x), s(y)) -> excess(x, y)", "excess(x, y) -> one_less(x) otherwise"),
    "one_less": ("one_less(s(x)) -> some(x)", "one_less(x) -> none otherwise"),
    "quotient": (
        "quotient(x, y) -> s(quotient(z, y)) if excess(x, y) ≈ some(z)",
        "quotient(x, y) -> 0 otherwise",
    ),
    "remainder": (
        "remainder(x, y) -> remainder(z, y) if excess(x, y) ≈ some(z)",
        "remainder(x, y) -> x otherwise",
    ),
    "distance": (
        "distance(s(x), s(y)) -> distance(x, y)",
        "distance(x, y) -> plus(x, y) otherwise",
    ),
    "least": ("least(s(x), s(y)) -> s(least(x, y))", "least(x, y) -> 0 otherwise"),
    "most": ("most(s(x), s(y)) -> s(most(x, y))", "most(x, y) -> plus(x, y) otherwise"),
    "up_to": ("up_to(s(x)) -> s(up_to(x))", "up_to(x) -> 0"),
    "next": ("next(p(x)) -> x", "next(x) -> s(x) otherwise"),
    "previous": ("previous(s(x)) -> x", "previous(x) -> p(x) otherwise"),
    "negate": (
        "negate(s(x)) -> p(negate(x))",
        "negate(p(x)) -> s(negate(x))",
        "negate(x) -> 0 otherwise",
    ),
    "sum": (
        "sum(s(x), y) -> next(sum(x, y))",
        "sum(p(x), y) -> previous(sum(x, y))",
        "sum(x, y) -> y otherwise",
    ),
    "product": (
        "product(s(x), y) -> sum(y, product(x, y))",
        "product(p(x), y) -> sum(negate(y), product(x, y))",
        "product(x, y) -> 0 otherwise",
    ),
    "magnitude": (
        "magnitude(s(x)) -> s(magnitude(x))",
        "magnitude(p(x)) -> s(magnitude(x))",
        "magnitude(x) -> 0 otherwise",
    ),
    "signed": ("signed(x) -> x", "signed(x) -> negate(x)"),
    # ups(x, y) counts the s in x and the p in y.
    "no_more": ("no_more(x, y) -> le(ups(x, y), ups(y, x))",),
    "ups": (
        "ups(s(x), y) -> s(ups(x, y))",
        "ups(p(x), y) -> ups(x, y)",
        "ups(x, y) -> downs(y) otherwise",
    ),
    "downs": ("downs(p(x)) -> s(downs(x))", "downs(s(x)) -> downs(x)", "downs(x) -> 0 otherwise"),
}

LIST_HELPERS: Table = {
    "append": ("append(cons(x, l), m) -> cons(x, append(l, m))", "append(l, m) -> m otherwise"),
    "include": ("include(x, l) -> cons(x, l)", "include(x, l) -> l costs 1"),
    "union": ("union(cons(x, l), m) -> include(x, union(l, m))", "union(l, m) -> m otherwise"),
    "split": ("split(l) -> pair(nil, l)", "split(cons(x, l)) -> prefix(x, split(l))"),
    "prefix": ("prefix(x, pair(l, m)) -> pair(cons(x, l), m)",),
    "shuffle": ("shuffle(cons(x, l)) -> put(x, shuffle(l))", "shuffle(l) -> nil otherwise"),
    "put": ("put(x, l) -> cons(x, l)", "put(x, cons(y, l)) -> cons(y, put(x, l))"),
    "pack": ("pack(cons(x, nil)) -> x", "pack(nil) -> unit", "pack(l) -> box(l) otherwise"),
    "unpack": ("unpack(box(l)) -> l", "unpack(unit) -> nil", "unpack(x) -> cons(x, nil) otherwise"),
}
"""`unit` is the plain identity."""


def with_numeral(function: str, k: int, natural: bool) -> tuple[str, ...] | None:
    """Rules for `x function k` whose results are linear in x. The second argument is k."""

    def k_times(f: str, inner: str) -> str:
        return f"{f}(" * k + inner + ")" * k

    above, below = k_times("s", "x"), k_times("p", "x")
    quotient = (f"f({above}, y) -> s(f(x, y)) costs 0", "f(x, y) -> 0 otherwise")
    remainder = (f"f({above}, y) -> f(x, y) costs 0", "f(x, y) -> x otherwise")
    if function == "-":
        return (f"f(x, y) -> {k_times('previous', 'x')}",)
    if natural:
        product = f"f(s(x), y) -> {k_times('s', 'f(x, y)')} costs 0"
        return {
            "+": (f"f(x, y) -> {above}",),
            "monus": (f"f({above}, y) -> x",),
            "sd": (f"f({above}, y) -> x", "f(x, y) -> distance(x, y) otherwise"),
            "*": (product, "f(x, y) -> 0 otherwise"),
            "quo": quotient,
            "rem": remainder,
        }.get(function)
    return {
        "+": (f"f(x, y) -> {k_times('next', 'x')}",),
        "quo": (f"f({below}, y) -> p(f(x, y)) costs 0", *quotient),
        "rem": (f"f({below}, y) -> f(x, y) costs 0", *remainder),
    }.get(function)
