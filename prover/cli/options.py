"""Options that several commands share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from prover.runner.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, LEAST_MEMORY, MOST_SECONDS

if TYPE_CHECKING:
    from prover.rewriting.system import Evaluation, Goal

F = TypeVar("F", bound=Callable[..., Any])


def goal_options(function: F) -> F:
    """Adds the parameters `runtime` and `derivational`, for `chosen_goal`."""
    function = click.option(
        "--derivational", is_flag=True, help="The goal is cdc: all terms are start terms."
    )(function)
    return click.option(
        "--runtime",
        is_flag=True,
        help="The goal is crc: basic terms are start terms. The default, unless the file states "
        "its goal.",
    )(function)


def chosen_goal(runtime: bool, derivational: bool) -> "Goal | None":
    if runtime and derivational:
        raise click.UsageError("Give either --runtime or --derivational.")
    return "runtime" if runtime else "derivational" if derivational else None


def evaluation_options(function: F) -> F:
    """Adds the parameters `innermost` and `full`, for `chosen_evaluation`."""
    function = click.option(
        "--full",
        is_flag=True,
        help="The cost of full rewriting: the worst order of evaluation. The default, unless the "
        "file states its strategy.",
    )(function)
    return click.option(
        "--innermost", is_flag=True, help="The cost of evaluating arguments first, as engines do."
    )(function)


def chosen_evaluation(innermost: bool, full: bool) -> "Evaluation | None":
    if innermost and full:
        raise click.UsageError("Give either --innermost or --full.")
    return "innermost" if innermost else "full" if full else None


module_option = click.option(
    "--module", metavar="NAME", help="The module of a Maude file.  [default: the last]"
)

function_option = click.option(
    "--function",
    "functions",
    metavar="NAME",
    multiple=True,
    help="Start terms have only this root. May be repeated. For crc only.",
)


def _seconds(context: click.Context, parameter: click.Parameter, value: float) -> float:
    if not 0 < value <= MOST_SECONDS:
        raise click.BadParameter(f"it must be above 0 and at most {MOST_SECONDS}.")
    return value


def search_options(function: F) -> F:
    """Adds the parameters `recipe` and `strategy`, for `chosen_strategy`; `timeout`; `memory`."""
    options = [
        click.option(
            "--recipe",
            type=click.Choice(["a", "b", "c"], case_sensitive=False),
            help="Seek only an upper bound, by this recipe.",
        ),
        click.option(
            "--strategy",
            metavar="NAME|FILE",
            help="The attempts to make: a built-in strategy or a TOML file.",
        ),
        click.option(
            "--timeout",
            type=float,
            default=DEFAULT_TIMEOUT,
            callback=_seconds,
            metavar="SECONDS",
            help=f"The time for a problem.  [default: {DEFAULT_TIMEOUT:g}]",
        ),
        click.option(
            "--memory",
            type=click.IntRange(LEAST_MEMORY),
            default=DEFAULT_MEMORY,
            show_default=True,
            metavar="MB",
            help="The memory for each worker process.",
        ),
    ]
    for option in reversed(options):
        function = option(function)
    return function


def chosen_strategy(recipe: str | None, strategy: str | None) -> str | None:
    """The name or path for `load_strategy`, or None for the goal's own strategy."""
    if recipe is not None and strategy is not None:
        raise click.UsageError("Give either --recipe or --strategy.")
    return f"recipe-{recipe}" if recipe is not None else strategy
