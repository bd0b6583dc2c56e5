"""Readers and writers for the four file formats."""

from prover.formats.errors import InputError, InvalidInput, Unsupported
from prover.formats.reading import parse, parse_term, read

__all__ = ["InputError", "InvalidInput", "Unsupported", "parse", "parse_term", "read"]
