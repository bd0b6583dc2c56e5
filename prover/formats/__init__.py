"""Readers and writers for the file formats."""

from prover.formats.context_sensitive import ContextSensitive
from prover.formats.errors import InputError, InvalidInput, Unsupported, Warn
from prover.formats.reading import included_files, parse, parse_term, read
from prover.rewriting.system import System

__all__ = [
    "InputError",
    "InvalidInput",
    "Unsupported",
    "included_files",
    "parse",
    "parse_term",
    "read",
    "write",
]


def write(system: System, format: str, warn: Warn | None = None) -> str:
    """The text of a file in the format `trs`, `cops`, `ari` or `xml`."""
    from prover.formats.writing import write_with_map

    return write_with_map(ContextSensitive(system), format, warn)
