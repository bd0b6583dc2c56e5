"""What the first release stored still opens, with the same answers."""

import json
import shutil

import pytest

import prover
from prover.batch.comparison import compare_rows
from prover.batch.folder import check_format, has_files
from prover.batch.rows import parse_row
from prover.result import bounds_json
from prover.runner.strategy import load_strategy
from tests.batch.tools import batch, made_up, rows
from tests.conftest import ROOT

RELEASE = ROOT / "tests" / "fixtures" / "52ca276"
ANSWERS = sorted((RELEASE / "certificates").glob("*.answer.json"))


def assert_proves(answer, problem, certificate):
    verdict = prover.check(prover.read(problem), certificate.read_bytes())
    derived = bounds_json(verdict) | {"goal": verdict.goal, "system": verdict.classification}
    assert derived == {key: answer[key] for key in derived}
    assert (verdict.upper and verdict.upper.recipe) == answer["recipe"]


def test_every_certificate_has_its_answer():
    assert 2 * len(ANSWERS) == len(list((RELEASE / "certificates").iterdir())) > 0


@pytest.mark.parametrize("path", ANSWERS, ids=lambda path: path.name.partition(".")[0])
def test_a_certificate_proves_what_it_did(path):
    answer = json.loads(path.read_text())
    certificate = path.with_name(path.name.replace(".answer", ""))
    assert_proves(answer, RELEASE / "problems" / answer["problem"], certificate)


def test_the_strategy_finds_what_it_did():
    strategy = load_strategy(RELEASE / "strategy.toml")
    text = (RELEASE / "strategy.toml").read_text()
    assert [len(strategy.upper), len(strategy.lower)] == [
        text.count(f"[[{side}]]") for side in ("upper", "lower")
    ]
    answer = json.loads((RELEASE / "certificates" / "plus-crc.answer.json").read_text())
    result = prover.analyse(prover.read(RELEASE / "problems" / "plus.trs"), strategy=strategy)
    now = result.to_json("plus.trs")
    assert now.keys() >= answer.keys()
    assert (now["upper"], now["lower"]) == (answer["upper"], answer["lower"])


def test_the_batch_folder_is_read_whole():
    folder = RELEASE / "batch"
    check_format(folder)
    found = list(map(parse_row, (folder / "results.jsonl").read_bytes().splitlines()))
    assert len(found) == 3
    for row in found:
        assert has_files(folder, row)
        assert_proves(row, RELEASE / row["problem"], folder / row["certificate"])


def test_a_run_in_the_batch_folder_keeps_its_rows_and_agrees_with_them(tmp_path):
    shutil.copytree(RELEASE / "problems", tmp_path / "problems")
    shutil.copytree(RELEASE / "batch", tmp_path / "out")
    before = rows(tmp_path / "out")
    out, _ = batch(tmp_path, *before, "--runtime", "--compare", "out")
    assert "3 unchanged, 0 unmatched" in out
    assert rows(tmp_path / "out", "earlier.jsonl") == before
    assert all(has_files(tmp_path / "out", row) for row in before.values())


@pytest.mark.parametrize(
    ("name", "evaluation", "change"),
    [
        ("plus", "full", "unchanged"),
        ("plus", "innermost", "unmatched"),
        ("innermost", "innermost", "tighter"),
    ],
)
def test_its_rows_are_about_full_rewriting_unless_the_file_asked_for_less(name, evaluation, change):
    old = json.loads((RELEASE / "certificates" / f"{name}-crc.answer.json").read_text())
    new = made_up(lower=1, upper=1, evaluation=evaluation)
    assert compare_rows(old | {"status": "proved"}, new) == change
