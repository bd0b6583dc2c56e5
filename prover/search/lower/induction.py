"""Lemmas on demand. Where evaluation cannot get past an iteration, the term is generalised, its
result is guessed from n = 0, …, 3, and the guess is proved by induction.

The step may show that the conjecture is too narrow. If the recursive call has drifted, as a
counter or an accumulator does, the conjecture gets a parameter for the rounds gone by. If another
call needs the conjecture in turn, both are proved together. If the result cannot be guessed,
the lemma speaks of the cost alone.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from prover.kernel.errors import Rejected
from prover.kernel.lower.counts import Count, constant, from_terms, parameter
from prover.kernel.lower.families import (
    ITERATED,
    LIVE,
    VAGUE,
    VARIABLE,
    Application,
    Families,
    Node,
    delayed,
)
from prover.kernel.lower.lemmas import MOST_PARAMETERS
from prover.search.lower.accounts import Accounts
from prover.search.lower.certificate import Citation, Claim, Delay
from prover.search.lower.delays import undelayed, with_delays
from prover.search.lower.recurrences import N, rank
from prover.search.lower.recursion import Recursion
from prover.search.lower.runs import (
    HERE,
    IN_CONDITION,
    Evaluator,
    Manner,
    Part,
    Run,
    Scope,
    cited,
    is_blocked,
    then,
)
from prover.search.lower.shapes import (
    abstracted,
    find_instance,
    fit,
    generalisations,
    head,
    outline,
    parameters,
)

LONGEST_CONJECTURE = 100
MOST_OWN_PARAMETERS = 6
MOST_NESTED = 10
LARGEST_GROUP = 6
DRIFTS = 2
RETRIES = 2
PROOF_FRAMES = 8


@dataclass(eq=False)
class Induction(Scope):
    key: Node | None = None
    """The most general form of the first hypothesis."""
    exact: bool = True
    may_drift: bool = True


class Drift(Exception):
    def __init__(self, term: Node) -> None:
        self.term = term


class Mutual(Exception):
    """A lemma that an induction needs cannot be had without that induction's hypothesis."""

    def __init__(self, induction: Induction) -> None:
        self.induction = induction


class Inventor(Evaluator):
    def __init__(
        self, families: Families, recursion: Recursion, manner: Manner, nests: bool
    ) -> None:
        super().__init__(families, recursion, manner)
        self.nests = nests
        """Whether start terms may iterate defined symbols."""
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget all lemmas, for a weak one may keep a better one from being sought."""
        self.accounts = Accounts(self.families.meter)
        self.lemmas: dict[str | None, list[Claim]] = {}
        self.news: list[Claim] = []
        """The lemmas that no one has collected yet."""
        self.attempted: set[Node] = set()
        self.retries: Counter[object] = Counter()
        self.pending: list[Node] = []
        self.inductions: list[Induction] = []

    def symbolic(self, term: Node, scope: Scope) -> Run:
        if run := self.assume(term, scope.hypotheses, scope.given) or self.cite(term, is_sharp):
            return run
        known = len(self.lemmas.get(head(term), ()))
        run, ready = self.unfold(term, scope)
        if run.inductive or not term.flags & ITERATED:
            return run
        if run.exact:
            news = len(self.lemmas.get(head(term), ())) > known
            return (news and self.cite(term, is_exact)) or run
        nested = any(arg.flags & LIVE and arg.flags & ITERATED for arg in term.args)
        recursive = head(term) in self.recursion.recursive or not isinstance(term, Application)
        if (ready and recursive) or (self.nests and nested and head(term) in self.rules):
            lemma = self.reconsider(term, scope)
            if lemma is not None and (lemma.exact or lemma.inductive or lemma.rank >= run.rank):
                return lemma
            if lemma is None and not self.nests and (eager := self.eagerly(term, scope)):
                return eager
        return run

    def postponed(self, call: Application, arg: Node, scope: Scope) -> Run:
        """Round by round, the calls in an argument pile up. A delay keeps only what they cost."""
        families, later = self.families, delayed(arg)
        looping = call.flags & ITERATED and call.symbol in self.recursion.recursive
        if self.nests or not looping or not (later[1] if later else arg).flags & LIVE:
            return Run(arg, True)
        run = self.run(arg, scope)
        if run.inductive or run.result.flags & LIVE:
            return Run(arg, True)
        cost = self.accounts.natural_cost(run.cost, run.steps())
        parts: list[Part] = ["ahead", (IN_CONDITION, run), Delay(cost)]
        return Run(families.delay(cost, run.result), True, parts, -run.cost)

    def eagerly(self, call: Node, scope: Scope) -> Run | None:
        """With values for the arguments that were left unevaluated, if they have any."""
        if not (self.lazy and isinstance(call, Application)):
            return None
        runs = [self.run(arg, scope) for arg in call.args]
        if not any(run.length for run in runs) or any(run.result.flags & LIVE for run in runs):
            return None
        ready = self.families.apply(call.symbol, tuple(run.result for run in runs), call.tried)
        return then(list(enumerate(runs)), self.run(ready, scope))

    def reconsider(self, term: Node, scope: Scope) -> Run | None:
        """If a lemma without a result fits, a better one is sought only a few times."""
        if run := self.cite(term, is_sharp):
            return run
        known = self.cite(term, lambda claim: not claim.exact)
        if known is None:
            return self.conjecture(term, scope, (True, False))
        self.retries[head(term), known.rank] += 1
        if self.retries[head(term), known.rank] > (RETRIES if known.rank < (1, 2) else 1):
            return known
        return self.conjecture(term, scope, (True, False) if known.rank < (1, 2) else (True,))

    def assume(
        self, term: Node, hypotheses: Sequence[Claim], given: Mapping[int, Count]
    ) -> Run | None:
        for claim in hypotheses:
            if head(claim.term) == head(term) and (run := self.use(claim, term, given)):
                run.inductive = True
                return run
        return None

    def cite(self, term: Node, suits: Callable[[Claim], bool]) -> Run | None:
        """By the costliest lemma that fits."""
        for claim in self.lemmas.get(head(term), ()):
            if suits(claim) and (run := self.use(claim, term, {})):
                run.rank = rank(claim.cost)
                return run
        return None

    def use(self, claim: Claim, term: Node, given: Mapping[int, Count]) -> Run | None:
        instance = find_instance(self.families, claim.term, claim.parameters, term, given)
        if instance is None:
            return None
        values, terms = dict(instance.values), tuple(instance.terms)
        names = [
            self.accounts.name((claim, i), instance.values, terms)
            for i in range(len(claim.outputs))
        ]
        values.update((claim.parameters + i, parameter(name)) for i, name in enumerate(names))
        result = self.families.substitute(claim.result, values, terms)
        return cited(Citation(claim, instance, tuple(names)), result)

    def conjecture(self, term: Node, scope: Scope, kinds: tuple[bool, ...]) -> Run | None:
        """The kinds say whether to look for lemmas with a result, and for those without."""
        if term.length > LONGEST_CONJECTURE or len(self.pending) >= MOST_NESTED:
            return None
        plain, delays = undelayed(self.families, abstracted(self.families, term))
        if not plain.flags & ITERATED:
            return None
        patterns = [self.delaying(t, delays) for t in generalisations(self.families, plain)]
        if isinstance(scope, Induction):
            if scope.may_drift and (drifted := self.drift(scope.hypotheses[0], term)):
                raise Drift(drifted)
            if patterns[0] is scope.key and (run := self.join(term, scope)):
                return run
        for induction in self.inductions:
            if induction.key is patterns[0] and induction is not scope:
                raise Mutual(induction)
        try:
            for pattern in patterns[len(patterns) > 1 and self.is_too_wide(patterns[0]) :]:
                if pattern not in self.attempted and pattern not in self.pending:
                    count = len(parameters(pattern))
                    if count <= MOST_OWN_PARAMETERS and find_instance(
                        self.families, pattern, count, term, {}
                    ):
                        self.prove(pattern, count, patterns[0], kinds)
                if run := self.cite(term, is_sharp):
                    return run
        except Mutual as mutual:
            if mutual.induction is not scope:
                raise
            return self.join(term, mutual.induction)
        return self.cite(term, is_exact) or self.cite(term, lambda claim: True)

    def is_too_wide(self, pattern: Node) -> bool:
        """Whether its members take other rules once an exponent is 0. No one proof fits both."""
        own = parameters(pattern)
        if len(own) < 2 or pattern in self.attempted or len(own) > MOST_OWN_PARAMETERS:
            return False

        def rules(zero: int | None) -> int:
            values = {p: constant(2 * (p != zero)) for p in own}
            return self.run(self.families.substitute(pattern, values), Scope()).rules

        usual = rules(None)
        return any(rules(p) & ~usual for p in own)

    def delaying(self, call: Node, places: Collection[int]) -> Node:
        """With a new parameter for the cost of each of these arguments."""
        first = max(parameters(call), default=0) + 1 if places else 0
        costs = {i: parameter(p) for p, i in enumerate(sorted(places), first)}
        return with_delays(self.families, call, costs)

    def drift(self, claim: Claim, call: Node) -> Node | None:
        """The family after m rounds, if each changes it as this call of the step does."""
        if head(call) != head(claim.term):
            return None
        own, before = undelayed(self.families, claim.term)
        call, now = undelayed(self.families, call)
        count = max(parameters(own), default=0) + 1 if before else claim.parameters
        if count + 2 > MOST_PARAMETERS // 2:
            return None
        m, other = parameter(count), parameter(count + 1)

        def exponent(counts: Sequence[Count]) -> Count | None:
            change = counts[2] - counts[1]
            e = counts[0] + (other if change.parameters else m * change)
            return e if e.is_natural and (change.is_natural or not change.parameters) else None

        members = [self.families.substitute(own, {0: n}) for n in (N + m, N + 1)]
        term = None if call.flags & VAGUE else fit(self.families, [*members, call], exponent)
        if term is None and not claim.exact:
            term = self.loosened(own, [*members, call], exponent)
        if term is None or term in (own, members[0]):
            term = own if now.keys() - before.keys() else None
        term = term and self.delaying(term, {*before, *now})
        return term if term and max(parameters(term), default=0) < MOST_PARAMETERS else None

    def loosened(
        self, root: Node, samples: Sequence[Node], exponent: Callable[..., Count | None]
    ) -> Node | None:
        """With variables for the arguments that change in no regular way, and meet no pattern."""
        if (
            not isinstance(root, Application)
            or root.rigid
            or not all(isinstance(t, Application) for t in samples)
        ):
            return None
        args = []
        matched = {i for _, wanted in self.rules[root.symbol] for i, _ in wanted}
        for i, column in enumerate(zip(*(t.args for t in samples), strict=True)):
            arg = None if column[-1].flags & VAGUE else fit(self.families, column, exponent)
            if arg is None and i in matched:
                return None
            args.append(arg or self.families.unknown)
        term = self.families.apply(root.symbol, tuple(args), root.tried)
        return abstracted(self.families, term) if 0 in parameters(term) else None

    def join(self, term: Node, induction: Induction) -> Run | None:
        """Make the term a further hypothesis."""
        group, used = induction.hypotheses, parameters(term)
        if (
            term.flags & VAGUE
            or len(group) >= LARGEST_GROUP
            or used[0] != 0
            or used[-1] >= group[0].parameters
        ):
            return None
        self.inductions.remove(induction)
        try:
            count, claim = group[0].parameters, None
            if group[0].result is not self.families.unknown:
                claim = (self.guess if induction.exact else self.guess_outline)(term, count)
            if claim is None and not induction.exact:
                claim = Claim(term, count, self.families.unknown)
        finally:
            self.inductions.append(induction)
        if claim is None:
            return None
        group.append(claim)
        return self.assume(term, [claim], induction.given)

    def prove(self, pattern: Node, count: int, key: Node, kinds: Sequence[bool]) -> None:
        """By induction on one parameter after the other, until a lemma has a result."""
        self.pending.append(pattern)
        self.depth += PROOF_FRAMES
        try:
            for p in range(count):
                term = self.families.substitute(pattern, {0: parameter(p), p: N})
                if self.can_step(term) and self.induct(term, key, DRIFTS, kinds):
                    break
        finally:
            self.pending.pop()
            self.depth -= PROOF_FRAMES
        self.attempted.add(pattern)

    def can_step(self, term: Node) -> bool:
        """False if the rule that evaluation would take first is blocked at n + 1 as well."""
        step = self.families.substitute(term, {0: N + 1})
        if (
            not isinstance(step, Application)
            or step.rigid
            or any(a.flags & LIVE for a in step.args)
        ):
            return True
        rules = (r for r in self.candidates(step) if not self.families.clash(r.lhs.args, step.args))
        first = next(rules, None)
        return first is None or not is_blocked(first.lhs, step)

    def induct(self, term: Node, key: Node, drifts: int, kinds: Sequence[bool]) -> bool:
        """Whether a lemma with a result was found. One without may be found on the way."""
        for claim in self.claims(term, kinds):
            exact = claim.exact
            induction = Induction([claim], {0: N}, {}, key, exact, drifts > 0)
            try:
                proved = self.establish(induction)
            except Drift as drift:
                known = len(self.lemmas.get(head(term), ()))
                if self.induct(drift.term, key, drifts - 1, kinds):
                    return True
                none = len(self.lemmas.get(head(term), ())) == known
                return none and self.induct(term, key, 0, kinds)
            except Rejected:
                proved = False
            if proved and is_telling(claim):
                for member in induction.hypotheses:
                    member.group = induction.hypotheses
                    lemmas = self.lemmas.setdefault(head(member.term), [])
                    lemmas.append(member)
                    self.news.append(member)
                    lemmas.sort(key=lambda lemma: rank(lemma.cost), reverse=True)
                return exact
        return False

    def claims(self, term: Node, kinds: Sequence[bool]) -> Iterator[Claim]:
        """The most telling first."""
        count = max(parameters(term), default=0) + 1
        claim = self.guess(term, count) if True in kinds else None
        if True in kinds and len(self.pending) == 1 and (claim is None or claim.outputs):
            # The start terms have a round to spare, so an irregular first member can be left out.
            later = self.guess(self.families.substitute(term, {0: N + 1}), count)
            if later is not None and not later.outputs:
                yield later
        if claim is not None:
            yield claim
        if False in kinds:
            if claim := self.guess_outline(term, count):
                yield claim
            yield Claim(term, count, self.families.unknown)

    def establish(self, induction: Induction) -> bool:
        group, rewrites = induction.hypotheses, []
        inductive = False
        for claim in group:
            term = self.families.substitute(claim.term, {0: N + 1})
            self.inductions.append(induction)
            try:
                others = [other for other in group if other is not claim]
                step = self.assume(term, others, induction.given) or self.unfold(term, induction)[0]
            finally:
                self.inductions.pop()
            inductive |= step.inductive
            if not (inductive or induction.exact):
                return False
            base = self.run(self.families.substitute(claim.term, {0: Count()}), Scope())
            for n, run in ((Count(), base), (N + 1, step)):
                if not claim.exact and claim.result is not self.families.unknown:
                    run = self.blurred(run, self.families.substitute(claim.result, {0: n}))
                outputs = self.outputs(claim, n, run.result)
                if outputs is None:
                    return False
                claim.cases.append((run.steps(), outputs))
            rewrites.append((base.cost, step.cost))
        return self.accounts.settle(group, rewrites)

    def blurred(self, run: Run, model: Node) -> Run:
        """Continued so that its result is unknown where the model is."""
        t = run.result
        if model is self.families.unknown and t is not model:
            return then([(HERE, run)], Run(model, False, ["finish"]))
        if not (model.flags & VAGUE and isinstance(t, Application) and head(model) == t.symbol):
            return run
        runs = [self.blurred(Run(a, True), b) for a, b in zip(t.args, model.args, strict=True)]
        result = self.families.apply(t.symbol, tuple(r.result for r in runs), t.tried)
        return Run(result, False, [(HERE, run), *enumerate(runs)])

    def outputs(self, claim: Claim, n: Count, result: Node) -> list[Count] | None:
        """Those for which the claim's result is this one."""
        if not claim.exact:
            expected = self.families.substitute(claim.result, {0: n})
            return [] if expected in (self.families.unknown, result) else None
        k, total = claim.parameters, claim.parameters + len(claim.outputs)
        given = {p: parameter(p) if p else n for p in range(k)}
        instance = find_instance(self.families, claim.result, total, result, given)
        if instance is None or instance.terms:
            return None
        return [instance.values[p] for p in range(k, total)]

    def members(self, term: Node) -> Iterator[Run]:
        """Those for n = 0, …, 3."""
        scope = Scope()
        return (self.run(self.families.substitute(term, {0: constant(n)}), scope) for n in range(4))

    def guess_outline(self, term: Node, count: int) -> Claim | None:
        """Such as ok(?, nil), or a list of n unknown elements."""
        samples = []
        for run in self.members(term):
            if run.result is self.families.unknown or run.result.flags & LIVE:
                return None
            samples.append(run.result)
        result = outline(self.families, samples, interpolate)
        useful = result.flags & ITERATED or (result.args and self.conditional)
        return Claim(term, count, result) if useful and result.flags & VAGUE else None

    def guess(self, term: Node, count: int) -> Claim | None:
        """An exponent of the result is a polynomial through the samples, or else an output."""
        samples = []
        for run in self.members(term):
            blocked = self.ground and run.result.flags & LIVE and run.result.flags & VARIABLE
            if blocked or not run.exact:
                return None
            samples.append(run.result)
        outputs: dict[tuple[Count, ...], Count] = {}

        def output(counts: Sequence[Count]) -> Count | None:
            if (polynomial := interpolate(counts)) is not None or not may_rise(counts):
                return polynomial
            return outputs.setdefault(tuple(counts), parameter(count + len(outputs)))

        result = fit(self.families, samples, interpolate) or fit(self.families, samples, output)
        if result is None or result.length > LONGEST_CONJECTURE * 4:
            return None
        used = [p for p in parameters(result) if p >= count]
        result = self.families.substitute(
            result, {p: parameter(count + i) for i, p in enumerate(used)}
        )
        return Claim(term, count, result, [Count()] * len(used))


def is_exact(claim: Claim) -> bool:
    return claim.exact


def is_sharp(claim: Claim) -> bool:
    """Whether it gives its result in full, so that citing it loses nothing."""
    return claim.exact and not claim.outputs


def is_telling(claim: Claim) -> bool:
    """Whether a lemma says enough to make up for what it leaves open."""
    if claim.exact:
        return all(0 in b.parameters for b in claim.outputs) or rank(claim.cost) > (1, 1)
    return bool(claim.cost.parameters)


def may_rise(counts: Sequence[Count]) -> bool:
    if any(p >= MOST_PARAMETERS for count in counts for p in count.parameters):
        return True
    return counts[-1] != counts[-2] and all((b - a).is_natural for a, b in pairwise(counts))


def interpolate(counts: Sequence[Count]) -> Count | None:
    """The polynomial in n of degree at most 2 with these four values, if it is natural."""
    a, b, c, d = counts
    if d - a + (b - c) * 3 or any(p >= MOST_PARAMETERS for e in counts for p in e.parameters):
        return None
    polynomial = a + (b - a) * N + (c - b * 2 + a) * N * (N - 1) * Fraction(1, 2)
    whole = from_terms((m, int(k)) for m, k in polynomial.terms.items())
    return whole if polynomial.is_natural else None
