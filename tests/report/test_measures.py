"""A measure is named by what it counts, and two that differ never share a name."""

import pytest

import prover
from prover.kernel.algebra.functions import Allowance
from prover.kernel.algebra.syntax import parse_function
from prover.render.document import Name, math
from prover.render.text import render_line
from prover.report.measures import Glossary, legend

SYSTEM = prover.parse("""(VAR x y k l r xs front back t) (RULES
    twice(s(x)) -> s(s(twice(x)))
    twice(0) -> 0
    map(nil) -> nil
    map(cons(x, xs)) -> cons(twice(x), map(xs))
    turn(queue(front, back)) -> queue(map(back), front)
    mirror(leaf) -> leaf
    mirror(node(k, x, l, r)) -> node(twice(k), twice(x), mirror(r), mirror(l))
    put(x, leaf) -> node(0, x, leaf, leaf)
    put(y, t) -> mirror(t)
    empty(nil) -> true)""")
NUMERAL, LENGTH = {"s": "1 + s1"}, {"cons": "1 + s2"}


def define(glossary, *definitions):
    def parse(text):
        return parse_function(text, "test", lambda *_: True, Allowance())

    return glossary.measures(
        {k: {c: parse(text) for c, text in own.items()} for k, own in enumerate(definitions, 1)}
    )


def shown(measure):
    return render_line((math(measure.of(Name("t"))),))


@pytest.mark.parametrize(
    ("definitions", "name", "meaning"),
    [
        ([NUMERAL], "#s(t)", "#s(x) counts the s in x"),
        ([LENGTH], "length(t)", "length(x) is the length of the list x"),
        ([NUMERAL, {"cons": "s1 + s2_2"}], "#s(t)", "#s(x) counts the s in x"),
        (
            [LENGTH, {"queue": "s2"}],
            "length(t.2)",
            "x.2 or x.c.2 is argument 2 of the constructor c at the root; "
            "length(x) is the length of the list x",
        ),
        (
            [LENGTH, {"cons": "s1 + s2_2"}],
            "length(t.*)",
            "x.* sums over the elements of the list x; length(x) is the length of the list x",
        ),
        ([{"true": "1"}], "is_true(t)", "is_true(x) is 1 if its root is true, else 0"),
        ([{"node": "1 + s3 + s4"}], "#node(t)", "#node(x) counts the node in x"),
        ([{"node": "1 + s4"}], "spine(t)", "spine(x) counts the node down argument 4 of node"),
        ([{"node": "1 + max(s3, s4)"}], "depth(t)", "depth(x) is the most node on a path in x"),
        (
            [NUMERAL, {"node": "s2 + s3_2 + s4_2"}],
            "#s_node.2(t)",
            "#s_node.2(x) counts the s in x outside argument 1 of node",
        ),
        (
            [{"s": "1 + s1", "0": "1", "nil": "1", "cons": "1 + s1 + s2"}],
            "|t|",
            "|x| counts the symbols in x",
        ),
        (
            [LENGTH, {"queue": "s1 + 2*s2"}],
            "weight(t)",
            "weight(queue(x, y)) = length(x) + 2·length(y), else 0; "
            "length(x) is the length of the list x",
        ),
    ],
)
def test_a_name_says_what_is_counted(definitions, name, meaning):
    measure = define(Glossary(SYSTEM), *definitions)[len(definitions)]
    assert shown(measure) == name
    assert "; ".join(map(render_line, legend([measure]))) == meaning


def test_two_proofs_share_a_name_only_for_the_same_measure():
    glossary = Glossary(SYSTEM)
    first = define(glossary, LENGTH, {"s": "1 + 2*s1_2"})
    second = define(glossary, {"s": "1 + 3*s1"}, {"s": "1 + 2*s1_2"}, {"cons": "1 + s2_3"})
    assert list(map(shown, first.values())) == ["length(t)", "weight(t)"]
    assert list(map(shown, second.values())) == ["weight'(t)", "weight(t)", "length(t)"]


def test_one_proof_never_has_one_name_twice_on_a_sort():
    measures = define(Glossary(SYSTEM), NUMERAL, {"s": "1 + s1_2"})
    assert shown(measures[1]) != shown(measures[2])


def test_a_measure_is_not_named_like_a_function_of_the_user():
    system = prover.parse(
        "(VAR x xs) (RULES length(nil) -> 0 length(cons(x, xs)) -> s(length(xs)))"
    )
    assert shown(define(Glossary(system), LENGTH)[1]) == "len(t)"


def test_arguments_have_the_users_names():
    calls = [math(Glossary(SYSTEM).parameters.call(f)) for f in ("twice", "map", "mirror", "put")]
    assert [render_line((call,)) for call in calls] == [
        *["twice(x)", "map(xs)", "mirror(t)", "put(x, t)"]
    ]
