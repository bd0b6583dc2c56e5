"""Which guesses count, and when a run ends."""

from dataclasses import replace
from fractions import Fraction

import pytest

import prover
import prover.kernel.interpretations
import prover.kernel.lower
from prover.kernel.certificate import seal
from prover.kernel.growth import INFINITE, Base, exponential, polynomial
from prover.kernel.verdict import Verdict
from prover.runner.findings import SIZES, Accepted, Findings
from prover.search.canonical import canonical
from prover.search.task import Known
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


@pytest.mark.parametrize(
    ("values", "replaces"),
    [
        ((90, 50, 9, 9, 9), True),
        ((100, 20, 10, 3, 0), True),
        ((100, 20, 10, 3, 1), False),
        ((101, 0, 0, 0, 0), False),
        ((None, 0, 0, 0, 0), False),
    ],
)
def test_within_a_class_only_a_smaller_bound_replaces(values, replaces):
    verdict = prover.check(even(), seal("runtime", even_proof("c")))
    findings = Findings(Verdict(even(), "runtime", "strong-cctrs"))
    assert len(values) == len(SIZES)
    findings.add(Accepted({"upper": "first"}, verdict, (100, 20, 10, 3, 1)))
    findings.add(Accepted({"upper": "second"}, verdict, values))
    assert findings.certificate["upper"] == ("second" if replaces else "first")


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
    assert noted(notes[1])[1] == Known(upper=TWO)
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
    assert noted(second)[1] == Known(upper=THREE)


def test_workers_get_the_canonical_order_and_the_user_keeps_their_own(tmp_path):
    result = run([attempt(("note", tmp_path / "note"))])
    assert noted(tmp_path / "note")[2].rules == canonical(even()).rules != even().rules
    assert result.system.rules == even().rules


def test_crossing_bounds_are_an_internal_error(monkeypatch):
    class Faulty:
        growth = THREE

    certificate = seal("runtime", even_proof("c"), {})
    monkeypatch.setattr(prover.kernel.lower, "check_lower", lambda *_: Faulty())
    with pytest.raises(prover.InternalError):
        run([attempt(found("c"))], [attempt(("found", {}))])
    with pytest.raises(prover.InternalError):
        prover.check(even(), certificate)


@pytest.mark.parametrize(
    "text", [f"(STRATEGY INNERMOST) {DOUBLE}", DOUBLE.replace("d(0) ->", "d(0) ->=")]
)
def test_no_lower_bound_is_sought_for_less_than_full_rewriting(text, tmp_path):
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
