"""`prove check FILE CERTIFICATE`."""

import sys

import click

from prover.cli.errors import UNPROVED, Failure
from prover.cli.inputs import problem_name, read_bytes, read_system

EPILOG = "Exit status: 0 if it is valid, 1 if it is not, 2 if either file cannot be read."


@click.command(epilog=EPILOG)
@click.argument("file")
@click.argument("certificate")
@click.option("--proof", is_flag=True, help="Print the whole proof, not only the bounds.")
@click.pass_context
def command(context: click.Context, file: str, certificate: str, proof: bool) -> None:
    """Derive the bounds for the system in FILE anew from CERTIFICATE, in exact arithmetic and
    without Z3. One of the two may be - for stdin."""
    if file == certificate == "-":
        raise click.UsageError("Only one of FILE and CERTIFICATE can be stdin.")

    from prover.api import check
    from prover.kernel.certificate import MAX_BYTES
    from prover.kernel.errors import Malformed, Rejected
    from prover.report.answer import answer
    from prover.report.proof import proof_document
    from prover.report.text import render_line, render_text

    encoding = sys.stdout.encoding
    try:
        verdict = check(read_system(file), read_bytes(certificate, MAX_BYTES))
        if verdict.upper is None and verdict.lower is None:
            raise Rejected("no claim", "the certificate holds no proof")
    except Malformed as error:
        raise Failure(f"{certificate}: {error}") from None
    except Rejected as error:
        print(render_line((f"invalid: {error}",), encoding))
        context.exit(UNPROVED)
    if proof:
        print("valid:", render_text(proof_document(verdict, problem_name(file)), encoding), end="")
        return
    print("valid:", render_line(answer(verdict, explained=False), encoding))
    if verdict.upper is not None and verdict.upper.expression is not None:
        print("explicit upper bound:", verdict.upper.expression)
