"""Worker processes: the one way to run work that must be stoppable, whatever it is doing.

A worker runs one generator function of the top level of a module. What it yields or raises comes
back pickled, and the parent may send it orders meanwhile. The parent never blocks on a pipe and
starts no thread.

A worker is a fork where that is safe, in a process with a single thread. Else it is a new
interpreter, which never imports the caller's main module.
"""

import contextlib
import gc
import io
import math
import os
import pickle
import select
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn, Self, TypeVar

T = TypeVar("T")

OUT_OF_MEMORY = 3
"""The exit status of a worker that has reached its memory limit."""
HEADER = 8
"""Bytes before each message, for its length."""
DEEPEST = 15_000
PR_SET_PDEATHSIG = 1
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
"""The parent's to handle. Blocked in a worker, they do not reach Z3's own handler either."""

ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
# Imports and searches build much that stays alive, so frequent collections only cost time.
_BOOT = (
    "import gc, sys; gc.set_threshold(50_000); numbers = sys.argv[1:5]; sys.path = sys.argv[5:]; "
    "from prover.workers import _serve; _serve(*map(int, numbers))"
)


class Expired(Exception):
    """The deadline came before the work's end."""


class WorkerLost(Exception):
    """The process ended before its work did. The message says why."""


class Channel:
    """Messages over a pair of pipes. On pipes that do not block, no method blocks."""

    def __init__(self, incoming: int, outgoing: int) -> None:
        self.incoming, self.outgoing = incoming, outgoing
        self.messages: deque[bytes] = deque()
        self.unsent = bytearray()
        self.ended = False
        self._received = bytearray()

    def send(self, message: object) -> None:
        data = _pickled(message)
        self.unsent += len(data).to_bytes(HEADER) + data
        self.flush()

    def flush(self) -> None:
        try:
            while self.unsent:
                del self.unsent[: os.write(self.outgoing, self.unsent)]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self.unsent.clear()

    def fill(self) -> None:
        """Take in what has arrived."""
        with contextlib.suppress(BlockingIOError):
            while data := os.read(self.incoming, 2**16):
                self._received += data
            self.ended = True
        while len(self._received) >= (end := HEADER + int.from_bytes(self._received[:HEADER])):
            self.messages.append(bytes(self._received[HEADER:end]))
            del self._received[:end]

    def arrived(self) -> Iterator[Any]:
        """For a worker: the orders that are there."""
        self.fill()
        while self.messages:
            yield pickle.loads(self.messages.popleft())

    def receive(self) -> Any:
        """For a worker: wait for the next order."""
        while not self.messages:
            if self.ended:
                os._exit(0)
            _await([self])
            self.fill()
        return pickle.loads(self.messages.popleft())


def _pickled(message: object) -> bytes:
    """Pickling recurses, a few times for each level of a structure. Unpickling does not."""
    try:
        return pickle.dumps(message)
    except RecursionError:
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(limit, DEEPEST))
        try:
            return pickle.dumps(message)
        finally:
            sys.setrecursionlimit(limit)


def _await(channels: Iterable[Channel], seconds: float = math.inf) -> None:
    """Until there is something to read or room to write."""
    poll = select.poll()
    for channel in channels:
        if not channel.ended:
            poll.register(channel.incoming, select.POLLIN)
        if channel.unsent:
            poll.register(channel.outgoing, select.POLLOUT)
    poll.poll(1000 * min(max(seconds, 0), 3600))


Work = Callable[..., Iterator[Any]]
"""It is called with the worker's Channel, and then with its own arguments."""


class Worker:
    """The parent's hold on one process."""

    def __init__(self, work: Work, args: tuple[Any, ...], megabytes: int | None, fork: bool):
        self.megabytes = megabytes
        self.finished = False
        """Whether its work has returned."""
        self._status: int | None = None
        self._peak = 0.0
        """The most megabytes that it had resident, once it is stopped."""
        (orders, outgoing), (incoming, reports) = _pipe(), _pipe()
        self.channel = Channel(incoming, outgoing)
        numbers = orders, reports, os.getpid(), megabytes or 0
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            os.set_blocking(incoming, False)
            os.set_blocking(outgoing, False)
            self.pid = os.fork() if fork else _spawn(*numbers)
            if not self.pid:
                _serve(*numbers, (work, args))
        except OSError:
            self._close()
            raise
        finally:
            os.close(orders)
            os.close(reports)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        if not fork:
            self.send((work, args))

    def send(self, order: object) -> None:
        self.channel.send(order)

    def reports(self, deadline: float = math.inf) -> Iterator[Any]:
        """What the work has yielded since. Raises what it raised, WorkerLost, and Expired if a
        large report cannot be unpickled by the deadline."""
        channel = self.channel
        channel.flush()
        channel.fill()
        while channel.messages:
            word, value = pickle.load(_Until(deadline, channel.messages.popleft()))
            if word == "raise":
                raise value
            if word == "return":
                self.finished = True
            else:
                yield value
        if channel.ended and not self.finished:
            raise WorkerLost(self._cause())

    def _cause(self) -> str:
        status = self.stop()
        if status == OUT_OF_MEMORY:
            limit = f" of {self.megabytes} MB" if self.megabytes else ""
            return f"the worker reached its memory limit{limit}; raise it with --memory"
        cause = (
            f"died ({signal.strsignal(-status)})" if status < 0 else f"exited with status {status}"
        )
        # A library that is refused memory often crashes, and the limit counts unused pages too.
        if self.megabytes and self._peak > self.megabytes / 3:
            cause += f", perhaps at its memory limit of {self.megabytes} MB; raise it with --memory"
        return f"the worker {cause}"

    @property
    def stopped(self) -> bool:
        return self._status is not None

    def signal(self, number: int) -> None:
        if not self.stopped:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def stop(self) -> int:
        """Kill it if it still runs, and give its exit status."""
        if self._status is None:
            self.signal(signal.SIGKILL)
            try:
                _, status, usage = os.wait4(self.pid, 0)
                self._status = os.waitstatus_to_exitcode(status)
                self._peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
            except ChildProcessError:  # The caller has the system reap its children.
                self._status = 1
            self._close()
        return self._status

    def _close(self) -> None:
        os.close(self.channel.incoming)
        os.close(self.channel.outgoing)


class Pool:
    """Workers with a limit on the memory of each. None outlives the `with` block."""

    def __init__(self, megabytes: int | None) -> None:
        if os.name != "posix":
            raise OSError("worker processes need a POSIX system; on Windows, use WSL")
        self.megabytes = megabytes
        self._workers: list[Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.signal(signal.SIGKILL)
        for worker in self._workers:
            worker.stop()

    def start(self, work: Work, *args: Any, fresh: bool = False) -> Worker:
        """A fresh worker is always a new interpreter, with a fixed hash seed. Raises OSError."""
        worker = Worker(work, args, self.megabytes, fork=not fresh and _is_single_threaded())
        self._workers = [*(w for w in self._workers if not w.stopped), worker]
        return worker

    def wait(self, seconds: float) -> None:
        """Until some worker sends more, for so long at most."""
        channels = [worker.channel for worker in self._workers if not worker.stopped]
        _await(channels, seconds)
        for channel in channels:
            channel.flush()
            channel.fill()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """The workers that there are stand still during the block, and leave it the cores."""
        workers = list(self._workers)
        try:
            for worker in workers:
                worker.signal(signal.SIGSTOP)
            yield
        finally:
            for worker in workers:
                worker.signal(signal.SIGCONT)

    def stream(
        self,
        work: Callable[..., Iterator[T]],
        *args: Any,
        deadline: float = math.inf,
        fresh: bool = False,
    ) -> Iterator[T]:
        """What `work(*args)` yields in a worker, which starts at once. The iterator raises what
        the work raises, Expired and WorkerLost."""
        return self._follow(self.start(_streaming, work, *args, fresh=fresh), deadline)

    def _follow(self, worker: Worker, deadline: float) -> Iterator[Any]:
        try:
            while not worker.finished:
                if time.monotonic() >= deadline:
                    raise Expired
                self.wait(deadline - time.monotonic())
                yield from worker.reports(deadline)
        finally:
            worker.stop()

    def call(
        self,
        function: Callable[..., T],
        *args: Any,
        deadline: float = math.inf,
        fresh: bool = False,
    ) -> T:
        """As `stream`, for a plain function."""
        values: list[T] = list(
            self.stream(_calling, function, *args, deadline=deadline, fresh=fresh)
        )
        return values[0]


def local_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _streaming(_: Channel, work: Callable[..., Iterator[T]], *args: Any) -> Iterator[T]:
    return work(*args)


def _calling(function: Callable[..., T], *args: Any) -> Iterator[T]:
    yield function(*args)


class _Until:
    """A file for pickle, which reads it frame by frame. The first frame is never too late."""

    def __init__(self, deadline: float, data: bytes) -> None:
        self._deadline, self._file = deadline, io.BytesIO(data)
        self.readline = self._file.readline

    def read(self, size: int) -> bytes:
        if self._file.tell() > 2**16 and time.monotonic() >= self._deadline:
            raise Expired
        return self._file.read(size)


def _is_single_threaded() -> bool:
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _pipe() -> tuple[int, int]:
    """Never in the place of a standard stream that is closed."""
    ends = list(os.pipe())
    low = []
    for i in range(2):
        while ends[i] <= 2:
            low.append(ends[i])
            ends[i] = os.dup(ends[i])
    for descriptor in low:
        os.close(descriptor)
    return ends[0], ends[1]


def _spawn(orders: int, reports: int, parent: int, megabytes: int) -> int:
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    # Only copies are inherited, so a process that another thread starts meanwhile gets nothing.
    copy = max(orders, reports) + 1
    numbers = copy, copy + 1, parent, megabytes
    return os.posix_spawn(
        sys.executable,
        [sys.executable, "-c", _BOOT, *map(str, (*numbers, *sys.path)), home],
        {**os.environ, **ENVIRONMENT},
        file_actions=[
            (os.POSIX_SPAWN_DUP2, orders, copy),
            (os.POSIX_SPAWN_DUP2, reports, copy + 1),
            *((os.POSIX_SPAWN_OPEN, out, os.devnull, os.O_WRONLY, 0) for out in (1, 2)),
        ],
    )


def _serve(
    orders: int,
    reports: int,
    parent: int,
    megabytes: int,
    inherited: tuple[Work, tuple[Any, ...]] | None = None,
) -> NoReturn:
    """The life of a worker. A fork has inherited its work."""
    status = 1
    try:
        if inherited:
            gc.freeze()
            os.environ.update(ENVIRONMENT)
            for out in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), out)
        os.set_blocking(orders, False)
        os.set_inheritable(orders, False)
        os.set_inheritable(reports, False)
        _die_with(parent)
        _limit_memory(megabytes, beyond_own=inherited is not None)
        channel = Channel(orders, reports)
        try:
            work, args = inherited or channel.receive()
            for report in work(channel, *args):
                channel.send(("yield", report))
            channel.send(("return", None))
        except MemoryError:
            raise
        except Exception as error:
            channel.send(("raise", _portable(error)))
        status = 0
    except MemoryError:
        status = OUT_OF_MEMORY
    finally:
        os._exit(status)


def _portable(error: Exception) -> Exception:
    """The error with its traceback as a note, or its words if it does not survive pickling."""
    import traceback

    trace = "".join(traceback.format_tb(error.__traceback__))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    error.add_note(f"In a worker:\n{trace}")
    return error


def _die_with(parent: int) -> None:
    """On Linux, even if Python never runs again."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        import threading

        def watch() -> None:
            while os.getppid() == parent:
                time.sleep(0.5)
            os._exit(0)

        threading.Thread(target=watch, daemon=True).start()
    if os.getppid() != parent:
        os._exit(0)


def _limit_memory(megabytes: int, beyond_own: bool) -> None:
    """What a fork shares with its parent does not count."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if not megabytes:
        return
    limit = megabytes * 2**20
    if beyond_own:
        with open("/proc/self/statm") as file:
            limit += int(file.read().split()[5]) * resource.getpagesize()
    # A hard limit that is lower already stays.
    with contextlib.suppress(ValueError, OverflowError):
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))
