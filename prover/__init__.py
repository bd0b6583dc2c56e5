"""A complexity prover for conditional term rewriting.

The names below load on first use, so that a worker or `prove --help` pays for none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prover.api import analyse as analyse
    from prover.api import check as check
    from prover.formats import InputError as InputError
    from prover.formats import parse as parse
    from prover.formats import read as read
    from prover.kernel.errors import CertificateError as CertificateError
    from prover.kernel.verdict import Verdict as Verdict
    from prover.result import InternalError as InternalError
    from prover.result import Interrupted as Interrupted
    from prover.result import Result as Result
    from prover.rewriting.classify import NotCCTRS as NotCCTRS
    from prover.runner.strategy import StrategyError as StrategyError

__version__ = "0.1.0"

_HOMES = {
    "analyse": "api",
    "check": "api",
    "parse": "formats",
    "read": "formats",
    "Result": "result",
    "Verdict": "kernel.verdict",
    "CertificateError": "kernel.errors",
    "InputError": "formats",
    "InternalError": "result",
    "Interrupted": "result",
    "NotCCTRS": "rewriting.classify",
    "StrategyError": "runner.strategy",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'prover' has no attribute {name!r}")
        return getattr(import_module(f"prover.{_HOMES[name]}"), name)

    def __dir__():
        return [*globals(), *_HOMES]
