"""A costly reduction of a family, with lemmas wherever an iteration stands in the way.

On each redex, all rules that fail are tried first, then the one with the most recursive calls
that succeeds. Eager evaluation reduces arguments first. Lazy evaluation leaves those that a rule
will copy, or reduce in a condition, until a pattern needs them. So the work is done several times.
Under innermost evaluation, what cannot be followed to a value is finished: it becomes the unknown.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from prover.kernel.lower.counts import Count, Rational
from prover.kernel.lower.families import (
    ITERATED,
    LIVE,
    VAGUE,
    Application,
    Bindings,
    Families,
    Node,
    Variable,
    delayed,
)
from prover.kernel.lower.limits import TooLarge
from prover.kernel.lower.steps import comparisons
from prover.rewriting.calls import evaluated
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Position, Term, Var, variables
from prover.search.lower.certificate import Citation, Claim, Force, Move, Step
from prover.search.lower.preferences import lazy_places, may_fail, preferences, roots
from prover.search.lower.recursion import Recursion

DEEPEST = 600
"""Python frames, about."""
FRAMES = 5
"""For each nested evaluation."""
LONGEST = 4000
"""The steps of one case."""
KEPT = 6

HERE, IN_CONDITION = -1, -2
Part = Move | tuple[int, "Run"]
"""A move at the root; or a run in an argument, HERE, or IN_CONDITION, as a look ahead is too."""


class Run:
    """A reduction. It is exact if it got to the end, not to the unknown or to an iteration."""

    __slots__ = ("cost", "exact", "inductive", "length", "parts", "rank", "result", "rules")

    def __init__(
        self, result: Node, exact: bool, parts: Sequence[Part] = (), cost: int = 0
    ) -> None:
        self.result, self.exact, self.parts = result, exact, parts
        self.cost: int = cost
        """Without that of the lemmas."""
        self.length: int = len(parts)
        self.inductive: bool = False
        """Whether it cites a hypothesis."""
        self.rank: tuple[Rational, int] = (1, 0)
        """That of the costliest lemma cited."""
        self.rules: int = 0
        """Bit i says that rule i is tried, outside the lemmas."""
        for part in parts:
            if isinstance(part, int):
                self.rules |= 1 << part
            elif isinstance(part, tuple):
                run = part[1]
                self.rules |= run.rules
                self.cost += run.cost
                self.length += run.length - 1
                self.inductive |= run.inductive
                if run.rank > self.rank:
                    self.rank = run.rank

    def steps(self) -> list[Step]:
        if self.length > LONGEST:
            raise TooLarge("a case has too many steps")
        found: list[Step] = []
        stack: list[tuple[Position, Part]] = [((), (HERE, self))]
        while stack:
            at, part = stack.pop()
            if not isinstance(part, tuple):
                found.append((at, part))
            elif part[1].length:
                at = at if part[0] == HERE else () if part[0] == IN_CONDITION else (*at, part[0])
                stack += [(at, inner) for inner in reversed(part[1].parts)]
        return found


def then(parts: Sequence[Part], run: Run, cost: int = 0) -> Run:
    return Run(run.result, run.exact, [*parts, (HERE, run)], cost) if parts else run


@dataclass(eq=False)
class Scope:
    """Where a family is evaluated: in the step of an induction, or with no hypotheses."""

    hypotheses: list[Claim] = field(default_factory=list)
    given: Mapping[int, Count] = field(default_factory=dict)
    """The values that a hypothesis must be used with."""
    runs: dict[Node, Run] = field(default_factory=dict)
    everywhere: bool = field(default=False, kw_only=True)
    """Whether the hypotheses are tried on terms without parameters too."""


@dataclass(frozen=True)
class Manner:
    lazy: bool
    contrary: bool
    """Whether to take the other rule where two are equally recursive."""
    ground: bool
    """Whether the start terms are, so that an attempt may be left to run out."""


class Evaluator:
    """By itself it knows no lemmas. A subclass brings them in through `symbolic`."""

    def __init__(self, families: Families, recursion: Recursion, manner: Manner) -> None:
        self.families = families
        self.recursion = recursion
        self.ground = manner.ground
        self.conditional = any(rule.conditions for rule in families.system.rules)
        self.rules = {
            f: [(rule, roots(rule)) for rule in rules]
            for f, rules in preferences(families.system, recursion, manner.contrary).items()
        }
        self.comparisons = {rule.number: comparisons(rule) for rule in families.system.rules}
        self.fallible = {rule.number for rule in families.system.rules if may_fail(rule)}
        self.lazy, self.shared = lazy_places(families.system) if manner.lazy else (set(), set())
        self.dropped = {
            rule.number: set(variables(rule.lhs)).difference(variables(*evaluated(rule)))
            for rule in (families.system.rules if self.lazy else ())
        }
        self.unfinished: list[Node] = []
        """The terms that were being evaluated when work ran out, inner ones first."""
        self.runs: dict[Node, Run] = {}
        """Of terms without parameters, which need no lemma."""
        self.depth = 0

    def run(self, term: Node, scope: Scope) -> Run:
        if not term.flags & LIVE:
            return Run(term, not term.flags & VAGUE)
        if later := delayed(term):
            return forced(later[0], self.run(later[1], scope))
        runs = scope.runs if term.flags & ITERATED or scope.everywhere else self.runs
        if term not in runs:
            self.families.meter.spend(10)
            if self.depth > DEEPEST:
                raise TooLarge("the evaluation nests too deeply")
            self.depth += FRAMES
            try:
                symbolic = term.flags & ITERATED or scope.everywhere
                runs[term] = self.symbolic(term, scope) if symbolic else self.unfold(term, scope)[0]
            except TooLarge:
                self.unfinished.append(term)
                raise
            finally:
                self.depth -= FRAMES
        return runs[term]

    def value(self, term: Node, scope: Scope) -> Run:
        """A run whose result a rule may look at."""
        run = self.run(term, scope)
        if self.families.innermost and run.result.flags & LIVE:
            return then([(HERE, run)], self.finish(run.result))
        return run

    def finish(self, term: Node, depth: int = 0) -> Run:
        """Keep the constructors at the top."""
        if not (isinstance(term, Application) and term.rigid) or depth > KEPT:
            return Run(self.families.unknown, False, ["finish"])
        runs = {i: self.finish(t, depth + 1) for i, t in enumerate(term.args) if t.flags & LIVE}
        args = tuple(runs[i].result if i in runs else t for i, t in enumerate(term.args))
        return Run(self.families.apply(term.symbol, args, term.tried), False, list(runs.items()))

    def symbolic(self, term: Node, scope: Scope) -> Run:
        return self.unfold(term, scope)[0]

    def unfold(self, term: Node, scope: Scope) -> tuple[Run, bool]:
        """Evaluate with no lemma at the root. Also says whether the arguments were ready."""
        if not isinstance(term, Application):
            return Run(term, False), True
        parts: list[Part] = []
        args, exact = list(term.args), True
        for i, arg in enumerate(args):
            if not arg.flags & (LIVE | VAGUE):
                continue
            if term.rigid or (term.symbol, i) not in self.lazy:
                run = self.run(arg, scope) if term.rigid else self.value(arg, scope)
                exact &= run.exact
            else:
                run = self.postponed(term, arg, scope)
            if run.result is not arg:
                parts.append((i, run))
                args[i] = run.result
        if parts:
            term = self.families.apply(term.symbol, tuple(args), term.tried)
        if term.rigid:
            return Run(term, exact, parts), False
        ready = exact or not any(arg.flags & LIVE for arg in args)
        if parts and ready:
            return then(parts, self.run(term, scope)), False
        return then(parts, self.rewrite(term, scope, exact)), ready

    def postponed(self, call: Application, arg: Node, scope: Scope) -> Run:
        """The argument, which is to stay unevaluated, in the form in which the call takes it."""
        return Run(arg, True)

    def until(self, term: Node, pattern: Term, scope: Scope) -> Run:
        """Reduce no more than it takes to match. A recursion is run to its end all the same."""
        if isinstance(pattern, Var) or not term.flags & LIVE:
            return Run(term, True)
        if not isinstance(term, Application) or term.symbol in self.recursion.recursive:
            return self.run(term, scope)
        if term.symbol in self.rules and not term.rigid:
            return self.rewrite(term, scope, True, pattern)
        if term.symbol != pattern.symbol:
            return self.run(term, scope)
        runs = [self.until(t, p, scope) for t, p in zip(term.args, pattern.args, strict=True)]
        result = self.families.apply(term.symbol, tuple(run.result for run in runs), term.tried)
        return Run(result, all(run.exact for run in runs), list(enumerate(runs)))

    def rewrite(
        self, term: Application, scope: Scope, exact: bool, goal: Term | None = None, done: int = 0
    ) -> Run:
        """With a goal, only until that pattern matches. Bit i of `done` says that argument i has
        been evaluated as far as it can be."""
        families = self.families
        failures: list[Part] = []
        success: tuple[Rule, Bindings, list[Part]] | None = None
        tried, settled = term.tried, True
        waiting = [
            i
            for i, arg in enumerate(term.args if self.lazy else ())
            if arg.flags & LIVE and not done >> i & 1 and (goal or (term.symbol, i) in self.lazy)
        ]
        needed: list[int] = []
        for rule in self.candidates(term):
            bindings: Bindings = {}
            if (success is not None or needed) and rule.number not in self.fallible:
                continue
            if rule.otherwise and (success is not None or not settled):
                break
            if not families.match(rule.lhs, term, bindings):
                if success is None and not families.clash(rule.lhs.args, term.args):
                    settled = False
                    needed += [i for i in waiting if isinstance(rule.lhs.args[i], App)]
                    if not needed and (is_blocked(rule.lhs, term) or families.innermost):
                        exact = False
                        break
                continue
            parts = self.attempt(rule, bindings, scope, goal is not None)
            if parts[-1] == "fails":
                failures += parts
                tried |= 1 << rule.number
            elif success is not None or needed:
                continue
            elif parts[-1] not in ("leave", "blocked"):
                success = rule, bindings, parts
            else:
                settled = False
                if parts[-1] == "leave":
                    if self.ground:
                        return Run(families.unknown, False, failures + parts)
                    exact = False
                    break
        if success is not None:
            rule, bindings, parts = success
            dropped = (i for i in waiting if rule.lhs.args[i] in self.dropped[rule.number])
            failures += [(i, self.run(term.args[i], scope)) for i in dropped]
            after = families.label(rule.rhs, bindings)
            rest = self.until(after, goal, scope) if goal else self.run(after, scope)
            return then(failures + parts, rest, rule.cost)
        if needed:
            run, term = self.run(term.args[needed[0]], scope), self._without(term, tried)
            term, done = families.with_argument(term, needed[0], run.result), done | 1 << needed[0]
            rest = self.rewrite(term, scope, exact and run.exact, goal, done)
            return then([*failures, (needed[0], run)], rest)
        if settled:
            stuck = self._without(term, families.all_rules[term.symbol])
            return then(failures + ["stuck"] * (stuck.tried != tried), self.run(stuck, scope))
        return Run(self._without(term, tried), exact, failures)

    def _without(self, term: Application, tried: int) -> Application:
        return self.families.apply(term.symbol, term.args, tried)

    def candidates(self, term: Application) -> list[Rule]:
        """The rules yet to try, less those that clash with the root of an argument."""
        heads = [a.symbol if isinstance(a, Application) and a.rigid else None for a in term.args]
        found = []
        self.families.meter.spend(len(self.rules[term.symbol]) // 4)
        for rule, wanted in self.rules[term.symbol]:
            for i, symbol in wanted:
                if heads[i] is not None and heads[i] != symbol:
                    break
            else:
                if not term.tried >> rule.number & 1:
                    found.append(rule)
        return found

    def attempt(self, rule: Rule, bindings: Bindings, scope: Scope, idle: bool) -> list[Part]:
        """It ends in success, "fails", "leave", or "blocked" by a variable. An idle one leaves what
        its conditions bind unevaluated, even if the rule does not copy it."""
        parts: list[Part] = [rule.number]
        for condition, pattern, _, negated in self.comparisons[rule.number]:
            term = self.families.label(condition, bindings)
            lazy = idle or (rule.number, pattern) in self.shared
            run = Run(term, True) if lazy and isinstance(pattern, Var) else self.value(term, scope)
            if lazy and run.length and self.families.match(pattern, run.result, dict(bindings)):
                less = self.until(term, pattern, scope)
                run = less if self.families.match(pattern, less.result, dict(bindings)) else run
            parts.append((IN_CONDITION, run))
            known = dict(bindings)
            matches = self.families.match(pattern, run.result, bindings)
            if not matches and not self.families.clash([pattern], [run.result], known):
                undecided = not run.exact or is_blocked(pattern, run.result)
                return [*parts, "leave" if undecided or self.families.innermost else "blocked"]
            if matches == negated:
                return [*parts, "fails"]
            parts.append("holds")
        return parts


def forced(cost: Count, rest: Run) -> Run:
    return then([Force(cost)], rest, int(cost.constant))


def cited(citation: Citation, result: Node) -> Run:
    return Run(result, not result.flags & VAGUE, [citation])


def is_blocked(pattern: Term, node: Node) -> bool:
    """Whether an iteration or the unknown stands where the pattern has a symbol."""
    pairs = [(pattern, node)]
    for p, t in pairs:
        if isinstance(p, App) and not isinstance(t, Variable):
            if not isinstance(t, Application):
                return True
            if t.symbol == p.symbol:
                pairs += zip(p.args, t.args, strict=True)
    return False
