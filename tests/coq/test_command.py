"""`prove check --coq`, and the marks for the benchmarks."""

import pytest

import prover
from benchmarks.coq import check_with_coq
from prover.coq import NotCovered, develop
from prover.kernel.certificate import dumps, seal
from tests.coq.tools import (
    COUNTING,
    INACTIVE,
    RELEASED,
    ask_coq,
    interpretation,
    loop,
    rule,
    system,
)
from tests.runner.tools import EVEN, even, even_proof, only, prove


def check(name, folder, **more):
    files = RELEASED / "problems" / f"{name}.trs", RELEASED / "certificates" / f"{name}-crc.json"
    return prove("check", *files, "--coq", folder, **more)


def test_the_output_says_which_side_is_covered(tmp_path):
    done = check("even", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Coq accepts the upper bound" in done.stdout
    assert "Coq has not checked the lower bound" in done.stdout
    statement = (tmp_path / "Problem.v").read_text()
    assert "_even (_s _x) → _true ⇐ [_odd _x ≈ _true]" in statement
    assert "Definition bound (n : Q) := (power 2 n - 1)%Q." in statement

    again = check("division-by-zero", tmp_path)
    assert again.returncode == 0 and "Coq accepts the divergence" in again.stdout
    assert "Compiling" not in again.stderr


def test_without_coq_it_says_how_to_get_it(tmp_path):
    done = check("even", tmp_path / "proof", env={"PATH": str(tmp_path)})
    assert done.returncode == 5 and "apt-get install coq" in done.stderr
    listed = (tmp_path / "proof" / "_CoqProject").read_text().split("\n")
    assert all((tmp_path / "proof" / name).is_file() for name in listed if name.endswith(".v"))


def test_a_folder_with_other_files_is_left_alone(tmp_path):
    (tmp_path / "Proof.v").write_text("mine")
    done = check("even", tmp_path)
    assert done.returncode == 2 and "not empty" in done.stderr
    assert (tmp_path / "Proof.v").read_text() == "mine"


def test_what_is_not_covered_has_its_own_status(tmp_path):
    certificate = dumps(seal("runtime", lower=even_proof("lower")))
    done = prove("check", EVEN, "-", "--coq", tmp_path, stdin=certificate)
    assert done.returncode == 4
    assert "Coq does not cover lower bounds other than divergence" in done.stdout


UNIT = seal("runtime", interpretation({"f": {"cost": "1"}}, map=INACTIVE))
UNCOVERED = {
    "rules whose cost is not 1": ("f(a) ->= b", UNIT),
    "no CCTRS": ("f(f(a)) -> b", seal("runtime", interpretation({"f": {"cost": "1 + c1"}}))),
    "only some of the functions": (
        "f(a) -> b  g(a) -> b",
        seal("runtime", more_upper=[UNIT["upper"]]),
    ),
    "divergence under innermost": (
        "f(a) -> f(a)",
        loop(["f", "a"], ["f", "a"], [rule(1)]) | {"evaluation": "innermost"},
    ),
}


@pytest.mark.parametrize("feature", UNCOVERED)
def test_a_feature_that_is_not_covered_is_named(feature):
    rules, certificate = UNCOVERED[feature]
    verdict = prover.check(system(rules), certificate)
    with pytest.raises(NotCovered, match=feature):
        develop(verdict, certificate)


def test_a_function_that_coq_cannot_compare_is_named(tmp_path):
    proof = interpretation(COUNTING | {"f": {"cost": "1 + 2^(s1*s1)"}}, 1, map=INACTIVE)
    with pytest.raises(NotCovered, match="not linear inside an exponent"):
        ask_coq(system("f(s(x)) -> a"), seal("runtime", proof), tmp_path)


def test_an_answer_is_marked_with_the_side_that_coq_accepts():
    assert check_with_coq(even(), seal("runtime", even_proof("c")), 120)[0] == {"upper"}
    assert not check_with_coq(even(), seal("runtime", lower=even_proof("lower")), 120)[0]


def test_an_answer_by_another_kind_of_proof_is_marked_through_an_interpretation():
    problem = system("f(s(x)) -> f(x)")
    result = prover.analyse(problem, strategy=only("upper", "contracts"))
    with pytest.raises(NotCovered, match="contracts"):
        develop(prover.check(problem, result.certificate), result.certificate)
    assert check_with_coq(problem, result.certificate, 120)[0] == {"upper"}
