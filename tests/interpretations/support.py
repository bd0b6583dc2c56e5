import time
from importlib import import_module

import prover
from prover.kernel.verdict import check_upper
from prover.runner.strategy import parse_strategy
from prover.search.task import Found, Task
from tests.conftest import ROOT


def system(rules):
    return prover.parse(f"(VAR x y z w xs ys) (RULES {rules})")


def problem(name):
    return prover.read(ROOT / "problems" / f"{name}.trs")


def findings(rules, goal="runtime", technique="components", **options):
    """All that one attempt yields, with time to spare."""
    lines = "".join(
        f"{key} = {str(value).lower() if value is True else repr(value)}\n"
        for key, value in options.items()
    )
    (attempt,) = parse_strategy(
        f'version = 1\n[[upper]]\ntechnique = "{technique}"\n{lines}', "test"
    ).upper
    task = Task(rules, goal, attempt.options, time.monotonic() + 300)
    return list(import_module(attempt.module).search(task))


def best(rules, goal="runtime", **options):
    found = [f for f in findings(rules, goal, **options) if isinstance(f, Found)]
    bounds = [check_upper(rules, goal, f.proof) for f in found]
    bounds = [bound for bound in bounds if set(rules.start_symbols) <= bound.costs.keys()]
    return min(bounds, key=lambda bound: bound.growth, default=None)
