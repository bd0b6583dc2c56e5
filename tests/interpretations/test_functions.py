"""A result for each function, and no work that cannot improve one."""

import pytest

from prover.kernel.growth import polynomial
from prover.search.interpretations.solver import Solver
from prover.search.task import Known, Stuck
from tests.interpretations.support import classes, findings, system

PLUS = "add(0, y) -> y  add(s(x), y) -> s(add(x, y))"
TIMES = f"{PLUS}  mul(0, y) -> 0  mul(s(x), y) -> add(y, mul(x, y))"
LOOPS = "f(x) -> f(s(x))  g(x) -> f(x)  h(s(x)) -> h(s(x))"


@pytest.fixture
def queries(monkeypatch):
    asked, optimum = [], Solver.optimum

    def counting(solver, query):
        asked.append(query)
        return optimum(solver, query)

    monkeypatch.setattr(Solver, "optimum", counting)
    return asked


def test_a_failure_takes_only_its_callers_with_it():
    rules = system(f"{LOOPS}  {TIMES}")
    assert classes(rules) == {"add": polynomial(1), "mul": polynomial(2)}
    assert {f.symbols for f in findings(rules) if isinstance(f, Stuck)} == {("f",), ("h",)}


def test_only_what_the_start_symbols_reach_matters():
    rules = system(f"{LOOPS}  {TIMES}").asking(functions=["add"])
    assert classes(rules) == {"add": polynomial(1)}
    assert not any(isinstance(f, Stuck) for f in findings(rules))


def test_a_caller_that_passes_a_call_does_not_spoil_its_helper():
    rules = system("copy(s(x), y) -> copy(x, p(y, y))  main(x) -> copy(x, main(x))")
    assert classes(rules) == {"copy": polynomial(1)}


def test_a_helper_keeps_its_class_beside_an_exponential_caller():
    rules = system(f"{PLUS}  e(s(x)) -> add(e(x), e(x))  e(0) -> s(0)")
    found = classes(rules, growth="exponential")
    assert (found["add"], found["e"].kind) == (polynomial(1), "exponential")


def test_settled_functions_are_passed_over(queries):
    settled = {"add": polynomial(1), "mul": polynomial(2)}
    known = Known(uppers=settled, lowers=settled)
    rules = system(f"{TIMES}  id(x) -> x")
    assert classes(rules, given={"known": lambda: known}) == {"id": polynomial(0)}
    assert len(queries) == 1


def test_a_later_attempt_solves_nothing_again(queries):
    rules, given = system(TIMES), {"memory": {}}
    first = findings(rules, given=given)
    assert queries
    queries.clear()
    assert findings(rules, given=given, growth="exponential") == first
    assert not queries
