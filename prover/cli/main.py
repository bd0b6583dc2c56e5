"""The entry point. `prove FILE` is the default command, and each command loads on demand."""

import gc
import io
import os
import signal
import sys
import time
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

SUBCOMMANDS = {"check": "check", "eval": "evaluate", "transform": "transform", "batch": "batch"}


def main() -> NoReturn:
    began = time.monotonic()
    gc.set_threshold(50_000)  # Start-up makes many objects and next to no garbage.
    args = sys.argv[1:]
    name = "python -m prover" if os.path.basename(sys.argv[0]) == "__main__.py" else "prove"
    module = "prove"
    if args and args[0] in SUBCOMMANDS:
        name, module, args = f"{name} {args[0]}", SUBCOMMANDS[args[0]], args[1:]
    mend_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = run(module, name, args, began)
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 128 + signal.SIGINT
    except BrokenPipeError:
        os._exit(141)  # As after SIGPIPE.
    except OSError as error:
        refuse(str(error))
    if module == "prove":
        os._exit(status)  # Freeing a large system takes a while.
    sys.exit(status)


def mend_streams() -> None:
    """A closed stdin is empty, and a closed stderr takes what it is given. Else the next file to
    be opened would take their place."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            if name == "stdout":
                refuse("standard output is closed, so there is no place for the answer")
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, open(descriptor, "w" if descriptor else "r"))  # noqa: SIM115


def refuse(message: str) -> NoReturn:
    with suppress(OSError):
        os.write(2, f"error: {message}\n".encode(errors="backslashreplace"))
    os._exit(2)


def run(module: str, name: str, args: list[str], began: float) -> int:
    import click

    from prover.cli.errors import INTERRUPTED, as_exit

    command: click.Command = import_module(f"prover.cli.{module}").command
    try:
        with (
            as_exit(),
            command.make_context(name, args, obj=began, help_option_names=["-h", "--help"]) as ctx,
        ):
            command.invoke(ctx)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.exceptions.Exit as end:
        return end.exit_code
    except click.Abort:
        return INTERRUPTED
    return 0
