"""The paths of a call: its innermost runs, up to the calls that a contract stands for.

A path is the attempts that fail and then the rule that succeeds, if any. For every run of the call
there is a path that fits its values, has its result, and costs no less. That holds for the runs
that have not ended too: their paths have no result, and some calls that are unfinished.
"""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from itertools import combinations, permutations
from typing import Literal, NamedTuple

from prover.kernel.algebra.functions import Allowance, TooLarge
from prover.kernel.contracts.claims import Contract
from prover.kernel.contracts.knowledge import Call, Knowledge, Matches, comparing, matching
from prover.kernel.contracts.loads import Ledger, Move, Work
from prover.kernel.contracts.plans import Plan, Plans
from prover.kernel.errors import Rejected
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Substitution, Term, Var, subterms
from prover.rewriting.unification import clash, match

MAX_DEPTH = 40
"""Of calls that are unfolded inside each other."""


class Use(NamedTuple):
    """A call is left to this contract, or if there is none, nothing is said of it."""

    contract: Contract | None
    by_cases: bool = True


Choice = Use | Literal["unfold"]


class Scope(NamedTuple):
    """Where a term is evaluated."""

    unfolding: tuple[App, ...]
    """The calls around it, outermost first."""
    counting: bool
    """Whether the cost matters, or only the result."""
    partial: bool
    """Whether to follow the runs that do not end."""
    in_condition: bool = False
    estimating: bool = False
    """Whether only budgets may be used."""


Guide = Callable[[App, Knowledge, Scope], Choice]
"""Any choice is sound, so the certificate makes them."""


class Event(NamedTuple):
    """For the reader of a proof: what became of a rule, at this depth of unfolding."""

    depth: int
    rule: int
    ending: Literal["holds", "fails", "may fail", "unfinished"]


class State(NamedTuple):
    known: Knowledge
    steps: int = 0
    """The cost of the rules that were applied."""
    uses: tuple[int, ...] = ()
    """The calls that were made, by their place in `known.calls` from 1, as often as they were."""
    descends: bool = False
    """Whether an unfinished call is inside a condition."""
    endless: bool = False
    """Whether an unfinished call is of an earlier group."""
    trail: tuple[Event, ...] = ()
    script: tuple[Move, ...] = ()
    """Kept only for lazy contracts."""


Outcome = tuple[State, Term | None]
"""The result is None if the run has not ended."""


class Path(NamedTuple):
    """All its terms are resolved."""

    calls: tuple[Call, ...]
    """Call 0 is the one that the path is a run of."""
    excluded: Mapping[Var, frozenset[str]]
    state: State
    work: Work | None = None
    """For a lazy contract, if costs are counted and the path has a result."""


class Walker:
    """`ending` are the contracts whose calls are known to end, and `earlier` those that are proved.

    Equal calls of a `functional` symbol have equal results. Once the failures of some rules fall
    into more than `detail` cases, they are no longer told apart. Wherever two calls on a path match
    one of the `pairs`, the path gets one more call for them, which is not made and costs nothing.
    """

    def __init__(
        self,
        plans: Plans,
        guide: Guide,
        earlier: Collection[Contract],
        ending: Collection[Contract],
        functional: Collection[str],
        detail: int,
        allowance: Allowance,
        pairs: Sequence[Contract] = (),
    ) -> None:
        self.pairs = pairs
        self.plans, self.guide, self.earlier, self.ending = plans, guide, earlier, ending
        self.functional, self.detail, self.allowance = functional, detail, allowance
        self.repeated: set[str] = set()
        """The symbols of which a call was made again."""

    def paths(self, contract: Contract, counting: bool) -> Iterator[Path]:
        known, call = self._any_instance(contract.call)
        for state, result in self._unfold(State(known), call, Scope((), counting, counting)):
            if result is None:
                yield self._path(state, Call(call, contract))
                continue
            for known, case in self._cases(state.known, contract, result):
                path = self._path(state._replace(known=known), Call(call, contract, result, case))
                yield self._loaded(path) if counting else path

    def pair_paths(self, pair: Contract) -> Iterator[Path]:
        """A run of its call that ends, and then one of its partner."""
        assert pair.partner is not None
        known, both = self._any_instance(App("", (pair.call, pair.partner)))
        first, second = (known.resolve(t, self.allowance) for t in both.args)
        assert isinstance(first, App) and isinstance(second, App)
        scope = Scope((), False, False)
        for state, result in self._unfold(State(known), first, scope):
            for end, other in self._unfold(state, second, scope):
                assert other is not None
                yield self._path(end, Call(first, pair, result, 0, (second, other)))

    def conflicts(self, f: str) -> Iterator[Path]:
        """The cases in which two rules of f may both succeed, with different right-hand sides."""
        arguments = tuple([Var(str(i)) for i in range(self.plans.system.signature[f])])
        known, call = self._any_instance(App(f, arguments))
        scope = Scope((call,), False, False)
        for first, second in combinations(self.plans.rules(f), 2):
            self.allowance.spend(1)
            if first.otherwise != second.otherwise or clash(first.lhs, second.lhs):
                continue
            for state, sigma in self._attempt(State(known), call, first, scope).held:
                for both, tau in self._attempt(state, call, second, scope).held:
                    left = self._resolve(both, self.plans.instance(first.rhs, sigma))
                    if left != self._resolve(both, self.plans.instance(second.rhs, tau)):
                        trail = (Event(0, first.number, "holds"), Event(0, second.number, "holds"))
                        yield self._path(both._replace(trail=trail), Call(call, None))

    def _any_instance(self, pattern: App) -> tuple[Knowledge, App]:
        known, arguments = Knowledge().fresh(len(pattern.args))
        call = App(pattern.symbol, arguments)
        ((known, _),), _ = matching(known, pattern, call, {}, self.allowance)
        return known, call

    def _resolve(self, state: State, term: Term) -> Term:
        return state.known.resolve(term, self.allowance)

    def _path(self, state: State, own: Call) -> Path:
        def resolved(call: App) -> App:
            return App(call.symbol, tuple([self._resolve(state, t) for t in call.args]))

        calls = [
            Call(
                resolved(term),
                contract,
                result and self._resolve(state, result),
                case,
                partner and (resolved(partner[0]), self._resolve(state, partner[1])),
            )
            for term, contract, result, case, partner in (own, *state.known.calls)
        ]
        ended = [(call.term, call.result) for call in calls[1:] if call.result is not None]
        for pair in self.pairs:
            assert pair.partner is not None
            patterns = App("", (pair.call, pair.partner))
            self.allowance.spend(len(ended))
            fitting = [t for t in ended if t[0].symbol in (pair.call.symbol, pair.partner.symbol)]
            for (first, result), second in permutations(fitting, 2):
                self.allowance.spend(patterns.size)
                if match(patterns, App("", (first, second[0]))) is not None:
                    calls.append(Call(first, pair, result, 0, second))
        return Path(tuple(calls), state.known.excluded, state)

    def _loaded(self, path: Path) -> Path:
        if self.plans.flow is None:
            return path
        ledger = Ledger(self.plans, self.plans.flow, path.calls, path.state.script, self.allowance)
        work, state = ledger.work(), path.state
        return Path(tuple(ledger.calls), path.excluded, state._replace(uses=(*ledger.uses,)), work)

    def _logged(self, state: State, *moves: Move) -> State:
        if self.plans.flow is None:
            return state
        self.allowance.spend(len(state.script) // 16)
        return state._replace(script=(*state.script, *moves))

    def _used(self, state: State, number: int) -> State:
        return self._logged(state._replace(uses=(*state.uses, number)), number)

    def _made(self, state: State, known: Knowledge, call: Call) -> State:
        calls = (*known.calls, call)
        return self._used(state._replace(known=known._replace(calls=calls)), len(calls))

    def _cases(
        self, known: Knowledge, contract: Contract, result: Term
    ) -> Iterator[tuple[Knowledge, int]]:
        others = [known]
        for case, shape in enumerate(contract.shapes):
            tests = [matching(other, shape, result, {}, self.allowance) for other in others]
            yield from ((known, case) for found, _ in tests for known, _ in found)
            others = [known for _, failures in tests for known in failures]
        yield from ((known, len(contract.shapes)) for known in others)

    # Calls

    def _evaluate(
        self, state: State, plan: Plan, sigma: Substitution, scope: Scope
    ) -> list[tuple[State, list[Term] | None]]:
        """Calls side by side run in any order, so one that is unfinished does not stop the rest."""
        branches = [(state, sigma)]
        for slot, pattern, needs in plan.calls:
            before, branches = branches, []
            for state, sigma in before:
                self.allowance.spend(pattern.size + len(sigma))
                if not all(need in sigma for need in needs):
                    branches.append((state, sigma))
                    continue
                call = self.plans.instance(pattern, sigma)
                assert isinstance(call, App)
                for after, result in self._call(state, call, scope):
                    branches.append((after, sigma if result is None else {**sigma, slot: result}))
        self.allowance.spend(len(branches) * sum(t.size for t in plan.values))
        return [
            (state, [self.plans.instance(t, sigma) for t in plan.values])
            if all(slot in sigma for slot, _, _ in plan.calls)
            else (state, None)
            for state, sigma in branches
        ]

    def _call(self, state: State, call: App, scope: Scope) -> list[Outcome]:
        term = self._resolve(state, call)
        assert isinstance(term, App)
        outcomes: list[Outcome] = []
        for number, made in enumerate(
            state.known.calls if term.symbol in self.functional else (), 1
        ):
            if made.result is not None and made.term.symbol == term.symbol:  # noqa: SIM102
                if self._resolve(state, made.term) == term:
                    self.repeated.add(term.symbol)
                    outcomes.append((self._used(state, number), made.result))
                    return outcomes + self._unfinished(state, term, made.contract, scope)
        choice = self.guide(term, state.known, scope)
        if choice == "unfold":
            return self._unfold(state, term, scope)
        contract = self._applicable(choice, term, scope)
        known, (result,) = state.known.fresh(1)
        by_cases = contract is not None and choice.by_cases
        for after, case in (
            self._cases(known, contract, result) if contract and by_cases else [(known, None)]
        ):
            outcomes.append((self._made(state, after, Call(term, contract, result, case)), result))
        return outcomes + self._unfinished(state, term, contract, scope)

    def _applicable(self, use: Use, call: App, scope: Scope) -> Contract | None:
        if use.contract is None and scope.counting:
            raise Rejected("coverage", f"a call of {call.symbol} has a cost, but no contract")
        if use.contract is not None and match(use.contract.call, call) is None:
            raise Rejected(
                "instance", f"a call of {call.symbol} is not one that its contract is for"
            )
        return use.contract

    def _unfinished(
        self, state: State, call: App, contract: Contract | None, scope: Scope
    ) -> list[Outcome]:
        """A call that is known to end can be run to its end, at no less cost."""
        if not scope.partial or contract in self.ending:
            return []
        state = self._made(state, state.known, Call(call, contract))
        if contract in self.earlier:
            return [(state._replace(endless=True), None)]
        return [(state._replace(descends=state.descends or scope.in_condition), None)]

    # Rules

    def _unfold(self, state: State, call: App, scope: Scope) -> list[Outcome]:
        if len(scope.unfolding) >= MAX_DEPTH:
            raise TooLarge(f"calls are unfolded more than {MAX_DEPTH} deep")
        scope = scope._replace(unfolding=(*scope.unfolding, call))
        outcomes: list[Outcome] = []
        states = [self._logged(state, "unfold")]
        for otherwise in (False, True):
            rules = [rule for rule in self.plans.rules(call.symbol) if rule.otherwise == otherwise]
            for state in states:
                for rule in rules:
                    outcomes += self._apply(state, call, rule, rules, scope)
            for rule in rules:
                states = self._after(states, call, rule, scope, must_fail=True)
        return outcomes + [(self._logged(state, "stuck"), call) for state in states]

    def _apply(
        self, state: State, call: App, rule: Rule, rules: Sequence[Rule], scope: Scope
    ) -> Iterator[Outcome]:
        """The runs whose last attempt is this rule's. Any of the others may have failed before."""

        def with_failures(state: State, ending: Literal["holds", "unfinished"]) -> list[State]:
            states = [state]
            for rival in rules if scope.counting else ():
                if rival.conditions and rival is not rule:
                    states = self._after(states, call, rival, scope, must_fail=False)
            return [_noted(state, scope, rule, ending) for state in states]

        attempt = self._attempt(state, call, rule, scope)
        for state in attempt.unfinished:
            yield from ((after, None) for after in with_failures(state, "unfinished"))
        for state, sigma in attempt.held:
            for after in with_failures(state, "holds"):
                paid = self._logged(after._replace(steps=after.steps + rule.cost), "applies")
                for end, values in self._evaluate(paid, self.plans.of(rule.rhs), sigma, scope):
                    yield end, None if values is None else values[0]

    def _attempt(self, state: State, call: App, rule: Rule, scope: Scope) -> "Attempt":
        found, failures = self._matching(state.known, rule.lhs, call, {})
        attempt = Attempt([], [], [], [state._replace(known=known) for known in failures])
        state = self._begun(state, rule)
        held = [(state._replace(known=known), sigma) for known, sigma in found]
        scope = scope._replace(in_condition=True) if rule.conditions else scope
        for condition in rule.conditions:
            reduces = condition.relation == "reduces"
            plan = self.plans.of(condition.term) if reduces else self.plans.of(*condition)
            before, held = held, []
            for state, sigma in before:
                for after, values in self._evaluate(
                    self._logged(state, "asks"), plan, sigma, scope
                ):
                    if values is None:
                        attempt.unfinished.append(after)
                        continue
                    if reduces:
                        found, failures = self._matching(
                            after.known, condition.pattern, values[0], sigma
                        )
                    else:
                        sides = comparing(after.known, values[0], values[1], self.allowance)
                        good, failures = sides if condition.relation == "joins" else sides[::-1]
                        found = [(known, sigma) for known in good]
                    held += [(after._replace(known=known), tau) for known, tau in found]
                    failed = self._logged(after, "fails")
                    attempt.failed.extend(failed._replace(known=known) for known in failures)
        attempt.held.extend((self._logged(state, "holds"), sigma) for state, sigma in held)
        return attempt

    def _begun(self, state: State, rule: Rule) -> State:
        toll = self.plans.tolls.get(rule.number)
        return self._logged(state._replace(steps=state.steps + toll) if toll else state, rule)

    def _matching(
        self, known: Knowledge, pattern: Term, value: Term, given: Substitution
    ) -> tuple[Matches, list[Knowledge]]:
        """No part of a value is an instance of the left-hand side of a rule without conditions."""
        found, failures = matching(known, pattern, value, given, self.allowance)
        for part in self.plans.stuck_parts(pattern):
            found = [
                (after, sigma)
                for after, sigma in found
                if not self._is_redex(
                    after.resolve(self.plans.instance(part, sigma), self.allowance)
                )
            ]
        return found, failures

    def _is_redex(self, term: Term) -> bool:
        assert isinstance(term, App)
        rules = self.plans.rules(term.symbol)
        self.allowance.spend(len(rules))
        return any(not r.conditions and match(r.lhs, term) is not None for r in rules)

    def _after(
        self, states: list[State], call: App, rule: Rule, scope: Scope, must_fail: bool
    ) -> list[State]:
        """The states once the rule has failed, or unless it must, once it may have."""
        scope = scope._replace(partial=False)
        rough = states
        if self.detail or not rule.conditions:
            exact, rough = list[State](), []
            for state in states:
                attempt = self._attempt(state, call, rule, scope)
                failed = [_noted(after, scope, rule, "fails") for after in attempt.failed]
                exact += failed + (attempt.unmatched if must_fail else [state])
                rough += [state] * bool(failed or attempt.unmatched or not must_fail)
            exact = self._costliest(exact) if rule.conditions else exact
            if len(exact) <= max(self.detail, len(states)):
                return exact
        if not rule.conditions or not scope.counting:
            return rough
        return [after for state in rough for after in self._estimate(state, call, rule, scope)]

    def _estimate(self, state: State, call: App, rule: Rule, scope: Scope) -> Iterator[State]:
        """An attempt costs at most the budgets of all its calls, whatever their results are.

        A call that is known to end has some result, even if the attempt does not get to it.
        """
        found, failures = matching(state.known, rule.lhs, call, {}, self.allowance)
        yield from (state._replace(known=known) for known in failures)
        state, scope = self._begun(state, rule), scope._replace(estimating=True)
        for known, given in found:
            after, sigma = _noted(state._replace(known=known), scope, rule, "may fail"), dict(given)
            for condition in rule.conditions:
                reduces = condition.relation == "reduces"
                plan = self.plans.of(condition.term) if reduces else self.plans.of(*condition)
                after = self._logged(after, "asks")
                for slot, pattern, _ in plan.calls:
                    term = self._resolve(after, self.plans.instance(pattern, sigma))
                    assert isinstance(term, App)
                    choice = self.guide(term, after.known, scope)
                    contract = self._applicable(
                        Use(None) if choice == "unfold" else choice, term, scope
                    )
                    known, (sigma[slot],) = after.known.fresh(1)
                    ends = contract is not None and contract in self.ending and not contract.shapes
                    made = Call(term, contract, sigma[slot], 0) if ends else Call(term, contract)
                    after = self._made(after, known, made)
                for x in subterms(condition.pattern):
                    if isinstance(x, Var) and x not in sigma:
                        known, (sigma[x],) = after.known.fresh(1)
                        after = after._replace(known=known)
            yield self._logged(after, "fails")

    def _costliest(self, states: list[State]) -> list[State]:
        """Of two states that know the same, one that costs no more in any respect is dropped."""

        def covers(a: State, b: State) -> bool:
            self.allowance.spend(1 + len(b.uses))
            continues = a.script[: len(b.script)] == b.script
            return continues and a.steps >= b.steps and Counter(a.uses) >= Counter(b.uses)

        kept: dict[Hashable, list[State]] = {}
        for state in states:
            self.allowance.spend(len(state.known.bound) + len(state.known.calls))
            alike = kept.setdefault(state.known.key, [])
            if not any(covers(other, state) for other in alike):
                alike[:] = [other for other in alike if not covers(state, other)] + [state]
        return [state for alike in kept.values() for state in alike]


class Attempt(NamedTuple):
    held: list[tuple[State, Substitution]]
    failed: list[State]
    unfinished: list[State]
    unmatched: list[State]


def _noted(
    state: State,
    scope: Scope,
    rule: Rule,
    ending: Literal["holds", "fails", "may fail", "unfinished"],
) -> State:
    event = Event(len(scope.unfolding) - 1, rule.number, ending)
    return state._replace(trail=(*state.trail, event))
