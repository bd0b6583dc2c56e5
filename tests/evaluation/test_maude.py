"""Against the real Maude."""

from dataclasses import replace
from itertools import count

import maude
import pytest

import prover
from prover.evaluation.engine import run
from prover.evaluation.heights import Limits, height
from prover.formats import parse, parse_term
from prover.rewriting.terms import fold, variables
from tests.differential.dice import Dice
from tests.differential.systems import instance
from tests.evaluation.problems import NAMES, load, stated

PATIENT = Limits(seconds=600)


class Maude:
    """A system as a module with one sort: `ceq` with `:=`, or `crl` with `=>`."""

    def __init__(self, system, kind):
        self.system = system
        self.kind = kind
        self.names = {f: f"f{i}" for i, f in enumerate(system.signature)}
        lines = [f"op {self.names[f]} : {'T ' * n}-> T ." for f, n in system.signature.items()]
        lines += map(self.statement, system.rules)
        maude.init(loadPrelude=False, advise=False, handleInterrupts=False)
        assert maude.input("mod SYSTEM is sort T .\n" + "\n".join(lines) + "\nendm\n")
        self.module = maude.getModule("SYSTEM")
        loaded = self.module.getEquations() if kind == "eq" else self.module.getRules()
        assert len(loaded) == len(system.rules)

    def statement(self, rule):
        names = dict(zip(variables(*rule.terms), count(), strict=False))
        lhs, rhs = self.text(rule.lhs, names), self.text(rule.rhs, names)
        sides = [(self.text(a, names), self.text(b, names)) for a, b in rule.conditions]
        guards = [f"{b} := {a}" if self.kind == "eq" else f"{a} => {b}" for a, b in sides]
        step = f"{self.kind} {lhs} {'=' if self.kind == 'eq' else '=>'} {rhs}"
        return f"c{step} if " + " /\\ ".join(guards) + " ." if guards else f"{step} ."

    def text(self, term, names):
        return fold(
            term,
            lambda x: f"X{names[x]}:T",
            lambda f, args: self.names[f] + (f"({', '.join(args)})" if args else ""),
        )

    def normalise(self, term):
        """The normal form, and the number of rewrites."""
        parsed = self.module.parseTerm(self.text(term, {}))
        rewrites = parsed.reduce() if self.kind == "eq" else parsed.rewrite()
        return str(parsed), rewrites


def family(system, f, length):
    return [parse_term(f"{f}(s^{n}(0))", system) for n in range(length)]


def test_the_engine_counts_what_reduce_counts_on_fib():
    system = load("fib")
    terms = family(system, "fib", 6)
    module = Maude(system, "eq")
    assert [module.normalise(t)[1] for t in terms] == [1, 3, 6, 9, 13, 18]
    assert [run(system, t).cost for t in terms] == [1, 3, 6, 9, 13, 18]


@pytest.mark.parametrize("name", [name for name in NAMES if stated(name)["crc"] != "infinite"])
def test_the_engine_agrees_with_reduce(name):
    system = load(name)
    module = Maude(system, "eq")
    dice = Dice(i * 167 % 256 for i in count())
    costs = []
    for rounds in [0, 1, 2, 3, 4, 5, 6, 7] * 3:
        term = instance(dice, system, rounds)
        found = run(system, term, PATIENT)
        assert module.normalise(term) == (module.text(found.normal_form, {}), found.cost), term
        costs.append(found.cost)
    assert max(costs) > 0


@pytest.mark.parametrize(("text", "counts"), [("f(0)", (2, 3)), ("p(g(0), g(0))", (1, 2))])
def test_maude_evaluates_once_a_call_that_is_spelled_out_twice(text, counts):
    system = parse("(VAR x) (RULES f(x) -> p(g(x), g(x))  g(x) -> 0)")
    term = parse_term(text, system)
    assert (Maude(system, "eq").normalise(term)[1], run(system, term).cost) == counts


FILE_ORDER = (1, 2, 3, 4, 5, 6)
OTHER_ORDER = (4, 6, 5, 1, 3, 2)
TABLES = [
    ("even", FILE_ORDER, "even", [1, 3, 3, 11, 5, 37, 7, 135, 9, 521, 11, 2059, 13]),
    ("even", FILE_ORDER, "odd", [1, 2, 6, 4, 20, 6, 70, 8, 264, 10, 1034, 12, 4108]),
    ("even", OTHER_ORDER, "even", [1, 2, 7, 8, 31, 32, 127, 128, 511, 512, 2047, 2048, 8191]),
    ("even", OTHER_ORDER, "odd", [1, 3, 4, 15, 16, 63, 64, 255, 256, 1023, 1024, 4095, 4096]),
    ("fib", (1, 2, 3, 4), "fib", [1, 3, 7, 13, 23, 40, 69, 119, 205, 353, 607, 1042, 1785]),
]


@pytest.mark.parametrize(("name", "order", "f", "table"), TABLES)
def test_rules_give_the_papers_tables(name, order, f, table):
    system = load(name)
    system = replace(system, rules=tuple(system.numbered[n] for n in order))
    terms = family(system, f, len(table))
    assert [Maude(system, "rl").normalise(t)[1] for t in terms] == table
    assert all(height(system, t, PATIENT).value >= table[n] for n, t in enumerate(terms[:9]))


@pytest.mark.parametrize("name", ["even", "fib"])
def test_the_papers_tables_are_within_the_proved_bounds(name):
    system = load(name)
    upper = prover.analyse(system, goal="runtime", strategy="recipe-c", timeout=120).upper
    for _, _, f, table in (row for row in TABLES if row[0] == name):
        for term, rewrites in zip(family(system, f, len(table)), table, strict=True):
            assert rewrites <= upper.proofs[0].value(term)
            assert rewrites <= upper.at(term.size)
