import os
import shutil

import pytest


@pytest.fixture(autouse=True)
def coq_installed(monkeypatch, request, tmp_path_factory):
    """The compiled library is kept with pytest's cache, and not in the user's."""
    if shutil.which("coqc") is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("no coqc on PATH")
    cache = getattr(request.config, "cache", None)
    folder = cache.mkdir("coq") if cache else tmp_path_factory.getbasetemp()
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
