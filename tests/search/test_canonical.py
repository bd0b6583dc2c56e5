import random
from dataclasses import replace

import pytest

import prover
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import App, Var, fold
from prover.search.canonical import canonical
from tests.conftest import ROOT


def renamed(system, names, variable=str):
    def term(t):
        return fold(t, lambda x: Var(variable(x.name)), lambda f, args: App(names[f], tuple(args)))

    def rule(r):
        conditions = tuple(Condition(term(a), term(b)) for a, b in r.conditions)
        return replace(r, lhs=term(r.lhs), rhs=term(r.rhs), conditions=conditions)

    signature = {names[f]: arity for f, arity in system.signature.items()}
    return replace(system, rules=tuple(map(rule, system.rules)), signature=signature)


def disguised(system, seed):
    """With other names, and rules and symbols in another order."""
    rng = random.Random(seed)
    symbols = rng.sample(list(system.signature), len(system.signature))
    rules = rng.sample(system.rules, len(system.rules))
    shuffled = replace(
        system,
        rules=tuple(replace(rule, number=i) for i, rule in enumerate(rules, 1)),
        signature={f: system.signature[f] for f in symbols},
    )
    return renamed(shuffled, {f: f"g{i}" for i, f in enumerate(symbols)})


def form(system):
    """The canonical rules, with each symbol named by its canonical place."""
    ordered = canonical(system)
    names = {f: f"f{i}" for i, f in enumerate(ordered.signature)}
    return [str(rule) for rule in renamed(ordered, names).rules]


def calls(*pairs):
    x = (Var("x"),)
    rules = [Rule(i, App(f"f{a}", x), App(f"f{b}", x)) for i, (a, b) in enumerate(pairs, 1)]
    return System(tuple(rules), {f"f{a}": 1 for pair in pairs for a in pair})


def test_the_order_follows_from_the_structure():
    for path in sorted((ROOT / "problems").glob("*.trs")):
        system = prover.read(path)
        assert form(disguised(system, 1)) == form(disguised(system, 2)) == form(system), path.name


def test_the_order_follows_from_the_structure_in_tpdb(shared):
    compared = 0
    for path in sorted((shared / "tpdb" / "ari" / "TRS_Conditional").rglob("*.ari")):
        try:
            system = prover.read(path)
        except prover.InputError:
            continue
        assert form(disguised(system, 1)) == form(system), path.name
        compared += 1
    assert compared > 100


@pytest.mark.parametrize(
    "system",
    [
        calls(*[(i, i + 1) for i in range(1000)]),
        calls(*[(i, (i + 1) % 50) for i in range(50)]),
        calls(*[(0, i) for i in range(200)]),
        calls(*[(i // 2, i) for i in range(2, 200)]),
    ],
    ids=["chain", "ring", "star", "tree"],
)
def test_long_and_symmetric_systems(system):
    assert form(disguised(system, 3)) == form(system)


def test_names_of_variables_do_not_matter():
    system = prover.parse("(VAR x y) (RULES f(x,y) -> y  f(x,y) -> x)")
    swapped = renamed(system, {"f": "f"}, {"x": "y", "y": "x"}.get)
    assert [r.number for r in canonical(swapped).rules] == [
        r.number for r in canonical(system).rules
    ]


def test_nothing_but_the_order_changes():
    system = prover.parse(
        "(STRATEGY INNERMOST) (STARTTERM FULL) (VAR x) (SIG (f 1) (s 1) (unused 2))"
        "(RULES f(s(x)) ->= f(x)  f(x) -> x)"
    )
    ordered = canonical(system)
    assert [rule.number for rule in ordered.rules] == [2, 1]
    assert replace(ordered, rules=system.rules) == system
    assert ordered.numbered == system.numbered
    assert canonical(System((), {})) == System((), {})
