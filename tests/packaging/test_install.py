"""Installed from a wheel or a git URL, `prove` works far from the checkout.

The dependencies are borrowed from the environment of the tests, so no network is needed.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.conftest import ROOT
from tests.runner.tools import DOUBLE, PATIENCE

SOURCES = ["pyproject.toml", ".gitignore", "README.md", "prover", "strategies"]


def call(*command, cwd, stdin=""):
    env = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}
    done = subprocess.run(
        command,
        cwd=cwd,
        env=env | {"PYTHONIOENCODING": "utf-8"},
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def as_wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    return next((source / "dist").glob("*.whl"))


def as_git_url(source):
    if shutil.which("git") is None:
        pytest.skip("no git on PATH")
    settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*settings, "commit", "-m", "Add all"]):
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("packed", [as_wheel, as_git_url])
def test_an_installed_prover(packed, tmp_path):
    source, home = tmp_path / "source", tmp_path / "venv"
    source.mkdir()
    for path in filter(os.path.exists, (ROOT / name for name in SOURCES)):
        (shutil.copytree if path.is_dir() else shutil.copy)(path, source / path.name)
    venv.create(home, symlinks=True)
    python, prove = home / "bin" / "python", home / "bin" / "prove"
    packages = next(home.glob("lib/python*/site-packages"))
    # A path in a .pth file is not searched for further ones, so the checkout stays out of sight.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    call(python, "-m", "pip", "install", *offline, "--no-compile", packed(source), cwd=tmp_path)
    shutil.rmtree(source)

    where = call(python, "-c", "import prover; print(prover.__file__)", cwd=tmp_path)
    assert where.startswith(str(packages))
    assert not (packages / "strategies").exists()
    library = sorted(path.name for path in (ROOT / "prover/coq/library").glob("*.v"))
    assert library and sorted(p.name for p in packages.glob("prover/coq/library/*.v")) == library
    (tmp_path / "d.trs").write_text(DOUBLE)
    assert "<svg" in call(prove, "d.trs", "--format=html", "--certificate=d.json", cwd=tmp_path)
    checked = call(python, "-m", "prover", "check", "d.trs", "d.json", cwd=tmp_path)
    assert checked.startswith("valid: crc(n) = Θ(n)\n")
