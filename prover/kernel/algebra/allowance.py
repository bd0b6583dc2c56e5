"""Limits on work, so that a small certificate cannot keep the kernel busy for long.

Work is counted in terms of functions and in steps of automata. One computation has an Allowance of
its own. Within `in_proportion`, all work is also charged to one allowance for the whole proof.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from prover.kernel.errors import Malformed
from prover.kernel.fields import Json
from prover.rewriting.system import System

MAX_PRODUCT = 50_000
PER_PROOF = 20_000
PER_UNIT = 100
"""For each character of the proof, and each symbol in the rules."""


class TooLarge(Malformed):
    """A computation is past the kernel's limits."""


class Allowance:
    """How many more terms one computation may produce."""

    def __init__(self, terms: int = MAX_PRODUCT) -> None:
        self.left = terms

    def spend(self, terms: int) -> None:
        self.left -= terms
        if self.left < 0:
            raise TooLarge("a computation has too many terms or cases")
        if terms > 0:
            charge(terms)


@dataclass
class Meter:
    left: int


_METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


def charge(work: int) -> None:
    if meter := _METER.get():
        meter.left -= work
        if meter.left < 0:
            raise TooLarge("the proof takes too much work to check, for its size")


@contextmanager
def in_proportion(system: System, proof: Json) -> Iterator[Meter]:
    size = sum(term.size for rule in system.rules for term in rule.terms)
    size += len(json.dumps(proof, separators=(",", ":")))
    token = _METER.set(meter := Meter(PER_PROOF + PER_UNIT * size))
    try:
        yield meter
    finally:
        _METER.reset(token)
