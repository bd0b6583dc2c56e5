"""How large a measure can be on the terms of a size."""

import pytest

from prover.kernel.algebra.functions import Allowance
from prover.kernel.bounds import Bound
from prover.kernel.contracts.bound import measure_bounds
from prover.kernel.contracts.notation import Reader
from tests.contracts.tools import system

SIGNATURE = system("f(cons(s(0),nil)) -> 0")
NUMBER, LENGTH = {"s": "1 + s1"}, {"cons": "1 + s2_2"}


def values(measures, largest):
    """For each size, the tuples of measures that its terms have."""

    def applied(c, *arguments):
        def of(p):
            sizes = {x: arguments[x.argument - 1][x.component - 1] for x in p.variables()}
            return p.substitute(lambda x: type(p)({(): sizes[x]})).constant

        return tuple(of(own[c]) if c in own else 0 for own in measures.values())

    found = {1: {applied("0")}}
    for n in range(2, largest + 1):
        pairs = ((a, b) for i in range(1, n - 1) for a in found[i] for b in found[n - 1 - i])
        found[n] = {applied("s", a) for a in found[n - 1]} | {applied("cons", *p) for p in pairs}
    return found


@pytest.mark.parametrize(
    ("texts", "degree"),
    [
        ([NUMBER, LENGTH, {"cons": "s1 + s2_3"}], 1),
        ([NUMBER, LENGTH, {"cons": "max(s1, s2_3)"}], 1),
        ([NUMBER, LENGTH, {"cons": "s1*s2_2 + s2_3"}], 2),
        ([NUMBER, LENGTH, {"cons": "s2_2 + s2_3"}], 2),
        ([NUMBER, LENGTH, {"cons": "s2_2*s2_2 + s2_3"}], 3),
        ([{"cons": "1 + s1_2 + s2"}, {"cons": "s1 + s2_2", "s": "1 + s1_2"}], 1),
        ([{"cons": "1 + s1 + s2", "s": "s1 + s1_2"}, {"s": "1 + s1 + s1_2"}], None),
    ],
)
def test_the_last_measure(texts, degree):
    measures = Reader(
        SIGNATURE, {str(k): t for k, t in enumerate(texts, 1)}, {}, Allowance()
    ).measures
    bound = Bound(measure_bounds(SIGNATURE, measures)[len(texts)])
    assert degree == (bound.growth.degree if bound.growth.kind == "polynomial" else None)
    for size, own in values(measures, 11).items():
        assert max(value[-1] for value in own) <= bound.at(size)
