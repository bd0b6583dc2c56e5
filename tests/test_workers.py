"""Stoppable work, both in a fork and in a new interpreter."""

import os
import re
import signal
import sys
import time

import pytest

from prover import workers
from prover.kernel.errors import Rejected
from prover.workers import Expired, Pool, WorkerLost
from tests.runner.tools import is_gone, python


@pytest.fixture(params=["fork", "spawn"])
def pool(request, monkeypatch):
    monkeypatch.setattr(workers, "_is_single_threaded", lambda: request.param == "fork")
    with Pool(100) as pool:
        yield pool


def refuse():
    raise Rejected("step", "rule 3")


def refuse_oddly():
    class Local(Exception):
        pass

    raise Local("odd")


def freeze():
    yield os.getpid()
    re.match("(a*)*b", "a" * 100)


def echo(channel):
    while True:
        yield channel.receive()


def test_large_values_travel_both_ways(pool):
    assert pool.call(bytes.upper, b"a" * 10**6) == b"A" * 10**6


def has_module(name):
    return name in sys.modules


def test_a_fresh_worker_inherits_no_module(pool, monkeypatch):
    monkeypatch.setitem(sys.modules, "only here", sys)
    assert not pool.call(has_module, "only here", fresh=True)


def test_errors_come_back(pool):
    with pytest.raises(Rejected, match="step: rule 3"):
        pool.call(refuse)
    with pytest.raises(RuntimeError, match="Local: odd"):
        pool.call(refuse_oddly)


def test_a_death_is_named(pool):
    with pytest.raises(WorkerLost, match="Killed"):
        pool.call(signal.raise_signal, signal.SIGKILL)
    with pytest.raises(WorkerLost, match=r"100 MB.*--memory"):
        pool.call(bytearray, 300 * 2**20)


def test_frozen_work_ends_with_its_stream(pool):
    stream = pool.stream(freeze)
    pid = next(stream)
    stream.close()
    assert is_gone(pid)


def test_the_deadline_ends_the_work(pool):
    with pytest.raises(Expired):
        pool.call(time.sleep, 10_000, deadline=time.monotonic() + 0.2)


def test_orders_never_block_and_keep_their_order(pool):
    worker, orders, back = pool.start(echo), [bytes([k]) * 200_000 for k in range(5)], []
    for order in orders:
        worker.send(order)
    while len(back) < len(orders):
        pool.wait(1)
        back += worker.reports()
    assert back == orders


def test_it_works_with_every_standard_stream_closed():
    script = """if True:
        import os
        from prover.workers import Pool
        os.closerange(0, 3)
        os._exit(Pool(None).call(abs, -7))"""
    assert python("-c", script).returncode == 7
