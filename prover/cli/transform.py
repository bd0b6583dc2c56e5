"""`prove transform`: a system in another format, or its transformation Ξ."""

import sys
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from prover.cli.errors import Failure, warn
from prover.cli.options import chosen_goal, goal_options

if TYPE_CHECKING:
    from prover.formats.context_sensitive import ContextSensitive
    from prover.rewriting.system import System


@click.command()
@click.argument("file")
@click.option(
    "--to",
    "format",
    required=True,
    type=click.Choice(["trs", "cops", "ari", "xml"], case_sensitive=False),
    help="The format to write: TPDB's old one, that of COPS, ARI or XTC.",
)
@click.option(
    "--xi",
    is_flag=True,
    help="Write Xi(R): the unconditional, context-sensitive system with the same costs.",
)
@click.option(
    "--plain",
    is_flag=True,
    help="Write Xi(R) with no replacement map and every rule counted, for TcT and AProVE. "
    "Only upper bounds carry over.",
)
@goal_options
def command(
    file: str, format: str, xi: bool, plain: bool, runtime: bool, derivational: bool
) -> None:
    """Write FILE in another format, on standard output. FILE may be - for standard input."""
    from prover.formats.reading import contents, parse, parse_with_map
    from prover.formats.source import MAX_BYTES
    from prover.formats.writing import write_with_map

    goal = chosen_goal(runtime, derivational)
    if xi or plain:
        problem = _xi(parse(*contents(file), warn), plain)
        goal = goal or problem.system.goal or "runtime"
    else:
        problem = parse_with_map(*contents(file), warn)
    if goal:
        problem = replace(problem, system=replace(problem.system, goal=goal))
    # The readers take UTF-8, whatever the locale is.
    data = write_with_map(problem, format, warn).encode()
    if len(data) > MAX_BYTES:
        warn(f"the output is above {MAX_BYTES >> 20} MB, so `prove` cannot read it back")
    sys.stdout.buffer.write(data)


def _xi(system: "System", plain: bool) -> "ContextSensitive":
    from prover.formats.context_sensitive import ContextSensitive
    from prover.transform.xi import TooLarge, xi

    try:
        result = xi(system)
    except TooLarge as error:
        raise Failure(str(error)) from None
    if system.strategy != "full":
        warn(f"Ξ describes full rewriting; for the {system.strategy} strategy it bounds from above")
    return (
        ContextSensitive(result.plain)
        if plain
        else ContextSensitive(result.system, result.replacement_map)
    )
