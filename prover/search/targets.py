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
    """For an attempt that bounds all its start symbols or none: those for which this bound is
    open. None if the whole is known to be above it, unless it diverges: then those without any
    bound are all that is left to answer."""
    starts = [f for f in task.system.start_symbols if is_open(task, f, growth)]
    lower = task.known().lower
    if lower is None or lower <= growth:
        return starts
    return [f for f in starts if lower.kind == "infinite" and bounds_of(task, f)[1] is None]
