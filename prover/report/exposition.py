"""What the report asks of each kind of proof for an upper bound."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from prover.kernel.algebra.estimates import Estimate
from prover.kernel.bounds import Bound, UpperProof
from prover.render.document import Block, Letter, Line, Math, Row, Section, math, paragraph
from prover.report.formulas import N, complexity_formula, listed, names
from prover.report.functions import at_most
from prover.report.measures import Glossary, Measure
from prover.rewriting.system import Goal

Checked = TypeVar("Checked", bound=UpperProof)

T = Letter("t")


class Cost(NamedTuple):
    """A bound on a call, in the measures of its arguments."""

    formula: Row
    measures: Sequence[Measure]


def anchor(f: str) -> str:
    """Of the part of a proof that is about f."""
    return f"upper-{f}"


class Exposition(ABC, Generic[Checked]):
    """A proof that the kernel has accepted, put into words."""

    def __init__(self, glossary: Glossary, goal: Goal, checked: Checked) -> None:
        self.glossary, self.goal, self.checked = glossary, goal, checked

    @property
    @abstractmethod
    def method(self) -> str:
        """What follows "by" in the heading."""

    @abstractmethod
    def blocks(self, roots: Sequence[str]) -> Iterable[Block]:
        """As much of the proof as the bounds for these functions rest on."""

    def cost(self, f: str) -> Cost | None:
        """For crc, over `glossary.parameters.of(f)`. None if the proof has a bound in n only."""
        return None

    def read_off(self, limits: Sequence[tuple[Row, Estimate]], term: Line) -> Block:
        """The last step. The limits are on the measures of T, which `term` introduces."""
        claims = listed([(Math(measure), *at_most(Bound(limit))) for measure, limit in limits])
        start = (*term, " of ", math(N), " symbols has ", *claims, ". ") if limits else ()
        end: Line = ("that ", math(N), " symbols add up to.")
        if self.goal == "runtime":
            end = ("of a call whose arguments share ", math(N), " symbols.")
        return paragraph(*start, "The bound is the greatest cost ", *end)

    def section(self, roots: Sequence[str], bound: Bound, partial: bool = False) -> Section:
        whom: Line = (" for ", *names(roots, most=4)) if partial else ()
        claim = (Math(complexity_formula(self.goal)), *at_most(bound))
        return Section(
            ("Upper bound", *whom, ": ", *claim, f", by {self.method}"), tuple(self.blocks(roots))
        )
