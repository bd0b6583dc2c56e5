"""The best that the kernel has accepted during a run, for the whole and for each function.

Taking in a proof costs one comparison for each function that it covers. The verdict, which only
the kernel's `conclude` draws, is worked out when someone asks for it.
"""

from typing import TYPE_CHECKING

from prover.kernel.bounds import UpperProof
from prover.kernel.certificate import seal
from prover.kernel.fields import Json
from prover.kernel.growth import INFINITE, Growth
from prover.kernel.verdict import Verdict, conclude
from prover.result import Impasse, InternalError
from prover.rewriting.system import Goal, System
from prover.runner.checker import Accepted, Checked
from prover.search.task import Known

if TYPE_CHECKING:
    from prover.kernel.lower import LowerBound

Place = tuple[tuple[str, ...], tuple[int, ...]]
"""The symbols and rules at which a search stuck."""


class Findings:
    def __init__(self, system: System, goal: Goal, classification: str | None) -> None:
        self.system, self.goal, self.classification = system, goal, classification
        self.known = Known()
        self.impasse: Impasse | None = None
        self._functions = frozenset(system.start_symbols if goal == "runtime" else ())
        self._whole: Checked[UpperProof] | None = None
        """Of the proofs that cover all start terms, the first with the least explicit bound."""
        self._uppers: dict[Checked[UpperProof], set[str]] = {}
        """Proofs, each with the functions that have their best class from it."""
        self._lowers: dict[str | None, Checked[LowerBound]] = {}
        """For crc by function, and for cdc under None."""
        self._conclusion: tuple[Verdict, dict[str, Json]] | None = None

    @property
    def settled(self) -> bool:
        """Whether no better class can be found for the whole.

        O(1) alone is not enough: which side is first must not decide between O(1) and Θ(1).
        """
        return _settles(self.known.lower, self.known.upper)

    @property
    def unanswered(self) -> int:
        """How many functions have neither an upper bound nor divergence."""
        diverging = sum(growth == INFINITE for growth in self.known.lowers.values())
        return len(self._functions) - len(self.known.uppers) - diverging

    @property
    def has_gaps(self) -> bool:
        """Whether some function is not settled."""
        uppers, lowers = self.known.uppers, self.known.lowers
        return not all(_settles(lowers.get(f), uppers.get(f)) for f in self._functions)

    def add(self, accepted: Accepted, stuck: Place | None = None) -> None:
        """Keep what is better. Raises InternalError if the bounds cross."""
        if stuck is not None:
            confirmed = {f: b.growth for p in accepted.uppers for f, b in p.bound.costs.items()}
            if self.impasse is None or len(confirmed) >= len(self.impasse.confirmed):
                self.impasse = Impasse(*stuck, confirmed)
        self._conclusion = None
        uppers, lowers = dict(self.known.uppers), dict(self.known.lowers)
        for upper in accepted.uppers:
            self._add_upper(upper, uppers)
        for lower in accepted.lowers:
            self._add_lower(lower, lowers)
        if uppers and len(uppers) == len(self._functions):
            above: Growth | None = max(uppers.values())
        else:
            above = self._whole.whole.growth if self._whole and self._whole.whole else None
        below = max((proof.bound.growth for proof in self._lowers.values()), default=None)
        pairs = [(below, above), *((growth, uppers.get(f)) for f, growth in lowers.items())]
        if any(low and high and high < low for low, high in pairs):
            raise InternalError
        self.known = Known(above, below, uppers, lowers)

    def _add_upper(self, proof: Checked[UpperProof], classes: dict[str, Growth]) -> None:
        best = self._whole.whole if self._whole else None
        if proof.whole and (best is None or proof.whole.rank < best.rank):
            self._whole = proof
        own = {f: bound.growth for f, bound in proof.bound.costs.items() if f in self._functions}
        improved = {f for f in own if f not in classes or own[f] < classes[f]}
        classes |= {f: own[f] for f in improved}
        attained = {f for f in own if own[f] == classes[f]}
        others = ((other, functions - improved) for other, functions in self._uppers.items())
        self._uppers = {p: functions for p, functions in others if functions}
        if attained:
            # A search that goes up the call graph sends ever larger proofs.
            self._uppers = {p: fs for p, fs in self._uppers.items() if not fs < attained}
            self._uppers[proof] = attained

    def _add_lower(self, proof: Checked["LowerBound"], classes: dict[str, Growth]) -> None:
        root, growth = proof.bound.root if self.goal == "runtime" else None, proof.bound.growth
        if self.goal == "runtime" and root not in self._functions:
            return
        if root not in self._lowers or self._lowers[root].bound.growth < growth:
            self._lowers[root] = proof
            if root is not None:
                classes[root] = growth

    @property
    def conclusion(self) -> tuple[Verdict, dict[str, Json]]:
        """The verdict, and the certificate from which `prove check` derives the same."""
        if self._conclusion is None:
            self._conclusion = self._conclude()
        return self._conclusion

    def _conclude(self) -> tuple[Verdict, dict[str, Json]]:
        system, goal = self.system, self.goal
        if self.classification is None:
            return Verdict(system, goal, None), seal(goal, system=system)
        # The order is the certificate's, since of equal bounds the first is taken.
        uppers = sorted(self._needed(), key=lambda proof: proof.whole is None)
        lowers = sorted(self._lowers.values(), key=lambda proof: proof.bound.growth, reverse=True)
        verdict = conclude(
            system, goal, self.classification, [p.bound for p in uppers], [p.bound for p in lowers]
        )
        if verdict.crossed:
            raise InternalError
        upper = uppers.pop(0).data if uppers and uppers[0].whole else None
        lower = lowers.pop(0).data if lowers else None
        more_upper, more_lower = [p.data for p in uppers], [p.data for p in lowers]
        return verdict, seal(
            goal, upper, lower, system=system, more_upper=more_upper, more_lower=more_lower
        )

    def _needed(self) -> list[Checked[UpperProof]]:
        """Few proofs that give all the best classes, for each one is to be read: the best for the
        whole, and then again and again the one that serves the most functions still open."""
        needed, missing = [], set(self.known.uppers)
        if self._whole and self._whole.whole and self._whole.whole.growth == self.known.upper:
            needed.append(self._whole)
            costs = self._whole.bound.costs
            missing = {f for f in missing if costs[f].growth != self.known.uppers[f]}
        serving = {proof: own & missing for proof, own in self._uppers.items()}
        while serving := {proof: own for proof, own in serving.items() if own}:
            best = min(serving, key=lambda proof: (-len(serving[proof]), proof.bound.rank))
            needed.append(best)
            serving = {proof: own - serving[best] for proof, own in serving.items()}
        return needed


def _settles(lower: Growth | None, upper: Growth | None) -> bool:
    return lower is not None and lower in (upper, INFINITE)
