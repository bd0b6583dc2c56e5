"""The reading off of a bound, as claims that Reading.v can prove by induction on start terms.

A measure is a sum Φ of components with a limit B: Φ ≤ B(m) on the terms of size m + 1. There is one
for each component, and it is at least that component. For each symbol, a growth function bounds the
measure of the term by those of the arguments.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from prover.coq.gallina import call, expression, lines, listed
from prover.kernel.algebra.compare import holds
from prover.kernel.algebra.estimates import Envelope, Estimate, greatest
from prover.kernel.algebra.functions import (
    COST,
    ONE,
    ZERO,
    Function,
    Monomial,
    Rational,
    Variable,
    constant,
    degree,
    majorant,
    power,
    product,
    total,
    variable,
)
from prover.kernel.algebra.reading_off import M, estimate
from prover.kernel.interpretations import CheckedInterpretation
from prover.kernel.interpretations.values import Potential
from prover.rewriting.graphs import components, reachable
from prover.rewriting.system import Goal, System


class Measure(NamedTuple):
    phi: Function = ZERO
    limit: Function = ZERO
    growth: Mapping[str, Function] = {}


def reading_text(system: System, goal: Goal, checked: CheckedInterpretation) -> str:
    meanings, values = checked.proof.interpretation.symbols, checked.values
    nested = system.constructors if goal == "runtime" else tuple(system.signature)
    arities = {f: system.signature[f] for f in nested}
    if potential := checked.proof.potential:
        measures = [_by_potential(potential, arities)]
    else:
        algebra = {
            f: {k: majorant(p, degree) for k, p in meanings[f].components.items()} for f in nested
        }
        measures = measures_of(algebra, arities, values)

    def cost(f: str) -> Function:
        if goal != "runtime" or f not in checked.costs:
            return ZERO
        return majorant(meanings[f].cost, lambda q: estimate(q, values).growth)

    return call(
        "Reading",
        lines(call("Measure", expression(m.phi), expression(m.limit)) for m in measures),
        lines(
            listed(expression(m.growth.get(f, ZERO)) for m in measures) for f in system.signature
        ),
        lines(expression(cost(f)) for f in system.signature),
    )


def _by_potential(potential: Potential, arities: Mapping[str, int]) -> Measure:
    """For a product, the measure is Φ − 1."""
    factor = constant(potential.factor)
    arguments = {f: [variable(i + 1, COST) for i in range(n)] for f, n in arities.items()}
    if potential.form == "sum":
        growth = {f: total([factor, *xs]) for f, xs in arguments.items()}
        return Measure(potential.function, factor * (M + ONE), growth)
    growth = {f: product([factor, *(x + ONE for x in xs)]) - ONE for f, xs in arguments.items()}
    return Measure(potential.function - ONE, power(potential.factor, M + ONE) - ONE, growth)


def measures_of(
    algebra: Mapping[str, Mapping[int, Function]],
    arities: Mapping[str, int],
    values: Mapping[int, Estimate],
) -> list[Measure]:
    """One for each component, in order. `algebra` has the functions of each symbol."""
    return _Induction(algebra, arities, values).measures()


class _Induction:
    """`values` are the kernel's bounds. Each is a limit, unless it is the sum of a recurrence."""

    def __init__(
        self,
        algebra: Mapping[str, Mapping[int, Function]],
        arities: Mapping[str, int],
        values: Mapping[int, Estimate],
    ) -> None:
        self.algebra, self.arities, self.values = algebra, arities, values
        self.found = dict.fromkeys(sorted(values), Measure())

    def measures(self) -> list[Measure]:
        uses = {
            k: [x.component for own in self.algebra.values() for x in own.get(k, ZERO).variables()]
            for k in self.values
        }
        for group in components(uses):
            bound = self.values[group[0]]
            if isinstance(bound, Envelope):
                growing = [k for k in reachable(uses, group) if self.values[k].growth.degree]
                exponential = [k for k in reachable(uses, group) if self.values[k].height]
                sums = [group, list(dict.fromkeys([*group, *growing, *exponential]))]
                options = [m for ks in sums for m in self._candidates(ks, group[0], bound)]
                best = next((m for m in options if self._fits(m, group[0], bound)), None)
                if best is None and bound.growth.kind == "polynomial":
                    self.found |= {k: self._by_itself(k) for k in group}
                else:
                    self.found |= dict.fromkeys(group, best or options[0])
        return list(self.found.values())

    def _by_itself(self, k: int) -> Measure:
        """For a component that is in proportion to a power of the size."""
        bound = self.values[k]
        limit = bound.at(M) if isinstance(bound, Envelope) else ZERO
        return Measure(
            variable(1, k), limit, {f: own.get(k, ZERO) for f, own in self.algebra.items()}
        )

    def _candidates(self, group: Sequence[int], k: int, bound: Envelope) -> Iterator[Measure]:
        """Φ(h(t̄)) ≤ Σ slopeᵢ·Φ(tᵢ) + offset, for the sum Φ of the group."""
        growth, slopes, offsets = {}, [], []
        for f, own in self.algebra.items():
            rows: dict[int, dict[Monomial, Rational]] = {0: {}}
            for m, c in total(own.get(j, ZERO) for j in group).terms.items():
                x = next((a for a in m if isinstance(a, Variable) and a.component in group), None)
                rest = m if x is None else m[: m.index(x)] + m[m.index(x) + 1 :]
                row = rows.setdefault(x.argument if x else 0, {})
                row[rest] = max(c, row.get(rest, 0))
            offset = Function(rows.pop(0))
            growth[f] = offset + total(Function(row) * variable(i, k) for i, row in rows.items())
            offsets.append(estimate(offset, self.values))
            slopes += [estimate(Function(row), self.values) for row in rows.values()]
        phi = total(variable(1, j) for j in group)
        yield Measure(phi, bound.at(M), growth)
        slope, offset_bound = greatest(slopes), greatest(offsets)
        if isinstance(slope, Envelope) and isinstance(offset_bound, Envelope):
            rational = all(beta.root == 1 for beta, _ in offset_bound.terms)
            if rational and (factor := slope.constant or 0) > 1:
                yield Measure(phi, solution(factor, offset_bound), growth)

    def _fits(self, measure: Measure, k: int, bound: Envelope) -> bool:
        def limit(x: Variable) -> Function:
            own = measure if x.component == k else self.found[x.component]
            return _at(own.limit, variable(x.argument, 0))

        def step(f: str) -> bool:
            size = total(variable(i + 1, 0) + ONE for i in range(self.arities[f]))
            return holds(_at(measure.limit, size) - measure.growth[f].substitute(limit))

        return holds(bound.at(M) - measure.limit) and all(map(step, self.algebra))


def _at(p: Function, m: Function) -> Function:
    return p.substitute(lambda _: m)


def solution(factor: Rational, d: Envelope) -> Function:
    """Σ factorʲ·d(m − j) over j = 0, …, m, in closed form."""
    parts = []
    for (beta, e), k in d.terms.items():
        parts.append(_solution(factor, beta.radicand, e).scaled(k))
        if beta.radicand > 1:
            parts.append(_solution(factor, 1, e).scaled(-k))
    return total(parts)


def _solution(factor: Rational, beta: Rational, e: int) -> Function:
    """For d = mᵉ·βᵐ it is q(m)·βᵐ + c·factorᵐ, where q(m) − r·q(m − 1) = mᵉ and r = factor/β."""
    r, target, q = Fraction(factor) / beta, product([M] * e), ZERO
    while rest := target - q + _at(q, M - ONE).scaled(r):
        top = degree(rest)
        leading = Function({m: k for m, k in rest.terms.items() if len(m) == top})
        q += (leading * M).scaled(Fraction(1, top + 1)) if r == 1 else leading.scaled(1 / (1 - r))
    return q * power(beta, M) + power(factor, M).scaled(target.constant - q.constant)
