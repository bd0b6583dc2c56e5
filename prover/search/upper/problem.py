"""Inequalities over unknown coefficients."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

from prover.kernel.upper.compare import coordinates
from prover.kernel.upper.functions import (
    UNKNOWN,
    Atom,
    Function,
    Rational,
    Unknown,
    constant,
    of,
)
from prover.search.task import Task


class Infeasible(Exception):
    """No choice of the unknowns will do."""


@dataclass(frozen=True)
class Model:
    values: Mapping[Atom, Rational]

    def __call__(self, p: Function) -> Function:
        return p.substitute(lambda u: constant(self.values.get(u, 0)), UNKNOWN)

    def number(self, p: Function) -> Rational:
        """The value of a polynomial in the unknowns alone."""
        return sum(k * prod(self.values.get(u, 0) for u in m) for m, k in p.terms.items())


@dataclass
class Problem:
    task: Task
    domains: dict[Atom, Sequence[Rational] | None] = field(default_factory=dict)
    """The values that an unknown may take; None for the non-negative rationals."""
    definitions: dict[Atom, Function] = field(default_factory=dict)
    """Unknowns that stand for polynomials in earlier ones."""
    demands: dict[Function, None] = field(default_factory=dict)
    """Polynomials in the unknowns that must be non-negative."""
    objectives: dict[tuple[float, ...], dict[Atom, Rational]] = field(default_factory=dict)
    """Sums to minimise, in descending order of their keys."""

    def unknown(self, domain: Sequence[Rational] | None = None) -> Function:
        atom = Unknown(UNKNOWN, len(self.domains))
        self.domains[atom] = domain
        return of(atom)

    def define(self, p: Function, most: int) -> Function:
        name = self.unknown(range(most + 1))
        self.definitions[next(name.atoms())] = p
        return name

    def minimise(
        self, unknown: Function, priority: tuple[float, ...], weight: Rational = 1
    ) -> None:
        self.objectives.setdefault(priority, {})[next(unknown.atoms())] = weight

    def require(self, p: Function, facts: Iterable[Function] = ()) -> None:
        """p ≥ 0 wherever the facts hold."""
        for demand in coordinates(p, tuple(facts)):
            self.task.seconds_left()
            if demand.constant < 0 and not demand.parts[0]:
                raise Infeasible
            if not demand.is_nonnegative:
                self.demands[demand] = None
