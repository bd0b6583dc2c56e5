"""What the tests of the Coq checks share."""

import json

import prover
from prover.coq import compile_development, develop
from prover.kernel.certificate import seal
from tests.conftest import ROOT

RELEASED = ROOT / "tests" / "fixtures" / "52ca276"
COUNTING = {"s": {"sizes": {"1": "s1 + 1"}}}
INACTIVE = {"active": {}}


def system(rules):
    return prover.parse(f"(VAR x y z) (RULES {rules})")


def released(name):
    """A problem and its certificate, such as "even-crc"."""
    problem = prover.read(RELEASED / "problems" / f"{name[:-4]}.trs")
    return problem, json.loads((RELEASED / "certificates" / f"{name}.json").read_text())


def interpretation(symbols, sizes=0, **rest):
    return {"recipe": "c", "sizes": sizes, "symbols": symbols} | rest


def loop(start, term, cycle, at=(), terms=(), stem=()):
    def path(steps, at, terms):
        return {"steps": list(steps), "at": list(at), "values": [[]], "terms": list(terms)}

    paths = {"stem": path(stem, (), ()), "cycle": path(cycle, at, terms)}
    proof = {"lemmas": [], "loop": {"start": start, "term": term, "parameters": 1} | paths}
    return seal("runtime", lower=proof)


def rule(number, *at):
    return {"step": "rule", "at": list(at), "rule": number}


def ask_coq(problem, certificate, folder):
    development = develop(prover.check(problem, certificate), certificate)
    compile_development(development, folder)
    return development
