"""What a path costs under full rewriting, where its arguments may hold calls that have not run.

The *load* of a term is an upper bound on its height. A variable is paid for at each use, and once
if it is dropped. What a call costs beyond the heights of its arguments is its *excess*, and that is
what a lazy contract bounds. docs/contracts.md has the argument.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from prover.kernel.algebra.functions import ZERO, Allowance, Function, constant, total, variable
from prover.kernel.contracts.claims import quantity
from prover.kernel.contracts.copying import RESULT, Description, Flow
from prover.kernel.contracts.knowledge import Call
from prover.kernel.contracts.plans import Plans
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Term, Var, fold, variables

Move = int | Rule | Literal["unfold", "asks", "holds", "fails", "applies", "stuck"]
"""The script of a path says, for each call in turn, its number or how it is unfolded:

call = number | "unfold" attempt* ("applies" call* | "stuck")
attempt = rule ("asks" call*)* ("holds" | "fails")
"""


class Work(NamedTuple):
    """variable(0, n) is the load of a term whose value is holders[n − 1]."""

    excess: Function
    loads: tuple[tuple[Function, ...], ...]
    """For each call, those of its arguments."""
    shares: tuple[Function, ...]
    """Each is the load of a term less those of its parts, and so at least 0."""
    holders: tuple[Term, ...]


class Load(NamedTuple):
    value: Term
    total: Function
    places: Description = None
    """Where it may hold a call, if its parts are not known."""
    parts: tuple["Load", ...] | None = None


Bound = dict[Var, Load]
Splits = dict[tuple[int, ...], tuple[Load, ...]]
"""The parts of a call's arguments, by position. All attempts on the call share them."""


class Ledger:
    """Follows the script of a path that has a result."""

    def __init__(
        self,
        plans: Plans,
        flow: Flow,
        calls: Sequence[Call],
        script: Sequence[Move],
        work: Allowance,
    ) -> None:
        self.plans, self.flow, self.allowance = plans, flow, work
        self.calls = list(calls)
        """One that is made again with other loads is entered again."""
        self.uses: list[int] = []
        self._script = list(reversed(script))
        self._loads: dict[int, tuple[Function, ...]] = {}
        self._entries: dict[tuple[int, tuple[Function, ...]], int] = {}
        self._shares: list[Function] = []
        self._holders: list[Term] = []

    def work(self) -> Work:
        own = self.calls[0].term
        places = [self.flow.slots.get((own.symbol, i)) for i in range(len(own.args))]
        arguments = [
            Load(t, ZERO if where is None else self._fresh(t))
            for t, where in zip(own.args, places, strict=True)
        ]
        self._loads[0] = tuple([load.total for load in arguments])
        excess = self._call(own.symbol, arguments).total - _sum(arguments)
        loads = (
            self._loads.get(j, (ZERO,) * len(call.term.args)) for j, call in enumerate(self.calls)
        )
        return Work(excess, tuple(loads), tuple(self._shares), tuple(self._holders))

    def _fresh(self, value: Term) -> Function:
        self._holders.append(value)
        return variable(0, len(self._holders))

    def _call(self, f: str, given: Sequence[Load]) -> Load:
        slots = self.flow.slots
        arguments = [Load(a.value, a.total, slots.get((f, i))) for i, a in enumerate(given)]
        move = self._script.pop()
        if not isinstance(move, int):
            return self._unfold(f, arguments)
        loads = tuple([load.total for load in arguments])
        if (move, loads) not in self._entries:
            self._entries[move, loads] = len(self.calls) if move in self._loads else move
            self.calls += [self.calls[move]] * (move in self._loads)
        j = self._entries[move, loads]
        self._loads[j] = loads
        self.uses.append(j)
        value = self.calls[j].result or self.calls[j].term
        return Load(value, quantity(j) + total(loads), slots.get((f, RESULT), frozenset()))

    def _unfold(self, f: str, arguments: Sequence[Load]) -> Load:
        spent, splits = [_sum(arguments)], Splits()
        held: tuple[Rule, Bound] | None = None
        while isinstance(rule := self._script.pop(), Rule):
            bound = Bound()
            for i, (pattern, load) in enumerate(zip(rule.lhs.args, arguments, strict=True)):
                self._bind(rule, pattern, load, bound, splits, (i,))
            given, asked = set(bound), list[Term]()
            while (move := self._script.pop()) == "asks":
                term, pattern = rule.conditions[len(asked)]
                asked.append(term)
                spent.append((load := self._evaluate(term, bound)).total)
                if self._script[-1] != "fails":
                    self._bind(rule, pattern, load, bound, {}, ())
            # Each variable is paid for where it came from. Its first use is that payment, unless
            # the attempt fails and leaves the arguments as they were.
            if move == "holds":
                held, used = (rule, bound), variables(*asked, rule.rhs)
            else:
                used = [x for x in variables(*asked) if x not in given]
            spent.append(_sum(bound[x] for x in used).scaled(-1))
        if held is None:
            return Load(App(f, tuple([load.value for load in arguments])), total(spent))
        result = self._evaluate(held[0].rhs, held[1])
        return result._replace(total=total([*spent, constant(held[0].cost), result.total]))

    def _evaluate(self, term: Term, bound: Mapping[Var, Load]) -> Load:
        def constructed(c: str, parts: list[Load]) -> Load:
            load = _sum(parts)
            self.allowance.spend(1 + len(load.terms))
            return Load(App(c, tuple([part.value for part in parts])), load, parts=tuple(parts))

        plan, known = self.plans.of(term), dict(bound)
        for slot, call, _ in plan.calls:
            arguments = [fold(t, known.__getitem__, constructed) for t in call.args]
            known[slot] = self._call(call.symbol, arguments)
            self.allowance.spend(1 + len(known[slot].total.terms))
        return fold(plan.values[0], known.__getitem__, constructed)

    def _bind(
        self,
        rule: Rule,
        pattern: Term,
        load: Load,
        bound: Bound,
        splits: Splits,
        at: tuple[int, ...],
    ) -> None:
        """A variable keeps only its total, since its copies may each run in another way."""
        stack = [(pattern, load, at)]
        while stack:
            p, load, at = stack.pop()
            self.allowance.spend(1 + len(at))
            if isinstance(p, Var):
                bound[p] = Load(load.value, load.total, self.flow.variables(rule)[p])
                continue
            if at not in splits:
                splits[at] = self._parts(p, load)
            pairs = enumerate(zip(p.args, splits[at], strict=True))
            stack += [(q, part, (*at, i)) for i, (q, part) in pairs]

    def _parts(self, pattern: App, load: Load) -> tuple[Load, ...]:
        """A part that alone may hold a call gets the whole load. Several share it."""
        fits = isinstance(load.value, App) and load.value.symbol == pattern.symbol
        if load.parts is not None and fits:
            return load.parts
        values = load.value.args if fits and isinstance(load.value, App) else pattern.args
        places = load.places if load.total else None
        holding = [i for i in range(len(values)) if (pattern.symbol, i) in (places or ())]
        totals = {i: self._fresh(values[i]) if len(holding) > 1 else load.total for i in holding}
        if len(holding) > 1:
            self._shares.append(load.total - total(totals.values()))
        return tuple(
            Load(value, totals[i], places) if i in totals else Load(value, ZERO)
            for i, value in enumerate(values)
        )


def _sum(loads: Iterable[Load]) -> Function:
    return total(load.total for load in loads)
