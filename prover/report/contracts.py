"""A proof by contracts: the measures, each function's contracts, and the paths that prove them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from prover.kernel.algebra.functions import COST, ONE, power, variable
from prover.kernel.contracts import CheckedContracts
from prover.kernel.contracts.bound import unloaded
from prover.kernel.contracts.claims import SCALE, Contract
from prover.kernel.contracts.groups import CheckedPath
from prover.kernel.contracts.keys import at_all_keys
from prover.render.document import (
    Block,
    Indented,
    Letter,
    Line,
    Math,
    Name,
    Power,
    Section,
    Table,
    math,
    paragraph,
    row,
)
from prover.report.exposition import Cost, Exposition, T, anchor
from prover.report.formulas import call, listed, names, number, term_formula
from prover.report.functions import cost_formula, function_formula, inequality
from prover.report.measures import Measure, definitions, naming
from prover.report.obligations import KEY, LOAD_OF, PathWriter, claim_naming
from prover.report.parameters import letters
from prover.report.readings import X
from prover.rewriting.graphs import reachable
from prover.rewriting.terms import App, Term, Var, substitute, variables

MOST_PATHS = 12
"""Of one function. The certificate has them all."""
RESULT, OTHER = Letter("r"), Letter("q")

SCALES: Mapping[str, Line] = {
    "logarithm": ("a logarithm is to base 2, and 0 below 1",),
    "difference": (math(X, " ∸ ", Letter("y")), " subtracts, but not below 0"),
}


class ContractsExposition(Exposition[CheckedContracts]):
    @property
    def method(self) -> str:
        return "contracts"

    @cached_property
    def measures(self) -> Mapping[int, Measure]:
        return self.glossary.measures(self.checked.measures)

    def cost(self, f: str) -> Cost:
        contract, n = self.checked.prices[f]
        plain = {
            variable(t, SCALE).variables()[0]: power(scale.base, scale.rank) - ONE
            for t, scale in contract.scales.items()
            if scale.form == "power" and scale.rank.is_nonnegative
        } | {
            variable(t, SCALE).variables()[0]: at_all_keys(unloaded(scale.rank.parts[0]))
            for t, scale in contract.scales.items()
            if at_all_keys(unloaded(scale.rank)) != scale.rank
        }
        budget = unloaded(contract.prices[n].budget).substitute(plain.get)
        name = claim_naming(self.measures, contract, self.glossary.parameters.of(f), RESULT)
        scales = [contract.scales[x.argument] for x in budget.variables() if x.component == SCALE]
        used = (x for p in (budget, *(scale.rank for scale in scales)) for x in p.variables())
        notes = [Measure(s.form, meaning=SCALES[s.form]) for s in scales if s.form in SCALES]
        measures = [self.measures[x.component] for x in used if x.component != SCALE]
        formula = cost_formula(budget, name)
        return Cost(
            row(Power(number(2), formula)) if self.checked.tolls else formula, [*measures, *notes]
        )

    @cached_property
    def _paths(self) -> dict[Contract, list[CheckedPath]]:
        paths: dict[Contract, list[CheckedPath]] = {}
        for group in self.checked.groups:
            for checked in (*group.costs, *group.values):
                contract = checked.path.calls[0].contract
                assert contract is not None
                paths.setdefault(contract, []).append(checked)
        return paths

    def blocks(self, roots: Sequence[str]) -> Iterator[Block]:
        uses = {
            contract: [c.contract for checked in paths for c in checked.path.calls if c.contract]
            for contract, paths in self._paths.items()
        }
        needed = set(reachable(uses, [self.checked.prices[f][0] for f in roots]))
        contracts = [c for group in self.checked.groups for c in group.contracts if c in needed]
        yield from self._introduction(contracts)
        if self.measures:
            lines = definitions((self.measures[k], self._equations(k)) for k in self.measures)
            yield Table(tuple((line,) for line in lines))
        by_function: dict[str, list[Contract]] = {f: [] for f in self.glossary.system.defined}
        for contract in contracts:
            by_function[contract.call.symbol].append(contract)
        for f, own in by_function.items():
            if own:
                head = (math(self.glossary.parameters.call(f)),)
                blocks = tuple(block for contract in own for block in self._contract(contract))
                yield Section(head, blocks, anchor(f) if f in roots else None)
        yield self._reading()

    def _introduction(self, contracts: Sequence[Contract]) -> Iterator[Block]:
        forms = {scale.form for contract in contracts for scale in contract.scales.values()}
        notes = [note for form, note in SCALES.items() if form in forms]
        yield paragraph(
            "A contract bounds the cost of a call on values, and may say more of its result ",
            math(RESULT),
            ". It holds by induction on the run, if it holds on each path: the rules that fail, "
            "and then the one that applies, if any. The calls on a path are taken by their "
            "contracts. Where a contract promises a lower cost for some result, the difference is "
            "added to the cost of the path.",
            *((" Here ", *listed(notes), ".") if notes else ()),
        )
        if self.checked.keys:
            yield self._keys()
        if self.checked.functional:
            yield paragraph(
                *("Equal calls of ", *names(self.checked.functional, "or", most=12)),
                " have equal results, as rules that overlap exclude each other or agree.",
            )
        if self.checked.tolls:
            paid = [(f"{toll} for ({rule})",) for rule, toll in self.checked.tolls.items() if toll]
            yield paragraph(
                "These contracts are about innermost evaluation with tolls. Each attempt of a rule "
                "that may copy a call costs more: ",
                *(listed(paid) or ("there is none",)),
                ". The attempt multiplies the work that is left by at most 2 to that power. So "
                "under full rewriting a call costs less than 2 to the power of its budget.",
            )
        elif self.checked.lazy:
            yield paragraph(
                "Under full rewriting an argument may hold calls that have not run. Measures are "
                "then those of its value, and ",
                math(LOAD_OF.of(X)),
                " is at least what those calls cost. The cost of a call leaves out one evaluation "
                "of each argument, so a path pays ",
                math(LOAD_OF.of(X)),
                " for each further copy of ",
                math(X),
                ". In a start term it is 0.",
            )
        elif self.glossary.system.evaluation == "full":
            yield paragraph(
                "Contracts are about innermost evaluation. That is the worst order here, since it "
                "always ends and no call is ever copied."
            )

    def _keys(self) -> Block:
        places = dict.fromkeys(place for own in self.checked.keys.values() for place in own.items())
        keys = [(f"argument {i} of ", math(Name(c))) for c, i in places]
        p, q = (row(Letter(letter), "[", KEY, "]") for letter in "pq")
        return paragraph(
            *("The key of a node is ", *listed(keys, "or"), ". A measure followed by "),
            *(math("[", KEY, "]"), " counts only at the nodes whose key is ", math(KEY), ", and "),
            *(math("[", X, " is ", KEY, "]"), " is 1 or 0. "),
            *(math(call(Letter("fresh"), [p, q])), " sums ", math(p), " over the keys at which "),
            *(math(q), " is 0. So it is at most the whole measure, and falls by ", math(p)),
            *(" when ", math(KEY), " is first counted."),
        )

    def _equations(self, k: int) -> Iterator[Math]:
        for f, p in self.checked.measures[k].items():
            arguments = letters(self.glossary.system.signature[f])
            value = function_formula(p, naming(self.measures, arguments))
            yield math(self.measures[k].of(call(Name(f), arguments)), " = ", value)

    def _contract(self, contract: Contract) -> Iterator[Block]:
        f = contract.call.symbol
        arguments = self.glossary.parameters.of(f)
        if contract.partner:
            yield from self._pair(contract, contract.partner)
            return
        if not contract.is_general:
            holes: dict[Var, Term] = {
                x: Var(f"x{i}") for i, x in enumerate(variables(contract.call), 1)
            }
            arguments = [term_formula(substitute(t, holes)) for t in contract.call.args]
        name = claim_naming(self.measures, contract, arguments, RESULT)
        cost = call(Letter("cost"), [call(Name(f), arguments)])
        rows: list[Line] = [
            (math(cost, " ≤ ", function_formula(price.budget, name)),)
            for price in contract.prices.values()
        ]
        for case in contract.cases:
            claims = [
                math(Letter("cost"), " ≤ ", function_formula(price.budget - refund, name))
                for price in contract.prices.values()
                if (refund := price.refunds[case])
            ]
            facts = (fact.surplus for fact in contract.facts.values() if fact.case == case)
            claims += [math(inequality(surplus, name)) for surplus in facts]
            if claims:
                rows.append((*_case(contract, case), *listed([(claim,) for claim in claims])))
        yield Table(tuple((line,) for line in rows))
        yield from self._proof(self._paths.get(contract, []))

    def _pair(self, pair: Contract, partner: App) -> Iterator[Block]:
        holes: dict[Var, Term] = {x: Var(f"x{x.name}") for x in variables(pair.call, partner)}
        first, second = (term_formula(substitute(t, holes)) for t in (pair.call, partner))
        arguments = [term_formula(substitute(t, holes)) for t in pair.call.args]
        name = claim_naming(self.measures, pair, [*arguments, OTHER], RESULT)
        facts = [(math(inequality(fact.surplus, name)),) for fact in pair.facts.values()]
        if facts:
            calls = math(first, " = ", RESULT), " and ", math(second, " = ", OTHER)
            yield paragraph("If ", *calls, ", then ", *listed(facts), ".")
            yield from self._proof(self._paths.get(pair, []))

    def _proof(self, paths: Sequence[CheckedPath]) -> Iterator[Block]:
        """First the paths that end in a rule's result. Those that read alike stand once."""
        hard = [p for p in paths if any(o.premises for o in p.obligations)]
        ended = sorted((p for p in hard if p.path.calls[0].result is not None), key=_rarity)
        shown: dict[Line, dict[tuple[Line, ...], None]] = {}
        left = len(ended or hard)
        for checked in ended or hard:
            writer = PathWriter(self.glossary, self.measures, self.checked, checked)
            if (head := writer.head()) not in shown and len(shown) == MOST_PATHS:
                break
            shown.setdefault(head, {}).update(dict.fromkeys(writer.proofs()))
            left -= 1
        for head, proofs in shown.items():
            yield paragraph(*head)
            yield Indented((Table(tuple((line,) for lines in proofs for line in lines)),))
        counts = {
            "true term by term": len(paths) - len(hard),
            "for unfinished runs": len(hard) - len(ended or hard),
            "like those above": left,
        }
        if rest := [(f"{k} {kind}",) for kind, k in counts.items() if k]:
            yield paragraph("Other paths: " if shown else "Paths: ", *listed(rest), ".")

    def _reading(self) -> Block:
        sizes = sorted(self.checked.sizes.items())
        limits = [(self.measures[k].of(T), estimate) for k, estimate in sizes if k != COST]
        if self.goal == "runtime":
            return self.read_off(limits, ("A constructor term ", math(T)))
        return self.read_off(limits, ("The value ", math(T), " of a term"))


def _rarity(checked: CheckedPath) -> tuple[bool, bool]:
    own = checked.path.calls[0]
    return checked.obligations[0].kind == "absurd", own.result == own.term


def _case(contract: Contract, case: int) -> Line:
    blanks = [substitute(t, dict.fromkeys(variables(t), Var("_"))) for t in contract.shapes]
    shapes = [(math(term_formula(blank)),) for blank in blanks]
    if case < len(shapes):
        return ("if ", math(RESULT), " is ", *shapes[case], ", ")
    if shapes:
        return ("if ", math(RESULT), " is not ", *listed(shapes, "or"), ", ")
    return ("with the result ", math(RESULT), ", ")
