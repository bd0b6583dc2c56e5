"""The work of a process that runs the kernel on guesses. It never loads a technique."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Generic, TypeVar

from prover.kernel.bounds import Bound, UpperProof, envelope
from prover.kernel.certificate import loads, unseal
from prover.kernel.errors import CertificateError, Rejected
from prover.kernel.fields import Json
from prover.kernel.verdict import KINDS, check_lower, check_upper
from prover.rewriting.system import Goal, System
from prover.workers import Channel

if TYPE_CHECKING:
    from prover.kernel.lower import LowerBound

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Checked(Generic[T]):
    """A proof as a certificate holds it, and what the kernel derived from it."""

    data: Json
    bound: T
    whole: Bound | None = None
    """If an upper proof covers all start terms, its bound on them."""


@dataclass(frozen=True)
class Accepted:
    """What the kernel accepted of one guess."""

    uppers: tuple[Checked[UpperProof], ...] = ()
    lowers: tuple[Checked["LowerBound"], ...] = ()


def load_kernel() -> None:
    """The parts that nearly every run needs. The parent unpickles what they derive, and a fork need
    not load them again."""
    for module in (KINDS["contracts"], "prover.kernel.lower"):
        import_module(module)


def check_guesses(channel: Channel, system: System, goal: Goal) -> Iterator[Accepted | str]:
    """For each certificate that is sent, what was accepted or why nothing was."""
    while True:
        try:
            yield check_guess(system, goal, channel.receive())
        except CertificateError as error:
            yield f"the kernel refused a guess ({error})"
        except MemoryError:
            raise
        except Exception as error:
            yield f"the kernel failed on a guess ({type(error).__name__}: {error})"


def check_guess(system: System, goal: Goal, text: str) -> Accepted:
    """By the same loader and kernel as in `prove check`. Raises CertificateError."""
    content = unseal(loads(text))
    if (content.goal, content.evaluation) != (goal, system.evaluation):
        raise Rejected("question", "the proof is for another goal or cost model")
    return Accepted(
        tuple(_check_upper(system, goal, proof) for proof in content.uppers),
        tuple(Checked(proof, check_lower(system, goal, proof)) for proof in content.lowers),
    )


def _check_upper(system: System, goal: Goal, data: Json) -> Checked[UpperProof]:
    proof = check_upper(system, goal, data)
    whole: Bound | None = None
    if all(f in proof.costs for f in system.start_symbols):
        own = (proof.costs[f] for f in system.start_symbols)
        whole = proof if goal == "derivational" else envelope(own)
    # Ranks are cached. They are worked out here, where the work can be stopped.
    for bound in (proof, whole or proof, *proof.costs.values()):
        _ = bound.rank
    return Checked(data, proof, whole)
