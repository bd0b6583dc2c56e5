"""Ξ(R): the unconditional context-sensitive system with the costs of a strong CCTRS R.

A defined symbol f with m rules gets m more arguments: the i-th is ⊤ until rule i has failed, and
then ⊥. While rule i tests its j-th condition, the symbol is fᵢʲ, and the i-th flag gives way to the
results b₁, …, bⱼ₋₁ and the running term. For rule i, f(ℓ) → r ⇐ a₁ ≈ b₁, …, aₖ ≈ bₖ:

    (1)  f(ℓ, x[⊤]ᵢ)               → ξ⊤(r)                            if k = 0
    (2)  f(ℓ, x[⊤]ᵢ)               → fᵢ¹(ℓ, x[ξ⊤(a₁)]ᵢ)
    (3)  fᵢᵏ(ℓ, x[b₁ … bₖ]ᵢ)       → ξ⊤(r)
    (4)  fᵢʲ(ℓ, x[b₁ … bⱼ]ᵢ)       → fᵢʲ⁺¹(ℓ, x[b₁ … bⱼ, ξ⊤(aⱼ₊₁)]ᵢ)
    (5)  fᵢʲ(ℓ, x[b₁ … bⱼ₋₁, v]ᵢ)  → f(ℓ, x[⊥]ᵢ)                      for v ∈ AP(bⱼ)
    (6)  f(y[v]ⱼ, x[⊤]ᵢ)           → f(y[v]ⱼ, x[⊥]ᵢ)                  for v ∈ AP(ℓⱼ)

Rules (1) and (3) cost what rule i costs, and the others nothing.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from prover.names import Names
from prover.rewriting.classify import NotCCTRS, brief, first_nonlinear, violations
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, Term, Var, fold

MAX_SIZE = 3_000_000
"""The most symbols in all rules of Ξ(R). A file with as many is already past 10 MB."""


class TooLarge(ValueError):
    """Ξ(R) has a rule for each symbol of the signature at each position of each pattern."""


@dataclass(frozen=True)
class Xi:
    original: System
    system: System
    active: Mapping[str, tuple[int, ...]]
    """μ: the active arguments of every symbol, counted from 0."""
    top: App
    bottom: App

    @property
    def replacement_map(self) -> Mapping[str, tuple[int, ...]]:
        """μ for the symbols that have a frozen argument."""
        return {f: mu for f, mu in self.active.items() if len(mu) < self.system.signature[f]}

    @property
    def plain(self) -> System:
        """With every rule counted. Taken without μ too, its heights are at least those of Ξ(R)."""
        return replace(self.system, rules=tuple(replace(r, cost=1) for r in self.system.rules))

    def start(self, term: Term) -> Term:
        """ξ⊤(t): the term with every rule still to be tried. It has the height of t."""
        return _flagged(self.original, term, self.top)


def xi(system: System) -> Xi:
    """Raises NotCCTRS unless the system is a strong CCTRS, and TooLarge."""
    for violation in violations(system):
        raise NotCCTRS(f"Ξ needs a strong CCTRS.\n{violation}")
    for rule in system.rules:
        if rule.cost > 1:
            raise NotCCTRS(f"Ξ counts steps, but rule {rule.number} has cost {rule.cost}")
    if nonlinear := first_nonlinear(system):
        rule, pattern = nonlinear
        raise NotCCTRS(
            f"Ξ needs a strong CCTRS, but rule {rule.number} repeats a variable in "
            f"{brief(pattern)}; use distinct variables and compare them in a condition, "
            "with a function that tests equality constructor by constructor"
        )
    if (size := _estimated_size(system)) > MAX_SIZE:
        raise TooLarge(
            f"Ξ of this system would have about {size:,} symbols, and the limit is {MAX_SIZE:,}: "
            "each position of each pattern needs an anti-pattern for each symbol of the signature"
        )
    return _Builder(system).build()


def _estimated_size(system: System) -> int:
    """Roughly the symbols in rules (5) and (6), of which there can be quadratically many."""
    width = {f: 1 + n + len(system.defined.get(f, ())) for f, n in system.signature.items()}
    total = sum(width.values())

    def anti(f: str, args: list[tuple[int, int]]) -> tuple[int, int]:
        """The number of anti-patterns and their joint size, from those of the arguments."""
        below = sum(n for n, _ in args)
        size = total - width[f] + sum(size for _, size in args) + below * len(args)
        return len(width) - 1 + below, size

    estimate = 0
    for rule in system.rules:
        context = width[rule.lhs.symbol]
        for pattern in rule.lhs.args:
            n, size = fold(pattern, lambda x: (0, 0), anti)
            estimate += 2 * (size + n * context)
        context += rule.lhs.size
        for _, pattern in rule.conditions:
            n, size = fold(pattern, lambda x: (0, 0), anti)
            estimate += size + 2 * n * context
            context += pattern.size
    return estimate


def _flagged(system: System, term: Term, flag: App) -> Term:
    def app(f: str, args: list[Term]) -> Term:
        return App(f, (*args, *[flag] * len(system.defined.get(f, ()))))

    return fold(term, lambda x: x, app)


class _Builder:
    def __init__(self, system: System) -> None:
        self.system = system
        self.names = Names.outside(system)
        self.top, self.bottom = App(self.names.fresh("top")), App(self.names.fresh("bot"))
        self.signature = {f: n + self.flags(f) for f, n in system.signature.items()}
        self.active = {f: tuple(range(n)) for f, n in system.signature.items()}
        self.pools: dict[str, list[Var]] = {}

    def build(self) -> Xi:
        for flag in (self.top, self.bottom):
            self.signature[flag.symbol], self.active[flag.symbol] = 0, ()
        rules: list[Rule] = []
        places = {f: count() for f in self.system.defined}
        for rule in self.system.rules:
            for lhs, rhs, cost in self.rules_for(rule, next(places[rule.lhs.symbol])):
                rules.append(Rule(len(rules) + 1, lhs, rhs, cost=cost))
        result = System(tuple(rules), self.signature, self.system.goal)
        return Xi(self.system, result, self.active, self.top, self.bottom)

    def flags(self, f: str) -> int:
        return len(self.system.defined.get(f, ()))

    def fresh(self, letter: str, start: int, n: int) -> list[Var]:
        """n variables that R does not use. Each call with the same letter has the same pool."""
        pool = self.pools.setdefault(letter, [])
        while len(pool) < start + n:
            pool.append(Var(self.names.fresh(f"{letter}{len(pool) + 1}")))
        return pool[start : start + n]

    def rules_for(self, rule: Rule, i: int) -> Iterator[tuple[App, Term, int]]:
        f, ls = rule.lhs.symbol, rule.lhs.args
        xs = self.fresh("x", 0, self.flags(f))

        def state(symbol: str, args: Sequence[Term], *slot: Term) -> App:
            return App(symbol, (*args, *xs[:i], *slot, *xs[i + 1 :]))

        current = state(f, ls, self.top)
        done: list[Term] = []
        for j, (a, b) in enumerate(rule.conditions, 1):
            helper = self.names.fresh(f"{f}_{i + 1}_{j}")
            self.signature[helper] = self.signature[f] + j - 1
            self.active[helper] = (len(ls) + i + j - 1,)
            yield current, state(helper, ls, *done, _flagged(self.system, a, self.top)), 0
            for v in self.anti_patterns(b):
                yield state(helper, ls, *done, v), state(f, ls, self.bottom), 0
            done.append(b)
            current = state(helper, ls, *done)
        yield current, _flagged(self.system, rule.rhs, self.top), rule.cost
        ys = self.fresh("y", 0, len(ls))
        for j, pattern in enumerate(ls):
            for v in self.anti_patterns(pattern):
                args = (*ys[:j], v, *ys[j + 1 :])
                yield state(f, args, self.top), state(f, args, self.bottom), 0

    def anti_patterns(self, pattern: Term) -> Iterator[Term]:
        """AP(t): each follows t down to one position, and has another symbol's ⊥-pattern there."""
        # A path is a linked list: the parent, the index in it, and the path to the parent.
        todo: list[tuple[Term, _Path, int]] = [(pattern, None, 0)]
        while todo:
            t, path, used = todo.pop()
            if isinstance(t, Var):
                continue
            for g, n in self.system.signature.items():
                if g != t.symbol:
                    flags = [self.bottom] * self.flags(g)
                    yield self.plug(App(g, (*self.fresh("z", used, n), *flags)), path, used)
            used += len(t.args) - 1
            todo += [(t.args[k], (t, k, path), used) for k in reversed(range(len(t.args)))]

    def plug(self, term: App, path: "_Path", used: int) -> App:
        """The term at the end of the path, with the first `used` variables beside the path."""
        while path:
            parent, k, path = path
            used -= len(parent.args) - 1
            zs = self.fresh("z", used, len(parent.args) - 1)
            term = App(parent.symbol, (*zs[:k], term, *zs[k:]))
        return term


_Path = tuple[App, int, "_Path"] | None
