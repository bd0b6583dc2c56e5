"""Starting a searcher. This module loads next to nothing, so that a command can do so first."""

import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from prover.workers import Channel, Pool, Worker


def start_searcher(pool: Pool) -> Worker:
    """What it finds must not depend on chance. So it is a new interpreter with a fixed hash seed,
    unless this one has that seed too."""
    if sys.flags.hash_randomization:
        return pool.start(_search, fresh=True)
    # Once, for all forks.
    import_module("prover.runner.searcher")
    import_module("prover.runner.checker").load_kernel()
    return pool.start(_search)


def _search(channel: Channel) -> Iterator[Any]:
    from prover.runner.searcher import Searcher

    return Searcher(channel).serve()
