"""Proving and checking from Python."""

import os
import time
from collections.abc import Iterable
from typing import get_args

from prover.kernel.certificate import loads
from prover.kernel.fields import Json
from prover.kernel.verdict import Verdict, check_certificate
from prover.result import InternalError, Result
from prover.rewriting.system import Evaluation, Goal, System
from prover.runner.answering import prove
from prover.runner.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, LEAST_MEMORY, MOST_SECONDS
from prover.runner.question import Question
from prover.runner.run import Progress, Run
from prover.runner.strategy import Strategy, load_strategy
from prover.workers import Pool


def analyse(
    system: System,
    goal: Goal | None = None,
    *,
    evaluation: Evaluation | None = None,
    functions: Iterable[str] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    strategy: str | os.PathLike[str] | Strategy | None = None,
    memory: int = DEFAULT_MEMORY,
    progress: Progress | None = None,
) -> Result:
    """The best upper and lower bound on crc or cdc that the strategy finds in `timeout` seconds.

    The goal and the cost model default to those that the system states, else "runtime" and "full".
    For crc, `functions` are the only roots of start terms. The strategy is a built-in one by name
    or a TOML file. Each worker may use `memory` megabytes. `progress` is called often, with the
    result so far.

    Raises NotCCTRS, StrategyError, ValueError, Interrupted (a KeyboardInterrupt) and InternalError.
    """
    began = time.monotonic()
    _require_system(system)
    if goal is not None and goal not in get_args(Goal):
        raise ValueError(f'the goal must be "runtime" or "derivational", not {goal!r}')
    if evaluation is not None and evaluation not in get_args(Evaluation):
        raise ValueError(f'the evaluation must be "full" or "innermost", not {evaluation!r}')
    if not 0 < timeout <= MOST_SECONDS:
        raise ValueError(f"the timeout must be above 0 and at most {MOST_SECONDS} seconds")
    if not memory >= LEAST_MEMORY:
        raise ValueError(f"the memory limit must be at least {LEAST_MEMORY} megabytes")
    if strategy is not None and not isinstance(strategy, Strategy):
        strategy = load_strategy(strategy)
    if functions is not None:
        functions = (functions,) if isinstance(functions, str) else tuple(functions)
        if not functions:
            raise ValueError("the functions must be one name or more, or None for all")
    question = Question(goal, evaluation, functions)
    with Pool(int(memory)) as pool:
        run = Run(pool, question, strategy, timeout, began, progress=progress)
        return prove(run, system, remedies=strategy is None)


def check(system: System, certificate: Json) -> Verdict:
    """Derive the bounds anew from a certificate, given as a JSON object or as its text.

    Raises NotCCTRS, CertificateError and InternalError.
    """
    _require_system(system)
    if isinstance(certificate, str | bytes):
        certificate = loads(certificate)
    verdict = check_certificate(system, certificate)
    if verdict.crossed:
        raise InternalError
    return verdict


def _require_system(system: object) -> None:
    if not isinstance(system, System):
        kind = type(system).__name__
        raise TypeError(f"expected a system from prover.read or prover.parse, not a {kind}")
