"""The proof for functions that reach no recursion."""

from collections.abc import Iterator, Sequence

from prover.kernel.algebra.functions import Function
from prover.kernel.nonrecursive import CheckedNonrecursive
from prover.render.document import Block, Indented, Letter, Line, Name, Table, math, paragraph
from prover.report.exposition import Exposition
from prover.report.formulas import call
from prover.report.functions import function_formula
from prover.report.matchbounds import left_out
from prover.rewriting.calls import call_graph
from prover.rewriting.graphs import reachable

COST = Letter("cost")


class NonrecursiveExposition(Exposition[CheckedNonrecursive]):
    @property
    def method(self) -> str:
        return "the absence of recursion"

    def blocks(self, roots: Sequence[str]) -> Iterator[Block]:
        part, functions = self.checked.part, self.checked.functions
        needed = set(reachable(call_graph(part.system), roots))
        yield from left_out(part)
        yield paragraph(
            "Each function below calls only those before it. A call costs at most its costliest "
            "rule without conditions, and one attempt at each other rule. A constructor adds up "
            "the costs of its arguments, so a constructor term costs 0."
        )
        rows = tuple((self._line(f, p),) for f, p in functions.items() if f in needed)
        yield Indented((Table(rows),))

    def _line(self, f: str, p: Function | None) -> Line:
        arguments = self.glossary.parameters.of(f)
        head = call(COST, [call(Name(f), arguments)])
        if p is None:
            return math(head), " has such a bound too, with numbers too large to write down"
        bound = function_formula(p, lambda x: call(COST, [arguments[x.argument - 1]]))
        return (math(head, " ≤ ", bound),)
