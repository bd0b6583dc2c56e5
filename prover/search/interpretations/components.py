"""Search by components: up the call graph, sizes first, then costs, each model minimised."""

from collections.abc import Iterator, Sequence

from prover.kernel.algebra.functions import COST, ONE, TooLarge, total, variable
from prover.kernel.interpretations.copies import Narrowed
from prover.kernel.interpretations.interpretation import Interpretation, Meaning, passing_on
from prover.kernel.interpretations.proof import Proof
from prover.rewriting.calls import call_components, evaluated
from prover.rewriting.replacement import ReplacementMap
from prover.rewriting.terms import symbols
from prover.search.interpretations.attempt import conclude, prepare, useful_degrees
from prover.search.interpretations.candidate import Draft
from prover.search.interpretations.costs import find_costs
from prover.search.interpretations.inequalities import Infeasible
from prover.search.interpretations.measures import choose_measures
from prover.search.interpretations.sizes import find_sizes, observed
from prover.search.interpretations.writing import write_proof
from prover.search.task import Found, Stuck, Task


def search(task: Task) -> Iterator[Found | Stuck]:
    if not _is_useful(task) or not (prepared := prepare(task)):
        return
    narrowed, replacement = prepared
    draft = _begin(task, replacement)
    groups = call_components(draft.system)
    tuples = _first_uses(draft, groups)
    nested = task.goal == "derivational"
    wanted = set(draft.system.defined if nested else observed(draft.system))
    for group, own in zip(groups, tuples, strict=True):
        if group[0] in wanted:
            find_sizes(draft, group, own)
        if nested and any(len(draft.symbols[f].sizes) < draft.measures.dimension for f in group):
            yield _stuck(draft, narrowed, group, [])
            return
    if task.options["together"]:
        groups, tuples = [[f for group in groups for f in group]], [draft.measures.tuples]
    for i, (group, own) in enumerate(zip(groups, tuples, strict=True)):
        if not _is_useful(task):
            return
        try:
            find_costs(draft, group, own, _degree(task))
        except (Infeasible, TooLarge):
            yield _stuck(draft, narrowed, group, [f for done in groups[:i] for f in done])
            return
    yield from conclude(task, narrowed, draft.interpretation)


def _is_useful(task: Task) -> bool:
    options, best = task.options, task.known().upper
    if options["growth"] == "polynomial":
        return bool(useful_degrees(task, options["degree"] + (task.goal == "derivational")))
    if options["growth"] == "rational":
        return best is None or best.kind == "exponential"
    return best is None or (best.kind != "polynomial" and options["growth"] != "beyond")


def _degree(task: Task) -> int:
    """The greatest degree of a cost that could still improve the bound."""
    best, most = task.known().upper, int(task.options["degree"])
    return min(most, best.degree - 1) if best and best.kind == "polynomial" else most


def _begin(task: Task, replacement: ReplacementMap) -> Draft:
    system, options = replacement.system, task.options
    kind = options["sizes"] if options["recipe"] == "c" else "none"
    weighted, dense = options["growth"] == "rational", task.goal == "derivational"
    draft = Draft(task, replacement, choose_measures(system, kind, weighted=weighted, dense=dense))
    draft.symbols.update(dict.fromkeys(system.defined, Meaning()))
    for c in system.constructors:
        own = passing_on(replacement, c)
        if options["recipe"] != "c" and options["sizes"] != "none" and system.signature[c]:
            own = ONE + total(variable(i + 1, COST) for i in range(system.signature[c]))
        draft.symbols[c] = Meaning(own, sizes=draft.measures.constructors.get(c, {}))
    return draft


def _first_uses(draft: Draft, groups: Sequence[Sequence[str]]) -> list[list[str]]:
    """For each group, the tuples that it is the first to use, and so may weight."""
    left, uses = list(draft.measures.tuples), []
    for group in groups:
        used = symbols(*(t for rule in draft.rules(group) for t in rule.terms)) if left else []
        uses.append([c for c in left if c in used])
        left = [c for c in left if c not in used]
    return uses


def _stuck(draft: Draft, narrowed: Narrowed, group: Sequence[str], solved: Sequence[str]) -> Stuck:
    """In the user's terms: the rules that recur, or else those that call something."""
    system, rules = draft.system, draft.rules(group)
    calling = [rule for rule in rules if not all(map(system.is_constructor_term, evaluated(rule)))]
    numbers = [rule.number for rule in list(filter(draft.is_recursive, rules)) or calling or rules]
    if narrowed.copies:
        numbers = [narrowed.entries[number - 1][1] for number in numbers]
    names = [narrowed.copies[f].symbol if f in narrowed.copies else f for f in group]
    part = Interpretation(
        draft.replacement,
        draft.measures.dimension,
        {f: draft.symbols[f] for f in (*system.constructors, *solved)},
        {rule.number: draft.interpretation.account(rule.number) for rule in draft.rules(solved)},
    )
    partial = write_proof(Proof(draft.task.options["recipe"], narrowed, part)) if solved else None
    return Stuck(tuple(dict.fromkeys(names)), tuple(sorted(set(numbers))), partial)
