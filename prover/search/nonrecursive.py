"""The symbols that reach no recursion. The kernel works out their bounds itself."""

from collections.abc import Iterator

from prover.kernel.growth import polynomial
from prover.rewriting.calls import call_graph, callers, recursive_symbols
from prover.search.matchbounds.starting import reachable_part, write_part
from prover.search.targets import bounds_of, is_open
from prover.search.task import Found, Task


def search(task: Task) -> Iterator[Found]:
    part = reachable_part(task)
    graph = call_graph(part.system)
    recursive = callers(graph, recursive_symbols(graph))
    starts = [f for f in task.system.start_symbols if f not in recursive]
    if task.goal == "runtime":
        is_new = any(is_open(task, f, polynomial(0)) for f in starts)
    else:
        is_new = not recursive and all(bounds_of(task, f)[1] != polynomial(1) for f in starts)
    if is_new:
        yield Found({"kind": "nonrecursive", "symbols": starts, **write_part(part)})
