"""Readers and writers for the four file formats."""

from prover.formats.errors import InputError, InvalidInput, Unsupported
from prover.formats.problem import Problem, Warn
from prover.formats.reading import parse, parse_term, read
from prover.rewriting.system import System

__all__ = ["InputError", "InvalidInput", "Unsupported", "parse", "parse_term", "read", "write"]


def write(system: System, format: str, warn: Warn | None = None) -> str:
    """The text of a file in the format `trs`, `cops`, `ari` or `xml`."""
    from prover.formats.writing import write_problem

    return write_problem(Problem(system), format, warn)
