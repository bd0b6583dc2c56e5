"""Certificates written by hand, and the search without workers."""

import json
import math
import re
from dataclasses import replace
from fractions import Fraction
from importlib import import_module

from prover.formats import parse
from prover.kernel.growth import INFINITE, Base, exponential
from prover.kernel.lower import check_lower
from prover.runner.strategy import load_strategy
from prover.search.task import Known, Task

HOLDS, FAILS, LEAVE = ({"step": kind} for kind in ("holds", "fails", "leave"))


def system(rules):
    return parse(f"(VAR x y z xs ys) (RULES {rules})")


def innermost(rules, **changes):
    """r2={"otherwise": True} changes rule 2. The key "relation" changes its conditions."""
    problem = system(rules).asking("innermost")
    changed = []
    for old in problem.rules:
        fields = dict(changes.get(f"r{old.number}", {}))
        if relation := fields.pop("relation", None):
            fields["conditions"] = tuple(replace(c, relation=relation) for c in old.conditions)
        changed.append(replace(old, **fields))
    return replace(problem, rules=tuple(changed))


def power(radicand, root=1):
    return exponential(Base(Fraction(radicand), root))


def count(constant=0, n=0, *more):
    """constant + n·n, and more terms as (coefficient, parameter, degree, base)."""
    terms = [[constant, []], [n, [[0, 1, 1]]], *([c, [[p, k, b]]] for c, p, k, b in more)]
    return [term for term in terms if term[0]]


N = count(n=1)
M = count(0, 0, (1, 1, 1, 1))


def term(text, **exponents):
    """In prefix order. x and y are variables, and s^n iterates a unary symbol."""
    tokens = []
    for word in re.findall(r"[^\s(),]+", text):
        symbol, _, exponent = word.partition("^")
        if exponent:
            tokens += [
                {"times": {"n": N, "m": M, **exponents}[exponent], "letters": 1},
                symbol,
                None,
            ]
        else:
            tokens.append({"x": 0, "y": 1, "?": {"unknown": True}}.get(word, word))
    return tokens


def rule(number, *at):
    return {"step": "rule", "rule": number, "at": list(at)}


def stuck(*at):
    return {"step": "stuck", "at": list(at)}


def finish(*at):
    return {"step": "finish", "at": list(at)}


def cite(number, *at, values=(N,), terms=(), outputs=()):
    instance = {"values": list(values), "terms": list(terms), "outputs": list(outputs)}
    return {"step": "lemma", "lemma": number, "at": list(at), **instance}


def lemma(start, cost, *cases, result=None, parameters=1, outputs=()):
    """A case is a list of steps, or a pair of that and its outputs."""
    pairs = [case if isinstance(case, tuple) else (case, []) for case in cases]
    return {
        "parameters": parameters,
        "term": term(start) if isinstance(start, str) else start,
        "result": term(result) if isinstance(result, str) else result,
        "cost": cost,
        "outputs": list(outputs),
        "cases": [{"steps": steps, "outputs": given} for steps, given in pairs],
    }


def family(*lemmas, values=(N,), terms=()):
    """Each lemma is a group, and the last one gives the start terms."""
    chosen = {"lemma": len(lemmas) - 1, "values": list(values), "terms": list(terms)}
    return {"lemmas": [[entry] for entry in lemmas], "family": chosen}


def path(steps=(), at=(), terms=()):
    return {"steps": list(steps), "at": list(at), "values": [[]], "terms": list(terms)}


def loop(start, cycle, stem=None, looping=None, lemmas=()):
    body = {"start": term(start), "stem": stem or path(), "term": term(looping or start)}
    return {"lemmas": [[e] for e in lemmas], "loop": {**body, "parameters": 1, "cycle": cycle}}


def findings(problem, goal="runtime", upper=None):
    """Each proof that the default strategy finds, with its bound."""
    lowers = {}

    def known():
        return Known(upper, max(lowers.values(), default=None), {}, lowers)

    name = goal if problem.evaluation == "full" else f"innermost-{goal}"
    for attempt in load_strategy(name).lower:
        task = Task(problem, goal, attempt.options, math.inf, known)
        for found in import_module(attempt.module).search(task):
            proof = json.loads(json.dumps(found.proof))
            bound = check_lower(problem, goal, proof)
            lowers[bound.root] = max(bound.growth, lowers.get(bound.root, bound.growth))
            yield proof, bound


def search(problem, goal="runtime", upper=None):
    """The best of them. As a run does, it ends when the bounds meet."""
    best = None, None
    for proof, bound in findings(problem, goal, upper):
        if best[1] is None or best[1].growth < bound.growth:
            best = proof, bound
        if bound.growth == (upper or INFINITE):
            break
    return best
