"""The proof of an upper bound: the interpretation, its constraints, and the bound read off."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from prover.kernel.algebra.compare import contradictory, relevant
from prover.kernel.algebra.estimates import Envelope, Estimate
from prover.kernel.algebra.functions import COST, MONUS, ZERO, Function
from prover.kernel.bounds import in_n
from prover.kernel.interpretations import CheckedInterpretation
from prover.kernel.interpretations.constraints import Constraint, Constraints, rule_variables
from prover.kernel.interpretations.copies import Narrowed
from prover.kernel.interpretations.interpretation import (
    RUNNING,
    Account,
    Interpretation,
    passing_on,
)
from prover.kernel.interpretations.proof import Proof
from prover.render.document import (
    Block,
    Formula,
    Heading,
    Indented,
    Letter,
    Line,
    Math,
    Name,
    Paragraph,
    Subscript,
    Table,
    math,
    paragraph,
    row,
)
from prover.report.formulas import (
    call,
    complexity_formula,
    joined,
    number,
    rule_formula,
    term_formula,
)
from prover.report.functions import Naming, Notation, bound_formula, function_formula
from prover.rewriting.calls import component_numbers, fallible
from prover.rewriting.replacement import Level, ReplacementMap
from prover.rewriting.system import Goal, Rule, System
from prover.rewriting.terms import App, Var, substitute, variables

LETTERS = "xyzuvw"


def describe_upper(system: System, goal: Goal, bound: CheckedInterpretation) -> list[Block]:
    proof = bound.proof
    interpretation = proof.interpretation
    component_of = component_numbers(interpretation.system)
    rules = sorted(interpretation.system.rules, key=lambda rule: rule.number)
    used = (x for p in _functions(interpretation) for x in p.variables())
    notation = Notation(proof.recipe, all(x.component <= 1 for x in used))
    head = ("Upper bound: ", Math(complexity_formula(goal)), *_at_most(bound.estimate))
    return [
        Heading((*head, f", by Recipe {bound.recipe.upper()}")),
        *_narrowing(proof.narrowed),
        Paragraph((*_activity(interpretation.replacement), *_legend(proof, notation))),
        Indented((Table(tuple(_table(proof, notation))),)),
        *(Indented(tuple(_rule(proof, notation, rule, component_of))) for rule in rules),
        *_reading(goal, bound, notation),
    ]


def _functions(interpretation: Interpretation) -> list[Function]:
    return [p for meaning in interpretation.symbols.values() for p in meaning.components.values()]


def _at_most(estimate: Estimate) -> Line:
    if isinstance(estimate, Envelope):
        return (math(" ≤ ", bound_formula(in_n(estimate))),)
    return (f" is at most {estimate.growth.text}",)


def _letter(i: int, arity: int) -> str:
    return LETTERS[i - 1] if arity <= len(LETTERS) else f"x{i}"


def _narrowing(narrowed: Narrowed) -> Iterator[Block]:
    if not narrowed.copies:
        return
    yield paragraph(
        "First, calls are narrowed. Each copy stands for some calls of a symbol, and has only the "
        "rules that can match them. This keeps every cost. The rules are numbered anew below."
    )
    rows = []
    for name, shape in narrowed.copies.items():
        holes = variables(shape)
        letters = {x: Var(_letter(i, len(holes))) for i, x in enumerate(holes, 1)}
        copy, original = App(name, tuple(letters.values())), substitute(shape, letters)
        remark = () if name in narrowed.system.defined else ("no rule can match",)
        rows.append(((math(term_formula(copy)),), ("is ", math(term_formula(original))), remark))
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


def _legend(proof: Proof, notation: Notation) -> Line:
    interpretation, x = proof.interpretation, Letter("x")
    functions = _functions(interpretation)
    line: list[str | Math] = []
    if interpretation.dimension and notation.plain:
        line += [
            " In a formula, ",
            math(x),
            " is the size of " if interpretation.dimension == 1 else " is size 1 of ",
            math(x),
            ".",
        ]
    elif interpretation.dimension:
        line += [
            " ",
            math("|", x, Subscript("|", Letter("k"))),
            " is size ",
            math(Letter("k")),
            " of ",
            math(x),
            ".",
        ]
    if any(atom.tag == MONUS for p in functions for atom in p.atoms()):
        line += [" ", math(x, " ∸ ", Letter("y")), " subtracts, but not below 0."]
    if any(k.denominator > 1 for p in functions for k in p.terms.values()):
        line.append(" Values are rounded down.")
    if any(meaning.budgets for meaning in interpretation.symbols.values()):
        line.append(" Brackets hold the budgets for attempts that may fail.")
    if any(account.advance for account in interpretation.accounts.values()):
        line.append(" An attempt may also take an advance from the cost outside the brackets.")
    return tuple(line)


def _signature(proof: Proof, notation: Notation, f: str) -> tuple[Formula, Naming]:
    arity = proof.interpretation.system.signature[f]

    def argument(i: int) -> Formula:
        return Letter(_letter(i, arity))

    head = call(Name(f), map(argument, range(1, arity + 1)))
    return head, notation.naming(argument)


def _table(proof: Proof, notation: Notation) -> Iterator[tuple[Line, ...]]:
    interpretation = proof.interpretation
    system = interpretation.system
    symbols = [*system.constructors, *system.defined]

    def section(label: str, rows: list[tuple[Line, Line]]) -> Iterator[tuple[Line, ...]]:
        return (((label,) if i == 0 else (), *cells) for i, cells in enumerate(rows))

    for k in range(1, interpretation.dimension + 1):
        rows: list[tuple[Line, Line]] = []
        for f in symbols:
            size, (head, name) = (
                interpretation.symbols[f].sizes.get(k),
                _signature(proof, notation, f),
            )
            if size is not None and (size or f in system.defined):
                rows.append(((math(head, " = ", function_formula(size, name)),), ()))
        rest = ["other constructors 0"]
        if any(k not in interpretation.symbols[f].sizes for f in system.defined):
            rest.append("other calls unbounded")
        label = "size" if interpretation.dimension == 1 else f"size {k}"
        yield from section(label, [*rows, ((", ".join(rest),), ())])
    rows = []
    for f in symbols:
        meaning, (head, name) = interpretation.symbols[f], _signature(proof, notation, f)
        if meaning.cost != passing_on(interpretation.replacement, f):
            parts = [function_formula(meaning.own, name)] * bool(meaning.own)
            parts += [row("[", function_formula(p, name), "]") for p in meaning.budgets]
            rows.append(((math(head, " = ", joined(" + ", parts)),), _holders(interpretation, f)))
    if len(rows) < len(symbols):
        passes = any(interpretation.replacement.active(c) for c in system.constructors)
        rows.append((("others: the sum over the active arguments" if passes else "others 0",), ()))
    yield from section("cost" if proof.recipe == "c" else "value", rows)


def _holders(interpretation: Interpretation, f: str) -> Line:
    groups = []
    for i in range(len(interpretation.symbols[f].budgets)):
        rules = interpretation.system.defined[f]
        holders = [r for r in rules if i in interpretation.account(r.number).budgets]
        groups.append("/".join(map(str, sorted(r.number for r in holders))) or "none")
    return (f"budgets of rules {', '.join(groups)}",) if groups else ()


def _rule(
    proof: Proof, notation: Notation, rule: Rule, component_of: dict[str, int]
) -> Iterator[Block]:
    interpretation, names = proof.interpretation, rule_variables(rule)
    constraints = Constraints(interpretation, rule)

    def argument(i: int) -> Formula:
        if i == RUNNING:
            return Letter("t")
        return Name(names[i - 1].name) if i <= len(names) else Subscript(Letter("u"), number(i))

    name = notation.naming(argument)

    rows = list(_account(constraints.account, rule, name, interpretation.dimension))
    for c in _net(constraints.all(component_of)):
        if c.right and (c.kind != "size" or c.left != c.right or not c.left.is_constant):
            line: Line = (math(_inequality(name, c.left, c.right)),)
            if not c.difference.is_nonnegative and (facts := relevant(c.facts, c.difference)):
                line += (
                    ", given ",
                    math(joined(", ", (_inequality(name, *d.parts) for d in facts))),
                )
            rows.append((_purpose(c, rule, interpretation.dimension), line))
    if constraints.dead:
        reason = _why_dead(constraints, constraints.dead, name)
        rows.append(((f"condition {constraints.dead} never holds:",), reason))
    origin = (
        f"    from rule {proof.narrowed.entries[rule.number - 1][1]}"
        if proof.narrowed.entries
        else ""
    )
    yield paragraph(f"({rule.number}) ", math(rule_formula(rule)), origin)
    yield Indented((Table(tuple(rows)),))


def _inequality(name: Naming, left: Function, right: Function) -> Formula:
    return row(function_formula(left, name), " ≥ ", function_formula(right, name))


def _why_dead(constraints: Constraints, j: int, name: Naming) -> Line:
    (a, b), dimension = constraints.conditions[j - 1], constraints.interpretation.dimension
    for k in range(1, dimension + 1):
        if contradictory([a[k] - b[k]]):
            term, pattern = (math(function_formula(value[k], name)) for value in (a, b))
            return (
                f"{_size(k, dimension)} is ",
                term,
                " for its term and ",
                pattern,
                " for its pattern",
            )
    facts = (_inequality(name, *d.parts) for d in constraints.implied(j))
    return "no sizes have ", math(joined(", ", facts))


def _net(constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    """Where it is plain, leave out on both sides what earlier conditions have spent."""
    spent = ZERO
    for c in constraints:
        plain = (c.left - spent).is_nonnegative and (c.right - spent).is_nonnegative
        yield replace(c, left=c.left - spent, right=c.right - spent) if plain else c
        if c.kind == "condition":
            spent = c.right


def _account(
    account: Account, rule: Rule, name: Naming, dimension: int
) -> Iterator[tuple[Line, Line]]:
    if account.advance:
        yield ("advance from the own cost:",), (math(function_formula(account.advance, name)),)
    for (j, k), helper in sorted(account.helpers.items()):
        if helper != Account().helper(j, k):
            what = "set aside" if k == COST else _size(k, dimension) + " set aside"
            term = math(Letter("t"), " = ", term_formula(rule.conditions[j - 1].term))
            yield (f"{what} for ", term, ":"), (math(function_formula(helper, name)),)


def _size(k: int, dimension: int) -> str:
    return "size" if dimension == 1 else f"size {k}"


def _purpose(c: Constraint, rule: Rule, dimension: int) -> Line:
    if c.kind == "condition":
        payer = "the budget pays" if c.number <= fallible(rule) else "the own cost pays"
        return f"{payer} for ", math(term_formula(rule.conditions[c.number - 1].term)), ":"
    if c.kind == "size":
        return (f"{_size(c.number, dimension)} does not grow:",)
    return {
        "step": ("the step is paid:",),
        "descent": ("recursion in a condition pays:",),
        "advance": ("the own cost covers the advances:",),
    }[c.kind]


def _reading(goal: Goal, bound: CheckedInterpretation, notation: Notation) -> Iterator[Block]:
    proof = bound.proof
    dimension = proof.interpretation.dimension
    limits: list[str | Math] = []
    t = Letter("t")
    for k, estimate in sorted(bound.values.items()):
        if k != COST or (goal == "runtime" and not proof.interpretation.constructor_terms_are_free):
            size = (
                row("|", t, Subscript("|", number(k)))
                if dimension > 1
                else call(Letter("size"), [t])
            )
            limits += [
                ", " if limits else "",
                math(call(Letter("value"), [t]) if k == COST else size),
            ]
            limits += _at_most(estimate)
    n = math(Letter("n"))
    if proof.potential:
        name = notation.naming(lambda _: Letter("x"))
        phi, factor = (
            function_formula(proof.potential.function, name),
            number(proof.potential.factor),
        )
        way = "plus the sum" if proof.potential.form == "sum" else "times the product"
        yield paragraph(
            *("Let ", math(call(Letter("Φ"), [Letter("x")]), " = ", phi), ". At every symbol, "),
            *(math(Letter("Φ")), " is at most ", math(factor), f" {way} of its arguments' "),
            *(math(Letter("Φ")), ". The bound follows by induction on the term."),
        )
    elif goal == "derivational":
        start = ("A term ", math(t), " of ", n, " symbols has ", *limits, ". ") if limits else ()
        yield paragraph(*start, "The bound is the greatest cost that ", n, " symbols add up to.")
    else:
        start = (
            ("A constructor term ", math(t), " of ", n, " symbols has ", *limits, ". ")
            if limits
            else ()
        )
        yield paragraph(
            *start,
            "The bound is the greatest cost of a basic term, whose arguments share its ",
            n,
            " symbols.",
        )
