"""The files of problems/, and the complexities that they state."""

import re

from prover.formats import read
from tests.conftest import ROOT

FOLDER = ROOT / "problems"
NAMES = sorted(path.stem for path in FOLDER.glob("*.trs"))


def load(name):
    return read(FOLDER / f"{name}.trs")


def stated(name):
    """For "crc" and perhaps "cdc": an expression in n, or "infinite"."""
    text = (FOLDER / f"{name}.trs").read_text(encoding="utf-8")
    lines = re.findall(r"^  (crc|cdc) = (?:Theta\((.+)\)|(infinite))$", text, re.MULTILINE)
    return {goal: expression or infinite for goal, expression, infinite in lines}
