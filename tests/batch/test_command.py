"""`prove batch` from end to end."""

import contextlib
import json
import os
import pty
import shutil
import subprocess
import sys

import pytest

from tests.batch.tools import (
    BROKEN,
    CONSTANT,
    LINEAR,
    LOOPING,
    NOT_STRONG,
    OUTSIDE,
    batch,
    finish,
    rows,
    start,
    write,
)
from tests.conftest import ROOT
from tests.runner.tools import python


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    home = tmp_path_factory.mktemp("batch")
    files = {"a/p #1.trs": LINEAR, "b/p #1.trs": LOOPING, "eq.trs": NOT_STRONG, "README": ""}
    write(home / "in", files | {"outside.trs": OUTSIDE, "broken.trs": BROKEN})
    os.mkfifo(home / "in" / "pipe.trs")
    return home, *batch(home, "in", "--strong-only")


def test_every_file_has_its_row(run):
    home, out, err = run
    found = {name.removeprefix("in/"): row for name, row in rows(home / "out").items()}
    assert {name: row["status"] for name, row in found.items()} == {
        "a/p #1.trs": "proved",
        "b/p #1.trs": "proved",
        "eq.trs": "unsupported",
        "outside.trs": "unsupported",
        "broken.trs": "invalid",
        "pipe.trs": "invalid",
    }
    assert found["a/p #1.trs"]["upper"] == {"class": "polynomial", "degree": 1}
    assert found["b/p #1.trs"]["lower"] == {"class": "infinite"}
    times = [found["a/p #1.trs"][key] for key in ("proved_after", "settled_after", "seconds")]
    assert times == sorted(times)
    assert found["eq.trs"]["system"] == "cctrs"
    assert "f(f(x))" in found["outside.trs"]["reason"]
    assert found["broken.trs"]["reason"].startswith("in/broken.trs:1:")
    assert ["infinite", "1", "1"] in [line.split() for line in out.splitlines()]
    assert "6/6: 2 proved, 2 unsupported, 2 invalid" in err
    assert len((home / "out" / "results.csv").read_text().splitlines()) == 7


def test_the_certificates_pass_prove_check(run):
    home = run[0]
    for name, answer in [("in/a/p #1.trs", "(n)"), ("in/b/p #1.trs", "∞")]:
        row = rows(home / "out")[name]
        out, _ = finish(start(home, "prover", "check", name, home / "out" / row["certificate"]))
        assert answer in out
        assert answer in (home / "out" / row["proof"]).read_text("utf-8").splitlines()[0]


def test_the_index_leads_to_a_proof_with_its_plot(run, page):
    page.goto((run[0] / "out" / "index.html").as_uri())
    page.get_by_role("link", name="a/p #1.trs").click()
    page.wait_for_url("**/proofs/*")
    assert page.locator(".answer").text_content() == "crc(n)=Θ(n)"
    assert page.locator("svg .upper circle").count() >= 10


def test_a_conflict_with_an_earlier_run_is_reported(run, tmp_path):
    shutil.copytree(run[0], tmp_path, ignore=shutil.ignore_patterns("pipe*"), dirs_exist_ok=True)
    earlier = rows(tmp_path / "out")
    earlier["in/a/p #1.trs"] |= {"lower": None, "upper": {"class": "polynomial", "degree": 0}}
    earlier["in/b/p #1.trs"] |= {"lower": None, "status": "timeout"}
    write(tmp_path, {"old.jsonl": "\n".join(map(json.dumps, earlier.values()))})
    out, err = batch(tmp_path, "in", "--strong-only", "--compare", "old.jsonl", status=1)
    assert "5 done, 0 to do" in err
    assert "1 conflicting, 0 lost, 0 looser, 1 gained, 0 tighter, 3 unchanged" in out
    assert "in/b/p #1.trs: timeout → infinite" in out
    for name in ("comparison.csv", "index.html"):
        assert "timeout" in (tmp_path / "out" / name).read_text("utf-8").partition("gained")[2]


def test_formats_cost_models_and_included_files(tmp_path):
    spec = "REC-SPEC {}\nSORTS\n{}\nCONS\n{}\nOPNS\n{}\nVARS\n{}\nRULES\n{}\nEVAL\nEND-SPEC\n"
    numbers = spec.format("Nat", "N", "z : -> N\ns : N -> N", "", "", "")
    main = spec.format("Main : Nat", "", "", "f : N -> N", "X : N", "f(s(X)) -> f(X)")
    write(tmp_path, {"main.rec": main, "nat.rec": numbers, "a.srs": "(RULES a b -> b)"})
    arguments = "main.rec", "a.srs", "--runtime", "--timeout=600"
    batch(tmp_path, *arguments)
    found = rows(tmp_path / "out")
    assert {name: (row["status"], row["evaluation"]) for name, row in found.items()} == {
        "main.rec": ("proved", "innermost"),
        "a.srs": ("proved", "full"),
    }
    write(tmp_path, {"nat.rec": "broken"})
    assert "1 done, 1 to do" in batch(tmp_path, *arguments)[1]
    assert rows(tmp_path / "out")["main.rec"]["status"] == "invalid"


def test_a_comparison_in_the_c_locale(tmp_path, monkeypatch):
    write(tmp_path / "in", {"größe.trs": BROKEN})
    batch(tmp_path, "in")
    for name, value in {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}.items():
        monkeypatch.setenv(name, value)
    out, err = batch(tmp_path, "in", "--compare", "out")
    assert "1 done, 0 to do" in err and "1 unchanged" in out


def test_without_file_locks_there_is_a_message(tmp_path):
    write(tmp_path, {"p.trs": BROKEN})
    script = "import sys; sys.modules['fcntl'] = None; from prover.cli.main import main; main()"
    done = python("-c", script, "batch", "p.trs", "--out", "out", cwd=tmp_path)
    assert done.returncode == 2 and "file locks of a POSIX system" in done.stderr


def test_changed_code_or_strategy_is_run_again(tmp_path):
    source = tmp_path / "source"
    for folder in ("prover", "strategies"):
        shutil.copytree(ROOT / folder, source / folder)
    mine = (ROOT / "strategies" / "recipe-c.toml").read_text("utf-8")
    write(tmp_path, {"p.trs": BROKEN, "mine.toml": mine})

    def is_run():
        _, err = batch(tmp_path, "p.trs", "--strategy", "mine.toml", source=source)
        assert list(rows(tmp_path / "out")) == ["p.trs"]
        return "1/1" in err

    assert is_run()
    assert not is_run()
    write(tmp_path, {"mine.toml": (ROOT / "strategies" / "recipe-a.toml").read_text("utf-8")})
    assert is_run()
    write(source, {"prover/search/addition.py": ""})
    assert is_run()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent"], "does not exist"),
        (["empty"], "found no problem"),
        (["p.trs", "--derivational", "--recipe", "b"], "Recipe B"),
        (["p.trs", "--compare", "empty"], "not a batch folder"),
        (["p.trs", "--scheduler", ""], "needs an address"),
        (["p.trs", "--out", "p.trs/below"], "p.trs/below"),
    ],
)
def test_bad_usage_writes_nothing(tmp_path, arguments, message):
    write(tmp_path, {"p.trs": CONSTANT, "empty/README": ""})
    assert message in batch(tmp_path, *arguments, status=2)[1]
    assert sorted(os.listdir(tmp_path)) == ["empty", "p.trs"]


def test_a_terminal_gets_a_bar_with_running_counts(tmp_path):
    write(tmp_path, {"p.trs": BROKEN})
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "prover", "batch", "p.trs", "--out", "out"]
    environment = {"PYTHONPATH": str(ROOT), "TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    seen = b""
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=terminal):
        os.close(terminal)
        with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as stream:
            while chunk := stream.read(4096):
                seen += chunk
    for part in ("━", "0/1", "1/1", "1 invalid"):
        assert part in seen.decode()
