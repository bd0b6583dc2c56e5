"""Having Coq check the answers of a run, for the marks in results/."""

import tempfile
import time
from pathlib import Path

import prover
from prover import coq
from prover.coq.compiler import install_library
from prover.kernel.fields import Json
from prover.kernel.verdict import Verdict
from prover.rewriting.system import System

SEARCH_SECONDS = 20


class CoqRefused(Exception):
    """Coq rejects a proof that the kernel accepted, and that the library claims to cover."""


def check_with_coq(
    system: System, certificate: Json, seconds: float
) -> tuple[frozenset[str], float]:
    """The sides, "upper" or "lower", that Coq accepts, and the time that it takes.

    If Coq does not cover the proof of an upper bound, an interpretation is sought, and stands in
    for it if its class is no worse. That search and the library's build are not timed.
    """
    verdict = prover.check(system, certificate)
    sides, taken = _ask(verdict, certificate, seconds)
    if sides or verdict.upper is None or verdict.upper.recipe or verdict.evaluation != "full":
        return sides, taken
    other = prover.analyse(
        verdict.system, verdict.goal, strategy="recipe-c", timeout=SEARCH_SECONDS
    )
    if other.upper is None or verdict.upper.growth < other.upper.growth:
        return sides, taken
    return _ask(prover.check(system, other.certificate), other.certificate, seconds)


def _ask(verdict: Verdict, certificate: Json, seconds: float) -> tuple[frozenset[str], float]:
    with tempfile.TemporaryDirectory() as built, tempfile.TemporaryDirectory() as folder:
        install_library(Path(built))
        began = time.monotonic()
        try:
            development = coq.develop(verdict, certificate)
            coq.compile_development(development, Path(folder), seconds)
            sides = frozenset([development.side])
        except (coq.NotCovered, coq.CoqFailed):
            sides = frozenset()
        except coq.CoqRejects as error:
            raise CoqRefused(str(error)) from None
        return sides, time.monotonic() - began
