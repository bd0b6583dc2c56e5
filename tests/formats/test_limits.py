import pytest

from prover.formats import InvalidInput, parse, parse_term, read, write
from prover.formats.slips import slips
from prover.formats.source import MAX_BYTES, MAX_DEPTH
from prover.formats.writing import FORMATS
from prover.rewriting.classify import NotCCTRS, classify
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import App, Var, unflatten
from prover.transform.xi import xi
from tests.formats.samples import HALF, TRS, each_format, edit, refusal


def tower(depth):
    return unflatten([("s", 1)] * depth + [("x", -1)])


def deep_system(depth):
    rule = Rule(1, App("f", (Var("x"),)), Var("y"), (Condition(tower(depth), Var("y")),))
    return System((rule,), {"f": 1, "s": 1})


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_reaches_the_depth_limit(format):
    system = deep_system(MAX_DEPTH - 2)
    assert parse(write(system, format)) == system
    assert "deeper than the limit" in refusal(
        InvalidInput, write(deep_system(MAX_DEPTH + 1), format)
    )


def test_nothing_after_reading_recurses():
    system = deep_system(MAX_DEPTH)
    assert (classify(system), slips(system)) == ("strong-cctrs", [])
    assert xi(system).start(tower(MAX_DEPTH)) == tower(MAX_DEPTH)
    assert parse_term(f"s^{MAX_DEPTH}(x)", system) == parse_term(str(tower(MAX_DEPTH)), system)


def test_a_refusal_does_not_print_all_of_a_deep_rule():
    with pytest.raises(NotCCTRS) as caught:
        classify(System((Rule(1, App("s", (tower(MAX_DEPTH),)), Var("y")),), {"s": 1}))
    assert len(str(caught.value)) < 1000


def test_depth_is_checked_before_anything_is_parsed():
    assert "in:2:5000: nesting" in refusal(InvalidInput, "(RULES , \n" + "(" * 10**6)


@each_format
def test_parentheses_in_a_comment_are_not_nesting(text):
    filler = "()" if "COMMENT" in text else "(<a>"
    assert parse(edit(text, "rounds", filler * 3 * MAX_DEPTH)) == HALF


def test_the_size_limit(tmp_path):
    path = tmp_path / "large.trs"
    path.write_text(edit(TRS, "rounds", "r" * (MAX_BYTES - len(TRS) + len("rounds"))))
    assert read(path) == HALF
    with path.open("a") as file:
        file.write("\n")
    with pytest.raises(InvalidInput, match="larger than the limit of 10 MB"):
        read(path)
