"""The recurrences that the cases of an induction give for its costs and outputs."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import floor

from prover.kernel.errors import Rejected
from prover.kernel.lower.counts import Count, constant, from_terms, parameter, total
from prover.kernel.lower.lemmas import MOST_PARAMETERS, is_at_least
from prover.kernel.lower.limits import Meter
from prover.search.lower.certificate import Citation, Claim, Delay, Force, Step, citations
from prover.search.lower.recurrences import Call, N, Recurrence, plainer, solve

Quantity = tuple[Claim, int]
"""An output of a claim, by its index, or its COST."""
COST = -1
MOST_CONSTANT = 4
"""Of a delay, which takes a symbol for each unit."""


def bound(quantity: Quantity) -> Count:
    claim, i = quantity
    return claim.cost if i == COST else claim.outputs[i]


class Accounts:
    """Gives each quantity at each instance a name, a parameter above those of any lemma."""

    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        self.names: dict[object, int] = {}
        self.meanings: dict[int, tuple[Quantity, Mapping[int, Count]]] = {}

    def name(self, quantity: Quantity, values: Mapping[int, Count], terms: object = ()) -> int:
        key = quantity, frozenset(values.items()), terms
        name = self.names.setdefault(key, MOST_PARAMETERS + len(self.names))
        self.meanings[name] = quantity, values
        return name

    def cost(self, rewrites: int, steps: Sequence[Step]) -> Count:
        """`rewrites` includes the constant part of each forced delay."""
        amounts, ahead = [constant(rewrites)], 0
        for _, move in steps:
            ahead += (move == "ahead") - isinstance(move, Delay)
            if isinstance(move, Citation) and not ahead:
                amounts.append(parameter(self.name((move.claim, COST), move.instance.values)))
            elif isinstance(move, Force) and not ahead:
                amounts.append(move.cost - move.cost.constant)
        return total(amounts)

    def natural_cost(self, rewrites: int, steps: Sequence[Step]) -> Count:
        """A polynomial with natural coefficients and a small constant that the steps cost."""
        amount = self.cost(rewrites, steps)
        with suppress(Rejected):
            terms = self.expand(amount).terms.items()
            whole = [(m, floor(c)) for m, c in terms if c >= 1 and all(b == 1 for *_, b in m)]
            cost = from_terms((m, c if m else min(c, MOST_CONSTANT)) for m, c in whole)
            if self.covers(amount, cost, steps):
                return cost
        return constant(min(rewrites, MOST_CONSTANT))

    def expand(self, count: Count, unsolved: Sequence[Quantity] = ()) -> Count:
        """With bounds in place of names, as far as they are known."""
        while names := [
            p
            for p in count.parameters
            if p in self.meanings and self.meanings[p][0] not in unsolved
        ]:
            quantity, values = self.meanings[names[-1]]
            value = bound(quantity).substitute(values, self.meter)
            count = count.substitute({names[-1]: value}, self.meter)
        return count

    def settle(self, group: Sequence[Claim], rewrites: Sequence[Sequence[int]]) -> bool:
        """Find bounds for claims that have a base and a step each, if there are any."""
        amounts: dict[Quantity, list[Count]] = {}
        for claim, counts in zip(group, rewrites, strict=True):
            for i in range(len(claim.outputs)):
                amounts[claim, i] = [outputs[i] for _, outputs in claim.cases]
            pairs = zip(counts, claim.cases, strict=True)
            amounts[claim, COST] = [self.cost(k, steps) for k, (steps, _) in pairs]
        unsolved = list(amounts)
        while unsolved:
            needs = {q: self.needs(amounts[q][1], unsolved) for q in unsolved}
            component = min((closure(q, needs) for q in unsolved), key=len)
            system = [self.recurrence(amounts[q], component, unsolved) for q in component]
            solutions = solve(system, self.meter)
            if solutions is None:
                return False
            if len(component) == 1:
                solutions = [plainer(solutions[0], system[0], self.meter)]
            for (claim, i), solution in zip(component, solutions, strict=True):
                if i == COST:
                    claim.cost = solution
                else:
                    claim.outputs[i] = solution
                unsolved.remove((claim, i))
        return all(
            self.covers(amount, bound(q).substitute({0: n}, self.meter), steps)
            for q in amounts
            for amount, n, (steps, _) in zip(amounts[q], (Count(), N + 1), q[0].cases, strict=True)
        )

    def covers(self, amount: Count, claimed: Count, steps: Sequence[Step]) -> bool:
        """Whether the kernel will see that amount ≥ claimed after these steps."""

        def value(name: int) -> Count:
            quantity, values = self.meanings[name]
            return bound(quantity).substitute(values, self.meter)

        named = {name: value(name) for c in citations(steps) for name in c.outputs}
        costs = {p: value(p) for p in amount.parameters if p in self.meanings and p not in named}
        return is_at_least(amount.substitute(costs, self.meter), claimed, named, self.meter)

    def needs(self, count: Count, unsolved: Sequence[Quantity]) -> list[Quantity]:
        found, counts = [], [count]
        for c in counts:
            for p in self.expand(c, unsolved).parameters:
                if p in self.meanings:
                    found.append(self.meanings[p][0])
                    counts += self.meanings[p][1].values()
        return found

    def recurrence(
        self, amounts: Sequence[Count], component: Sequence[Quantity], unsolved: Sequence[Quantity]
    ) -> Recurrence:
        """From the amounts of base and step. Products with an unknown are left out."""
        base, step = amounts

        def known(count: Count) -> Count:
            terms = self.expand(count, unsolved).terms.items()
            return from_terms((m, c) for m, c in terms if not m or m[-1][0] < MOST_PARAMETERS)

        calls = []
        for monomial, c in self.expand(step, unsolved).terms.items():
            if len(monomial) == 1 and monomial[0][1:] == (1, 1) and monomial[0][0] in self.meanings:
                quantity, values = self.meanings[monomial[0][0]]
                others = {p: known(value) for p, value in values.items() if p}
                calls.append(Call(c, component.index(quantity), others))
        return Recurrence(known(base), known(step), calls)


def closure(start: Quantity, needs: Mapping[Quantity, Sequence[Quantity]]) -> list[Quantity]:
    found = [start]
    for quantity in found:
        found += [q for q in dict.fromkeys(needs[quantity]) if q not in found]
    return found
