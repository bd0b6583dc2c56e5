"""One generated system, put to attempts of the built-in strategies, the kernel and the truth."""

import json
import math
import signal
import time
import traceback
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from importlib import import_module

from prover.formats import write
from prover.kernel.errors import CertificateError
from prover.kernel.growth import Base, exponential
from prover.kernel.interpretations import check_part, check_upper
from prover.kernel.lower import check_lower
from prover.rewriting.classify import classify
from prover.runner.strategy import Attempt, StrategyError, built_in, load_strategy
from prover.search.task import Found, Known, OutOfTime, Task
from tests.differential.truth import Truth

GOALS = ("runtime", "derivational")
LOOSE = exponential(Base(Fraction(16)))
SHARES = {
    ("runtime", "upper"): 1.4,
    ("derivational", "upper"): 0.7,
    ("runtime", "lower"): 0.5,
    ("derivational", "lower"): 0.3,
}
"""How many attempts of each kind a system gets on average. They take turns."""


@dataclass(frozen=True)
class Entry:
    name: str
    goal: str
    side: str
    attempt: Attempt


@cache
def entries(goal, side):
    """Each distinct attempt of the built-in strategies. A new technique joins by being there."""
    found = []
    for name in [goal, *(name for name in built_in() if name not in GOALS)]:
        strategy = load_strategy(name)
        try:
            strategy.require(goal)
        except StrategyError:
            continue
        for number, attempt in enumerate(getattr(strategy, side), 1):
            seen = [(e.attempt.technique, e.attempt.options) for e in found]
            if (attempt.technique, attempt.options) not in seen:
                label = f"{goal} {side} {attempt.technique} ({name} {number})"
                found.append(Entry(label, goal, side, attempt))
    return found


def turn(index, factor=1):
    """The attempts for the system of this index."""
    chosen = []
    for kind, share in SHARES.items():
        every = entries(*kind)
        start, end = (math.ceil(i * share * factor) for i in (index, index + 1))
        chosen += [every[i % len(every)] for i in range(start, min(end, start + len(every)))]
    return chosen


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    attempts: Counter = field(default_factory=Counter)
    """By (entry, what), where what is "tried", "checked", "out of time" or "seconds"."""
    faults: list = field(default_factory=list)

    def add(self, other):
        self.counts.update(other.counts)
        self.attempts.update(other.attempts)
        self.faults += other.faults


def examine(system, throws, chosen, seconds):
    """Make the chosen attempts, each for at most so many seconds."""
    tally = Tally()
    truths = {}
    growths = {(goal, side): [] for goal in GOALS for side in ("upper", "lower")}

    def truth(goal):
        if goal not in truths:
            truths[goal] = Truth(system, goal, throws, tally.counts)
        return truths[goal]

    def report(kind, name, what, proof=None):
        shown = "" if proof is None else f"proof: {json.dumps(proof)}\n"
        tally.faults.append(f"{kind}, {name}: {what}\n{write(system, 'trs')}{shown}")

    for entry in chosen:
        proof = None
        try:
            for outcome in _outcomes(entry, system, seconds, tally):
                is_whole = isinstance(outcome, Found)
                proof = json.loads(json.dumps(outcome.proof if is_whole else outcome.partial))
                if is_whole:
                    check = check_upper if entry.side == "upper" else check_lower
                    bound = check(system, entry.goal, proof)
                    tally.attempts[entry.name, "checked"] += 1
                    tally.counts[f"{entry.side} bounds, {bound.growth.kind}"] += 1
                    growths[entry.goal, entry.side].append((bound.growth, entry.name))
                    wrong = getattr(truth(entry.goal), f"against_{entry.side}")(bound)
                elif proof is not None:
                    tally.counts["partial proofs"] += 1
                    wrong = truth(entry.goal).against_part(check_part(system, entry.goal, proof))
                else:
                    continue
                if what := next(wrong, None):
                    report("WRONG BOUND", entry.name, what, proof)
        except CertificateError as error:
            report("refused by the kernel", entry.name, error, proof)
        except Exception:
            report("crash", entry.name, traceback.format_exc(limit=-4), proof)

    # Basic terms are terms, so crc ≤ cdc.
    for below, above in [("runtime",) * 2, GOALS, ("derivational",) * 2]:
        for lower, first in growths[below, "lower"]:
            for upper, second in growths[above, "upper"]:
                if upper < lower:
                    report("WRONG BOUND", f"{first} and {second}", "the bounds cross")

    basic = truth("runtime")
    settled = "terminating" if len(basic.exact.values) >= 5 else "undecided"
    tally.counts.update(["systems", f"systems, {classify(system)}"])
    tally.counts[f"systems, {'looping' if basic.loops else settled} on small basic terms"] += 1
    return tally


@dataclass(frozen=True)
class _MeteredTask(Task):
    """Its time is CPU time, so that a busy machine finds the same certificates."""

    cpu_deadline: float = 0

    def seconds_left(self):
        left = min(super().seconds_left(), self.cpu_deadline - time.process_time())
        if left <= 0:
            raise OutOfTime
        return left


def _outcomes(entry, system, seconds, tally):
    search = import_module(entry.attempt.module).search
    outcomes = []
    began = time.process_time()
    deadline = time.monotonic() + 10 * seconds
    with suppress(OutOfTime), _alarm(seconds + 0.5):
        # An attempt that only improves on an earlier bound has nothing to say without one.
        for known in (Known, lambda: Known(upper=LOOSE)):
            task = _MeteredTask(
                system, entry.goal, entry.attempt.options, deadline, known, began + seconds
            )
            for outcome in search(task):
                outcomes.append(outcome)
                task.seconds_left()
            if outcomes or time.process_time() - began > 0.002:
                break
    spent = time.process_time() - began
    tally.attempts[entry.name, "tried"] += 1
    tally.attempts[entry.name, "out of time"] += spent >= seconds
    tally.attempts[entry.name, "seconds"] += spent
    return outcomes


@contextmanager
def _alarm(cpu_seconds):
    """In the prover, the worker of an attempt that overruns is killed."""

    def ring(*_):
        raise OutOfTime

    previous = signal.signal(signal.SIGPROF, ring)
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds, 0.2)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
