"""The work of a process that makes attempts. Nothing that it reports is believed.

Its orders are tuples:

    ("import", module)                              load a technique ahead of time
    ("problem", pickled system and goal)
    ("known", Known)                                takes effect at once, also during an attempt
    ("attempt", side, module, options, seconds)

An attempt reports ("started",), any number of ("guess", certificate, place), and then
("ended", ending, reason). The certificate is JSON text. The place is None, or the symbols and
rules at which the search stuck.
"""

import contextlib
import pickle
import time
from collections.abc import Hashable, Iterator, Mapping
from importlib import import_module
from typing import Any

from prover.kernel.certificate import dumps, seal
from prover.search.options import Side
from prover.search.task import Found, Known, OutOfTime, Task, Technique
from prover.workers import Channel

Report = tuple[Any, ...]


class Searcher:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._known = Known()
        self._memory: dict[Hashable, Any] = {}

    def serve(self) -> Iterator[Report]:
        while True:
            match self._channel.receive():
                case "import", module:
                    # The attempt that needs the module reports what is wrong with it.
                    with contextlib.suppress(Exception):
                        import_module(module)
                case "problem", pickled:
                    self._system, self._goal = pickle.loads(pickled)
                case "known", known:
                    self._known = known
                case "attempt", *order:
                    yield from self._attempt(*order)

    def _news(self) -> Known:
        """No other order comes during an attempt."""
        for _, known in self._channel.arrived():
            self._known = known
        return self._known

    def _attempt(
        self, side: Side, module: str, options: Mapping[str, Any], seconds: float
    ) -> Iterator[Report]:
        try:
            search: Technique = import_module(module).search
            yield ("started",)
            deadline = time.monotonic() + seconds
            task = Task(self._system, self._goal, options, deadline, self._news, self._memory)
            for outcome in search(task):
                if isinstance(outcome, Found):
                    proof, place = outcome.proof, None
                else:
                    proof, place = outcome.partial, (tuple(outcome.symbols), tuple(outcome.rules))
                proofs = (proof, None) if side == "upper" else (None, proof)
                yield "guess", dumps(seal(self._goal, *proofs, system=self._system)), place
                task.seconds_left()
            task.seconds_left()
        except OutOfTime:
            yield "ended", "out of time", ""
        except Exception as error:
            if _is_out_of_memory(error):
                raise MemoryError from None
            yield "ended", "failed", f"{type(error).__name__}: {error}"[:300]
        else:
            yield "ended", "finished", ""


def _is_out_of_memory(error: Exception) -> bool:
    """Z3, HiGHS and the loader of shared libraries each have their own words for it."""
    words = ("out of memory", "bad_alloc", "cannot allocate memory", "failed to map segment")
    return isinstance(error, MemoryError) or any(word in str(error).lower() for word in words)
