"""Having Coq check a bound. `library` has the theory, and docs/coq.md says what is covered.

Nothing here is trusted but `problem`, which writes the statement, and its reader can check that.
"""

from prover.coq.compiler import CoqFailed, CoqMissing, CoqRejects, compile_development
from prover.coq.coverage import NotCovered
from prover.coq.development import Development, develop

__all__ = [
    "CoqFailed",
    "CoqMissing",
    "CoqRejects",
    "Development",
    "NotCovered",
    "compile_development",
    "develop",
]
