"""Verdicts from the certificates of the first release, which need no search."""

import prover
from prover.render.text import render_text
from prover.report.proof import proof_document
from tests.conftest import ROOT

RELEASED = ROOT / "tests" / "fixtures" / "52ca276"


def released(name, goal="crc"):
    certificate = (RELEASED / "certificates" / f"{name}-{goal}.json").read_text()
    return prover.check(prover.read(RELEASED / "problems" / f"{name}.trs"), certificate)


def report(verdict, brief=False):
    return render_text(proof_document(verdict, "test", brief))


def flowing(text):
    """Without the breaks between lines and the padding of columns."""
    return " ".join(text.split())
