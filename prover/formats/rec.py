"""The reader of REC, the language of the Rewrite Engines Competition, in both of its dialects.

A specification is evaluated innermost, and its start terms respect the declared sorts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from prover.formats.builder import Builder
from prover.formats.errors import Warn
from prover.formats.grammar import Grammar
from prover.formats.includes import Includes
from prover.formats.rec_files import SECTIONS, Specification
from prover.formats.source import MAX_DEPTH, Source, quote
from prover.formats.words import Tree, Word, WrittenCondition, WrittenRule, root
from prover.names import Names
from prover.rewriting.classify import is_data
from prover.rewriting.system import Condition, Profile, System
from prover.rewriting.terms import symbols

_RULES = """
start: | start section -> more
section: SORTS names | CONS symbols | OPNS symbols | VARS variables | RULES rules | END

names:     | names NAME -> more
symbols:   | symbols symbol -> more
variables: | variables variable -> more
rules:     | rules rule -> more
symbol: NAME names _COLON names _ARROW NAME
variable: NAME names _COLON NAME

rule: term _ARROW term (_IF conditions)?
conditions: condition | conditions _AND condition -> more
condition: term (JOINS | DIFFERS) term

?term: NAME | call _CLOSE | constant
constant: CALL _CLOSE
call: CALL term | call _COMMA term -> more
"""
_TERMINALS = {
    "NAME": "a name",
    "CALL": "a name",
    "_COLON": "`:`",
    "_ARROW": "`->`",
    "_IF": "`if`",
    "_AND": "`and-if`",
    "JOINS": "`=`",
    "DIFFERS": "`<>`",
    "_COMMA": "`,`",
    "_CLOSE": "`)`",
    **dict.fromkeys([*SECTIONS, "END"], "a section such as RULES"),
}
_GRAMMAR = Grammar(_RULES, _TERMINALS)


def read_rec(source: Source, warn: Warn, includes: Includes) -> System:
    specification = Specification(source, includes)
    words, source = specification.words, specification.source
    reader = _Reader(Builder(source, warn, undeclared="symbol"))
    for head, *body in _GRAMMAR.parse(_shallow(words, source), source):
        for item in body[0] if body else ():
            reader.add(head.type, item)
    return reader.finish(specification.has_header)


def _shallow(words: Sequence[Word], source: Source) -> Iterator[Word]:
    depth = 0
    for word in words:
        depth += (word.type == "CALL") - (word.type == "_CLOSE")
        if depth > MAX_DEPTH:
            raise source.too_deep(word.at)
        yield word


class _Reader:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.source = builder, builder.source
        self.sorts: set[str] = set()
        self.sorts_used: list[Word] = []
        self.profiles: dict[str, Profile] = {}
        self.constructors: dict[str, Word] = {}
        self.variables: dict[str, dict[int, tuple[Word, str]]] = {}
        """For each name, its declaration and sort in each file that has one."""
        self.renamed: dict[str, str] = {}
        self.undeclared: dict[str, Word] = {}

    def add(self, section: str, item: Any) -> None:
        match section:
            case "SORTS":
                self.sorts.add(item.text)
            case "CONS" | "OPNS":
                first, others, arguments, result = item
                self.sorts_used += [*arguments, result]
                for name in (first, *others):
                    self.symbol(name, Profile(tuple(s.text for s in arguments), result.text))
                    if section == "CONS":
                        self.constructors[name.text] = name
            case "VARS":
                first, others, sort = item
                self.sorts_used.append(sort)
                for name in (first, *others):
                    self.variable(name, sort.text)
            case "RULES":
                lhs, rhs, *guard = item
                conditions = [
                    WrittenCondition(a, b, "joins" if sign.type == "JOINS" else "differs")
                    for a, sign, b in (guard[0] if guard else ())
                ]
                self.builder.rules.append(WrittenRule(lhs, rhs, conditions))

    def symbol(self, name: Word, profile: Profile) -> None:
        _, first = self.builder.symbols.setdefault(name.text, (len(profile.arguments), name))
        if self.profiles.setdefault(name.text, profile) != profile:
            here = "is declared again, with other sorts; overloading is not supported"
            raise self.source.unsupported(
                name.at, f"{quote(name.text)} {here} (see {self.source.place(first.at)})"
            )

    def variable(self, name: Word, sort: str) -> None:
        own = self.variables.setdefault(name.text, {})
        first, known = own.setdefault(self.source.file_at(name.at), (name, sort))
        if known != sort:
            self.builder.clash(name, -1, f"has the sort {quote(sort)}", first, quote(known))

    def finish(self, has_header: bool) -> System:
        self.separate_names()
        self.builder.rules = [self.checked(rule) for rule in self.builder.rules]
        missing = [word for word in self.sorts_used if word.text not in self.sorts]
        # A part of a larger specification gives itself away. Elsewhere such a name is a slip.
        if has_header and not missing:
            for name, word in self.undeclared.items():
                message = f"{quote(name)} is not declared in CONS, OPNS or VARS"
                self.builder.report((name, -1), (word.at, message))
        system = self.builder.finish().system
        if not system.rules and not system.signature:
            raise self.source.invalid(0, "expected declarations and a section RULES")
        for f, word in self.constructors.items():
            if f in system.defined:
                message = "has rules, so it counts as a function: no start term has it as data"
                self.builder.remark(word.at, f"the constructor {quote(f)} {message}")
        # An operation without rules is no data, so it should not make start terms.
        used = {*self.constructors, *symbols(*(t for rule in system.rules for t in rule.terms))}
        signature = {f: n for f, n in system.signature.items() if f in used}
        rules = tuple(
            replace(rule, conditions=tuple(_as_match(system, c) for c in rule.conditions))
            for rule in system.rules
        )
        system = System(rules, signature, strategy="innermost")
        if lacking := [*missing, *self.undeclared.values()]:
            self.remark_on_part(lacking)
            return system
        return replace(system, sorts={f: self.profiles[f] for f in signature})

    def separate_names(self) -> None:
        """A file's variable may have the name of another file's symbol. It then gets a new one."""
        names = Names([*self.profiles, *self.variables])
        for x, declarations in self.variables.items():
            word = next(iter(declarations.values()))[0]
            if x in self.profiles:
                symbol = self.builder.symbols[x][1]
                if self.source.file_at(symbol.at) not in declarations:
                    self.renamed[x] = names.fresh(x)
            self.builder.variables[self.renamed.get(x, x)] = word

    def checked(self, rule: WrittenRule) -> WrittenRule:
        conditions = [
            WrittenCondition(*self.of_one_sort(a, b), relation)
            for a, b, relation in rule.conditions
        ]
        return WrittenRule(*self.of_one_sort(rule.lhs, rule.rhs), conditions)

    def of_one_sort(self, left: Tree, right: Tree) -> tuple[Tree, Tree]:
        """Check the sorts in two terms that must agree, and rename the variables that need it."""
        sides = [left, right]
        expected = self.profile(root(left))[1]
        todo: list[tuple[list[Any], int, str | None]] = [
            (sides, 1, expected and expected.result),
            (sides, 0, None),
        ]
        while todo:
            siblings, i, sort = todo.pop()
            tree, word = siblings[i], root(siblings[i])
            name, profile = self.profile(word)
            if profile and sort and profile.result != sort:
                message = f"{quote(word.text)} has the sort {quote(profile.result)}"
                self.builder.report((word.text, -2), (word.at, f"{message}, not {quote(sort)}"))
            if isinstance(tree, Word):
                siblings[i] = word._replace(text=name)
                continue
            fits = profile is not None and len(profile.arguments) == len(tree) - 1
            sorts = profile.arguments if profile and fits else [None] * (len(tree) - 1)
            todo += [(tree, k + 1, sorts[k]) for k in reversed(range(len(sorts)))]
        return sides[0], sides[1]

    def profile(self, word: Word) -> tuple[str, Profile | None]:
        """What a name stands for: its own file's variable, else a symbol, else any variable."""
        declarations = self.variables.get(word.text, {})
        if own := declarations.get(self.source.file_at(word.at)):
            return self.renamed.get(word.text, word.text), Profile((), own[1])
        if word.text in self.profiles:
            return word.text, self.profiles[word.text]
        if not declarations:
            self.undeclared.setdefault(word.text, word)
        sorts = {sort for _, sort in declarations.values()}
        return word.text, Profile((), sorts.pop()) if len(sorts) == 1 else None

    def remark_on_part(self, lacking: list[Word]) -> None:
        names = list(dict.fromkeys(word.text for word in lacking))
        shown = ", ".join(map(quote, names[:5])) + f" and {len(names) - 5} more" * (len(names) > 5)
        self.builder.remark(
            lacking[0].at,
            f"nothing declares {shown}. If this is a part of a specification, give the file that "
            "includes it; here sorts are ignored, and an undeclared function has no rules",
        )


def _as_match(system: System, condition: Condition) -> Condition:
    """Comparing with a ground constructor term is matching it, which more techniques can handle."""
    a, b = condition
    if condition.relation == "joins" and (is_data(system, a) or is_data(system, b)):
        return Condition(a, b) if is_data(system, b) else Condition(b, a)
    return condition
