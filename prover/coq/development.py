"""From a verdict to the two files of a Coq development: the problem and its proof."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from prover.coq.contracts import TheoryWriter
from prover.coq.coverage import (
    NotCovered,
    require_contracts,
    require_cost_model,
    require_interpretation,
    unusual_functions,
)
from prover.coq.gallina import Numbering, expression, lines, listed, rational
from prover.coq.interpretations import interpretation_text, narrowing_text
from prover.coq.invariants import reading_text
from prover.coq.loops import LoopWriter
from prover.coq.problem import problem_text
from prover.kernel.algebra.estimates import UNIT
from prover.kernel.algebra.functions import constant, product
from prover.kernel.algebra.reading_off import M
from prover.kernel.bounds import Summand, UpperBound, UpperProof, envelope
from prover.kernel.certificate import unseal
from prover.kernel.fields import Json
from prover.kernel.interpretations import CheckedInterpretation
from prover.kernel.verdict import Verdict

COMPUTE = "vm_compute; reflexivity"
SAME_BOUND = "intro; unfold at_size, explicit_bound, Problem.bound; cbn [eval]; ring"
OWN_PATHS = "these contracts: its own paths leave an inequality that `lra` and `nra` do not prove"


@dataclass(frozen=True)
class Development:
    side: Literal["upper", "lower"]
    """An upper bound, or divergence."""
    problem: str
    proof: str
    doubt: str | None = None
    """A feature that may keep Coq from accepting a proof that is right."""


def develop(verdict: Verdict, certificate: Json) -> Development:
    """For the verdict that the kernel derived from the certificate. Raises NotCovered."""
    require_cost_model(verdict.system)
    if verdict.diverges:
        return Development("lower", problem_text(verdict), _divergence(verdict, certificate))
    if verdict.upper is None:
        partial = any(own.upper for own in verdict.functions.values())
        raise NotCovered(
            "bounds on only some of the functions (`--function` asks about just those)"
            if partial
            else "lower bounds other than divergence"
        )
    shares = _shares(verdict, verdict.upper)
    if verdict.evaluation == "innermost":
        proof = _by_contracts(verdict, verdict.upper, shares)
        return Development("upper", problem_text(verdict), proof, OWN_PATHS)
    parts = [(require_interpretation(proof), roots) for proof, roots in shares]
    doubt = next((d for checked, _ in parts for d in unusual_functions(checked.proof)), None)
    modules = [list(_by_interpretation(verdict, verdict.upper, *part)) for part in parts]
    proof = _upper_bound(verdict.upper, "Narrowing Reading", "bounds", modules)
    return Development("upper", problem_text(verdict), proof, doubt)


def _file(imports: str, body: Sequence[str], tactic: str) -> str:
    parts = [
        "(** The proof of the claim in Problem.v. *)",
        f"From Prover Require Import {imports}.\nRequire Problem.\nOpen Scope nat_scope.",
        *body,
        f"Theorem claim_holds : Problem.claim.\nProof. {tactic}. Qed.",
        "Print Assumptions claim_holds.",
    ]
    return "\n\n".join(parts) + "\n"


def _definitions(values: Mapping[str, str]) -> Iterator[str]:
    return (f"Definition {name} := {value}." for name, value in values.items())


def _lemma(name: str, statement: str, tactic: str = COMPUTE) -> str:
    return f"Lemma {name} : {statement}.\nProof. {tactic}. Qed."


def _divergence(verdict: Verdict, certificate: Json) -> str:
    if verdict.evaluation == "innermost":
        raise NotCovered("divergence under innermost evaluation")
    if verdict.system.sorts is not None:
        raise NotCovered("that a start term respects the declared sorts")
    loop = next(proof["loop"] for proof in unseal(certificate).lowers if "loop" in proof)
    body = _definitions(LoopWriter(verdict.system).definitions(loop))
    theorem = "crc_infinite _ _ _" if verdict.goal == "runtime" else "cdc_infinite _ _"
    return _file("Loops", list(body), f"apply ({theorem} goal start stem cycle); {COMPUTE}")


def _shares(verdict: Verdict, upper: UpperBound) -> list[tuple[UpperProof, Sequence[str]]]:
    """Each proof, with the start symbols whose bound rests on it."""
    roots = verdict.system.start_symbols
    for proof in upper.proofs:
        if all(f in proof.costs for f in roots):
            whole = envelope(proof.costs[f] for f in roots)
            if len(upper.proofs) == 1 or whole.rank <= upper.rank:
                return [(proof, roots)]
    best = {f: own.upper.proofs[0] for f, own in verdict.functions.items() if own.upper}
    return [(proof, [f for f in roots if best[f] is proof]) for proof in upper.proofs]


def _upper_bound(upper: UpperBound, imports: str, prefix: str, parts: Sequence[list[str]]) -> str:
    """Each part proves `bound_holds` for its start symbols. `prefix` names what joins them."""
    body: list[str] = []
    if upper.summands is not None:
        body += _definitions({"explicit_bound": _bound(upper.summands)})
    for i, part in enumerate(parts, 1):
        body += [f"Module Part{i}.", *part, f"End Part{i}."]
    tactic = "exact Part1.bound_holds"
    if len(parts) > 1:
        prefix = "finite" if upper.summands is None else prefix
        proof = "Part1.bound_holds"
        for i in range(2, len(parts) + 1):
            proof = f"({prefix}_together _ _ _ _ {proof} Part{i}.bound_holds)"
        tactic = f"apply ({prefix}_fewer _ _ _ _ {proof}); {COMPUTE}"
    return _file(imports, body, tactic)


def _by_interpretation(
    verdict: Verdict, upper: UpperBound, checked: CheckedInterpretation, roots: Sequence[str]
) -> Iterator[str]:
    system, narrowed = verdict.system, checked.proof.narrowed
    rules, sound = "Problem.rules", "exact (interpretation_sound R I Problem.arities)"
    if narrowed.copies:
        rules = lines(map(Numbering(narrowed.system).rule, narrowed.system.rules))
        sound = "exact (narrowing_sound _ R I copies _ narrowing_checked)"
    yield from _definitions({"R": rules, "I": interpretation_text(checked.proof.interpretation)})
    for name in ("symbols", "rules"):
        yield f"#[local] Instance {name}_checked : {name}_pass R I.\nProof. split; {COMPUTE}. Qed."
    if narrowed.copies:
        yield from _definitions({"copies": narrowing_text(system, narrowed)})
        check = "check_narrowing Problem.rules R I copies Problem.arities = true"
        yield _lemma("narrowing_checked", check)
    yield _lemma("heights_bounded", "bounds_heights R I Problem.rules Problem.arities", sound)

    goal, start = "cdc", "(any_term Problem.arities)"
    if verdict.goal == "runtime":
        numbers = listed(Numbering(system).symbols[f] for f in roots)
        goal, start = "crc", f"(basic_term Problem.rules Problem.arities {numbers})"
    given = "R I _ _ heights_bounded"
    if upper.summands is None:
        claim, tactic = f"heights_finite Problem.rules {start}", f"apply ({goal}_finite {given})"
        yield _lemma("bound_holds", claim, f"{tactic}; {COMPUTE}")
        return
    yield from _definitions({"invariants": reading_text(system, verdict.goal, checked)})
    tactic = f"apply ({goal}_sound {given} invariants) with (e := explicit_bound)"
    claim = f"complexity_at_most Problem.rules {start} Problem.bound"
    yield _lemma("bound_holds", claim, f"{tactic};\n  [{SAME_BOUND}|{COMPUTE}]")


def _by_contracts(
    verdict: Verdict, upper: UpperBound, shares: Sequence[tuple[UpperProof, Sequence[str]]]
) -> str:
    if verdict.goal != "runtime":
        raise NotCovered("cdc under innermost evaluation")
    parts = []
    for proof, roots in shares:
        writer = TheoryWriter(verdict.system, require_contracts(proof))
        values = {"T": writer.theory(), "starts : list (nat * nat)": writer.starts(roots)}
        given = "Problem.rules T Problem.arities"
        start = "(basic_term Problem.rules Problem.arities (map fst starts))"
        arithmetic = _lemma(
            "obligations_met",
            f"Forall provable (all_obligations {given} explicit_bound starts)",
            "set (all := all_obligations _ _ _ _ _); vm_compute in all; subst all;\n"
            "  repeat (apply Forall_cons; [abstract arithmetic|]); apply Forall_nil",
        )
        bound = _lemma(
            "bound_holds",
            f"innermost_at_most Problem.rules {start} Problem.bound",
            f"apply (contracts_sound {given} starts explicit_bound);\n"
            f"  [{SAME_BOUND}|{COMPUTE}|exact obligations_met]",
        )
        parts.append([*_definitions(values), arithmetic, bound])
    if upper.growth.kind != "polynomial":
        raise NotCovered("a bound by contracts that is not polynomial")
    return _upper_bound(upper, "Contracts", "innermost", parts)


def _bound(summands: Sequence[Summand]) -> str:
    """The formula of the claim, as a function that Coq can compute with."""
    text = "(K 0)"
    for k, e, beta in summands:
        summand = expression(product([constant(k), *[M] * e]))
        if beta != UNIT:
            share = rational(Fraction(1, beta.root))
            exponent = "(V 0 0)" if beta.root == 1 else f"(Mul (K {share}) (V 0 0))"
            summand = f"(Mul {summand} (Add (K 1) (Exp {rational(beta.radicand)} {exponent})))"
        text = f"(Add {text} {summand})"
    return text
