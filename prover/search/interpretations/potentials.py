"""Potentials that read a better bound on cdc off the same interpretation."""

from collections.abc import Iterator
from contextlib import suppress

from prover.kernel.algebra.compare import holds
from prover.kernel.algebra.functions import COST, ONE, TooLarge, power, total, variable
from prover.kernel.growth import Growth, polynomial
from prover.kernel.interpretations.interpretation import Interpretation, Value
from prover.kernel.interpretations.values import Potential
from prover.search.interpretations.inequalities import Infeasible, Query
from prover.search.interpretations.solver import Solver
from prover.search.task import Task

FACTORS = (2, 3, 4, 6, 8, 16)


def potentials(task: Task, interpretation: Interpretation, growth: Growth) -> Iterator[Potential]:
    """At most one, which may beat the growth that was read off without it."""
    signature = task.system.signature
    values = [(n, Value(interpretation.symbols[f].components)) for f, n in signature.items()]
    cost = variable(1, COST)
    sizes = [variable(1, k) for k in range(1, interpretation.dimension + 1)]
    if not sizes or growth <= polynomial(1):
        return
    with suppress(Infeasible, TooLarge):
        query = Query(task)
        factor, function = query.unknown(), cost + total(query.unknown() * s for s in sizes)
        query.minimise(factor, (0,))
        for arity, value in values:
            query.require(factor + Potential("sum", function, 0).surplus(arity, value))
        model = Solver().optimum(query)
        yield Potential("sum", model(function), model.number(factor))
        return
    if growth.kind == "polynomial":
        return
    for k in FACTORS:
        for base in (b for b in FACTORS if b <= k):
            task.seconds_left()
            potential = Potential("product", (cost + ONE) * power(base, total(sizes)), k)
            with suppress(TooLarge):
                if all(holds(potential.surplus(arity, value)) for arity, value in values):
                    yield potential
                    return
