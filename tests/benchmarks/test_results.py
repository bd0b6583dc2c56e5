"""The command behind results/, on a small database of our own."""

import json
import shutil

import pytest

from benchmarks import conflicts
from benchmarks.answers import Answer
from benchmarks.conflicts import Rank
from benchmarks.program_pages import reaches, small_table
from benchmarks.suites import suites
from tests.batch.tools import finish, made_up, rows, start, write
from tests.conftest import ROOT

DOUBLE = """(format TRS) (fun twice 1) (fun s 1) (fun z 0)
(rule (twice z) z) (rule (twice (s x)) (s (s (twice x))))"""
LOOP = "(format CTRS oriented) (fun a 0) (fun b 0) (rule a b (= a b))"
RUNTIME = "Runtime_Complexity_Full_Rewriting"
COLUMNS = "problem\tsystem\tterminates\texpected\tprototype\taprove_on_xi\texact_crc\texact_cdc\n"


def conditional(goal="runtime", lower=None, upper=None, bound=None, **cells):
    answer = Answer(made_up(lower=lower, upper=upper, bound=bound, system="cctrs"))
    return list(conflicts.with_conditional_table(answer, {"system": "cctrs"} | cells, goal))


@pytest.mark.parametrize(
    ("case", "conflict"),
    [
        ({"system": "no: lhs-not-basic"}, "classified otherwise"),
        ({"upper": "finite", "expected": "inf"}, "below the expected"),
        ({"upper": 9, "expected": "exp"}, "below the expected"),
        ({"lower": 2, "expected": "n^1"}, "above the expected"),
        ({"lower": "infinite", "terminates": "YES"}, "proved termination"),
        ({"goal": "derivational", "upper": 1, "terminates": "NO"}, "disproved termination"),
        ({"lower": "3^n", "prototype": "n^1*2^n"}, "prototype"),
        ({"lower": 1, "aprove_on_xi": "WORST_CASE(?,O(1))"}, "AProVE"),
        ({"upper": "finite", "exact_crc": "0 inf"}, "exact value is infinite"),
        ({"upper": 1, "bound": "2*n - 1", "exact_crc": "1 3 6"}, "at n = 3"),
    ],
)
def test_each_kind_of_conflict_is_flagged(case, conflict):
    [found] = conditional(**case)
    assert conflict in found


def test_agreement_is_not_flagged():
    assert conditional(lower="3/2^n", upper="13/8^n", expected="exp", prototype="2^n") == []
    assert conditional(upper=1, bound="n", exact_crc="1 2", exact_cdc="inf", terminates="NO") == []
    assert conditional("derivational", lower=2, expected="n^1", prototype="n^1") == []
    assert conditional(lower=5, expected="open", prototype="?") == []


@pytest.mark.parametrize(
    ("lower", "upper", "cells", "count"),
    [
        (None, 12, {"lower": "non-poly", "upper": ""}, 1),
        (None, "3/2^n", {"lower": "non-poly", "upper": ""}, 0),
        (3, None, {"lower": "", "upper": "n^2"}, 1),
        (2, 2, {"lower": "n^2", "upper": "n^2"}, 0),
        ("infinite", None, {}, 0),
    ],
)
def test_conflicts_with_the_competition(lower, upper, cells, count):
    answer = Answer(made_up(lower=lower, upper=upper))
    assert len(list(conflicts.with_competition(answer, cells))) == count


def test_true_classes_are_read_from_the_comments():
    text = "  crc = Theta(n*((1+sqrt(5))/2)^n)\n  cdc = Theta(n^2)\n"
    fib = conflicts.stated_class(text, "runtime")[1]
    assert fib == Rank(1, 1.618033989, 1)
    assert conflicts.stated_class(text, "derivational") == ("Θ(n^2)", Rank(0, 1, 2))
    assert not any(conflicts.with_true_class(Answer(made_up("p", "8/5^n", "13/8^n")), fib))
    assert len(list(conflicts.with_true_class(Answer(made_up("p", "13/8^n", "8/5^n")), fib))) == 2
    for path in (ROOT / "problems").glob("*.trs"):
        assert conflicts.stated_class(path.read_text("utf-8"), "runtime"), path


def test_the_reference_tables_name_the_files_and_are_understood(shared):
    cells = set()
    for suite in suites(shared / "tpdb", shared):
        names, known = set(map(suite.problem_name, suite.files())), suite.reference()
        if suite.page == "programs":
            known |= small_table(shared / "programs")
        assert names and (names == set(known) or not known)
        columns = {"expected", "prototype", "lower", "upper", "innermost", "full", "truth"}
        cells |= {line[column] for line in known.values() for column in line.keys() & columns}
    unread = {cell for cell in cells if conflicts.table_class(cell.removeprefix("≤")) is None}
    assert unread == {"", "?", "open"}


@pytest.mark.parametrize(
    ("lower", "upper", "label", "reached", "conflict"),
    [
        (1, 2, "nlogn", False, False),
        (1, 1, "nlogn", False, True),
        (1, 1, "≤nlogn", True, False),
        (2, None, "nlogn", False, True),
        ("2^n", "3^n", "exp", True, False),
        (None, "2^n", "3^n", False, True),
        ("2^n", "finite", "beyond", True, False),
        (None, "2^n", "beyond", False, True),
        ("infinite", None, "inf", True, False),
        (1, None, "inf", False, False),
        (1, 1, "open", False, False),
    ],
)
def test_answers_beside_a_true_class(lower, upper, label, reached, conflict):
    answer = Answer(made_up(lower=lower, upper=upper))
    assert (reaches(answer, label), any(conflicts.with_label(answer, label))) == (reached, conflict)


def test_a_weaker_answer_under_load_must_say_that_time_ran_out():
    alone = Answer(made_up(lower=1, upper=1))
    assert any(conflicts.under_load(alone, Answer(made_up(lower=1, upper=2))))
    assert not any(conflicts.under_load(alone, Answer(made_up(lower=1, upper=2, timed_out=True))))


def results(home, *arguments, status=0):
    options = ["--runs", "runs", "--out", "results", "--timeout", 600]
    return finish(start(home, "benchmarks.results", "tpdb", *options, *arguments), status)


def test_pages_are_written_from_checked_runs(tmp_path):
    files = {
        "ari/TRS_Conditional/A/loop.ari": LOOP,
        "conditional.tsv": COLUMNS + "A/loop\tstrong-cctrs\tNO\tinf\t?\t\tinf\tinf\n",
        f"ari/{RUNTIME}/B/#1.2.ari": DOUBLE,
        f"ari/{RUNTIME}/B/unlisted.ari": DOUBLE,
        "runtime.tsv": "problem\tlower\tupper\nB/#1.2\tn^1\tn^2\n",
    }
    write(tmp_path / "tpdb", files)
    only = ["--only", "conditional-crc", "--only", "runtime"]
    results(tmp_path, *only)

    def page(name):
        return (tmp_path / "results" / f"{name}.md").read_text("utf-8")

    assert "| Expected to be infinite, and proved so | 1 of 1 |" in page("conditional")
    assert "| Polynomial upper bound | 1 | 1 |" in page("runtime")
    assert "| B/#1.2 | Θ(n) |" in page("runtime")
    for word in ("unlisted", "twice", str(tmp_path), str(ROOT), "⚠"):
        assert word not in page("runtime") + page("conditional")

    write(tmp_path / "tpdb", {"runtime.tsv": "problem\tlower\tupper\nB/#1.2\tn^2\t\n"})
    [row] = rows(tmp_path / "runs" / "conditional-crc").values()
    certificate = tmp_path / "runs" / "conditional-crc" / row["certificate"]
    certificate.write_text(json.dumps(json.loads(certificate.read_text()) | {"lower": {}}))
    results(tmp_path, *only, "--no-run", status=1)
    assert "below the competition's lower bound" in page("runtime")
    assert "A/loop | the certificate does not pass" in page("conditional")

    # A bare checkout has the same files, one level up and without tables.
    shutil.move(tmp_path / "tpdb", tmp_path / "old")
    shutil.move(tmp_path / "old" / "ari", tmp_path / "tpdb")
    results(tmp_path, "--only", "runtime", "--no-run")
    assert "no reference table" in page("runtime")
    assert "| Polynomial upper bound | 1 |\n" in page("runtime")


def test_timed_sets_state_how_they_were_run(tmp_path, monkeypatch):
    truth = "problem\tinnermost\tfull\na\tn^1\tn^1\nb\tn^2\tn^2\n"
    write(
        tmp_path, {"programs/truth.tsv": truth, "programs/a.ari": DOUBLE, "programs/b.ari": DOUBLE}
    )
    (tmp_path / "tpdb").mkdir()
    monkeypatch.setenv("PROVER_BENCHMARKS", str(tmp_path))
    page = tmp_path / "results" / "programs.md"

    results(tmp_path, "--only", "programs-innermost", "--sample", 1)
    assert "| innermost | 1 of 1 | 1 of 1 | 1 of 1 |" in page.read_text("utf-8")
    assert (
        "--timeout 600 --format json --certificate OUT` | a sample: 1 of 2 | 1 |"
        in page.read_text("utf-8")
    )

    _, err = results(tmp_path, "--only", "programs-innermost", "--jobs", 2, status=1)
    assert "other conditions" in err and "sample" not in page.read_text("utf-8")
    assert "| b | upper bound below the true class |" in page.read_text("utf-8")
    assert "2/2" not in results(tmp_path, "--only", "programs-innermost", "--jobs", 2, status=1)[1]


def test_coq_decides_a_conflict_with_the_competition():
    answer = Answer(made_up(upper=2), coq=("upper",))
    assert conflicts.undercuts(answer, {"lower": "non-poly"})
    assert list(conflicts.with_competition(answer, {"lower": "non-poly"})) == []
