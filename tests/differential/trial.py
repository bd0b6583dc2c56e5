"""One generated system, put to attempts of the built-in strategies, the kernel and the truth."""

import json
import math
import random
import signal
import time
import traceback
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from importlib import import_module

from prover.kernel.errors import CertificateError
from prover.kernel.growth import Base, exponential
from prover.kernel.verdict import check_lower, check_upper, conclude, kind_of
from prover.rewriting.classify import classify
from prover.runner.strategy import Attempt, StrategyError, built_in, load_strategy
from prover.search.task import Found, Known, OutOfTime, Task
from tests.differential.dice import MOST_CHOICES, Dice
from tests.differential.systems import described, is_covered, neighbour
from tests.differential.truth import Truth

GOALS = ("runtime", "derivational")
EVALUATIONS = ("full", "innermost")
CHECKS = {"upper": check_upper, "lower": check_lower}
MISAPPLICATIONS = 2
LOOSE = exponential(Base(Fraction(16)))
SHARES = {
    ("runtime", "upper"): 1.4,
    ("derivational", "upper"): 0.4,
    ("runtime", "lower"): 0.3,
    ("derivational", "lower"): 0.15,
}
"""How many attempts of each kind a system gets on average."""


@dataclass(frozen=True)
class Entry:
    row: str
    """The cost model, the goal and the technique."""
    name: str
    goal: str
    side: str
    attempt: Attempt


@cache
def entries(evaluation, goal, side):
    """Each distinct attempt of the built-in strategies. A new technique joins by being there."""
    found = []
    recipes = [name for name in built_in() if name.startswith("recipe")]
    for name in [goal, *recipes] if evaluation == "full" else [f"innermost-{goal}"]:
        strategy = load_strategy(name)
        try:
            strategy.require(goal)
        except StrategyError:
            continue
        for number, attempt in enumerate(getattr(strategy, side), 1):
            seen = [(e.attempt.technique, e.attempt.options) for e in found]
            if (attempt.technique, attempt.options) not in seen:
                row = f"{evaluation} {goal} {side} {attempt.technique}"
                found.append(Entry(row, f"{row} ({name} {number})", goal, side, attempt))
    return found


def turn(evaluation, index, factor=1, only=()):
    """The attempts for the system of this index. The techniques take turns, and so do the
    attempts of each, so that one with few attempts gets as many systems as one with many."""
    chosen = {}
    for kind, share in SHARES.items():
        techniques = {}
        for entry in entries(evaluation, *kind):
            if not only or entry.attempt.technique in only:
                techniques.setdefault(entry.attempt.technique, []).append(entry)
        if not techniques:
            continue
        for i in range(*(math.ceil(k * share * factor) for k in (index, index + 1))):
            lap, place = divmod(i, len(techniques))
            own = list(techniques.values())[place]
            chosen[own[lap % len(own)].name] = own[lap % len(own)]
    return list(chosen.values())


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    attempts: Counter = field(default_factory=Counter)
    """By (row, what), where what is "tried", "checked", "out of time" or "seconds"."""
    faults: list = field(default_factory=list)
    seconds: float = 0

    def add(self, other):
        self.counts.update(other.counts)
        self.attempts.update(other.attempts)
        self.faults += other.faults
        self.seconds += other.seconds


def examine(system, throws, chosen, seconds):
    """Make the chosen attempts, each for at most so many seconds."""
    tally = Tally()
    classification = classify(system)
    truths = {goal: Truth(system, goal, throws, tally.counts) for goal in GOALS}
    checked = {(goal, side): [] for goal in GOALS for side in ("upper", "lower")}

    def report(kind, name, what, proof=None):
        tally.faults.append(_fault(kind, name, what, system, proof))

    for entry in chosen:
        proof, goal, side = None, entry.goal, entry.side
        try:
            for outcome in _outcomes(entry, system, seconds, tally):
                found = outcome.proof if isinstance(outcome, Found) else outcome.partial
                if found is None:
                    continue
                proof = json.loads(json.dumps(found))
                bound = CHECKS[side](system, goal, proof)
                checked[goal, side].append(bound)
                tally.attempts[entry.row, "checked"] += 1
                tally.counts[f"{side} bounds, {system.evaluation}, {_class_of(bound.growth)}"] += 1
                if side == "upper":
                    tally.counts[f"upper bounds by {kind_of(proof)}"] += 1
                if what := next(getattr(truths[goal], f"against_{side}")(bound), None):
                    report("WRONG BOUND", entry.name, what, proof)
            if proof is not None:
                _misapply(system, entry, proof, throws, tally)
        except Exception as error:
            if isinstance(error, CertificateError) and proof is not None:
                report("refused by the kernel", entry.name, error, proof)
            else:
                report("crash", entry.name, traceback.format_exc(limit=-4), proof)

    crc, cdc = (
        conclude(system, goal, classification, checked[goal, "upper"], checked[goal, "lower"])
        for goal in GOALS
    )
    # Basic terms are terms, so crc ≤ cdc.
    if crc.crossed or cdc.crossed or replace(cdc, lower=crc.lower).crossed:
        report("WRONG BOUND", " and ".join(entry.name for entry in chosen), "the bounds cross")
    tally.counts.update(["systems", f"systems, {system.evaluation}, {classification}"])
    tally.counts["systems with a bound"] += any(checked.values())
    return tally


def _misapply(system, entry, proof, throws, tally):
    """The search writes few false proofs, so the kernel is also shown this one for questions that
    it was not made for. It may accept it, if the bound is true there as well."""
    dice = Dice(random.Random(throws + entry.name.encode()).randbytes(MOST_CHOICES))
    other_goal = GOALS[entry.goal == GOALS[0]]
    other_model = system.asking(EVALUATIONS[system.evaluation == EVALUATIONS[0]])
    for _ in range(MISAPPLICATIONS):
        other, goal = dice.weighted(
            (3, (neighbour(dice, system), entry.goal)),
            (1, (other_model, entry.goal)),
            (1, (replace(system, starts=None), other_goal)),
        )
        if other is None or not is_covered(other):
            continue
        try:
            bound = CHECKS[entry.side](other, goal, proof)
        except CertificateError:
            tally.counts["proofs for another question, rejected"] += 1
            continue
        except Exception:
            what = traceback.format_exc(limit=-4)
            tally.faults.append(_fault("crash", f"{goal}, misapplied", what, other, proof))
            continue
        tally.counts["proofs for another question, accepted"] += 1
        truth = Truth(other, goal, throws, tally.counts, small_only=True)
        if what := next(getattr(truth, f"against_{entry.side}")(bound), None):
            tally.faults.append(_fault("WRONG BOUND", f"{goal}, misapplied", what, other, proof))


def _fault(kind, name, what, system, proof):
    shown = "" if proof is None else f"proof: {json.dumps(proof)}\n"
    return f"{kind}, {name}: {what}\n{described(system)}\n{shown}"


def _class_of(growth):
    return "logarithmic" if growth.finer else growth.kind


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
                system,
                entry.goal,
                entry.attempt.options,
                deadline,
                known,
                cpu_deadline=began + seconds,
            )
            for outcome in search(task):
                outcomes.append(outcome)
                task.seconds_left()
            if outcomes or time.process_time() - began > 0.002:
                break
    spent = time.process_time() - began
    tally.attempts[entry.row, "tried"] += 1
    tally.attempts[entry.row, "out of time"] += spent >= seconds
    tally.attempts[entry.row, "seconds"] += spent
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
