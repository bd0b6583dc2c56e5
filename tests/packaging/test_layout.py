"""What import-linter cannot say about the layout."""

from tests.conftest import ROOT
from tests.runner.tools import python

LOADED = """if True:
    import importlib, pkgutil, sys, prover.kernel
    for module in pkgutil.walk_packages(prover.kernel.__path__, "prover.kernel."):
        importlib.import_module(module.name)
    print(*sys.modules)
"""


def test_rewriting_holds_only_what_the_kernel_imports():
    files = (ROOT / "prover" / "rewriting").glob("[!_]*.py")
    held = {f"prover.rewriting.{path.stem}" for path in files}
    assert held and held - set(python("-c", LOADED).stdout.split()) == set()
