"""The reader of a single term, as typed on the command line."""

import re
from collections.abc import Iterator
from typing import Any

from prover.formats.builder import arguments
from prover.formats.grammar import Grammar
from prover.formats.source import MAX_DEPTH, Source, quote
from prover.formats.words import Word
from prover.rewriting.system import System
from prover.rewriting.terms import Term, unflatten

_TERMINALS = {"NAME": "a name", "_OPEN": "`(`", "_COMMA": "`,`", "_CLOSE": "`)`"}
_FUNCTIONAL = Grammar(
    """
    ?start: NAME | call _CLOSE | constant
    constant: NAME _OPEN _CLOSE
    call: NAME _OPEN start | call _COMMA start -> more
    """,
    _TERMINALS,
)
_S_EXPRESSION = Grammar(
    """
    ?start: NAME | call _CLOSE
    call: _OPEN NAME | call start -> more
    """,
    _TERMINALS,
)


def read_term(source: Source, system: System) -> Term:
    """Read f(s(0), x), f(s^1(0), x) or (f (s 0) x). A name outside the signature is a variable."""
    source.check_nesting(source.text)
    grammar = _S_EXPRESSION if source.text.lstrip().startswith("(") else _FUNCTIONAL
    prefix: list[tuple[str, int]] = []
    trees: list[tuple[Any, int]] = [(grammar.parse(_words(source, system), source), 0)]
    while trees:
        tree, depth = trees.pop()
        name, *args = tree if isinstance(tree, list) else [tree]
        f, times = name.text, 1
        if f not in system.signature and (power := re.fullmatch(r"(.+)\^([0-9]{1,18})", f)):
            f, times = power[1], int(power[2])
            if system.signature.get(f) != 1:
                raise source.invalid(name.at, f"{quote(f)} is no unary symbol, so it has no powers")
        if depth + times > MAX_DEPTH + 1:
            raise source.too_deep(name.at)
        if f not in system.signature and isinstance(tree, list):
            raise source.invalid(name.at, f"{quote(f)} is no function symbol of the system")
        if (arity := system.signature.get(f, 0)) != len(args):
            message = f"{quote(f)} takes {arguments(arity)}, but has {len(args)} here"
            raise source.invalid(name.at, message)
        prefix += [(f, system.signature.get(f, -1))] * times
        trees += [(arg, depth + times) for arg in reversed(args)]
    return unflatten(prefix)


def _words(source: Source, system: System) -> Iterator[Word]:
    """Bars quote a name as in ARI, and here it may hold any other character."""
    end = r"(?![^\s(),])"
    pattern = rf"(?P<_OPEN>\()|(?P<_CLOSE>\))|(?P<_COMMA>,)|\|([^|]+)\|{end}|[^\s(),]+"
    for found in re.finditer(pattern, source.text):
        text = found[0] if found[0] in system.signature else found[4] or found[0]
        yield Word(found.lastgroup or "NAME", text, found.start())
