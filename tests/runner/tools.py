"""What the tests of runs and of the command line share."""

import functools
import os
import pickle
import subprocess
import sys
import time

import psutil

import prover
from prover.runner.strategy import parse_strategy
from tests.conftest import ROOT

EVEN = str(ROOT / "problems" / "even.trs")
DOUBLE = "(VAR x) (RULES d(0) -> 0   d(s(x)) -> s(s(d(x))))"
LOOP = "(RULES a -> b | a -> c)"
ACKERMANN = """(VAR x y z) (RULES a(0,y) -> s(y)   a(s(x),0) -> a(x,s(0))
    a(s(x),s(y)) -> a(x,z) | a(s(x),y) -> z)"""
PATIENCE = 120
"""Seconds after which a test gives up on something that should take a moment."""


def even():
    return prover.read(EVEN)


def only(side, technique, options=""):
    """A strategy of one real attempt."""
    return parse_strategy(f'version = 1\n[[{side}]]\ntechnique = "{technique}"\n{options}', "one")


@functools.cache
def even_proof(kind):
    """A proof for crc of R_even: "a" gives O(3ⁿ), "c" O(2ⁿ), and "lower" Ω(2ⁿ)."""
    if kind == "lower":
        return prover.analyse(even(), strategy=only("lower", "lemmas")).certificate["lower"]
    budgets = [[1, 2], [2], [1], [1, 2], [1], [2]]
    rules = {str(number): {"budgets": own} for number, own in enumerate(budgets, 1)}
    if kind == "a":
        call = {"budgets": ["c1", "c1"]}
        symbols = {"0": {"cost": "1"}, "s": {"cost": "1 + 3*c1"}, "even": call, "odd": call}
        return {"recipe": "a", "symbols": symbols, "rules": rules}
    call = {"cost": "1", "budgets": ["2^s1 - 1", "2^s1 - 1"]}
    return {
        "recipe": "c",
        "sizes": 1,
        "map": {"active": {}, "flat": {"even": [0], "odd": [0]}},
        "symbols": {"s": {"sizes": {"1": "1 + s1"}}, "even": call, "odd": call},
        "rules": rules,
    }


def environment(**extra):
    return {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8", **extra}


def python(*args, stdin="", env=None, **more):
    return subprocess.run(
        [sys.executable, *map(str, args)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
        env=environment(**env or {}),
        **more,
    )


def prove(*args, **more):
    return python("-m", "prover", *args, **more)


def scripted(folder, strategy):
    """The arguments of Python for a `prove` with this strategy."""
    (folder / "strategy.pickle").write_bytes(pickle.dumps(strategy))
    return ["-m", "tests.runner.script", str(folder / "strategy.pickle")]


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def noted(path):
    """The process id, the known bounds and the system that a `note` step has left."""
    until(path.exists)
    return pickle.loads(path.read_bytes())


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
