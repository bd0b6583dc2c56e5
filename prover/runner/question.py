"""What the user asks about a system, and the system made ready for the search."""

import gc
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from prover.rewriting.classify import classify
from prover.rewriting.system import Evaluation, Goal, System, UnknownFunction

Reader = Callable[[Callable[[str], None]], System]
"""It is given a function for its warnings. It runs in a worker, so it must pickle."""


class BadQuestion(ValueError):
    """The question does not fit the system."""


@dataclass(frozen=True)
class Question:
    """None leaves a choice to the file."""

    goal: Goal | None = None
    evaluation: Evaluation | None = None
    functions: tuple[str, ...] | None = None
    parallel: bool = False
    """Innermost steps at parallel positions count as one."""

    def __post_init__(self) -> None:
        if self.functions is not None and self.goal == "derivational":
            raise BadQuestion(
                "functions can be chosen only for runtime complexity: for derivational "
                "complexity every term is a start term"
            )

    def put_to(self, system: System) -> tuple[System, Goal]:
        goal = self.goal or system.goal or "runtime"
        if system.origin is not None and (goal == "derivational" or self.evaluation == "full"):
            raise BadQuestion(
                "the cost of a Maude module is the rewrites that Maude makes on a call of one "
                "operator, so --full and --derivational do not apply to it"
            )
        if goal == "derivational":
            if self.functions is not None:
                raise BadQuestion(
                    "the file asks for derivational complexity, where every term is a start "
                    "term; to choose functions, ask for runtime complexity (--runtime)"
                )
            system = replace(system, starts=None)
        if self.parallel:
            system = replace(system, strategy="parallel-innermost")
        try:
            return system.asking(self.evaluation, self.functions), goal
        except UnknownFunction as error:
            raise BadQuestion(f"{error}{self._hint(system)}") from None

    def _hint(self, system: System) -> str:
        from difflib import get_close_matches

        origin = system.origin
        names = list(
            dict.fromkeys(origin.names[f] for f in origin.entries) if origin else system.defined
        )
        name = next((f for f in self.functions or () if f not in (*names, *system.defined)), "")
        if name in system.signature:
            return ": it is a constructor"
        folded = {f.casefold(): f for f in names}
        near = [folded[f] for f in get_close_matches(name[:200].casefold(), folded)]
        near = near or [f for f in names if name.casefold() in f.casefold()][:3]
        if near:
            return "; did you mean " + " or ".join(f"`{f}`" for f in near) + "?"
        some = [f"`{f}`" for f in names[:10]] + ["…"] * (len(names) > 10)
        return f"; the functions are {', '.join(some)}" if some else ""


class Prepared(NamedTuple):
    system: System
    goal: Goal
    classification: str
    for_search: bytes
    """The system in its canonical order, and the goal, pickled."""


def prepare(source: System | Reader, question: Question) -> Iterator[str | Prepared]:
    """The work of a worker: the warnings, and then the system."""
    from prover.search.canonical import canonical

    gc.disable()  # Reading makes millions of objects and no cycles.
    warnings: list[str] = []
    try:
        system = source if isinstance(source, System) else source(warnings.append)
    finally:
        yield from warnings
    system, goal = question.put_to(system)
    if not isinstance(source, System):
        from prover.formats.slips import slips

        yield from slips(system)
    yield Prepared(system, goal, classify(system), pickle.dumps((canonical(system), goal)))
