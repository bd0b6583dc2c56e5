"""Certificates that are damaged, or made to exhaust the kernel."""

import copy
import random

import pytest

from prover.evaluation.heights import Limits, height
from prover.kernel.errors import CertificateError, Malformed
from prover.kernel.growth import polynomial
from prover.kernel.lower import check_lower
from prover.render.text import render_blocks
from prover.report.lower import describe_lower
from tests.lower.test_kernel import ACCEPTED, DOWN, DOWN_LEMMA, powers
from tests.lower.tools import M, N, cite, count, family, lemma, loop, path, rule, system, term

ITERATION = {"times": N, "letters": 1}


def with_term(tokens):
    return family({**DOWN_LEMMA, "term": tokens})


def with_cost(cost):
    return family({**DOWN_LEMMA, "cost": cost})


MALFORMED = {
    "no object": [],
    "both kinds": {**family(DOWN_LEMMA), "loop": {}},
    "no cases": family({**DOWN_LEMMA, "cases": []}),
    "no parameter n": family({**DOWN_LEMMA, "parameters": 0}),
    "unknown step": family(lemma("f(0)", count(1), [{"step": "jump"}])),
    "unknown symbol": with_term(["g", "0"]),
    "too few arguments": with_term(["f"]),
    "two roots": with_term(["0", "0"]),
    "a bare hole": with_term(["f", None]),
    "a hole as a base": with_term(["f", ITERATION, "s", None, None]),
    "a letter without a hole": with_term(["f", ITERATION, "s", "0", "0"]),
    "a hole too deep": with_term(["f", ITERATION, "s", "s", None, "0"]),
    "a foreign label": with_term(["f", {"symbol": "0", "tried": [1]}]),
    "a negative exponent": with_term(term("f(s^k(0))", k=count(-1, 1))),
    "a fraction as exponent": with_term(term("f(s^k(0))", k=count(0, "1/2"))),
    "a power as exponent": with_term(term("f(s^k(0))", k=powers(2))),
    "a negative value": family(DOWN_LEMMA, values=[count(-1, 1)]),
    "too few values": family(DOWN_LEMMA, values=[]),
    "a parameter out of scope": with_cost(M),
    "a base below 1": with_cost(powers("1/2")),
    "a negative base": with_cost(powers(-2)),
    "a float": with_cost([[0.5, []]]),
    "a long numeral": with_term(term("f(s^k(0))", k=count(10**50))),
    "a high degree": with_cost(count(0, 0, (1, 0, 10**6, 1))),
    "a huge power": family(
        lemma("f(0)", powers(2, -1), []), lemma("f(0)", [], [cite(0, values=[count(10**40)])])
    ),
    "a dense polynomial": family(
        lemma("f(0)", count(0, 0, (-1, 0, 200, 1)), []),
        lemma(
            "f(0)",
            [],
            [cite(0, values=[count(1, 1, *((1, p, 1, 1) for p in range(1, 16)))])],
            parameters=16,
        ),
    ),
    "many denominators": with_cost([[f"1/{10**50 + k}", []] for k in range(50_000)]),
    "a long term": with_term(["f", *["s"] * 600_000, "0"]),
    "many steps": family(lemma("f(0)", [], [rule(1)] * 600_000)),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed_certificates_are_refused(name):
    with pytest.raises(Malformed):
        check_lower(system(DOWN), "runtime", MALFORMED[name])


def test_deep_terms_and_deep_attempts_need_no_recursion():
    numeral = "s(" * 3000 + "x" + ")" * 3000
    problem = system(f"f(x) -> f({numeral})")
    bound = check_lower(problem, "runtime", loop("f(x)", path([rule(1)], [], [term(numeral)])))
    assert "f(s^3000(x))" in render_blocks(describe_lower(problem, "runtime", bound))

    problem = system("f(s(x)) -> y | f(x) -> y")
    steps = [rule(1)] * 3000 + [{"step": "holds"}] * 3000
    bound = check_lower(problem, "runtime", family(lemma(f"f({numeral})", count(3000), steps)))
    assert "The certificate has the other" in render_blocks(
        describe_lower(problem, "runtime", bound)
    )


def test_terms_that_double_are_shared():
    problem = system("f(x) -> f(c(x, x))")
    bound = check_lower(problem, "runtime", family(lemma("f(x)", count(500), [rule(1)] * 500)))
    assert bound.growth == polynomial(0)
    assert len(render_blocks(describe_lower(problem, "runtime", bound))) < 100_000


def places(value):
    """Each container in a JSON value, with each of its keys."""
    stack = [value]
    for container in stack:
        for key in container if isinstance(container, dict) else range(len(container)):
            yield container, key
            if isinstance(container[key], dict | list):
                stack.append(container[key])


@pytest.mark.parametrize("name", ACCEPTED)
def test_an_altered_certificate_is_refused_or_still_true(name):
    rules, original, _ = ACCEPTED[name]
    problem, dice, refused = system(rules), random.Random(0), 0
    for _ in range(200):
        proof = copy.deepcopy(original)
        found = list(places(proof))
        container, key = dice.choice(found)
        old, other = container[key], dice.choice(found)
        options = [None, [], {}, "s", -1, copy.deepcopy(other[0][other[1]])]
        if isinstance(old, int):
            options = [old + 1, old + 1, old - 1, 2 * old, dice.choice(options)]
        elif isinstance(old, list) and old:
            options = [old[1:], old[:-1], old + old[-1:], old[::-1], dice.choice(options)]
        container[key] = dice.choice(options)
        try:
            bound = check_lower(problem, "runtime", proof)
        except CertificateError:
            refused += 1
            continue
        start, cost = bound.instance(2)
        assert height(problem, start, Limits(work=100_000)).value >= cost
    assert refused > 100
