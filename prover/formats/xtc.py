"""The reader of XTC, the XML format of the Termination ContextSensitive Database."""

import re
from dataclasses import dataclass, field
from typing import Any, cast
from xml.etree.ElementTree import TreeBuilder
from xml.parsers.expat import ErrorString, ExpatError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from prover.formats.builder import Builder, alternatives
from prover.formats.context_sensitive import ContextSensitive
from prover.formats.errors import Warn
from prover.formats.notes import read_notes
from prover.formats.source import CONTROL, MAX_DEPTH, Source, quote
from prover.formats.words import Tree, Word, WrittenCondition, WrittenRule
from prover.names import Names
from prover.rewriting.system import Goal

_HIGHER_ORDER = ("lambda", "application", "higherOrderSignature")
_NOT_TAGS = re.compile(r"<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:]]>|\Z)|[?!][^>]*)", re.DOTALL)


@dataclass(slots=True)
class _Element:
    tag: str
    at: int
    children: list["_Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


class _Elements:
    """The target of the XML parser. Unlike ElementTree's, it keeps each element's place."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines = [0, *(found.end() for found in re.finditer("\n", source.text))]
        self.open = [_Element("", 0)]
        self.xml = DefusedXMLParser(target=cast(TreeBuilder, self), encoding="utf-8")
        self.expat = self.xml.parser

    def here(self) -> int:
        return self.offset(self.expat.CurrentLineNumber, self.expat.CurrentColumnNumber)

    def offset(self, line: int, column: int) -> int:
        return min(self.lines[line - 1] + column, len(self.source.text))

    def start(self, tag: str, attributes: object) -> None:
        element = _Element(tag.rpartition("}")[2], self.here())
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        self.open[-1].text.append(text)

    def read(self) -> _Element:
        text = self.source.text
        # Blank lines before the declaration are not XML, but they are common in pasted text.
        if declaration := re.match(r"\s+<\?xml\s[^>]*>", text):
            text = re.sub(r"\S", " ", declaration[0]) + text[declaration.end() :]
        try:
            self.xml.feed(text.encode())
            self.xml.close()
        except DefusedXmlException:
            message = "XML entities are not expanded; remove their declarations"
            raise self.source.invalid(self.here(), message) from None
        except (ParseError, ExpatError) as error:
            fault = cast(Any, error)
            place = getattr(error, "position", None) or (fault.lineno, fault.offset)
            message = f"syntax error in the XML: {ErrorString(fault.code)}"
            if len(self.open) > 1 and message.endswith(("mismatched tag", "no element found")):
                message += f"; expected </{self.open[-1].tag}>"
            raise self.source.invalid(self.offset(*place), message) from None
        return self.open[0]


def read_xtc(source: Source, warn: Warn) -> ContextSensitive:
    tags = _NOT_TAGS.sub(lambda found: " " * len(found[0]), source.text)
    for old, new in (("(", " "), (")", " "), ("</", ") "), ("/>", ") "), ("<", "(")):
        tags = tags.replace(old, new)
    # A level of a term takes two elements, and a few more surround a rule.
    source.check_nesting(tags, 2 * MAX_DEPTH + 7)
    return _Reader(source, warn).read(_Elements(source).read())


class _Reader:
    def __init__(self, source: Source, warn: Warn) -> None:
        self.source = source
        self.builder = Builder(source, warn, undeclared="symbol")
        self.variables: list[tuple[list[Any], int]] = []
        """Where in the trees each variable stands."""
        self.symbols: list[str] = []

    def read(self, document: _Element) -> ContextSensitive:
        [[problem]] = self.parts(document, "problem")
        [trs], strategies, starts, _, _ = self.parts(
            problem, "trs", "strategy*", "startterm*", "status*", "metainformation*"
        )
        rules, signatures, _, kinds = self.parts(
            trs, "rules+", "signature*", "comment*", "conditiontype*"
        )
        relative = read_notes(self.builder, self.source.text, 0)
        noted = self.builder.settings.get("strategy", (None,))[0]
        for strategy in map(self.word, strategies):
            # The schema has no parallel strategy, so a note refines the innermost one.
            if (strategy.text.upper(), noted) != ("INNERMOST", "parallel-innermost"):
                self.builder.set_strategy(strategy)
        for start in starts:
            self.start_terms(start)
        for kind in kinds:
            self.builder.set_condition_type(self.word(kind))
        for signature in signatures:
            for symbol in self.parts(signature, "funcsym*")[0]:
                self.declaration(symbol)
        self.rules(rules, relative)
        if not kinds and any(rule.conditions for rule in self.builder.rules):
            self.builder.remark(trs.at, "no <conditiontype>; the conditions are read as oriented")
        return self.builder.finish()

    def parts(self, element: _Element, *wanted: str) -> list[list[_Element]]:
        """The children by tag, in any order. A tag occurs once, or as its `*` or `+` says."""
        found: dict[str, list[_Element]] = {tag.rstrip("*+"): [] for tag in wanted}
        for child in element.children:
            if child.tag in _HIGHER_ORDER:
                message = f"higher-order systems (<{child.tag}>) are not supported"
                raise self.source.unsupported(child.at, message)
            if child.tag not in found:
                expected = alternatives([f"<{tag}>" for tag in found] or ["text"])
                message = f"expected {expected}, found {quote(f'<{child.tag}>')}"
                raise self.source.invalid(child.at, message)
            found[child.tag].append(child)
        for tag, children in zip(wanted, found.values(), strict=True):
            if not children and tag[-1] != "*":
                message = f"expected <{tag.rstrip('+')}> in <{element.tag}>"
                raise self.source.invalid(element.at, message)
            if len(children) > 1 and tag[-1] not in "*+":
                message = f"expected only one <{tag}> in <{element.tag}>"
                raise self.source.invalid(children[1].at, message)
        if wanted and (text := "".join(element.text).strip()):
            message = f"expected only elements in <{element.tag}>, found {quote(text)}"
            raise self.source.invalid(element.at, message)
        return list(found.values())

    def word(self, element: _Element) -> Word:
        if element.children:
            self.parts(element)
        text = " ".join("".join(element.text).split())
        if not text:
            raise self.source.invalid(element.at, f"expected text in <{element.tag}>")
        if control := re.search(f"[{CONTROL}]", text):
            message = f"expected a name, found the character U+{ord(control[0]):04X} in it"
            raise self.source.invalid(element.at, message)
        return Word("NAME", text, element.at)

    def start_terms(self, start: _Element) -> None:
        self.parts(start, "constructor-based*", "full*", "automaton*")
        for kind in start.children:
            if kind.tag == "automaton":
                message = "start terms given by an automaton are not supported"
                raise self.source.unsupported(kind.at, message)
            goal: Goal = "derivational" if kind.tag == "full" else "runtime"
            self.builder.set_goal(goal, Word("NAME", kind.tag, kind.at))

    def declaration(self, symbol: _Element) -> None:
        [name], [arity], theories, maps = self.parts(
            symbol, "name", "arity", "theory*", "replacementmap*"
        )
        f = self.word(name)
        self.builder.declare(f, self.word(arity))
        for theory in map(self.word, theories):
            raise self.builder.refuse_theory(theory, f"{quote(theory.text)} for {quote(f.text)}")
        for entries in maps:
            self.builder.restrict(f, [self.word(e) for e in self.parts(entries, "entry*")[0]])

    def rules(self, sections: list[_Element], relative_places: set[int]) -> None:
        elements: list[tuple[_Element, int]] = []
        for section in sections:
            self.parts(section, "rule*", "relrules*")
            for child in section.children:
                if child.tag == "rule":
                    elements.append((child, 1))
                else:
                    elements += [(rule, 0) for rule in self.parts(child, "rule*")[0]]
        # XTC puts the relative rules last. A note may say where they stood.
        costs = [int(number not in relative_places) for number in range(1, len(elements) + 1)]
        if sorted(costs) == sorted(cost for _, cost in elements):
            queues = [iter([pair for pair in elements if pair[1] == cost]) for cost in (0, 1)]
            elements = [next(queues[cost]) for cost in costs]
        trees = [self.sides(rule) for rule, _ in elements]
        self.name_variables()
        for (lhs, rhs, *sides), (_, cost) in zip(trees, elements, strict=True):
            conditions = list(map(WrittenCondition, sides[::2], sides[1::2]))
            self.builder.rules.append(WrittenRule(lhs, rhs, conditions, cost))

    def sides(self, rule: _Element) -> list[Tree]:
        """The trees of ℓ, r, a₁, b₁, …"""
        lhs, rhs, groups = self.parts(rule, "lhs", "rhs", "conditions*")
        holders = lhs + rhs
        for group in groups:
            for condition in self.parts(group, "condition*")[0]:
                [a], [b] = self.parts(condition, "lhs", "rhs")
                holders += [a, b]
        trees: list[Tree] = []
        todo = [(holder, trees) for holder in reversed(holders)]
        while todo:
            holder, siblings = todo.pop()
            variables, applications = self.parts(holder, "var*", "funapp*")
            if len(holder.children) != 1:
                raise self.source.invalid(holder.at, f"expected one term in <{holder.tag}>")
            if variables:
                self.variables.append((siblings, len(siblings)))
                siblings.append(self.word(variables[0]))
            else:
                [name], args = self.parts(applications[0], "name", "arg*")
                tree: list[Any] = [self.word(name)]
                self.symbols.append(tree[0].text)
                siblings.append(tree)
                todo += [(arg, tree) for arg in reversed(args)]
        return trees

    def name_variables(self) -> None:
        """Only here can a variable have a symbol's name. Proofs could not tell them apart."""
        symbols = {*self.symbols, *self.builder.symbols}
        names = Names([*symbols, *(tree[i].text for tree, i in self.variables)])
        renamed: dict[str, str] = {}
        for tree, i in self.variables:
            x = tree[i]
            if x.text in symbols:
                if x.text not in renamed:
                    new = renamed[x.text] = names.fresh(x.text)
                    message = f"{quote(x.text)} is also a symbol; the variable is now {quote(new)}"
                    self.builder.remark(x.at, message)
                x = tree[i] = x._replace(text=renamed[x.text])
            self.builder.variables.setdefault(x.text, x)
