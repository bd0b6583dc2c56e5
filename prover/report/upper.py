"""The proof by an interpretation: its functions, its constraints, and the bound read off."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from prover.kernel.algebra.compare import contradictory, relevant
from prover.kernel.algebra.functions import COST, MONUS, ZERO, Function
from prover.kernel.interpretations import CheckedInterpretation
from prover.kernel.interpretations.constraints import (
    Constraint,
    Constraints,
    rivals,
    rule_variables,
)
from prover.kernel.interpretations.copies import Narrowed
from prover.kernel.interpretations.interpretation import RUNNING, Account, dependencies, passing_on
from prover.render.document import (
    Block,
    Formula,
    Indented,
    Letter,
    Line,
    Math,
    Name,
    Paragraph,
    Row,
    Section,
    Subscript,
    Table,
    math,
    paragraph,
    row,
)
from prover.report.exposition import Cost, Exposition, T, anchor
from prover.report.formulas import call, chain, joined, number, rule_formula, term_formula
from prover.report.functions import Naming, cost_formula, function_formula, inequality
from prover.report.matchbounds import left_out
from prover.report.measures import Glossary, Measure, definitions, naming
from prover.report.parameters import Parameters
from prover.report.readings import X
from prover.rewriting.calls import component_numbers, evaluated, fallible
from prover.rewriting.graphs import reachable
from prover.rewriting.replacement import Level, ReplacementMap
from prover.rewriting.system import Goal, Rule, System
from prover.rewriting.terms import App, Term, Var, substitute, variables

LONGEST_SIDE = 7
"""A side of a rule with more symbols is called ℓ or r."""


def describe_upper(system: System, goal: Goal, bound: CheckedInterpretation) -> list[Block]:
    """The proof alone, for all the functions that it covers."""
    return [
        InterpretationExposition(Glossary(system), goal, bound).section(list(bound.costs), bound)
    ]


class InterpretationExposition(Exposition[CheckedInterpretation]):
    def __init__(self, glossary: Glossary, goal: Goal, checked: CheckedInterpretation) -> None:
        super().__init__(glossary, goal, checked)
        self.interpretation = checked.proof.interpretation
        self.narrowed = checked.proof.narrowed
        self.system = self.interpretation.system
        self.parameters = Parameters(self.system) if self.narrowed.copies else glossary.parameters
        self.price = Letter("cost" if checked.recipe == "c" else "value")

    @property
    def method(self) -> str:
        return f"Recipe {self.checked.recipe.upper()}"

    @cached_property
    def measures(self) -> Mapping[int, Measure]:
        """The sizes, and the cost of a constructor term unless that is 0."""
        interpretation = self.interpretation
        first = 1 if interpretation.constructor_terms_are_free else COST
        own = {c: interpretation.symbols[c].components for c in self.system.constructors}
        return self.glossary.measures(
            {
                k: {c: functions[k] for c, functions in own.items() if k in functions}
                for k in range(first, interpretation.dimension + 1)
            }
        )

    def cost(self, f: str) -> Cost:
        measures = self.measures
        p = self.interpretation.symbols[f].cost
        p = p.substitute(lambda x: None if x.component in measures else ZERO)
        formula = cost_formula(p, naming(measures, self.glossary.parameters.of(f)))
        return Cost(formula, [measures[x.component] for x in p.variables()])

    def blocks(self, roots: Sequence[str]) -> Iterator[Block]:
        needed = set(reachable(dependencies(self.system), roots))
        yield from left_out(self.checked.proof.part)
        yield from _narrowing(self.narrowed, needed)
        yield Paragraph((*_activity(self.interpretation.replacement), *self._conventions()))
        if rows := list(self._constructors()):
            yield Indented((Table(tuple(rows)),))
        for f in self.system.defined:
            if f in needed:
                head = (math(self.parameters.call(f)),)
                yield Section(head, tuple(self._function(f)), anchor(f) if f in roots else None)
        yield from self._reading()

    def component(self, k: int, term: Formula) -> Row:
        return call(self.price, [term]) if k == COST else self.measures[k].of(term)

    def naming(self, argument: Callable[[int], Formula]) -> Naming:
        return lambda x: self.component(x.component, argument(x.argument))

    def _conventions(self) -> Iterator[str | Math]:
        meanings = self.interpretation.symbols.values()
        functions = [p for meaning in meanings for p in meaning.components.values()]
        if self.interpretation.dimension:
            yield " A measure of a call bounds those of its reducts, and is unbounded if not given."
        if any(atom.tag == MONUS for p in functions for atom in p.atoms()):
            yield from (" ", math(X, " ∸ ", Letter("y")), " subtracts, but not below 0.")
        if any(k.denominator > 1 for p in functions for k in p.terms.values()):
            yield " Values are rounded down."
        if any(meaning.budgets for meaning in meanings):
            yield " Brackets hold the budgets for attempts that may fail; the rest is the own cost."
        if any(account.advance for account in self.interpretation.accounts.values()):
            yield " An attempt may also take an advance from the own cost."
        yield " Inequalities with a constant on the right that plainly hold are left out."

    def _equation(self, f: str, k: int, summands: Callable[[Naming], list[Formula]]) -> Math:
        arguments = self.parameters.of(f)
        value = joined(" + ", summands(self.naming(lambda i: arguments[i - 1])) or [number(0)])
        return math(self.component(k, call(Name(f), arguments)), " = ", value)

    def _size_equation(self, f: str, k: int) -> Math:
        size = self.interpretation.symbols[f].sizes[k]
        return self._equation(f, k, lambda name: [function_formula(size, name)])

    def _cost_equation(self, f: str) -> Math:
        meaning = self.interpretation.symbols[f]
        return self._equation(
            f,
            COST,
            lambda name: [
                *[function_formula(meaning.own, name)] * bool(meaning.own),
                *(row("[", function_formula(p, name), "]") for p in meaning.budgets),
            ],
        )

    def _constructors(self) -> Iterator[tuple[Line, ...]]:
        interpretation, constructors = self.interpretation, self.system.constructors
        sizes = [
            (k, [c for c in constructors if interpretation.symbols[c].sizes.get(k)])
            for k in range(1, interpretation.dimension + 1)
        ]
        equations = (
            (self.measures[k], [self._size_equation(c, k) for c in own]) for k, own in sizes
        )
        yield from ((line,) for line in definitions(equations))
        replacement = interpretation.replacement
        costly = [
            c for c in constructors if interpretation.symbols[c].own != passing_on(replacement, c)
        ]
        yield from (((self._cost_equation(c),),) for c in costly)
        if any(replacement.active(c) for c in constructors if c not in costly):
            which = "any other" if costly else "a"
            yield ((f"The {self.price.text} of {which} constructor sums its active arguments'.",),)

    def _function(self, f: str) -> Iterator[Block]:
        rows = [
            ((self._size_equation(f, k),),) for k in sorted(self.interpretation.symbols[f].sizes)
        ]
        yield Table((*rows, ((self._cost_equation(f), *self._holders(f)),)))
        plain = []
        for rule in sorted(self.system.defined[f], key=lambda rule: rule.number):
            if lines := tuple((line,) for line in self._rule(rule)):
                entries = self.narrowed.entries
                origin = f", from rule {entries[rule.number - 1][1]}" if entries else ""
                yield paragraph(f"({rule.number}) ", math(rule_formula(rule)), origin)
                yield Indented((Table(lines),))
            else:
                plain.append(str(rule.number))
        if plain:
            yield paragraph(f"({', '.join(plain)}) Each inequality holds term by term.")

    def _holders(self, f: str) -> Line:
        groups = []
        for i in range(len(self.interpretation.symbols[f].budgets)):
            rules = (rule.number for rule in self.system.defined[f])
            holders = sorted(r for r in rules if i in self.interpretation.account(r).budgets)
            groups.append(", ".join(map(str, holders)) or "none")
        return (f", the budgets being for ({'), ('.join(groups)})",) if groups else ()

    @cached_property
    def _component_of(self) -> dict[str, int]:
        return component_numbers(self.system)

    def _rule(self, rule: Rule) -> Iterator[Line]:
        """Each inequality as a chain: its left side in the rule's terms, both sides worked out,
        and its right side in the rule's terms."""
        names, constraints = rule_variables(rule), Constraints(self.interpretation, rule)

        def argument(i: int) -> Formula:
            if i == RUNNING:
                return T
            return Name(names[i - 1].name) if i <= len(names) else Subscript(Letter("u"), number(i))

        name = self.naming(argument)
        calls = not all(map(self.system.is_constructor_term, evaluated(rule)))
        yield from self._account(constraints.account, rule, name)
        for c in constraints.all(self._component_of):
            if c.difference.is_nonnegative and (c.right.is_constant or not calls):
                continue
            left, right = self._sources(c, constraints)
            sides = function_formula(c.left, name), function_formula(c.right, name)
            facts = [] if c.difference.is_nonnegative else relevant(c.facts, c.difference)
            given = (", given ", _inequalities(facts, name)) if facts else ()
            yield (
                *[f"condition {c.number}: "] * (c.kind == "condition"),
                math(chain(left, *sides, right)),
                *given,
            )
        if constraints.dead:
            yield (
                f"condition {constraints.dead} never holds: ",
                *self._why_dead(constraints, name),
            )

    def _sources(self, c: Constraint, constraints: Constraints) -> tuple[Row, Row]:
        """Where the two sides come from. Summands that are 0 are left out."""
        rule, account = constraints.rule, constraints.account
        lhs, rhs = _side(rule.lhs, "ℓ"), _side(rule.rhs, "r")
        own, advances = call(Letter("own"), [lhs]), Letter("advances")
        if c.kind in ("descent", "advance"):
            return own, row(advances, " + ", number(1)) if c.kind == "descent" else row(advances)
        k = c.number if c.kind == "size" else COST
        last = c.number if c.kind == "condition" else len(rule.conditions)
        left: list[Formula] = []
        right: list[Formula] = []
        if c.kind == "size":
            left.append(self.component(k, lhs))
        else:
            stepped = c.kind == "step" or last > fallible(rule)
            held = len(account.budgets)
            if stepped and held == len(constraints.meaning.budgets):
                left.append(self.component(COST, lhs))
            else:
                left += [own] * stepped + [call(Letter("budget"), [lhs])] * bool(held)
                left += [Letter("advance")] * bool(account.advance and not stepped)
            right += [advances] * (stepped and _others_advance(constraints))
            due = rule.cost if c.kind == "step" else int(stepped)
            right += [number(due)] * bool(due)
        for j, (a, b) in enumerate(rule.conditions[:last], 1):
            values = constraints.conditions[j - 1]
            right += self._aside(account, j, k, a, values[0][k])
            if j < last or c.kind != "condition":
                left += self._aside(account, j, k, b, values[1][k])
        if c.kind != "condition" and constraints.result[k]:
            right.append(self.component(k, rhs))
        return joined(" + ", left or [number(0)]), joined(" + ", right or [number(0)])

    def _aside(self, account: Account, j: int, k: int, term: Term, value: Function) -> list[Row]:
        if account.helper(j, k) != Account().helper(j, k):
            return [call(_helper_name(j, k), [term_formula(term)])]
        return [self.component(k, term_formula(term))] * bool(k == COST and value)

    def _account(self, account: Account, rule: Rule, name: Naming) -> Iterator[Line]:
        if account.advance:
            yield (math(Letter("advance"), " = ", function_formula(account.advance, name)),)
        for (j, k), helper in sorted(account.helpers.items()):
            if helper != Account().helper(j, k):
                value = math(call(_helper_name(j, k), [T]), " = ", function_formula(helper, name))
                term = math(term_formula(rule.conditions[j - 1].term))
                yield (value, " is set aside while ", term, " runs")

    def _why_dead(self, constraints: Constraints, name: Naming) -> Line:
        assert constraints.dead
        j = constraints.dead
        (a, b), condition = constraints.conditions[j - 1], constraints.rule.conditions[j - 1]
        for k in range(1, self.interpretation.dimension + 1):
            if contradictory([a[k] - b[k]]):
                term, pattern = (
                    math(self.component(k, term_formula(t)), " = ", function_formula(v[k], name))
                    for t, v in zip(condition, (a, b), strict=True)
                )
                return term, ", but ", pattern
        return "no measures have ", _inequalities(constraints.implied(j), name)

    def _reading(self) -> Iterator[Block]:
        proof, runtime = self.checked.proof, self.goal == "runtime"
        if proof.potential:
            phi = Letter("Φ")
            function = function_formula(proof.potential.function, self.naming(lambda _: X))
            way = "plus the sum" if proof.potential.form == "sum" else "times the product"
            yield paragraph(
                *("Let ", math(call(phi, [X]), " = ", function), ". At every symbol, ", math(phi)),
                *(" is at most ", math(number(proof.potential.factor)), f" {way} of its "),
                *("arguments' ", math(phi), ". The bound follows by induction on the term."),
            )
            return
        limits = [
            (self.component(k, T), estimate)
            for k, estimate in sorted(self.checked.values.items())
            if k != COST or (runtime and COST in self.measures)
        ]
        yield self.read_off(limits, ("A constructor term " if runtime else "A term ", math(T)))


def _others_advance(constraints: Constraints) -> bool:
    rule = constraints.rule
    return any(other is not rule for other in rivals(constraints.interpretation, rule))


def _helper_name(j: int, k: int) -> Formula:
    """Hⱼ for the cost, and Sⱼ,ₖ for size k."""
    if k == COST:
        return Subscript(Letter("H"), number(j))
    return Subscript(Letter("S"), row(number(j), ",", number(k)))


def _side(term: Term, letter: str) -> Formula:
    return term_formula(term) if term.size <= LONGEST_SIDE else Letter(letter)


def _inequalities(facts: Iterable[Function], name: Naming) -> Math:
    return math(joined(", ", (inequality(d, name) for d in facts)))


def _narrowing(narrowed: Narrowed, needed: set[str]) -> Iterator[Block]:
    if not narrowed.copies:
        return
    yield paragraph(
        "First, calls are narrowed. Each copy stands for some calls of a symbol, and has only the "
        "rules that can match them. This keeps every cost. The rules are numbered anew below."
    )
    rows = []
    for name, shape in narrowed.copies.items():
        holes = variables(shape)
        renamed: dict[Var, Term] = {x: Var(f"x{i}") for i, x in enumerate(holes, 1)}
        copy, original = App(name, tuple(renamed.values())), substitute(shape, renamed)
        remark = () if name in narrowed.system.defined else ("no rule can match",)
        if name in needed or remark:
            rows.append(
                ((math(term_formula(copy)),), ("is ", math(term_formula(original))), remark)
            )
    yield Indented((Table(tuple(rows)),))


def _activity(replacement: ReplacementMap) -> Line:
    arguments = {slot: level for slot, level in replacement.levels.items() if slot[1]}
    if all(level == Level.ANY for level in arguments.values()):
        return ("Every argument is active.",)
    if not any(arguments.values()):
        return ("No argument is active: each always holds a constructor term.",)
    marks = {Level.CONSTRUCTOR: "_", Level.FLAT: "!", Level.ANY: "*"}
    line: list[str | Math] = ["Active arguments are marked: "]
    for f, arity in replacement.system.signature.items():
        if replacement.active(f):
            line += [math(call(Name(f), (marks[arguments[f, i + 1]] for i in range(arity)))), ", "]
    line[-1] = ". All others always hold constructor terms."
    if Level.FLAT in arguments.values():
        line.append(" So does one marked !, as soon as its root is a constructor.")
    return tuple(line)
