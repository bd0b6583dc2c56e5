"""What the techniques for upper bounds begin and end with."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from prover.kernel.errors import CertificateError
from prover.kernel.growth import Growth, polynomial
from prover.kernel.interpretations import check_upper
from prover.kernel.interpretations.copies import Narrowed
from prover.kernel.interpretations.interpretation import Interpretation
from prover.kernel.interpretations.proof import Proof
from prover.rewriting.classify import is_cctrs
from prover.rewriting.replacement import ReplacementMap, full_map, least_map
from prover.search.interpretations.potentials import potentials
from prover.search.interpretations.specialising import choose_copies
from prover.search.interpretations.tidy import tidy
from prover.search.interpretations.writing import write_proof
from prover.search.task import Found, Task


def prepare(task: Task) -> tuple[Narrowed, ReplacementMap] | None:
    """The system to interpret and its map, or None if the attempt does not apply."""
    if not is_cctrs(task.system) or any(rule.cost > 1 for rule in task.system.rules):
        return None
    narrowed = (
        choose_copies(task.system, task.goal) if task.options["narrow"] else Narrowed(task.system)
    )
    if narrowed is None:
        return None
    full = task.goal == "derivational" or task.options["recipe"] == "a"
    return narrowed, (full_map if full else least_map)(narrowed.system)


def useful_degrees(task: Task, most: int) -> range:
    """The degrees up to `most` of the polynomial bounds that would be new and may be true."""
    known = task.known()
    degrees = [
        d
        for d in range(most + 1)
        if (known.lower is None or known.lower <= polynomial(d)) and improves(task, polynomial(d))
    ]
    return range(degrees[0], degrees[-1] + 1) if degrees else range(0)


def improves(task: Task, growth: Growth) -> bool:
    best = task.known().upper
    return best is None or growth < best


def conclude(task: Task, narrowed: Narrowed, interpretation: Interpretation) -> Iterator[Found]:
    """The certificates for a solution. The kernel may be short of one that Z3 found."""
    proof = Proof(task.options["recipe"], narrowed, tidy(task, interpretation))
    with suppress(CertificateError):
        growth = check_upper(task.system, task.goal, data := write_proof(proof)).growth
        yield Found(data)
        if task.goal == "derivational":
            for potential in potentials(task, proof.interpretation, growth):
                data = write_proof(replace(proof, potential=potential))
                if check_upper(task.system, task.goal, data).growth < growth:
                    yield Found(data)
