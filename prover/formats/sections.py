"""The words of a `.trs` file, section by section.

No keyword is reserved. A sign counts as an operator only where it could not be a name.
"""

import re
from collections.abc import Generator, Iterator

from prover.formats.builder import Builder
from prover.formats.source import CONTROL, Source, quote
from prover.formats.words import Word

SECTIONS = {
    "VAR": "VAR",
    "RULES": "RULES",
    "SIG": "SIG",
    "REPLACEMENT-MAP": "MAP",
    **dict.fromkeys(["STRATEGY", "STARTTERM", "GOAL", "CONDITIONTYPE", "PROBLEM"], "SETTING"),
}
_THEORIES = ("THEORY", "EQUATIONS")
_REFUSED = {
    **dict.fromkeys(["PAIRS", "Q", "EDGES", "MINIMAL"], "dependency pair problems"),
    **dict.fromkeys(["FO-THEORY", "HORN-CLAUSES"], "first-order theories"),
}
_PREFIXES = {
    "VAR": "VAR",
    "START": "STARTTERM",
    **dict.fromkeys(["RULE", "RELATIVE", "WEAK", "STRICT"], "RULES"),
    **dict.fromkeys(["INNERMOST", "OUTERMOST", "CONTEXT"], "STRATEGY"),
}

# An operator ends a name even without a blank. No term starts with a parenthesis, so in `==(x, y)`
# and `->=(x, y)` the signs before it are a function symbol.
OTHERWISE = r"\[\s*(?:owise|otherwise)\s*]"
DIFFERS = r"(?>=/=|!==?|<>|≠)"
_DIFFERS = rf"(?:{DIFFERS}|->/<-)(?!\s*\()"
_PLAIN = rf'[^\s{CONTROL}(),|"=\[-]'
_SIGN = rf"-(?!>)|=++(?=\s*+\()|=(?!=)|(?!{OTHERWISE})\["
_NAME = rf"(?:{_PLAIN}++|{_SIGN})++"
_GUARD_NAME = rf"(?:{_PLAIN}|{_SIGN})(?:(?!{_DIFFERS})(?:{_PLAIN}|{_SIGN}))*+"
_PUNCTUATION = r"(?P<_CLOSE>\))|(?P<_COMMA>,)|(?P<_OPEN>\()|(?P<_BAR>\|)"
_REST = (
    r"(?P<JOINS>-><-(?!\s*\())|(?P<RELATIVE>->=(?!\s*\())|(?P<ARROW>->)"
    rf"|(?P<EQUALS>==(?!=*+\s*+\())|(?P<OTHERWISE>{OTHERWISE})|(?P<STRAY>\S)"
)
_COST = r"(?P<COST>:cost(?=\s++[0-9]))"
_CALL = r"(?P<CALL>\s*+\()?"
_PLAIN_WORD = re.compile(rf"{_PUNCTUATION}|(?P<NAME>{_NAME})|{_REST}")
_RULE_WORD = re.compile(rf"{_PUNCTUATION}|{_COST}|(?P<NAME>{_NAME}){_CALL}|{_REST}")
_GUARD_WORD = re.compile(rf"{_PUNCTUATION}|(?P<NAME>{_GUARD_NAME}){_CALL}|{_REST}")
_RELATION_WORD = re.compile(rf"(?P<DIFFERS>{_DIFFERS})|{_RULE_WORD.pattern}")
_NESTING = {"CALL": 1, "_OPEN": 1, "_CLOSE": -1}
_HEAD = re.compile(r"\(\s*+(?P<head>[^\W\d][\w-]*+)")
_SORTED = re.compile(r"\s*\([^()]*->")

_FOREIGN = re.compile(
    r"(?P<integer>:\|:|(?<=\()FUNCTIONSYMBOLS\b)"
    r"|->\s*+(?P<probabilistic>\{\s*+[\d./]++\s*+:|\d++[./]\d++\s*+:|\d++\s*+:[^|\n]{0,999}+\|\|)"
)
_INSTEAD = {
    "integer": "write numbers with 0 and s, and a constraint as a condition: | le(x, y) == true",
    "probabilistic": "for the worst case, write one rule for each outcome",
}
_FLAT = re.compile(r"[^()|]*+\)")
_TWO_LETTERS = re.compile(r"(?:^|,)\s*+\w[^\s,>]*+\s++(\w)[^,>]*+>")
_VAR = re.compile(r"\(\s*+VAR\s++[^\s)]", re.IGNORECASE)


def words(builder: Builder) -> Iterator[Word]:
    source, text = builder.source, builder.source.text
    suspect, has_variables = _FOREIGN.search(text), _VAR.search(text)
    at = 0
    while found := _PLAIN_WORD.search(text, at):
        section = _HEAD.match(text, found.start())
        if not section:
            yield Word(found.lastgroup or "", found[0], found.start())
            return
        kind = SECTIONS.get(section["head"].upper(), "SKIPPED")
        head, at = Word(kind, section["head"], section.start("head")), section.end()
        if suspect and kind != "SKIPPED":
            _refuse_foreign(source, head)
        if kind == "SIG" and _SORTED.match(text, at):
            raise source.unsupported(head.at, "many-sorted systems are not supported")
        if kind == "RULES" and not has_variables and _has_strings(builder, at):
            head = head._replace(type="STRINGS")
        yield head
        if kind == "SKIPPED":
            at = end(source, head)
            _skip(builder, head, text[section.end() : at - 1])
        else:
            at = yield from _body(text, at, head.type == "RULES")


def _body(text: str, at: int, has_terms: bool) -> Generator[Word, None, int]:
    """The words up to the end of a section, and then the offset after it."""
    usual = pattern = _RULE_WORD if has_terms else _PLAIN_WORD
    depth, in_guard = 1, False
    while depth and (found := pattern.search(text, at)):
        kind, at = found.lastgroup or "", found.end()
        yield Word(kind, found["NAME"] or found[0], found.start())
        depth += _NESTING.get(kind, 0)
        pattern = usual
        # Only the first term of a condition can be followed by a sign for ≠.
        if depth == 1 and has_terms:
            if kind in ("_BAR", "_COMMA"):
                pattern, in_guard = _GUARD_WORD, True
            elif in_guard:
                pattern, in_guard = _RELATION_WORD, False
    return len(text) if depth else at


def end(source: Source, head: Word) -> int:
    """The offset after the parenthesis that closes a section."""
    depth = 1
    for found in re.compile("[()]").finditer(source.text, head.at):
        depth += 1 if found[0] == "(" else -1
        if depth == 0:
            return found.end()
    message = "syntax error: expected a `)` for this section; parentheses in it must balance"
    raise source.invalid(head.at, message)


def _refuse_foreign(source: Source, head: Word) -> None:
    """Name another kind of system before its syntax causes an error."""
    if found := _FOREIGN.search(source.text, head.at, end(source, head)):
        kind = found.lastgroup or ""
        message = f"{kind} systems are not supported; {_INSTEAD[kind]}"
        raise source.unsupported(found.start(kind), message)


def _has_strings(builder: Builder, at: int) -> bool:
    """Whether the rules that start here rewrite strings: a b -> b a, c -> ."""
    source = builder.source
    if not (body := _FLAT.match(source.text, at)):
        return False
    if source.name.lower().endswith(".srs"):
        return True
    if found := _TWO_LETTERS.search(body[0]):
        builder.remark(at + found.start(1), "the rules are read as a string rewriting system")
    return bool(found)


def _skip(builder: Builder, head: Word, body: str) -> None:
    """Pass over a section, unless that could change the meaning."""
    source, name = builder.source, head.text.upper()
    if name in _THEORIES:
        if body.strip():
            raise builder.refuse_theory(head, f"{name} {quote(' '.join(body[:200].split()))}")
    elif name in _REFUSED:
        raise source.unsupported(head.at, f"{_REFUSED[name]} (section {name}) are not supported")
    elif name == "CONDITION":
        builder.remark(head.at, "the infeasibility query is ignored")
    elif name not in ("COMMENT", "COMMENTS"):
        if meant := _meant(name):
            message = f"unknown section {quote(head.text)}; expected {meant}, or COMMENT"
            raise source.invalid(head.at, message)
        builder.remark(head.at, f"the unknown section {quote(head.text)} is skipped")


def _meant(name: str) -> str | None:
    """The section for which an unknown one was probably written."""
    from difflib import get_close_matches

    for prefix, section in _PREFIXES.items():
        if name.startswith(prefix):
            return section
    return next(iter(get_close_matches(name[:40], [*SECTIONS, *_THEORIES], 1, 0.7)), None)
