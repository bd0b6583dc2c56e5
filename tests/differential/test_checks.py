"""The tool that takes out checks, on a toy kernel whose tests have two gaps."""

import os
import subprocess
import sys

from tests.conftest import ROOT

KERNEL = """\
from prover.kernel.errors import Rejected

def check(n):
    if n < 0 or n > 99:
        raise Rejected("range", "")
    if n == 7:
        raise Rejected("seven", "")
    if n == 8:
        raise Rejected("eight", "")
"""
TESTS = """\
import pytest
from toy import Rejected, check

@pytest.mark.parametrize("n", [-1, 7])
def test_rejected(n):
    with pytest.raises(Rejected):
        check(n)
"""


def test_it_names_the_checks_that_no_test_needs(tmp_path):
    (tmp_path / "toy.py").write_text(KERNEL)
    (tmp_path / "test_toy.py").write_text(TESTS)
    done = subprocess.run(
        [sys.executable, "-m", "tests.differential.checks", "toy.py", "test_toy.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines() == [
        "noticed    toy.py:5 [range] n < 0",
        "UNNOTICED  toy.py:5 [range] n > 99",
        "noticed    toy.py:7 [seven]",
        "UNREACHED  toy.py:9 [eight]",
        "",
        "A test fails without 2 of the 4 checks.",
    ]
    assert done.returncode == 1
