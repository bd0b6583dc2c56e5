import math

import pytest

from prover.evaluation.heights import Limits, height
from prover.formats import parse, parse_term


def cost(rules, term, evaluation):
    system = parse(f"(VAR x y) (RULES {rules})").asking(evaluation)
    return height(system, parse_term(term, system), Limits(600, work=20_000)).value


@pytest.mark.parametrize("evaluation", ["full", "innermost"])
@pytest.mark.parametrize(
    ("rules", "term", "expected"),
    [
        ("f(s(x)) -> f(x) :cost 3  f(0) ->= 0", "f(s(s(0)))", 6),
        ("a ->= b  b ->= a  b -> c", "a", 1),
        ("f(s(x), y) -> f(x, y)  f(x, y) ->= f(y, x)", "f(s(0), s(s(0)))", 3),
        ("a ->= s(a)  c -> a", "a", 0),
        # One argument loops for free, and the others are paid for all the same.
        ("a -> b  b ->= b  c -> d  q ->= p(a, c, a)", "q", 3),
        ("a ->= b  b -> a", "a", math.inf),
        ("a ->= a  c -> c  q ->= p(a, c)", "q", math.inf),
        ("a ->= b | a -> b", "a", math.inf),
        # Free steps make any number of paid ones possible.
        ("a ->= p(a, c)  c -> d", "a", math.inf),
        ("a ->= g(a)  a ->= 0  g(x) -> x", "a", math.inf),
        ("f -> k | a -> c  a ->= b  b ->= a  b -> c  k -> c", "f", 3),
    ],
)
def test_heights(rules, term, expected, evaluation):
    assert cost(rules, term, evaluation) == expected


@pytest.mark.parametrize("evaluation", ["full", "innermost"])
def test_free_growth_is_not_taken_for_divergence(evaluation):
    assert cost("f(x) ->= f(s(x))  f(0) -> 0", "f(0)", evaluation) in (1, None)
