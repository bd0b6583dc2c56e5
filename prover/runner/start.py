"""Starting a searcher. This module loads next to nothing, so that a command can do so first."""

from collections.abc import Iterator
from typing import Any

from prover.workers import Channel, Pool, Worker


def start_searcher(pool: Pool) -> Worker:
    """A new interpreter, so that what it finds does not depend on the hash seed."""
    return pool.start(_search, fresh=True)


def _search(channel: Channel) -> Iterator[Any]:
    from prover.runner.searcher import Searcher

    return Searcher(channel).serve()
