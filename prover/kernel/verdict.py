"""From a certificate to a verdict. Every bound that a user sees has come through here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING

from prover.kernel.bounds import Bound, UpperBound, UpperProof, envelope, resting_on
from prover.kernel.certificate import unseal
from prover.kernel.errors import Malformed, Rejected
from prover.kernel.fields import Json, as_mapping
from prover.rewriting.classify import classify
from prover.rewriting.system import Evaluation, Goal, System, UnknownFunction

if TYPE_CHECKING:
    from prover.kernel.lower import LowerBound

KINDS = {
    "interpretation": "prover.kernel.interpretations",
    "matchbounds": "prover.kernel.matchbounds",
    "nonrecursive": "prover.kernel.nonrecursive",
    "contracts": "prover.kernel.contracts",
}
"""The kinds of proof for an upper bound. Each module has `check_proof(system, goal, data)`, which
rejects a system or a cost model that its argument does not cover."""


class Bounds:
    """What follows from an upper and a lower bound on one thing."""

    upper: UpperBound | None
    lower: "LowerBound | None"

    @property
    def diverges(self) -> bool:
        return self.lower is not None and self.lower.growth.kind == "infinite"

    @property
    def proved(self) -> bool:
        """Whether there is an upper bound or divergence."""
        return self.upper is not None or self.diverges

    @property
    def tight(self) -> bool:
        """Whether both bounds are of one class, base included."""
        if self.upper is None or self.lower is None:
            return False
        return self.upper.growth == self.lower.growth

    @property
    def crossed(self) -> bool:
        """Whether the bounds contradict each other, as only a faulty kernel would let them."""
        if self.upper is None or self.lower is None:
            return False
        return self.upper.growth < self.lower.growth


@dataclass(frozen=True)
class FunctionBounds(Bounds):
    """On the basic terms with one root."""

    upper: UpperBound | None = None
    lower: "LowerBound | None" = None


@dataclass(frozen=True)
class Verdict(Bounds):
    """What the kernel derived about crc or cdc of a system, in that system's cost model."""

    system: System
    goal: Goal
    classification: str | None
    """As `classify` gives it. None only for a run that ended before it was known."""
    upper: UpperBound | None = None
    lower: "LowerBound | None" = None
    functions: Mapping[str, FunctionBounds] = field(default_factory=dict, kw_only=True)
    """For crc, each defined symbol that was asked about. For cdc it is empty."""

    @property
    def evaluation(self) -> Evaluation:
        return self.system.evaluation

    @property
    def crossed(self) -> bool:
        return super().crossed or any(own.crossed for own in self.functions.values())


def check_certificate(system: System, certificate: Json) -> Verdict:
    """The certificate says which cost model and which start symbols the verdict is about.

    Raises NotCCTRS, Malformed or Rejected.
    """
    content = unseal(certificate)
    if content.evaluation is None:
        # Version 1 is about full rewriting with every rule counted, whatever the file asks.
        counted = all(rule.cost == 1 for rule in system.rules)
        if content.lower is not None and not (counted and system.strategy == "full"):
            raise Rejected(
                "full rewriting",
                "a lower bound for full rewriting with every rule counted does not hold under "
                "an evaluation strategy or with relative rules",
            )
        if content.upper is not None and kind_of(content.upper) != "interpretation":
            raise Malformed("a certificate of version 1 holds only interpretations")
    try:
        system = system.asking(content.evaluation, content.functions)
    except UnknownFunction as error:
        raise Rejected("functions", str(error)) from None
    classification, goal = classify(system), content.goal
    uppers = [check_upper(system, goal, proof) for proof in content.uppers]
    if content.upper is not None:
        for f in system.start_symbols:
            if f not in uppers[0].costs:
                raise Rejected("coverage", f"{f} has no {kind_of(content.upper)}")
    lowers = [check_lower(system, goal, proof) for proof in content.lowers]
    return conclude(system, goal, classification, uppers, lowers)


def kind_of(proof: Json) -> str:
    kind = as_mapping(proof, "the upper bound").get("kind", "interpretation")
    if not isinstance(kind, str) or kind not in KINDS:
        raise Malformed(f'the "kind" of an upper bound must be one of: {", ".join(KINDS)}')
    return kind


def check_upper(system: System, goal: Goal, proof: Json) -> UpperProof:
    """For a system that `classify` has passed. The proof need not cover every symbol."""
    checked: UpperProof = import_module(KINDS[kind_of(proof)]).check_proof(system, goal, proof)
    return checked


def check_lower(system: System, goal: Goal, proof: Json) -> "LowerBound":
    """For a system that `classify` has passed."""
    from prover.kernel import lower

    return lower.check_lower(system, goal, proof)


def conclude(
    system: System,
    goal: Goal,
    classification: str,
    uppers: Sequence[UpperProof],
    lowers: Sequence["LowerBound"],
) -> Verdict:
    """The best that follows from proofs which the kernel accepted for this system and goal.

    crc is the greatest of the functions' costs, so each function may have a proof of its own.
    cdc nests the symbols, so one proof must cover them all.
    """
    asked = system.start_symbols
    if goal == "derivational":
        if system.origin is not None and (uppers or lowers):
            raise Rejected("goal", "a translated program has bounds on crc only")
        whole = [proof for proof in uppers if all(f in proof.costs for f in system.defined)]
        best = min(whole, key=lambda proof: proof.rank, default=None)
        upper = None if best is None else resting_on(best, [best])
        return Verdict(system, goal, classification, upper, _greatest(lowers))
    covering: dict[str, list[UpperProof]] = {}
    for proof in uppers:
        for f in proof.costs:
            covering.setdefault(f, []).append(proof)
    rooted: dict[str | None, list[LowerBound]] = {}
    for bound in lowers:
        rooted.setdefault(bound.root, []).append(bound)

    def cost(proof: UpperProof, f: str) -> Bound:
        """The size n of a start term is that in the user's program."""
        entry = system.origin and system.origin.entries[f]
        return proof.costs[f].stretched(entry.scale, entry.shift) if entry else proof.costs[f]

    functions = {}
    for f in asked:
        best = min(covering.get(f, ()), key=lambda proof: proof.costs[f].rank, default=None)
        own = None if best is None else resting_on(cost(best, f), [best])
        functions[f] = FunctionBounds(own, _greatest(rooted.get(f, ())))
    parts = [bounds.upper for bounds in functions.values() if bounds.upper is not None]
    upper = None
    if uppers and len(parts) == len(asked):
        used = {id(bound.proofs[0]) for bound in parts}
        combined = resting_on(envelope(parts), [p for p in uppers if id(p) in used] or uppers[:1])
        # The greatest coefficients of several proofs may add up to more than those of one.
        single = [
            resting_on(envelope(cost(proof, f) for f in asked), combined.proofs)
            for proof in combined.proofs
            if len(combined.proofs) > 1 and all(f in proof.costs for f in asked)
        ]
        upper = min([combined, *single], key=lambda bound: bound.rank)
    lower = _greatest([bound for bound in lowers if bound.root in functions])
    return Verdict(system, goal, classification, upper, lower, functions=functions)


def _greatest(lowers: Sequence["LowerBound"]) -> "LowerBound | None":
    return max(lowers, key=lambda bound: bound.growth, default=None)
