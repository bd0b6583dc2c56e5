"""The best that the kernel has accepted during a run, and how a worker's report gets there."""

import json
from dataclasses import dataclass, replace

from prover.kernel.certificate import Verdict, check_proofs
from prover.kernel.envelope import check_extent, loads, seal
from prover.kernel.fields import Json
from prover.result import Impasse, InternalError
from prover.search.task import Known

SIZES = (1000, 100, 10, 3, 1)
"""Two explicit bounds of one class are compared at the first of these sizes where they differ."""


@dataclass(frozen=True)
class Accepted:
    """A proof for one side, and the kernel's verdict on it."""

    certificate: dict[str, Json]
    verdict: Verdict
    values: tuple[int | None, ...]
    """Of the explicit upper bound, at SIZES."""


class Findings:
    """The two `check` methods may take long and change nothing. The others are quick."""

    def __init__(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self.certificate = seal(verdict.goal)
        self.impasse: Impasse | None = None
        self._values: tuple[int | None, ...] = ()

    @property
    def known(self) -> Known:
        upper, lower = self.verdict.upper, self.verdict.lower
        return Known(upper.growth if upper else None, lower.growth if lower else None)

    @property
    def settled(self) -> bool:
        """Whether no better class can be found.

        O(1) alone is not enough: which side is first must not decide between O(1) and Θ(1).
        """
        return self.verdict.tight or self.verdict.diverges

    def check_found(self, text: bytes) -> Accepted:
        """By the same loader and kernel as in `prove check`. Raises CertificateError."""
        assert self.verdict.classification is not None
        certificate = loads(text)
        verdict = check_proofs(self.verdict.system, self.verdict.classification, certificate)
        values = tuple(map(verdict.upper.at, SIZES)) if verdict.upper else ()
        return Accepted(certificate, verdict, values)

    def check_stuck(self, text: bytes) -> Impasse:
        from prover.kernel.upper import check_part

        symbols, rules, partial = json.loads(text)
        check_extent(partial)
        system, goal = self.verdict.system, self.verdict.goal
        confirmed = {} if partial is None else check_part(system, goal, partial)
        return Impasse(tuple(symbols), tuple(rules), confirmed)

    def add(self, finding: Accepted | Impasse) -> None:
        """Keep it if it is better. Raises InternalError if the bounds cross."""
        if isinstance(finding, Impasse):
            if self.impasse is None or len(finding.confirmed) >= len(self.impasse.confirmed):
                self.impasse = finding
            return
        upper, lower, known = finding.verdict.upper, finding.verdict.lower, self.known
        if upper and (
            known.upper is None
            or upper.growth < known.upper
            or (upper.growth == known.upper and _below(finding.values, self._values))
        ):
            self._values = finding.values
            self.certificate, self.verdict = (
                self.certificate | {"upper": finding.certificate["upper"]},
                replace(self.verdict, upper=upper),
            )
        if lower and (known.lower is None or lower.growth > known.lower):
            self.certificate, self.verdict = (
                self.certificate | {"lower": finding.certificate["lower"]},
                replace(self.verdict, lower=lower),
            )
        if self.verdict.crossed:
            raise InternalError


def _below(these: tuple[int | None, ...], those: tuple[int | None, ...]) -> bool:
    """None stands for a value that is too large to compute."""
    for this, that in zip(these, those, strict=True):
        if this != that:
            return that is None or (this is not None and this < that)
    return False
