"""`prove FILE`."""

import gc
import os
import time
from typing import TYPE_CHECKING

import click

from prover import __version__
from prover.cli.errors import INTERRUPTED, UNPROVED, Failure, warn
from prover.cli.inputs import problem_name, read_system
from prover.cli.options import (
    chosen_evaluation,
    chosen_goal,
    chosen_strategy,
    evaluation_options,
    goal_options,
    search_options,
)

if TYPE_CHECKING:
    from prover.result import Result
    from prover.rewriting.system import System

TO_PRINT = 0.5
"""Seconds past the timeout, or after Ctrl-C, for writing out the proof."""

EPILOG = """\b
Other commands, each with its own --help:
  prove check FILE CERTIFICATE   Derive the bounds anew from a certificate
  prove eval FILE TERM           Compute the exact cost of a term, or of all small ones
  prove transform FILE --to FMT  Convert between formats, or write the transformed system
  prove batch PATH... --out DIR  Run many problems

Exit status: 0 if an upper bound or divergence was proved, 1 if neither was, 2 for bad usage or
refused input, 3 for an internal error, 130 after Ctrl-C.
"""


@click.command(epilog=EPILOG, no_args_is_help=True)
@click.argument("file")
@goal_options
@evaluation_options
@search_options
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "termcomp", "html", "latex"]),
    default="text",
    show_default=True,
    help="How to write the answer and its proof.",
)
@click.option(
    "--certificate",
    metavar="OUT",
    type=click.Path(dir_okay=False, writable=True, readable=False),
    help="Save the certificate, for `prove check`.",
)
@click.version_option(__version__, message="prover %(version)s")
@click.pass_context
def command(
    context: click.Context,
    file: str,
    runtime: bool,
    derivational: bool,
    innermost: bool,
    full: bool,
    recipe: str | None,
    strategy: str | None,
    timeout: float,
    memory: int,
    form: str,
    certificate: str | None,
) -> None:
    """Prove upper and lower bounds on the complexity of the conditional term rewrite system in
    FILE, which is in the WST, COPS, ARI or XTC format. FILE may be - for stdin."""
    began = context.obj or time.monotonic()
    goal, source = chosen_goal(runtime, derivational), chosen_strategy(recipe, strategy)
    evaluation = chosen_evaluation(innermost, full)
    if certificate is not None:
        require_place(certificate, file)

    from prover.runner.pool import Crew

    with Crew(memory) as crew:
        # The workers' interpreters start up while the rest loads here.
        crew.hire_ahead(["upper"] if recipe else ["upper", "lower"])

        from prover.cli.progress import progress_line
        from prover.result import Interrupted
        from prover.runner.run import Run
        from prover.runner.strategy import load_strategy

        chosen = None if source is None else load_strategy(source)
        try:
            with progress_line(timeout) as progress:
                run = Run(crew, goal, chosen, timeout, began, progress)
                result = run.prove(lambda: read_with_warnings(file).asking(evaluation))
        except Interrupted as interrupt:
            result = interrupt.result

    from prover.cli.output import print_result

    for tried in result.attempts:
        if tried.reason:
            warn(f"{tried.side} attempt {tried.number} ({tried.technique}): {tried.reason}")
    end = time.monotonic() if result.interrupted else began + timeout
    try:
        if certificate is not None:
            save(result, certificate)
    finally:
        print_result(result, problem_name(file), form, end + TO_PRINT)
    if result.interrupted:
        context.exit(INTERRUPTED)
    if not result.proved and form != "termcomp":
        context.exit(UNPROVED)


def read_with_warnings(file: str) -> "System":
    from prover.formats.slips import slips

    # A collection among the millions of terms of a large file would stall the clock's thread.
    gc.disable()
    try:
        system = read_system(file)
    finally:
        gc.freeze()
        gc.enable()
    for slip in slips(system):
        warn(slip)
    return system


def require_place(certificate: str, file: str) -> None:
    """Refuse before the search, not after it."""
    if not os.path.isdir(os.path.dirname(certificate) or "."):
        raise Failure(f"{certificate}: its folder does not exist")
    if os.path.exists(certificate) and os.path.exists(file) and os.path.samefile(certificate, file):
        raise Failure(f"{certificate}: the certificate would overwrite the input")


def save(result: "Result", path: str) -> None:
    from prover.kernel.certificate import dumps

    if result.upper is None and result.lower is None:
        warn(f"there is no bound, so {path} is not written")
        return
    try:
        with open(path, "w", encoding="utf-8") as out:
            out.write(dumps(result.certificate))
    except OSError as error:
        raise Failure(f"{path}: {error.strerror}") from None
