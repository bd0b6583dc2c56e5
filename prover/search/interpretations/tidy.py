"""Dropping from an interpretation whatever its proof does not need, so that it reads well."""

from collections import ChainMap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from prover.kernel.algebra.compare import holds
from prover.kernel.algebra.functions import COST, Function, TooLarge, Variable, variable
from prover.kernel.interpretations.constraints import Constraints
from prover.kernel.interpretations.interpretation import (
    Account,
    Interpretation,
    Meaning,
    dependencies,
)
from prover.rewriting.calls import component_numbers, fallible
from prover.rewriting.graphs import reachable
from prover.rewriting.system import Rule
from prover.search.interpretations.candidate import changed_account, changed_meaning
from prover.search.task import OutOfTime, Task


def tidy(task: Task, interpretation: Interpretation) -> Interpretation:
    """Each step keeps the interpretation valid, so it may stop whenever time is up."""
    best = _without_empty_budgets(interpretation)
    with suppress(OutOfTime):
        for simpler in _simplifications(task, best):
            best = simpler
    return best


def _simplifications(task: Task, current: Interpretation) -> Iterator[Interpretation]:
    system, component_of = current.system, component_numbers(current.system)

    def valid(candidate: Interpretation, rules: Iterable[Rule]) -> bool:
        with suppress(TooLarge):
            return all(
                task.seconds_left() and holds(c.difference, c.facts)
                for rule in rules
                for c in Constraints(candidate, rule).all(component_of)
            )
        return False

    # Sizes that no cost depends on can still matter, through what guards imply.
    needed = _mentioned(current, [COST])
    spare = [k for k in range(1, current.dimension + 1) if k not in needed]
    guarded = [rule for rule in current.rules if rule.conditions]
    if spare and not valid(_keeping(current, needed), guarded):
        for k in reversed(spare):
            rest = _mentioned(current, [COST, *(other for other in spare if other != k)])
            if k not in rest and valid(_keeping(current, rest), guarded):
                spare.remove(k)
        needed = _mentioned(current, [COST, *spare])
    current = _keeping(current, needed)
    symbols, accounts = dict(current.symbols), dict(current.accounts)
    yield (current := replace(current, symbols=symbols, accounts=accounts))

    for number, account in list(accounts.items()):
        if any(p and k != COST for (_, k), p in account.helpers.items()):
            costs = {place: p for place, p in account.helpers.items() if place[1] == COST}
            candidate = replace(current, accounts={number: replace(account, helpers=costs)})
            own = Constraints(candidate, system.numbered[number])
            sizes = (c for k in own.meaning.sizes for c in own.size(k))
            with suppress(TooLarge):
                if all(holds(c.difference, c.facts) for c in sizes):
                    accounts.update(candidate.accounts)
    for rule in current.rules:
        if accounts[rule.number].budgets and not fallible(rule):
            poorer = {rule.number: replace(accounts[rule.number], budgets=())}
            if valid(replace(current, accounts=ChainMap(poorer, accounts)), [rule]):
                accounts.update(poorer)
    if task.goal == "runtime":
        callers: dict[str, dict[str, None]] = {f: {f: None} for f in system.defined}
        graph = {f: used for f, used in dependencies(system).items() if f in symbols}
        for f, used in graph.items():
            for g in used:
                callers[g][f] = None
        for f in sorted(graph, key=component_of.__getitem__, reverse=True):
            for k in list(symbols[f].sizes):
                before, kept = symbols[f], False
                symbols[f] = replace(
                    before, sizes={c: p for c, p in before.sizes.items() if c != k}
                )
                try:
                    kept = valid(current, (r for g in callers[f] for r in system.defined[g]))
                finally:
                    symbols[f] = symbols[f] if kept else before


def _mentioned(interpretation: Interpretation, start: list[int]) -> list[int]:
    """These components, and the sizes that they depend on, in order."""
    graph: dict[int, list[int]] = {}
    functions = [pair for m in interpretation.symbols.values() for pair in m.components.items()]
    for account in interpretation.accounts.values():
        functions += [(COST, account.advance), *((k, p) for (_, k), p in account.helpers.items())]
    for k, p in functions:
        graph.setdefault(k, []).extend(x.component for x in p.variables())
    return sorted(reachable(graph, start))


def _keeping(interpretation: Interpretation, kept: list[int]) -> Interpretation:
    """With these components alone, numbered from the cost on."""
    number = {k: i for i, k in enumerate(kept)}

    def renamed(x: Variable) -> Function:
        return variable(x.argument, number[x.component])

    def rename(p: Function) -> Function:
        return p.substitute(renamed)

    def meaning(old: Meaning) -> Meaning:
        sizes = {number[k]: p for k, p in old.sizes.items() if k in number}
        return changed_meaning(replace(old, sizes=sizes), rename)

    def account(old: Account) -> Account:
        helpers = {(j, number[k]): p for (j, k), p in old.helpers.items() if k in number}
        return changed_account(replace(old, helpers=helpers), rename)

    return Interpretation(
        interpretation.replacement,
        len(kept) - 1,
        {f: meaning(old) for f, old in interpretation.symbols.items()},
        {rule: account(old) for rule, old in interpretation.accounts.items()},
    )


def _without_empty_budgets(interpretation: Interpretation) -> Interpretation:
    symbols, accounts = dict(interpretation.symbols), dict(interpretation.accounts)
    for f in interpretation.system.defined.keys() & symbols:
        kept = [i for i, p in enumerate(symbols[f].budgets) if p]
        symbols[f] = replace(symbols[f], budgets=tuple(symbols[f].budgets[i] for i in kept))
        for rule in interpretation.system.defined[f]:
            account = interpretation.account(rule.number)
            held = tuple(kept.index(i) for i in account.budgets if i in kept)
            accounts[rule.number] = replace(account, budgets=held)
    return Interpretation(interpretation.replacement, interpretation.dimension, symbols, accounts)
