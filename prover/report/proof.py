"""The whole proof: the answer, the system, each bound, and what stood in the way of one."""

from collections import Counter
from collections.abc import Iterable, Iterator

from prover.kernel.growth import Growth
from prover.kernel.verdict import Verdict
from prover.render.document import (
    Block,
    Document,
    Heading,
    Indented,
    Line,
    Name,
    Table,
    math,
    paragraph,
)
from prover.report.answer import answer, landau
from prover.report.formulas import N, complexity_formula, rule_formula
from prover.result import Impasse, Result
from prover.rewriting.system import Rule, System

CLASSES = {"strong-cctrs": "a strong CCTRS", "cctrs": "a CCTRS, though not a strong one"}


def proof_document(verdict: Verdict, title: str) -> Document:
    """For a Result of `analyse` or a Verdict of `check`. The title names the problem."""
    if verdict.classification is None:
        blocks: list[Block] = [paragraph("The run ended before the input was read in full.")]
        return Document(title, answer(verdict), tuple(blocks))
    blocks = [*_scope(verdict), *_system(verdict)]
    if verdict.upper is not None:
        from prover.kernel.interpretations import CheckedInterpretation
        from prover.report.upper import describe_upper

        for proof in verdict.upper.proofs:
            if isinstance(proof, CheckedInterpretation):
                blocks += describe_upper(verdict.system, verdict.goal, proof)
        if verdict.goal == "derivational":
            blocks.append(paragraph("The upper bound also proves the system quasi-decreasing."))
    if verdict.lower is not None:
        from prover.report.lower import describe_lower

        blocks += describe_lower(verdict.system, verdict.goal, verdict.lower)
    if isinstance(verdict, Result):
        blocks += _shortfall(verdict)
    return Document(title, answer(verdict), tuple(blocks))


def _scope(verdict: Verdict) -> Iterator[Block]:
    """Where the answer is about something else than the file asks for."""
    system = verdict.system
    if system.is_overapproximated:
        asked = [f"{system.strategy} rewriting"] if system.strategy != "full" else []
        asked += ["relative rules"] if any(rule.cost == 0 for rule in system.rules) else []
        yield paragraph(
            f"The file has {' and '.join(asked)}. The answer is for full rewriting with every rule "
            "counted. An upper bound for that holds for the file's question too. A lower bound "
            "would not, so none is claimed."
        )


def _system(verdict: Verdict) -> Iterator[Block]:
    start = "basic term" if verdict.goal == "runtime" else "term"
    yield paragraph(
        math(complexity_formula(verdict.goal)),
        f" is the greatest cost of reducing a {start} of size at most ",
        math(N),
        f". The system is {CLASSES[str(verdict.classification)]}",
        ":" if verdict.system.rules else ", with no rules.",
    )
    if verdict.system.rules:
        yield _rules(verdict.system.rules)


def _rules(rules: Iterable[Rule]) -> Block:
    rows = tuple(((f"({rule.number})",), (math(rule_formula(rule)),)) for rule in rules)
    return Indented((Table(rows),))


def _shortfall(result: Result) -> Iterator[Block]:
    if not result.proved:
        yield Heading(("No upper bound",))
        yield Indented((paragraph(_ending(result)), *_impasse(result.system, result.impasse)))
    elif result.timed_out or result.interrupted:
        yield paragraph(f"{_stop(result)} Closer bounds may exist.")


def _stop(result: Result) -> str:
    cause = "The run was interrupted" if result.interrupted else "Time ran out"
    return f"{cause} after {result.seconds:.1f} s."


def _ending(result: Result) -> str:
    endings = Counter(tried.ending for tried in result.attempts if tried.side == "upper")
    if result.timed_out or result.interrupted:
        opening = _stop(result)
    elif endings:
        opening = "The strategy was used up before time ran out."
    else:
        return "The strategy makes no attempt at one."
    phrases = {
        "finished": "found no interpretation",
        "out of time": "ran out of {} share of the time",
        "failed": "failed",
    }
    counts = [
        f"{n} attempt{'s' * (n > 1)} {phrases[ending].format('their' if n > 1 else 'its')}"
        for ending, n in endings.items()
    ]
    return f"{opening} {', '.join(counts)}." if counts else opening


def _impasse(system: System, impasse: Impasse | None) -> Iterator[Block]:
    if impasse is None:
        return
    place = {f: i for i, f in enumerate(system.defined)}
    symbols = sorted((f for f in impasse.symbols if f in place), key=place.__getitem__)
    rules = [system.numbered[k] for k in sorted(impasse.rules) if k in system.numbered]
    if symbols:
        yield paragraph("The search stuck at ", *_names(symbols), ", on:" if rules else ".")
    if rules:
        yield _rules(rules)
    classes: dict[Growth, list[str]] = {}
    for f in system.defined:
        if f in impasse.confirmed:
            classes.setdefault(impasse.confirmed[f], []).append(f)
    if classes:
        yield paragraph("For other symbols the kernel confirmed:")
        rows = [(_class(growth), _names(classes[growth])) for growth in sorted(classes)]
        yield Indented((Table(tuple(rows)),))


def _names(symbols: Iterable[str]) -> Line:
    return tuple(part for f in symbols for part in (", ", math(Name(f))))[1:]


def _class(growth: Growth) -> Line:
    return ("finite",) if growth.kind == "finite" else (math(landau("O", growth)),)
