"""LALR parsing with lark, and syntax errors that say what was expected.

Each reader scans its own words, since no keyword is reserved and comments nest. Trees are built
as the parser reduces, so depth costs no recursion.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken

from prover.formats.builder import alternatives
from prover.formats.errors import InvalidInput
from prover.formats.source import Source, quote
from prover.formats.words import Word


class _Lists(Transformer[Token, Any]):
    """A rule gives the list of its children. One with the alias `more` extends its first."""

    def __default__(self, data: str, children: list[Any], meta: object) -> list[Any]:
        return children

    def more(self, children: list[Any]) -> Any:
        children[0].append(children[1])
        return children[0]


@dataclass(frozen=True)
class Grammar:
    rules: str
    terminals: Mapping[str, str]
    """Each terminal, with what an error message calls it."""
    hint: Callable[[Word | None, Word], str | None] = lambda previous, word: None
    """The likely cause of an unexpected word."""

    @cached_property
    def _parser(self) -> Lark:
        grammar = f"{self.rules}\n%declare {' '.join(self.terminals)}"
        return Lark(grammar, parser="lalr", lexer="basic", transformer=_Lists())

    def parse(self, words: Iterable[Word], source: Source) -> Any:
        # The parser looks only at a token's type, so a Word serves, and is cheaper than lark's.
        parser: Any = self._parser.parse_interactive("")
        feed = parser.parser_state.feed_token
        previous = None
        try:
            for word in words:
                feed(word)
                previous = word
            word = Word("$END", "", len(source.text.rstrip()))
            return parser.feed_eof()
        except UnexpectedToken:
            accepted = parser.accepts()
        names = {**self.terminals, "$END": "the end of the input"}
        expected = list(dict.fromkeys(name for t, name in names.items() if t in accepted))
        found = quote(word.text) if word.text else names["$END"]
        if word.type == "STRAY" and not word.text.isprintable():
            found = f"the character U+{ord(word.text):04X}"
        message = f"syntax error: expected {alternatives(expected)}, found {found}"
        hint = self.hint(previous, word)
        message = source.show(word.at, f"{message}; {hint}" if hint else message)
        # What is missing at the end of a line shows only on a later one.
        if previous and "\n" in source.text[previous.at : word.at] and word.text:
            message += "\n" + source.show(previous.at, "it follows this")
        raise InvalidInput(message)
