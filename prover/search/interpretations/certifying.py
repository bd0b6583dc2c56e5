"""An interpretation as the "upper" part of a certificate."""

from collections.abc import Mapping

from prover.kernel.algebra.functions import COST, Function
from prover.kernel.algebra.syntax import write_function
from prover.kernel.fields import Json
from prover.kernel.interpretations.copies import Narrowed
from prover.kernel.interpretations.interpretation import Account, Interpretation, passing_on
from prover.kernel.interpretations.proof import Proof
from prover.rewriting.replacement import Level, ReplacementMap, full_map
from prover.rewriting.system import Rule
from prover.rewriting.terms import App, Var, subterms, variables
from prover.search.matchbounds.starting import write_part


def write_proof(proof: Proof) -> Json:
    interpretation, potential = proof.interpretation, proof.potential
    system, replacement = interpretation.system, interpretation.replacement
    symbols = {
        f: _meaning(interpretation, f) for f in system.signature if f in interpretation.symbols
    }
    rules = {
        str(number): _account(system.numbered[number], account)
        for number, account in sorted(interpretation.accounts.items())
    }
    return {
        "recipe": proof.recipe,
        **write_part(proof.part),
        **_present(sizes=interpretation.dimension, narrowing=_narrowing(proof.narrowed)),
        **({} if replacement == full_map(system) else {"map": _map(replacement)}),
        "symbols": {f: entry for f, entry in symbols.items() if entry or f in system.defined},
        **_present(
            rules=_present(**rules),
            potential=potential
            and {
                "form": potential.form,
                "function": write_function(potential.function),
                "factor": str(potential.factor),
            },
        ),
    }


def _present(**entries: Json) -> dict[str, Json]:
    return {key: value for key, value in entries.items() if value}


def _sizes(sizes: Mapping[int, Function]) -> dict[str, str]:
    return {str(k): write_function(p) for k, p in sorted(sizes.items())}


def _meaning(interpretation: Interpretation, f: str) -> Json:
    meaning = interpretation.symbols[f]
    usual = meaning.own == passing_on(interpretation.replacement, f)
    return _present(
        sizes=_sizes(meaning.sizes),
        cost=None if usual else write_function(meaning.own),
        budgets=[write_function(p) for p in meaning.budgets],
    )


def _account(rule: Rule, account: Account) -> Json:
    helpers = []
    for j in range(1, len(rule.conditions) + 1):
        sizes = {k: p for (i, k), p in account.helpers.items() if i == j and k != COST and p}
        usual = account.helper(j, COST) == Account().helper(j, COST)
        cost = None if usual else write_function(account.helper(j, COST))
        helpers.append(_present(cost=cost, sizes=_sizes(sizes)))
    return _present(
        budgets=[i + 1 for i in account.budgets],
        advance=account.advance and write_function(account.advance),
        helpers=any(helpers) and helpers,
    )


def _map(replacement: ReplacementMap) -> Json:
    defined = replacement.system.defined
    active: dict[str, list[int]] = {}
    flat: dict[str, list[int]] = {}
    for (f, i), level in replacement.levels.items():
        if i and level == Level.ANY:
            active.setdefault(f, []).append(i)
        elif level == Level.FLAT or (not i and f in defined and level != Level.ANY):
            flat.setdefault(f, []).append(i)
    return {"active": active, **_present(flat=flat)}


def _narrowing(narrowed: Narrowed) -> Json:
    def prefix(call: App) -> list[str | int]:
        holes = variables(call)
        return [holes.index(t) + 1 if isinstance(t, Var) else t.symbol for t in subterms(call)]

    return narrowed.copies and {
        "copies": {name: prefix(call) for name, call in narrowed.copies.items()},
        "rules": [[name, number, list(calls)] for name, number, calls in narrowed.entries],
    }
