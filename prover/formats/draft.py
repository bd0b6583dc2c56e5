"""What a reader has found in a file, and the checks that turn it into a problem.

Declarations may follow the rules that use them, so names are resolved only at the end.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

from prover.formats.errors import InvalidInput, Unsupported
from prover.formats.problem import Problem, Warn
from prover.formats.source import MAX_ARITY, Source, quote
from prover.rewriting.system import Condition, Goal, RewriteStrategy, Rule, System
from prover.rewriting.terms import App, Term, Var

T = TypeVar("T")


class Word(NamedTuple):
    """A token, with the offset at which it starts."""

    type: str
    text: str
    at: int


Tree = Word | list[Any]
"""A term as written: a name, or a list of a name and the trees of its arguments."""


class DraftRule(NamedTuple):
    lhs: Tree
    rhs: Tree
    conditions: Sequence[tuple[Tree, Tree]]
    cost: int


STRATEGIES: Mapping[str, RewriteStrategy] = {
    "FULL": "full",
    "INNERMOST": "innermost",
    "OUTERMOST": "outermost",
}
_MAX_MESSAGES = 10


@dataclass
class Draft:
    source: Source
    warn: Warn
    undeclared: Literal["symbol", "variable"]
    """What a name is that nothing declares."""
    rules: list[DraftRule] = field(default_factory=list)
    variables: dict[str, Word] = field(default_factory=dict)
    symbols: dict[str, tuple[int, Word]] = field(default_factory=dict)
    """Each symbol's arity, and the place that fixed it."""
    active: dict[str, tuple[Word, list[Word]]] = field(default_factory=dict)
    settings: dict[str, tuple[Any, Word]] = field(default_factory=dict)
    errors: dict[tuple[str, int], str] = field(default_factory=dict)
    leaves: dict[str, Term] = field(default_factory=dict)
    remarks: int = 0

    def remark(self, at: int, message: str) -> None:
        self.remarks += 1
        if self.remarks <= _MAX_MESSAGES:
            self.warn(f"{self.source.place(at)}: {message}")
        elif self.remarks == _MAX_MESSAGES + 1:
            self.warn(f"{self.source.name}: further warnings are not shown")

    def natural(self, word: Word, what: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", word.text):
            raise self.source.invalid(word.at, f"expected {what}, found {quote(word.text)}")
        return int(word.text)

    def choice(self, word: Word, choices: Mapping[str, T]) -> T:
        if word.text.upper() not in choices:
            message = f"expected {alternatives(list(choices))}, found {quote(word.text)}"
            raise self.source.invalid(word.at, message)
        return choices[word.text.upper()]

    def settle(self, setting: str, value: object, word: Word) -> None:
        """Record what a file may say twice, but not in two ways."""
        earlier, first = self.settings.setdefault(setting, (value, word))
        if earlier != value:
            here = self.source.show(word.at, f"the {setting} is {quote(word.text)} here")
            there = self.source.show(first.at, f"but {quote(first.text)} here")
            raise InvalidInput(f"{here}\n{there}")

    def set_goal(self, goal: Goal, word: Word) -> None:
        self.settle("kind of start term", goal, word)

    def set_strategy(self, word: Word) -> None:
        if word.text.upper() not in STRATEGIES:
            known = "full, innermost and outermost rewriting are"
            message = f"the strategy {quote(word.text)} is not supported; {known}"
            raise self.source.unsupported(word.at, message)
        self.settle("strategy", STRATEGIES[word.text.upper()], word)

    def set_condition_type(self, word: Word) -> None:
        kinds = {kind: kind.lower() for kind in ("ORIENTED", "JOIN", "SEMI-EQUATIONAL", "OTHER")}
        self.settle("condition type", self.choice(word, kinds), word)

    def declare(self, name: Word, arity: Word) -> None:
        n = self.natural(arity, "an arity")
        # A symbol that the file uses has room for its arguments. An unused one might swamp us.
        if n > max(MAX_ARITY, len(self.source.text)):
            raise self.source.invalid(arity.at, f"the arity is above the limit of {MAX_ARITY:,}")
        self._use(name, n)

    def restrict(self, name: Word, positions: list[Word]) -> None:
        first, earlier = self.active.setdefault(name.text, (name, positions))
        if {word.text for word in earlier} != {word.text for word in positions}:
            self._clash(name, 0, "has this replacement map", first, "another one")

    def refuse_theory(self, word: Word, theory: str) -> Unsupported:
        message = f"rewriting modulo an equational theory ({theory}) is not supported"
        return self.source.unsupported(word.at, message)

    def finish(self) -> Problem:
        for name, word in self.variables.items():
            if name in self.symbols:
                self._clash(word, -1, "is a variable", self.symbols[name][1], "a function symbol")
        built = [
            [self.term(tree) for pair in ((rule.lhs, rule.rhs), *rule.conditions) for tree in pair]
            for rule in self.rules
        ]
        self.raise_errors()
        replacement_map = self._replacement_map()
        self._check_condition_type()
        rules = tuple(self._rule(number, terms) for number, terms in enumerate(built, 1))
        self._remark_on_names()
        system = System(
            rules,
            {f: arity for f, (arity, _) in self.symbols.items()},
            self.settings.get("kind of start term", (None,))[0],
            self.settings.get("strategy", ("full",))[0],
        )
        return Problem(system, replacement_map)

    def term(self, tree: Tree) -> Term:
        """Resolve the names in prefix order, then build the term from its leaves up."""
        prefix: list[tuple[str, int] | Term] = []
        trees = [tree]
        while trees:
            tree = trees.pop()
            if not isinstance(tree, list):
                prefix.append(self._leaf(tree))
                continue
            name, arity = tree[0], len(tree) - 1
            if self._is_variable(name):
                self._applied_variable(name)
            else:
                self._use(name, arity)
            prefix.append((name.text, arity))
            trees += tree[:0:-1]
        terms: list[Term] = []
        for item in reversed(prefix):
            if isinstance(item, tuple):
                f, arity = item
                args = tuple(terms[: -arity - 1 : -1])
                del terms[len(terms) - arity :]
                terms.append(App(f, args))
            else:
                terms.append(item)
        return terms[0]

    def raise_errors(self) -> None:
        if self.errors:
            raise InvalidInput("\n".join(self.errors.values()))

    def _is_variable(self, name: Word) -> bool:
        if self.undeclared == "variable":
            return name.text not in self.symbols
        return name.text in self.variables

    def _leaf(self, name: Word) -> Term:
        if name.text not in self.leaves:
            if self._is_variable(name):
                self.leaves[name.text] = Var(name.text)
                self.variables.setdefault(name.text, name)
            else:
                self._use(name, 0)
                self.leaves[name.text] = App(name.text)
        return self.leaves[name.text]

    def _use(self, name: Word, arity: int) -> None:
        known, first = self.symbols.setdefault(name.text, (arity, name))
        if known != arity:
            self._clash(name, arity, f"has {arguments(arity)}", first, arguments(known))

    def _applied_variable(self, name: Word) -> None:
        if self.undeclared == "symbol":
            declared = self.variables[name.text]
            self._clash(name, -1, "is applied like a function", declared, "declared a variable")
        else:
            message = "is not declared as a function symbol, and a variable takes no arguments"
            self._report((name.text, -1), (name.at, f"{quote(name.text)} {message}"))

    def _clash(self, name: Word, kind: int, here: str, other: Word, there: str) -> None:
        first = (name.at, f"{quote(name.text)} {here} here")
        self._report((name.text, kind), first, (other.at, f"but {there} here"))

    def _report(self, key: tuple[str, int], *parts: tuple[int, str]) -> None:
        if key not in self.errors:
            self.errors[key] = "\n".join(self.source.show(at, text) for at, text in parts)
            if len(self.errors) == _MAX_MESSAGES:
                self.raise_errors()

    def _replacement_map(self) -> dict[str, tuple[int, ...]]:
        restricted = {}
        for f, (name, words) in self.active.items():
            if f not in self.symbols:
                message = f"the replacement map names {quote(f)}, which is no function symbol"
                raise self.source.invalid(name.at, message)
            arity = self.symbols[f][0]
            active = set()
            for word in words:
                position = self.natural(word, "an argument position")
                if not 1 <= position <= arity:
                    message = f"{quote(f)} has {arguments(arity)}, so no position {position}"
                    raise self.source.invalid(word.at, message)
                active.add(position - 1)
            if len(active) < arity:
                restricted[f] = tuple(sorted(active))
        return restricted

    def _check_condition_type(self) -> None:
        if "condition type" in self.settings and any(rule.conditions for rule in self.rules):
            kind, word = self.settings["condition type"]
            if kind != "oriented":
                raise self.source.unsupported(word.at, unoriented(kind))

    def _rule(self, number: int, terms: list[Term]) -> Rule:
        draft = self.rules[number - 1]
        lhs, rhs, *sides = terms
        if isinstance(lhs, Var):
            assert isinstance(draft.lhs, Word)
            name = quote(lhs.name)
            message = f"the left-hand side of rule {number} is the variable {name}"
            if self.undeclared == "variable":
                message += f" ({name} is undeclared, and every undeclared name is a variable)"
            message += "; it must start with a function symbol"
            raise self.source.unsupported(draft.lhs.at, message)
        return Rule(number, lhs, rhs, tuple(map(Condition, sides[::2], sides[1::2])), draft.cost)

    def _remark_on_names(self) -> None:
        if self.source.guessed:
            for word in (*(word for _, word in self.symbols.values()), *self.variables.values()):
                if not self.source.guessed.isdisjoint(word.text):
                    message = f"a name is not in UTF-8; in Windows-1252 it is {quote(word.text)}"
                    self.remark(word.at, message)
                    break


def unoriented(kind: str) -> str:
    what = "conditions of type OTHER" if kind == "other" else f"{kind} conditions"
    return (
        f"{what} are not supported, only oriented ones; "
        "to compare s and t, write the oriented condition eq(s, t) == true and rules for eq"
    )


def arguments(n: int) -> str:
    return {0: "no arguments", 1: "1 argument"}.get(n, f"{n} arguments")


def alternatives(items: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
