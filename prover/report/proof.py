"""The whole report: the answer, the first screen, the rules, and the proof of each bound."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from prover.kernel.bounds import UpperProof, envelope
from prover.kernel.growth import polynomial
from prover.kernel.verdict import Verdict
from prover.render.document import Block, Document, Heading, Indented, Section, paragraph
from prover.report import summary
from prover.report.answer import answer, class_line
from prover.report.citing import equation_listing, rule_listing
from prover.report.exposition import Exposition, anchor
from prover.report.formulas import names
from prover.report.measures import Glossary
from prover.report.mixfix import blocks_as_written
from prover.result import Result

if TYPE_CHECKING:
    from prover.kernel.lower import LowerBound

CLASSES = {
    "strong-cctrs": "a strong CCTRS",
    "cctrs": "a CCTRS, though not a strong one",
    "trs": "a TRS without conditions",
    "deterministic": "a deterministic conditional system",
}

EXPOSITIONS = {
    "CheckedInterpretation": ("prover.report.upper", "InterpretationExposition"),
    "CheckedContracts": ("prover.report.contracts", "ContractsExposition"),
    "CheckedMatchBounds": ("prover.report.matchbounds", "MatchBoundsExposition"),
    "CheckedNonrecursive": ("prover.report.nonrecursive", "NonrecursiveExposition"),
}
"""By the class of a checked proof."""

Expositions = Sequence[tuple[Exposition[Any], list[str]]]
"""Each proof, with the functions whose bounds rest on it."""


def proof_document(verdict: Verdict, title: str, brief: bool = False) -> Document:
    """For a Result of `analyse` or a Verdict of `check`. The title names the problem. If brief,
    it ends before the rules and the proofs."""
    if verdict.classification is None:
        note = paragraph("The run ended before the input was read in full.")
        return Document(title, answer(verdict), (note,))
    glossary = Glossary(verdict.system)
    expositions = _expositions(verdict, glossary)
    costs = {f: e.cost(f) for e, roots in expositions for f in roots if f in verdict.functions}
    proofs = [] if brief else [*_uppers(verdict, expositions), *_lowers(verdict)]
    table = summary.CostTable(verdict, glossary, costs, _targets(verdict, expositions, proofs))
    blocks = [*summary.question(verdict), *table.short(), *summary.left_out(verdict.system)]
    blocks += summary.costliest(verdict)
    if isinstance(verdict, Result):
        blocks += summary.diagnosis(verdict)
    if not brief:
        blocks += [Section(("All functions",), tuple(table.whole()))] * table.is_cut
        blocks += [*_rules(verdict), *proofs]
    return Document(title, answer(verdict), blocks_as_written(verdict.system, blocks))


def _exposition(glossary: Glossary, verdict: Verdict, proof: UpperProof) -> Exposition[Any]:
    """Only the kinds of proof that occur are loaded."""
    module, name = EXPOSITIONS[type(proof).__name__]
    exposition: Exposition[Any] = getattr(import_module(module), name)(
        glossary, verdict.goal, proof
    )
    return exposition


def _expositions(verdict: Verdict, glossary: Glossary) -> Expositions:
    proofs = {id(p): (p, list[str]()) for p in (verdict.upper.proofs if verdict.upper else ())}
    for f, own in verdict.functions.items():
        if own.upper is not None:
            proofs.setdefault(id(own.upper.proofs[0]), (own.upper.proofs[0], []))[1].append(f)
    return [
        (_exposition(glossary, verdict, proof), roots or list(proof.costs))
        for proof, roots in proofs.values()
    ]


def _rules(verdict: Verdict) -> Iterator[Block]:
    system, kind = verdict.system, CLASSES[str(verdict.classification)]
    line = f"The rules, which form {kind}"
    if system.origin is not None:
        equations = equation_listing(system, system.origin)
        yield Section((f"The equations of {system.origin.module}",), (equations,))
        line = "The rules that they became, with helpers for built-in operators and axioms"
    if system.rules:
        yield Section((line,), (rule_listing(system),))
    else:
        yield paragraph(f"The system is {kind}, with no rules.")


def _uppers(verdict: Verdict, expositions: Expositions) -> Iterator[Section]:
    for i, (exposition, roots) in enumerate(expositions):
        own = [upper for f in roots if (upper := verdict.functions.get(f, verdict).upper)]
        section = exposition.section(roots, envelope(own), len(roots) < len(verdict.functions))
        yield replace(
            section, blocks=(*section.blocks, *_closing(verdict, roots)), anchor=f"proof-{i}"
        )


def _closing(verdict: Verdict, roots: Sequence[str]) -> Iterator[Block]:
    system = verdict.system
    counted = all(rule.cost for rule in system.rules)
    if verdict.goal == "derivational" and verdict.evaluation == "full" and counted:
        yield paragraph("The upper bound also proves the system quasi-decreasing.")
    entries = [system.origin.entries[f] for f in roots] if system.origin else []
    if any(entry.scale > 1 or entry.shift > 0 for entry in entries):
        yield paragraph(
            "These sizes are those of translated terms. The bound allows for a start term of the "
            "module being smaller than its translation."
        )


def _lowers(verdict: Verdict) -> Iterator[Section]:
    """That of the whole, and those of other functions if they say more than Ω(1)."""
    if verdict.lower is not None:
        yield _lower(verdict, verdict.lower)
    for f, own in verdict.functions.items():
        if own.lower and own.lower is not verdict.lower and own.lower.growth > polynomial(0):
            claim = class_line(replace(own, upper=None))
            line = ("Lower bound for ", *names([f]), ": ", *claim)
            yield replace(_lower(verdict, own.lower), line=line)


def _lower(verdict: Verdict, bound: "LowerBound") -> Section:
    from prover.report.lower import describe_lower

    heading, body = describe_lower(verdict.system, verdict.goal, bound)
    assert isinstance(heading, Heading) and isinstance(body, Indented)
    return Section(heading.line, body.blocks, f"lower-{bound.root}")


def _targets(verdict: Verdict, expositions: Expositions, proofs: list[Section]) -> dict[str, str]:
    """Each function's own part of its upper bound, else that whole proof, else its lower bound."""
    present = {b.anchor for p in proofs for b in (p, *p.blocks) if isinstance(b, Section)}
    proof_of = {f: f"proof-{i}" for i, (_, roots) in enumerate(expositions) for f in roots}
    return {
        f: target
        for f in verdict.functions
        for target in (f"lower-{f}", proof_of.get(f), anchor(f))
        if target and target in present
    }
