"""The values that each argument of a function is meant to take.

Unless the file declares sorts, they are inferred by unification. Each occurrence of a constructor
is typed by itself, so a list of numbers and a list of lists stay apart though both use `cons`.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice

from prover.rewriting.system import System
from prover.rewriting.terms import Var, fold

MOST_CYCLES = 24
MOST_PATHS = 400
LONGEST_CYCLE = 4

Cycle = tuple[tuple["Domain", str, int], ...]
"""Each letter is a constructor of that domain, with the argument in which the cycle goes on."""


class Domain:
    """A non-terminal of a tree grammar."""

    def __init__(self) -> None:
        self.constructors: dict[str, list[Domain]] = {}
        self._merged: Domain | None = None

    @cached_property
    def cycles(self) -> list[Cycle]:
        """The short ways from a value down to a part of the same domain."""
        return list(islice(self._cycles(), MOST_CYCLES))

    @cached_property
    def is_infinite(self) -> bool:
        below = [self]
        for domain in islice(below, MOST_PATHS):
            if domain.cycles:
                return True
            parts = (part for parts in domain.constructors.values() for part in parts)
            below += [part for part in dict.fromkeys(parts) if part not in below]
        return False

    def _cycles(self) -> Iterator[Cycle]:
        paths: list[tuple[Cycle, Domain]] = [((), self)]
        for path, domain in islice(paths, MOST_PATHS):
            for c, parts in domain.constructors.items():
                for i, part in enumerate(parts):
                    longer = (*path, (domain, c, i))
                    if part is self:
                        yield longer
                    elif len(longer) < LONGEST_CYCLE and all(part is not d for d, _, _ in longer):
                        paths.append((longer, part))

    def find(self) -> "Domain":
        domain = self
        while domain._merged is not None:
            domain._merged = domain._merged._merged or domain._merged
            domain = domain._merged
        return domain

    def unify(self, other: "Domain") -> None:
        pairs = [(self, other)]
        while pairs:
            kept, merged = (domain.find() for domain in pairs.pop())
            if kept is not merged:
                if len(kept.constructors) < len(merged.constructors):
                    kept, merged = merged, kept
                merged._merged = kept
                for c, parts in merged.constructors.items():
                    pairs += zip(kept.constructors.setdefault(c, parts), parts, strict=True)


def argument_domains(system: System) -> dict[str, list[Domain]]:
    """For each defined symbol that may start a term."""
    return inferred(system) if system.sorts is None else declared(system)


def declared(system: System) -> dict[str, list[Domain]]:
    sorts = system.sorts or {}
    domains = {s: Domain() for arguments, result in sorts.values() for s in (*arguments, result)}
    arguments = {f: [domains[s] for s in profile.arguments] for f, profile in sorts.items()}
    for c in system.constructors:
        if c in sorts:
            domains[sorts[c].result].constructors[c] = arguments[c]
    return {f: arguments[f] for f in system.defined if f in sorts}


def inferred(system: System) -> dict[str, list[Domain]]:
    profiles = {f: [Domain() for _ in range(system.signature[f] + 1)] for f in system.defined}
    made = [domain for profile in profiles.values() for domain in profile]

    def variable(local: dict[Var, Domain], x: Var) -> Domain:
        return local.setdefault(x, Domain())

    def application(f: str, arguments: list[Domain]) -> Domain:
        made.extend(arguments)
        if f in profiles:
            for own, argument in zip(profiles[f], arguments, strict=False):
                own.unify(argument)
            return profiles[f][-1]
        made.append(Domain())
        made[-1].constructors[f] = arguments
        return made[-1]

    for rule in system.rules:
        local = partial(variable, {})
        for pair in ((rule.lhs, rule.rhs), *map(tuple, rule.conditions)):
            left, right = (fold(t, local, application) for t in pair)
            left.unify(right)
    for domain in dict.fromkeys(domain.find() for domain in made):
        domain.constructors = {
            c: [part.find() for part in domain.constructors[c]] for c in sorted_like(system, domain)
        }
    return {f: [domain.find() for domain in profile[:-1]] for f, profile in profiles.items()}


def sorted_like(system: System, domain: Domain) -> list[str]:
    """Its constructors, those with few arguments first."""
    return sorted(domain.constructors, key=system.signature.__getitem__)
