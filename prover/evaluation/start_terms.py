"""The start terms of each size: basic terms for crc, all terms for cdc.

Labeled reduction is closed under substitution, so putting a constant for a variable lowers no
height. Terms are therefore ground, unless there is no constant; then all leaves are one variable.
"""

from collections.abc import Iterator, Sequence
from itertools import count, product

from prover.rewriting.system import Goal, System
from prover.rewriting.terms import App, Term, Var


def leaves(system: System, symbols: Sequence[str]) -> list[Term]:
    """The terms of size 1 over the symbols."""
    constants: list[Term] = [App(f) for f in symbols if not system.signature[f]]
    names = ("x" + "'" * primes for primes in count())
    return constants or [Var(next(x for x in names if x not in system.signature))]


def start_terms(system: System, goal: Goal, up_to: int) -> Iterator[Term]:
    """Those of size at most `up_to`, smallest first."""
    inner = system.constructors if goal == "runtime" else tuple(system.signature)
    roots = tuple(system.defined) if goal == "runtime" else inner
    of_size: list[list[Term]] = [[], leaves(system, inner)]
    if up_to >= 1:
        yield from _applications(system, roots, 1, of_size) if goal == "runtime" else of_size[1]
    for size in range(2, up_to + 1):
        if size > 2:
            of_size.append(list(_applications(system, inner, size - 1, of_size)))
        yield from _applications(system, roots, size, of_size)


def _applications(
    system: System, symbols: Sequence[str], size: int, of_size: list[list[Term]]
) -> Iterator[Term]:
    possible = [n for n, terms in enumerate(of_size) if terms]
    for f in symbols:
        for sizes in _sums(size - 1, system.signature[f], possible):
            for args in product(*(of_size[n] for n in sizes)):
                yield App(f, args)


def _sums(total: int, parts: int, possible: list[int]) -> Iterator[tuple[int, ...]]:
    """The ways of writing `total` as a sum of so many of the possible positive numbers."""
    stack: list[tuple[int, tuple[int, ...]]] = [(total, ())]
    while stack:
        left, chosen = stack.pop()
        missing = parts - len(chosen)
        if missing:
            stack += [(left - n, (*chosen, n)) for n in possible if left - n >= missing - 1]
        elif not left:
            yield chosen
