"""One system in each format, and helpers for the tests of the readers."""

import pytest

from prover.formats import parse
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import App, Var

TRS = """(VAR n m)
(RULES
  half(0) -> 0
  half(s(s(n))) -> s(m) | half(n) -> m, ok -> yes
)
(COMMENT rounds down (mostly))
"""
COPS = """(CONDITIONTYPE ORIENTED)
(VAR n m)
(RULES
  half(0) -> 0
  half(s(s(n))) -> s(m) | half(n) == m, ok == yes
)
(COMMENT rounds down (mostly))
"""
ARI = """; rounds down :-(
(format CTRS oriented)
(fun half 1)
(fun |0| 0)
(fun s 1)
(fun ok 0)
(fun yes 0)
(rule (half |0|) |0|)
(rule (half (s (s n))) (s m) (= (half n) m) (= ok yes))
"""


def app(f, *args):
    return f"<funapp><name>{f}</name>{''.join(f'<arg>{arg}</arg>' for arg in args)}</funapp>"


def sides(lhs, rhs):
    return f"<lhs>{lhs}</lhs>\n<rhs>{rhs}</rhs>\n"


XML = f"""<?xml version="1.0"?>
<!-- rounds down -->
<problem type="termination">
<trs>
<rules>
<rule>{sides(app("half", app("0")), app("0"))}</rule>
<rule>{sides(app("half", app("s", app("s", "<var>n</var>"))), app("s", "<var>m</var>"))}
<conditions>
<condition>{sides(app("half", "<var>n</var>"), "<var>m</var>")}</condition>
<condition>{sides(app("ok"), app("yes"))}</condition>
</conditions>
</rule>
</rules>
<signature>
<funcsym><name>half</name><arity>1</arity></funcsym>
<funcsym><name>0</name><arity>0</arity></funcsym>
<funcsym><name>s</name><arity>1</arity></funcsym>
<funcsym><name>ok</name><arity>0</arity></funcsym>
<funcsym><name>yes</name><arity>0</arity></funcsym>
</signature>
<conditiontype>ORIENTED</conditiontype>
</trs>
<strategy>FULL</strategy>
</problem>
"""
TEXTS = {"trs": TRS, "cops": COPS, "ari": ARI, "xml": XML}
each_format = pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
NAT = """REC-SPEC Nat  # numbers
SORTS
  Bool Nat
CONS
  true : -> Bool
  false : -> Bool
  d0 : -> Nat
  s : Nat -> Nat
OPNS
  same : Nat Nat -> Bool
  pred : Nat -> Nat
VARS
  N M" : Nat
RULES
  same (N, M") -> true if N = M"
  same(N, M") -> false if N <> M" and-if true = same(N, N)
  pred(s(N)) -> N
EVAL
  same(d0, s(d0))
END-SPEC
"""

N, M = Var("n"), Var("m")
HALF = System(
    (
        Rule(1, App("half", (App("0"),)), App("0")),
        Rule(
            2,
            App("half", (App("s", (App("s", (N,)),)),)),
            App("s", (M,)),
            (Condition(App("half", (N,)), M), Condition(App("ok"), App("yes"))),
        ),
    ),
    {"half": 1, "0": 0, "s": 1, "ok": 0, "yes": 0},
)


def edit(text, old, new):
    assert old in text
    return text.replace(old, new)


def refusal(kind, text):
    with pytest.raises(kind) as caught:
        parse(text, "in")
    return str(caught.value)


def with_warnings(text):
    warnings = []
    return parse(text, "in", warnings.append), warnings


def rules(text):
    return [str(rule) for rule in parse(text).rules]
