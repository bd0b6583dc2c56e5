"""Certificates are untrusted: whatever they hold, the kernel accepts or refuses, and soon."""

import copy
import json
import os
import random
import time
from dataclasses import replace

import pytest

import prover
from prover.kernel.certificate import MAX_BYTES, MAX_NESTING, MAX_VALUES, dumps, loads, seal
from prover.kernel.errors import Malformed, Rejected
from prover.render.text import render_text
from prover.report.proof import proof_document
from prover.workers import Pool
from tests.conftest import ROOT
from tests.runner.tools import LOOP, PATIENCE, even, even_proof

EMPTY = dumps(seal("runtime"))
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 100))


def with_upper(text):
    return EMPTY.replace('"upper": null', f'"upper": {text}')


UNREADABLE = {
    "empty": ("", "not JSON"),
    "cut off": (EMPTY[:-5], r"not JSON.*line 1, column"),
    "binary": (b"\x80\x81\x82\x83", "not text"),
    "a list": ("[]", "must be an object"),
    "other JSON": ('{"problem": "even.trs"}', "no certificate"),
    "later version": (EMPTY.replace("2", "3"), "versions 1 to 2"),
    "version true": (EMPTY.replace("2", "true"), "versions 1 to 2"),
    "new keys in version 1": (EMPTY.replace("2", "1"), "unknown key"),
    "other model": (EMPTY.replace('"full"', '"lazy"'), "the evaluation must be"),
    "functions for cdc": (
        json.dumps(seal("derivational") | {"functions": ["even"]}),
        "about some functions",
    ),
    "other goal": (EMPTY.replace('"runtime"', "[]"), "the goal must be"),
    "a claim": (EMPTY.replace('"upper"', '"bound"'), "unknown key 'bound'"),
    "repeated key": (EMPTY.replace('"upper"', '"lower"'), "'lower' occurs twice"),
    "float": (with_upper("1e999999999"), "not exact"),
    "nan": (with_upper("NaN"), "not exact"),
    "long number": (with_upper("9" * 10**6), "more than 60 digits"),
    "deep": (with_upper("[" * MAX_NESTING + "]" * MAX_NESTING), "nests deeper"),
    "very deep": (with_upper("[" * 10**6), "nests deeper"),
    "many": (with_upper("[" + '"",' * MAX_VALUES + "0]"), "values"),
    "very many": (with_upper("[" + "[]," * 3 * MAX_VALUES + "0]"), "values"),
    "large": (EMPTY + " " * MAX_BYTES, "larger than 16 MB"),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_unreadable_certificates(name):
    text, message = UNREADABLE[name]
    with pytest.raises(Malformed, match=message):
        prover.check(even(), text)


def test_an_object_that_holds_itself_is_refused():
    ring = []
    ring += [ring, ring]
    with pytest.raises(Malformed):
        prover.check(even(), seal("runtime", ring))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_saved_certificate_is_read_back(encoding):
    certificate = seal("runtime", even_proof("c"), even_proof("lower"))
    saved = dumps(certificate).encode(encoding)
    assert loads(saved) == certificate
    assert prover.check(even(), saved).tight


def test_no_proof_gives_no_bound():
    verdict = prover.check(even(), EMPTY)
    assert (verdict.upper, verdict.lower, verdict.proved) == (None, None, False)


def test_a_system_outside_the_class_is_refused_whatever_the_certificate():
    with pytest.raises(prover.NotCCTRS):
        prover.check(prover.parse("(VAR x) (RULES f(f(x)) -> x | x -> a)"), EMPTY)


@pytest.mark.parametrize(
    "system",
    [
        replace(even(), strategy="innermost"),
        replace(even(), rules=(replace(even().rules[0], cost=0), *even().rules[1:])),
    ],
    ids=["innermost", "relative"],
)
def test_of_version_1_only_upper_bounds_hold_for_less_than_full_rewriting(system):
    first = {"format": "prover-certificate", "version": 1, "goal": "runtime"}
    assert prover.check(system, first | {"upper": even_proof("c")}).upper
    with pytest.raises(Rejected, match="full rewriting"):
        prover.check(system, first | {"lower": even_proof("lower")})


def test_fuzzed_text(forking):
    rng = random.Random(1)
    text = dumps(seal("runtime", even_proof("c"), even_proof("lower"))).encode()
    pieces = [b"", b"[", b"{", b'"', b"\\", b"\xff", b"\0", b"-", b"e9", b".", b"\\ud800", b"99"]
    spoilt = (
        text[:i] + rng.choice(pieces) + text[i + rng.choice([0, 1, 1, 9]) :]
        for i in rng.choices(range(len(text)), k=2 * ROUNDS)
    )
    assert judged(even(), spoilt).count(None) > ROUNDS


HOSTILE = [
    *[None, True, 0, 1, -1, 2, 3, 64, 1000, 10**6, 10**18, 10**59, -(10**59), [], {}, [[]], [0]],
    *["", "x", "1/0", "1/3", "-1/2", "9" * 60, "1/" + "9" * 59, "٣", "\ud800", "(" * 5000],
    *["9**9**9", "2^99999999999", "x^x^x^x", "__import__('os').abort()", "s^999999999(0)"],
]


def places(value):
    """Each container with each of its keys."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from places(value[key])


def mutated(certificate, rng):
    certificate = copy.deepcopy(certificate)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        everywhere = [p for p in places(certificate) if p[0] is not certificate]
        container, key = rng.choice(everywhere)
        value = container[key]
        alike = [c[k] for c, k in everywhere if type(c[k]) is type(value)]
        match rng.randrange(7):
            case 0:
                del container[key]
            case 1 if isinstance(container, list):
                container[key:key] = [value] * rng.choice([1, 1, 30])
            case 1:
                container[rng.choice([k for _, k in everywhere if isinstance(k, str)])] = value
            case 2 if type(value) is int:
                container[key] += rng.choice([-1, 1])
            case 2 if isinstance(value, str):
                i = rng.randrange(len(value) + 1)
                container[key] = value[:i] + rng.choice([*"()^*/-,9 ", "9" * 12]) + value[i:]
            case 3 | 4:
                container[key] = copy.deepcopy(rng.choice(alike))
            case _:
                container[key] = rng.choice(HOSTILE)
        certificate = json.loads(json.dumps(certificate))
    return certificate


def judge(system, certificate):
    """The verdict, once it has been put to every use, or None if the kernel refuses."""
    try:
        verdict = prover.check(system, certificate)
    except prover.CertificateError as error:
        assert str(error)
        return None
    if verdict.upper:
        verdict.upper.at(1000)
    assert render_text(proof_document(verdict, "fuzzed"))
    return verdict


def judged(system, certificates):
    """For each, its upper and lower class or None. A check that hangs fails the test."""

    def classes():
        verdicts = (judge(system, certificate) for certificate in certificates)
        return [v and [b and b.growth for b in (v.upper, v.lower)] for v in verdicts]

    with Pool(None) as pool:
        return pool.call(classes, deadline=time.monotonic() + PATIENCE * ROUNDS / 100)


def best_certificate(system, goal):
    """Ends the run once both sides have a proof."""

    def stop(result):
        if result.upper and result.lower:
            raise KeyboardInterrupt

    try:
        return prover.analyse(system, goal, timeout=PATIENCE, progress=stop).certificate
    except prover.Interrupted as interrupt:
        return interrupt.result.certificate


@pytest.mark.parametrize(
    ("name", "goal"),
    [("even", "runtime"), ("multiplication", "runtime"), ("fg", "derivational"), (None, "runtime")],
)
def test_fuzzed_proofs(name, goal, forking):
    system = prover.read(ROOT / "problems" / f"{name}.trs") if name else prover.parse(LOOP)
    certificate = best_certificate(system, goal)
    true = judge(system, certificate)
    rng = random.Random(2)
    outcomes = judged(system, (mutated(certificate, rng) for _ in range(ROUNDS)))
    # What is still accepted must not contradict what is known.
    for upper, lower in filter(None, outcomes):
        assert not (upper and true.lower) or upper >= true.lower.growth
        assert not (lower and true.upper) or lower <= true.upper.growth
    assert outcomes.count(None) > ROUNDS / 3
