"""Which answers of a set Coq has accepted. The outcomes are kept in the set's folder."""

import json
import statistics
from dataclasses import replace

import click

from benchmarks.answers import Answer, Measurement
from benchmarks.conflicts import undercuts
from benchmarks.markdown import COQ_MARK, share
from prover.batch.folder import write_whole
from prover.batch.job import digest

SETS = ("conditional-crc", "problems-crc")
OUTCOMES = "coq.json"
SECONDS = 120
"""For one answer."""

LEGEND = (
    f"{COQ_MARK} marks an answer whose upper bound or divergence Coq has checked, as "
    "`prove check --coq` does. Where the proof is of a kind that Coq does not cover, it checked an "
    "interpretation with a bound of the same class."
)


def with_coq(measurement: Measurement, run: bool) -> Measurement:
    """If `run`, Coq is asked about the certificates that it has not seen: all of SETS, and those
    that contradict the competition."""
    known = measurement.suite.reference()
    path = measurement.folder / OUTCOMES
    outcomes = json.loads(path.read_text()) if path.exists() else {}
    answers = dict(measurement.answers)
    for name, answer in measurement.answers.items():
        wanted = measurement.name in SETS or undercuts(answer, known.get(name, {}))
        if answer.verdict is None or not answer.proved or not wanted:
            continue
        text = (measurement.folder / answer.row["certificate"]).read_bytes()
        key = digest(answer.row["sha256"].encode() + text)
        if run and key not in outcomes:
            outcomes[key] = _ask(answer, text)
            write_whole(path, [json.dumps(outcomes)])
            click.echo(f"Coq on {name}: {outcomes[key]}", err=True)
        if key in outcomes:
            sides, seconds, fault = outcomes[key]
            answers[name] = replace(answer, coq=tuple(sides), coq_seconds=seconds, fault=fault)
    return replace(measurement, answers=answers)


def _ask(answer: Answer, certificate: bytes) -> tuple[list[str], float, str]:
    from benchmarks.coq import CoqRefused, check_with_coq

    assert answer.verdict is not None
    try:
        sides, seconds = check_with_coq(answer.verdict.system, json.loads(certificate), SECONDS)
    except CoqRefused:
        return [], 0.0, "Coq rejects the development"
    return sorted(sides), seconds, ""


def coq_figures(answers: list[Answer]) -> list[list[str]]:
    """Rows for a table of two columns. There are none if Coq was not asked."""
    if all(answer.coq is None for answer in answers):
        return []
    times = [answer.coq_seconds for answer in answers if answer.is_coq_checked]
    bounded = [answer for answer in answers if answer.row["upper"]]
    return [
        ["Answers that Coq checked", share([answer.is_coq_checked for answer in answers])],
        ["Upper bounds that Coq checked", share([answer.is_coq_checked for answer in bounded])],
        [
            "Coq's median time on these answers",
            f"{statistics.median(times):.1f} s" if times else "",
        ],
    ]
