"""What a reader has found in a file, and the checks that turn it into a system.

Declarations may follow the rules that use them, so names are resolved only at the end.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from prover.formats.context_sensitive import ContextSensitive
from prover.formats.errors import InvalidInput, Unsupported, Warn
from prover.formats.source import MAX_ARITY, Source, quote
from prover.formats.words import Tree, Word, WrittenRule
from prover.rewriting.system import Condition, Goal, Relation, RewriteStrategy, Rule, System
from prover.rewriting.terms import App, Term, Var

T = TypeVar("T")


STRATEGIES: Mapping[str, RewriteStrategy] = {
    "FULL": "full",
    "INNERMOST": "innermost",
    "OUTERMOST": "outermost",
    "PARALLELINNERMOST": "parallel-innermost",
    "PARALLEL-INNERMOST": "parallel-innermost",
}
_MAX_MESSAGES = 10


@dataclass
class Builder:
    source: Source
    warn: Warn
    undeclared: Literal["symbol", "variable"]
    """What a name is that nothing declares."""
    rules: list[WrittenRule] = field(default_factory=list)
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
            known = "full, innermost, parallel innermost and outermost rewriting are"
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
            self.clash(name, 0, "has this replacement map", first, "another one")

    def refuse_theory(self, word: Word, theory: str) -> Unsupported:
        message = f"rewriting modulo an equational theory ({theory}) is not supported"
        return self.source.unsupported(word.at, message)

    def finish(self) -> ContextSensitive:
        for name, word in self.variables.items():
            if name in self.symbols:
                self.clash(word, -1, "is a variable", self.symbols[name][1], "a function symbol")
        built = [list(map(self.term, rule.trees)) for rule in self.rules]
        self._declare_mapped()
        self.raise_errors()
        replacement_map = self._replacement_map()
        usual = self._usual_relation()
        rules = tuple(self._rule(number, terms, usual) for number, terms in enumerate(built, 1))
        self._remark_on_names()
        system = System(
            rules,
            {f: arity for f, (arity, _) in self.symbols.items()},
            self.settings.get("kind of start term", (None,))[0],
            self.settings.get("strategy", ("full",))[0],
        )
        return ContextSensitive(system, replacement_map)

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
            self.clash(name, arity, f"has {arguments(arity)}", first, arguments(known))

    def _applied_variable(self, name: Word) -> None:
        if self.undeclared == "symbol":
            declared = self.variables[name.text]
            self.clash(name, -1, "is applied like a function", declared, "declared a variable")
        else:
            message = "is not declared as a function symbol, and a variable takes no arguments"
            self.report((name.text, -1), (name.at, f"{quote(name.text)} {message}"))

    def clash(self, name: Word, kind: int, here: str, other: Word, there: str) -> None:
        first = (name.at, f"{quote(name.text)} {here} here")
        self.report((name.text, kind), first, (other.at, f"but {there} here"))

    def report(self, key: tuple[str, int], *parts: tuple[int, str]) -> None:
        if key not in self.errors:
            self.errors[key] = "\n".join(self.source.show(at, text) for at, text in parts)
            if len(self.errors) == _MAX_MESSAGES:
                self.raise_errors()

    def _declare_mapped(self) -> None:
        """A symbol that only the map names has as many arguments as its entry shows."""
        for f, (name, words) in self.active.items():
            if f in self.variables:
                self.clash(name, -1, "has a replacement map", self.variables[f], "is a variable")
            elif f not in self.symbols:
                last = max(words, key=self._position, default=name._replace(text="0"))
                self.declare(name, last)

    def _position(self, word: Word) -> int:
        return self.natural(word, "an argument position")

    def _replacement_map(self) -> dict[str, tuple[int, ...]]:
        restricted = {}
        for f, (_, words) in self.active.items():
            arity = self.symbols[f][0]
            active = set()
            for word in words:
                position = self._position(word)
                if not 1 <= position <= arity:
                    message = f"{quote(f)} has {arguments(arity)}, so no position {position}"
                    raise self.source.invalid(word.at, message)
                active.add(position - 1)
            if len(active) < arity:
                restricted[f] = tuple(sorted(active))
        return restricted

    def _usual_relation(self) -> Relation:
        """What a condition means if its sign does not say."""
        kind, word = self.settings.get("condition type", ("oriented", None))
        if word and kind not in ("oriented", "join") and any(r.conditions for r in self.rules):
            what = "conditions of type OTHER" if kind == "other" else f"{kind} conditions"
            message = f"{what} are not supported, only oriented and join conditions"
            raise self.source.unsupported(word.at, message)
        return "joins" if kind == "join" else "reduces"

    def _rule(self, number: int, terms: list[Term], usual: Relation) -> Rule:
        written = self.rules[number - 1]
        lhs, rhs, *sides = terms
        if isinstance(lhs, Var):
            assert isinstance(written.lhs, Word)
            name = quote(lhs.name)
            message = f"the left-hand side of rule {number} is the variable {name}"
            if self.undeclared == "variable":
                message += f" ({name} is undeclared, and every undeclared name is a variable)"
            message += "; it must start with a function symbol"
            raise self.source.unsupported(written.lhs.at, message)
        relations = [condition.relation or usual for condition in written.conditions]
        conditions = tuple(map(Condition, sides[::2], sides[1::2], relations))
        return Rule(number, lhs, rhs, conditions, written.cost, written.otherwise)

    def _remark_on_names(self) -> None:
        if self.source.guessed:
            for word in (*(word for _, word in self.symbols.values()), *self.variables.values()):
                if not self.source.guessed.isdisjoint(word.text):
                    message = f"a name is not in UTF-8; in Windows-1252 it is {quote(word.text)}"
                    self.remark(word.at, message)
                    break


def arguments(n: int) -> str:
    return {0: "no arguments", 1: "1 argument"}.get(n, f"{n} arguments")


def alternatives(items: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
