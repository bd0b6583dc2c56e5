import pytest

from prover.kernel.certificate import dumps, seal
from tests.cli.test_prove import imported
from tests.runner.tools import EVEN, even, even_proof, prove, python


def test_a_saved_certificate_is_valid_without_z3(tmp_path):
    assert prove(EVEN, "--certificate", tmp_path / "even.json").returncode == 0
    done = python("-X", "importtime", "-m", "prover", "check", EVEN, tmp_path / "even.json")
    assert done.returncode == 0
    assert done.stdout.startswith("valid: crc(n) = Θ(2^n)\nexplicit upper bound: ")
    assert "prover" in imported(done) and not imported(done) & {"z3", "sympy"}


def test_the_proof_of_a_certificate_on_stdin():
    done = prove("check", EVEN, "-", "--proof", stdin=dumps(seal("runtime", even_proof("a"))))
    assert done.stdout.startswith("valid: crc(n) = O(3^n)\n") and "Upper bound" in done.stdout


def test_an_invalid_certificate_names_what_fails(tmp_path):
    (tmp_path / "even.json").write_text(dumps(seal("runtime", even_proof("c"))))
    with open(EVEN) as file:
        looping = file.read().replace("even(0) -> true", "even(0) -> even(0)")
    done = prove("check", "-", tmp_path / "even.json", stdin=looping)
    assert done.returncode == 1
    assert done.stdout.startswith("invalid: ") and "rule 1" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "stdin", "status", "message"),
    [
        ([EVEN, "-"], dumps(seal("runtime")), 1, "holds no proof"),
        ([EVEN, "-"], "{", 2, "not JSON"),
        ([EVEN, "absent.json"], "", 2, "absent.json: No such file"),
        (["-", "-"], "", 2, "Only one"),
    ],
)
def test_nothing_to_check(arguments, stdin, status, message):
    done = prove("check", *arguments, stdin=stdin)
    assert done.returncode == status
    assert message in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ([], 0, "cost model: full rewriting"),
        (["--full"], 0, "cost model: full rewriting"),
        (["--innermost"], 1, "invalid: cost model: the certificate is about full rewriting"),
        (["--innermost", "--full"], 2, "either --innermost or --full"),
    ],
)
def test_a_cost_model_can_be_demanded(flags, status, message):
    done = prove("check", EVEN, "-", *flags, stdin=dumps(seal("runtime", even_proof("c"))))
    assert done.returncode == status
    assert message in done.stdout + done.stderr


def test_the_question_of_the_certificate_is_stated():
    asked = even().asking("innermost", ["odd"])
    done = prove("check", EVEN, "-", stdin=dumps(seal("runtime", even_proof("c"), system=asked)))
    assert done.stdout.endswith("cost model: innermost evaluation\nstart symbols: odd\n")
