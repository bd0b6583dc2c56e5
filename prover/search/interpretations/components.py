"""Search by components: up the call graph, sizes and then costs, each model minimised.

A component that fails takes only its callers with it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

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


@dataclass
class Progress:
    solved: list[str] = field(default_factory=list)
    failed: list[Group] = field(default_factory=list)
    """The groups that no template fits."""


def search(task: Task) -> Iterator[Found | Stuck]:
    """A caller may have made arguments active, so a group that fails is tried again without it."""
    starts = [f for f in task.system.start_symbols if _degree(task, f) is not None]
    while (starts or not task.system.rules) and (scope := prepare(task, starts)):
        candidate, progress = _begin(task, scope.replacement), Progress()
        if task.options["sizes"] == "ranks" and not candidate.measures.ranks:
            return
        yield from _solve(candidate, scope, starts, progress)
        again = [g for g in progress.failed if set(g) & set(starts) and _is_hindered(candidate, g)]
        if set(starts) <= set(_members(again)):
            again = []
        unbounded = [f for f in starts if bounds_of(task, f)[1] is None]
        needed = set(reachable(dependencies(candidate.system), unbounded))
        stuck = [group for group in progress.failed if group not in again and group[0] in needed]
        proofs = _proofs(candidate, scope, starts, progress)
        for group in stuck:
            found = next(proofs, None)
            yield replace(_stuck(candidate, scope, group), partial=found and found.proof)
        yield from proofs
        if not (starts := [f for f in _members(again) if f in starts]):
            return


def _solve(
    candidate: Candidate, scope: Scope, starts: Sequence[str], progress: Progress
) -> Iterator[Found]:
    """Whenever half of the time left has passed, what is solved is handed over, not to be lost."""
    task, system, nested = candidate.task, candidate.system, candidate.task.goal == "derivational"
    groups, graph = scope.groups, dependencies(system)
    callers: dict[str, list[str]] = {}
    for f in _members(groups):
        for g in graph[f]:
            callers.setdefault(g, []).append(f)
    sized = set(system.defined if nested else observed(system, candidate.rules(_members(groups))))
    lost: set[str] = set()
    degrees = _degrees(task, groups, callers, starts, lost)
    seconds = task.seconds_left()
    for group, tuples in zip(groups, _first_uses(candidate, groups), strict=True):
        if group[0] not in degrees:
            continue
        if not nested and task.seconds_left() < seconds / 2:
            yield from _proofs(candidate, scope, starts, progress)
            seconds = task.seconds_left()
        try:
            if group[0] in sized:
                find_sizes(candidate, group, tuples)
            if nested and not all(map(candidate.has_every_size, group)):
                raise Infeasible
            if task.options["together"]:
                if group is not groups[-1]:
                    continue
                group, tuples = _members(groups), candidate.measures.tuples
            find_costs(candidate, group, tuples, max(degrees.get(f, 0) for f in group))
            progress.solved += group
        except (Infeasible, TooLarge):
            progress.failed.append(group)
            if nested:
                return
            lost.update(reachable(callers, group))
            degrees = _degrees(task, groups, callers, starts, lost)


def _proofs(
    candidate: Candidate, scope: Scope, starts: Sequence[str], progress: Progress
) -> Iterator[Found]:
    """A start symbol that has lost all its rules is a constructor, and has its cost already."""
    covered = [*candidate.system.constructors, *progress.solved]
    if not starts or set(starts) & set(covered):
        yield from conclude(candidate.task, scope, candidate.interpretation.of(covered))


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
