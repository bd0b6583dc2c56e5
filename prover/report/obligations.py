"""One path of a proof by contracts, in the variables of the user's rules."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import count, groupby

from prover.kernel.algebra.functions import (
    LOAD,
    SAME,
    ZERO,
    Allowance,
    Function,
    Variable,
    constant,
    product,
    variable,
)
from prover.kernel.contracts import CheckedContracts
from prover.kernel.contracts.claims import RESULT, SCALE, Contract, Scale, quantity
from prover.kernel.contracts.groups import CheckedPath, Obligation
from prover.kernel.contracts.inequalities import Inequalities, Premise
from prover.kernel.contracts.keys import ANY
from prover.render.document import Formula, Letter, Line, Math, Name, Power, Row, math, row
from prover.render.typesetting import width
from prover.report.formulas import call, chain, joined, listed, names, number, term_formula
from prover.report.functions import Naming, function_formula, inequality
from prover.report.measures import Glossary, Measure
from prover.rewriting.terms import App, Term, Var, substitute, variables
from prover.rewriting.unification import match

WIDEST_SOURCE = 70
"""A side is shown before its measures are worked out, unless that takes more characters."""
LOAD_OF = Measure("load")
KEY = Letter("k")
ENDINGS = {
    "holds": ("applies", "apply"),
    "fails": ("fails", "fail"),
    "may fail": ("may fail", "may fail"),
    "unfinished": ("is being tried", "are being tried"),
}


def claim_naming(
    measures: Mapping[int, Measure],
    contract: Contract,
    arguments: Sequence[Formula],
    result: Formula,
) -> Naming:
    """For the functions of a contract."""

    def name(x: Variable, key: Formula | None = None) -> Formula:
        if x.component == SCALE:
            scale = contract.scales[x.argument]
            return _scale(scale, partial(name, key=KEY) if scale.form == "fresh" else name)
        if x.component <= SAME:
            key = key or arguments[contract.key - 1]
            return _at_key(measures, SAME - x.component, arguments[x.argument - 1], key)
        return (LOAD_OF if x.component == LOAD else measures[x.component]).of(
            result if x.argument == RESULT else arguments[x.argument - 1]
        )

    return name


def _at_key(measures: Mapping[int, Measure], k: int, term: Formula, key: Formula) -> Formula:
    return row(measures[k].of(term), "[", key, "]") if k else row("[", term, " is ", key, "]")


def _scale(scale: Scale, name: Naming) -> Formula:
    above, below = scale.rank.parts
    rank = function_formula(above, name)
    if scale.form == "fresh":
        return call(Letter("fresh"), [rank, function_formula(below, name)])
    if below:
        less = function_formula(below, name)
        rank = row(rank, " ∸ ", row("(", less, ")") if len(below.terms) > 1 else less)
    if scale.form == "power":
        return row("(", Power(number(scale.base), rank), " - ", number(1), ")")
    return call(Letter("log"), [rank]) if scale.form == "logarithm" else row("(", rank, ")")


class PathWriter:
    def __init__(
        self,
        glossary: Glossary,
        measures: Mapping[int, Measure],
        proof: CheckedContracts,
        checked: CheckedPath,
    ) -> None:
        self.glossary, self.measures = glossary, measures
        self.path, self.obligations = checked
        self.known = Inequalities(self.path, proof.measures, proof.keys, Allowance())
        self.calls = self.path.calls
        self.names: dict[Var, Term] = {}
        self._name_variables()

    def _name_variables(self) -> None:
        """After the rule that applies, then after those that fail, then by their place."""
        system, own = self.glossary.system, self.calls[0].term
        results = {made.term: made.result for made in self.calls[1:] if not made.partner}

        def suggest(value: Term, name: str) -> None:
            if isinstance(value, Var) and Var(name) not in self.names.values():
                self.names.setdefault(value, Var(name))

        events = sorted(self.path.state.trail, key=lambda e: (e.depth, e.ending != "holds"))
        for rule in (system.numbered[event.rule] for event in events if not event.depth):
            sigma = match(rule.lhs, own) or {}
            for a, b in rule.conditions:
                instance = substitute(a, sigma)
                if result := results.get(instance) if isinstance(instance, App) else instance:
                    sigma = match(b, result, sigma) or sigma
            for x, value in sigma.items():
                suggest(value, x.name)
        for value, name in zip(own.args, self.glossary.parameters.of(own.symbol), strict=True):
            assert isinstance(name, Name)
            suggest(value, name.text)
        outputs = [made.result for made in (*self.calls[1:], self.calls[0]) if made.result]
        outputs += self.calls[0].partner or ()
        for stem, terms in (("v", [own]), ("r", [*outputs, *(made.term for made in self.calls)])):
            spare = (f"{stem}{i}" for i in count(1) if f"{stem}{i}" not in system.signature)
            for x in variables(*terms):
                while x not in self.names:
                    suggest(x, next(spare))

    def term(self, term: Term) -> Row:
        return term_formula(substitute(term, self.names))

    def naming(self) -> Naming:
        """For the functions of the path's own contract."""
        term, contract, result, _, partner = self.calls[0]
        assert contract is not None
        arguments = [self.term(t) for t in (*term.args, *(partner or ())[1:])]
        return claim_naming(self.measures, contract, arguments, self.term(result or term))

    def quantity(self, x: Variable) -> Formula:
        if x.argument > 0:
            return self.measures[x.component].of(self.term(Var(str(x.argument))))
        if not x.argument and x.component < 0:
            k, term, key = self.known.keyed.named(x)
            return _at_key(self.measures, k, self.term(term), KEY if key is ANY else self.term(key))
        if not x.argument:
            assert self.path.work
            return LOAD_OF.of(self.term(self.path.work.holders[x.component - 1]))
        j = -x.argument - 1
        if not x.component:
            return call(Letter("cost"), [self.term(self.calls[j].term)])
        contract = self.calls[j].contract
        assert contract is not None
        scale = contract.scales[x.component]
        if scale.form == "fresh":
            arguments = [self.term(t) for t in self.calls[j].term.args]
            name = claim_naming(self.measures, contract, arguments, KEY)
            return name(variable(x.component, SCALE).variables()[0])
        return _scale(scale._replace(rank=self.known.at(j, scale.rank)), self.quantity)

    def head(self) -> Line:
        """What happens to the rules, the call with its result, and the calls on the way."""
        own, *others = self.calls
        trail = [(event.ending, event.rule) for event in self.path.state.trail if not event.depth]
        story = []
        for ending, events in groupby(trail, lambda event: event[0]):
            rules = [str(rule) for _, rule in events]
            story.append(f"({', '.join(rules)}) {ENDINGS[ending][len(rules) > 1]}")
        if own.result is None:
            outcome: Line = (math(self.term(own.term)), " has not ended")
        elif own.result == own.term:
            outcome = (math(self.term(own.term)), " is stuck")
        else:
            outcome = (math(self.term(own.term), " = ", self.term(own.result)),)
        if own.partner:
            call, result = map(self.term, own.partner)
            outcome = (*outcome, " and ", math(call, " = ", result))
        ended = [(made.term, made.result) for made in others if made.result and not made.partner]
        known: list[Line] = [(math(self.term(t), " = ", self.term(r)),) for t, r in ended]
        for x in variables(own.term, *(result for _, result in ended)):
            if roots := sorted(self.path.excluded.get(x, ())):
                known.append((math(self.term(x)), " is not ", *names(roots, "or", most=3)))
        unfolded = sorted(
            {e.rule for e in self.path.state.trail if e.depth and e.ending == "holds"}
        )
        inside = [f", by way of ({', '.join(map(str, unfolded))})"] * bool(unfolded)
        where = (", where ", *listed(known)) if known else ()
        return (f"{', '.join(story) or 'No rule matches'}: ", *outcome, *inside, *where)

    def proofs(self) -> Iterator[tuple[Line, ...]]:
        """Each claim with its reasons. Several reasons get a line each."""
        for obligation in self.obligations:
            claim = "impossible" if obligation.kind == "absurd" else self._claim(obligation)
            sides = [
                (math(joined(" = ", (function_formula(p, self.quantity) for p in pair))),)
                for pair in obligation.attained
            ]
            case: list[Line] = [("if ", *listed(sides), ":")] if sides else []
            match list(self._reasons(obligation)):
                case [only]:
                    yield *case, (claim, ", by ", only)
                case [first, *others]:
                    yield *case, (claim, ","), ("by ", first), *(("and ", p) for p in others)

    def _claim(self, obligation: Obligation) -> Math:
        """Each side as the contract has it, and worked out."""
        own, name = self.calls[0], self.naming()
        assert own.contract is not None
        left, right = (
            function_formula(p, self.quantity) for p in (obligation.left, obligation.right)
        )
        if obligation.kind == "fact":
            above, below = own.contract.facts[obligation.number].surplus.parts
            sources = function_formula(above, name), function_formula(below, name)
        else:
            price = own.contract.prices[obligation.number]
            refund = ZERO if own.case is None else price.refunds[own.case]
            spent = self.known.spent
            left_over = obligation.right - spent
            right, source = (
                joined(" + ", [function_formula(spent, self.quantity), *[extra] * bool(left_over)])
                for extra in (
                    function_formula(left_over, self.quantity),
                    function_formula(refund, name),
                )
            )
            sources = function_formula(price.budget, name), source
        first = sources[0] if width(sources[0]) <= WIDEST_SOURCE else left
        last = sources[1] if width(sources[1]) <= 2 * WIDEST_SOURCE else right
        return math(chain(first, left, right, last))

    def _reasons(self, obligation: Obligation) -> Iterator[Math]:
        """The premises, each with what it is multiplied by."""
        surplus = dict(obligation.premises)
        factors: dict[tuple[Premise, ...], Function] = {}
        for k, premises in obligation.derivation:
            known = tuple(p for p in premises if p.kind not in ("quantity", "maximum"))
            sizes = (
                surplus.get(p) or variable(p.owner, p.number) for p in premises if p not in known
            )
            factors[known] = factors.get(known, ZERO) + product(sizes).scaled(k)
        for known, factor in factors.items():
            parts = [self._premise(p, surplus[p]) for p in known]
            if len(parts) == 1 and factor == constant(1):
                yield math(*parts)
            elif parts and factor:
                times = function_formula(factor, self.quantity)
                times = row("(", times, ")") if len(factor.terms) > 1 else times
                bracketed = [row("[", part, "]") for part in parts]
                yield math(joined(" × ", [times] * (factor != constant(1)) + bracketed))

    def _premise(self, premise: Premise, surplus: Function) -> Row:
        if premise.kind != "price":
            return inequality(surplus, self.quantity)
        cost = quantity(premise.owner)
        return joined(" ≤ ", (function_formula(p, self.quantity) for p in (cost, surplus + cost)))
