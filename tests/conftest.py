import os
from pathlib import Path

import pytest

from prover import workers

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder with TPDB's files and the reference answers, which are not ours to ship."""
    if not os.environ.get("PROVER_BENCHMARKS"):
        pytest.skip("PROVER_BENCHMARKS does not name a folder of benchmarks")
    path = Path(os.environ["PROVER_BENCHMARKS"]).resolve()
    assert (path / "tpdb").is_dir(), f"PROVER_BENCHMARKS is {path}, which has no folder tpdb"
    return path


@pytest.fixture
def forking(monkeypatch):
    """Workers that may be forks are, so they inherit what the test has patched."""
    monkeypatch.setattr(workers, "_is_single_threaded", lambda: True)
