"""What the translation tells apart, and what it refuses."""

import re

import pytest

import prover
from prover.formats import parse, read
from prover.formats.maude import reduce_file
from prover.kernel.growth import polynomial
from prover.rewriting.system import UnknownFunction
from tests.maude.support import MODULES, bounds, module

VARIABLES = "vars N M : Nat . vars I J : Int . var P : NzNat . vars L K : List{Nat} ."
IMPORTS = "INT . protecting LIST{Nat}"


@pytest.mark.parametrize(
    ("domain", "equations", "covered"),
    [
        ("Nat", "eq p(0) = true . eq p(s N) = false .", True),
        ("Nat", "eq p(0) = true . eq p(s s N) = false .", False),
        ("Nat", "eq p(0) = true . eq p(1) = true . eq p(s s N) = false .", True),
        ("Nat", "eq p(P) = true . eq p(N) = false [owise] .", True),
        ("Int", "eq p(0) = true . eq p(P) = false .", False),
        ("Int", "eq p(N) = true . eq p(- P) = false .", True),
        ("Nat", "ceq p(N) = true if N < 3 . ceq p(N) = false if N > 2 .", True),
        ("Nat", "ceq p(N) = true if N < 3 . ceq p(N) = false if N > 3 .", False),
        ("Nat", "eq p(0) = true . ceq p(N) = false if N > 0 .", True),
        ("Int", "eq p(0) = true . ceq p(I) = false if I > 0 .", False),
        ("Nat", "ceq p(N) = true if N rem 2 = 0 . ceq p(N) = false if N rem 2 = 1 .", True),
        ("Nat", "ceq p(N) = true if N rem 3 = 0 . ceq p(N) = false if N rem 3 = 1 .", False),
        ("Nat", "ceq p(N) = true if 6 quo N > 1 . ceq p(N) = false if 6 quo N <= 1 .", False),
        ("Nat", "ceq p(N) = true if s M := N + 1 .", True),
        ("Nat", "ceq p(N) = true if s M := N + N .", False),
        ("List{Nat}", "eq p(nil) = true . eq p(L N) = false .", True),
        ("List{Nat}", "eq p(nil) = true . eq p(N L M) = false .", False),
        ("List{Nat}", "eq p(nil) = true . eq p(L 0) = false . eq p(L s N) = true .", True),
        ("List{Nat}", "eq p(nil) = true . eq p(L 0) = false . eq p(s N L) = true .", False),
        (
            "List{Nat}",
            "eq p(nil) = true . ceq p(N L) = true if N > 1 . ceq p(L N) = true if N <= 1 .",
            False,
        ),
        ("List{Nat}", "eq p(L) = head(L) > 0 .", False),
        ("List{Nat}", "eq p(L) = if L == nil then true else head(L) > 0 fi .", True),
    ],
)
def test_a_test_that_may_be_stuck_costs_both_branches(domain, equations, covered):
    system = module(
        f"{VARIABLES} op p : {domain} -> Bool . {equations} op f : {domain} Nat -> Nat ."
        f" eq f(X:{domain}, 0) = 0 . eq f(X:{domain}, s N) ="
        f" if p(X:{domain}) then f(X:{domain}, N) else f(X:{domain}, N) fi .",
        IMPORTS,
    )
    growth = bounds(system, ["f"])["f"].growth
    assert growth == polynomial(1) if covered else growth.kind == "exponential"


def test_sharing_within_an_equation_changes_the_class():
    body = "op f : Nat -> Nat . var N : Nat . eq f(0) = 0 . "
    shared = module(body + "eq f(s N) = if f(N) > 1 then f(N) else f(N) + f(N) fi .")
    apart = module(body + "ceq f(s N) = 0 if f(N) > 1 . ceq f(s N) = 1 if f(N) <= 1 .")
    assert bounds(shared)["f"].growth == polynomial(1)
    assert bounds(apart)["f"].growth.kind == "exponential"


@pytest.mark.parametrize(
    ("declarations", "words"),
    [
        ("op g : Nat -> Nat [memo] . eq g(N) = 0 .", "`memo`"),
        ("op g : Nat -> Nat [strat (0 1)] . eq g(N) = 0 .", "`strat`"),
        (
            "sort T . subsort T < Nat . op g : Nat -> Nat . eq g(1) = 0 . mb g(0) : T .",
            "memberships",
        ),
        ("op g : Nat -> Nat . op h : Nat Nat -> Nat [idem] . eq g(N) = h(N, 0) .", "`idem`"),
        (
            "sort T . op o : -> T [ctor] . op c : T -> T [ctor] . op _%_ : T T -> T [assoc id: o] ."
            " op g : Nat -> T . eq c(X:T) % Y:T % c(Z:T) = o . eq g(N) = c(o) % c(o) .",
            "more than two arguments",
        ),
        (
            "op g : Nat -> Nat . op p : Nat -> Bool . eq p(s N) = p(N) or p(s s N) ."
            " eq g(N) = if p(N) then 0 else 1 fi .",
            "stuck calls, which it expands; no equation is known to cover p(0)",
        ),
    ],
)
def test_what_is_not_supported_costs_only_its_callers(declarations, words):
    warnings = []
    body = f"var N : Nat .\n{declarations}\nop f : Nat -> Bool . eq f(N) = g(N) == g(0) ."
    system = module(body + " op free : Nat -> Nat . eq free(N) = N + 1 .", warn=warnings.append)
    reason = system.origin.entries["f"].unsupported
    assert reason.startswith("m.maude:3: ")
    assert words in reason
    assert reason in warnings
    found = bounds(system, ["f", "free"])
    assert (found["f"], found["free"].expression) == (None, "2")
    assert not system.is_exact("f")


def test_a_membership_on_the_arguments_is_an_obstacle():
    body = "sorts S T . subsort T < S . op a : -> S [ctor] . op f : S -> Nat . eq f(X:S) = 0 ."
    assert module(body).origin.entries["f"].unsupported is None
    assert "memberships" in module(body + " mb a : T .").origin.entries["f"].unsupported


def test_rules_are_named_and_the_equations_beside_them_are_bounded():
    warnings = []
    text = "mod M is pr NAT . op f : Nat -> Nat . eq f(N:Nat) = 0 .\nrl 1 => 2 . endm"
    assert bounds(parse(text, "m.maude", warnings.append))["f"].expression == "1"
    assert warnings == ["m.maude:2: this rule is not analysed: the bounds are for `reduce`"]


def test_the_operators_of_a_parameter_count_one_rewrite():
    warnings = []
    text = """fmod M{X :: STRICT-TOTAL-ORDER} is
      op least : X$Elt X$Elt -> X$Elt .  vars A B : X$Elt .
      eq least(A, B) = if A < B then A else B fi .
    endfm"""
    assert bounds(parse(text, "m.maude", warnings.append))["least"].expression == "3"
    assert warnings == ["each call of the parameter `_<_` is counted as one rewrite"]


def test_start_symbols_are_the_users_and_the_prelude_may_be_asked():
    system = read(MODULES / "opaque.maude")
    assert system.starts == ("join", "runs", "mean", "norm")
    sizes = system.asking(functions=["size"])
    assert [system.origin.names[f] for f in sizes.starts] == ["size"] * 3
    assert "join" not in sizes.defined
    with pytest.raises(UnknownFunction, match="no equation of OPAQUE defines `any`"):
        system.asking(functions=["any"])


def test_a_lower_bound_is_claimed_only_for_maudes_own_run():
    """Maude tries the cheap equation of `choice` first, but the cost model has every order."""
    system = module(
        "ops down choice : Nat -> Nat . var N : Nat . eq down(0) = 0 . eq down(s N) = down(N) ."
        " eq choice(N) = 0 . eq choice(N) = down(N) ."
    )
    functions = prover.analyse(system, timeout=120).functions
    assert functions["down"].lower.growth == polynomial(1)
    assert functions["choice"].upper.growth == polynomial(1)
    assert functions["choice"].lower is None


def test_the_example_of_the_manual(tmp_path):
    page = (MODULES.parents[2] / "docs" / "maude.md").read_text()
    before, repair = re.findall(r"```maude\n(.*?)```", page, re.DOTALL)
    after = re.sub(r"(  ceq .*\n)+", repair, before)
    for text, kind in ((before, "exponential"), (after, "polynomial")):
        (path := tmp_path / "best.maude").write_text(text)
        bound = bounds(read(path))["best"]
        run = reduce_file(path, "best(1 2 3 4 5 6 7 8 9 10)")
        assert bound.growth.kind == kind
        assert run.rewrites <= bound.at(run.size)
        assert f" {run.rewrites} rewrites" in page
