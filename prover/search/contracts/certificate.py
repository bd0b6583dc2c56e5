"""The groups that were found as a certificate, without all that no bound rests on."""

from collections.abc import Iterable, Mapping, Sequence

from prover.kernel.algebra.functions import LOAD, SAME, Function, of
from prover.kernel.algebra.syntax import write_function
from prover.kernel.contracts.bound import basic_bound
from prover.kernel.contracts.claims import SCALE, Contract
from prover.kernel.contracts.copying import inspected
from prover.kernel.contracts.inequalities import Argument, Derivation, Premise, Split, leaves
from prover.kernel.contracts.paths import Choice
from prover.kernel.fields import Json
from prover.rewriting.graphs import reachable
from prover.rewriting.terms import App, Term, subterms
from prover.search.contracts.analysis import Analysis, Functional
from prover.search.contracts.context import Cluster, Walk, contract_of
from prover.search.contracts.derivations import Route

OF_MAXIMA = ("maximum", "side", "sum", "attained")


def write_proof(analysis: Analysis, symbols: Iterable[str]) -> Json:
    """For the general contracts of these symbols."""
    return _Writer(analysis, set(symbols)).proof()


class _Writer:
    def __init__(self, analysis: Analysis, symbols: set[str]) -> None:
        self.analysis = analysis
        clusters = [group for group in analysis.groups if isinstance(group, Cluster)]
        self.home = {contract: cluster for cluster in clusters for contract in cluster.contracts}
        self.functional = {
            f: group
            for group in analysis.groups
            if isinstance(group, Functional)
            for f in group.symbols
        }
        self.kept: set[int] = set()
        """The groups and walks, by their identity."""
        self.claims: set[tuple[Contract, int]] = set()
        """The facts, prices and scales."""
        self.lemmas: set[tuple[Route, int]] = set()
        self.maxima: dict[Route, dict[int, int]] = {}
        """The new place of each."""
        self.measures: set[int] = set()
        self.is_keyed = False
        self.waiting: list[Cluster | Functional | tuple[Contract, int]] = [
            self.home[c] for c in self.home if c.is_general and c.call.symbol in symbols
        ]
        if analysis.plans.tolls:
            self._keep_functional(symbols)
        if analysis.plans.flow:
            self._keep_functional(inspected(analysis.system, reachable(analysis.calls, symbols)))
        while self.waiting:
            match self.waiting.pop():
                case Cluster() as cluster if id(cluster) not in self.kept:
                    self._keep_cluster(cluster)
                case Functional() as group if id(group) not in self.kept:
                    self.kept.add(id(group))
                    self._keep_walk(group.conflicts)
                    self._keep_functional(g for f in group.symbols for g in analysis.calls[f])
                case (Contract() as contract, int(n)) if (contract, n) not in self.claims:
                    self._keep_claim(contract, n)

    def _keep_cluster(self, cluster: Cluster) -> None:
        self.kept.add(id(cluster))
        for contract in cluster.contracts:
            if contract.partner:
                self._keep_walk(cluster.values[contract])
                continue
            self._keep_walk(cluster.costs[contract])
            sizes, prices = self.analysis.sizes, contract.prices
            best = min(
                prices, key=lambda n: basic_bound(prices[n].budget, contract.scales, sizes).rank
            )
            self.waiting.append((contract, best))
            if self.analysis.task.goal == "derivational":
                self.measures.update(self.analysis.measures.definitions)
                self.waiting += [(contract, n) for n in contract.facts]

    def _keep_functional(self, symbols: Iterable[str]) -> None:
        self.waiting += [self.functional[f] for f in symbols]

    def _keep_walk(self, walk: Walk) -> None:
        if id(walk) not in self.kept:
            self.kept.add(id(walk))
            self._keep_functional(walk.repeated)
            self.waiting += [self.home[pair] for pair in walk.pairs]
            self.waiting += [
                self.home[c.contract] for c in walk.choices if c != "unfold" and c.contract
            ]
            for route in walk.routes:
                self._keep_derivation(route, route.absurd or ())

    def _keep_claim(self, contract: Contract, n: int) -> None:
        self.claims.add((contract, n))
        cluster = self.home[contract]
        if n in contract.scales:
            functions, routes = [contract.scales[n].rank], []
        elif n in contract.facts:
            functions, routes = [contract.facts[n].surplus], cluster.values[contract].routes
            self._keep_walk(cluster.values[contract])
        else:
            budget, refunds = contract.prices[n]
            functions, routes = [budget, *refunds], cluster.costs[contract].routes
            self.waiting += [(contract, fact) for fact in cluster.credits.get((contract, n), ())]
        for x in (x for p in functions for x in p.variables()):
            if x.component == SCALE:
                self.waiting.append((contract, x.argument))
            elif x.component < SAME:
                self.measures.add(SAME - x.component)
                self.is_keyed = True
            elif x.component not in (LOAD, SAME):
                self.measures.add(x.component)
        for route in routes:
            for attained, derivation in leaves(route.goals.get(n, ())):
                self._keep_derivation(route, ((1, attained), *derivation))

    def _keep_derivation(self, route: Route, derivation: Derivation) -> None:
        for kind, j, n in (premise for _, premises in derivation for premise in premises):
            if kind == "lemma" and (route, n) not in self.lemmas:
                self.lemmas.add((route, n))
                lemma, by = route.lemmas[n]
                self.waiting += [
                    (contract_of(route), lemma.own),
                    (contract_of(route, lemma.call), lemma.other),
                ]
                for own in by:
                    self._keep_derivation(route, own)
            elif kind in OF_MAXIMA:
                self.maxima.setdefault(route, {}).setdefault(j, len(self.maxima[route]))
                self.measures.update(x.component for x in of(route.known.maxima[j]).variables())
            elif kind == "top":
                self.measures.add(n)
            elif kind not in ("lemma", "quantity", "share"):
                self.waiting.append((contract_of(route, j), n))

    def proof(self) -> Json:
        definitions = self.analysis.measures.definitions
        uses = {
            k: [x.component for p in own.values() for x in p.variables()]
            for k, own in definitions.items()
        }
        kept = sorted(reachable(uses, self.measures))
        keys = {str(k): own for k, own in self.analysis.measures.keys.items() if k in kept}
        return {
            "kind": "contracts",
            **({"keys": keys} if self.is_keyed else {}),
            **({"tolls": True} if self.analysis.plans.tolls else {}),
            **({"lazy": True} if self.analysis.plans.flow else {}),
            "order": [rule.number for rule in self.analysis.system.rules],
            "measures": {
                str(k): {c: write_function(p) for c, p in definitions[k].items()} for k in kept
            },
            "groups": [
                self._group(group) for group in self.analysis.groups if id(group) in self.kept
            ],
        }

    def _group(self, group: Cluster | Functional) -> Json:
        if isinstance(group, Functional):
            return {"functional": list(group.symbols), "conflicts": self._walk([group.conflicts])}
        values = [group.values[c] for c in group.contracts if c in group.values]
        values = [walk for walk in values if id(walk) in self.kept]
        contracts = {str(c.number): self._contract(c) for c in group.contracts}
        if not group.costs:
            return {"pairs": contracts, "values": self._walk(values)}
        return {
            "contracts": contracts,
            **({"values": self._walk(values)} if values else {}),
            "costs": self._walk([group.costs[c] for c in group.contracts]),
        }

    def _contract(self, contract: Contract) -> Json:
        def kept(claims: Mapping[int, Json]) -> Json:
            return {str(n): claim for n, claim in claims.items() if (contract, n) in self.claims}

        scales = {
            t: {
                "form": form,
                **_difference(rank),
                **({"base": str(base)} if form == "power" else {}),
            }
            for t, (form, rank, base) in contract.scales.items()
        }
        facts = {n: {"case": case, **_difference(p)} for n, (case, p) in contract.facts.items()}
        prices = {n: self._price(contract, n) for n in contract.prices}
        record = {
            "call": _pattern(contract.call, shared=bool(contract.partner)),
            "partner": contract.partner and _pattern(contract.partner, shared=True),
            "shapes": list(map(_pattern, contract.shapes)),
            "key": contract.key,
            "scales": kept(scales),
            "facts": kept(facts),
            "prices": kept(prices),
        }
        return {key: entry for key, entry in record.items() if entry}

    def _price(self, contract: Contract, n: int) -> Json:
        budget, refunds = contract.prices[n].budget, list(contract.prices[n].refunds)
        credits = self.home[contract].credits.get((contract, n), {})
        for number, factor in credits.items():
            case, surplus = contract.facts[number]
            refunds[case] -= surplus.scaled(factor)
        record: Json = {"budget": write_function(budget)}
        record |= {"refunds": list(map(write_function, refunds))} if any(refunds) else {}
        return record | (
            {"credits": {str(k): str(v) for k, v in credits.items()}} if credits else {}
        )

    def _walk(self, walks: Sequence[Walk]) -> Json:
        return {
            **({"pairs": [pair.number for pair in walks[0].pairs]} if walks[0].pairs else {}),
            "detail": walks[0].detail,
            "choices": [_choice(choice) for walk in walks for choice in walk.choices],
            "reasons": [self._reason(route) for walk in walks for route in walk.routes],
        }

    def _reason(self, route: Route) -> Json:
        used = [n for n in range(len(route.lemmas)) if (route, n) in self.lemmas]

        maxima = self.maxima.get(route, {})

        def named(premise: Premise) -> str:
            kind, j, n = premise
            owner = maxima[j] if kind in OF_MAXIMA else j
            return f"{kind} {owner} {used.index(n) if kind == 'lemma' else n}"

        def written(argument: Argument) -> Json:
            if isinstance(argument, Split):
                cases = list(map(written, argument.cases))
                return {"split": maxima[argument.maximum], "cases": cases}
            return [
                [int(factor) if factor.denominator == 1 else str(factor), *map(named, premises)]
                for factor, premises in argument
            ]

        declared = [write_function(of(route.known.maxima[i])) for i in maxima]
        if route.absurd is not None:
            return {"absurd": written(route.absurd)} | ({"maxima": declared} if declared else {})
        lemmas = [
            {
                "own": lemma.own,
                "call": lemma.call,
                "other": lemma.other,
                **({"key": lemma.key} if lemma.key else {}),
                "by": list(map(written, by)),
            }
            for lemma, by in (route.lemmas[n] for n in used)
        ]
        goals = {
            str(n): written(derivation)
            for n, derivation in route.goals.items()
            if derivation and (contract_of(route), n) in self.claims
        }
        record = {"maxima": declared, "lemmas": lemmas, "goals": goals}
        return {key: entry for key, entry in record.items() if entry}


def _difference(p: Function) -> dict[str, Json]:
    return dict(zip(("of", "less"), map(write_function, p.parts), strict=True))


def _pattern(term: Term, shared: bool = False) -> Json:
    return [
        t.symbol if isinstance(t, App) else int(t.name) if shared else None for t in subterms(term)
    ]


def _choice(choice: Choice) -> Json:
    if choice == "unfold":
        return choice
    return choice.contract and choice.contract.number * (1 if choice.by_cases else -1)
