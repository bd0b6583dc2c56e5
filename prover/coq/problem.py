"""Problem.v: the user's rules, and the claim about them. It uses only the library's definitions."""

import re
import unicodedata
from collections.abc import Sequence

from prover.coq.gallina import Numbering, call, lines, listed, rational
from prover.kernel.algebra.estimates import UNIT
from prover.kernel.algebra.functions import Rational
from prover.kernel.bounds import Summand
from prover.kernel.verdict import Verdict
from prover.rewriting.system import Rule
from prover.rewriting.terms import Term, Var, fold

LONGEST_NAME = 60


def problem_text(verdict: Verdict) -> str:
    system, numbering = verdict.system, Numbering(verdict.system)
    names = identifiers([*system.signature, *numbering.variables])

    def term(t: Term) -> str:
        text = fold(t, names.__getitem__, lambda f, args: call(names[f], *args))
        return text[1:-1] if text.startswith("(") else text

    def rule(r: Rule) -> str:
        guard = listed(f"{term(a)} ≈ {term(b)}" for a, b in r.conditions)
        return f"{term(r.lhs)} → {term(r.rhs)}" + f" ⇐ {guard}" * bool(r.conditions)

    def symbol(f: str) -> str:
        args = [f"t{i + 1}" for i in range(system.signature[f])]
        head = " ".join([names[f], *args])
        return f"Definition {head} := Fun {numbering.symbols[f]} {listed(args)}."

    start = "any_term arities"
    if verdict.goal == "runtime":
        roots = (f"{numbering.symbols[f]} (* {names[f]} *)" for f in system.start_symbols)
        start = f"basic_term rules arities {listed(roots)}"
    parts = [
        "(** The rules and the claim. The words used here are defined in what it imports. *)",
        "",
        f"From Prover Require Import Definitions{' Innermost' * (system.evaluation != 'full')}.",
        "",
        *map(symbol, system.signature),
        f"Definition arities : list nat := {listed(system.signature.values())}.",
        "",
        *(f"Definition {names[x]} := Var {i}." for x, i in numbering.variables.items()),
        "",
        f"Definition rules : list rule := {lines(map(rule, system.rules))}.",
        "",
        f"Definition start_term := {start}.",
        "",
        _claim(verdict),
    ]
    return "\n".join(parts) + "\n"


def identifiers(names: Sequence[str | Var]) -> dict[str | Var, str]:
    """An underscore and then only ASCII letters, digits, _ and '. No word of Coq is like that."""
    result: dict[str | Var, str] = {}
    taken = {"_"}
    for i, name in enumerate(names):
        identifier = "_" + re.sub(r"[^A-Za-z0-9_']", _spelled, str(name))[:LONGEST_NAME]
        while identifier in taken:
            identifier += f"'{i}"
        taken.add(identifier)
        result[name] = identifier
    return result


def _spelled(character: re.Match[str]) -> str:
    name = unicodedata.name(character[0], f"u{ord(character[0]):x}")
    return re.sub(r"[^a-z0-9]", "_", name.lower()) + "_"


def _claim(verdict: Verdict) -> str:
    if verdict.upper is None:
        return "Definition claim := complexity_infinite rules start_term."
    if verdict.upper.summands is None:
        return "Definition claim := heights_finite rules start_term."
    at_most = "complexity_at_most" if verdict.evaluation == "full" else "innermost_at_most"
    return (
        f"Definition bound (n : Q) := ({_formula(verdict.upper.summands)})%Q.\n"
        f"Definition claim := {at_most} rules start_term bound."
    )


def _formula(summands: Sequence[Summand]) -> str:
    """β^(n/r) becomes β^⌊n/r⌋, which claims no less."""

    def number(k: Rational) -> str:
        return str(k) if k.denominator == 1 else rational(k)

    parts = []
    for k, e, beta in summands:
        factors = ["n" if e == 1 else f"n ^ {e}"] * (e > 0)
        if beta != UNIT:
            exponent = "n" if beta.root == 1 else f"((1#{beta.root}) * n)"
            factors.append(f"power {number(beta.radicand)} {exponent}")
        factors[:0] = [number(abs(k))] * (abs(k) != 1 or not factors)
        parts.append(("- " if k < 0 else "+ ") + " * ".join(factors))
    return " ".join(parts).removeprefix("+ ") or "0"
