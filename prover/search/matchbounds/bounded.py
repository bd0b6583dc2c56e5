"""Search for match bounds: complete the automaton of the start terms, then weigh its pivots."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from prover.kernel.errors import CertificateError
from prover.kernel.fields import Json
from prover.kernel.growth import polynomial
from prover.kernel.matchbounds import check_proof, extra_copies
from prover.kernel.matchbounds.automaton import MAX_WEIGHT, Automaton
from prover.search.matchbounds.completion import NEVER, Completion, Sharing, Unbounded
from prover.search.matchbounds.starting import automaton_of, begin, write_automaton
from prover.search.targets import targets
from prover.search.task import Found, Task

MAX_ROUNDS = 20
MAX_HEIGHT = 10
MAX_EXACT_HEIGHT = 500
"""Without sharing, the automaton follows the steps on a ground term one by one."""


def search(task: Task) -> Iterator[Found]:
    """Constructors that are never a pivot weigh nothing, and then the bound on crc is constant."""
    for degree in (0, 1) if task.goal == "runtime" else (1,):
        starts = targets(task, polynomial(degree))
        for sharing in task.options["sharing"] if starts else ():
            with suppress(Unbounded, CertificateError):
                yield Found(_prove(task, starts, sharing, 0 if degree else NEVER))
                return


def _prove(task: Task, starts: Sequence[str], sharing: Sharing, data_height: int) -> Json:
    top = MAX_EXACT_HEIGHT if sharing == "none" else MAX_HEIGHT
    completion = Completion(task, sharing, top, 1000 * task.options["work"])
    begin(completion, starts, data_height)
    completion.complete()
    proof = {"kind": "matchbounds", "automaton": write_automaton(_weighed(completion))}
    check_proof(task.system, task.goal, proof)
    return proof


def _weighed(completion: Completion) -> Automaton:
    """The least weights with which each pivot pays for its steps, from the highest pivot down.

    What a copied variable weighs depends on the weights in turn, so that may take some rounds.
    """
    rules = completion.task.system.numbered
    copies = {
        number: [extra[x] for x in completion.kept[number]]
        for number, rule in rules.items()
        if (extra := extra_copies(rule))
    }
    weights = [0] * len(completion.transitions)
    automaton = automaton_of(completion, weights)
    for _ in range(MAX_ROUNDS):
        sums: dict[int, int] = {}
        for t in sorted(completion.debts, key=completion.heights.__getitem__, reverse=True):
            completion.task.seconds_left()
            for number, states, result in completion.debts[t]:
                if id(result) not in sums:
                    sums[id(result)] = sum(map(weights.__getitem__, result))
                due = rules[number].cost + sums[id(result)]
                for times, q in zip(copies.get(number, ()), states, strict=False):
                    if times and automaton.heaviest[q] is None:
                        raise Unbounded
                    due += times * (automaton.heaviest[q] or 0)
                weights[t] = max(weights[t], due)
            if weights[t] > MAX_WEIGHT:
                raise Unbounded
        before, automaton = automaton, automaton_of(completion, weights)
        if automaton == before or not copies:
            return automaton
    raise Unbounded
