"""Which functions an attempt at an upper bound is for."""

from prover.kernel.growth import Growth
from prover.search.task import Task


def bounds_of(task: Task, f: str) -> tuple[Growth | None, Growth | None]:
    """The lower and upper bound so far. For cdc all symbols have those of the whole."""
    known = task.known()
    if task.goal == "derivational":
        return known.lower, known.upper
    return known.lowers.get(f), known.uppers.get(f)


def is_open(task: Task, f: str, growth: Growth) -> bool:
    """Whether this upper bound would be new for f, and may be true."""
    lower, upper = bounds_of(task, f)
    return (lower is None or lower <= growth) and (upper is None or growth < upper)


def targets(task: Task, growth: Growth) -> list[str]:
    """The start symbols that keep the whole above this bound, unless one is known to."""
    lower = task.known().lower
    if lower is not None and growth < lower:
        return []
    return [f for f in task.system.start_symbols if is_open(task, f, growth)]
