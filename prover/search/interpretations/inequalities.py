"""Inequalities over unknown coefficients."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil, prod

from prover.kernel.algebra.compare import coordinates, holds
from prover.kernel.algebra.functions import (
    UNKNOWN,
    ZERO,
    Atom,
    Function,
    Rational,
    TooLarge,
    Unknown,
    constant,
    of,
)
from prover.search.task import Task

MAX_TERMS = 5000
MAX_PRODUCTS = 600
"""Of unknowns, in one inequality. With more, Z3 does not answer in useful time."""
MAX_ALL_PRODUCTS = 6000
"""In a query over the rationals."""

MULTIPLES = [Fraction(k, 4) for k in (*range(4, 17), 20, 24, 32, 48, 64)]


class Infeasible(Exception):
    """No choice of the unknowns was found."""


@dataclass(frozen=True)
class Model:
    values: Mapping[Atom, Rational]

    def __call__(self, p: Function) -> Function:
        return p.substitute(lambda u: constant(self.values.get(u, 0)), UNKNOWN)

    def number(self, p: Function) -> Rational:
        """The value of a polynomial in the unknowns alone."""
        return sum(k * prod(self.values.get(u, 0) for u in m) for m, k in p.terms.items())


@dataclass
class Query:
    task: Task
    whole: bool = False
    """Whether the unknowns must be whole numbers."""
    domains: dict[Atom, Sequence[Rational] | None] = field(default_factory=dict)
    """The values that an unknown may take; None for the non-negative rationals."""
    definitions: dict[Atom, Function] = field(default_factory=dict)
    """Unknowns that stand for polynomials in earlier ones."""
    demands: dict[Function, None] = field(default_factory=dict)
    """Polynomials in the unknowns that must be non-negative."""
    objectives: dict[tuple[float, ...], dict[Atom, Rational]] = field(default_factory=dict)
    """Sums to minimise, in descending order of their keys."""
    of_pieces: list[Atom] = field(default_factory=list)
    """The coefficients of the summands that have a piece."""
    inequalities: list[tuple[Function, tuple[Function, ...]]] = field(default_factory=list)
    """What the demands come from, each with its facts."""
    products: int = field(default=0, init=False)
    """Of unknowns, in the demands."""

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
        products = {m for m in p.terms if len(m) > 1 and m[1].tag == UNKNOWN}
        if len(products) > MAX_PRODUCTS or len(p.terms) > MAX_TERMS:
            raise TooLarge("an inequality has too many terms")
        self.inequalities.append((p, tuple(facts)))
        for demand in coordinates(*self.inequalities[-1]):
            self.task.seconds_left()
            if demand.constant < 0 and not demand.parts[0]:
                raise Infeasible
            if not demand.is_nonnegative and demand not in self.demands:
                self.demands[demand] = None
                self.products += sum([len(m) > 1 for m in demand.terms])
                if self.products > MAX_ALL_PRODUCTS and not self.whole:
                    raise TooLarge("a query has too many products")

    def is_solved_by(self, model: Model) -> bool:
        """As the kernel sees it. A piece whose coefficient is 0 no longer splits cases for it."""
        return all(holds(model(p), facts) for p, facts in self.inequalities)

    def plainer(self, model: Model) -> Model:
        """A solution in whole numbers for one with odd fractions, if rounding up a small multiple
        gives one. It has the same summands. Halves and sixths stay: sums of powers have them."""
        if all(6 % k.denominator == 0 for k in model.values.values()):
            return model
        for factor in MULTIPLES:
            whole = Model({u: ceil(factor * k) for u, k in model.values.items()})
            if all(whole.number(p) >= 0 for p in self.demands):
                return whole
        return model

    def without_unused_pieces(self, model: Model) -> "Query":
        unused = {u: ZERO for u in self.of_pieces if not model.values.get(u)}
        smaller = replace(self, demands={of(u).scaled(-1): None for u in unused}, inequalities=[])
        for p, facts in self.inequalities:
            smaller.require(p.substitute(unused.get, UNKNOWN), facts)
        return smaller
