"""Search on the whole system at once, with unknown constructor weights: matrix interpretations.

All functions are linear with small natural coefficients. On the symbols of start terms the sizes
are triangular, which keeps them polynomial. For crc, a cost may be quadratic in the sizes, or
without sizes in the costs of the arguments: a polynomial interpretation.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations, combinations_with_replacement

from prover.kernel.algebra.functions import (
    COST,
    ONE,
    UNKNOWN,
    Atom,
    Function,
    Monomial,
    Rational,
    TooLarge,
    total,
    variable,
)
from prover.kernel.growth import polynomial
from prover.kernel.interpretations.constraints import Constraints
from prover.kernel.interpretations.interpretation import (
    RUNNING,
    Account,
    Interpretation,
    Meaning,
    Value,
    passing_on,
)
from prover.rewriting.calls import component_numbers
from prover.rewriting.replacement import ReplacementMap
from prover.search.interpretations.attempt import Scope, conclude, prepare
from prover.search.interpretations.budgets import held, share_budgets
from prover.search.interpretations.candidate import changed_account, changed_meaning
from prover.search.interpretations.inequalities import Infeasible, Model, Query
from prover.search.interpretations.solver import Solver
from prover.search.targets import bounds_of, targets
from prover.search.task import Found, Task

MAX_UNKNOWNS = 1500


@dataclass(frozen=True)
class Form:
    """How the values of start terms may grow."""

    degrees: tuple[int, ...]
    """Of each size in the size of the term."""
    recursive: tuple[bool, ...]
    """Whether a size may depend on the same size of the arguments."""
    cost: int | None
    """The degree of the bound; None puts no limit on anything."""


def search(task: Task) -> Iterator[Found]:
    options = task.options
    dimension = options["sizes"] if options["recipe"] == "c" else 0
    if options["growth"] == "exponential":
        uppers = {f: bounds_of(task, f)[1] for f in task.system.start_symbols}
        starts = [f for f, best in uppers.items() if best is None or best.kind == "finite"]
        forms = [Form((1,) * dimension, (True,) * dimension, None)]
    else:
        degree = options["degree"]
        starts = targets(task, polynomial(degree))
        forms = _forms(dimension, degree - (task.goal == "derivational"), degree)
    if not starts or not (scope := prepare(task, starts)):
        return
    for form in forms:
        with suppress(Infeasible, TooLarge):
            yield from conclude(task, scope, _solve(task, scope, form))
            return


def _forms(dimension: int, most: int, cost: int) -> list[Form]:
    """Triangular forms whose sizes have at most the given degree."""
    if most < 0:
        return []
    forms = []
    if most and dimension > 1:
        forms.append(Form((1,) * dimension, (True,) * dimension, cost))
    for chosen in reversed(list(combinations(range(dimension), min(most, dimension)))):
        degrees = tuple(sum(i <= k for i in chosen) for k in range(dimension))
        forms.append(Form(degrees, tuple(k in chosen for k in range(dimension)), cost))
    return forms


@dataclass(frozen=True)
class _Abbreviating(Interpretation):
    """Names each compound coefficient, so that nested terms do not multiply out."""

    query: Query = field(kw_only=True)
    most: int = field(kw_only=True)
    names: dict[Function, Function] = field(default_factory=dict)

    def evaluate(self, f: str, arguments: Sequence[Value]) -> dict[int, Function]:
        self.query.task.seconds_left()
        return {k: self._abbreviated(p) for k, p in super().evaluate(f, arguments).items()}

    def _abbreviated(self, p: Function) -> Function:
        coefficients: dict[Monomial, dict[Monomial, Rational]] = {}
        for m, k in sorted(p.terms.items()):
            unknowns = tuple(atom for atom in m if atom.tag == UNKNOWN)
            coefficients.setdefault(m[len(unknowns) :], {})[unknowns] = k
        return total(self._name(Function(k)) * Function({m: 1}) for m, k in coefficients.items())

    def _name(self, p: Function) -> Function:
        if all(len(m) <= 1 for m in p.terms):
            return p
        if p not in self.names:
            greatest = Model({u: max(self.query.domains[u] or ()) for u in p.atoms()}).number(p)
            self.names[p] = self.query.define(p, min(int(greatest), self.most))
        return self.names[p]


def _solve(task: Task, scope: Scope, form: Form) -> Interpretation:
    replacement, needed = scope.replacement, {f for group in scope.groups for f in group}
    system, query = replacement.system, Query(task, whole=True)
    templates = _Templates(query, replacement, form)
    covered = [f for f in system.signature if f in needed or f not in system.defined]
    symbols = {f: templates.meaning(f) for f in covered}
    accounts = {}
    for rules in (own for f, own in system.defined.items() if f in needed):
        budgets = share_budgets(rules)
        for rule in rules:
            accounts[rule.number] = Account(
                held(budgets, rule), helpers=templates.helpers(len(rule.conditions))
            )
    if len(query.domains) > MAX_UNKNOWNS:
        raise Infeasible
    dimension, most = len(form.degrees), 2 ** (task.options["bits"] + 3) - 1
    unknown = _Abbreviating(replacement, dimension, symbols, accounts, query=query, most=most)
    component_of = component_numbers(system)
    for rule in unknown.rules:
        for constraint in Constraints(unknown, rule).all(component_of):
            query.require(constraint.difference)
    model = _shrunk(query, Solver().naturals(query))
    return Interpretation(
        replacement,
        dimension,
        {f: changed_meaning(meaning, model) for f, meaning in symbols.items()},
        {number: changed_account(account, model) for number, account in accounts.items()},
    )


@dataclass(frozen=True)
class _Templates:
    query: Query
    replacement: ReplacementMap
    form: Form

    def _sum(self, basis: Sequence[Function], most: int | None = None) -> Function:
        bits = self.query.task.options["bits"]
        tops = [most or 2 ** (bits + (p == ONE)) - 1 for p in basis]
        return total(
            self.query.unknown(range(top + 1)) * p for top, p in zip(tops, basis, strict=True)
        )

    def meaning(self, f: str) -> Meaning:
        task, system, form = self.query.task, self.replacement.system, self.form
        arguments = range(1, system.signature[f] + 1)
        nested = task.goal == "derivational" or f in task.system.constructors
        limited = nested and f in task.system.signature and form.cost is not None
        sizes = {}
        for k, (degree, recursive) in enumerate(zip(form.degrees, form.recursive, strict=True), 1):
            others = [
                variable(i, c)
                for c, below in enumerate(form.degrees, 1)
                for i in arguments
                if c != k and (not limited or (c < k and below + recursive <= degree))
            ]
            same = [variable(i, k) for i in arguments if recursive or not limited]
            sizes[k] = self._sum([ONE, *others]) + self._sum(same, 1 if limited else None)

        active = [variable(i, COST) for i in self.replacement.active(f)]
        measures = {variable(i, k): d for k, d in enumerate(form.degrees, 1) for i in arguments}
        basis = [ONE, *measures]
        if not sizes:
            # The cost is the only measure. On an inactive argument its slope may be 0 or 1.
            basis += [variable(i, COST) for i in arguments if variable(i, COST) not in active]
        if task.goal == "runtime" and f in system.defined and (form.cost or 0) > 1:
            factors = measures if sizes else {variable(i, COST): 1 for i in arguments}
            pairs = combinations_with_replacement(factors.items(), 2)
            basis += [p * q for (p, d), (q, e) in pairs if 0 < d + e <= (form.cost or 0)]
        if not limited and (f in system.defined or not sizes):
            basis += active
        if f not in system.defined and task.goal == "runtime" and (sizes or form.cost == 0):
            basis = []

        def cost() -> Function:
            if limited and not sizes:
                return self._sum(basis[:1]) + self._sum(basis[1:], 1)
            return self._sum(basis)

        budgets = tuple(cost() for _ in share_budgets(system.defined.get(f, ())))
        return Meaning(passing_on(self.replacement, f) + cost(), budgets, sizes)

    def helpers(self, conditions: int) -> dict[tuple[int, int], Function]:
        running = [variable(RUNNING, k) for k in range(len(self.form.degrees) + 1)]
        return {
            (j, k): self._sum(running[1:]) if k else running[COST] + self._sum(running)
            for j in range(1, conditions + 1)
            for k in range(len(running))
        }


def _shrunk(query: Query, model: Model) -> Model:
    """Lower each coefficient in turn as far as the constraints allow."""
    values = dict(model.values)
    current = Model(values)
    users: dict[object, list[Function]] = {}
    for p in (*query.definitions.values(), *query.demands):
        for u in p.atoms():
            users.setdefault(u, []).append(p)
    names = {p: u for u, p in query.definitions.items()}

    def assign(u: Atom, value: Rational) -> bool:
        values[u] = value
        demands: dict[Function, None] = {}
        waiting = dict.fromkeys(users.get(u, ()))
        while waiting:
            p = next(iter(waiting))
            del waiting[p]
            if p in query.demands:
                demands[p] = None
            elif values.get(names[p], 0) != (new := current.number(p)):
                values[names[p]] = new
                waiting.update(dict.fromkeys(users.get(names[p], ())))
        return all(current.number(p) >= 0 for p in demands)

    for _ in range(2):
        for u in reversed(query.domains):
            if u not in query.definitions:
                any(assign(u, value) for value in range(int(values.get(u, 0)) + 1))
    return current
