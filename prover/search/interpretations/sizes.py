"""The sizes of one group of symbols. Those that no template fits stay unbounded."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations

from prover.kernel.algebra.compare import has_unknowns, holds
from prover.kernel.algebra.functions import (
    COST,
    MIN,
    MONUS,
    UNKNOWN,
    Function,
    Piece,
    TooLarge,
    Variable,
    of,
    piece,
    total,
    variable,
)
from prover.kernel.interpretations.interpretation import RUNNING, dependencies
from prover.rewriting.calls import evaluated
from prover.rewriting.graphs import reachable
from prover.rewriting.replacement import RESULT
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import App, subterms, symbols
from prover.search.interpretations.atoms import Atoms, choose_atoms, counts, monotone
from prover.search.interpretations.candidate import Candidate, Snapshot
from prover.search.interpretations.inequalities import Infeasible, Query
from prover.search.interpretations.templates import Shape, Templates, climb

MAX_WEIGHT = 8


def observed(system: System, rules: Iterable[Rule]) -> list[str]:
    """The symbols whose results may reach an argument or a pattern. Only their sizes matter."""
    inner = []
    for rule in rules:
        inner += symbols(*rule.lhs.args, *(a for a, _ in rule.conditions))
        stack = [rule.rhs]
        while stack:
            if isinstance(t := stack.pop(), App):
                inner += symbols(*t.args) if t.symbol in system.defined else []
                stack += [] if t.symbol in system.defined else t.args
    return reachable(dependencies(system), [f for f in inner if f in system.defined])


def find_sizes(candidate: Candidate, group: Sequence[str], tuples: Sequence[str]) -> None:
    """`tuples` are constructors whose weights may still be chosen."""
    options = candidate.task.options
    due = sorted({k for f in group for k in candidate.measures.of((f, RESULT))})
    while due:
        left = []
        for k in due:
            holders = [f for f in group if k in candidate.measures.of((f, RESULT))]
            flag = k in candidate.measures.flags
            degrees = [0] if flag else range(1, max(1, min(options["degree"], 3)) + 1)
            left.append(k)
            with suppress(Infeasible, TooLarge):
                atoms = candidate.recall(choose_atoms, holders, k)
                growth = "polynomial" if flag else options["growth"]
                attempt = partial(candidate.recall, _solve, atoms, k, tuples)
                candidate.adopt(
                    candidate.recall(_guess, atoms, k) or climb(growth, degrees, attempt)
                )
                left.pop()
        # One size of the group may need another.
        due = left if len(left) < len(due) and _is_nested(candidate, group) else []


def _is_nested(candidate: Candidate, group: Sequence[str]) -> bool:
    for rule in candidate.rules(group):
        calls = (t for term in evaluated(rule) for t in subterms(term) if isinstance(t, App))
        inside = [a for a, _ in rule.conditions]
        inside += [arg for t in calls if t.symbol in candidate.system.defined for arg in t.args]
        if set(group).intersection(symbols(*inside)):
            return True
    return False


def _guess(candidate: Candidate, atoms: Atoms, k: int) -> Snapshot | None:
    """Try x ∸ y and min(x, y) outright, for a symbol whose own result goes into a piece.

    No template can find those, since cases cannot be split on an unknown.
    """
    if (
        len(atoms) > 1
        or not candidate.task.options["pieces"]
        or not _is_nested(candidate, list(atoms))
    ):
        return None
    ((f, own),) = atoms.items()
    pairs = list(permutations(counts(candidate, own)[:3], 2))
    guesses = [piece(tag, x, y) for tag in (MIN, MONUS) for x, y in pairs]
    for guess in monotone(candidate, f, guesses) if k not in candidate.measures.flags else ():
        with candidate.trial([f]) as result:
            candidate.set_size(f, k, guess)
            constraints = [c for rule in candidate.constraints([f], k) for c in rule.size(k)]
        if any(c.right for c in constraints) and all(
            holds(c.difference, c.facts) for c in constraints
        ):
            return result
    return None


def weighted(query: Query, p: Function) -> Function:
    """The sum p with an unknown positive weight on each summand."""
    weights = {m: query.unknown(range(1, MAX_WEIGHT + 1)) for m in sorted(p.terms)}
    for weight in weights.values():
        query.minimise(weight, (-3,))
    return total(weight * Function({m: 1}) for m, weight in weights.items())


def _solve(
    candidate: Candidate, atoms: Atoms, k: int, tuples: Sequence[str], shape: Shape
) -> Snapshot:
    query = candidate.query(atoms)
    templates = Templates(query, candidate.measures.flags)
    free = [c for c in tuples if shape.base != 1 and k in candidate.symbols[c].sizes]
    with candidate.trial([*atoms, *free]) as result:
        for name in free:
            candidate.set_size(name, k, weighted(query, candidate.symbols[name].sizes[k]))
        for f, own in atoms.items():
            candidate.set_size(
                f, k, templates.combination(templates.basis(own, shape, mixed=False))
            )
        # Where size(aⱼ) ≥ size(bⱼ) is no linear fact, a helper adds a multiple of it.
        factors = sorted({0, 1, 2, 3, shape.base})
        for rule in candidate.constraints(atoms, k):
            for j, (a, b) in enumerate(rule.conditions, 1):
                helper = []
                for c in sorted(a.known.keys() - {COST}):
                    if b[c].variables() and not is_fact(a[c] - b[c]):
                        factor = query.unknown(factors if has_unknowns(a[c] - b[c]) else None)
                        query.minimise(factor, (-2,))
                        helper.append(factor * variable(RUNNING, c))
                candidate.set_helper(rule.rule, j, k, total(helper))
        constraints = [c for rule in candidate.constraints(atoms, k) for c in rule.size(k)]
        for constraint in constraints:
            query.require(constraint.difference, constraint.facts)
        if k in candidate.measures.ranks:
            # A constant bounds any rank, and says nothing. Stay close to what the rules give.
            for m, weight in total(c.left for c in constraints).terms.items():
                if len(m) == 1 and m[0].tag == UNKNOWN:
                    query.minimise(of(*m), (1,), weight)
        candidate.transform([*atoms, *free], candidate.solver.optimum(query))
    return result


def is_fact(d: Function) -> bool:
    """Whether the kernel can use d ≥ 0 by cases, since it is linear between its pieces."""
    from_pieces = [q for atom in d.atoms() if isinstance(atom, Piece) for q in atom.sides]
    linear = all(len(m) <= 1 for q in (d, *from_pieces) for m in q.terms)
    return linear and all(isinstance(atom, Variable | Piece) for atom in d.atoms())
