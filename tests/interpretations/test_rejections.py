"""For each check of the kernel, a certificate that only this check rejects.

The kernel is loaded a second time with each `raise Rejected(…)` turned into a note, so that the
later checks run too.
"""

import ast
import sys
from contextlib import suppress
from importlib import import_module
from importlib.machinery import SourceFileLoader

import pytest

from prover.kernel.errors import Malformed, Rejected
from prover.kernel.interpretations import check_proof
from tests.interpretations.support import system

PACKAGE = "prover.kernel.interpretations"
CHECKING = (PACKAGE, "prover.kernel.algebra.syntax")
COUNTING = {"s": {"sizes": {"1": "s1 + 1"}}}
INACTIVE = {"active": {}}
EVEN = "e(0) -> t  e(s(x)) -> t | e(x) -> f  e(s(x)) -> f | e(x) -> t"
ONE_CALL = "f(x) -> g(a)  g(a) -> b  g(b) -> b"
ONE_CALL_COSTS = {"f": {"cost": "2"}, "g": {"cost": "1"}, "h": {"cost": "1"}}


def c(symbols, sizes=0, **rest):
    return {"recipe": "c", "sizes": sizes, "map": INACTIVE, "symbols": symbols} | rest


def full(symbols, sizes=0, **rest):
    return {"recipe": "c", "sizes": sizes, "symbols": symbols} | rest


def copies(calls, *rules):
    return {"copies": calls, "rules": [list(rule) for rule in rules]}


def potential(form, function, factor):
    return {"form": form, "function": function, "factor": factor}


# name: (check, rules, certificate), for crc unless the name begins with cdc
CASES = {
    "a negative cost bounds a loop": (
        "non-negativity",
        "f(x) -> f(s(x))",
        c(COUNTING | {"f": {"cost": "-s1"}}, 1),
    ),
    "a cost that falls in an active argument": (
        "monotonicity",
        "f(x) -> a",
        full({"f": {"cost": "c1 + 1 + monus(1, s1)"}}, 1),
    ),
    "a helper that falls with the running term": (
        "monotonicity",
        "f(x) -> a | x -> y",
        c(
            {"f": {"cost": "2"}},
            1,
            rules={"1": {"helpers": [{"cost": "c0 + monus(1, s0)"}]}},
        ),
    ),
    "an own cost that forgets an active argument": (
        "strict monotonicity",
        "f(x) -> g(h(x))  g(x) -> a  h(x) -> a",
        c({"f": {"cost": "2"}, "g": {"cost": "1"}, "h": {"cost": "1"}}, map={"active": {"g": [1]}}),
    ),
    "a helper that forgets the condition's cost": (
        "strict monotonicity",
        "a -> b | c -> y  c -> d",
        c({"a": {"cost": "1"}, "c": {"cost": "1"}}, rules={"1": {"helpers": [{"cost": "0"}]}}),
    ),
    "a constructor of weight one half": (
        "natural values",
        "f(s(x)) -> f(x)",
        c({"s": {"sizes": {"1": "s1 + 1/2"}}, "f": {"cost": "2*s1"}}, 1),
    ),
    "a matched symbol of weight one half": (
        "natural values",
        "f(g(x)) -> f(x)  g(a) -> a",
        full({"g": {"cost": "c1 + 1", "sizes": {"1": "s1 + 1/2"}}, "f": {"cost": "c1 + 2*s1"}}, 1),
    ),
    "conditions beside a call in a left-hand side": (
        "class",
        "f(g(x)) -> a | x -> y  g(x) -> x",
        full({"f": {"cost": "2*c1 + 1"}, "g": {"cost": "c1 + 1"}}),
    ),
    "a call below a flat call that is matched": (
        "replacement map",
        "h(x) -> f(g(k))  f(g(x)) -> p(x, x)  g(a) -> a  k -> a",
        c(
            {"h": {"cost": "3"}, "f": {"cost": "c1"}, "g": {"cost": "c1 + 1"}, "k": {"cost": "1"}},
            map={"active": {}, "flat": {"f": [1], "g": [0, 1], "k": [0]}},
        ),
    ),
    "a matched symbol left out": (
        "coverage",
        "f(g(x)) -> a  g(a) -> a",
        full({"f": {"cost": "c1 + 1"}}),
    ),
    "a free step that leads back into a condition": (
        "descent",
        "f(x) ->= x | x -> b  k ->= f(k)",
        full(
            {
                "f": {"cost": "c1", "budgets": ["c1"]},
                "k": {"cost": "0"},
            },
            rules={"1": {"budgets": [1]}},
        ),
    ),
    "copies in a system that matches a call": (
        "narrowing",
        "f(f(x)) -> a",
        c({"f": {"cost": "1"}}, narrowing=copies({}, ("f", 1, []))),
    ),
    "a constructor with a fractional base": (
        "natural values",
        "f(s(x)) -> a",
        c({"s": {"sizes": {"1": "(3/2)^s1"}}, "f": {"cost": "1"}}, 1),
    ),
    "a call in an inactive argument": (
        "replacement map",
        "f(x) -> s(g(x))  g(x) -> a",
        c({"f": {"cost": "1"}, "g": {"cost": "1"}}),
    ),
    "a flat argument with a call below its root": (
        "replacement map",
        "f(x) -> g(s(h(x)))  g(s(x)) -> p(x, x, x)  h(x) -> a",
        c(
            {"f": {"cost": "3"}, "g": {"cost": "c1 + 1"}, "h": {"cost": "1"}},
            map={"active": {"s": [1]}, "flat": {"g": [1]}},
        ),
    ),
    "cdc with an inactive argument": ("replacement map", "f(x) -> a", c({"f": {"cost": "1"}})),
    "sizes in Recipe B": ("recipe", "f(x) -> a", c({"f": {"cost": "1"}}, 1, recipe="b")),
    "a callee left out": (
        "coverage",
        "f(x) -> g(x)  g(x) -> g(x)",
        c({"f": {"cost": "1"}}),
    ),
    "overlapping rules with one budget": (
        "budget sharing",
        EVEN,
        c(
            COUNTING | {"e": {"cost": "1", "budgets": ["s1"]}},
            1,
            rules={"2": {"budgets": [1]}, "3": {"budgets": [1]}},
        ),
    ),
    "the paper's recipe on an endless descent": (
        "descent",
        "a -> b | a -> b",
        {
            "recipe": "a",
            "symbols": {"a": {"cost": "0", "budgets": ["0"]}, "b": {"cost": "1"}},
            "rules": {"1": {"budgets": [1], "helpers": [{"cost": "2*c0"}]}},
        },
    ),
    "a result larger than the size says": (
        "size",
        "f(x) -> s(x)",
        c(COUNTING | {"f": {"cost": "1", "sizes": {"1": "s1"}}}, 1),
    ),
    "a condition without a budget": (
        "condition",
        "f(x) -> a | g(x) -> b  g(x) -> x",
        c({"f": {"cost": "2"}, "g": {"cost": "1"}}),
    ),
    "a step that is not paid": ("step", "f(x) -> f(x)", c({"f": {"cost": "1"}})),
    "a cost that depends on an unbounded size": (
        "step",
        "f(s(x)) -> f(g(x))  g(x) -> s(x)",
        c(
            COUNTING | {"f": {"cost": "c1 + 2*s1"}, "g": {"cost": "1"}},
            1,
            map={"active": {"f": [1]}},
        ),
    ),
    "a guard that implies too little": (
        "step",
        "f(x, y) -> f(s(x), y) | le(x, y) -> t  le(x, y) -> t",
        c(
            COUNTING
            | {
                "t": {"sizes": {"1": "1"}},
                "le": {"cost": "1", "sizes": {"1": "1"}},
                "f": {"cost": "3*monus(s2 + 1, s1)", "budgets": ["1"]},
            },
            1,
            rules={"1": {"budgets": [1]}},
        ),
    ),
    "an advance above the own cost": (
        "advance",
        "f(x) -> a | g(x) -> b  g(x) -> a",
        c(
            {
                "f": {"cost": "0"},
                "g": {"cost": "1", "sizes": {"1": "0"}},
                "b": {"sizes": {"1": "1"}},
            },
            1,
            rules={"1": {"advance": "1"}},
        ),
    ),
    "an advance on an active variable": (
        "advance",
        "f(x) -> a | a -> a",
        full({"f": {"cost": "c1 + s1 + 1"}}, 1, rules={"1": {"advance": "s1"}}),
    ),
    "an advance for a rule that is not left-linear": (
        "advance",
        "f(x, x) -> a | a -> a",
        c({"f": {"cost": "2"}}, rules={"1": {"advance": "1"}}),
    ),
    "an advance on a part that a rival does not see": (
        "advance",
        "f(s(x)) -> a | a -> a  f(x) -> a",
        c(COUNTING | {"f": {"cost": "s1 + 1"}}, 1, rules={"1": {"advance": "s1"}}),
    ),
    "copies in a system that is not linear": (
        "narrowing",
        "f(x, x) -> a",
        c({"f": {"cost": "1"}}, narrowing=copies({}, ("f", 1, []))),
    ),
    "a copy with a call inside its shape": (
        "narrowing",
        "f(x) -> g(k)  g(a) -> b  k -> a",
        c(
            {"f": {"cost": "1"}, "g": {"cost": "1"}, "k": {"cost": "1"}},
            narrowing=copies({"h": ["g", "k"]}, ("f", 1, ["h", "k"]), ("g", 2, []), ("k", 3, [])),
        ),
    ),
    "a copy without one of its rules": (
        "narrowing",
        ONE_CALL,
        c(
            {"f": {"cost": "1"}, "g": {"cost": "1"}},
            narrowing=copies({"h": ["g", "a"]}, ("f", 1, ["h"]), ("g", 2, []), ("g", 3, [])),
        ),
    ),
    "a copy for a call of another shape": (
        "narrowing",
        ONE_CALL,
        c(
            ONE_CALL_COSTS,
            narrowing=copies(
                {"h": ["g", "b"]}, ("f", 1, ["h"]), ("g", 2, []), ("g", 3, []), ("h", 3, [])
            ),
        ),
    ),
    "cdc with a copy that repeats an active argument": (
        "narrowing",
        "f(a, b, x) -> f(x, x, x)  k -> a  k -> b",
        full(
            {"f": {"cost": "c1 + c2 + c3 + 1"}, "k": {"cost": "1"}},
            narrowing=copies({"h": ["f", 1, 1, 1]}, ("f", 1, ["h"]), ("k", 2, []), ("k", 3, [])),
        ),
    ),
    "cdc with an unbounded size": (
        "unbounded size",
        "f(s(x)) -> f(x)  g(x) -> s(s(x))",
        full(COUNTING | {"f": {"cost": "c1 + s1"}, "g": {"cost": "c1 + 1"}}, 1),
    ),
    "a potential for crc": (
        "potential",
        "f(x) -> a",
        full({"f": {"cost": "c1 + 1"}}, potential=potential("sum", "c1", 1)),
    ),
    "cdc with a potential below the cost": (
        "potential",
        "f(x) -> p(x, x)",
        full({"f": {"cost": "2*c1 + 1"}}, potential=potential("sum", "0", 1)),
    ),
    "cdc with a potential that is too large on variables": (
        "potential",
        "f(x) -> x",
        full({"f": {"cost": "c1 + 1"}}, potential=potential("sum", "c1 + 5", 1)),
    ),
    "cdc with a potential that doubles": (
        "potential",
        "f(x) -> p(x, x)",
        full({"f": {"cost": "2*c1 + 1"}}, potential=potential("sum", "c1", 1)),
    ),
}


class Noting(ast.NodeTransformer):
    def __init__(self, path, sites):
        self.path, self.sites = path, sites

    def visit_Raise(self, node):
        if not (isinstance(node.exc, ast.Call) and ast.unparse(node.exc.func) == "Rejected"):
            return node
        self.sites.append(site := (self.path, node.lineno))
        return ast.parse(f"NOTES.append(({site!r}, {ast.unparse(node.exc)}.check))").body[0]


@pytest.fixture(scope="module")
def lenient():
    """The places where the kernel rejects, and for each case those that it reaches."""
    sites, notes = [], []
    original = SourceFileLoader.exec_module

    def exec_module(loader, module):
        if not module.__name__.startswith(CHECKING):
            return original(loader, module)
        tree = Noting(module.__name__, sites).visit(ast.parse(loader.get_source(module.__name__)))
        module.NOTES = notes
        return exec(compile(ast.fix_missing_locations(tree), loader.path, "exec"), vars(module))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SourceFileLoader, "exec_module", exec_module)
        for name in CHECKING:
            patch.setattr(name, sys.modules[name])
        for name in [name for name in sys.modules if name.startswith(CHECKING)]:
            patch.delitem(sys.modules, name)
        kernel = import_module(PACKAGE)
    reached = {}
    for name in CASES:
        notes.clear()
        # Past some checks, the kernel looks for a thing that the check would have ensured.
        with suppress(KeyError, IndexError, TypeError):
            run(name, kernel.check_proof)
        reached[name] = set(notes)
    return sites, reached


def run(name, check):
    _, rules, proof = CASES[name]
    goal = "derivational" if name.startswith("cdc") else "runtime"
    return check(system(rules), goal, proof)


@pytest.mark.parametrize("name", CASES)
def test_one_check_rejects(name, lenient):
    with pytest.raises(Rejected) as error:
        run(name, check_proof)
    assert error.value.check == CASES[name][0]
    assert [check for _, check in lenient[1][name]] == [CASES[name][0]]


def test_every_check_has_a_case(lenient):
    sites, reached = lenient
    assert len(sites) > 15
    assert set(sites) == {site for notes in reached.values() for site, _ in notes}


@pytest.mark.parametrize(
    "cost",
    [
        "2^99999999999",
        "s1^99999999999",
        "2^2^2^2^2^2^2",
        "2^(2^(2^(2^(2^(2^2)))))",
        "(s1 + c1 + 1)^40 * (s1 + c1 + 1)^40",
        "(" * 5000 + "1" + ")" * 5000,
        "9" * 5000,
        "1/0",
        "s1^s1",
        "0^s1",
        "s2",
        "s1_2",
        "c0",
        "1 +",
        "",
        "min(1)",
        "__import__('os')",
        "١",
        1,
    ],
    ids=lambda cost: str(cost)[:30],
)
def test_malformed_functions(cost):
    with pytest.raises(Malformed):
        check_proof(system("f(x) -> a"), "runtime", c({"f": {"cost": cost}}, 1))


ROTATIONS = [("s1", "s1_2", "s1_3"), ("s1_2", "s1_3", "s1"), ("s1_3", "s1", "s1_2")]


@pytest.mark.parametrize(
    ("sizes", "cost"),
    [
        (["s1 + 1"], " + ".join(["1", *(f"1/{10**600 + i}*s1^{i}" for i in range(1, 11))])),
        (["s1 + s1_2 + s1_3 + 1"] * 3, "1 + (s1 + s1_2 + s1_3 + 1)^14"),
        ([f"max({x}, {y}) + min({y}, {z})" for x, y, z in ROTATIONS], "1 + s1"),
        (["s1 + 1"], "1" + " + 0*(s1 + s1_2 + s1_3 + 1)^15" * 30),
    ],
    ids=["long numbers", "large products", "nested pieces", "many products"],
)
def test_small_certificates_that_ask_for_much_work(sizes, cost):
    rules = system("f(" + "s(" * 10 + "x" + ")" * 11 + " -> x")
    s = {"sizes": {str(k): size for k, size in enumerate(sizes, 1)}}
    with pytest.raises(Malformed):
        check_proof(rules, "runtime", c({"s": s, "f": {"cost": cost}}, 3))
