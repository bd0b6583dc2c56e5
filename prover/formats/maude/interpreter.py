"""Real Maude. It keeps global state and can crash, so this runs only in a process of its own."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import maude

from prover.formats.errors import InvalidInput, Unsupported
from prover.formats.maude.module import (
    Declaration,
    Equation,
    Fragment,
    Module,
    Obstacle,
    Operator,
    at,
    nested,
)
from prover.formats.maude.script import Script
from prover.formats.source import MAX_DEPTH, quote
from prover.rewriting.system import Statement
from prover.rewriting.terms import App, Term, Var

LITERALS = ("StringSymbol", "FloatSymbol", "QuotedIdentifierSymbol")

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PLACE = re.compile(r'(?:<standard input>|"(?P<file>[^"]*)"), line (?P<line>\d+)(?: \((.*?)\))?')
_HARMLESS = re.compile(r"failed preregularity|unique least sort|constructor (declarations|consis)")
_UNSORTED = re.compile(r"associative operator (\S+) are non-associative")
_STATEMENT = re.compile(
    r"(?<!\S)(?:eq|ceq|cq)\s.*?[\s)\]}]\.(?=\s+(?:c?eq|cq|c?mb|c?rl|ops?|vars?|\w*sorts?|end\w+)\s)",
    re.DOTALL,
)
_PROBE = "PROVER-PROBE"
_SIDES = (maude.OP_LEFT_ID, maude.OP_RIGHT_ID)


class Interpreter:
    """Maude with one module loaded."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.warnings: list[str] = []
        self.unsorted: set[str] = set()
        """The associative operators for which the sort of a term depends on its brackets."""
        # A prelude in the working directory must not be run in place of Maude's own. And Maude
        # reports syntax errors only in a text that has itself loaded a file, as the probe checks.
        folder = os.path.dirname(maude.__file__)
        loads = [f'load "{folder}/{name}"\n' for name in ("prelude.maude", *script.libraries)]
        probe = f"fmod {_PROBE} is wrong . endfm"
        self._loads = len(loads)
        maude.init(loadPrelude=False, advise=False)
        with _complaints() as complaints:
            maude.input("".join([*loads, script.text, probe, "\n"]))
            self.module = maude.getModule(script.module)
        probed = [c for c in complaints if f"(fmod {_PROBE}): syntax error" in c]
        errors: list[str] = []
        for complaint in (c.replace(probe, "") for c in complaints if c not in probed):
            message = _PLACE.sub(lambda found: "{}:{}".format(*self.place(found[0])), complaint)
            if not _PLACE.match(complaint):
                message = f"{script.places[-1][0]}: {message}"
            self.unsorted.update(_UNSORTED.findall(message))
            harmless = _HARMLESS.search(message) or _UNSORTED.search(message)
            (self.warnings if harmless else errors).append(message)
        if errors or self.module is None:
            raise InvalidInput("\n".join(errors[:5]) or f"Maude cannot read {script.module}")
        if not probed:
            raise Unsupported("this version of the package `maude` does not report syntax errors")

    def place(self, location: str, text: object = "") -> Statement:
        found = _PLACE.match(location)
        text = " ".join(_COLOUR.sub("", str(text)).split())
        if found is None:
            return Statement(self.script.places[-1][0], 0, text)
        if found["file"]:
            return Statement(os.path.basename(found["file"]), int(found["line"]), text)
        places = self.script.places
        line = min(int(found["line"]) - self._loads, len(places))
        return Statement(*places[line - 1], (text and self._written.get(line)) or text)

    @cached_property
    def _written(self) -> dict[int, str | None]:
        """The equation that starts on each line, unless there are several."""
        written: dict[int, str | None] = {}
        line, end, text = 1, 0, self.script.text
        for found in _STATEMENT.finditer(text):
            line, end = line + text.count("\n", end, found.start()), found.start()
            written[line] = None if line in written else " ".join(found[0].split())
        return written

    def reduce(self, text: str) -> tuple[str, str, int, int]:
        """The normal form, its sort, the rewrites, and the size of the start term."""
        with _complaints() as complaints:
            term = self.module.parseTerm(text)
        if term is None or complaints:
            reasons = [_PLACE.sub("", complaint).lstrip(": ") for complaint in complaints]
            raise InvalidInput("\n".join([f"Maude cannot read the term {quote(text)}", *reasons]))
        size = _size(term)
        rewrites = term.reduce()
        return _COLOUR.sub("", str(term)), str(term.getSort()), rewrites, size

    def flattened(self) -> Module:
        return _Flattening(self).module()


class _Flattening:
    def __init__(self, interpreter: Interpreter) -> None:
        self.source = interpreter.module
        self.place, self.unsorted = interpreter.place, interpreter.unsorted
        self.operators: dict[str, Operator] = {}
        self.literals: dict[str, tuple[str, str]] = {}

    def module(self) -> Module:
        below, kinds = {}, {}
        for kind in self.source.getKinds():
            sorts = [kind.sort(i) for i in range(kind.nrSorts())]
            for sort in sorts:
                kinds[str(sort)] = str(sorts[0])
                below[str(sort)] = frozenset(str(s) for s in sorts if s.leq(sort))
        for sort in self.source.getSorts():
            if str(sort) in ("eq", "ceq", "op", "ops", "var", "vars"):
                message = f"a period is missing: Maude takes `{sort}` and what follows for sorts"
                raise InvalidInput(at(self.place(sort.getLineNumber()), message))
        equations = [self.equation(e) for e in self.source.getEquations() if not e.isNonexec()]
        memberships = [
            (self.term(axiom.getLhs()), self.place(axiom.getLineNumber()))
            for axiom in self.source.getMembershipAxioms()
            if not axiom.isNonexec()
        ]
        rules = [self.place(rule.getLineNumber()) for rule in self.source.getRules()]
        for symbol in self.source.getSymbols():
            # Variables have symbols too.
            if symbol.getLineNumber() != "<automatic>":
                self.declare(symbol)
        return Module(
            str(self.source),
            below,
            kinds,
            self.operators,
            self.literals,
            tuple(equations),
            tuple(memberships),
            tuple(rules),
        )

    def declare(self, symbol: Any) -> str:
        kinds = [symbol.domainKind(i) for i in range(symbol.arity())]
        key = " ".join(map(str, [symbol, *kinds, symbol.getRangeSort().kind()]))
        hook = tuple(next(iter(symbol.getIdHooks()), ()))
        if key in self.operators and not (hook and hook[0] in LITERALS):
            return key
        declarations = [d.getDomainAndRange() for d in symbol.getOpDeclarations()]
        location = symbol.getLineNumber()
        found = _PLACE.match(location)
        keyword, _, home = ((found and found[3]) or "").partition(" ")
        op = Operator(
            key,
            re.sub(r"`(?=[()\[\]{},])|(?<=[()\[\]{},])`", "", str(symbol)).replace("`", " "),
            tuple(Declaration(tuple(map(str, d))[:-1], str(d[len(d) - 1])) for d in declarations),
            self.place(location),
            library=home if found and found["file"] else None,
            hook=() if hook == ("ObjectConstructorSymbol",) else hook,
            ctor=any(d.isConstructor() for d in symbol.getOpDeclarations()),
            assoc=symbol.hasAttr(maude.OP_ASSOC),
            comm=symbol.hasAttr(maude.OP_COMM),
            iter=symbol.hasAttr(maude.OP_ITER),
            vanishes=tuple(i for i, side in enumerate(_SIDES) if symbol.hasAttr(side)),
            parameter=keyword.endswith("th"),
        )
        if location == "<automatic>":
            test, _, sort = op.name.partition(" ")
            op = replace(op, library="", hook=("SortTest", sort) if test == "_::" else ("Unknown",))
        if op.library == "NAT" and not op.arity:
            op = replace(op, hook=("Zero",))
        if key in self.operators:  # The identifiers of the metalevel have a symbol for each sort.
            merged = dict.fromkeys(self.operators[key].declarations + op.declarations)
            op = replace(op, declarations=tuple(merged))
        self.operators[key] = op
        if (identity := symbol.getIdentity()) is not None:
            term = self.term(identity)
            assert isinstance(term, App)
            op = replace(op, identity=term.symbol)
        if attribute := self.unsupported(symbol, op):
            message = f"the attribute {attribute} of {quote(op.name)} is not supported"
            op = replace(op, obstacle=Obstacle(message, op.place))
        self.operators[key] = op
        return key

    def unsupported(self, symbol: Any, op: Operator) -> str | None:
        if symbol.hasAttr(maude.OP_MEMO):
            return "`memo`"
        eager = (*range(1, op.arity + 1), 0)
        if tuple(symbol.getStrategy()) not in ((), eager) and op.library != "EXT-BOOL":
            return "`strat`"
        if op.assoc and str(symbol) in self.unsorted:
            return "`assoc`, with these sorts,"
        if symbol.hasAttr(maude.OP_IDEM):
            return "`idem`"
        if op.assoc and len(op.vanishes) == 1:
            return "`right id`" if op.vanishes[0] else "`left id`"
        if op.hook and op.library is None:
            return "`special`"
        return None

    def equation(self, equation: Any) -> Equation:
        fragments = []
        for i, fragment in enumerate(equation.getCondition()):
            left = self.term(fragment.getLhs())
            if isinstance(fragment, maude.SortTestCondition):
                fragments.append(Fragment(Var(f" {i}:{fragment.getSort()}"), left, True))
            else:
                matches = isinstance(fragment, maude.AssignmentCondition)
                fragments.append(Fragment(left, self.term(fragment.getRhs()), matches))
        location = equation.getLineNumber()
        return Equation(
            self.term(equation.getLhs()),
            self.term(equation.getRhs()),
            tuple(fragments),
            self.place(location, equation),
            equation.isOwise(),
            library=location.startswith('"'),
        )

    def term(self, term: Any) -> Term:
        symbol = term.symbol()
        if term.isVariable():
            return Var(f"{term.getVarName()}:{symbol.getRangeSort()}")
        key = self.declare(symbol)
        op = self.operators[key]
        args = tuple(self.term(arg) for arg in term.arguments())
        if op.builtin in LITERALS:
            # Asking for the sort would run the memberships.
            plain = not self.source.getMembershipAxioms()
            text = f"{term.prettyPrint(0)} {key}"
            self.literals[text] = key, str(term.getSort() if plain else op.declarations[-1].range)
            return App(text)
        if not op.iter:
            return App(key, args)
        count = _exponent(term)
        inner = self.operators.get(args[0].symbol) if isinstance(args[0], App) else None
        if op.builtin == "SuccSymbol" and inner and inner.builtin == "Zero":
            self.literals[str(count)] = key, op.declarations[0].range
            return App(str(count))
        if count > MAX_DEPTH:
            raise InvalidInput(
                at(op.place, f"{quote(op.name)} is nested deeper than {MAX_DEPTH:,}")
            )
        return nested(key, count, args[0])


def _exponent(term: Any) -> int:
    """`getIterExponent` drops all but 64 bits."""
    head = term.prettyPrint(0).partition("(")[0]
    power = re.search(r"\^(\d+)$", head)
    return int(power[1]) if power else int(term.getIterExponent())


def _size(term: Any) -> int:
    size, stack = 0, [term]
    while stack:
        t = stack.pop()
        symbol, args = t.symbol(), list(t.arguments())
        if symbol.hasAttr(maude.OP_ITER):
            size += _exponent(t)
        elif symbol.hasAttr(maude.OP_ASSOC):
            size += len(args) - 1
        else:
            size += tuple(symbol.getIdHooks()) != (("MinusSymbol",),)
        stack += args
    return size


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """Afterwards, the warnings that Maude wrote meanwhile. It has no other way to report errors."""
    complaints: list[str] = []
    with tempfile.TemporaryFile() as file:
        saved = os.dup(2)
        os.dup2(file.fileno(), 2)
        try:
            yield complaints
        finally:
            os.dup2(saved, 2)
            os.close(saved)
        file.seek(0)
        text = _COLOUR.sub("", file.read().decode(errors="replace"))
    for part in re.split(r"^(?:Warning|Error): ", text, flags=re.MULTILINE):
        if part.strip():
            complaints.append("\n    ".join(line[:300] for line in part.strip().splitlines()[:8]))
