"""Resumption: which rows are kept, and that none is ever lost or doubled."""

import json
import os
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from prover.batch import ledger as ledger_module
from prover.batch.errors import BatchError
from prover.batch.folder import claim, store_files, write_whole
from prover.batch.job import Outcome
from prover.batch.ledger import Ledger
from prover.batch.sources import find_files, load
from prover.runner.question import Question
from prover.runner.strategy import Attempt, Strategy
from tests.batch.tools import SETTINGS, made_up, rows, write

OUT = Path("out")
ALL = ["in/a.trs", "in/b.trs", "in/c.trs"]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, {name: name for name in ALL})


def run(*paths, settings=SETTINGS):
    """The problems that had to be solved."""
    with claim(OUT), closing(Ledger(OUT, settings)) as ledger:
        ledger.plan(paths or ["in"])
        ledger.resume()
        solved = []
        for problem in ledger.waiting():
            row = made_up(problem, upper=1, content=load(problem), settings=settings)
            ledger.record(store_files(OUT, Outcome(row, {"proof": json.dumps(row)})))
            solved.append(problem)
        assert {row["problem"]: row for row in ledger.rows()} == rows(OUT)
        return solved


def test_only_new_and_changed_files_are_run_again():
    assert run() == ALL
    assert run() == []
    write(Path("in"), {"b.trs": "changed", "d.trs": "new"})
    os.utime("in/a.trs", (0, 0))
    assert run() == ["in/b.trs", "in/d.trs"]
    assert len(rows(OUT)) == 4


def strategy(share):
    return Strategy("mine.toml", (Attempt("t", "m", share, {}),))


@pytest.mark.parametrize(
    "change",
    [
        {"question": Question("derivational")},
        {"question": Question(evaluation="innermost")},
        {"question": Question(functions=("f",))},
        {"module": "M"},
        {"timeout": 61},
        {"memory": 100},
        {"strong_only": True},
        {"strategy": strategy(0.5)},
        {"version": "2"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_other_settings_run_all_again_and_going_back_runs_nothing(change):
    settings = replace(SETTINGS, strategy=strategy(1.0))
    run(settings=settings)
    first = rows(OUT)
    assert run(settings=replace(settings, **change)) == ALL
    assert rows(OUT, "earlier.jsonl") == first
    assert run(settings=settings) == []
    assert rows(OUT) == first
    assert all(
        json.loads((OUT / r["proof"]).read_text()).items() <= r.items() for r in first.values()
    )


def test_a_kill_at_any_byte_costs_at_most_the_row_being_written():
    run()
    whole = (OUT / "results.jsonl").read_bytes()
    ends = [i for i, byte in enumerate(whole) if byte == ord("\n")]
    for cut in sorted({0, 1, *(end + d for end in ends for d in (-200, -1, 0, 1))}):
        (OUT / "results.jsonl").write_bytes(whole[:cut])
        assert run() == ALL[sum(end <= cut for end in ends) :]
        assert (OUT / "results.jsonl").read_bytes() == whole


@pytest.mark.parametrize("writes", [0, 1, 2])
def test_a_kill_while_rows_change_files_loses_none(writes, monkeypatch):
    other = replace(SETTINGS, timeout=1)
    run()
    run(settings=other)
    allowed = iter(range(writes))

    def dying(path, chunks):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        write_whole(path, chunks)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ledger_module, "write_whole", dying)
        run()
    assert run() == run(settings=other) == []


def test_damaged_lines_are_kept_aside_and_doubled_ones_dropped():
    run()
    a, b, _ = (OUT / "results.jsonl").read_bytes().splitlines()
    junk = [b"\xff\0", b"[1]", b'{"problem": "in/c.trs"}', b.replace(b"polynomial", b"odd")]
    (OUT / "results.jsonl").write_bytes(b"\n".join([a, *junk, a, b""]))
    assert run() == ALL[1:]
    assert (OUT / "damaged.txt").read_bytes().splitlines() == junk


def test_a_row_whose_proof_is_gone_is_run_again():
    run()
    (OUT / rows(OUT)["in/b.trs"]["proof"]).unlink()
    assert run() == ["in/b.trs"]


def test_rows_of_other_files_stay_while_they_hold():
    run()
    os.remove("in/c.trs")
    assert run("in/a.trs") == []
    assert list(rows(OUT)) == ALL[:2]
    assert list(rows(OUT, "earlier.jsonl")) == ["in/c.trs"]


def test_one_file_under_several_paths_has_one_row():
    os.symlink("in", "link")
    os.symlink(".", "in/loop")
    assert run("./in/", "in/a.trs", "link", os.path.abspath("in")) == ALL
    assert run("link") == []
    assert sorted(rows(OUT)) == [name.replace("in/", "link/") for name in ALL]


def test_another_spelling_of_the_path_resumes(tmp_path):
    run()
    assert run(str(tmp_path / "in")) == run("in/../in") == run() == []
    os.rename("in", "moved")
    assert run("moved") == []
    assert len(rows(OUT)) == 3 and not (OUT / "earlier.jsonl").exists()


def test_a_copy_of_a_file_does_not_take_its_row():
    run()
    write(Path("other"), {"a.trs": "in/a.trs"})
    assert run("other") == ["other/a.trs"]
    assert len(rows(OUT)) == 4


def test_awkward_names_do_not_collide():
    names = ["x/p/a.trs", "y/p/a.trs", "a b.trs", "a#b.trs", "加.trs", "减.trs", "\udcff.trs"]
    write(Path("odd"), dict.fromkeys([*names, "n" * 250 + ".trs"], "same"))
    assert len(run("odd")) == 8
    assert len({row["proof"].lower() for row in rows(OUT).values()}) == 8
    assert run("odd") == []


def test_a_checkout_is_taken_as_it_is():
    write(Path("db"), dict.fromkeys([".git/x.trs", "README.md", "A/1.ARI", "A/B/2.xml"], ""))
    found = dict(find_files(["db", "db/README.md"]))
    assert found == {"db/README.md": True, "db/A/1.ARI": True, "db/A/B/2.xml": True}
    assert dict(find_files(["db"]))["db/README.md"] is False


@pytest.mark.parametrize("name", ["index.html", "results.jsonl", "proofs/mine.txt", "batch.json"])
def test_a_foreign_folder_is_left_alone(name):
    write(OUT, {name: "mine"})
    with pytest.raises(BatchError, match="not a batch folder"):
        run()
    assert {p: p.read_text() for p in OUT.rglob("*") if p.is_file()} == {OUT / name: "mine"}


def test_other_files_may_share_the_folder():
    write(OUT, {"notes.txt": "mine", "batch.json": ""})
    assert run() == ALL
    assert (OUT / "notes.txt").read_text() == "mine"


def test_a_later_format_is_refused():
    run()
    before = rows(OUT)
    write(OUT, {"batch.json": '{"format": "prover-batch", "version": 2}'})
    with pytest.raises(BatchError, match="format version 2"):
        run(settings=replace(SETTINGS, timeout=1))
    assert rows(OUT) == before
