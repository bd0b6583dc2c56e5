"""The prover works with the oldest version of each library that pyproject.toml allows."""

import json
import os
import tomllib

import pytest

from tests.conftest import ROOT
from tests.runner.tools import DOUBLE, EVEN, prove, python

REQUIRED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
LINEAR = {"class": "polynomial", "degree": 1}

TERMINAL = """if True:
    import os, pty, sys
    os.environ.update(TERM="xterm", COLUMNS="100")
    sys.exit(os.waitstatus_to_exitcode(pty.spawn([sys.executable, "-m", "prover", *sys.argv[1:]])))
"""


def test_every_dependency_has_a_lower_bound():
    assert [name for name in REQUIRED if ">=" not in name] == []


@pytest.mark.skipif(not os.environ.get("CI"), reason="it downloads packages, so only with CI set")
def test_the_oldest_versions(tmp_path):
    pins = [requirement.replace(">=", "==") for requirement in REQUIRED]
    done = python("-m", "pip", "install", "--quiet", "--target", tmp_path / "oldest", *pins)
    assert done.returncode == 0, done.stderr
    oldest = {"env": {"PYTHONPATH": f"{tmp_path / 'oldest'}{os.pathsep}{ROOT}"}, "cwd": tmp_path}
    assert (
        f"lark=={python('-c', 'import lark; print(lark.__version__)', **oldest).stdout[:-1]}"
        in pins
    )

    def answer(*arguments, status=0):
        done = prove(*arguments, **oldest)
        assert done.returncode == status and (status or not done.stderr), done.stderr
        return done.stdout + done.stderr

    (tmp_path / "in").mkdir()
    (tmp_path / "d.trs").write_text(DOUBLE)
    for form in ("cops", "ari", "xml"):
        (tmp_path / f"in/d.{form}").write_text(answer("transform", "d.trs", "--to", form))
        assert json.loads(answer(f"in/d.{form}", "--format=json"))["upper"] == LINEAR
    for flags in (["--recipe=b"], ["--innermost"]):
        assert json.loads(answer("d.trs", "--format=json", *flags))["upper"] == LINEAR
    assert "<svg" in answer(EVEN, "--format=html", "--certificate=even.json")
    assert "Θ(2^n)" in answer("check", EVEN, "even.json")
    assert "Ω(" in answer(ROOT / "problems" / "fib.trs", "--brief", "--timeout=20")
    assert "7" in answer("eval", EVEN, "even(s(s(0)))")
    assert "--timeout" in answer("--help")
    assert "must be above 0" in answer("d.trs", "--timeout=0", status=2)
    shown = python("-c", TERMINAL, "batch", "in", "--out", "out", **oldest)
    assert shown.returncode == 0 and "2 proved" in shown.stdout
