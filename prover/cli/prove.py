"""`prove FILE`."""

import os
import signal
import time
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from prover import __version__
from prover.cli.competition import CATEGORIES, MARGIN, category_option, name_option
from prover.cli.errors import UNPROVED, Failure, warn
from prover.cli.inputs import problem_name
from prover.cli.options import (
    chosen_evaluation,
    chosen_goal,
    chosen_strategy,
    evaluation_options,
    function_option,
    goal_options,
    module_option,
    search_options,
)

if TYPE_CHECKING:
    from prover.result import Result
    from prover.rewriting.system import Evaluation, Goal
    from prover.search.options import Side

TO_PRINT = 0.5
"""Seconds past the end of the search for writing out the proof."""

EPILOG = """\b
Other commands, each with its own --help:
  prove check FILE CERTIFICATE   Derive the bounds anew from a certificate
  prove eval FILE TERM           Compute the exact cost of a term, or of all small ones
  prove transform FILE --to FMT  Convert between formats, or write the transformed system
  prove batch PATH... --out DIR  Run many problems

Exit status: 0 if an upper bound or divergence was proved, 1 if neither was, 2 for bad usage or
refused input, 3 for an internal error, 130 after Ctrl-C, 143 after SIGTERM.
"""


@click.command(epilog=EPILOG, no_args_is_help=True)
@click.argument("file")
@goal_options
@evaluation_options
@function_option
@module_option
@search_options
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "termcomp", "html", "latex"]),
    help="How to write the answer and its proof.  [default: text]",
)
@click.option("--brief", is_flag=True, help="The answer, the table and the diagnosis: no proofs.")
@click.option(
    "--certificate",
    metavar="OUT",
    type=click.Path(dir_okay=False, writable=True, readable=False),
    help="Save the certificate, for `prove check`.",
)
@category_option
@name_option
@click.version_option(__version__, message="prover %(version)s")
@click.pass_context
def command(
    context: click.Context,
    file: str,
    runtime: bool,
    derivational: bool,
    innermost: bool,
    full: bool,
    functions: tuple[str, ...],
    module: str | None,
    recipe: str | None,
    strategy: str | None,
    timeout: float,
    memory: int,
    form: str | None,
    brief: bool,
    certificate: str | None,
    category: str | None,
) -> None:
    """Prove upper and lower bounds on the complexity of the rewrite system in FILE, which is in
    the WST, COPS, ARI, XTC or REC format, or a Maude module. FILE may be - for stdin."""
    began = context.obj or time.monotonic()
    goal, evaluation = chosen_goal(runtime, derivational), chosen_evaluation(innermost, full)
    source = chosen_strategy(recipe, strategy)
    form = form or ("termcomp" if category else "text")
    to_print, parallel = TO_PRINT, False
    if category is not None:
        goal, evaluation, parallel = asked_by(category, goal, evaluation)
        margin = min(MARGIN, timeout / 4)
        timeout, to_print = timeout - margin, margin / 3
    if certificate is not None:
        require_place(certificate, file)
    signals = take_stop_signals()

    from prover.runner.start import start_searcher
    from prover.workers import Pool

    with Pool(memory) as pool:
        # The searchers' interpreters start up while the rest loads here.
        searchers = {}
        sides: list[Side] = ["upper"] if recipe else ["upper", "lower"]
        with suppress(OSError):
            for side in sides:
                searchers[side] = start_searcher(pool)

        from prover.cli.status_line import progress_line
        from prover.formats import read
        from prover.result import Interrupted
        from prover.runner.answering import prove
        from prover.runner.question import Question
        from prover.runner.run import Run
        from prover.runner.strategy import load_strategy

        question = Question(goal, evaluation, functions or None, parallel)
        chosen = None if source is None else load_strategy(source)
        reader = partial(read, file, module=module)
        try:
            with progress_line(timeout) as progress:
                run = Run(
                    pool,
                    question,
                    chosen,
                    timeout,
                    began,
                    progress=progress,
                    searchers=searchers,
                    warn=warn,
                )
                result = prove(run, reader, remedies=chosen is None and form != "termcomp")
        except Interrupted as interrupt:
            result = interrupt.result

    from prover.cli.output import print_result

    # Some supervisors send the signal twice, and what is left takes only a moment.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    for fault in result.faults:
        warn(fault)
    end = time.monotonic() if result.interrupted else max(began + timeout, time.monotonic())
    try:
        if certificate is not None:
            save(result, certificate)
    finally:
        print_result(result, problem_name(file), form, brief, end + to_print)
    if result.interrupted:
        context.exit(128 + (signals[0] if signals else signal.SIGINT))
    if not result.proved and form != "termcomp":
        context.exit(UNPROVED)


def asked_by(
    category: str, goal: "Goal | None", evaluation: "Evaluation | None"
) -> tuple["Goal", "Evaluation", bool]:
    """The category's goal and cost model, and whether parallel steps count as one."""
    own_goal, strategy = CATEGORIES[category]
    own: Evaluation = "full" if strategy == "full" else "innermost"
    for flag, wanted in [(goal, own_goal), (evaluation, own)]:
        if flag not in (None, wanted):
            raise click.UsageError(f"--{flag} contradicts the category {category}.")
    return own_goal, own, strategy == "parallel-innermost"


def take_stop_signals() -> list[int]:
    """Have the first SIGTERM interrupt the run as Ctrl-C does. The list then holds it."""
    received: list[int] = []

    def stop(number: int, _: Any) -> None:
        if not received:
            received.append(number)
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, stop)
    return received


def require_place(certificate: str, file: str) -> None:
    """Refuse before the search, not after it."""
    if certificate in ("-", ""):
        raise Failure("--certificate needs the name of a file, since stdout is for the answer")
    folder = os.path.dirname(os.path.realpath(certificate))
    if os.path.exists(certificate):
        if os.path.exists(file) and os.path.samefile(certificate, file):
            raise Failure(f"{certificate}: the certificate would overwrite the input")
    elif not os.path.isdir(folder):
        raise Failure(f"{certificate}: its folder does not exist")
    else:
        # Only trying tells: permissions do not show a read-only mount, or a name that is too long.
        try:
            os.close(os.open(os.path.realpath(certificate), os.O_WRONLY | os.O_CREAT | os.O_EXCL))
            os.unlink(os.path.realpath(certificate))
        except OSError as error:
            raise Failure(f"{certificate}: cannot be written: {error.strerror}") from None


def save(result: "Result", path: str) -> None:
    from prover.kernel.certificate import dumps

    if not result.has_bound:
        warn(f"there is no bound, so {path} is not written")
        return
    try:
        with open(path, "w", encoding="utf-8") as out:
            out.write(dumps(result.certificate))
    except OSError as error:
        raise Failure(f"{path}: {error.strerror}") from None
