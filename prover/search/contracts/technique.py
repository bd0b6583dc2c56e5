"""The technique `contracts`."""

import time
from collections.abc import Iterator
from dataclasses import replace

from prover.kernel.algebra.functions import TooLarge
from prover.kernel.contracts import check_proof, may_copy, restricted
from prover.kernel.contracts.copying import RESULT, Flow, copies
from prover.kernel.errors import Rejected
from prover.kernel.growth import INFINITE, polynomial
from prover.rewriting.calls import call_components, call_graph, callers
from prover.rewriting.classify import is_cctrs
from prover.rewriting.graphs import reachable
from prover.rewriting.system import System
from prover.search.contracts.analysis import Analysis
from prover.search.contracts.certificate import write_proof
from prover.search.contracts.datatypes import compared
from prover.search.contracts.exploring import general
from prover.search.contracts.phases import WIDE
from prover.search.task import Found, Known, OutOfTime, Stuck, Task

PAUSE = 1.0
"""Seconds before the first report of a search that is still under way. Each later one waits twice
as long, since the kernel checks it from the start."""
VAGUE = ("finite", "infinite")


def search(task: Task) -> Iterator[Found | Stuck]:
    system, calls = task.system, call_graph(task.system)
    apart = _apart(task)
    wanted = set(reachable(calls, apart))
    if task.options["tolls"]:
        # What is known of the cost says nothing of its logarithm.
        task = replace(task, known=Known)
    elif system.evaluation == "full" and wanted:
        plain = set(reachable(calls, _copy_free(system, wanted).intersection(apart)))
        # An earlier attempt may have met copies that need not agree.
        discordant = task.memory.setdefault(Flow, set())
        hopeless = callers(calls, discordant)
        hopeful = [f for f in apart if f not in hopeless]
        if not plain.issuperset(hopeful) and may_copy(system):
            lazy = Analysis(task, reachable(calls, hopeful), lazy=True)
            yield from _contracts(lazy)
            discordant.update(lazy.discordant)
            plain = set() if _subsumes(lazy, plain) else plain
        wanted = plain
    if wanted:
        yield from _contracts(Analysis(task, wanted))


def _subsumes(lazy: Analysis, plain: set[str]) -> bool:
    """Whether these symbols, which copy no call among themselves, lost nothing to the others."""
    system = lazy.system
    assert lazy.plans.flow
    own = Flow(system, [rule for f in plain for rule in system.defined[f]]).slots
    return all(
        lazy.contracts.get(general(system, f))
        and lazy.plans.flow.slots.get((f, RESULT)) == own.get((f, RESULT))
        for f in plain
    )


def _contracts(analysis: Analysis) -> Iterator[Found | Stuck]:
    task = analysis.task
    pause, reported = PAUSE, 0
    due = time.monotonic() + pause

    def report() -> Iterator[Found]:
        nonlocal reported
        bounded = [f for f in analysis.finished if analysis.contracts[general(task.system, f)]]
        if len(bounded) > reported and (task.goal == "runtime" or _nests(analysis, bounded)):
            reported = len(bounded)
            yield Found(write_proof(analysis, bounded))

    try:
        for i, component in enumerate(analysis.components):
            later = analysis.components[i + 1 :]
            analysis.analyse(component, 1 if not later else 0.6 if len(later) < 10 else 0.2)
            if time.monotonic() > due:
                yield from report()
                pause *= 2
                due = time.monotonic() + pause
    except OutOfTime:
        yield from report()
        raise
    yield from report()
    yield from analysis.stuck[:1]
    if analysis.hurried:
        raise OutOfTime


def _apart(task: Task) -> list[str]:
    """The symbols whose bounds the attempt may improve."""
    system, known = task.system, task.known()
    if task.options["tolls"]:
        vague = [f for f in system.start_symbols if known.uppers.get(f, INFINITE).kind in VAGUE]
        return vague if task.goal == "runtime" and may_copy(system) else []
    if task.goal == "derivational":
        return list(system.defined) if system.evaluation == "innermost" else []
    apart = [
        f
        for f in system.start_symbols
        if f not in known.uppers
        or (known.uppers[f] != known.lowers.get(f) and known.uppers[f] > polynomial(0))
    ]
    if task.options["measures"] == "keys":
        # They show that a loop ends where nothing else does.
        return [f for f in apart if f not in known.uppers] if compared(system) else []
    if task.options["measures"] == "positions":
        # They give no linear bound, and seldom a tight one.
        return [f for f in apart if f not in known.uppers or known.uppers[f].kind != "polynomial"]
    if task.options["measures"] == "emptiness":
        # They serve the phases of a loop with many arguments.
        calls = call_graph(system)
        wide = callers(calls, (f for f in calls if f in calls[f] and system.signature[f] >= WIDE))
        return [f for f in apart if f in wide]
    return apart


def _copy_free(system: System, wanted: set[str]) -> set[str]:
    """As many of the symbols, callees first, as together copy no call."""

    def carries_over(symbols: list[str]) -> bool:
        return is_cctrs(restricted(system, symbols)) and not any(copies(system, symbols))

    calls, kept = call_graph(system), list[str]()
    parts = [[f for f in own if f in wanted] for own in call_components(system) if own[0] in wanted]
    waiting = [parts]
    while waiting:
        batch = waiting.pop()
        closed = set(kept)
        for own in batch:
            closed.update(
                own if all(g in closed or g in own for f in own for g in calls[f]) else ()
            )
        symbols = [f for f in system.defined if f in closed]
        if len(symbols) == len(kept) or carries_over(symbols):
            kept = symbols
        elif len(batch) > 1:
            waiting += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return set(kept)


def _nests(analysis: Analysis, bounded: list[str]) -> bool:
    """Whether every symbol has a contract that bounds the size of its result."""
    if len(bounded) < len(analysis.system.defined):
        return False
    try:
        check_proof(analysis.system, "derivational", write_proof(analysis, bounded))
    except (Rejected, TooLarge):
        return False
    return True
