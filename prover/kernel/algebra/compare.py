"""Proving p ≥ 0 for all natural values of the variables that meet some facts d ≥ 0.

1. Split ℕⁿ into cases, each a copy of ℕⁿ again, until every linear fact is true or false and every
   piece has chosen its side: x ≥ y becomes x := x + y, and x < y becomes y := y + x + 1.
2. In each case, write p in a basis of non-negative functions and demand non-negative coordinates.
   If g(0) ≥ 0 and g(x + 1) − β·g(x) ≥ 0 for all x, then g ≥ 0. Doing that for each base β of p in
   turn ends at 0. For polynomials this is the binomial basis C(x, 0), C(x, 1), ….

The coordinates are polynomials in the unknowns, and numbers when there are none.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import prod

from prover.kernel.algebra.functions import (
    ONE,
    REMEMBERED,
    UNKNOWN,
    VARIABLE,
    ZERO,
    Allowance,
    Atom,
    Exponential,
    Function,
    Monomial,
    Piece,
    Rational,
    TooLarge,
    Variable,
    constant,
    degree,
    majorant,
    of,
    raised,
)

MAX_WORK = 200_000
"""The terms of all cases of one inequality. A case counts for 50 at least."""
MAX_ROOTS = 64


def holds(p: Function, facts: Sequence[Function] = ()) -> bool:
    return all(k.is_nonnegative for k in coordinates(p, facts))


def coordinates(p: Function, facts: Sequence[Function] = ()) -> Iterator[Function]:
    """If all of these are non-negative, then so is p wherever the facts hold."""
    allowance = Allowance(MAX_WORK)
    for case in _cases(p, relevant(facts, p), allowance):
        yield from _in_basis(case, allowance)


def contradictory(facts: Sequence[Function]) -> bool:
    """True only if no natural values meet all the facts."""
    if all(d.constant >= 0 for d in facts):
        return False
    return next(_cases(constant(-1), list(facts), Allowance(MAX_WORK)), None) is None


def relevant(facts: Sequence[Function], p: Function) -> list[Function]:
    """Weaker facts that say as much about p, so that there are fewer cases."""
    kept = [d for d in facts if not d.is_nonnegative and not has_unknowns(d)]
    wanted = set(p.variables()) if kept else set()
    while True:
        uses = Counter(x for d in kept for x in d.variables())
        weaker = []
        for d in kept:
            lone = [x for x in d.variables() if uses[x] == 1 and x not in wanted]
            # A variable that nothing else mentions may be as large or as small as suits the fact.
            if not any(d.terms.get((x,), 0) > 0 for x in lone):
                rest = {m: k for m, k in d.terms.items() if len(m) != 1 or m[0] not in lone}
                weaker.append(Function(rest))
        weaker = [d for d in weaker if not d.is_nonnegative and d.variables()]
        if weaker == kept:
            break
        kept = weaker
    for _ in kept:
        wanted.update(x for d in kept if wanted & set(d.variables()) for x in d.variables())
    return [d for d in kept if wanted & set(d.variables())]


def has_unknowns(p: Function) -> bool:
    return any(atom.tag == UNKNOWN for atom in p.atoms())


def _cases(goal: Function, given: list[Function], allowance: Allowance) -> Iterator[Function]:
    stack = [(goal, given)]
    while stack:
        p, facts = stack.pop()
        allowance.spend(max(50, sum(q.nodes for q in (p, *facts))))
        facts = [d for d in facts if not d.is_nonnegative]
        if p.is_nonnegative or any(d.constant < 0 and not d.parts[0] for d in facts):
            continue
        undecided = next(_undecided(p, facts), None)
        if undecided is None:
            yield p
            continue
        for x, image in _split(undecided):
            case = {x: image}.get
            stack.append((p.substitute(case), [d.substitute(case) for d in facts]))


def _undecided(p: Function, facts: list[Function]) -> Iterator[Function]:
    """Linear functions with coefficients of both signs, whose sign matters."""
    yield from (d for d in facts if d.is_linear)
    for q in (*facts, p):
        for atom in q.atoms():
            if isinstance(atom, Piece):
                left, right = atom.sides
                if (left - right).is_linear:
                    yield left - right


def _split(d: Function) -> list[tuple[Atom, Function]]:
    """Two substitutions that cover ℕⁿ. Taking the largest coefficients makes this terminate."""
    ranked = sorted((k, m[0]) for m, k in d.terms.items() if m)
    (least, y), (most, x) = ranked[0], ranked[-1]
    if least < 0 < most:
        return [(x, of(x) + of(y)), (y, of(y) + of(x) + ONE)]
    return [(x, ZERO), (x, of(x) + ONE)]


def _is_natural(m: Monomial) -> bool:
    return all(
        isinstance(atom, Variable)
        or (isinstance(atom, Exponential) and atom.base.denominator == 1 and _is_expandable(atom))
        for atom in m
    )


def _is_expandable(atom: Exponential) -> bool:
    return atom.root == 1 and _is_natural(atom.exponent)


def _in_basis(p: Function, allowance: Allowance) -> Iterator[Function]:
    # A piece that is left is not linear. It is some non-negative number, and below its majorant.
    if any(isinstance(atom, Piece) for atom in p.atoms()):
        gains, losses = p.parts
        p = gains - majorant(losses, lambda q: (has_unknowns(q), degree(q)))
    coefficients: dict[Monomial, dict[Monomial, Rational]] = {}
    for m, k in p.terms.items():
        unknowns = tuple([atom for atom in m if atom.tag == UNKNOWN])
        coefficients.setdefault(m[len(unknowns) :], {})[unknowns] = k
    # Each monomial is a product of one factor for each axis. Atoms on no axis stay as they are.
    factors = {m: _by_axis(m) for m in sorted(coefficients)}
    on_axis: dict[Monomial, set[Monomial]] = {}
    for by_axis, _ in factors.values():
        for axis, factor in by_axis.items():
            on_axis.setdefault(axis, {()}).add(factor)
    expansions = [(axis, _expand(frozenset(on_axis[axis]))) for axis in sorted(on_axis)]
    result: dict[tuple[tuple[int, ...], Monomial], dict[Monomial, Rational]] = {}
    for m, (by_axis, rest) in factors.items():
        vectors = [expansion[by_axis.get(axis, ())] for axis, expansion in expansions]
        allowance.spend(prod(map(len, vectors)) + len(vectors) // 4)
        choices: list[tuple[tuple[int, ...], Rational]] = [((), 1)]
        for vector in vectors:
            choices = [((*place, i), k * j) for place, k in choices for i, j in vector]
        own = coefficients[m].items()
        for place, scale in choices:
            terms = result.setdefault((place, rest), {})
            for unknowns, k in own:
                terms[unknowns] = terms.get(unknowns, 0) + scale * k
    return (Function(terms) for terms in result.values())


@lru_cache(REMEMBERED)
def _by_axis(m: Monomial) -> tuple[dict[Monomial, Monomial], Monomial]:
    """The axes are the variables, and the natural products that stand in exponents."""
    factors: dict[Monomial, Monomial] = {}
    rest: Monomial = ()
    for atom in m:
        if isinstance(atom, Variable):
            factors[atom,] = (*factors.get((atom,), ()), atom)
        elif isinstance(atom, Exponential) and _is_expandable(atom):
            factors[atom.exponent] = (*factors.get(atom.exponent, ()), atom)
        else:
            rest += (atom,)
    return factors, rest


@lru_cache(REMEMBERED)
def _expand(factors: frozenset[Monomial]) -> dict[Monomial, list[tuple[int, Rational]]]:
    """The coordinates other than 0 of each function xᵉ·Π(βˣ − 1), in one basis for all."""
    roots = _roots(factors)
    expansion: dict[Monomial, list[tuple[int, Rational]]] = {}
    for factor in factors:
        g = [prod([_at(atom, x) for atom in factor]) for x in range(len(roots))]
        expansion[factor] = []
        for i, beta in enumerate(roots):
            expansion[factor] += [(i, g[0])] if g[0] else []
            g = [g[x + 1] - beta * g[x] for x in range(len(g) - 1)]
    return expansion


def _roots(factors: frozenset[Monomial]) -> list[Rational]:
    """Each base β, in order, e + 1 times if xᵉ·βˣ occurs when the factors are multiplied out."""
    roots: Counter[Rational] = Counter()
    for factor in factors:
        own: Counter[Rational] = Counter({1: 1 + sum(atom.tag == VARIABLE for atom in factor)})
        for atom in factor:
            if isinstance(atom, Exponential) and len(own) <= MAX_ROOTS:
                own |= Counter({beta * atom.base: times for beta, times in own.items()})
        roots |= own
        if roots.total() > MAX_ROOTS:
            raise TooLarge("an inequality has too many bases")
    return sorted(roots.elements())


def _at(atom: Atom, x: int) -> Rational:
    return raised(atom.base, x) - 1 if isinstance(atom, Exponential) else x
