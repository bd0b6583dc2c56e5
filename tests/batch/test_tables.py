"""The summary, the comparison and the CSV."""

import csv
import json
from contextlib import closing
from fractions import Fraction

import pytest

from prover.batch.comparison import Change, Comparison, compare_rows
from prover.batch.errors import BatchError
from prover.batch.rows import bounds, class_label
from prover.batch.spreadsheet import results_csv
from prover.batch.totals import Summary
from prover.kernel.growth import INFINITE, Base, exponential, finite, polynomial
from prover.result import growth_json
from tests.batch.tools import made_up


@pytest.mark.parametrize(
    ("growth", "label"),
    [
        (polynomial(0), "O(1)"),
        (polynomial(12), "O(n^12)"),
        (exponential(Base(Fraction(2)), 1), "O(n*2^n)"),
        (exponential(Base(Fraction(13, 8))), "O((13/8)^n)"),
        (exponential(Base(Fraction(2), 3)), "O(2^(n/3))"),
        (exponential(Base(Fraction(3, 2), 2)), "O((3/2)^(n/2))"),
        (finite("a tower"), "finite"),
        (INFINITE, "infinite"),
    ],
)
def test_a_class_is_read_back_and_named(growth, label):
    assert bounds({"lower": None, "upper": growth_json(growth)}) == (None, growth)
    assert class_label("O", growth) == label


def test_summary():
    answers = [(1, 10), (2, 2), (1, 2), (None, 0), ("2^n", "3^n"), (1, "2^n"), ("infinite", None)]
    rows = [made_up(lower=lower, upper=upper) for lower, upper in answers]
    rows += [made_up(lower=1, status=s) for s in ("timeout", "crashed", "unknown", "unsupported")]
    summary = Summary(rows)
    assert [line[:3] for line in summary.classes()] == [
        ("O(1)", 1, 1),
        ("O(n^2)", 2, 1),
        ("O(n^10)", 1, 0),
        ("exponential", 2, 1),
        ("infinite", 1, 1),
        ("MAYBE", 3, 0),
    ]
    assert (summary.total, summary.tried, summary.settled) == (11, 10, 4)


@pytest.mark.parametrize(
    ("before", "after", "forward", "backward"),
    [
        ((1, 2), (1, 2), "unchanged", "unchanged"),
        ((None, 0), (0, 0), "unchanged", "unchanged"),
        ((None, None), (None, 2), "gained", "lost"),
        ((1, None), ("infinite", None), "gained", "lost"),
        ((1, 2), (1, 1), "tighter", "looser"),
        ((1, 2), (2, 2), "tighter", "looser"),
        ((None, None), (1, None), "tighter", "looser"),
        ((None, "2^n"), (None, "13/8^n"), "tighter", "looser"),
        ((1, 3), (None, 2), "looser", "looser"),
        ((2, None), (None, 1), "conflicting", "conflicting"),
        ((None, "finite"), ("infinite", None), "conflicting", "conflicting"),
    ],
)
def test_comparing_two_rows(before, after, forward, backward):
    before, after = made_up("p", *before), made_up("p", *after)
    assert (compare_rows(before, after), compare_rows(after, before)) == (forward, backward)


def test_an_edited_file_or_another_goal_is_no_conflict():
    before = made_up("p", 2, 2)
    assert compare_rows(before, made_up("p", 1, 1, content=b"edited")) == "tighter"
    assert compare_rows(before, made_up("p", 3, 3, goal="derivational")) == "unmatched"


def test_rows_are_matched_by_name_and_then_by_content(tmp_path):
    earlier = [made_up("a", upper=3, content=b"1"), made_up("old/b", upper=1, content=b"2")]
    (tmp_path / "old.jsonl").write_text("".join(json.dumps(row) + "\n" for row in earlier))
    with closing(Comparison(tmp_path / "old.jsonl")) as comparison:
        comparison.add([made_up("a", upper=2, content=b"2"), made_up("c", content=b"3")])
        comparison.add([made_up("new/b", content=b"2")])
        assert list(comparison.changes()) == [
            Change("lost", "new/b", "O(n)", "unknown"),
            Change("tighter", "a", "O(n^3)", "O(n^2)"),
        ]
        assert comparison.counts["unmatched"] == 1


def test_comparing_with_what_is_no_run_is_refused(tmp_path):
    (tmp_path / "notes").write_text("hello\n")
    for path in (tmp_path, tmp_path / "notes"):
        with pytest.raises(BatchError):
            Comparison(path)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1.trs", "'=1+1.trs"),
        ("+a", "'+a"),
        ("-a", "'-a"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("\t=a", "' =a"),
        ("\r=a", "⟨U+000D⟩=a"),
        ("3/2", "'3/2"),
        ("1e5", "'1e5"),
        ("007", "'007"),
        ("12", "12"),
        ('a,"b"\n=c', 'a,"b" =c'),
        ("COPS/332.ari", "COPS/332.ari"),
    ],
)
def test_cells_stay_text(name, cell):
    [record] = csv.DictReader(results_csv([made_up(name, 1, 2, seconds=0.5)]))
    assert record["problem"] == cell
    assert (record["lower"], record["upper"], record["seconds"]) == ("Omega(n)", "O(n^2)", "0.5")
