"""Terms. They are immutable, and no function here recurses, since numerals nest deeply."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Var:
    name: str

    @property
    def size(self) -> int:
        return 1

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class App:
    """f(t₁, …, tₙ). Its size counts every symbol and variable."""

    symbol: str
    args: tuple["Term", ...] = ()
    size: int = field(init=False)
    _hash: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", 1 + sum([arg.size for arg in self.args]))
        object.__setattr__(self, "_hash", hash((self.symbol, self.args)))

    def __hash__(self) -> int:
        return self._hash

    @property
    def _head(self) -> tuple[int, str, int]:
        return self._hash, self.symbol, len(self.args)

    def __eq__(self, other: object) -> bool:
        pairs: list[tuple[Term, object]] = [(self, other)]
        seen: set[tuple[int, int]] = set()
        while pairs:
            s, t = pairs.pop()
            if s is t:
                continue
            if isinstance(s, Var):
                if s != t:
                    return False
            elif not isinstance(t, App) or s._head != t._head:
                return False
            elif (id(s), id(t)) not in seen:
                seen.add((id(s), id(t)))
                pairs.extend(zip(s.args, t.args, strict=True))
        return True

    def __str__(self) -> str:
        return "".join(t if isinstance(t, str) else name_of(t) for t in tokens(self))

    def __repr__(self) -> str:
        return f"<{self}>"

    def __reduce__(self) -> tuple[object, ...]:
        # Flat, so that depth is no problem and the hash is that of the receiving process.
        return unflatten, (flatten(self),)


Term = Var | App
Position = tuple[int, ...]
"""A path of argument indices, counted from 0."""
Substitution = Mapping[Var, Term]


def fold(term: Term, var: Callable[[Var], T], app: Callable[[str, list[T]], T]) -> T:
    """Evaluate a term bottom-up, left to right. A shared subterm is evaluated once."""
    values: dict[int, T] = {}
    stack = [(term, False)]
    while stack:
        t, ready = stack.pop()
        if id(t) in values:
            continue
        if isinstance(t, Var):
            values[id(t)] = var(t)
        elif ready or not t.args:
            values[id(t)] = app(t.symbol, [values[id(arg)] for arg in t.args])
        else:
            stack.append((t, True))
            stack.extend([(arg, False) for arg in reversed(t.args)])
    return values[id(term)]


def subterms(term: Term) -> Iterator[Term]:
    """Every occurrence of a subterm, in prefix order."""
    stack = [term]
    while stack:
        t = stack.pop()
        yield t
        if isinstance(t, App):
            stack.extend(reversed(t.args))


def name_of(term: Term) -> str:
    return term.name if isinstance(term, Var) else term.symbol


def tokens(term: Term) -> Iterator[Term | str]:
    """The term as it is written: each subterm stands for the name at its root."""
    stack: list[Term | str] = [term]
    while stack:
        yield (t := stack.pop())
        if isinstance(t, App) and t.args:
            stack.append(")")
            for i in reversed(range(len(t.args))):
                stack += [t.args[i], ", " if i else "("]


def positions(term: Term) -> Iterator[tuple[Position, Term]]:
    stack: list[tuple[Position, Term]] = [((), term)]
    while stack:
        p, t = stack.pop()
        yield p, t
        if isinstance(t, App):
            stack.extend(((*p, i), t.args[i]) for i in reversed(range(len(t.args))))


def variables(*terms: Term) -> list[Var]:
    """The distinct variables, in order of first occurrence."""
    return list(dict.fromkeys(t for term in terms for t in subterms(term) if isinstance(t, Var)))


def symbols(*terms: Term) -> list[str]:
    """The distinct function symbols, in order of first occurrence."""
    found = (t.symbol for term in terms for t in subterms(term) if isinstance(t, App))
    return list(dict.fromkeys(found))


def is_linear(term: Term) -> bool:
    occurrences = [t for t in subterms(term) if isinstance(t, Var)]
    return len(occurrences) == len(set(occurrences))


def substitute(term: Term, sigma: Substitution) -> Term:
    return fold(term, lambda x: sigma.get(x, x), lambda f, args: App(f, tuple(args)))


def subterm_at(term: Term, position: Position) -> Term:
    """t|ₚ. Raises IndexError if p is no position of t."""
    for i in position:
        if isinstance(term, Var) or i < 0:
            raise IndexError(position)
        term = term.args[i]
    return term


def replace_at(term: Term, position: Position, replacement: Term) -> Term:
    """t[u]ₚ. Raises IndexError if p is no position of t."""
    path: list[tuple[App, int]] = []
    for i in position:
        if isinstance(term, Var) or i < 0:
            raise IndexError(position)
        path.append((term, i))
        term = term.args[i]
    for parent, i in reversed(path):
        replacement = App(parent.symbol, (*parent.args[:i], replacement, *parent.args[i + 1 :]))
    return replacement


def flatten(term: Term) -> list[tuple[str, int]]:
    """The names in prefix order, each with its arity, or with -1 for a variable."""
    return [(t.name, -1) if isinstance(t, Var) else (t.symbol, len(t.args)) for t in subterms(term)]


def unflatten(items: Sequence[tuple[str, int]]) -> Term:
    stack: list[Term] = []
    for name, arity in reversed(items):
        stack.append(
            Var(name) if arity < 0 else App(name, tuple(stack.pop() for _ in range(arity)))
        )
    return stack.pop()
