"""`prove transform`: a system in another format, with its guards merged, or as Ξ."""

import sys
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import click

from prover.cli.errors import Failure, warn
from prover.cli.options import chosen_goal, goal_options, module_option

if TYPE_CHECKING:
    from prover.formats.context_sensitive import ContextSensitive
    from prover.rewriting.system import System


@click.command()
@click.argument("file")
@click.option(
    "--to",
    "format",
    default="trs",
    show_default=True,
    type=click.Choice(["trs", "cops", "ari", "xml"], case_sensitive=False),
    help="The format to write: TPDB's old one, that of COPS, ARI or XTC.",
)
@click.option(
    "--merge-guards",
    "merge",
    is_flag=True,
    help="Evaluate a guard that several rules share once, and branch on its result.",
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
    "Only upper bounds carry over, and for cdc only polynomial ones.",
)
@goal_options
@module_option
def command(
    file: str,
    format: str,
    merge: bool,
    xi: bool,
    plain: bool,
    runtime: bool,
    derivational: bool,
    module: str | None,
) -> None:
    """Write FILE in another form, on standard output. FILE may be - for standard input."""
    from prover.formats.context_sensitive import ContextSensitive
    from prover.formats.reading import contents, included_files, parse, parse_with_map
    from prover.formats.source import MAX_BYTES
    from prover.formats.writing import write_with_map

    goal = chosen_goal(runtime, derivational)
    text, name = contents(file)
    includes = included_files(text, name)
    if merge or xi or plain:
        whole = ContextSensitive(parse(text, name, warn, module=module, includes=includes))
    else:
        whole = parse_with_map(text, name, warn, module=module, includes=includes)
    if whole.system.origin is not None:
        warn("these are the rules that the module is translated into; only upper bounds carry over")
    if merge:
        whole = ContextSensitive(_merged(whole.system))
    if xi or plain:
        whole = _xi(whole.system, plain)
        goal = goal or whole.system.goal or "runtime"
    if goal:
        whole = replace(whole, system=replace(whole.system, goal=goal))
    # The readers take UTF-8, whatever the locale is.
    data = write_with_map(whole, format, warn).encode()
    if len(data) > MAX_BYTES:
        warn(f"the output is above {MAX_BYTES >> 20} MB, so `prove` cannot read it back")
    sys.stdout.buffer.write(data)


def _merged(system: "System") -> "System":
    from prover.rewriting.classify import brief
    from prover.transform.merging import kept_repeats, merge_guards

    merged = merge_guards(system)
    for rule, call in islice(kept_repeats(system), 10):
        warn(
            f"rule {rule.number} still evaluates {brief(call)} again, since that may have several "
            "values; if one will do, bind it to a variable in a condition"
        )
    if merged is system:
        warn("no guard can be merged, so the rules stay as they are")
    elif system.sorts is not None:
        warn("the merged system has no sorts, so ill-sorted start terms count too")
    return merged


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
