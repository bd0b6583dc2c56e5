"""Finding derivations: a goal with unknown coefficients becomes rows of a linear program.

The goal, less unknown multiples of premises times monomials, must have no negative coefficient.
A product is offered only if it can make up for a monomial that may be negative.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from prover.kernel.algebra.functions import (
    ONE,
    ZERO,
    Atom,
    Function,
    Monomial,
    Piece,
    Rational,
    TooLarge,
    Variable,
    of,
    total,
)
from prover.kernel.contracts.claims import quantity
from prover.kernel.contracts.inequalities import (
    Argument,
    Derivation,
    Inequalities,
    Lemma,
    Premise,
    about_maximum,
)
from prover.search.contracts.solver import LinearProgram, Solution

MOST_UNKNOWNS = 40_000

Template = Mapping[int, Function]
"""Σ uᵢ·pᵢ, by the unknowns uᵢ."""


class Route:
    """A path, and what has been derived on it."""

    def __init__(self, known: Inequalities, with_maxima: bool) -> None:
        self.known, self.path, self.with_maxima = known, known.path, with_maxima
        self.absurd: Derivation | None = None
        self.lemmas: list[tuple[Lemma, tuple[Derivation, ...]]] = []
        self.goals: dict[int, Argument] = {}
        self._products: dict[tuple[int, Monomial], Function] = {}

    def monomial(self, j: int, m: Monomial) -> Function:
        """Of a contract's variables, for call j."""
        if (j, m) not in self._products:
            if m and isinstance(m[-1], Variable):
                p = self.known.meaning(j, m[-1])
            else:
                p = self.known.at(j, of(*m[-1:]))
            self._products[j, m] = self.monomial(j, m[:-1]) * p if len(m) > 1 else p
        return self._products[j, m]

    def at(self, j: int, p: Function) -> Function:
        parts = [(self.monomial(j, m), k) for m, k in p.terms.items()]
        if len(parts) == 1 and parts[0][1] == 1:
            return parts[0][0]
        return total(q.scaled(k) for q, k in parts)

    def place(self, maximum: Piece) -> int:
        """By which premises name it."""
        if maximum not in self.known.maxima:
            self.known.maxima.append(maximum)
        return self.known.maxima.index(maximum)

    def factor(self, x: Atom) -> Premise:
        if isinstance(x, Piece):
            return Premise("maximum", self.place(x), 0)
        assert isinstance(x, Variable)
        return Premise("quantity", x.argument, x.component)

    def _premises(self, present: Iterable[Monomial]) -> list[Premise]:
        """With those about each maximum in them, or in these monomials."""
        premises = list(self.known.premises())
        if self.with_maxima:
            functions = [Function(dict.fromkeys(present, 1)), *map(self.known.surplus, premises)]
            maxima = dict.fromkeys(x for p in functions for x in p.atoms() if isinstance(x, Piece))
            premises += [premise for x in maxima for premise in about_maximum(self.place(x))]
        return premises

    def add_lemma(self, lemma: Lemma, by: tuple[Derivation, ...]) -> None:
        self.lemmas.append((lemma, by))
        self.known.lemmas.append(self.known.conclusion(lemma))

    def keep_lemmas(self, count: int) -> None:
        del self.lemmas[count:], self.known.lemmas[count:]

    def slow_scales(self) -> set[Monomial]:
        """The quantities that are logarithms or powers. They do not count for the degree."""
        return {
            m
            for j, call in enumerate(self.path.calls)
            for t, scale in (call.contract.scales.items() if call.contract else ())
            if scale.form in ("logarithm", "power")
            for m in quantity(j, t).terms
        }

    def products(
        self,
        needy: Sequence[Monomial],
        degree: int,
        present: Iterable[Monomial] = (),
        attained: Sequence[Premise] = (),
        flags: Collection[int] = (),
    ) -> Iterator[tuple[Premise, Monomial, dict[Monomial, Rational]]]:
        """Each premise and factor that makes up for a needy monomial, or for what another such
        product needs in turn; with its terms. One of the measures `flags` does not count for the
        degree."""
        helps: dict[Monomial, list[tuple[Premise, Function]]] = {}
        for premise in [*self._premises(present or needy), *attained]:
            p = self.known.surplus(premise)
            wanted = quantity(premise.owner).terms if premise.kind == "price" else p.parts[1].terms
            for m in wanted:
                helps.setdefault(m, []).append((premise, p))
        if not helps:
            return
        apart = {m[0] for m in self.slow_scales()}
        if flags:
            own = (self.known.surplus(premise).variables() for premise in self.known.premises())
            apart |= {x for xs in own for x in xs if x.argument > 0 and x.component in flags}

        def scales(m: Monomial) -> int:
            return sum([x in apart for x in m]) if apart else 0

        def fits(m: Monomial, most: int) -> bool:
            return (slow := scales(m)) <= 1 and len(m) - slow <= most

        waiting = list(dict.fromkeys(needy))
        seen, offered = set(waiting), set[tuple[Premise, Monomial]]()
        for m in waiting:
            most = max(degree, len(m) - scales(m))
            self.known.allowance.spend(2 ** len(m))
            for part, factor in divisions(m):
                for premise, p in helps.get(part, ()):
                    if (premise, factor) in offered:
                        continue
                    terms = {
                        tuple(sorted(n + factor)) if factor else n: k for n, k in p.terms.items()
                    }
                    needs = [n for n, k in terms.items() if k > 0]
                    if premise.kind == "price" or all(fits(n, most) for n in needs):
                        offered.add((premise, factor))
                        waiting += [n for n in needs if n not in seen]
                        seen.update(needs)
                        yield premise, factor, terms


def divisions(m: Monomial) -> list[tuple[Monomial, Monomial]]:
    """Each divisor, with its quotient."""
    if len(m) < 2:
        return [(m, ()), ((), m)] if m else [((), ())]
    places = range(len(m))
    pairs = (
        (tuple([m[i] for i in chosen]), tuple([m[i] for i in places if i not in chosen]))
        for size in range(len(m) + 1)
        for chosen in combinations(places, size)
    )
    return list(dict.fromkeys(pairs))


class Demand(NamedTuple):
    route: Route
    products: Sequence[tuple[int, Premise, Monomial]]

    def derivation(self, solution: Solution) -> Derivation:
        return tuple(
            (solution[u], (premise, *map(self.route.factor, factor)))
            for u, premise, factor in self.products
            if u in solution
        )


def demand(
    program: LinearProgram,
    route: Route,
    goal: Iterable[tuple[int, Rational, Function]],
    degree: int,
    attained: Sequence[Premise] = (),
    flags: Collection[int] = (),
) -> Demand:
    """Σ u·k·p ≥ 0 on the route, for the unknowns u. Raises TooLarge."""
    rows: dict[Monomial, dict[int, Rational]] = {}
    for u, factor, p in goal:
        for m, k in p.terms.items():
            row = rows.setdefault(m, {})
            row[u] = row.get(u, 0) + factor * k
    products = []
    needy = [m for m, row in rows.items() if min(row.values()) < 0]
    for premise, monomial, terms in route.products(needy, degree, rows, attained, flags):
        products.append((u := program.unknown(), premise, monomial))
        if u > MOST_UNKNOWNS:
            raise TooLarge("a linear program has too many unknowns")
        for m, k in terms.items():
            rows.setdefault(m, {})[u] = -k
    program.rows += [
        {u: k for u, k in row.items() if k} for row in rows.values() if min(row.values()) < 0
    ]
    program.seconds_left()
    return Demand(route, products)


def derivable(
    goals: Sequence[tuple[Route, Function]], seconds_left: Callable[[], float]
) -> list[Derivation | None]:
    """A derivation for each goal that has one. They are sought in one program, each for a multiple
    of its goal that is to be as great as 1."""
    program = LinearProgram(seconds_left)
    asked = {}
    for i, (route, goal) in enumerate(goals):
        if not goal.is_nonnegative:
            u = program.unknown(1)
            asked[i] = u, demand(program, route, [(u, 1, goal)], max(1, *map(len, goal.terms)))
    solution: Solution = {}
    if any(own.products for _, own in asked.values()):
        solution = program.minimise({u: -1000 for u, _ in asked.values()}) or {}
    found: list[Derivation | None] = [()] * len(goals)
    for i, (u, own) in asked.items():
        found[i] = own.derivation(solution) if solution.get(u) == 1 else None
    return found


def refute(routes: Iterable[Route], seconds_left: Callable[[], float]) -> None:
    """Mark the routes whose premises contradict each other."""
    suspects = [
        route
        for route in routes
        if route.absurd is None
        and any(route.known.surplus(p).constant < 0 for p in route.known.premises())
    ]
    goals = [(route, ZERO - ONE) for route in suspects]
    for route, derivation in zip(suspects, derivable(goals, seconds_left), strict=True):
        route.absurd = derivation


def value(template: Template, solution: Solution) -> Function:
    return total(p.scaled(solution[u]) for u, p in template.items() if u in solution)
