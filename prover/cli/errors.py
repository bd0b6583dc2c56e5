"""How a command says that something is wrong: on stderr, and by its exit status."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import click

UNPROVED = 1
REFUSED = 2
INTERNAL = 3
INTERRUPTED = 130


def tell(message: str) -> None:
    """On stderr, in characters that it has."""
    from prover.render.text import spell

    lines = message.expandtabs().split("\n")
    with suppress(OSError):  # A message that cannot be shown must not cost the answer.
        click.echo("\n".join(spell(line, sys.stderr.encoding) for line in lines), err=True)


def warn(message: str) -> None:
    tell(f"warning: {message}")


class Failure(click.ClickException):
    def __init__(self, message: str, status: int = REFUSED, label: str = "error") -> None:
        super().__init__(message)
        self.exit_code = status  # type: ignore[misc]
        self.label = label

    def show(self, file: IO[Any] | None = None) -> None:
        tell(f"{self.label}: {self.message}")


@contextmanager
def as_exit() -> Iterator[None]:
    """Turn the library's errors into a message and an exit status."""
    try:
        yield
    except (click.ClickException, click.exceptions.Exit, click.Abort):
        raise
    except Exception as error:
        from prover import InputError, InternalError, NotCCTRS, StrategyError
        from prover.formats import Unsupported
        from prover.runner.question import BadQuestion
        from prover.workers import WorkerLost

        if isinstance(error, NotCCTRS | Unsupported):
            raise Failure(str(error), label="outside the supported class") from None
        if isinstance(error, InputError | StrategyError | BadQuestion | WorkerLost):
            raise Failure(str(error)) from None
        if isinstance(error, InternalError):
            raise Failure(str(error), INTERNAL, "internal error") from None
        raise
