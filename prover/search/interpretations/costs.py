"""The costs of one group of symbols, once all sizes are known.

In Recipe C a cost is Σ cᵢ·pᵢ(sizes) + p₀(sizes). The constraints on the slopes pᵢ do not mention
p₀, so the slopes are found first, and then p₀ is linear in its unknowns even for nested calls.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from prover.kernel.algebra.compare import holds
from prover.kernel.algebra.functions import (
    COST,
    MIN,
    ONE,
    Function,
    Monomial,
    Piece,
    Rational,
    Variable,
    of,
    piece,
    total,
    variable,
)
from prover.kernel.interpretations.constraints import Constraints, advance_places, rule_variables
from prover.kernel.interpretations.interpretation import RUNNING, passing_on
from prover.rewriting.calls import fallible
from prover.rewriting.terms import is_linear, positions, symbols, variables
from prover.rewriting.unification import clash
from prover.search.interpretations.atoms import Atoms, choose_atoms, counts, indicator
from prover.search.interpretations.budgets import held, share_budgets
from prover.search.interpretations.candidate import Candidate, Snapshot
from prover.search.interpretations.inequalities import Infeasible, Model, Query
from prover.search.interpretations.sizes import is_fact, weighted
from prover.search.interpretations.templates import Shape, Templates, climb

# Of two proofs with one total, the plainer has more in the own cost, and budgets before advances.
BUDGET_PRICE, ADVANCE_PRICE = Fraction(101, 100), Fraction(3, 100)


def find_costs(
    candidate: Candidate, group: Sequence[str], tuples: Sequence[str], degree: int
) -> None:
    """Raises Infeasible if no template fits."""
    for f in group:
        budgets = share_budgets(candidate.system.defined[f])
        own, empty = passing_on(candidate.replacement, f), tuple(total(()) for _ in budgets)
        candidate.symbols[f] = replace(candidate.symbols[f], own=own, budgets=empty)
        for rule in candidate.system.defined[f]:
            account = candidate.interpretation.account(rule.number)
            candidate.accounts[rule.number] = replace(account, budgets=held(budgets, rule))
    atoms, growth = candidate.recall(choose_atoms, group, COST), candidate.task.options["growth"]
    if candidate.task.options["recipe"] != "c":
        candidate.adopt(climb(growth, range(degree + 1), partial(candidate.recall, _single, atoms)))
        return
    if candidate.recall(_needs_slopes, atoms):
        degrees = range(min(max(degree, 1), 2) + 1)
        candidate.adopt(climb(growth, degrees, partial(candidate.recall, _slopes, atoms, tuples)))
    candidate.adopt(climb(growth, range(degree + 1), partial(candidate.recall, _offsets, atoms)))


def _needs_slopes(candidate: Candidate, atoms: Atoms) -> bool:
    return not all(holds(p, facts) for p, facts in _demands(candidate, atoms, _has_cost))


def _has_cost(m: Monomial) -> bool:
    return any(isinstance(atom, Variable) and atom.component == COST for atom in m)


def _demands(
    candidate: Candidate, atoms: Atoms, wanted: Callable[[Monomial], bool]
) -> Iterator[tuple[Function, Sequence[Function]]]:
    for rule in candidate.constraints(atoms):
        for constraint in rule.cost(candidate.component_of):
            terms = constraint.difference.terms
            yield Function({m: k for m, k in terms.items() if wanted(m)}), constraint.facts


def _optimum(
    candidate: Candidate, query: Query, atoms: Atoms, wanted: Callable[[Monomial], bool]
) -> Model:
    for p, facts in _demands(candidate, atoms, wanted):
        query.require(p, facts)
    return candidate.solver.optimum(query)


def _extend(candidate: Candidate, f: str, template: Callable[..., Function]) -> None:
    """Add a new template to the own cost and to each budget."""
    meaning = candidate.symbols[f]
    budgets = tuple(p + template(price=BUDGET_PRICE) for p in meaning.budgets)
    candidate.symbols[f] = replace(meaning, own=meaning.own + template(), budgets=budgets)


def _extend_helper(candidate: Candidate, rule: Constraints, j: int, template: Function) -> None:
    helper = candidate.interpretation.account(rule.rule.number).helper(j, COST)
    candidate.set_helper(rule.rule, j, COST, helper + template)


def _recurs(rule: Constraints, j: int, atoms: Atoms) -> bool:
    return any(g in atoms for g in symbols(rule.rule.conditions[j - 1].term))


def _single(candidate: Candidate, atoms: Atoms, shape: Shape) -> Snapshot:
    """Recipes A and B, where the cost is the only measure."""
    templates = Templates(candidate.query(atoms), ())
    with candidate.trial(list(atoms)) as result:
        for rule in list(candidate.constraints(atoms)):
            for j in range(1, len(rule.conditions) + 1):
                basis = templates.basis([variable(RUNNING, COST)], Shape(max(1, shape.degree)))[1:]
                # These multiply the unknowns of a recursive call, and one factor must be finite.
                domain = range(8) if _recurs(rule, j, atoms) else None
                _extend_helper(candidate, rule, j, templates.combination(basis, -1, domain=domain))
        for f, own in atoms.items():
            _extend(candidate, f, partial(templates.combination, templates.basis(own, shape)))
        candidate.transform(atoms, _optimum(candidate, templates.query, atoms, lambda _: True))
    return result


def _slopes(candidate: Candidate, atoms: Atoms, tuples: Sequence[str], shape: Shape) -> Snapshot:
    templates = Templates(candidate.query(atoms), candidate.measures.flags)

    def slope(i: int, own: Sequence[Function], priority: int = 0, price: Rational = 1) -> Function:
        basis = templates.basis(own, shape)
        return variable(i, COST) * templates.combination(basis, priority, price=price)

    def slopes(f: str, price: Rational = 1) -> Function:
        return total(slope(i, atoms[f], price=price) for i in candidate.replacement.active(f))

    with candidate.trial([*atoms, *tuples]) as result:
        for rule in list(candidate.constraints(atoms)):
            for j, (_, b) in enumerate(rule.conditions, 1):
                if b[COST]:
                    # A slope on a recursive call is the base of an exponential.
                    priority = 1 if _recurs(rule, j, atoms) else -1
                    running = [variable(RUNNING, k) for k in _carried(candidate, rule, j)]
                    _extend_helper(
                        candidate, rule, j, slope(RUNNING, running + _frozen(rule, atoms), priority)
                    )
        for c in tuples:
            own = weighted(templates.query, candidate.symbols[c].own)
            candidate.symbols[c] = replace(candidate.symbols[c], own=own)
        for f in atoms:
            _extend(candidate, f, partial(slopes, f))
        model = _optimum(candidate, templates.query, atoms, _has_cost)
        candidate.transform([*atoms, *tuples], model)
    return result


def _offsets(candidate: Candidate, atoms: Atoms, shape: Shape) -> Snapshot:
    try:
        return _offsets_over(candidate, atoms, shape)
    except Infeasible:
        # The last round of a loop may cost something, which a call on size 0 is spared.
        tests = {
            f: [piece(MIN, ONE, p) for p in counts(candidate, own)] for f, own in atoms.items()
        }
        few = max(map(len, tests.values())) in (1, 2)
        if not (few and candidate.task.options["pieces"] and shape in (Shape(0), Shape(1))):
            raise
        return _offsets_over(candidate, {f: [*own, *tests[f]] for f, own in atoms.items()}, shape)


def _offsets_over(candidate: Candidate, atoms: Atoms, shape: Shape) -> Snapshot:
    templates = Templates(candidate.query(atoms), candidate.measures.flags)
    with candidate.trial(list(atoms)) as result:
        for rule in list(candidate.constraints(atoms)):
            for j, (a, b) in enumerate(rule.conditions, 1):
                carried = [k for k in _carried(candidate, rule, j) if not is_fact(a[k] - b[k])]
                if running := [variable(RUNNING, k) for k in carried]:
                    basis = templates.basis(
                        running + _frozen(rule, atoms), Shape(max(1, shape.degree))
                    )
                    basis = [p for p in basis if any(x.argument == RUNNING for x in p.variables())]
                    _extend_helper(candidate, rule, j, templates.combination(basis, -1))
            if shape.base == 1 and shape.degree and (lent := _lendable(candidate, rule, atoms)):
                advance = templates.combination(templates.basis(lent, shape), price=ADVANCE_PRICE)
                candidate.accounts[rule.rule.number] = replace(
                    candidate.accounts[rule.rule.number], advance=advance
                )
        for f, own in atoms.items():
            _extend(candidate, f, partial(templates.combination, templates.basis(own, shape)))
        model = _optimum(candidate, templates.query, atoms, lambda m: not _has_cost(m))
        # Unlike a slope or a size, this part can be rounded up without changing any class.
        candidate.transform(atoms, templates.query.plainer(model))
    return result


def _carried(candidate: Candidate, rule: Constraints, j: int) -> list[int]:
    """The sizes that condition j hands on to its pattern's variables."""
    a, b = rule.conditions[j - 1]
    sizes = range(1, candidate.measures.dimension + 1)
    return [k for k in sizes if (k in a.known or not a.known) and b[k].variables()]


def _frozen(rule: Constraints, atoms: Atoms) -> list[Function]:
    """The sizes of the left-hand side's variables that the symbol's template sees."""
    places = [x for p in atoms[rule.rule.lhs.symbol] for x in p.variables()]
    seen = [y for x in places for y in rule.arguments[x.argument - 1][x.component].variables()]
    return [of(y) for y in sorted(set(seen))]


def _lendable(candidate: Candidate, rule: Constraints, atoms: Atoms) -> list[Function]:
    """What an advance may depend on: inactive variables, and whether the guards hold."""
    lhs = rule.rule.lhs
    if not fallible(rule.rule) or not is_linear(lhs) or not variables(lhs):
        return []
    if not any(map(candidate.is_recursive, candidate.system.defined[lhs.symbol])):
        return []
    others = [r.lhs for r in candidate.system.defined[lhs.symbol] if not clash(r.lhs, lhs)]
    common = set.intersection(*({p for p, _ in positions(other)} for other in others))
    names = rule_variables(rule.rule)
    places = advance_places(rule.rule).items()
    allowed = {i for i, p in places if p in common and not rule.levels[names[i - 1]]}
    lent = _frozen(rule, atoms)
    for d in rule.facts[min(fallible(rule.rule), len(rule.facts)) - 1]:
        lent += [indicator(of(m[0])) for m in sorted(d.terms) if m and isinstance(m[0], Piece)]
    return [p for p in lent if all(x.argument in allowed for x in p.variables())]
