"""Writers for the four formats. Reading the result gives the problem back.

A name that a format cannot spell is replaced, and what it cannot say goes into a note.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from html import escape

from prover.formats.errors import Unsupported
from prover.formats.notes import write_notes
from prover.formats.problem import Problem, Warn
from prover.formats.source import CONTROL, INVISIBLE, quote
from prover.rewriting.names import Names, variable_names
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import App, Term, flatten, symbols, unflatten

_ARI_RESERVED = ("fun", "rule", "format", "sort", "theory", "define-fun", "prule", "->")
_ARI_PLAIN = re.compile(r"(?![0-9])[A-Za-z0-9~!@$%^&*_+=<>.?/-]+")
_INVISIBLE = re.compile(rf"(?! )[\s{INVISIBLE}{CONTROL}\ud800-\udfff\ufffe\uffff]")
_SPELLED = {
    "\\": "backslash",
    "|": "bar",
    ",": "comma",
    ";": "semicolon",
    '"': "quote",
    "->": "arrow",
    "==": "equals",
    **{word: word.lower() for word in ("COMMENT", "VAR", "RULES")},
}


@dataclass(frozen=True)
class _Format:
    title: str
    illegal: re.Pattern[str]
    """What no name may contain, apart from characters that cannot be seen."""
    lines: Callable[[Problem], Iterator[str]]
    noted: tuple[str, ...] = ()
    """What the format has no syntax for, though it changes the system."""
    has_costs: bool = False


def write_problem(problem: Problem, format: str, warn: Warn | None = None) -> str:
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    target, system = FORMATS[format], problem.system
    for rule in system.rules:
        if rule.cost > 1 and not target.has_costs:
            raise Unsupported(
                f"rule {rule.number} has cost {rule.cost}, which {target.title} cannot state; "
                "only ARI can"
            )
    problem, warnings = _respelled(problem, target)
    if "strategy" in target.noted and system.strategy != "full":
        warnings.append(_only_noted(target, f"the {system.strategy} strategy", "full rewriting"))
    if "relative" in target.noted and any(rule.cost == 0 for rule in system.rules):
        warnings.append(_only_noted(target, "which rules cost 0", "every rule as counted"))
    for warning in warnings:
        if warn:
            warn(warning)
    return "".join(f"{line}\n" for line in target.lines(problem))


def _only_noted(target: _Format, what: str, instead: str) -> str:
    return f"{target.title} cannot state {what}; it is in a comment, and other tools see {instead}"


def _respelled(problem: Problem, target: _Format) -> tuple[Problem, list[str]]:
    system = problem.system
    old_variables = variable_names(system)
    names = Names([*system.signature, *old_variables])
    warnings = []

    def spell(kind: str, name: str, clashes: bool = False) -> str:
        legal = unicodedata.normalize("NFC", _INVISIBLE.sub("_", name))
        if not legal or unicodedata.combining(legal[0]):
            legal = f"_{legal}"
        while target.illegal.search(legal):
            legal = target.illegal.sub(lambda found: _SPELLED.get(found[0], "_"), legal)
        if legal != name or clashes:
            legal = names.fresh(legal)
            warnings.append(f"the {kind} {quote(name)} is written {quote(legal)} in {target.title}")
        return legal

    f = {name: spell("symbol", name) for name in system.signature}
    x = {name: spell("variable", name, name in system.signature) for name in old_variables}
    if not warnings:
        return problem, []

    def term(t: Term) -> Term:
        return unflatten([(f[name], n) if n >= 0 else (x[name], n) for name, n in flatten(t)])

    rules = tuple(
        replace(
            rule,
            lhs=App(f[rule.lhs.symbol], tuple(map(term, rule.lhs.args))),
            rhs=term(rule.rhs),
            conditions=tuple(Condition(term(a), term(b)) for a, b in rule.conditions),
        )
        for rule in system.rules
    )
    system = replace(system, rules=rules, signature={f[g]: n for g, n in system.signature.items()})
    return Problem(system, {f[g]: mu for g, mu in problem.replacement_map.items()}), warnings


def _text(
    term: Term, var: Callable[[str], str], app: Callable[[str, int], tuple[str, str, str]]
) -> str:
    """`app` gives what stands before, between and after the arguments of a symbol."""
    pieces: list[str] = []
    todo: list[Term | str] = [term]
    while todo:
        t = todo.pop()
        if isinstance(t, App):
            before, between, after = app(t.symbol, len(t.args))
            pieces.append(before)
            todo.append(after)
            todo += [piece for arg in reversed(t.args) for piece in (between, arg)][1:]
        else:
            pieces.append(t if isinstance(t, str) else var(t.name))
    return "".join(pieces)


def _positions(active: tuple[int, ...], separator: str = " ") -> str:
    return separator.join(str(i + 1) for i in active)


def _full_map(problem: Problem) -> Mapping[str, tuple[int, ...]]:
    """Tools disagree on what an unlisted symbol means, so a map lists every symbol."""
    if not problem.replacement_map:
        return {}
    signature = problem.system.signature
    return {f: problem.replacement_map.get(f, tuple(range(n))) for f, n in signature.items()}


def _is_conditional(system: System) -> bool:
    return any(rule.conditions for rule in system.rules)


def _functional(term: Term) -> str:
    return _text(term, str, lambda f, n: (f"{f}(", ", ", ")") if n else (f, "", ""))


def _declarations(system: System) -> Iterator[str]:
    yield " ".join(["(VAR", *variable_names(system)]) + ")"
    used = symbols(*(t for rule in system.rules for t in rule.terms))
    # Not every tool takes SIG, but an unused constructor must stay: it adds start terms.
    if len(used) < len(system.signature):
        yield "(SIG " + " ".join(f"({f} {n})" for f, n in system.signature.items()) + ")"


def _rules(system: System, relative: str, equals: str) -> Iterator[str]:
    yield "(RULES"
    for rule in system.rules:
        guard = ", ".join(f"{_functional(a)} {equals} {_functional(b)}" for a, b in rule.conditions)
        step = f"{_functional(rule.lhs)} {'->' if rule.cost else relative} {_functional(rule.rhs)}"
        yield f"  {step} | {guard}" if guard else f"  {step}"
    yield ")"


def _entries(problem: Problem, separator: str) -> Iterator[str]:
    for f, active in _full_map(problem).items():
        yield f"  ({f} {_positions(active, separator)})" if active else f"  ({f})"


def _comment(notes: list[str]) -> list[str]:
    return ["(COMMENT", *notes, ")"] if notes else []


def _trs(problem: Problem) -> Iterator[str]:
    system = problem.system
    if system.goal:
        yield "(GOAL COMPLEXITY)"
    if system.goal == "runtime":
        yield "(STARTTERM CONSTRUCTOR-BASED)"
    yield from _declarations(system)
    if system.strategy != "full":
        yield f"(STRATEGY {system.strategy.upper()})"
    if problem.replacement_map:
        yield from ["(STRATEGY CONTEXTSENSITIVE", *_entries(problem, " "), ")"]
    yield from _rules(system, relative="->=", equals="->")
    # TcT says FULL for all terms and AProVE UNRESTRICTED, but both take silence to mean it.
    if system.goal == "derivational":
        yield from _comment(write_notes(system, "goal"))


def _cops(problem: Problem) -> Iterator[str]:
    if _is_conditional(problem.system):
        yield "(CONDITIONTYPE ORIENTED)"
    yield from _declarations(problem.system)
    if problem.replacement_map:
        yield from ["(REPLACEMENT-MAP", *_entries(problem, ", "), ")"]
    yield from _rules(problem.system, relative="->", equals="==")
    yield from _comment(write_notes(problem.system, "goal", "strategy", "relative"))


def _ari(problem: Problem) -> Iterator[str]:
    def name(f: str) -> str:
        return f if _ARI_PLAIN.fullmatch(f) and f not in _ARI_RESERVED else f"|{f}|"

    def term(t: Term) -> str:
        return _text(t, name, lambda f, n: (f"({name(f)} ", " ", ")") if n else (name(f), "", ""))

    system, mu = problem.system, _full_map(problem)
    yield from (f"; {note}" for note in write_notes(system, "goal", "strategy"))
    yield f"(format {'CS' if mu else ''}{'CTRS oriented' if _is_conditional(system) else 'TRS'})"
    for f, n in system.signature.items():
        attribute = f" :replacement-map ({_positions(mu[f])})" if mu else ""
        yield f"(fun {name(f)} {n}{attribute})"
    for rule in system.rules:
        guard = "".join(f" (= {term(a)} {term(b)})" for a, b in rule.conditions)
        cost = f" :cost {rule.cost}" if rule.cost != 1 else ""
        yield f"(rule {term(rule.lhs)} {term(rule.rhs)}{guard}{cost})"


def _xml_sides(lhs: Term, rhs: Term) -> str:
    def app(f: str, n: int) -> tuple[str, str, str]:
        head = f"<funapp><name>{escape(f, quote=False)}</name>"
        return (f"{head}<arg>", "</arg><arg>", "</arg></funapp>") if n else (head, "", "</funapp>")

    left, right = (
        _text(t, lambda x: f"<var>{escape(x, quote=False)}</var>", app) for t in (lhs, rhs)
    )
    return f"<lhs>{left}</lhs>\n<rhs>{right}</rhs>"


def _xml_rule(rule: Rule) -> str:
    guard = "".join(f"<condition>\n{_xml_sides(*c)}\n</condition>\n" for c in rule.conditions)
    conditions = f"<conditions>\n{guard}</conditions>\n" if guard else ""
    return f"<rule>\n{_xml_sides(rule.lhs, rule.rhs)}\n{conditions}</rule>"


def _xml(problem: Problem) -> Iterator[str]:
    system, mu = problem.system, _full_map(problem)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<problem type="{"complexity" if system.goal else "termination"}">\n<trs>\n<rules>'
    strict = [rule for rule in system.rules if rule.cost]
    relative = [rule for rule in system.rules if not rule.cost]
    yield from map(_xml_rule, strict)
    if relative:
        yield from ["<relrules>", *map(_xml_rule, relative), "</relrules>"]
    yield "</rules>\n<signature>"
    for f, n in system.signature.items():
        entries = "".join(f"<entry>{i + 1}</entry>" for i in mu.get(f, ()))
        active = f"<replacementmap>{entries}</replacementmap>" if mu else ""
        yield f"<funcsym><name>{escape(f, quote=False)}</name><arity>{n}</arity>{active}</funcsym>"
    yield "</signature>"
    if any(rule.cost == 0 for rule in system.rules[: len(strict)]):
        yield from ["<!--", *write_notes(system, "relative"), "-->"]
    if _is_conditional(system):
        yield "<conditiontype>ORIENTED</conditiontype>"
    yield f"</trs>\n<strategy>{system.strategy.upper()}</strategy>"
    if system.goal:
        start = "constructor-based" if system.goal == "runtime" else "full"
        yield f"<startterm><{start}/></startterm>"
    yield "</problem>"


FORMATS = {
    "trs": _Format("the .trs format", re.compile(r'[ (),|"]|->|=='), _trs),
    "cops": _Format(
        "COPS",
        re.compile(r'[ (),|"\\]|->|==|COMMENT|VAR|RULES'),
        _cops,
        noted=("strategy", "relative"),
    ),
    "ari": _Format("ARI", re.compile(r"[ ();|\\]"), _ari, noted=("strategy",), has_costs=True),
    "xml": _Format("XTC", re.compile(r"^ | $|  +"), _xml),
}
