"""Reading off a bound: how large the values of terms of size m + 1 can be."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from prover.kernel.algebra.estimates import (
    TOWER,
    Envelope,
    Estimate,
    Vast,
    accumulated,
    collapse,
    greatest,
    height,
)
from prover.kernel.algebra.functions import (
    ONE,
    ZERO,
    Atom,
    Function,
    Rational,
    Variable,
    constant,
    majorant,
    of,
    product,
    total,
    variable,
)
from prover.kernel.growth import Growth
from prover.rewriting import graphs

M = variable(0, 0)
ROUNDS = 6
STEEPEST = 4
Claim = tuple[Rational, int]
Algebra = Sequence[tuple[int, Mapping[int, Function]]]
"""For each symbol its arity and its functions by component, without pieces."""


def estimate(p: Function, bounds: Mapping[int, Estimate]) -> Estimate:
    """Bound p on arguments whose sizes are m₁ + 1, …, mₙ + 1, for m₁ + … + mₙ ≤ m."""

    def weight(q: Function) -> Growth:
        return estimate(q, bounds).growth

    if p.is_constant:
        return collapse(p)
    p = majorant(p, weight)
    images = {}
    for x in p.variables():
        bound = bounds[x.component]
        if isinstance(bound, Vast):
            return Vast(height(p, {x: bounds[x.component].height for x in p.variables()}))
        images[x] = bound.at(variable(x.argument, 0))
    return collapse(p.substitute(images.get))


def value_bounds(algebra: Algebra, components: Iterable[int]) -> dict[int, Estimate]:
    """For each component, a bound on the terms of size m + 1. A variable has value 0.

    The functions use only these components, and one that a symbol leaves out is 0.
    """
    graph: dict[int, list[int]] = {k: [] for k in components}
    for _, own in algebra:
        for k, p in own.items():
            graph[k] += [x.component for x in p.variables()]
    bounds: dict[int, Estimate] = {}
    for group in graphs.components(graph):
        if group[0] not in graph[group[0]] and len(group) == 1:
            best = greatest(estimate(own.get(group[0], ZERO), bounds) for _, own in algebra)
        else:
            # Summing with the growing components below it is better if a value only moves up.
            below = [
                k
                for k in graphs.reachable(graph, group)
                if k in group or not _is_constant(bounds[k])
            ]
            sums = [group, below] if len(below) > len(group) else [group]
            best = min((_recurrence(algebra, ks, bounds) for ks in sums), key=_rank)
        bounds |= dict.fromkeys(group, best)
    return bounds


def proportions(algebra: Algebra, components: Iterable[int]) -> dict[int, Estimate]:
    """The components of a polynomial algebra that are seen to be at most cₖ·size^dₖ.

    Put these claims into a symbol's function for k, with a size for each argument. They hold by
    induction if no term of the result has a degree above dₖ, or a coefficient above cₖ.
    """
    functions: dict[int, list[Function]] = {k: [] for k in components}
    for _, own in algebra:
        for k, p in own.items():
            functions[k].append(p)

    def needed(k: int, claims: Mapping[int, Claim]) -> Claim | None:
        def claimed(x: Variable) -> Function:
            c, d = claims[x.component]
            return product([variable(x.argument, 0)] * d).scaled(c)

        if any(x.component not in claims for p in functions[k] for x in p.variables()):
            return None
        terms = [term for p in functions[k] for term in p.substitute(claimed).terms.items()]
        d = max([1, *(len(m) for m, _ in terms)])
        return (max([1, *(c for _, c in terms)]), d) if d <= STEEPEST else None

    claims: dict[int, Claim] = dict.fromkeys(functions, (1, 1))
    for _ in range(ROUNDS):
        claims = {k: claim for k in claims if (claim := needed(k, claims))}
    users: dict[int, list[int]] = {k: [] for k in functions}
    for k in functions:
        for x in (x for p in functions[k] for x in p.variables()):
            users[x.component].append(k)
    failing = [k for k in functions if k not in claims or needed(k, claims) != claims[k]]
    lost = set(graphs.reachable(users, failing))
    kept = {k: claim for k, claim in claims.items() if k not in lost}
    return {k: collapse(product([M + ONE] * d).scaled(c)) for k, (c, d) in kept.items()}


def _is_constant(bound: Estimate) -> bool:
    return isinstance(bound, Envelope) and bound.constant is not None


def _rank(bound: Estimate) -> tuple[Growth, int]:
    return bound.growth, bound.height


def _recurrence(algebra: Algebra, group: list[int], bounds: Mapping[int, Estimate]) -> Estimate:
    """Bound the sum Φ of some components, from Φ(h(t̄)) ≤ M·ΣΦ(tᵢ) + dₕ."""

    def inside(atom: Atom) -> bool:
        return any(x.component in group for x in of(atom).variables())

    sums = [total(own.get(k, ZERO) for k in group) for _, own in algebra]
    slopes: list[Estimate] = []
    offsets: list[Estimate] = []
    for phi in sums:
        by_variable: dict[Atom | None, Function] = {}
        for m, k in phi.terms.items():
            found = [atom for atom in m if inside(atom)]
            if len(found) > 1 or (found and not isinstance(found[0], Variable)):
                return _nonlinear(sums, group, bounds)
            key, rest = found[0] if found else None, tuple(a for a in m if a not in found)
            by_variable[key] = by_variable.get(key, ZERO) + Function({rest: k})
        offsets.append(estimate(by_variable.pop(None, ZERO), bounds))
        slopes += [estimate(p, bounds) for p in by_variable.values()]
    slope, offset = greatest(slopes), greatest(offsets)
    if isinstance(slope, Vast) or isinstance(offset, Vast) or slope.constant is None:
        return Vast(max(1, slope.height, offset.height))
    if slope.constant > 1 or offset.constant is None:
        # The j-th node in prefix order has depth at most j, and at most m − j nodes below it.
        return collapse(accumulated(max(1, slope.constant), offset, M))
    # A sum of weights. A term has one leaf, and arity − 1 more for each other node.
    weights = [
        (arity, d.constant or 0)
        for (arity, _), d in zip(algebra, offsets, strict=True)
        if isinstance(d, Envelope)
    ]
    leaf = max((w for arity, w in weights if not arity), default=0)
    ratio = max((Fraction(w + leaf * (n - 1)) / n for n, w in weights if n), default=0)
    return collapse(M.scaled(ratio) + constant(leaf))


def _nonlinear(sums: list[Function], group: list[int], bounds: Mapping[int, Estimate]) -> Vast:
    """Iterating a polynomial is doubly exponential, and iterating an exponential is a tower."""
    result = 2
    for phi in sums:
        if height(phi, {x: TOWER * (x.component in group) for x in phi.variables()}) > TOWER:
            return Vast(TOWER)
        lower = {
            x: 0 if x.component in group else bounds[x.component].height for x in phi.variables()
        }
        result = max(result, height(phi, lower))
    return Vast(result)
