"""An interpretation and its narrowing, as the records of Interpretation.v and Narrowing.v."""

from prover.coq.gallina import Numbering, boolean, call, expression, lines, listed
from prover.kernel.algebra.functions import COST, ZERO, Function, Variable, variable
from prover.kernel.interpretations.constraints import advance_places, rule_variables
from prover.kernel.interpretations.copies import Narrowed, any_call
from prover.kernel.interpretations.interpretation import RUNNING, Interpretation, passing_on
from prover.rewriting.calls import call_components, fallible
from prover.rewriting.replacement import RESULT, Level
from prover.rewriting.system import Rule, System
from prover.rewriting.terms import fold, symbols, variables


def interpretation_text(interpretation: Interpretation) -> str:
    system = interpretation.system
    numbering, weights = Numbering(system), _weights(system)
    return call(
        "Interpretation",
        interpretation.dimension,
        boolean(interpretation.constructor_terms_are_free),
        lines(_meaning(interpretation, numbering, f, weights.get(f, 0)) for f in system.signature),
        lines(_account(interpretation, numbering, rule) for rule in system.rules),
    )


def _weights(system: System) -> dict[str, int]:
    """A symbol outweighs the conditions that can fail, in each rule where they do not recur."""
    weights: dict[str, int] = {}

    def depth(f: str, arguments: list[int]) -> int:
        return 1 + weights.get(f, 0) + max(arguments, default=0)

    for component in call_components(system):
        for f in component:
            guards = [[a for a, _ in r.conditions[: fallible(r)]] for r in system.defined[f]]
            lower = (own for own in guards if not set(symbols(*own)) & set(component))
            nestings = (sum(fold(a, lambda _: 0, depth) for a in own) for own in lower)
            weights[f] = max(nestings, default=0)
    return weights


def _meaning(interpretation: Interpretation, numbering: Numbering, f: str, weight: int) -> str:
    if f not in interpretation.symbols:
        return "(Meaning false [] false 0 (K 0) [] [] [])"
    system, replacement = interpretation.system, interpretation.replacement
    meaning = interpretation.symbols[f]
    accounts = [(rule, interpretation.account(rule.number)) for rule in system.defined.get(f, ())]

    def budget(i: int) -> str:
        holders = (numbering.rules[rule.number] for rule, own in accounts if i in own.budgets)
        return f"({expression(meaning.budgets[i])}, {listed(holders)})"

    def size(k: int) -> str:
        unbounded = k not in meaning.sizes and f in system.defined
        return "None" if unbounded else call("Some", expression(meaning.sizes.get(k, ZERO)))

    return call(
        "Meaning true",
        listed(int(replacement.levels[f, i + 1]) for i in range(system.signature[f])),
        boolean(replacement.levels[f, RESULT] < Level.ANY),
        weight,
        expression(meaning.own - passing_on(replacement, f)),
        listed(map(budget, range(len(meaning.budgets)))),
        listed(_advance(numbering, rule, own.advance) for rule, own in accounts if own.advance),
        listed(size(k + 1) for k in range(interpretation.dimension)),
    )


def _advance(numbering: Numbering, rule: Rule, advance: Function) -> str:
    used = list(dict.fromkeys(x.argument for x in advance.variables()))
    places = map(advance_places(rule).__getitem__, used)
    return call(
        "Advance",
        numbering.rules[rule.number],
        listed(f"({place[0]}, {listed(place[1:])})" for place in places),
        expression(advance.substitute(lambda x: variable(used.index(x.argument) + 1, x.component))),
    )


def _account(interpretation: Interpretation, numbering: Numbering, rule: Rule) -> str:
    account, own = interpretation.account(rule.number), rule_variables(rule)
    levels = {
        numbering.variables[x]: n for x, n in interpretation.replacement.trace(rule)[0].items()
    }

    def renumbered(x: Variable) -> Function | None:
        if x.argument == RUNNING:
            return None
        return variable(numbering.variables[own[x.argument - 1]] + 1, x.component)

    def helper(j: int, k: int) -> str:
        least = variable(RUNNING, COST) if k == COST else ZERO
        return expression((account.helper(j, k) - least).substitute(renumbered))

    components = range(interpretation.dimension + 1) if account.helpers else ()
    return call(
        "Account",
        listed(int(levels.get(x, Level.ANY)) for x in range(max(levels, default=-1) + 1)),
        listed(listed(helper(j + 1, k) for k in components) for j in range(len(rule.conditions))),
    )


def narrowing_text(original: System, narrowed: Narrowed) -> str:
    numbering = Numbering(original)

    def shape(g: str) -> str:
        whole = narrowed.copies.get(g) or any_call(original, g)
        holes = {x: i for i, x in enumerate(variables(whole))}
        context = listed(numbering.term(t, holes) for t in whole.args)
        return call("Shape", numbering.symbols[whole.symbol], len(holes), context)

    origins = listed(numbering.rules[number] for _, number, _ in narrowed.entries)
    return call("Narrowing", lines(map(shape, narrowed.system.signature)), origins)
