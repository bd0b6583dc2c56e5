"""The best that the kernel has accepted during a run, and how a worker's report gets there."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from prover.kernel.bounds import UpperProof
from prover.kernel.certificate import loads, seal, unseal
from prover.kernel.errors import Rejected
from prover.kernel.fields import Json
from prover.kernel.verdict import Verdict, check_lower, check_upper, conclude
from prover.result import Impasse, InternalError
from prover.search.task import Known

if TYPE_CHECKING:
    from prover.kernel.lower import LowerBound

T = TypeVar("T")


@dataclass(frozen=True)
class Checked(Generic[T]):
    """A proof as a certificate holds it, and what the kernel derived from it."""

    data: Json
    bound: T


@dataclass(frozen=True)
class Accepted:
    """What the kernel accepted of one report."""

    uppers: tuple[Checked[UpperProof], ...] = ()
    lowers: tuple[Checked["LowerBound"], ...] = ()
    impasse: Impasse | None = None


class Findings:
    """The two `check` methods may take long and change nothing. The others are quick."""

    def __init__(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self.certificate = seal(verdict.goal, system=verdict.system)
        self.impasse: Impasse | None = None
        self._uppers: list[Checked[UpperProof]] = []
        self._lowers: list[Checked[LowerBound]] = []

    @property
    def known(self) -> Known:
        verdict, functions = self.verdict, self.verdict.functions.items()
        return Known(
            verdict.upper.growth if verdict.upper else None,
            verdict.lower.growth if verdict.lower else None,
            {f: own.upper.growth for f, own in functions if own.upper},
            {f: own.lower.growth for f, own in functions if own.lower},
        )

    @property
    def settled(self) -> bool:
        """Whether no better class can be found.

        O(1) alone is not enough: which side is first must not decide between O(1) and Θ(1).
        """
        return self.verdict.tight or self.verdict.diverges

    def check_found(self, text: bytes) -> Accepted:
        """By the same loader and kernel as in `prove check`. Raises CertificateError."""
        system, goal = self.verdict.system, self.verdict.goal
        content = unseal(loads(text))
        if (content.goal, content.evaluation) != (goal, system.evaluation):
            raise Rejected("question", "the proof is for another goal or cost model")
        return Accepted(
            tuple(Checked(proof, check_upper(system, goal, proof)) for proof in content.uppers),
            tuple(Checked(proof, check_lower(system, goal, proof)) for proof in content.lowers),
        )

    def check_stuck(self, text: bytes) -> Accepted:
        symbols, rules, partial = json.loads(text)
        system, goal = self.verdict.system, self.verdict.goal
        found = self.check_found(json.dumps(seal(goal, partial, system=system)).encode())
        confirmed = {f: b.growth for proof in found.uppers for f, b in proof.bound.costs.items()}
        return Accepted(found.uppers, (), Impasse(tuple(symbols), tuple(rules), confirmed))

    def add(self, finding: Accepted) -> None:
        """Keep what is better. Raises InternalError if the bounds cross."""
        if finding.impasse is not None and (
            self.impasse is None or len(finding.impasse.confirmed) >= len(self.impasse.confirmed)
        ):
            self.impasse = finding.impasse
        self._lowers += finding.lowers
        self._uppers = self._needed([*self._uppers, *finding.uppers])
        self.verdict = verdict = self._conclusion(self._uppers)
        if verdict.crossed:
            raise InternalError
        used = [verdict.lower, *(own.lower for own in verdict.functions.values())]
        self._lowers = [p for p in self._lowers if any(p.bound is bound for bound in used)]
        asked = verdict.system.start_symbols
        upper = next((p for p in self._uppers if all(f in p.bound.costs for f in asked)), None)
        lower = next((p for p in self._lowers if p.bound is verdict.lower), None)
        self.certificate = seal(
            verdict.goal,
            upper and upper.data,
            lower and lower.data,
            system=verdict.system,
            more_upper=[p.data for p in self._uppers if p is not upper],
            more_lower=[p.data for p in self._lowers if p is not lower],
        )

    def _conclusion(self, uppers: list[Checked[UpperProof]]) -> Verdict:
        verdict = self.verdict
        assert verdict.classification is not None
        return conclude(
            verdict.system,
            verdict.goal,
            verdict.classification,
            [p.bound for p in uppers],
            [p.bound for p in self._lowers],
        )

    def _needed(self, uppers: list[Checked[UpperProof]]) -> list[Checked[UpperProof]]:
        """As few proofs as give the same classes, for each one is to be read. Those with the
        worst explicit bounds are dropped first, and of equal ones the newest."""

        def classes(proofs: list[Checked[UpperProof]]) -> list[object]:
            verdict = self._conclusion(proofs)
            return [b.upper and b.upper.growth for b in (verdict, *verdict.functions.values())]

        best = classes(uppers)
        for proof in sorted(uppers, key=lambda p: p.bound.rank)[::-1]:
            others = [p for p in uppers if p is not proof]
            if classes(others) == best:
                uppers = others
        return uppers
