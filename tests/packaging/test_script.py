"""When `./prove` fetches Maude. The checkout is the script, beside a Python that echoes."""

import shutil
import subprocess

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("arguments", "installed", "fetches"),
    [
        (["a.trs"], False, False),
        (["my files/a.maude", "--brief"], False, True),
        (["-", "--module=M"], False, True),
        (["batch", "my files", "--out", "out"], False, True),
        (["batch", ".venv", "--out", "out"], False, False),
        (["my files/a.maude"], True, False),
    ],
)
def test_maude_is_fetched_when_first_needed(arguments, installed, fetches, tmp_path):
    shutil.copy(ROOT / "prove", tmp_path)
    files = {"my files/a.maude": "", ".venv/.runs": "", ".venv/bin/python": '#!/bin/sh\necho "$@"'}
    files |= {".venv/lib/python3.11/site-packages/maude/__init__.py": ""} if installed else {}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / ".venv/bin/python").chmod(0o755)
    done = subprocess.run(["./prove", *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.endswith(" ".join(arguments) + "\n")
    assert (f"{tmp_path}[maude]" in done.stderr) == fetches
