"""Small modules, and the bounds that contracts give for them."""

import math
from pathlib import Path

from prover.formats import parse
from prover.kernel.verdict import check_upper, conclude
from prover.search.contracts import DECLARATIONS
from prover.search.contracts.technique import search
from prover.search.task import Found, Task

MODULES = Path(__file__).parent / "modules"


def module(body, imports="NAT", warn=None):
    """The body starts on line 2."""
    return parse(f"fmod M is protecting {imports} .\n{body}\nendfm\n", "m.maude", warn)


def bounds(system, functions=None, **options):
    """For each start symbol, the upper bound that the kernel accepts, or None."""
    system = system.asking(functions=functions)
    options = {option.name: option.default for option in DECLARATIONS[0].options} | options
    found = search(Task(system, "runtime", options, math.inf))
    proofs = [x.proof for x in found if isinstance(x, Found)][-1:]
    uppers = [check_upper(system, "runtime", proof) for proof in proofs]
    verdict = conclude(system, "runtime", "deterministic", uppers, [])
    return {f: own.upper for f, own in verdict.functions.items()}
