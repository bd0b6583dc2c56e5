"""`prove eval FILE TERM` and `prove eval FILE --up-to N`."""

import json
import sys
from typing import TYPE_CHECKING

import click

from prover.cli.errors import UNPROVED, warn
from prover.cli.inputs import read_system
from prover.cli.options import (
    chosen_evaluation,
    chosen_goal,
    evaluation_options,
    function_option,
    goal_options,
    module_option,
)
from prover.evaluation.limits import Limit, Limits
from prover.runner.limits import DEFAULT_MEMORY, MOST_SECONDS

if TYPE_CHECKING:
    from prover.formats.maude import Reduced
    from prover.kernel.fields import Json
    from prover.render.document import Document
    from prover.rewriting.system import System
    from prover.rewriting.terms import Term

EPILOG = "Exit status: 0 with an answer, finite or not; 1 if it gave up; 2 if the input is refused."
LARGEST_SIZE = 1_000


@click.command(epilog=EPILOG)
@click.argument("file")
@click.argument("term", required=False)
@click.option(
    "--up-to",
    type=click.IntRange(1, LARGEST_SIZE),
    metavar="N",
    help="Instead of a TERM: crc or cdc for the sizes 1 to N, each with a worst term.",
)
@goal_options
@evaluation_options
@function_option
@module_option
@click.option(
    "--engine",
    is_flag=True,
    help="Run one reduction, innermost with the rules in file order, and print the normal form "
    "and its cost.",
)
@click.option(
    "--steps",
    type=click.IntRange(0, sys.maxsize),
    default=200,
    show_default=True,
    metavar="LINES",
    help="How much of the costliest reduction to show.",
)
@click.option(
    "--timeout",
    type=float,
    default=Limits.seconds,
    show_default=True,
    metavar="SECONDS",
    help="Give up after this time.",
)
@click.option(
    "--max-size",
    type=click.IntRange(1),
    default=Limits.size,
    show_default=True,
    metavar="SYMBOLS",
    help="Give up on reaching a larger term.",
)
@click.option(
    "--format", "form", type=click.Choice(["text", "json"]), default="text", show_default=True
)
@click.pass_context
def command(
    context: click.Context,
    file: str,
    term: str | None,
    up_to: int | None,
    runtime: bool,
    derivational: bool,
    innermost: bool,
    full: bool,
    functions: tuple[str, ...],
    module: str | None,
    engine: bool,
    steps: int,
    timeout: float,
    max_size: int,
    form: str,
) -> None:
    """Compute the exact derivation height of TERM under the rules in FILE, and show a costliest
    reduction. Steps in conditions count, also when the condition then fails.

    TERM may use the file's variables, and s^3(0) for s(s(s(0))). FILE may be - for stdin. For a
    Maude module, Maude reduces TERM and counts the rewrites."""
    goal = chosen_goal(runtime, derivational)
    evaluation = chosen_evaluation(innermost, full)
    if (term is None) == (up_to is None):
        raise click.UsageError("Give either a TERM or --up-to N.")
    if term is None and engine:
        raise click.UsageError("--engine runs a TERM, and does not go with --up-to.")
    if term is not None and goal is not None:
        raise click.UsageError(f"--{goal} goes with --up-to, and not with a TERM.")
    if term is not None and functions:
        raise click.UsageError("--function goes with --up-to, and not with a TERM.")
    if engine and full:
        raise click.UsageError("--engine runs innermost, and does not go with --full.")
    if not timeout > 0:
        raise click.BadParameter("it must be above 0.", param_hint="--timeout")

    from prover.evaluation.engine import run
    from prover.evaluation.heights import complexity, height
    from prover.formats.slips import slips
    from prover.report import reduction as report
    from prover.rewriting.classify import classify
    from prover.runner.question import Question

    question = Question(goal, "innermost" if engine else evaluation, functions or None)
    system, goal = question.put_to(read_system(file, module))
    if system.origin is not None:
        context.exit(_ask_maude(file, term, module, timeout, form))
    classify(system)
    for slip in slips(system):
        warn(slip)
    if system.is_overapproximated:
        model = report.MODELS[system.evaluation]
        warn(f"the file's strategy is {system.strategy}, but the costs are those of {model}")
    limits = Limits(timeout, max_size)
    as_json = form == "json"
    sys.set_int_max_str_digits(0)  # A height may have thousands of digits.
    if term is None:
        assert up_to is not None
        values = complexity(system, goal, up_to, limits)
        gave_up = values.gave_up
        if as_json:
            record = report.complexity_json(goal, values, up_to)
        else:
            document = report.complexity_document(system, goal, values, limits)
    elif engine:
        start = _read_term(term, system)
        result = run(system, start, limits)
        gave_up = result.gave_up
        if as_json:
            record = report.run_json(start, result)
        else:
            document = report.run_document(result, limits)
    else:
        start = _read_term(term, system)
        found = height(system, start, limits)
        gave_up = found.gave_up
        if as_json:
            record = report.height_json(start, found, steps)
        else:
            document = report.height_document(system, start, found, limits, steps)
    _show(record | {"evaluation": system.evaluation} if as_json else document)
    if gave_up:
        context.exit(UNPROVED)


def _ask_maude(file: str, term: str | None, module: str | None, seconds: float, form: str) -> int:
    """The rules that a module is translated into may cost more than Maude does."""
    from prover.formats.maude import reduce_file
    from prover.report import reduction as report
    from prover.workers import Expired, WorkerLost

    if term is None:
        raise click.UsageError("Maude reduces a TERM, so --up-to does not go with a Maude module.")
    if file == "-":
        raise click.UsageError("To reduce a TERM, give the Maude module as a file.")
    found: Reduced | Limit
    try:
        found = reduce_file(file, term, module, min(seconds, MOST_SECONDS), DEFAULT_MEMORY)
    except Expired:
        found = "time"
    except WorkerLost:
        found = "memory"
    as_json = form == "json"
    _show(report.maude_json(term, found) if as_json else report.maude_document(found, seconds))
    return UNPROVED if isinstance(found, str) else 0


def _show(answer: "Document | Json") -> None:
    from prover.render.text import render_text

    if isinstance(answer, dict):
        print(json.dumps(answer))
    else:
        sys.stdout.write(render_text(answer, sys.stdout.encoding))


def _read_term(text: str, system: "System") -> "Term":
    from prover.formats import parse_term
    from prover.rewriting.terms import variables

    term = parse_term(text, system)
    declared = set(variables(*(t for rule in system.rules for t in rule.terms)))
    for x in variables(term):
        if x not in declared:
            warn(f"`{x}` does not occur in the rules, and is taken for a variable")
    return term
