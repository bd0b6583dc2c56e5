"""Which parts of a file Maude gets, and what it says about them."""

import os
import subprocess
import sys

import pytest

from prover.formats import InvalidInput, Unsupported, maude, parse, read
from prover.formats.maude import reduce_file
from prover.workers import Expired, WorkerLost
from tests.maude.support import MODULES, module

LOOP = "fmod LOOP is pr NAT . op loop : -> Nat . eq loop = loop . endfm\n"
"""Reading would never end if a command reduced `loop`."""
HALF = """fmod HALF is
  protecting NAT .
  op half : Nat -> Nat .
  eq half(s s N:Nat) =
     s half(N:Nat) .  --- two at a time
  eq half(N:Nat) = 0 [owise] .
endfm
"""


def refusal(text, **options):
    with pytest.raises(InvalidInput) as caught:
        parse(text, "m.maude", **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "commands",
    [
        "red loop .\n",
        "reduce in LOOP :\n  loop\n.\nrew loop . search loop =>! N:Nat .\n",
        "red loop . ",
        "(red loop .)\n",
        "set trace on .\ncd /\nls\nselect LOOP .\nred loop .\n",
        "*** (\nendfm\n) red loop .\n",
        'red "endfm . fmod X is" == loop .\n',
    ],
)
def test_commands_are_never_run(commands):
    assert parse(LOOP + commands + HALF + "red in LOOP : loop .\nq", "m.maude").starts == ("half",)
    assert parse(LOOP + commands, "m.maude").starts == ("loop",)


@pytest.mark.parametrize(
    "text",
    [
        "view V from TRIV NAT . red in LOOP : loop . endv",
        "fmod 1 2 . red in LOOP : loop . endfm",
        "fmod X is pr LOOP .\nred in LOOP : loop .\nendfm",
        "fmod X is pr LOOP . sort . \nred in LOOP : loop .\nendfm",
        "fmod X is pr LOOP . op ( endfm ) .\nred in LOOP : loop .\nendfm",
    ],
)
def test_a_command_inside_a_broken_module_is_not_run(text):
    assert refusal(LOOP + text).startswith("m.maude:")


def test_a_prelude_in_the_working_directory_is_not_run(tmp_path, monkeypatch):
    (tmp_path / "prelude.maude").write_text(LOOP + "red loop .\n")
    monkeypatch.chdir(tmp_path)
    assert parse(HALF, "m.maude").starts == ("half",)


def test_loaded_files_give_their_modules_and_lines(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "half.maude").write_text("in loop.maude\n" + HALF)
    (tmp_path / "lib" / "loop.maude").write_text(LOOP + "red loop .\n")
    (main := tmp_path / "main.maude").write_text(
        "load lib/half\nsload lib/half.maude\nload model-checker\n"
        "fmod MAIN is pr HALF . pr SATISFACTION . op f : Nat -> Nat .\n"
        "eq f(N:Nat) = half(N:Nat) . endfm"
    )
    system = read(main)
    assert set(system.starts) == {"f", "half"}
    assert {(os.path.basename(s.file), *s[1:]) for s in system.origin.statements.values()} == {
        ("main.maude", 5, "eq f(N:Nat) = half(N:Nat) ."),
        ("half.maude", 5, "eq half(s s N:Nat) = s half(N:Nat) ."),
        ("half.maude", 7, "eq half(N:Nat) = 0 [owise] ."),
    }
    assert read(main, module="LOOP").starts == ("loop",)


def test_a_file_that_is_missing_or_loads_itself():
    assert refusal(HALF + "load other").startswith("m.maude:8:6: the file `other` is not found")
    includes = {"a.maude": b"load b\n", "b.maude": b"\nload a\n"}
    assert refusal("load a\n" + HALF, includes=includes).startswith("b.maude:2:6: `a` loads itself")


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("op f : Nat -> Nat .\neq f(0, 0) = 0 .", 3, "no parse"),
        ("op f : Nat -> Nat .\n\neq f(N:Nat) = M:Nat .", 4, "before it is bound"),
        ("op _%_ : Nat Nat -> Nat .\nop f : -> Nat .\neq f = 1 % 2 % 3 .", 4, "multiple distinct"),
        ("op f : -> Nat .\neqq f = 1 .", 3, "syntax error"),
        ("op f : -> Nat [cotr] .", 2, "syntax error"),
        ("op f : -> Nat .\nsort S\neq f = 1 .", 4, "a period is missing"),
        ("op f : Missing -> Nat .", 2, "undeclared sort"),
        ("\nprotecting NOWHERE .", 3, "does not exist"),
    ],
)
def test_what_maude_drops_or_doubts_is_an_error_at_its_line(body, line, words):
    with pytest.raises(InvalidInput, match=f"m.maude:{line}: .*{words}") as caught:
        module(body)
    assert "\x1b" not in str(caught.value)


def test_a_broken_module_that_is_not_imported_does_no_harm():
    assert parse("fmod BAD is eq x = y . endfm\n" + HALF, "m.maude").starts == ("half",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HALF.replace("endfm", ""), "m.maude:1:1: `endfm` is missing"),
        (LOOP + HALF.replace("fmod", "fmodd"), "m.maude:4:3: `op` stands outside any module"),
        ("red 1\n" + HALF, "m.maude:1:1: this is no module, and no complete command"),
        ("***( open\n" + HALF, "m.maude:1:1: the bracket of this comment is never closed"),
        ("red 1 + 1 .", "m.maude: there is no module in the file"),
    ],
)
def test_broken_files(text, message):
    assert refusal(text).startswith(message)


def test_choosing_a_module():
    assert parse(HALF + LOOP + "eof\nfmod X is endfm", "m.maude").origin.module == "LOOP"
    assert refusal(HALF + LOOP, module="X") == "m.maude: there is no module `X`, only HALF, LOOP"
    with pytest.raises(Unsupported, match="no equation of M defines a function"):
        module("sort S .")


def test_settings_that_change_imports_are_kept():
    text = "fmod M is op f : -> Nat . eq f = 1 . endfm"
    assert parse("set include NAT on .\n" + text, "m.maude").starts == ("f",)
    assert "undeclared sort" in refusal(text)


def test_without_the_extra(monkeypatch):
    monkeypatch.setattr(maude, "find_spec", lambda name: None)
    with pytest.raises(Unsupported, match=r"pip install 'prover\[maude\]'"):
        parse(HALF, "m.maude")


def test_reducing(tmp_path):
    (path := tmp_path / "m.maude").write_text(LOOP + HALF)
    assert reduce_file(path, "half(7)") == ("3", "NzNat", 4, 9)
    with pytest.raises(InvalidInput, match="cannot read the term `half"):
        reduce_file(path, "half(")
    with pytest.raises((Expired, WorkerLost)):
        reduce_file(path, "loop", "LOOP", seconds=0.5)


def test_the_rules_are_the_same_in_every_process():
    """Certificates name them by their numbers. A caller's own Maude must not matter either."""
    code = "import sys, prover; print(prover.read(sys.argv[1]).origin.rules)"
    own = "import maude; maude.init(loadPrelude=False); maude.input('set include NAT on .'); "
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", first + code, MODULES / "terms.maude"],
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for seed, first in (("1", ""), ("2", ""), ("3", own))
    }
    assert len(printed) == 1
