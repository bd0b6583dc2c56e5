"""The entry point. `prove FILE` is the default command, and each command loads on demand."""

import gc
import io
import os
import signal
import sys
import time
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
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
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
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(2)
    if module == "prove":
        # An abandoned thread may still wait for stdin, and freeing a large system takes a while.
        os._exit(status)
    sys.exit(status)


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
