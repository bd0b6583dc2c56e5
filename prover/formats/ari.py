"""The reader of ARI files, with the identifiers of both CoCo and the Termination Competition."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from prover.formats.builder import Builder
from prover.formats.context_sensitive import ContextSensitive
from prover.formats.errors import Warn
from prover.formats.grammar import Grammar
from prover.formats.notes import read_notes
from prover.formats.source import CONTROL, Source, quote
from prover.formats.spelling import misspelt_constants
from prover.formats.words import Word, WrittenCondition, WrittenRule

_RULES = """
start: form | start form -> more
form: FORMAT names _CLOSE
    | FUN NAME NAME attributes _CLOSE
    | RULE term term conditions attributes _CLOSE
    | QUERY conditions _CLOSE

names:      | names NAME -> more
conditions: | conditions condition -> more
attributes: | attributes attribute -> more
condition: EQUALS term term _CLOSE
attribute: KEY NAME | MAP positions | CONDITION _OPEN conditions _CLOSE
?positions: _OPEN names _CLOSE | numbers _CLOSE
numbers: CALL | numbers NAME -> more

?term: NAME | call _CLOSE
call: CALL | EQUALS | call term -> more
"""
_TERMINALS = {
    "FORMAT": "`(format`",
    "FUN": "`(fun`",
    "RULE": "`(rule`",
    "QUERY": "`(infeasible?`",
    "NAME": "a name",
    "CALL": "`(` and a name",
    "EQUALS": "a condition `(= s t)`",
    **dict.fromkeys(["KEY", "MAP", "CONDITION"], "an attribute such as `:cost`"),
    "_OPEN": "`(`",
    "_CLOSE": "`)`",
}

_COMMENT = re.compile(";.*")
_NAME = rf"[^\s{CONTROL}();]++"
_WORD = re.compile(
    rf"(?P<_CLOSE>\))|(?P<NAME>{_NAME})|\((?:\s++|;.*+)*+(?P<CALL>{_NAME})|(?P<_OPEN>\()"
    r"|;.*|(?P<STRAY>\S)"
)
_FORMS = {"format": "FORMAT", "fun": "FUN", "rule": "RULE", "infeasible?": "QUERY"}
_KEYS = {
    ":replacement-map": "MAP",
    ":condition": "CONDITION",
    **dict.fromkeys([":cost", ":index", ":theory"], "KEY"),
}
_HARMLESS = ((":number", "1"), (":problem", "infeasibility"))
_OTHER_FORMATS = {
    "MSTRS": "many-sorted systems",
    "LCTRS": "logically constrained systems",
    "LCSTRS": "logically constrained higher-order systems",
    "ETRS": "systems modulo an equational theory",
    "PTRS": "probabilistic systems",
    "HIGHER-ORDER": "higher-order systems",
}


def _hint(previous: Word | None, word: Word) -> str | None:
    return "is a `)` missing before it?" if word.type == "CALL" and word.text in _FORMS else None


_GRAMMAR = Grammar(_RULES, _TERMINALS, _hint)


def read_ari(source: Source, warn: Warn) -> ContextSensitive:
    # A comment ends its line, so lines and columns are the same without it.
    code = replace(source, text=_COMMENT.sub("", source.text))
    code.check_nesting(code.text)
    builder = Builder(source, warn, undeclared="variable")
    forms = _GRAMMAR.parse(_words(source), source)
    for head, *body in forms:
        match head.type:
            case "FORMAT":
                _header(builder, head, *body)
            case "FUN":
                _declaration(builder, *body)
            case "RULE":
                _rule(builder, *body)
            case "QUERY":
                builder.remark(head.at, "the infeasibility query is ignored")
    if "format" not in builder.settings:
        message = "expected a header such as (format TRS) or (format CTRS oriented)"
        raise source.invalid(forms[0][0].at, message)
    if "condition type" not in builder.settings and any(rule.conditions for rule in builder.rules):
        message = "the rules have conditions, so expected (format CTRS oriented)"
        raise source.invalid(builder.settings["format"][1].at, message)
    read_notes(builder, source.text, 0)
    result = builder.finish()
    for x, c in misspelt_constants(result.system):
        what = f"{quote(x)} is undeclared, so it is a variable and matches every term"
        builder.remark(builder.variables[x].at, f"{what}; is the constant {quote(c)} meant?")
    return result


def _words(source: Source) -> Iterator[Word]:
    depth, form = 0, ""
    for found in _WORD.finditer(source.text):
        if not (kind := found.lastgroup):
            continue
        text, at = found[kind], found.start(kind)
        if kind == "_CLOSE":
            depth -= 1
        elif kind == "NAME":
            if depth == 1 and form == "format":
                _check_format(source, text, at)
            elif depth == 1:
                kind = _KEYS.get(text.lower(), kind)
        elif kind != "STRAY":
            if depth == 0:
                form = text.lower()
                kind = _FORMS.get(form, kind)
            elif text == "=":
                kind = "EQUALS"
            depth += 1
        if text[0] == "|" == text[-1] and len(text) > 2 and text.count("|") == 2:
            text = text[1:-1]
        if form != "meta-info":
            yield Word(kind, text, at)
        elif depth == 0:
            form = ""
    if form == "meta-info":
        raise source.invalid(
            len(source.text.rstrip()), "syntax error: expected a `)` for `(meta-info`"
        )


def _check_format(source: Source, name: str, at: int) -> None:
    """Refuse another kind of system before its syntax causes an error."""
    if kind := _OTHER_FORMATS.get(name.upper()):
        raise source.unsupported(at, f"{kind} (format {name}) are not supported")


def _header(builder: Builder, head: Word, words: list[Word]) -> None:
    if not words:
        raise builder.source.invalid(head.at, "expected TRS or CTRS after `format`")
    name, *rest = words
    conditional = builder.choice(name, {"TRS": False, "CTRS": True, "CSTRS": False, "CSCTRS": True})
    builder.settle("format", name.text.upper(), name)
    if conditional:
        if not rest:
            message = f"expected oriented, join or semi-equational after {name.text}"
            raise builder.source.invalid(name.at, message)
        builder.set_condition_type(rest.pop(0))
    for key, value in zip(rest[::2], [*rest[1::2], None], strict=False):
        what = builder.choice(key, {":NUMBER": "several systems in a file", ":PROBLEM": "problems"})
        if value is None:
            raise builder.source.invalid(key.at, f"expected a value after {key.text}")
        if (key.text.lower(), value.text.lower()) not in _HARMLESS:
            message = f"{what} ({key.text} {quote(value.text)}) are not supported"
            raise builder.source.unsupported(key.at, message)


def _declaration(builder: Builder, name: Word, arity: Word, attributes: list[Any]) -> None:
    builder.declare(name, arity)
    for key, value in attributes:
        if key.text.lower() == ":theory":
            raise builder.refuse_theory(key, f"{quote(value.text)} for {quote(name.text)}")
        if key.type != "MAP":
            raise builder.source.invalid(key.at, f"expected :replacement-map, found {key.text}")
        builder.restrict(name, value)


def _rule(
    builder: Builder, lhs: Any, rhs: Any, conditions: list[Any], attributes: list[Any]
) -> None:
    costs: list[int] = []
    for key, value in attributes:
        if key.type == "CONDITION":
            conditions += value
        elif key.text.lower() == ":cost" and not costs:
            costs.append(builder.natural(value, "a natural number as the cost"))
        elif key.text.lower() != ":index" or value.text != "1":
            raise builder.source.invalid(key.at, f"expected one :cost at most, found {key.text}")
    pairs = [WrittenCondition(a, b) for _, a, b in conditions]
    builder.rules.append(WrittenRule(lhs, rhs, pairs, costs[0] if costs else 1))
