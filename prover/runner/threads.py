"""Work that stays in this process and yet must not outlast a deadline: reading, the kernel."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from prover.search.task import OutOfTime

T = TypeVar("T")


class _Abandoned(BaseException):
    pass


class Job(Generic[T]):
    """A pure computation in a thread of its own, which nobody has to wait for."""

    def __init__(self, work: Callable[[], T], on_done: Callable[[], object] = tuple) -> None:
        self.done = threading.Event()
        self._outcome: tuple[T] | BaseException = OutOfTime()
        self._thread = threading.Thread(target=self._run, args=(work, on_done), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], T], on_done: Callable[[], object]) -> None:
        try:
            try:
                self._outcome = (work(),)
            except Exception as error:
                self._outcome = error
            self.done.set()
            on_done()
        except _Abandoned:
            pass

    def result(self) -> T:
        """Raises what the work raised, or OutOfTime if it is not done."""
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        return self._outcome[0]

    def abandon(self) -> None:
        """Make the thread stop at its next Python instruction."""
        if not self.done.is_set():
            import ctypes

            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(self._thread.ident or 0), ctypes.py_object(_Abandoned)
            )


def within(deadline: float, work: Callable[[], T]) -> T:
    """The result of the work, or OutOfTime at the deadline."""
    job = Job(work)
    try:
        job.done.wait(deadline - time.monotonic())
        return job.result()
    finally:
        job.abandon()
