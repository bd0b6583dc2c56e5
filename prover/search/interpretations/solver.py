"""The one module that talks to Z3. Queries are SMT-LIB text, and hold no name of the user's."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import prod

import z3

from prover.kernel.algebra.functions import Atom, Function, Monomial, Rational, TooLarge, Unknown
from prover.kernel.algebra.syntax import DIGITS
from prover.search.interpretations.inequalities import Infeasible, Model, Query
from prover.search.task import OutOfTime, Task

SMALL = (0, 1, 2, 3)


class Solver:
    """Holds a fresh context, so that an attempt does not depend on the ones before it."""

    def __init__(self) -> None:
        self._context = z3.Context()

    def optimum(self, query: Query) -> Model:
        """The least solution in the rationals."""
        for _ in range(3):
            model = self._solve(z3.Optimize(ctx=self._context), _linear_script(query), query)
            if not query.of_pieces or query.is_solved_by(model):
                return model
            query = query.without_unused_pieces(model)
        raise Infeasible

    def naturals(self, query: Query) -> Model:
        """Some solution, when all domains are ranges from 0."""
        solver = z3.SolverFor("QF_BV", ctx=self._context)
        return self._solve(solver, _bit_vector_script(query), query)

    def _solve(self, solver: z3.Optimize | z3.Solver, lines: list[str], query: Query) -> Model:
        try:
            solver.from_string("\n".join(lines))
            solver.set("timeout", 1 + int(1000 * min(query.task.seconds_left(), 10**6)))
            if (answer := solver.check()) == z3.unsat:
                raise Infeasible
            if answer != z3.sat:
                raise _no_answer(solver.reason_unknown(), query.task)
            model = solver.model()
        except z3.Z3Exception as error:
            raise _no_answer(str(error), query.task) from None
        found = {d.name(): model[d] for d in model.decls()}
        values = {u: found.get(_name(u)) for u in query.domains}
        texts = {u: v.as_string() for u, v in values.items() if v is not None}
        if any(len(text) > 2 * DIGITS for text in texts.values()):
            raise TooLarge("a number is too large")
        return Model({u: Fraction(text) for u, text in texts.items()})


def _no_answer(reason: str, task: Task) -> Exception:
    """Only `unsat` says that there is no solution."""
    if any(word in reason for word in ("memory", "memout", "alloc")):
        return MemoryError()
    task.seconds_left()
    if "timeout" in reason or "canceled" in reason:
        return OutOfTime()
    return RuntimeError(f"Z3 gave no answer ({reason})")


def _name(u: Atom) -> str:
    assert isinstance(u, Unknown)
    return f"u{u.number}"


def _real(k: Rational) -> str:
    size = f"{abs(k)}.0" if k.denominator == 1 else f"(/ {abs(k.numerator)}.0 {k.denominator}.0)"
    return size if k >= 0 else f"(- {size})"


def _linear_script(query: Query) -> list[str]:
    """A product u·p is made linear by cases on u, which gets a small domain if it has none."""
    domains = dict(query.domains)
    products = [m for p in query.demands for m in sorted(p.terms) if len(m) > 1]
    while products := [m for m in products if sum(domains[u] is None for u in m) > 1]:
        uses = Counter(u for m in products for u in m if domains[u] is None)
        domains[uses.most_common(1)[0][0]] = SMALL
    lines = []
    for u, domain in domains.items():
        cases = " ".join(f"(= {_name(u)} {_real(k)})" for k in domain or ())
        bound = f"(or {cases})" if domain else f"(>= {_name(u)} 0.0)"
        lines.append(f"(declare-const {_name(u)} Real) (assert {bound})")
        lines += [f"(assert (is_int {_name(u)}))"] * query.whole
    names: dict[Monomial, str] = {(): "1.0"} | {(u,): _name(u) for u in domains}

    def linear(m: Monomial) -> str:
        if m not in names:
            i = next(i for i, u in enumerate(m) if domains[u])
            rest = linear(m[:i] + m[i + 1 :])
            names[m] = name = f"p{len(names)}"
            lines.append(f"(declare-const {name} Real) (assert (>= {name} 0.0))")
            for k in domains[m[i]] or ():
                value = f"(= {name} (* {_real(k)} {rest}))"
                lines.append(f"(assert (=> (= {_name(m[i])} {_real(k)}) {value}))")
        return names[m]

    def summed(p: Function) -> str:
        return (
            "(+ 0.0 "
            + " ".join(f"(* {_real(k)} {linear(m)})" for m, k in sorted(p.terms.items()))
            + ")"
        )

    assertions = [f"(assert (>= {summed(p)} 0.0))" for p in query.demands]
    goals = [
        f"(minimize {summed(Function({(u,): k for u, k in weights.items()}))})"
        for _, weights in sorted(query.objectives.items(), reverse=True)
    ]
    return lines + assertions + goals


def _bit_vector_script(query: Query) -> list[str]:
    """Each sum is wide enough for its greatest value, so nothing overflows."""
    most = {u: int(max(domain or SMALL)) for u, domain in query.domains.items()}
    bits = {u: max(1, k.bit_length()) for u, k in most.items()}

    def compare(relation: str, sides: Sequence[Function]) -> str:
        tops = [sum(k * prod(most[u] for u in m) for m, k in p.terms.items()) for p in sides]
        tops += [most[u] for p in sides for m in p.terms for u in m]
        tops += [k for p in sides for k in p.terms.values()]
        width = max(1, int(max(tops)).bit_length())

        def times(m: Monomial, k: Rational) -> str:
            factors = [f"(_ bv{k} {width})"] * (k != 1 or not m)
            factors += [f"((_ zero_extend {width - bits[u]}) {_name(u)})" for u in m if bits[u] > 1]
            factors = factors or [f"(_ bv1 {width})"]
            text = f"(bvmul {' '.join(factors)})" if len(factors) > 1 else factors[0]
            switches = " ".join(f"(= {_name(u)} #b1)" for u in m if bits[u] == 1)
            return f"(ite (and {switches}) {text} (_ bv0 {width}))" if switches else text

        def summed(p: Function) -> str:
            parts = [times(m, k) for m, k in sorted(p.terms.items())] or [f"(_ bv0 {width})"]
            return f"(bvadd {' '.join(parts)})" if len(parts) > 1 else parts[0]

        return f"(assert ({relation} {' '.join(map(summed, sides))}))"

    lines = []
    for u, k in most.items():
        lines.append(f"(declare-const {_name(u)} (_ BitVec {bits[u]}))")
        lines.append(f"(assert (bvule {_name(u)} (_ bv{k} {bits[u]})))")
    lines += [compare("=", (Function({(u,): 1}), p)) for u, p in query.definitions.items()]
    return lines + [compare("bvuge", p.parts) for p in query.demands]
