"""What the techniques for upper bounds begin and end with."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from prover.kernel.errors import CertificateError
from prover.kernel.interpretations import check_proof
from prover.kernel.interpretations.copies import Narrowed
from prover.kernel.interpretations.interpretation import Interpretation, dependencies
from prover.kernel.interpretations.proof import Proof, can_be_interpreted
from prover.kernel.matchbounds.closure import Part
from prover.rewriting.graphs import components, reachable
from prover.rewriting.replacement import ReplacementMap, full_map, least_map
from prover.search.interpretations.certifying import write_proof
from prover.search.interpretations.potentials import potentials
from prover.search.interpretations.specialising import choose_copies
from prover.search.interpretations.tidy import tidy
from prover.search.matchbounds.starting import reachable_part
from prover.search.task import Found, Task


@dataclass(frozen=True)
class Scope:
    """What must be interpreted for bounds on some start symbols."""

    part: Part
    narrowed: Narrowed
    replacement: ReplacementMap
    groups: Sequence[Sequence[str]]
    """Of symbols that depend on each other. Each comes after those that it depends on."""


def prepare(task: Task, starts: Collection[str]) -> Scope | None:
    """None if the attempt does not apply."""
    part = reachable_part(task)
    if not can_be_interpreted(part.system):
        return None
    narrowed: Narrowed | None = Narrowed(part.system)
    if task.options["narrow"]:
        if "copies" not in task.memory:
            task.memory["copies"] = choose_copies(part.system, task.goal)
        narrowed = task.memory["copies"]
    if narrowed is None:
        return None
    system, graph = narrowed.system, dependencies(narrowed.system)
    needed = set(reachable(graph, starts))
    rules = [rule for rule in system.rules if rule.lhs.symbol in needed]
    full = task.goal == "derivational" or task.options["recipe"] == "a"
    groups = [group for group in components(graph) if group[0] in needed]
    return Scope(part, narrowed, full_map(system) if full else least_map(system, rules), groups)


def conclude(task: Task, scope: Scope, interpretation: Interpretation) -> Iterator[Found]:
    """The certificates for a solution, as far as the kernel accepts them.

    If it is past the kernel's limits, the first half of its groups is tried, and so on.
    """
    groups = [group for group in scope.groups if group[0] in interpretation.symbols]
    tidied = tidy(task, interpretation)
    while True:
        covered = [*tidied.system.constructors, *(f for group in groups for f in group)]
        proof = Proof(task.options["recipe"], scope.narrowed, tidied.of(covered), part=scope.part)
        with suppress(CertificateError):
            growth = check_proof(task.system, task.goal, data := write_proof(proof)).growth
            break
        if not (groups := groups[: len(groups) // 2]) or task.goal == "derivational":
            return
        task.seconds_left()
    yield Found(data)
    if task.goal == "derivational" and len(covered) == len(tidied.system.signature):
        for potential in potentials(task, proof.interpretation, growth):
            with suppress(CertificateError):
                data = write_proof(replace(proof, potential=potential))
                if check_proof(task.system, task.goal, data).growth < growth:
                    yield Found(data)
