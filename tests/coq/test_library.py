import re
import shutil
from pathlib import Path

from prover.coq.compiler import CLOSED, LIBRARY, MODULES, coqc, install_library
from tests.conftest import ROOT

THEOREM = r"^(?:Theorem|Corollary) (\w+)"


def sources():
    return "\n".join((LIBRARY / f"{name}.v").read_text() for name in MODULES)


def test_every_file_is_built():
    assert sorted(path.stem for path in LIBRARY.iterdir()) == sorted(MODULES)


def test_no_theorem_rests_on_an_axiom(tmp_path):
    theorems = re.findall(THEOREM, sources(), flags=re.MULTILINE)
    assert {"interpretation_sound", "narrowing_sound", "crc_sound", "loop_diverges"} < {*theorems}
    uses = "".join(f"let _ := @{name} in " for name in theorems)
    (tmp_path / "All.v").write_text(
        f"From Prover Require Import {' '.join(MODULES)}.\n"
        f"Definition everything := {uses} tt.\nPrint Assumptions everything.\n"
        "Axiom planted : False.\nDefinition control := let _ := planted in tt.\n"
        "Print Assumptions control.\n"
    )
    install_library(tmp_path)
    done = coqc(tmp_path, "All.v")
    assert done.stdout.split("\n") == [CLOSED, "Axioms:", "planted : False", ""], done.stderr


def test_nothing_is_assumed_or_switched_off():
    assert not re.findall(r"\b(?:Admitted|admit|Axiom|Parameter|Conjecture|Unset)\b", sources())


def test_the_definitions_stand_alone():
    assert "From Prover" not in (LIBRARY / "Definitions.v").read_text()
    imports = re.findall(r"From Prover Require \w+ (.*)\.", (LIBRARY / "Innermost.v").read_text())
    assert imports == ["Definitions"]


def test_the_definitions_are_not_vacuous(tmp_path):
    install_library(tmp_path)
    shutil.copy(Path(__file__).with_name("Examples.v"), tmp_path)
    done = coqc(tmp_path, "Examples.v")
    assert done.stdout.split("\n") == [CLOSED, CLOSED, ""], done.stderr


def test_the_lemmas_that_the_docs_cite_exist():
    cited = re.findall(r"\[`(\w+)`\]", (ROOT / "docs" / "upper-bounds.md").read_text())
    declared = re.findall(
        r"^(?:Theorem|Lemma|Definition|Fixpoint|Inductive|Record) (\w+)", sources(), re.M
    )
    assert len(cited) > 20 and not set(cited) - set(declared)
