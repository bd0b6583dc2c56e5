"""Which causes apply to a verdict, and what to say of each."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from prover.diagnosis import unbounded
from prover.diagnosis.copied_calls import Copy, Copying
from prover.diagnosis.recursive_calls import Recursion
from prover.diagnosis.repetition import Repetition, overlapping_calls, repeated_guards
from prover.diagnosis.variants import Variants
from prover.kernel.growth import Growth
from prover.kernel.verdict import Bounds, Verdict
from prover.render.document import Line
from prover.report.answer import upper_class
from prover.report.citing import cite, named, obstacle, quoted
from prover.result import Remark, Result
from prover.rewriting.graphs import reachable
from prover.rewriting.system import System
from prover.transform.merging import merge_guards

MOST_CALLS = 2


def is_polynomial(bounds: Bounds) -> bool:
    return bounds.upper is not None and bounds.upper.growth.kind == "polynomial"


def is_exponential(bounds: Bounds) -> bool:
    return bounds.lower is not None and bounds.lower.growth.kind == "exponential"


class Causes:
    """Suspects are the groups of mutually recursive functions that a costly start term may reach,
    and that are not known to be polynomial."""

    def __init__(self, verdict: Verdict) -> None:
        self.verdict, self.system = verdict, verdict.system
        self.recursion = Recursion(self.system)
        asked = (f for f in self.system.start_symbols if not obstacle(self.system, f))
        costly = [f for f in asked if not is_polynomial(self.bounds(f))]
        reached = set(reachable(self.recursion.graph, costly))
        self.suspects = [
            group
            for group in self.recursion.groups
            if group[0] in reached and not all(is_polynomial(self.bounds(f)) for f in group)
        ]
        self.ending = [g for g in self.suspects if not any(self.bounds(f).diverges for f in g)]

    def bounds(self, f: str) -> Bounds:
        """The whole's stand in for those of a function that was not asked about."""
        return self.verdict.functions.get(f, self.verdict)

    @cached_property
    def guards(self) -> list[Repetition]:
        return [found for group in self.ending for found in repeated_guards(self.recursion, group)]

    @cached_property
    def copies(self) -> dict[str, Copy]:
        question = self.verdict.evaluation, self.verdict.goal
        if question != ("full", "runtime") or self.system.origin is not None or not self.ending:
            return {}
        copies = map(Copying(self.recursion).first, self.ending)
        return {copy.maker.lhs.symbol: copy for copy in copies if copy}

    @cached_property
    def merged(self) -> System | None:
        if not self.guards or self.system.origin is not None:
            return None
        merged = merge_guards(self.system)
        return None if merged is self.system else merged

    def repeated_work(self, variants: Variants) -> Iterator[Remark]:
        """Copying is blamed if nothing else repeats work, or if it is shown to be the cause."""
        eager = self.system.asking("innermost")
        cured = variants.better(eager, list(self.copies), 1 / 3 if self.merged else 1)
        cured = {f: growth for f, growth in cured.items() if growth.kind == "polynomial"}
        explained = {self.recursion.group_of[f] for f in cured}
        guards = [g for g in self.guards if self.recursion.group_of[g.function] not in explained]
        if guards:
            yield from self._guards(guards, variants)
        explained |= {self.recursion.group_of[g.function] for g in guards}
        for i, group in ((self.recursion.group_of[g[0]], g) for g in self.ending):
            if i not in explained and (twice := overlapping_calls(self.recursion, group)):
                explained.add(i)
                yield self._overlap(twice)
        for f, copy in self.copies.items():
            if f in cured or self.recursion.group_of[f] not in explained:
                yield self._copy(f, copy, cured.get(f))

    def _opening(self, f: str) -> Line:
        own = self.verdict.functions.get(f)
        proved = own is not None and is_exponential(own)
        return (*named(self.system, f), " is exponential" if proved else " may be exponential")

    def _guards(self, guards: Sequence[Repetition], variants: Variants) -> Iterator[Remark]:
        """One remark for each group of functions."""
        bounds: Mapping[str, Growth] = {}
        eager: Mapping[str, Growth] = {}
        if self.merged is not None:
            functions, full = [g.function for g in guards], self.verdict.evaluation == "full"
            bounds = variants.better(self.merged, functions, 1 / 2 if full else 1)
            rest = [f for f in functions if f not in bounds and full]
            eager = variants.better(self.merged.asking("innermost"), rest, 1)
        groups: dict[int, list[Repetition]] = {}
        for found in guards:
            groups.setdefault(self.recursion.group_of[found.function], []).append(found)
        for first, *others in groups.values():
            f, rules = first.function, [k for g in (first, *others) for k in g.rules]
            line = (*self._opening(f), f": {cite(self.system, first.rules)} recur in their guards")
            if calls := quoted(self.system, first.calls[:MOST_CALLS]):
                line += (", on ", *calls)
            if others:
                line += (f", and so do {cite(self.system, rules[len(first.rules) :])}",)
            line += (". When a guard fails, its work is lost, and the next rule starts afresh.",)
            if self.merged is None or self.merged.defined[f] == self.system.defined[f]:
                line += (
                    " Make the call once, and let an auxiliary function branch on the result.",
                )
            else:
                line += (" prove transform --merge-guards evaluates a shared guard once",)
                if f in bounds or f in eager:
                    growth = upper_class(bounds.get(f) or eager[f])
                    model = "" if f in bounds else " under --innermost"
                    whom = named(self.system, f) if self.verdict.goal == "runtime" else ("cdc",)
                    line += ("; then ", *whom, " is proved to be ", growth, model)
                line += (".",)
            yield Remark("repeated-guards", f, tuple(sorted(rules)), line)

    def _overlap(self, found: Repetition) -> Remark:
        same = found.calls[0] == found.calls[1]
        calls = quoted(self.system, found.calls[: 1 if same else 2]) or ("itself",)
        place = cite(self.system, found.rules)
        line = (*self._opening(found.function), f": {place} calls ", *calls)
        advice = " twice. Make the call once, and pass its result to an auxiliary function."
        if not same:
            advice = " on the same data. Where the subproblems overlap, keep results in a table."
        return Remark("overlapping-calls", found.function, found.rules, (*line, advice))

    def _copy(self, f: str, copy: Copy, eager: Growth | None) -> Remark:
        maker, copier = (cite(self.system, [rule.number]) for rule in (copy.maker, copy.copier))
        line: Line = (*self._opening(f), " only because" if eager else ". One cause may be that")
        if not is_exponential(self.bounds(f)) or f not in self.verdict.functions:
            line = ("No polynomial bound was found for ", *named(self.system, f))
            line += (". One cause may be that",)
        line += (" full rewriting can copy a call before it has run: ",)
        line += (*quoted(self.system, [copy.call]), f" of {maker} ends up in ")
        line += quoted(self.system, [copy.variable])
        if copy.copier is not copy.maker:
            line += (f" of {copier}",)
        line += (", and each use evaluates it again. An engine evaluates arguments first",)
        if eager:
            line += ("; with --innermost, ", *named(self.system, f), " is proved to be ")
            line += (upper_class(eager), ".")
        else:
            line += (": try --innermost.",)
        numbers = tuple(sorted({copy.maker.number, copy.copier.number}))
        return Remark("copied-call", f, numbers, line)

    def missing_bounds(self, result: Result, explained: Sequence[Remark]) -> Iterator[Remark]:
        """For the innermost groups without a bound that no remark so far accounts for."""
        recursion, impasse = self.recursion, result.impasse
        blamed = {recursion.group_of[r.function] for r in explained if r.function}
        for group in self.suspects:
            own = recursion.group_of[group[0]]
            callees = {recursion.group_of[g] for f in group for g in recursion.graph[f]}
            if own in blamed or callees & blamed:
                blamed.add(own)
            elif any(self.bounds(f).upper is None for f in group):
                stuck = impasse is not None and not set(group).isdisjoint(impasse.symbols)
                asked = any(f in result.functions for f in group)
                # A search that sticks at no rule has seen every recursive call shrink a measure.
                ranked = impasse is not None and stuck and not impasse.rules
                remark = None if ranked else unbounded.no_descent(recursion, group)
                if stuck or asked:
                    remark = remark or unbounded.unknown_size(recursion, group)
                if stuck or (asked and not result.timed_out):
                    remark = remark or unbounded.no_measure(recursion, group)
                if remark:
                    blamed.add(own)
                    yield remark
