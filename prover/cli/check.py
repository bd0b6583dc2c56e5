"""`prove check FILE CERTIFICATE`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from prover.cli.errors import UNPROVED, Failure, tell
from prover.cli.inputs import problem_name, read_bytes, read_system
from prover.cli.options import chosen_evaluation, module_option

if TYPE_CHECKING:
    from prover.kernel.fields import Json
    from prover.kernel.verdict import Verdict

NOT_COVERED = 4
NO_COQ = 5
EPILOG = (
    "Exit status: 0 if it is valid, 1 if it is not, 2 if either file cannot be read. With --coq, "
    f"0 means that Coq accepted it too; {NOT_COVERED} that it uses a feature which the Coq library "
    f"does not cover; {NO_COQ} that Coq is not installed."
)
COST_MODELS = {"full": "full rewriting", "innermost": "innermost evaluation"}


@click.command(epilog=EPILOG)
@click.argument("file")
@click.argument("certificate")
@click.option("--proof", is_flag=True, help="Print the whole proof, not only the bounds.")
@click.option("--innermost", is_flag=True, help="It is invalid unless it is about innermost cost.")
@click.option("--full", is_flag=True, help="It is invalid unless it is about full rewriting.")
@module_option
@click.option(
    "--coq",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write a Coq development to DIR, and have coqc check the upper bound or the divergence.",
)
@click.pass_context
def command(
    context: click.Context,
    file: str,
    certificate: str,
    proof: bool,
    innermost: bool,
    full: bool,
    module: str | None,
    coq: Path | None,
) -> None:
    """Derive the bounds for the system in FILE anew from CERTIFICATE, in exact arithmetic and
    without Z3. One of the two may be - for stdin. The certificate says which cost model it is
    about."""
    if file == certificate == "-":
        raise click.UsageError("Only one of FILE and CERTIFICATE can be stdin.")
    demanded = chosen_evaluation(innermost, full)

    from prover.api import check
    from prover.kernel.certificate import MAX_BYTES, loads
    from prover.kernel.errors import Malformed, Rejected

    try:
        system = read_system(file, module)
        text = read_bytes(certificate, MAX_BYTES)
        verdict = check(system, text)
        if not any(
            bounds.upper or bounds.lower for bounds in (verdict, *verdict.functions.values())
        ):
            raise Rejected("no claim", "the certificate holds no proof")
        if demanded not in (None, verdict.evaluation):
            model = COST_MODELS[verdict.evaluation]
            raise Rejected("cost model", f"the certificate is about {model}, not --{demanded}")
    except Malformed as error:
        raise Failure(f"{certificate}: {error}") from None
    except Rejected as error:
        _say(f"invalid: {error}")
        context.exit(UNPROVED)
    _report(verdict, problem_name(file), proof)
    if coq is not None:
        context.exit(_ask_coq(verdict, loads(text), coq))


def _say(line: str) -> None:
    from prover.render.text import render_line

    print(render_line((line,), sys.stdout.encoding), flush=True)


def _report(verdict: "Verdict", name: str, proof: bool) -> None:
    from prover.render.text import render_line, render_text
    from prover.report.answer import answer
    from prover.report.proof import proof_document

    encoding = sys.stdout.encoding
    if proof:
        print("valid:", render_text(proof_document(verdict, name), encoding), end="")
    else:
        print("valid:", render_line(answer(verdict, explained=False), encoding))
        if verdict.upper is not None and verdict.upper.expression is not None:
            print("explicit upper bound:", verdict.upper.expression)
    _say(f"cost model: {COST_MODELS[verdict.evaluation]}")
    if verdict.system.starts is not None:
        _say(f"start symbols: {', '.join(verdict.system.starts)}")


def _ask_coq(verdict: "Verdict", certificate: "Json", folder: Path) -> int:
    from prover import coq

    try:
        development = coq.develop(verdict, certificate)
        coq.compile_development(development, folder, notify=tell)
    except coq.NotCovered as feature:
        _say(f"Coq does not cover {feature}")
        return NOT_COVERED
    except coq.CoqRejects as error:
        _say(f"Coq rejects the proof: {error}")
        return UNPROVED
    except coq.CoqMissing as error:
        raise Failure(f"the development is in {folder}, but {error}", NO_COQ) from None
    except coq.CoqFailed as error:
        raise Failure(str(error)) from None
    side = "the upper bound" if development.side == "upper" else "the divergence"
    _say(f"Coq accepts {side}, as {folder / 'Problem.v'} states it")
    if development.side == "upper" and verdict.lower is not None:
        _say("Coq has not checked the lower bound")
    return 0
