"""Search by components: up the call graph, sizes and then costs, each model minimised.

A component that fails takes only its callers with it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from prover.kernel.algebra.functions import COST, ONE, TooLarge, total, variable
from prover.kernel.growth import polynomial
from prover.kernel.interpretations.interpretation import Meaning, dependencies, passing_on
from prover.rewriting.calls import evaluated
from prover.rewriting.graphs import reachable
from prover.rewriting.replacement import ReplacementMap, least_map
from prover.rewriting.terms import symbols
from prover.search.interpretations.attempt import Scope, conclude, prepare
from prover.search.interpretations.candidate import Candidate
from prover.search.interpretations.costs import find_costs
from prover.search.interpretations.inequalities import Infeasible
from prover.search.interpretations.measures import choose_measures
from prover.search.interpretations.sizes import find_sizes, observed
from prover.search.targets import bounds_of, is_open
from prover.search.task import Found, Stuck, Task

Group = Sequence[str]


def search(task: Task) -> Iterator[Found | Stuck]:
    """A caller may have made arguments active, so a group that fails is tried again without it."""
    starts = [f for f in task.system.start_symbols if _degree(task, f) is not None]
    if task.goal == "derivational" and len(starts) < len(task.system.defined):
        return
    while (starts or not task.system.rules) and (scope := prepare(task, starts)):
        candidate = _begin(task, scope.replacement)
        if task.options["sizes"] == "ranks" and not candidate.measures.ranks:
            return
        failed: list[Group] = []
        found = None
        for newer in _solve(candidate, scope, starts, failed):
            if failed:
                found = newer
            else:
                yield newer
        again = [g for g in failed if set(g) & set(starts) and _is_hindered(candidate, g)]
        if len(retried := [f for f in _members(again) if f in starts]) == len(starts):
            again, retried = [], []
        for group in failed:
            if group not in again and any(bounds_of(task, f)[1] is None for f in starts):
                yield replace(_stuck(candidate, scope, group), partial=found and found.proof)
                found = None
        if found:
            yield found
        if not (starts := retried):
            return


def _solve(
    candidate: Candidate, scope: Scope, starts: Sequence[str], failed: list[Group]
) -> Iterator[Found]:
    """Proofs for more and more groups. Those that no template fits are added to `failed`."""
    task, system, nested = candidate.task, candidate.system, candidate.task.goal == "derivational"
    groups = scope.groups
    graph = dependencies(system)
    callers: dict[str, list[str]] = {}
    for f in _members(groups):
        for g in graph[f]:
            callers.setdefault(g, []).append(f)
    sized = set(system.defined if nested else observed(system, candidate.rules(_members(groups))))
    tuples = _first_uses(candidate, groups)
    solved: list[str] = []
    lost: set[str] = set()
    degrees = _degrees(task, groups, callers, starts, lost)
    reported, seconds = 0, task.seconds_left()

    def proofs() -> Iterator[Found]:
        return conclude(task, scope, candidate.interpretation.of([*system.constructors, *solved]))

    waiting: list[str] = []
    for group, own in zip(groups, tuples, strict=True):
        if group[0] not in degrees:
            continue
        try:
            if group[0] in sized:
                find_sizes(candidate, group, own)
            if nested and not all(map(candidate.has_every_size, group)):
                raise Infeasible
            waiting += group
            if task.options["together"]:
                if group is not groups[-1]:
                    continue
                group, own = waiting, candidate.measures.tuples
            find_costs(candidate, group, own, max(map(degrees.__getitem__, group)))
            solved += group
        except (Infeasible, TooLarge):
            failed.append(group)
            lost.update(reachable(callers, system.defined if nested else group))
            degrees = _degrees(task, groups, callers, starts, lost)
        waiting = []
        # What is solved should not be lost if time runs out.
        if not (nested or failed) and task.seconds_left() < seconds / 2 and group is not groups[-1]:
            yield from proofs()
            reported, seconds = len(solved), task.seconds_left()
    if set(solved[reported:]) & set(starts) or not set(starts) <= set(system.defined) or not groups:
        yield from proofs()


def _members(groups: Sequence[Group]) -> list[str]:
    return [f for group in groups for f in group]


def _degree(task: Task, f: str) -> int | None:
    """The greatest degree of a cost that could improve the bound of f. None if nothing could."""
    growth, most = task.options["growth"], int(task.options["degree"])
    lower, upper = bounds_of(task, f)
    if growth == "polynomial":
        candidates = range(most + 1 + (task.goal == "derivational"))
        useful = [d for d in candidates if is_open(task, f, polynomial(d))]
        return min(most, useful[-1]) if useful else None
    if lower is not None and (lower.kind == "infinite" or lower == upper):
        return None
    kinds = {"exponential": ("exponential", "finite"), "rational": ("exponential",), "beyond": ()}
    return most if upper is None or upper.kind in kinds[growth] else None


def _degrees(
    task: Task,
    groups: Sequence[Group],
    callers: Mapping[str, Sequence[str]],
    starts: Sequence[str],
    lost: set[str],
) -> dict[str, int]:
    """For each symbol that a start symbol still needs, the greatest degree that is of use."""
    degrees = {f: d for f in starts if f not in lost and (d := _degree(task, f)) is not None}
    for group in reversed(groups):
        wanted = [degrees[g] for f in group for g in (f, *callers.get(f, ())) if g in degrees]
        degrees |= dict.fromkeys(group, max(wanted)) if wanted else {}
    return degrees


def _is_hindered(candidate: Candidate, group: Group) -> bool:
    """Whether the map would be smaller with only the rules that this group needs."""
    task, system = candidate.task, candidate.system
    if task.goal == "derivational" or task.options["recipe"] == "a":
        return False
    rules = candidate.rules(reachable(dependencies(system), group))
    own, used = least_map(system, rules), symbols(*(t for rule in rules for t in rule.terms))
    return any(own.active(f) != candidate.replacement.active(f) for f in used)


def _begin(task: Task, replacement: ReplacementMap) -> Candidate:
    system, options = replacement.system, task.options
    kind = options["sizes"] if options["recipe"] == "c" else "none"
    weighted, dense = options["growth"] == "rational", task.goal == "derivational"
    measures = choose_measures(system, kind, weighted=weighted, dense=dense)
    candidate = Candidate(task, replacement, measures)
    candidate.symbols.update(dict.fromkeys(system.defined, Meaning()))
    for c in system.constructors:
        own = passing_on(replacement, c)
        if options["recipe"] != "c" and options["sizes"] != "none" and system.signature[c]:
            own = ONE + total(variable(i + 1, COST) for i in range(system.signature[c]))
        candidate.symbols[c] = Meaning(own, sizes=measures.constructors.get(c, {}))
    return candidate


def _first_uses(candidate: Candidate, groups: Sequence[Group]) -> list[list[str]]:
    """For each group, the tuples that it is the first to use, and so may weight."""
    left, uses = list(candidate.measures.tuples), []
    for group in groups:
        used = symbols(*(t for rule in candidate.rules(group) for t in rule.terms)) if left else []
        uses.append([c for c in left if c in used])
        left = [c for c in left if c not in used]
    return uses


def _stuck(candidate: Candidate, scope: Scope, group: Group) -> Stuck:
    """In the user's terms: the rules that recur, or else those that call something."""
    system, rules, narrowed = candidate.system, candidate.rules(group), scope.narrowed
    calling = [rule for rule in rules if not all(map(system.is_constructor_term, evaluated(rule)))]
    recursive = list(filter(candidate.is_recursive, rules))
    numbers = [rule.number for rule in recursive or calling or rules]
    if narrowed.copies:
        numbers = [narrowed.entries[number - 1][1] for number in numbers]
    names = [narrowed.copies[f].symbol if f in narrowed.copies else f for f in group]
    return Stuck(tuple(dict.fromkeys(names)), tuple(sorted(set(numbers))))
