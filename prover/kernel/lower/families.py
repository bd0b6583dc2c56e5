"""Families of labeled terms, such as f(s²ⁿ⁺¹(0), x).

A letter is a symbol with a hole as one argument, a word is a sequence of letters, read as a
context, and wᵉ(t) iterates a word e times, for a polynomial e with natural coefficients.

Families are built in a normal form, by equations that hold for all values of the parameters:

    (wᵏ)ᵉ(t) = wᵏᵉ(t)            wᵉ⁺¹(t) = w(wᵉ(t))
    wᵉ(wᵈ(t)) = wᵉ⁺ᵈ(t)          (av)ᵉ(a(t)) = a((va)ᵉ(t))

So symbols come to the top, where rules can see them. Equal nodes are shared: `is` compares them.

A *delay* ⟨e⟩t stands for a term that reduces to t at a cost of at least e, and ⟨0⟩t is t. It is
held as a call of a symbol that no system has, with a numeral for e as its first argument.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from prover.kernel.errors import Rejected
from prover.kernel.lower.counts import Count, times, total, weight
from prover.kernel.lower.limits import Meter
from prover.rewriting.system import System
from prover.rewriting.terms import Term, Var, flatten

T = TypeVar("T")

# What a node contains.
LIVE = 1
"""A defined symbol with a rule that is yet to be tried."""
TRIED = 2
"""A defined symbol that has lost a rule from its label."""
ITERATED = 4
VARIABLE = 8
VAGUE = 16
"""The unknown: some term, and at each occurrence perhaps another one."""
OPEN = 32
"""A hole that belongs to no iteration."""
DELAYED = 64

DELAY, TICK, NOUGHT = "\0delay", "\0tick", "\0nought"


class Node:
    __slots__ = ("args", "flags", "length")

    def __init__(self, flags: int, args: tuple["Node", ...] = ()) -> None:
        length = 1
        for arg in args:
            flags |= arg.flags
            length += arg.length
        self.args = args
        self.flags: int = flags
        self.length: int = length if length < 1 << 30 else 1 << 30
        """How many nodes it takes to write it down."""


class Mark(Node):
    """The hole or the unknown. There is one of each, also after a trip to another process."""

    __slots__ = ()

    def __reduce__(self) -> tuple[object, ...]:
        return getattr, (Families, "hole" if self.flags == OPEN else "unknown")


class Variable(Node):
    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        super().__init__(VARIABLE)
        self.number = number


class Application(Node):
    """Bit i of `tried` says that the label lacks rule i. A rigid symbol has no rule left."""

    __slots__ = ("rigid", "symbol", "tried")

    def __init__(self, symbol: str, args: tuple[Node, ...], tried: int, rigid: bool) -> None:
        Node.__init__(self, (0 if rigid else LIVE) | (TRIED if tried else 0), args)
        self.flags |= DELAYED if symbol == DELAY else 0
        self.symbol = symbol
        self.tried = tried
        self.rigid = rigid


Word = tuple[Application, ...]


class Iteration(Node):
    __slots__ = ("base", "exponent", "word")

    def __init__(self, word: Word, exponent: Count, base: Node) -> None:
        super().__init__(ITERATED, (*word, base))
        self.flags &= ~OPEN
        self.word = word
        self.exponent = exponent
        self.base = base


Bindings = dict[str, Node]
"""Values for the variables of a rule."""


class Families:
    """Builds and shares the families over one system."""

    hole: Node = Mark(OPEN)
    unknown: Node = Mark(VAGUE)

    def __init__(self, system: System, meter: Meter) -> None:
        if not system.signature.keys().isdisjoint((DELAY, TICK, NOUGHT)):
            raise Rejected("delay", "a symbol of the system would pass for part of a delay")
        self.system = system
        self.meter = meter
        self.innermost = system.evaluation == "innermost"
        self.all_rules = {
            f: sum(1 << rule.number for rule in rules) for f, rules in system.defined.items()
        } | {DELAY: 1}
        self._variables: dict[int, Variable] = {}
        self._applications: dict[tuple[str, tuple[Node, ...], int], Application] = {}
        self._iterations: dict[tuple[Word, Count, Node], Iteration] = {}
        self._postfix: dict[Term, list[tuple[str, int]]] = {}

    def variable(self, number: int) -> Variable:
        return self._variables.setdefault(number, Variable(number))

    def apply(self, symbol: str, args: tuple[Node, ...] = (), tried: int = 0) -> Application:
        self.meter.spend(1 + len(args) // 4)
        key = symbol, args, tried
        node = self._applications.get(key)
        if node is None:
            rigid = tried == self.all_rules.get(symbol, 0)
            node = self._applications[key] = Application(symbol, args, tried, rigid)
        return node

    def with_argument(self, node: Application, index: int, arg: Node) -> Application:
        args = (*node.args[:index], arg, *node.args[index + 1 :])
        return self.apply(node.symbol, args, node.tried)

    def plug(self, word: Sequence[Application], node: Node) -> Node:
        for letter in reversed(word):
            node = self.with_argument(letter, letter.args.index(self.hole), node)
        return node

    def below(self, letter: Application, node: Node) -> Node | None:
        """The t with letter(t) = node, if there is one."""
        self.meter.spend(1 + len(letter.args) // 4)
        if isinstance(node, Application) and node.symbol == letter.symbol:
            i, args = letter.args.index(self.hole), node.args
            if node.tried == letter.tried and (*args[:i], self.hole, *args[i + 1 :]) == letter.args:
                return args[i]
        return None

    def iterate(self, word: Word, exponent: Count, base: Node) -> Node:
        """wᵉ(t), in normal form."""
        copies = int(exponent.constant)
        self.meter.spend(4 + (copies + 1) * len(word) + weight(exponent))
        top, exponent = list(word * copies), exponent - copies
        if not exponent:
            return self.plug(top, base)
        for period in range(1, len(word)):
            if len(word) % period == 0 and word[period:] == word[:-period]:
                word, exponent = word[:period], exponent * (len(word) // period)
                break
        while True:
            self.meter.spend(1 + len(word) // 16)
            if isinstance(base, Iteration) and base.word == word:
                exponent, base = exponent + base.exponent, base.base
            elif (rest := self.below(word[0], base)) is not None:
                top.append(word[0])
                word, base = (*word[1:], word[0]), rest
            else:
                break
        node = self._iterations.setdefault((word, exponent, base), Iteration(word, exponent, base))
        return self.plug(top, node)

    def delay(self, cost: Count, node: Node) -> Node:
        """⟨e⟩t, for a polynomial e with natural coefficients."""
        if not cost:
            return node
        if self.innermost:
            raise Rejected("delay", "only full rewriting leaves a call for later")
        numeral = self.iterate((self.apply(TICK, (self.hole,)),), cost, self.apply(NOUGHT))
        return self.apply(DELAY, (numeral, node))

    def label(self, term: Term, bindings: Bindings) -> Node:
        """label(t)σ."""
        if term not in self._postfix:
            self._postfix[term] = flatten(term)[::-1]
        stack: list[Node] = []
        for name, arity in self._postfix[term]:
            if arity < 0:
                stack.append(bindings[name])
            else:
                stack.append(self.apply(name, tuple([stack.pop() for _ in range(arity)])))
        return stack[0]

    def substitute(
        self, node: Node, values: Mapping[int, Count], terms: Sequence[Node] = ()
    ) -> Node:
        """Give natural values to parameters, and terms to the first variables, all at once."""

        def visit(t: Node, args: list[Node]) -> Node:
            self.meter.spend(1)
            if isinstance(t, Application):
                if t.symbol == DELAY and args and not args[0].args:
                    return args[1]
                return self.apply(t.symbol, tuple(args), t.tried) if args else t
            if isinstance(t, Iteration):
                word = tuple(a for a in args[:-1] if isinstance(a, Application))
                return self.iterate(word, t.exponent.substitute(values, self.meter), args[-1])
            return terms[t.number] if isinstance(t, Variable) and t.number < len(terms) else t

        return fold(node, visit, (ITERATED | VARIABLE) if terms else ITERATED)

    def match(self, pattern: Term, node: Node, bindings: Bindings) -> bool:
        """Extend σ so that the pattern of a rule becomes the node, if that can be done."""
        self.meter.spend(pattern.size // 2)
        pairs = [(pattern, node)]
        while pairs:
            p, t = pairs.pop()
            if isinstance(p, Var):
                if p.name in bindings and (
                    bindings[p.name] is not t or t.flags & (VAGUE | DELAYED)
                ):
                    return False
                bindings[p.name] = t
            elif isinstance(t, Application) and t.symbol == p.symbol:
                pairs += zip(p.args, t.args, strict=True)
            else:
                return False
        return True

    def clash(
        self, patterns: Sequence[Term], nodes: Sequence[Node], bound: Bindings | None = None
    ) -> bool:
        """Whether a pattern differs from its node at a rigid symbol below rigid symbols.

        Those symbols form a linear labeled normal form that does not unify with the pattern.
        Under innermost evaluation the nodes are values, and so it is also enough that a variable
        meets two that differ.
        """
        met = dict(bound or {})
        pairs = list(zip(patterns, nodes, strict=True))
        while pairs:
            self.meter.spend(1)
            p, t = pairs.pop()
            if isinstance(p, Var):
                if self.innermost and self.differ(met.setdefault(p.name, t), t):
                    return True
            elif isinstance(t, Application) and t.rigid:
                if t.symbol != p.symbol:
                    return True
                pairs += zip(p.args, t.args, strict=True)
            elif isinstance(t, Iteration) and t.word[0].rigid and t.word[0].symbol != p.symbol:
                pairs.append((p, t.base))
        return False

    def differ(self, left: Node, right: Node) -> bool:
        """Whether all members differ: at some position, in the symbol or in the size."""
        pairs = [(left, right)] * (left is not right)
        while pairs:
            self.meter.spend(1)
            s, t = pairs.pop()
            if s is t:
                continue
            if isinstance(s, Application) and isinstance(t, Application):
                if s.symbol != t.symbol:
                    return True
                pairs += zip(s.args, t.args, strict=True)
            elif not (s.flags | t.flags) & (VARIABLE | VAGUE):
                gap = self.size(s) - self.size(t)
                if (gap - 1).is_natural or (gap * -1 - 1).is_natural:
                    return True
        return False

    def size(self, node: Node) -> Count:
        """The number of symbols and variables."""

        def visit(t: Node, args: list[Count]) -> Count:
            self.meter.spend(1 + sum(map(weight, args)))
            if isinstance(t, Iteration):
                return times(t.exponent, total(args[:-1]), self.meter) + args[-1]
            return total(args) + int(isinstance(t, Application | Variable))

        return fold(node, visit)

    def repeats(self, node: Node, variable: Variable) -> bool:
        """Whether a member may have the variable more than once."""

        def visit(t: Node, args: list[int]) -> int:
            self.meter.spend(1)
            in_letters = sum(args[:-1]) if isinstance(t, Iteration) else 0
            return min(2, sum(args) + in_letters + (t is variable))

        return fold(node, visit, VARIABLE) > 1


def delayed(node: Node) -> tuple[Count, Node] | None:
    """e and t, if the node is ⟨e⟩t."""
    if not (isinstance(node, Application) and node.symbol == DELAY):
        return None
    cost, numeral = Count(), node.args[0]
    while numeral.args:
        cost += numeral.exponent if isinstance(numeral, Iteration) else 1
        numeral = numeral.args[-1]
    return cost, node.args[1]


def fold(node: Node, visit: Callable[[Node, list[T]], T], only: int = 0) -> T:
    """Evaluate a family bottom-up, left to right. A shared node is visited once.

    If flags are given, a node with none of them is visited as if it had no arguments.
    """
    values: dict[Node, T] = {}
    stack = [(node, False)]
    while stack:
        t, ready = stack.pop()
        if ready:
            values[t] = visit(t, [values[arg] for arg in t.args])
        elif t in values:
            continue
        elif not t.args or (only and not t.flags & only):
            values[t] = visit(t, [])
        else:
            stack.append((t, True))
            stack += [(arg, False) for arg in reversed(t.args)]
    return values[node]
