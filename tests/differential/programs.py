"""Random rules, written as a program is: by cases, with guards, recursing on smaller arguments.

Terms are well sorted. A vocabulary with a single sort gives arbitrary ones.
"""

from dataclasses import dataclass
from itertools import count

from prover.formats import parse
from prover.rewriting.system import Condition, Rule
from prover.rewriting.terms import App, Var, substitute, subterms, variables

LIBRARY = parse("""
(VAR x y xs ys)
(RULES
  le(0, y) -> true    le(s(x), 0) -> false    le(s(x), s(y)) -> le(x, y)
  lt(x, 0) -> false   lt(0, s(y)) -> true     lt(s(x), s(y)) -> lt(x, y)
  eq(0, 0) -> true    eq(0, s(y)) -> false    eq(s(x), 0) -> false    eq(s(x), s(y)) -> eq(x, y)
  zero(0) -> true     zero(s(x)) -> false
  not(true) -> false  not(false) -> true
  p(s(x)) -> x
  minus(x, 0) -> x    minus(0, s(y)) -> 0     minus(s(x), s(y)) -> minus(x, y)
  plus(0, y) -> y     plus(s(x), y) -> s(plus(x, y))
  half(0) -> 0        half(s(0)) -> 0         half(s(s(x))) -> s(half(x))
  double(0) -> 0      double(s(x)) -> s(s(double(x)))
  either(x, y) -> x   either(x, y) -> y
  length(nil) -> 0    length(cons(x, xs)) -> s(length(xs))
  append(nil, ys) -> ys                       append(cons(x, xs), ys) -> cons(x, append(xs, ys))
)""")


def _declare(text):
    """The word s:NN says that s takes an N and gives an N."""
    return {f: (tuple(sorts[:-1]), sorts[-1]) for f, sorts in (w.split(":") for w in text.split())}


@dataclass(frozen=True)
class Vocabulary:
    constructors: dict
    library: dict
    arguments: str
    """The sorts of arguments, each as often as it should be chosen."""
    results: str


def _unsorted(constructors):
    return Vocabulary(_declare(constructors), {}, "T", "T")


UNSORTED = [
    _unsorted("a:T b:T s:TT"),
    _unsorted("a:T b:T"),
    _unsorted("a:T s:TT"),
    _unsorted("a:T b:T s:TT c:TTT"),
    _unsorted("a:T s:TT t:TT"),
    _unsorted("a:T c:TTT"),
]
_NUMBERS = "0:N s:NN true:B false:B"
_COMPARISONS = "le:NNB lt:NNB eq:NNB zero:NB"
_ARITHMETIC = "not:BB p:NN minus:NNN plus:NNN half:NN double:NN either:NNN"
SORTED = [
    Vocabulary(_declare(_NUMBERS), {}, "N", "BBN"),
    Vocabulary(_declare(_NUMBERS), _declare(f"{_COMPARISONS} {_ARITHMETIC}"), "N", "NNB"),
    Vocabulary(_declare(f"{_NUMBERS} pair:NNP"), _declare("plus:NNN le:NNB"), "N", "PPN"),
    Vocabulary(
        _declare(f"{_NUMBERS} nil:L cons:NLL"),
        _declare(f"{_COMPARISONS} append:LLL length:LN plus:NNN"),
        "LLN",
        "LLNB",
    ),
    Vocabulary(_declare(f"{_NUMBERS} leaf:T node:TNTT"), _declare("le:NNB plus:NNN"), "TTN", "TNB"),
]


class Program:
    """`wild` is the percentage of calls that are made without regard to termination, and `repeats`
    that of the variables in a pattern that repeat an earlier one."""

    def __init__(self, dice, vocabulary, functions, wild, least_arity, repeats=5):
        self.dice = dice
        self.vocabulary = vocabulary
        self.wild = wild
        self.repeats = repeats
        self.mutual = dice.chance(30)
        self.names = (Var(f"x{i}") for i in count(1))
        self.sorts = {}
        self.functions = {}
        for f in "fghk"[:functions]:
            arity = max(least_arity, dice.weighted((5, 1), (2, 0), (4, 2)))
            arguments = tuple(dice.pick(vocabulary.arguments) for _ in range(arity))
            self.functions[f] = (arguments, dice.pick(vocabulary.results))

    def rules(self):
        rules = []
        for f in self.functions:
            for lhs in self.cases(f):
                rules.append(self.rule(lhs))
                while len(rules) < 9 and self.dice.chance(45 if rules[-1].conditions else 10):
                    rules.append(self.sibling(rules[-1]))
        return rules

    def cases(self, f):
        """Left-hand sides: one for most constructors of one argument, or any few."""
        dice, arguments = self.dice, self.functions[f][0]
        if arguments and dice.chance(65):
            i = dice.number(0, len(arguments) - 1)
            roots = [c for c in self.constructors(arguments[i]) if not dice.chance(10)]
            cases = [[c if j == i else None for j in range(len(arguments))] for c in roots]
        else:
            cases = []
        for roots in cases or [[None] * len(arguments)] * dice.number(1, 2):
            own = []
            depth = 0 if cases and dice.chance(75) else 1
            patterns = [
                self.pattern(s, depth, own, c) for s, c in zip(arguments, roots, strict=True)
            ]
            yield App(f, tuple(patterns))

    def constructors(self, sort):
        return [c for c, (_, result) in self.vocabulary.constructors.items() if result == sort]

    def pattern(self, sort, depth, own, root=None):
        """`own` collects its variables."""
        if root is None and depth and self.dice.chance(55):
            root = self.dice.pick(self.constructors(sort))
        if root is not None:
            deeper = int(self.dice.chance(15))
            sorts = self.vocabulary.constructors[root][0]
            return App(root, tuple(self.pattern(s, deeper, own) for s in sorts))
        again = [x for x in own if self.sorts[x] == sort]
        if again and self.dice.chance(self.repeats):
            return self.dice.pick(again)
        x = next(self.names)
        self.sorts[x] = sort
        own.append(x)
        return x

    def rule(self, lhs, conditions=()):
        """With the given first conditions, and maybe more."""
        dice, conditions = self.dice, list(conditions)
        scope = variables(lhs, *(b for _, b in conditions))
        more = dice.weighted((4, 0), (4, 1), (2, 2), (1, 3)) - len(conditions)
        for _ in range(more if variables(lhs) or self.wild or dice.chance(30) else 0):
            results = [sort for _, sort in (self.functions | self.vocabulary.library).values()]
            sort = self.functions[lhs.symbol][1] if dice.chance(50) else dice.pick(results)
            term = self.term(sort, lhs, scope, 2, calls=85)
            conditions.append(Condition(term, self.outcome(sort)))
            scope = scope + variables(conditions[-1].pattern) * 2
        rhs = self.term(self.functions[lhs.symbol][1], lhs, scope, dice.number(1, 2), calls=45)
        return Rule(0, lhs, rhs, tuple(conditions))

    def outcome(self, sort):
        root = self.dice.pick(self.constructors(sort)) if self.dice.chance(70) else None
        return self.pattern(sort, 0, [], root)

    def sibling(self, rule):
        """A rule that overlaps with this one, and often branches on one of its conditions."""
        dice, lhs = self.dice, rule.lhs
        if rule.conditions and dice.chance(70):
            *same, (a, _) = rule.conditions[: dice.number(1, len(rule.conditions))]
            return self.rule(lhs, [*same, Condition(a, self.outcome(self.sort_of(a)))])
        if (xs := variables(lhs)) and dice.chance(30):
            x = dice.pick(xs)
            lhs = substitute(lhs, {x: self.pattern(self.sorts[x], 1, [])})
        return self.rule(lhs)

    def sort_of(self, term):
        if isinstance(term, Var):
            return self.sorts[term]
        vocabulary = self.vocabulary
        return (vocabulary.constructors | vocabulary.library | self.functions)[term.symbol][1]

    def term(self, sort, lhs, scope, depth, calls):
        dice = self.dice
        if depth and dice.chance(calls) and (call := self.call(sort, lhs, scope, depth)):
            return call
        known = [x for x in scope if self.sorts[x] == sort]
        if known and dice.chance(40 if depth > 1 else 70 if depth else 90):
            return dice.pick(known)
        constructors = self.vocabulary.constructors
        roots = self.constructors(sort)
        leaves = [c for c in roots if not constructors[c][0]]
        nodes = [c for c in roots if constructors[c][0]]
        root = dice.pick(nodes if not leaves or (nodes and depth and dice.chance(65)) else leaves)
        args = (self.term(s, lhs, scope, max(depth - 1, 0), 45) for s in constructors[root][0])
        return App(root, tuple(args))

    def call(self, sort, lhs, scope, depth):
        """Of an earlier function; or of any, with a part of the left-hand side as one argument."""
        dice, own = self.dice, list(self.functions)
        declared = self.vocabulary.library | self.functions
        wild = dice.chance(self.wild)
        parts = [(i, t) for i, pattern in enumerate(lhs.args) for t in list(subterms(pattern))[1:]]
        options = []
        for g, (arguments, result) in declared.items():
            later = g in own and own.index(g) >= own.index(lhs.symbol)
            if result != sort:
                continue
            if wild or not later:
                options += [(g, None, None)] * (3 if g in own else 1)
            elif g == lhs.symbol or self.mutual:
                fitting = [
                    (g, i, t)
                    for i, t in parts
                    if i < len(arguments) and isinstance(t, Var) and self.sorts[t] == arguments[i]
                ]
                options += fitting * 4
        if not options:
            return None
        g, i, smaller = dice.pick(options)
        args = [
            smaller if j == i else self.term(s, lhs, scope, depth - 1, 20)
            for j, s in enumerate(declared[g][0])
        ]
        return App(g, tuple(args))


def guarded_loop(dice):
    """f(x, y) runs until a comparison changes its mind, and x and y move in all sorts of ways."""

    def moved(x, y):
        moves = [x, x, f"s({x})", f"s({x})", f"s(s({x}))", f"p({x})", f"half({x})", y]
        return dice.pick([*moves, f"minus({x}, {y})", f"minus({x}, s({y}))", f"plus({x}, {y})"])

    def nudged(x):
        return dice.weighted((5, x), (1, f"s({x})"), (1, f"half({x})"))

    low, high = dice.pick(["xy", "yx"])
    test, go, stop = dice.pick(
        [
            (f"lt({nudged(low)}, {nudged(high)})", "true", "false"),
            (f"le({nudged(high)}, {nudged(low)})", "false", "true"),
            (f"le({nudged(low)}, {nudged(high)})", "true", "false"),
            (f"minus({high}, {low})", "s(d)", "0"),
            (f"eq({low}, {high})", "false", "true"),
        ]
    )
    ways = [
        {low: f"s({low})", high: high},
        {low: low, high: dice.pick([f"p({high})", f"half({high})", f"minus({high}, s({low}))"])},
        {low: moved(low, high), high: high},
        {low: moved(low, high), high: moved(high, low)},
    ]
    moves = dice.pick(ways)
    again = f"f({moves['x']}, {moves['y']})"
    guard = f"{test} -> {go}"
    body = dice.pick(
        [
            f"{again} | {guard}",
            f"s({again}) | {guard}",
            f"s(z) | {guard}, {again} -> z",
            f"z | {guard}, {again} -> s(z)",
            f"plus({low}, {again}) | {guard}",
            f"c({again}, {again}) | {guard}",
            f"f(u, {moves['y']}) | {guard}, {moves['x']} -> u",
        ]
    )
    rules = [f"f(x, y) -> {body}"]
    if dice.chance(80):
        rules.append(f"f(x, y) -> {dice.pick(['0', 's(0)', 'x', 'y'])} | {test} -> {stop}")
    if dice.chance(30):
        start = dice.pick(["f(0, x)", "f(x, x)", "f(x, double(x))", "f(either(x, 0), x)"])
        rules.append(f"g(x) -> {start}")
    if dice.chance(10):
        # A comparison that may answer either way implies nothing about sizes.
        rules += [*LIBRARY_TEXT["lt"], f"lt(x, y) -> {dice.pick(['true', 'false'])}"]
    return list(parse(f"(VAR x y z u d) (RULES {'  '.join(rules)})").rules)


LIBRARY_TEXT = {f: [f"{r.lhs} -> {r.rhs}" for r in rules] for f, rules in LIBRARY.defined.items()}
