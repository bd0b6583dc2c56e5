"""Writers for the four formats. Reading the result gives the system back.

A name that a format cannot spell is replaced, and what it cannot say goes into a note. But a
rule that other tools would misread without the note is refused.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from html import escape

from prover.formats.context_sensitive import ContextSensitive
from prover.formats.errors import Unsupported, Warn
from prover.formats.notes import write_notes
from prover.formats.sections import DIFFERS, OTHERWISE
from prover.formats.source import CONTROL, INVISIBLE, quote
from prover.names import Names, variable_names
from prover.rewriting.classify import is_data
from prover.rewriting.system import Condition, Relation, Rule, System
from prover.rewriting.terms import App, Term, flatten, symbols, unflatten

_ARI_RESERVED = ("fun", "rule", "format", "sort", "theory", "define-fun", "prule", "->")
_ARI_PLAIN = re.compile(r"(?![0-9])[A-Za-z0-9~!@$%^&*_+=<>.?/-]+")
_INVISIBLE = re.compile(rf"(?! )[\s{INVISIBLE}{CONTROL}\ud800-\udfff\ufffe\uffff]")
_NO_TRS_NAME = rf'[ (),|"]|->|==|(?<=.){DIFFERS}|{OTHERWISE}|^:cost$'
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
    lines: Callable[[ContextSensitive], Iterator[str]]
    noted: tuple[str, ...] = ()
    """What the format has no syntax for, though it changes the system."""
    has_costs: bool = False
    has_all_guards: bool = False
    """Whether it has ≠, `owise`, and conditions of several kinds in one system."""


def write_with_map(whole: ContextSensitive, format: str, warn: Warn | None = None) -> str:
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    target, system = FORMATS[format], whole.system
    for reason in _unstated(system, target):
        raise Unsupported(f"{reason}, which {target.title} cannot state; the .trs format can")
    whole, warnings = _respelled(whole, target)
    if "strategy" in target.noted and system.strategy != "full":
        warnings.append(_only_noted(target, f"the {system.strategy} strategy", "full rewriting"))
    if format == "xml" and system.strategy == "parallel-innermost":
        warnings.append(_only_noted(target, "that steps are parallel", "the innermost strategy"))
    if "relative" in target.noted and any(rule.cost == 0 for rule in system.rules):
        warnings.append(_only_noted(target, "which rules cost 0", "every rule as counted"))
    if system.sorts is not None:
        warnings.append(f"{target.title} has no sorts, so ill-sorted start terms count too")
    for warning in warnings:
        if warn:
            warn(warning)
    return "".join(f"{line}\n" for line in target.lines(whole))


def _unstated(system: System, target: _Format) -> Iterator[str]:
    joins = _condition_type(system) == "join"
    for rule in system.rules:
        if rule.cost > 1 and not target.has_costs:
            yield f"rule {rule.number} has cost {rule.cost}"
        if target.has_all_guards:
            continue
        if rule.otherwise:
            yield f"rule {rule.number} applies only if the others fail"
        for condition in rule.conditions:
            if condition.relation == "differs":
                yield f"rule {rule.number} has a disequality"
            # Matching a ground constructor term is the same as joining with it.
            elif (
                joins and condition.relation == "reduces" and not is_data(system, condition.pattern)
            ):
                yield f"rule {rule.number} has an oriented condition beside join conditions"


def _only_noted(target: _Format, what: str, instead: str) -> str:
    return f"{target.title} cannot state {what}; it is in a comment, and other tools see {instead}"


def _respelled(whole: ContextSensitive, target: _Format) -> tuple[ContextSensitive, list[str]]:
    system = whole.system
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
        return whole, []

    def term(t: Term) -> Term:
        return unflatten([(f[name], n) if n >= 0 else (x[name], n) for name, n in flatten(t)])

    rules = tuple(
        replace(
            rule,
            lhs=App(f[rule.lhs.symbol], tuple(map(term, rule.lhs.args))),
            rhs=term(rule.rhs),
            conditions=tuple(
                Condition(term(c.term), term(c.pattern), c.relation) for c in rule.conditions
            ),
        )
        for rule in system.rules
    )
    system = replace(system, rules=rules, signature={f[g]: n for g, n in system.signature.items()})
    return ContextSensitive(system, {f[g]: mu for g, mu in whole.replacement_map.items()}), warnings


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


def _full_map(whole: ContextSensitive) -> Mapping[str, tuple[int, ...]]:
    """Tools disagree on what an unlisted symbol means, so a map lists every symbol."""
    if not whole.replacement_map:
        return {}
    signature = whole.system.signature
    return {f: whole.replacement_map.get(f, tuple(range(n))) for f, n in signature.items()}


def _condition_type(system: System) -> str | None:
    relations = {condition.relation for rule in system.rules for condition in rule.conditions}
    return "join" if "joins" in relations else "oriented" if relations else None


def _functional(term: Term) -> str:
    return _text(term, str, lambda f, n: (f"{f}(", ", ", ")") if n else (f, "", ""))


def _declarations(system: System) -> Iterator[str]:
    yield " ".join(["(VAR", *variable_names(system)]) + ")"
    used = symbols(*(t for rule in system.rules for t in rule.terms))
    # Not every tool takes SIG, but an unused constructor must stay: it adds start terms.
    if len(used) < len(system.signature):
        yield "(SIG " + " ".join(f"({f} {n})" for f, n in system.signature.items()) + ")"


def _rules(system: System, relative: str, signs: Mapping[Relation, str]) -> Iterator[str]:
    yield "(RULES"
    for rule in system.rules:
        guard = ", ".join(
            f"{_functional(c.term)} {signs[c.relation]} {_functional(c.pattern)}"
            for c in rule.conditions
        )
        step = f"{_functional(rule.lhs)} {'->' if rule.cost else relative} {_functional(rule.rhs)}"
        marks = " [owise]" * rule.otherwise + f" :cost {rule.cost}" * (rule.cost > 1)
        yield f"  {step} | {guard}{marks}" if guard else f"  {step}{marks}"
    yield ")"


def _entries(whole: ContextSensitive, separator: str) -> Iterator[str]:
    for f, active in _full_map(whole).items():
        yield f"  ({f} {_positions(active, separator)})" if active else f"  ({f})"


def _comment(notes: list[str]) -> list[str]:
    return ["(COMMENT", *notes, ")"] if notes else []


def _trs(whole: ContextSensitive) -> Iterator[str]:
    system = whole.system
    if system.goal:
        yield "(GOAL COMPLEXITY)"
    if system.goal == "runtime":
        yield "(STARTTERM CONSTRUCTOR-BASED)"
    yield from _declarations(system)
    if system.strategy != "full":
        yield f"(STRATEGY {system.strategy.upper().replace('-', '')})"
    if whole.replacement_map:
        yield from ["(STRATEGY CONTEXTSENSITIVE", *_entries(whole, " "), ")"]
    yield from _rules(system, "->=", {"reduces": "->", "joins": "-><-", "differs": "=/="})
    # TcT says FULL for all terms and AProVE UNRESTRICTED, but both take silence to mean it.
    if system.goal == "derivational":
        yield from _comment(write_notes(system, "goal"))


def _cops(whole: ContextSensitive) -> Iterator[str]:
    if kind := _condition_type(whole.system):
        yield f"(CONDITIONTYPE {kind.upper()})"
    yield from _declarations(whole.system)
    if whole.replacement_map:
        yield from ["(REPLACEMENT-MAP", *_entries(whole, ", "), ")"]
    yield from _rules(whole.system, "->", {"reduces": "==", "joins": "=="})
    yield from _comment(write_notes(whole.system, "goal", "strategy", "relative"))


def _ari(whole: ContextSensitive) -> Iterator[str]:
    def name(f: str) -> str:
        return f if _ARI_PLAIN.fullmatch(f) and f not in _ARI_RESERVED else f"|{f}|"

    def term(t: Term) -> str:
        return _text(t, name, lambda f, n: (f"({name(f)} ", " ", ")") if n else (name(f), "", ""))

    system, mu = whole.system, _full_map(whole)
    yield from (f"; {note}" for note in write_notes(system, "goal", "strategy"))
    kind = _condition_type(system)
    yield f"(format {'CS' if mu else ''}{f'CTRS {kind}' if kind else 'TRS'})"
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


def _xml(whole: ContextSensitive) -> Iterator[str]:
    system, mu = whole.system, _full_map(whole)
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
    if system.strategy == "parallel-innermost":
        yield from ["<!--", *write_notes(system, "strategy"), "-->"]
    if kind := _condition_type(system):
        yield f"<conditiontype>{kind.upper()}</conditiontype>"
    yield f"</trs>\n<strategy>{system.strategy.removeprefix('parallel-').upper()}</strategy>"
    if system.goal:
        start = "constructor-based" if system.goal == "runtime" else "full"
        yield f"<startterm><{start}/></startterm>"
    yield "</problem>"


FORMATS = {
    "trs": _Format(
        "the .trs format", re.compile(_NO_TRS_NAME), _trs, has_costs=True, has_all_guards=True
    ),
    "cops": _Format(
        "COPS",
        re.compile(rf"{_NO_TRS_NAME}|\\|COMMENT|VAR|RULES"),
        _cops,
        noted=("strategy", "relative"),
    ),
    "ari": _Format("ARI", re.compile(r"[ ();|\\]"), _ari, noted=("strategy",), has_costs=True),
    "xml": _Format("XTC", re.compile(r"^ | $|  +"), _xml),
}
