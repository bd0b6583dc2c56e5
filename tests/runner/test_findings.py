"""The best proof for each function, and as few proofs as give these."""

from fractions import Fraction

import pytest

import prover
from prover.kernel.algebra.estimates import UNIT, Envelope
from prover.kernel.bounds import Bound, UpperProof, envelope
from prover.kernel.certificate import dumps, seal
from prover.kernel.errors import Rejected
from prover.kernel.growth import polynomial
from prover.runner.checker import Accepted, Checked, check_guess
from prover.runner.findings import Findings
from tests.runner.tools import even, even_proof


def bound(*coefficients):
    """A polynomial in n − 1, from its constant on."""
    return Bound(Envelope({(UNIT, e): Fraction(k) for e, k in enumerate(coefficients) if k}))


def findings_of(functions, **proofs):
    """After these proofs, each given by its bounds on some of the functions."""
    system = prover.parse("(RULES " + " ".join(f"{f} -> nil" for f in functions) + ")")
    findings = Findings(system, "runtime", "strong-cctrs")
    for name, costs in proofs.items():
        whole = envelope(costs.values())
        proof = UpperProof(whole.estimate, costs=costs)
        findings.add(
            Accepted((Checked(name, proof, whole if len(costs) == len(functions) else None),))
        )
    return findings


def kept(findings):
    certificate = findings.conclusion[1]
    return [certificate["upper"], *certificate["more_upper"]]


def test_proofs_about_some_functions_add_up_to_a_bound_on_the_whole():
    assert findings_of("fg", first={"f": bound(1, 1)}).known.upper is None
    findings = findings_of("fg", first={"f": bound(1, 1)}, second={"g": bound(1, 0, 1)})
    verdict = findings.conclusion[0]
    assert findings.known.upper == verdict.upper.growth == polynomial(2)
    assert verdict.functions["f"].upper.growth == polynomial(1)
    assert kept(findings) == [None, "first", "second"]


@pytest.mark.parametrize(
    ("second", "best"), [(bound(0, 1), "second"), (bound(1, 1), "first"), (bound(0, 2), "first")]
)
def test_within_a_class_only_a_smaller_bound_replaces(second, best):
    assert kept(findings_of("f", first={"f": bound(1, 1)}, second={"f": second})) == [best]


def test_a_better_class_for_a_helper_does_not_cost_the_best_bound_on_the_whole():
    findings = findings_of(
        "fg",
        first={"f": bound(1, 0, 1), "g": bound(1, 0, 1)},
        second={"f": bound(1, 0, 9), "g": bound(50, 50)},
    )
    verdict = findings.conclusion[0]
    assert verdict.functions["g"].upper.growth == polynomial(1)
    assert verdict.upper.expression == bound(1, 0, 1).expression
    assert kept(findings) == ["first", "second"]


def test_a_proof_that_others_have_overtaken_is_dropped():
    slow = {"f": bound(1, 0, 1), "g": bound(1, 0, 1)}
    findings = findings_of("fg", whole=slow, one={"f": bound(1, 1)}, two={"g": bound(1)})
    assert kept(findings) == [None, "two", "one"]


def test_of_ever_larger_proofs_only_the_last_is_kept():
    functions, linear = [f"f{k}" for k in range(200)], bound(1, 1)
    proofs = {f"up to {k}": dict.fromkeys(functions[:k], linear) for k in range(1, 200, 6)}
    assert kept(findings_of(functions, **proofs)) == [None, "up to 199"]


@pytest.mark.parametrize(
    ("goal", "system"), [("derivational", even()), ("runtime", even().asking("innermost"))]
)
def test_a_guess_about_another_question_is_refused(goal, system):
    guess = dumps(seal("runtime", even_proof("c")))
    assert check_guess(even(), "runtime", guess).uppers
    with pytest.raises(Rejected, match="another goal or cost model"):
        check_guess(system, goal, guess)
