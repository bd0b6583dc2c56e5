from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder with TPDB's files and the reference answers, which are not ours to ship."""
    path = ROOT.parent / "shared"
    if not (path / "tpdb").is_dir():
        pytest.skip("no benchmark folder ../shared beside the checkout")
    return path
