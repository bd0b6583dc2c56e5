"""A proof by an interpretation, as a reader checks it."""

from tests.report.tools import flowing, released, report


def test_each_side_of_an_inequality_shows_where_it_comes_from():
    text = flowing(report(released("insertion-sort")))
    assert "cost(le(s(x), s(y))) = #s(y) + 2 ≥ #s(y) + 2 = 1 + cost(le(x, y))" in text
    assert "length(sort(cons(x, xs))) = length(xs) + 1 ≥ length(xs) + 1 = length(insert(" in text
    assert "condition 1: budget(insert(x, cons(y, ys))) = #s(y) + #s(ys) + 1 ≥ #s(y) + 1" in text


def test_trivial_inequalities_are_folded_into_a_line():
    text = report(released("insertion-sort"))
    assert "(1, 2) Each inequality holds term by term." in text
    assert " 1 ≥ 1\n" not in text


def test_what_a_condition_implies_is_given():
    assert "given #s(x) ≥ #s(z) + 1" in flowing(report(released("plus", "cdc")))
