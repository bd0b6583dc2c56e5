"""What the library has no theory for."""

from collections.abc import Iterator

from prover.kernel.algebra.functions import Exponential, Function, Piece, operands
from prover.kernel.bounds import UpperProof
from prover.kernel.contracts import CheckedContracts
from prover.kernel.interpretations import CheckedInterpretation
from prover.kernel.interpretations.constraints import Constraints
from prover.kernel.interpretations.proof import Proof
from prover.kernel.verdict import KINDS
from prover.rewriting.calls import component_numbers
from prover.rewriting.classify import is_cctrs
from prover.rewriting.system import System

OTHER_PROOF = "`--recipe c` seeks an interpretation, which is covered"


class NotCovered(Exception):
    """The message names the feature."""


def require_cost_model(system: System) -> None:
    if system.origin is not None:
        raise NotCovered("the translation of a Maude module")
    if any(rule.cost != 1 for rule in system.rules):
        raise NotCovered("rules whose cost is not 1")
    if system.evaluation == "full" and not is_cctrs(system):
        raise NotCovered("full rewriting in a system that is no CCTRS")
    for rule in system.rules:
        if rule.otherwise:
            raise NotCovered("rules that apply only if the others fail")
        if any(condition.relation != "reduces" for condition in rule.conditions):
            raise NotCovered("conditions that compare two values")


def require_interpretation(proof: UpperProof) -> CheckedInterpretation:
    if not isinstance(proof, CheckedInterpretation):
        raise NotCovered(f"{_kind(proof)} under full rewriting ({OTHER_PROOF})")
    if proof.proof.part.unused:
        raise NotCovered("leaving out the rules that cannot be reached")
    return proof


def require_contracts(proof: UpperProof) -> CheckedContracts:
    if not isinstance(proof, CheckedContracts):
        raise NotCovered(f"{_kind(proof)} under innermost evaluation")
    return proof


def _kind(proof: UpperProof) -> str:
    kind = next(k for k, module in KINDS.items() if type(proof).__module__.startswith(module))
    return f'a proof of the kind "{kind}"'


def unusual_functions(proof: Proof) -> Iterator[str]:
    """What the library's comparison can treat only where a case split happens to remove it."""
    interpretation = proof.interpretation
    component_of = component_numbers(interpretation.system)
    for rule in interpretation.rules:
        for constraint in Constraints(interpretation, rule).all(component_of):
            yield from _unusual(constraint.left + constraint.right)


def _unusual(p: Function) -> Iterator[str]:
    for atom in p.atoms():
        inner = [a for q in operands(atom) for m in q.terms for a in m]
        if any(len(m) > 1 for q in operands(atom) for m in q.terms) or any(
            isinstance(a, Exponential) for a in inner
        ):
            place = "min, max or monus" if isinstance(atom, Piece) else "an exponent"
            yield f"a function that is not linear inside {place}"
        elif isinstance(atom, Exponential) and atom.root > 1:
            yield "a fraction in an exponent"
