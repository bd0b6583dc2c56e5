"""Reading the file that a command is given."""

import os
from typing import TYPE_CHECKING

from prover.cli.errors import Failure, warn

if TYPE_CHECKING:
    from prover.rewriting.system import System


def problem_name(file: str) -> str:
    return "<stdin>" if file == "-" else os.path.basename(file)


def read_system(file: str, module: str | None = None) -> "System":
    """From a path, or from stdin for `-`. The reader's warnings go to stderr."""
    from prover.formats import read

    return read(file, warn=warn, module=module)


def read_bytes(file: str, limit: int) -> bytes:
    """One byte more than the limit at most, so that the caller sees when it is passed."""
    try:
        with open(0 if file == "-" else file, "rb", closefd=file != "-") as stream:
            return stream.read(limit + 1)
    except OSError as error:
        raise Failure(f"{'<stdin>' if file == '-' else file}: {error.strerror}") from None
