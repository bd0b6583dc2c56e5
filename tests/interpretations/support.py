import time
from importlib import import_module

import prover
from prover.evaluation.heights import Limits, complexity
from prover.kernel.verdict import conclude
from prover.render.text import render_text
from prover.report.proof import proof_document
from prover.rewriting.classify import classify
from prover.search import interpretations, matchbounds
from prover.search.options import Declaration
from prover.search.task import Found, Task
from tests.conftest import ROOT

TECHNIQUES = {d.name: d for d in (*interpretations.DECLARATIONS, *matchbounds.DECLARATIONS)}
TECHNIQUES["nonrecursive"] = Declaration("nonrecursive", "prover.search.nonrecursive")


def system(rules):
    return prover.parse(f"(VAR x y z w xs ys) (RULES {rules})")


def problem(name):
    return prover.read(ROOT / "problems" / f"{name}.trs")


def findings(rules, goal="runtime", technique="components", given=None, **options):
    """All that one attempt yields, with time to spare. `given` has more fields of its task."""
    declared = TECHNIQUES[technique]
    defaults = {option.name: option.default for option in declared.options}
    assert options.keys() <= defaults.keys()
    task = Task(rules, goal, defaults | options, time.monotonic() + 300, **(given or {}))
    return list(import_module(declared.module).search(task))


def check_upper(rules, goal, proof):
    kind = import_module(f"prover.kernel.{proof.get('kind', 'interpretations')}")
    return kind.check_proof(rules, goal, proof)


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
    verdict = conclude(rules, goal, classify(rules), [check_upper(rules, goal, proof)], [])
    return " ".join(render_text(proof_document(verdict, "test")).split())
