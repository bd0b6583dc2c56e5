"""Which guesses count, and when a run ends."""

from dataclasses import replace
from fractions import Fraction

import pytest

import prover
import prover.kernel.interpretations
import prover.kernel.lower
import prover.runner.run
from prover.kernel.certificate import seal
from prover.kernel.growth import INFINITE, Base, exponential, polynomial
from prover.search.canonical import canonical
from prover.search.task import Known
from prover.workers import local_cores
from tests.runner.script import attempt, plan
from tests.runner.tools import DOUBLE, LOOP, PATIENCE, even, even_proof, is_gone, noted, only

TWO, THREE = (exponential(Base(Fraction(b))) for b in (2, 3))


def found(kind):
    return "found", even_proof(kind)


def run(upper=(), lower=(), system=None, **options):
    options.setdefault("timeout", PATIENCE)
    return prover.analyse(system or even(), strategy=plan(upper, lower), **options)


@pytest.mark.parametrize("order", ["ac", "ca"])
def test_the_best_class_is_kept(order):
    result = run([attempt(found(kind)) for kind in order])
    assert result.upper.growth == TWO
    assert result.certificate == seal("runtime", even_proof("c"))
    assert not result.timed_out


def test_a_guess_counts_only_if_the_kernel_accepts_it():
    looping = replace(even(), rules=tuple(replace(r, rhs=r.lhs) for r in even().rules))
    result = run([attempt(found("c"), ("found", {"bound": "n"}))], system=looping)
    assert result.upper is None
    assert result.certificate == seal("runtime")
    assert "the kernel refused" in result.attempts[0].reason


def test_the_run_ends_when_the_bounds_meet(tmp_path):
    notes = [tmp_path / "upper", tmp_path / "lower"]
    result = run(
        [attempt(("note", notes[0]), found("c"), "sleep")],
        [attempt(("await_bound", "upper"), ("note", notes[1]), found("lower"), "freeze")],
    )
    assert result.tight and not result.timed_out
    assert prover.check(even(), result.certificate).tight
    assert noted(notes[1])[1] == Known(TWO, uppers={"even": TWO, "odd": TWO})
    assert all(is_gone(noted(note)[0]) for note in notes)


def test_the_run_ends_at_divergence():
    system = prover.parse(LOOP)
    proof = prover.analyse(system).certificate["lower"]
    result = run([attempt("sleep")], [attempt(("found", proof), "sleep")], system=system)
    assert result.lower.growth == INFINITE
    assert result.proved and not result.timed_out


def test_a_constant_bound_waits_for_the_lower_side():
    system = prover.parse("(RULES a -> b)")
    proofs = prover.analyse(system).certificate
    result = run(
        [attempt(("found", proofs["upper"]), "sleep")],
        [attempt(("await_bound", "upper"), ("found", proofs["lower"]), "sleep")],
        system=system,
    )
    assert result.upper.growth == result.lower.growth == polynomial(0)
    assert not result.timed_out


def test_one_worker_makes_all_attempts_and_knows_what_the_last_found(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    run([attempt(("note", first), found("a")), attempt(("note", second))])
    assert noted(first)[:2] == (noted(second)[0], Known())
    assert noted(second)[1].upper == THREE


def test_workers_get_the_canonical_order_and_the_user_keeps_their_own(tmp_path):
    result = run([attempt(("note", tmp_path / "note"))])
    assert noted(tmp_path / "note")[2].rules == canonical(even()).rules != even().rules
    assert result.system.rules == even().rules


class Faulty:
    growth, root = THREE, "even"


def test_crossing_bounds_are_an_internal_error(monkeypatch, forking):
    certificate = seal("runtime", even_proof("c"), {})
    monkeypatch.setattr(prover.kernel.lower, "check_lower", lambda *_: Faulty())
    with pytest.raises(prover.InternalError):
        run([attempt(found("c"))], [attempt(("found", {}))])
    with pytest.raises(prover.InternalError):
        prover.check(even(), certificate)


def test_no_lower_bound_is_sought_for_fewer_reductions_than_the_cost_model_has(tmp_path):
    text = f"(STRATEGY OUTERMOST) {DOUBLE}"
    result = run([attempt()], [attempt(("note", tmp_path / "note"))], prover.parse(text))
    assert [tried.side for tried in result.attempts] == ["upper"]
    assert not (tmp_path / "note").exists()
    assert result.to_json("d")["overapproximated"]


def test_the_furthest_impasse_is_reported_with_what_the_kernel_confirms():
    system = prover.parse("(VAR x) (RULES d(0) -> 0  d(s(x)) -> s(s(d(x)))  f(x) -> f(d(x)))")
    result = prover.analyse(system, strategy=only("upper", "components"))
    assert not result.proved
    assert (result.impasse.symbols, result.impasse.rules) == (("f",), (3,))
    assert result.impasse.confirmed == {"d": polynomial(1)}


def test_an_unconfirmed_part_is_not_reported():
    result = run([attempt(("stuck", ["odd"], [5], {"even": "O(1)"}))])
    assert result.impasse is None


def test_progress_shows_each_bound_before_the_end(tmp_path):
    seen = []

    def progress(result):
        if result.upper:
            seen.append(result.upper.growth)
            (tmp_path / "seen").touch()

    run([attempt(found("a"), ("await_file", tmp_path / "seen"), found("c"))], progress=progress)
    assert seen[0] == THREE


@pytest.mark.parametrize("overrun", ["freeze", "use_share"])
def test_an_attempt_that_overran_comes_back(overrun, tmp_path):
    slow = attempt(("once", tmp_path / "tried", overrun), found("c"), share=0.001)
    result = run([slow, attempt(found("a"))])
    assert result.upper.growth == TWO and not result.timed_out
    assert [tried.ending for tried in result.attempts] == ["finished", "finished"]


def test_a_run_whose_attempts_did_not_all_end_says_that_time_ran_out():
    result = run([attempt("use_share", share=0.01), attempt()], timeout=3)
    assert result.timed_out and result.seconds >= 3
    assert result.attempts[0].ending == "out of time"


def test_an_attempt_that_gives_up_early_is_not_made_for_ever():
    result = run([attempt("give_up")], timeout=10_000)
    assert result.timed_out and [tried.ending for tried in result.attempts] == ["out of time"]


def test_attempts_of_one_worker_share_a_memory(tmp_path):
    run([attempt(("remember", tmp_path / "visits"))] * 3)
    assert (tmp_path / "visits").read_text() == "3"


@pytest.mark.skipif(local_cores() < 2, reason="with one core there is none to spare")
def test_a_side_that_is_used_up_helps_the_other(tmp_path):
    waiting = attempt(("await_bound", "upper"), ("note", tmp_path / "first"))
    result = run([waiting, attempt(("note", tmp_path / "second"), found("c"))], [attempt()])
    assert result.upper.growth == TWO and not result.timed_out
    assert noted(tmp_path / "first")[0] != noted(tmp_path / "second")[0]


@pytest.fixture(scope="module")
def looping():
    """A system whose f diverges beside a linear d, and the steps that find the three proofs."""
    system = prover.parse(DOUBLE[:-1] + " f(x) -> f(x))")
    helper = prover.analyse(prover.parse(DOUBLE)).certificate
    proofs = prover.analyse(system).certificate["lower"], helper["upper"], helper["lower"]
    return system, *(("found", proof) for proof in proofs)


def test_the_table_is_filled_after_the_whole_is_settled(looping, monkeypatch, tmp_path):
    system, loop, upper, lower = looping
    monkeypatch.setattr(prover.runner.run, "PATIENCE", PATIENCE)
    monkeypatch.setattr(prover.runner.run, "HELP_AFTER", PATIENCE)
    late = attempt(("note", tmp_path / "late"))
    result = run(
        [attempt(("await_bound", "lower")), *[attempt()] * 5, attempt(upper, "sleep"), late],
        [attempt(loop), attempt(("await_function", "d")), attempt(lower, "sleep"), late],
        system=system,
    )
    assert result.diverges and result.functions["d"].tight and not result.timed_out
    assert not (tmp_path / "late").exists()


def test_a_function_without_an_answer_does_not_keep_a_settled_run_for_long(looping):
    result = run([attempt("sleep")], [attempt(looping[1])], system=looping[0], timeout=10_000)
    assert result.diverges and not result.functions["d"].proved and not result.timed_out
