"""Large numbers, the kernel's allowance, and a solver that gives no answer."""

import subprocess
import sys

import pytest
import z3

from prover.kernel.algebra.allowance import Allowance
from prover.kernel.algebra.functions import MAX_BITS, constant
from prover.kernel.algebra.syntax import parse_function, write_function
from prover.kernel.errors import Malformed
from prover.kernel.growth import polynomial
from prover.kernel.verdict import check_upper
from tests.conftest import ROOT
from tests.interpretations.support import best, classes, findings, problem, system

O_1 = polynomial(0)


def doubling(levels):
    """The cost of the last function is about 2^2^levels under full rewriting."""
    calls = "  ".join(f"f{k}(x) -> f{k - 1}(f{k - 1}(x))" for k in range(1, levels + 1))
    return system(f"g(p(x, y)) -> x  f0(x) -> g(p(x, x))  {calls}")


def test_the_largest_number_can_be_read_back():
    p = constant(2**MAX_BITS - 1)
    assert parse_function(write_function(p), "p", lambda *_: False, Allowance()) == p


def test_the_search_writes_only_what_the_kernel_reads():
    assert classes(doubling(15)) == dict.fromkeys(["g", *map("f{}".format, range(13))], O_1)


def test_one_allowance_for_all_inequalities():
    def check(count):
        rules = system("  ".join(f"f(x) -> g(x, a{i})" for i in range(count)))
        sizes = [str(k) for k in range(1, count + 1)]
        symbols = {"g": {"sizes": dict.fromkeys(sizes, "s1")}}
        symbols["f"] = {"cost": "c1 + 1", "sizes": dict.fromkeys(sizes, "max(s1, 100)")}
        return check_upper(rules, "runtime", {"recipe": "c", "sizes": count, "symbols": symbols})

    assert check(1).growth == O_1
    with pytest.raises(Malformed, match="too much work"):
        check(10)


@pytest.mark.parametrize("technique", ["components", "weights"])
def test_a_solver_that_gives_up_has_not_said_no(technique):
    z3.set_param("rlimit", 1)
    try:
        with pytest.raises(RuntimeError, match="Z3 gave no answer"):
            findings(problem("plus"), technique=technique)
    finally:
        z3.reset_params()


def test_a_solver_without_memory(tmp_path):
    strategy = tmp_path / "weights.toml"
    strategy.write_text('version = 1\n[[upper]]\ntechnique = "weights"\nsizes = 2\ndegree = 2\n')
    options = ["problems/quicksort.trs", "--strategy", strategy, "--memory", "70"]
    command = [sys.executable, "-m", "prover", *options]
    assert "--memory" in subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr


def test_odd_fractions_are_rounded_up():
    meaning = best(problem("fib"), growth="rational").proof.interpretation.symbols["fib"]
    assert {k.denominator for k in meaning.cost.terms.values()} == {1}
