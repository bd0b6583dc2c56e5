"""Checking the groups of a proof, each by one induction on the runs of its calls."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from prover.kernel.algebra.functions import ONE, ZERO, Allowance, Function, of
from prover.kernel.contracts.claims import Contract
from prover.kernel.contracts.inequalities import Argument, Derivation, Inequalities, Premise, leaves
from prover.kernel.contracts.notation import MOST, Reader, numbered, read_choice
from prover.kernel.contracts.paths import Choice, Path, Walker
from prover.kernel.contracts.plans import Plans
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.fields import Json, as_integer, as_list, as_record
from prover.rewriting.calls import call_graph


class Obligation(NamedTuple):
    """left ≥ right on a path, as it was checked. Its terms are over the path's quantities."""

    kind: Literal["fact", "price", "absurd"]
    number: int
    left: Function
    right: Function
    premises: tuple[tuple[Premise, Function], ...]
    """Those that it rests on, each with the polynomial that is at least 0."""
    derivation: Derivation
    attained: tuple[tuple[Function, Function], ...] = ()
    """The case that it is for: each maximum that was split, with the side that it attains."""


class CheckedPath(NamedTuple):
    path: Path
    obligations: tuple[Obligation, ...]


class Group(NamedTuple):
    """Contracts that may use each other."""

    contracts: tuple[Contract, ...]
    values: tuple[CheckedPath, ...]
    """The paths on which the facts hold. They leave out failed attempts."""
    costs: tuple[CheckedPath, ...]


class Theory:
    """What has been proved so far."""

    def __init__(self, reader: Reader, plans: Plans, allowance: Allowance) -> None:
        self.reader, self.plans, self.allowance = reader, plans, allowance
        self.calls = call_graph(reader.system)
        self.groups: list[Group] = []
        self.contracts: dict[int, Contract] = {}
        self.pairs: dict[int, Contract] = {}
        self.proved: set[Contract] = set()
        self.ending: set[Contract] = set()
        self.functional: set[str] = set()

    def prove_functional(self, value: Json) -> None:
        """By induction on the larger of two runs of one call, equal calls have equal results."""
        record = as_record(value, "a group", ["functional", "conflicts"])
        symbols = list(map(self.reader.defined, as_list(record["functional"], "the symbols")))
        self.functional.update(symbols)
        for f in symbols:
            self.allowance.spend(len(self.calls[f]))
            if not self.functional.issuperset(self.calls[f]):
                raise Rejected("callee", f"{f} calls a symbol that is not shown to be functional")
        paths = self._walk(
            record["conflicts"], lambda w: (p for f in symbols for p in w.conflicts(f))
        )
        for checked in paths:
            if not checked.obligations:
                f, (first, second) = checked.path.calls[0].term.symbol, checked.path.state.trail
                raise Rejected(
                    "functional", f"rules {first.rule} and {second.rule} of {f} may differ"
                )

    def prove_pairs(self, value: Json) -> None:
        """By induction on the larger of the two runs."""
        record = as_record(value, "a group", ["pairs", "values"])
        own = [self.reader.pair(*entry) for entry in numbered(record["pairs"], "a group")]
        for pair in own:
            if self.pairs.setdefault(pair.number, pair) is not pair:
                raise Malformed(f"two pairs have the number {pair.number}")
        values = self._walk(
            record["values"], lambda w: (p for pair in own for p in w.pair_paths(pair)), _facts
        )
        self.groups.append(Group(tuple(own), tuple(values), ()))

    def prove_contracts(self, value: Json) -> None:
        record = as_record(value, "a group", ["contracts", "costs"], ["values"])
        own = [self.reader.contract(*entry) for entry in numbered(record["contracts"], "a group")]
        for contract in own:
            if self.contracts.setdefault(contract.number, contract) is not contract:
                raise Malformed(f"two contracts have the number {contract.number}")
            if not contract.prices:
                raise Rejected("budget", f"a contract of {contract.call.symbol} has no price")
        values: Sequence[CheckedPath] = ()
        if with_facts := [contract for contract in own if contract.facts]:
            values = self._walk(
                record.get("values"),
                lambda w: (p for contract in with_facts for p in w.paths(contract, counting=False)),
                _facts,
            )
        costs = self._walk(
            record["costs"],
            lambda w: (p for contract in own for p in w.paths(contract, counting=True)),
            _prices,
        )
        self.groups.append(Group(tuple(own), tuple(values), tuple(costs)))
        self.proved.update(own)
        if all(lowers_budget(checked.path) or _is_absurd(checked) for checked in costs):
            self.ending.update(own)

    def _walk(
        self,
        value: Json,
        paths: Callable[[Walker], Iterable[Path]],
        goals: Callable[[Inequalities], Iterable["Goal"]] = lambda _: (),
    ) -> list[CheckedPath]:
        record = as_record(value, "a walk", ["detail", "choices", "reasons"], ["pairs"])
        choices = iter(as_list(record["choices"], "the choices"))
        reasons = iter(as_list(record["reasons"], "the reasons"))

        def guide(*_: object) -> Choice:
            return read_choice(_next(choices, "choices"), self.contracts)

        detail = as_integer(record["detail"], "the detail", 0, MOST)
        numbers = [
            as_integer(n, "a pair", 1, MOST) for n in as_list(record.get("pairs", []), "pairs")
        ]
        if not self.pairs.keys() >= set(numbers):
            raise Rejected("order", "a pair is used before its group")
        pairs = [self.pairs[n] for n in numbers]
        walker = Walker(
            self.plans,
            guide,
            self.proved,
            self.ending,
            self.functional,
            detail,
            self.allowance,
            pairs,
        )
        checked = [self._check(path, _next(reasons, "reasons"), goals) for path in paths(walker)]
        if list(choices) or list(reasons):
            raise Malformed("a walk has more choices or reasons than it needs")
        return checked

    def _check(
        self, path: Path, value: Json, goals: Callable[[Inequalities], Iterable["Goal"]]
    ) -> CheckedPath:
        reason, known = (
            self.reader.reason(value),
            Inequalities(path, self.reader.measures, self.reader.keys, self.allowance),
        )
        known.maxima += reason.maxima
        for lemma, derivations in reason.lemmas:
            known.prove(lemma, derivations)

        def shown(goal: Goal, argument: Argument) -> Iterator[Obligation]:
            kind, _, left, right = goal
            for attained, derivation in leaves(argument):
                self.allowance.spend(len(left.terms) + len(right.terms))
                if not known.follows(left - right, derivation, attained):
                    raise Rejected(kind, _failure(path, goal))
                used = dict.fromkeys(p for _, ps in derivation for p in ps if p.kind != "quantity")
                case = [(of(known.maxima[i]), known.maxima[i].sides[n]) for _, i, n in attained]
                yield Obligation(
                    *goal, tuple((p, known.surplus(p)) for p in used), derivation, tuple(case)
                )

        if reason.absurd is not None:
            return CheckedPath(path, tuple(shown(("absurd", 0, ZERO, ONE), reason.absurd)))
        found = (o for goal in goals(known) for o in shown(goal, reason.goals.get(goal[1], ())))
        return CheckedPath(path, tuple(found))


Goal = tuple[Literal["fact", "price", "absurd"], int, Function, Function]


def _facts(known: Inequalities) -> Iterator[Goal]:
    own = known.path.calls[0]
    assert own.contract is not None
    known.allowance.spend(len(own.contract.facts))
    for n, fact in own.contract.facts.items():
        if fact.case == own.case:
            left, right = fact.surplus.parts
            yield "fact", n, known.at(0, left), known.at(0, right)


def _prices(known: Inequalities) -> Iterator[Goal]:
    own = known.path.calls[0]
    assert own.contract is not None
    for n, price in own.contract.prices.items():
        refund = ZERO if own.case is None else known.at(0, price.refunds[own.case])
        yield "price", n, known.at(0, price.budget), known.spent + refund


def lowers_budget(path: Path) -> bool:
    """Whether the path ends, or waits only for calls of its group with a budget that is 1 less."""
    state = path.state
    ends = path.calls[0].result is not None
    return ends or (not state.endless and (state.steps > 0 or state.descends))


def _is_absurd(checked: CheckedPath) -> bool:
    return checked.obligations[0].kind == "absurd"


def _next(entries: Iterator[Json], what: str) -> Json:
    for entry in entries:
        return entry
    raise Rejected("paths", f"the {what} do not cover all paths: are these the proof's rules?")


def _failure(path: Path, goal: Goal) -> str:
    rules = ", ".join(f"rule {e.rule} {e.ending}" for e in path.state.trail if not e.depth)
    where = f"a path of {path.calls[0].term.symbol} ({rules or 'no rule matches'})"
    if goal[0] == "absurd":
        return f"{where} was not shown to be impossible"
    return f"{goal[0]} {goal[1]} was not shown on {where}"
