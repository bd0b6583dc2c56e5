"""Systems, and proofs by contracts that are found or written out."""

import time
from dataclasses import replace

import prover
from prover.search.contracts.technique import search
from prover.search.task import Found, Task

LE = "le(0,y) -> yes  le(s(x),0) -> no  le(s(x),s(y)) -> le(x,y)"
PLUS = "plus(0,y) -> y  plus(s(x),y) -> s(plus(x,y))"
HALF = "half(0) -> 0  half(s(0)) -> 0  half(s(s(x))) -> s(half(x))"
MAX = "max(0,y) -> y  max(s(x),0) -> s(x)  max(s(x),s(y)) -> s(max(x,y))"
EQ = "eq(0,0) -> yes  eq(0,s(y)) -> no  eq(s(x),0) -> no  eq(s(x),s(y)) -> eq(x,y)"
VISITS = f"""{EQ}  has(x,nil) -> no  next(x,nil) -> none
    has(x,cons(y,ys)) -> yes | eq(x,y) == yes  has(x,cons(y,ys)) -> has(x,ys) | eq(x,y) == no
    next(x,cons(edge(y,z),ys)) -> some(z) | eq(x,y) == yes
    next(x,cons(edge(y,z),ys)) -> next(x,ys) | eq(x,y) == no
    f(x,xs,ys) -> f(y,xs,cons(x,ys)) | has(x,ys) == no, next(x,xs) == some(y)"""
FILTERS = f"""{LE}  low(y,nil) -> nil  high(y,nil) -> nil
    low(y,cons(x,xs)) -> cons(x,low(y,xs)) | le(x,y) == yes
    low(y,cons(x,xs)) -> low(y,xs) | le(x,y) == no
    high(y,cons(x,xs)) -> high(y,xs) | le(x,y) == yes
    high(y,cons(x,xs)) -> cons(x,high(y,xs)) | le(x,y) == no
    f(cons(y,xs)) -> node(f(low(y,xs)),y,f(high(y,xs)))"""


def system(rules, evaluation="innermost"):
    """It has the constructor s, also if no rule does."""
    read = prover.parse(f"(VAR x y z xs ys zs b r) (RULES {rules})")
    return replace(read, signature={**read.signature, "s": 1}, strategy=evaluation)


def found(problem, goal="runtime", measures="fields", tolls=False, cases="flags"):
    """The search's last proof, a lazy one if there is any, or None."""
    options = {"measures": measures, "cases": cases, "degree": 3, "tolls": tolls}
    reports = search(Task(problem, goal, options, time.monotonic() + 600))
    proofs = [report.proof for report in reports if isinstance(report, Found)]
    return [None, *proofs, *(proof for proof in proofs if proof.get("lazy"))][-1]


def walk(choices, *reasons, detail=12):
    return {"detail": detail, "choices": choices, "reasons": list(reasons)}


def by(number, *products):
    """A reason with one goal."""
    return {"goals": {str(number): [list(product) for product in products]}}


def proof(*groups, measures=None):
    measures = {"1": {"s": "1 + s1"}} if measures is None else measures
    return {"kind": "contracts", "measures": measures, "groups": list(groups)}


def group(call, budget, costs, values=None, number=1, **more):
    """Of one contract, whose price has the number 1."""
    contract = {"call": call, "prices": {"1": {"budget": budget}}, **more}
    record = {"contracts": {str(number): contract}, "costs": costs}
    return record | ({"values": values} if values else {})
