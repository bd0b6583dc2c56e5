"""From the start terms to an automaton in a certificate, and to the rules that they reach."""

from collections.abc import Sequence
from contextlib import suppress

from prover.kernel.fields import Json
from prover.kernel.matchbounds.automaton import DATA, Automaton
from prover.kernel.matchbounds.closure import Part, reached_part
from prover.search.matchbounds.completion import NEVER, Completion, Unbounded
from prover.search.task import Task

WORK = 300_000


def begin(completion: Completion, starts: Sequence[str], height: int) -> None:
    """Accept the start terms, with the constructors at this height."""
    system, nested = completion.task.system, completion.task.goal == "derivational"
    for c in system.constructors:
        completion.add(c, (DATA,) * system.signature[c], height, DATA)
    for f in starts:
        completion.add(f, (DATA,) * system.signature[f], 0, DATA if nested else None)


def automaton_of(completion: Completion, weights: Sequence[int]) -> Automaton:
    weighted = zip(completion.transitions, weights, strict=True)
    return Automaton(
        tuple(t._replace(weight=weight) for t, weight in weighted),
        tuple((p, q) for p, targets in completion.jumps.items() for q in targets),
    )


def write_automaton(automaton: Automaton) -> Json:
    return {
        "transitions": [[f, list(sources), q, w] for f, sources, q, w in automaton.transitions],
        "jumps": [list(jump) for jump in automaton.jumps],
    }


def write_part(part: Part) -> dict[str, Json]:
    return {"reachable": write_automaton(part.automaton)} if part.automaton else {}


def reachable_part(task: Task) -> Part:
    """Without the rules that the start terms cannot reach, if the call graph does not show them.

    In a constructor system each rule is reached from its own symbol, unless that is no start.
    """
    key, system = "reachable part", task.system
    if key not in task.memory:
        part = reached_part(system, None)
        is_plain = system.starts is None and all(system.is_basic(r.lhs) for r in system.rules)
        if task.goal == "runtime" and not is_plain:
            with suppress(Unbounded):
                completion = Completion(task, "rule", None, WORK)
                begin(completion, system.start_symbols, NEVER)
                completion.complete()
                automaton = automaton_of(completion, [0] * len(completion.transitions))
                smaller = reached_part(system, automaton)
                occurring = {t.symbol for t in automaton.transitions}
                if any(system.numbered[n].lhs.symbol in occurring for n in smaller.unused):
                    part = smaller
        task.memory[key] = part
    found: Part = task.memory[key]
    return found
