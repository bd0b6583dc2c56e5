"""The reader of `.trs` files, in the old WST dialect and that of COPS at once, and of `.srs`."""

import re
from itertools import chain
from typing import Any

from prover.formats.builder import Builder
from prover.formats.context_sensitive import ContextSensitive
from prover.formats.errors import Warn
from prover.formats.grammar import Grammar
from prover.formats.notes import read_notes
from prover.formats.sections import SECTIONS, end, words
from prover.formats.source import MAX_DEPTH, Source, quote
from prover.formats.words import Tree, Word, WrittenCondition, WrittenRule, root
from prover.names import Names
from prover.rewriting.system import Goal, Relation

_RULES = """
start: section | start section -> more
section: VAR variables _CLOSE
       | RULES rules _CLOSE
       | STRINGS strings _CLOSE
       | SIG arities _CLOSE
       | MAP entries _CLOSE
       | SETTING NAME entries _CLOSE
       | SKIPPED

variables: | variables NAME _COMMA? -> more
names:   | names NAME -> more
rules:   | rules rule -> more
arities: | arities arity -> more
entries: | entries entry -> more
arity: _OPEN NAME NAME _CLOSE
entry: _OPEN NAME positions _CLOSE
positions: | positions _COMMA? NAME -> more

rule: term (ARROW | RELATIVE) term marks (_BAR conditions marks)?
conditions: condition | conditions _COMMA condition -> more
condition: term ((ARROW | EQUALS | JOINS | DIFFERS) term)?
marks: | marks mark -> more
mark: OTHERWISE | COST NAME

?strings: separated | separated string -> more
separated: | separated string _COMMA -> more
string: names (ARROW | RELATIVE) names

?term: NAME | call _CLOSE | constant
constant: CALL _CLOSE
call: CALL term | call _COMMA term -> more
"""
_SECTION = "a section such as (VAR …) or (RULES …)"
_TERMINALS = {
    **dict.fromkeys(["VAR", "RULES", "STRINGS", "SIG", "MAP", "SETTING", "SKIPPED"], _SECTION),
    "NAME": "a name",
    "CALL": "a name",
    "ARROW": "`->`",
    "RELATIVE": "`->=`",
    "EQUALS": "`==`",
    "JOINS": "`-><-`",
    "DIFFERS": "`=/=`",
    "OTHERWISE": "`[owise]`",
    "COST": "`:cost`",
    "_BAR": "`|`",
    "_COMMA": "`,`",
    "_OPEN": "`(`",
    "_CLOSE": "`)`",
}

_RELATIONS: dict[str, Relation] = {"ARROW": "reduces", "JOINS": "joins", "DIFFERS": "differs"}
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
    if any(text in ("⇐", "if", "when", "where", ":-") for text in near):
        return "conditions follow a bar: l -> r | s == t"
    if any(text.startswith(("#", ";", "%", "//", "--", "/*")) for text in near):
        return "this format has no line comments, only (COMMENT …) sections"
    if any(text in SECTIONS or text == "COMMENT" for text in near):
        return "is a parenthesis missing before this section?"
    if any(text in ("&&", "&", "/\\", "∧", "and", "and-if") for text in near):
        return "conditions are separated by commas: l -> r | s == t, u == v"
    if word.type == "_BAR" and previous and previous.type in ("_BAR", "NAME", "_CLOSE"):
        return "a rule has one bar, and no `||`; write one rule for each alternative"
    if any(text in ("=", ":=") for text in near):
        return "a rule is l -> r, and a condition s == t (match), s -><- t (equal) or s =/= t"
    if "<=" in near:
        return "conditions follow a bar, and symbols precede their arguments: l -> r | <=(x, y)"
    if any(text.startswith("[") and len(text) > 2 for text in near):
        return "the only attributes of a rule are `[owise]` and `:cost`; lists are cons(x, nil)"
    if word.type in ("NAME", "CALL"):
        for sign in filter(re.compile(r"[-+*/<>:^&.!=]+").fullmatch, near):
            return f"there are no infix operators; write {sign}(x, y)"
    return None


_GRAMMAR = Grammar(_RULES, _TERMINALS, _hint)


def read_trs(source: Source, warn: Warn) -> ContextSensitive:
    source.check_nesting(source.text)
    builder = Builder(source, warn, undeclared="symbol")
    sections = _GRAMMAR.parse(words(builder), source)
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
                    builder.variables.setdefault(name.text, name)
            case "RULES" if head.type == "RULES":
                builder.rules += [_rule(builder, *rule) for rule in body[0]]
            case "SIG":
                for name, arity in body[0]:
                    builder.declare(name, arity)
            case "REPLACEMENT-MAP":
                for name, positions in body[0]:
                    builder.restrict(name, positions)
            case "COMMENT":
                start = head.at + len(head.text)
                relative |= read_notes(builder, source.text[start : end(source, head) - 1], start)
            case _ if head.type == "SETTING":
                _setting(builder, heads[i], *body)
    if strings := [rule for head, *body in sections if head.type == "STRINGS" for rule in body[0]]:
        _strings(builder, strings)
    builder.rules = [
        rule._replace(cost=0) if number in relative else rule
        for number, rule in enumerate(builder.rules, 1)
    ]
    result = builder.finish()
    _require_true(builder)
    _remark_on_terminators(builder)
    return result


def _setting(builder: Builder, section: str, value: Word, entries: list[Any]) -> None:
    if section == "STRATEGY" and value.text.upper() == "CONTEXTSENSITIVE":
        for name, positions in entries:
            builder.restrict(name, positions)
        return
    match section:
        case "STRATEGY":
            builder.set_strategy(value)
        case "STARTTERM":
            builder.set_goal(builder.choice(value, _START_TERMS), value)
        case "CONDITIONTYPE":
            builder.set_condition_type(value)
        case "GOAL":
            builder.choice(value, dict.fromkeys(["COMPLEXITY", "TERMINATION"]))
        case "PROBLEM" if value.text.upper() != "INFEASIBILITY":
            message = f"problems of the kind {quote(value.text)} are not supported"
            raise builder.source.unsupported(value.at, message)
    if entries:
        raise builder.source.invalid(entries[0][0].at, f"expected `)` after {quote(value.text)}")


def _rule(
    builder: Builder,
    lhs: Tree,
    arrow: Word,
    rhs: Tree,
    marks: list[Any],
    written: Any = (),
    more_marks: Any = (),
) -> WrittenRule:
    conditions, otherwise = [], False
    for left, *rest in written:
        if rest:
            conditions.append(WrittenCondition(left, rest[1], _RELATIONS.get(rest[0].type)))
        elif isinstance(left, Word) and left.text in ("otherwise", "owise"):
            otherwise = True
        else:
            true = Word("IMPLIED", "true", root(left).at)
            conditions.append(WrittenCondition(left, true, "reduces"))
    cost = None if arrow.type == "ARROW" else 0
    for mark, *value in chain(marks, more_marks):
        if mark.type == "OTHERWISE":
            otherwise = True
        elif cost is None:
            cost = builder.natural(value[0], "a natural number as the cost")
        else:
            raise builder.source.invalid(mark.at, "the rule has a cost already")
    return WrittenRule(lhs, rhs, conditions, 1 if cost is None else cost, otherwise)


def _require_true(builder: Builder) -> None:
    """A lone term stands for t == true only in a system that writes the constant `true` itself."""
    patterns = (root(condition.right) for rule in builder.rules for condition in rule.conditions)
    if not (implied := next((word for word in patterns if word.type == "IMPLIED"), None)):
        return
    trees = [tree for rule in builder.rules for tree in rule.trees]
    for tree in trees:
        if isinstance(tree, list):
            trees += tree
        elif tree.text == "true" and tree.type != "IMPLIED" and "true" in builder.symbols:
            return
    raise builder.source.invalid(
        implied.at,
        "this condition is a lone term t, which stands for t == true, but the system has no "
        "constant `true`; write t == c, with the result c for which the rule applies",
    )


def _strings(builder: Builder, rules: list[Any]) -> None:
    """The string a b is the term a(b(x)). Any string is a start term, unless the file says else."""
    letters = [letter.text for lhs, _, rhs in rules for letter in (*lhs, *rhs)]
    x = Names([*letters, *builder.symbols]).fresh("x")

    def term(string: list[Word], arrow: Word) -> Tree:
        if len(string) > MAX_DEPTH:
            raise builder.source.too_deep(string[MAX_DEPTH].at)
        tree: Tree = builder.variables.setdefault(x, arrow._replace(text=x))
        for letter in reversed(string):
            tree = [letter, tree]
        return tree

    for lhs, arrow, rhs in rules:
        if not lhs:
            raise builder.source.unsupported(arrow.at, "the left-hand side is the empty string")
        cost = int(arrow.type == "ARROW")
        builder.rules.append(WrittenRule(term(lhs, arrow), term(rhs, arrow), cost=cost))
    builder.settings.setdefault("kind of start term", ("derivational", rules[0][1]))


def _remark_on_terminators(builder: Builder) -> None:
    """Nothing ends a rule in this format, so `f(x) -> x;` has a constant named `x;`."""
    for name, (arity, word) in builder.symbols.items():
        stem = name[:-1]
        if (
            arity == 0
            and name[-1] in ";."
            and (stem in builder.variables or stem in builder.symbols)
        ):
            message = f"{quote(name)} is read as a new constant; rules do not end in `{name[-1]}`"
            builder.remark(word.at, message)
