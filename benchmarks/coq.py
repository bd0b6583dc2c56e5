"""Having Coq check the answers of a run, for the marks in results/."""

import tempfile
import time
from pathlib import Path

import prover
from prover import coq
from prover.coq.compiler import install_library
from prover.kernel.fields import Json
from prover.rewriting.system import System


class CoqRefused(Exception):
    """Coq rejects a proof that the kernel accepted, and that the library claims to cover."""


def check_with_coq(
    system: System, certificate: Json, seconds: float
) -> tuple[frozenset[str], float]:
    """The sides, "upper" or "lower", that Coq accepts, and the time without the library's build."""
    verdict = prover.check(system, certificate)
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
