import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import psutil
import pytest

import prover
from prover import workers
from prover.kernel.growth import INFINITE, polynomial
from prover.kernel.verdict import Verdict
from prover.render.text import render_text
from prover.report.proof import proof_document
from tests.conftest import ROOT
from tests.runner.script import attempt, plan
from tests.runner.tools import DOUBLE, LOOP, PATIENCE, even, only, python
from tests.search.test_canonical import disguised

ADD = "(VAR x y) (RULES add(0,y) -> y   add(s(x),y) -> s(add(x,y)))"


def classes(result):
    return [bound and bound.growth for bound in (result.upper, result.lower)]


def test_every_public_name_exists():
    assert all(getattr(prover, name) for name in prover.__all__)
    assert set(prover.__all__) <= set(dir(prover))
    assert not hasattr(prover, "absent")


def test_from_threads_at_once():
    before = set(psutil.Process().children())
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(prover.analyse, map(prover.parse, [ADD, DOUBLE, LOOP])))
    assert list(map(classes, results)) == [[polynomial(1)] * 2] * 2 + [[None, INFINITE]]
    assert set(psutil.Process().children()) <= before


def test_from_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, sys, prover\n"
        "multiprocessing.set_start_method('spawn')\n"
        f"print(prover.analyse(prover.parse({ADD!r})).tight, 'z3' in sys.modules)\n"
    )
    # Nor may a worker take a module from the current folder.
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "pickle.py").write_text("raise ImportError")
    done = python(tmp_path / "script.py", cwd=tmp_path / "elsewhere")
    assert (done.stdout, done.stderr) == ("True False\n", "")


def test_from_a_spawned_daemon_process(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, prover\n"
        "def work(text): return prover.analyse(prover.parse(text)).to_json('add')['upper']\n"
        "if __name__ == '__main__':\n"
        "    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        f"        print(pool.apply(work, [{ADD!r}]))\n"
    )
    assert python(tmp_path / "script.py").stdout == "{'class': 'polynomial', 'degree': 1}\n"


def test_the_answer_does_not_depend_on_names_or_order():
    system = prover.read(ROOT / "problems" / "multiplication.trs")
    results = [prover.analyse(s, timeout=PATIENCE) for s in (system, disguised(system, 1))]
    assert classes(results[0]) == classes(results[1]) == [polynomial(2)] * 2


def test_the_output_does_not_depend_on_the_hash_seed():
    arguments = ["-m", "prover", "-", "--recipe=b"]
    outputs = {python(*arguments, stdin=ADD, env={"PYTHONHASHSEED": s}).stdout for s in "12"}
    assert len(outputs) == 1 and outputs.pop().startswith("crc(n) = O(n)\n")


def test_names_never_reach_the_solver():
    system = prover.parse("(VAR x') (RULES .(s(x')) -> and(.(x'))   and(x') -> x')")
    assert classes(prover.analyse(system)) == [polynomial(1)] * 2


@pytest.mark.parametrize(
    "text", [LOOP, "(VAR y) (RULES f(y) -> f(y) | le(0,y) -> true   le(0,y) -> true)"]
)
def test_loops_through_conditions_get_no_upper_bound(text):
    assert prover.analyse(prover.parse(text), strategy=only("upper", "components")).upper is None
    assert classes(prover.analyse(prover.parse(text))) == [None, INFINITE]


def test_the_goal_is_the_callers_else_the_files():
    stated = prover.parse("(STARTTERM FULL)" + DOUBLE)
    strategy = plan([attempt()])
    assert prover.analyse(stated, strategy=strategy).goal == "derivational"
    assert prover.analyse(stated, "runtime", strategy=strategy).goal == "runtime"
    assert prover.analyse(prover.parse(DOUBLE), strategy=strategy).goal == "runtime"


def test_a_result_can_be_sent_to_another_process():
    result = prover.analyse(prover.parse(ADD))
    copy = pickle.loads(pickle.dumps(result))
    assert json.dumps(copy.to_json("add")) == json.dumps(result.to_json("add"))


@pytest.mark.parametrize(
    "options",
    [
        {"goal": "crc"},
        {"timeout": 0},
        {"timeout": float("nan")},
        {"memory": 1},
        {"evaluation": "lazy"},
        {"functions": []},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(ValueError, match="must be"):
        prover.analyse(prover.parse(ADD), **options)


def test_the_cost_model_and_the_functions_are_the_callers():
    system = prover.parse(ADD[:-1] + " loop(x) -> loop(x))")
    result = prover.analyse(system, evaluation="innermost", functions=["add"])
    verdict = prover.check(system, result.certificate)
    assert verdict.tight and (verdict.evaluation, list(verdict.functions)) == ("innermost", ["add"])
    with pytest.raises(ValueError, match="did you mean `add`"):
        prover.analyse(system, functions="ad")
    with pytest.raises(ValueError, match="asks for derivational"):
        prover.analyse(prover.parse("(STARTTERM FULL)" + ADD), functions=["add"])


def test_an_exponential_answer_comes_with_its_diagnosis():
    answer = prover.analyse(even(), timeout=PATIENCE).to_json("even")
    assert {"function": "even", "rules": [2, 3, 5, 6]}.items() <= answer["diagnosis"][0].items()


@pytest.mark.parametrize(
    ("name", "evaluation"),
    [("even", "full"), ("insertion-sort", "innermost"), ("count-up", "full")],
)
def test_bounds_from_another_interpreter_read_as_those_checked_here(name, evaluation, monkeypatch):
    monkeypatch.setattr(workers, "_is_single_threaded", lambda: False)
    system = prover.read(ROOT / "problems" / f"{name}.trs")
    result = prover.analyse(system, evaluation=evaluation, timeout=PATIENCE)
    sent = Verdict(**{field.name: getattr(result, field.name) for field in fields(Verdict)})
    here = prover.check(system, result.certificate)
    assert render_text(proof_document(sent, name)) == render_text(proof_document(here, name))
    assert sent.lower.instance(2) == here.lower.instance(2)


def test_a_path_is_not_a_system():
    with pytest.raises(TypeError, match=r"prover\.read"):
        prover.analyse("add.trs")
