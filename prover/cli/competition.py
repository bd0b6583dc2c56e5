"""The calls of the Termination Competition: `--name`, and `--timeout=60 --category=NAME FILE`."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from prover.rewriting.system import Goal, RewriteStrategy

CATEGORIES: "dict[str, tuple[Goal, RewriteStrategy]]" = {
    "Runtime_Complexity_Full_Rewriting": ("runtime", "full"),
    "Runtime_Complexity_Innermost_Rewriting": ("runtime", "innermost"),
    "Runtime_Complexity_Parallel_Innermost_Rewriting": ("runtime", "parallel-innermost"),
    "Derivational_Complexity_Full_Rewriting": ("derivational", "full"),
    "Derivational_Complexity_Innermost_Rewriting": ("derivational", "innermost"),
}

MARGIN = 2.0
"""Seconds before the competition's limit at which the search ends; at most a quarter of it."""


def _category(context: click.Context, parameter: click.Parameter, value: str | None) -> str | None:
    if value is not None and value not in CATEGORIES:
        names = "".join(f"\n  {name}" for name in CATEGORIES)
        raise click.BadParameter(f"{value} is not supported. The supported ones are:{names}")
    return value


category_option = click.option(
    "--category",
    metavar="NAME",
    callback=_category,
    help="A complexity category of the Termination Competition. It sets the goal, the cost model "
    "and the format, and the answer comes before the timeout.",
)


def _name(context: click.Context, parameter: click.Parameter, value: bool) -> None:
    if value:
        click.echo("prover")
        context.exit()


name_option = click.option(
    "--name",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_name,
    help="Print the tool's name for the competition, and exit.",
)
