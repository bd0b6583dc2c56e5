"""The reader of `.trs` files, in the old WST dialect and that of COPS at once."""

import re
from collections.abc import Iterator
from typing import Any

from prover.formats.draft import Draft, DraftRule, Word, unoriented
from prover.formats.grammar import Grammar
from prover.formats.notes import read_notes
from prover.formats.problem import Problem, Warn
from prover.formats.source import CONTROL, Source, quote
from prover.rewriting.system import Goal

_RULES = """
start: section | start section -> more
section: VAR names _CLOSE
       | RULES rules _CLOSE
       | SIG arities _CLOSE
       | MAP entries _CLOSE
       | SETTING NAME entries _CLOSE
       | SKIPPED

names:   | names NAME -> more
rules:   | rules rule -> more
arities: | arities arity -> more
entries: | entries entry -> more
arity: _OPEN NAME NAME _CLOSE
entry: _OPEN NAME positions _CLOSE
positions: | positions _COMMA? NAME -> more

rule: term (ARROW | RELATIVE) term (_BAR conditions)?
conditions: condition | conditions _COMMA condition -> more
condition: term (ARROW | EQUALS | JOINS) term

?term: NAME | call _CLOSE | constant
constant: CALL _CLOSE
call: CALL term | call _COMMA term -> more
"""
_SECTION = "a section such as (VAR …) or (RULES …)"
_TERMINALS = {
    **dict.fromkeys(["VAR", "RULES", "SIG", "MAP", "SETTING", "SKIPPED"], _SECTION),
    "NAME": "a name",
    "CALL": "a name",
    "ARROW": "`->`",
    "RELATIVE": "`->=`",
    "EQUALS": "`==`",
    "JOINS": "`-><-`",
    "_BAR": "`|`",
    "_COMMA": "`,`",
    "_OPEN": "`(`",
    "_CLOSE": "`)`",
}

# An operator ends a name even without a blank. No term starts with a parenthesis, so in `==(x, y)`
# and `->=(x, y)` the signs before it are a function symbol.
_EQUALS = r"==(?!=*+\s*+\()"
_NAME = rf'(?:[^\s{CONTROL}(),|"=-]++|-(?!>)|=++(?=\s*+\()|=(?!=))++'
_PUNCTUATION = r"(?P<_CLOSE>\))|(?P<_COMMA>,)|(?P<_OPEN>\()|(?P<_BAR>\|)"
_OPERATOR = (
    rf"(?P<JOINS>-><-(?!\s*\())|(?P<RELATIVE>->=(?!\s*\())|(?P<ARROW>->)|(?P<EQUALS>{_EQUALS})"
)
_STRAY = r"(?P<STRAY>\S)"
_RULE_WORD = re.compile(rf"{_PUNCTUATION}|(?P<NAME>{_NAME})(?P<CALL>\s*+\()?|{_OPERATOR}|{_STRAY}")
_PLAIN_WORD = re.compile(rf"{_PUNCTUATION}|(?P<NAME>{_NAME})|{_OPERATOR}|{_STRAY}")
_HEAD = re.compile(r"\(\s*+(?P<head>[^\W\d][\w-]*+)")
_SORTED = re.compile(r"\s*\([^()]*->")

_SECTIONS = {
    "VAR": "VAR",
    "RULES": "RULES",
    "SIG": "SIG",
    "REPLACEMENT-MAP": "MAP",
    **dict.fromkeys(["STRATEGY", "STARTTERM", "GOAL", "CONDITIONTYPE", "PROBLEM"], "SETTING"),
}
_THEORIES = ("THEORY", "EQUATIONS")
_DEPENDENCY_PAIRS = ("PAIRS", "Q", "EDGES", "MINIMAL")
_PREFIXES = {
    "VAR": "VAR",
    "START": "STARTTERM",
    **dict.fromkeys(["RULE", "RELATIVE", "WEAK", "STRICT"], "RULES"),
    **dict.fromkeys(["INNERMOST", "OUTERMOST", "CONTEXT"], "STRATEGY"),
}
_START_TERMS: dict[str, Goal] = {
    "CONSTRUCTOR-BASED": "runtime",
    "CONSTRUCTORBASED": "runtime",
    "FULL": "derivational",
    "UNRESTRICTED": "derivational",
}


def _hint(previous: Word | None, word: Word) -> str | None:
    near = [w.text for w in (word, previous) if w and w.type in ("NAME", "CALL")]
    if word.type == "_OPEN" and previous and previous.type in ("NAME", "_CLOSE"):
        return "is a `)` missing before it? Sections do not nest"
    if word.type == "_OPEN" and previous and previous.type not in ("SKIPPED", "VAR", "SETTING"):
        return (
            "terms are written f(x, y), and applicative (higher-order) terms such as (f x y) "
            "are not supported"
        )
    if any(text in ("<=", "⇐", "if", ":-") for text in near):
        return "conditions follow a bar: l -> r | s == t"
    if any(text.startswith(("#", ";", "%", "//", "--", "/*")) for text in near):
        return "this format has no line comments, only (COMMENT …) sections"
    if any(text in _SECTIONS or text == "COMMENT" for text in near):
        return "is a parenthesis missing before this section?"
    return None


_GRAMMAR = Grammar(_RULES, _TERMINALS, _hint)


def read_trs(source: Source, warn: Warn) -> Problem:
    source.check_nesting(source.text)
    draft = Draft(source, warn, undeclared="symbol")
    sections = _GRAMMAR.parse(_words(draft), source)
    heads = [section[0].text.upper() for section in sections]
    if "RULES" not in heads:
        raise source.invalid(len(source.text.rstrip()), "expected a (RULES …) section")
    last_rules = len(heads) - 1 - heads[::-1].index("RULES")
    query = heads.index("CONDITION") if "CONDITION" in heads else 0
    relative: set[int] = set()
    for i, (head, *body) in enumerate(sections):
        match heads[i]:
            # In an infeasibility problem, the query has variables of its own.
            case "VAR" if not last_rules < i < query:
                for name in body[0]:
                    draft.variables.setdefault(name.text, name)
            case "RULES":
                draft.rules += [_rule(source, *rule) for rule in body[0]]
            case "SIG":
                for name, arity in body[0]:
                    draft.declare(name, arity)
            case "REPLACEMENT-MAP":
                for name, positions in body[0]:
                    draft.restrict(name, positions)
            case "COMMENT":
                start = head.at + len(head.text)
                relative |= read_notes(draft, source.text[start : _end(source, head) - 1], start)
            case _ if head.type == "SETTING":
                _setting(draft, heads[i], *body)
    draft.rules = [
        rule._replace(cost=0) if number in relative else rule
        for number, rule in enumerate(draft.rules, 1)
    ]
    problem = draft.finish()
    _remark_on_terminators(draft)
    return problem


def _words(draft: Draft) -> Iterator[Word]:
    source, text = draft.source, draft.source.text
    at = 0
    while found := _PLAIN_WORD.search(text, at):
        section = _HEAD.match(text, found.start())
        if not section:
            yield Word(found.lastgroup or "", found[0], found.start())
            return
        kind = _SECTIONS.get(section["head"].upper(), "SKIPPED")
        head = Word(kind, section["head"], section.start("head"))
        yield head
        if kind == "SKIPPED":
            at = _end(source, head)
            _skip(draft, head, text[section.end() : at - 1])
            continue
        if kind == "SIG" and _SORTED.match(text, section.end()):
            raise source.unsupported(head.at, "many-sorted systems are not supported")
        depth, at = 1, len(text)
        for found in (_RULE_WORD if kind == "RULES" else _PLAIN_WORD).finditer(text, section.end()):
            group = found.lastgroup or ""
            if group == "CALL":
                depth += 1
                yield Word(group, found["NAME"], found.start())
                continue
            yield Word(group, found[0], found.start())
            depth += (group == "_OPEN") - (group == "_CLOSE")
            if depth == 0:
                at = found.end()
                break


def _end(source: Source, head: Word) -> int:
    """The offset after the parenthesis that closes a section."""
    depth = 1
    for found in re.compile("[()]").finditer(source.text, head.at):
        depth += 1 if found[0] == "(" else -1
        if depth == 0:
            return found.end()
    message = "syntax error: expected a `)` for this section; parentheses in it must balance"
    raise source.invalid(head.at, message)


def _skip(draft: Draft, head: Word, body: str) -> None:
    """Pass over a section, unless that could change the meaning."""
    source, name = draft.source, head.text.upper()
    if name in _THEORIES:
        if body.strip():
            raise draft.refuse_theory(head, f"{name} {quote(' '.join(body[:200].split()))}")
    elif name in _DEPENDENCY_PAIRS:
        message = f"dependency pair problems (section {name}) are not supported"
        raise source.unsupported(head.at, message)
    elif name == "CONDITION":
        draft.remark(head.at, "the infeasibility query is ignored")
    elif name not in ("COMMENT", "COMMENTS"):
        if meant := _meant(name):
            message = f"unknown section {quote(head.text)}; expected {meant}, or COMMENT"
            raise source.invalid(head.at, message)
        draft.remark(head.at, f"the unknown section {quote(head.text)} is skipped")


def _meant(name: str) -> str | None:
    """The section for which an unknown one was probably written."""
    from difflib import get_close_matches

    for prefix, section in _PREFIXES.items():
        if name.startswith(prefix):
            return section
    return next(iter(get_close_matches(name[:40], [*_SECTIONS, *_THEORIES], 1, 0.7)), None)


def _setting(draft: Draft, section: str, value: Word, entries: list[Any]) -> None:
    if section == "STRATEGY" and value.text.upper() == "CONTEXTSENSITIVE":
        for name, positions in entries:
            draft.restrict(name, positions)
        return
    match section:
        case "STRATEGY":
            draft.set_strategy(value)
        case "STARTTERM":
            draft.set_goal(draft.choice(value, _START_TERMS), value)
        case "CONDITIONTYPE":
            draft.set_condition_type(value)
        case "GOAL":
            draft.choice(value, dict.fromkeys(["COMPLEXITY", "TERMINATION"]))
        case "PROBLEM" if value.text.upper() != "INFEASIBILITY":
            message = f"problems of the kind {quote(value.text)} are not supported"
            raise draft.source.unsupported(value.at, message)
    if entries:
        raise draft.source.invalid(entries[0][0].at, f"expected `)` after {quote(value.text)}")


def _rule(source: Source, lhs: Any, arrow: Word, rhs: Any, conditions: Any = ()) -> DraftRule:
    for _, operator, _ in conditions:
        if operator.type == "JOINS":
            raise source.unsupported(operator.at, unoriented("join"))
    return DraftRule(lhs, rhs, [(a, b) for a, _, b in conditions], int(arrow.type == "ARROW"))


def _remark_on_terminators(draft: Draft) -> None:
    """Nothing ends a rule in this format, so `f(x) -> x;` has a constant named `x;`."""
    for name, (arity, word) in draft.symbols.items():
        stem = name[:-1]
        if arity == 0 and name[-1] in ";." and (stem in draft.variables or stem in draft.symbols):
            message = f"{quote(name)} is read as a new constant; rules do not end in `{name[-1]}`"
            draft.remark(word.at, message)
