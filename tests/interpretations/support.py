import time
from importlib import import_module

import prover
from prover.evaluation.heights import Limits, complexity
from prover.kernel.certificate import seal
from prover.kernel.verdict import check_certificate, check_upper
from prover.render.text import render_text
from prover.report.proof import proof_document
from prover.runner.strategy import parse_strategy
from prover.search.task import Found, Task
from tests.conftest import ROOT


def system(rules):
    return prover.parse(f"(VAR x y z w xs ys) (RULES {rules})")


def problem(name):
    return prover.read(ROOT / "problems" / f"{name}.trs")


def findings(rules, goal="runtime", technique="components", given=None, **options):
    """All that one attempt yields, with time to spare. `given` has more fields of its task."""
    lines = "".join(
        f"{key} = {str(value).lower() if value is True else repr(value)}\n"
        for key, value in options.items()
    )
    (attempt,) = parse_strategy(
        f'version = 1\n[[upper]]\ntechnique = "{technique}"\n{lines}', "test"
    ).upper
    task = Task(rules, goal, attempt.options, time.monotonic() + 300, **(given or {}))
    return list(import_module(attempt.module).search(task))


def best(rules, goal="runtime", **options):
    found = [f for f in findings(rules, goal, **options) if isinstance(f, Found)]
    bounds = [check_upper(rules, goal, f.proof) for f in found]
    bounds = [bound for bound in bounds if set(rules.start_symbols) <= bound.costs.keys()]
    return min(bounds, key=lambda bound: bound.growth, default=None)


def classes(rules, **options):
    """By function, the best class that one attempt proves."""
    proofs = [f.proof if isinstance(f, Found) else f.partial for f in findings(rules, **options)]
    found = {}
    for proof in filter(None, proofs):
        for f, cost in check_upper(rules, "runtime", proof).costs.items():
            found[f] = min(cost.growth, found.get(f, cost.growth))
    return found


def assert_holds(rules, goal, bound, up_to=6):
    """The explicit bound is at least the exact values."""
    values = complexity(rules, goal, up_to, Limits(work=50_000)).values
    assert len(values) >= 3
    assert all(value <= bound.at(n) for n, value in enumerate(values, 1))


def printed(rules, goal, proof):
    verdict = check_certificate(rules, seal(goal, proof, system=rules))
    return " ".join(render_text(proof_document(verdict, "test")).split())
