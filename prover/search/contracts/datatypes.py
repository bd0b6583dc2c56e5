"""The data types that the rules suggest. They only suggest measures; nothing trusts them.

A type is a set of constructors with the types of their arguments. Each occurrence of a constructor
starts with a type of its own, so that one `cons` may serve lists of several types.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from prover.rewriting.calls import evaluated
from prover.rewriting.graphs import components
from prover.rewriting.system import System
from prover.rewriting.terms import App, Term, Var, subterms, symbols

Type = int
Place = tuple[str, int]
"""An argument of a symbol, from 0."""
MOST_SHARERS = 8
MOST_MUTUAL = 8
"""More types than these that are recursive in each other are taken for one."""


@dataclass(frozen=True)
class Types:
    constructors: Mapping[Type, Mapping[str, tuple[Type, ...]]]
    profiles: Mapping[str, tuple[Type, ...]]
    """For a defined symbol, the type of its result and then those of its arguments."""
    matched: Collection[Type]
    """Those that some pattern looks into, and the results of `sharers`."""
    demanded: Collection[Place]
    sharers: set[str]
    inspected: set[str]
    """The symbols that some pattern has."""

    @cached_property
    def families(self) -> list[list[Type]]:
        """The groups of types that are recursive in each other. Parts come before wholes."""
        return _families(self.constructors)

    @cached_property
    def recursive(self) -> set[Type]:
        return {
            t
            for family in self.families
            for t in family
            if any(part in family for parts in self.constructors[t].values() for part in parts)
        }


def _families(constructors: Mapping[Type, Mapping[str, Sequence[Type]]]) -> list[list[Type]]:
    return components(
        {t: [part for parts in own.values() for part in parts] for t, own in constructors.items()}
    )


def infer_types(system: System) -> Types:
    graph = _Graph()
    profiles = {f: [graph.new() for _ in range(system.signature[f] + 1)] for f in system.defined}
    matched: list[Type] = []

    def apply(is_pattern: bool, f: str, arguments: list[Type]) -> Type:
        own = graph.new({f: arguments} if is_pattern or f not in profiles else None)
        matched.extend([own] * is_pattern)
        for pair in zip(profiles.get(f, ()), [own, *arguments], strict=False):
            graph.unify(*pair)
        return own

    def of(local: dict[Var, Type], term: Term, is_pattern: bool = False) -> Type:
        stack: list[Type] = []
        for t in reversed(list(subterms(term))):
            if isinstance(t, Var):
                stack.append(local[t] if t in local else local.setdefault(t, graph.new()))
            else:
                stack.append(apply(is_pattern, t.symbol, [stack.pop() for _ in t.args]))
        return stack[0]

    for rule in system.rules:
        local: dict[Var, Type] = {}
        result, *arguments = profiles[rule.lhs.symbol]
        for argument, pattern in zip(arguments, rule.lhs.args, strict=True):
            graph.unify(argument, of(local, pattern, True))
        for c in rule.conditions:
            graph.unify(of(local, c.term), of(local, c.pattern, c.relation == "reduces"))
        graph.unify(result, of(local, rule.rhs))
    sharing = sharers(system)
    matched += [profiles[f][0] for f in sharing]
    while graph.roll_up():
        pass
    return Types(
        graph.settled(),
        {f: tuple(map(graph.find, profile)) for f, profile in profiles.items()},
        set(map(graph.find, matched)),
        demanded(system),
        sharing,
        {f for r in system.rules for f in symbols(r.lhs, *(b for _, b in r.conditions))},
    )


def demanded(system: System) -> set[Place]:
    """The places whose contents may ever be looked at: by a pattern, or because a variable takes
    them to the root of a term, or to where all places above it are demanded."""

    def paths(term: Term) -> Iterator[tuple[Term, frozenset[Place]]]:
        stack = [(term, frozenset[Place]())]
        while stack:
            t, path = entry = stack.pop()
            yield entry
            if isinstance(t, App):
                start = frozenset() if t.symbol in system.defined else path
                stack += [(arg, start | {(t.symbol, i)}) for i, arg in enumerate(t.args)]

    found: set[Place] = set()
    flows: list[tuple[frozenset[Place], frozenset[Place]]] = []
    for rule in system.rules:
        sources: dict[Term, frozenset[Place]] = {}
        for pattern in (rule.lhs, *(c.pattern for c in rule.conditions)):
            for t, path in paths(pattern):
                found |= path if isinstance(t, App) or t in sources else set()
                sources.setdefault(t, path)
        uses = (use for term in evaluated(rule) for use in paths(term))
        flows += [(path, sources[t]) for t, path in uses if isinstance(t, Var) and t in sources]
    while new := {p for path, source in flows if path <= found for p in source} - found:
        found |= new
    return found


def compared(system: System) -> dict[str, int]:
    """For a constructor, the argument from 1 that rules most often hand to a test of two values."""
    votes: dict[str, Counter[int]] = {}
    for rule in system.rules:
        bodies = (t for term in evaluated(rule) for t in subterms(term) if isinstance(t, App))
        tests = [
            t.args for t in bodies if t.symbol in system.defined and t.symbol != rule.lhs.symbol
        ]
        tests += [tuple(c) for c in rule.conditions if c.relation != "reduces"]
        tested = {t for pair in tests if len(pair) == 2 for t in pair if isinstance(t, Var)}
        for t in (t for pattern in rule.lhs.args for t in subterms(pattern) if isinstance(t, App)):
            for i in (i for i, part in enumerate(t.args, 1) if part in tested and len(t.args) > 1):
                votes.setdefault(t.symbol, Counter())[i] += 1
    return {c: min(own, key=lambda i: (-own[i], i)) for c, own in votes.items()}


def sharers(system: System) -> set[str]:
    """The symbols that get the same variable as another, where the other feeds a recursive call.
    What one of them returns, the other may leave out."""
    found: set[str] = set()
    for rule in system.rules:
        f, parts = rule.lhs.symbol, [t for term in evaluated(rule) for t in subterms(term)]
        calls = [t for t in parts if isinstance(t, App) and t.symbol in system.defined]
        inputs = {t for call in calls if call.symbol == f for t in call.args}
        inputs |= {a for a, b in rule.conditions if b in inputs}
        others = [call for call in calls if call.symbol != f][:MOST_SHARERS]
        for pair in combinations(others, 2):
            if inputs.intersection(pair) and set(pair[0].args) & set(pair[1].args):
                found.update(call.symbol for call in pair)
    return found


class _Graph:
    def __init__(self) -> None:
        self.parent: list[Type] = []
        self.constructors: dict[Type, dict[str, list[Type]]] = {}

    def new(self, constructors: dict[str, list[Type]] | None = None) -> Type:
        self.parent.append(t := len(self.parent))
        self.constructors[t] = constructors or {}
        return t

    def find(self, t: Type) -> Type:
        while self.parent[t] != t:
            self.parent[t] = self.parent[self.parent[t]]
            t = self.parent[t]
        return t

    def unify(self, s: Type, t: Type) -> bool:
        """Whether they differed."""
        pairs, changed = [(s, t)], False
        while pairs:
            s, t = sorted(map(self.find, pairs.pop()))
            if s != t:
                self.parent[t], changed = s, True
                for c, parts in self.constructors.pop(t).items():
                    pairs += zip(self.constructors[s].setdefault(c, parts), parts, strict=True)
        return changed

    def settled(self) -> dict[Type, dict[str, tuple[Type, ...]]]:
        return {
            t: {c: tuple(map(self.find, parts)) for c, parts in own.items()}
            for t, own in self.constructors.items()
        }

    def roll_up(self) -> bool:
        """An argument of a constructor that is recursive in one type is so in all of them.

        Without this, the pattern cons(x, cons(y, zs)) would make the first cell a type apart.
        """
        types = self.settled()
        chains: dict[tuple[str, int], dict[Type, list[Type]]] = {}
        for t, own in types.items():
            for c, parts in own.items():
                for i, part in enumerate(parts):
                    chains.setdefault((c, i), {})[t] = [part]
        pairs = [
            (t, part)
            for chain in chains.values()
            if any(len(cycle) > 1 or cycle == chain[cycle[0]] for cycle in components(chain))
            for t, (part,) in chain.items()
        ]
        for family in _families(types):
            pairs += [(family[0], t) for t in family if len(family) > MOST_MUTUAL]
        return sum(self.unify(*pair) for pair in pairs) > 0
