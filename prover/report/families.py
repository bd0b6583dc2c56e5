"""Counts and families of terms as formulas."""

from collections.abc import Iterator, Mapping
from itertools import count, islice

from prover.kernel.lower.bound import variable_names
from prover.kernel.lower.counts import Count, Factors
from prover.kernel.lower.families import (
    VAGUE,
    Application,
    Families,
    Iteration,
    Node,
    Variable,
    Word,
    delayed,
)
from prover.render.document import Formula, Letter, Name, Power, Row, Subscript, row
from prover.report.formulas import joined, number
from prover.rewriting.system import System

PARAMETERS = "nmkjpq"
OUTPUTS = "abcdeuvw"
LONGEST = 70
"""A term is cut off after that many symbols."""


def letters(alphabet: str, system: System) -> Iterator[Formula]:
    """Bare ones, but for n, only where no symbol has that name."""
    yield from (Letter(a) for a in alphabet if a == "n" or a not in system.signature)
    for i in count(1):
        yield from (Subscript(Letter(a), number(i)) for a in alphabet)


class Notation:
    """Parameters are n, m, …, and outputs a, b, … in the order given."""

    def __init__(self, system: System, parameters: int, outputs: Mapping[int, object]) -> None:
        self.system = system
        self.names = dict(zip(range(parameters), letters(PARAMETERS, system), strict=False))
        self.names.update(zip(outputs, letters(OUTPUTS, system), strict=False))

    def count(self, value: Count) -> Row:
        """Faster growing terms first."""

        def order(monomial: Factors) -> tuple[object, ...]:
            bases, degree = [b for _, _, b in monomial if b > 1], sum(k for _, k, _ in monomial)
            return sorted(bases, reverse=True), degree, [(-p, k) for p, k, _ in monomial]

        parts: list[Formula] = []
        for monomial in sorted(value.terms, key=order, reverse=True):
            c = value.terms[monomial]
            factors: list[Formula] = []
            for p, k, b in monomial:
                if k:
                    factors.append(self.names[p] if k == 1 else Power(self.names[p], number(k)))
                if b > 1:
                    factors.append(Power(number(b), self.names[p]))
            sign = (" - " if c < 0 else " + ") if parts else "-" * (c < 0)
            if abs(c) != 1 or not factors:
                tight = c.denominator == 1 and monomial and monomial[0][1]
                parts += [sign, number(max(c, -c)), "·" if factors and not tight else ""]
            else:
                parts.append(sign)
            parts.append(joined("·", factors))
        return row(*[part for part in parts if part] or [number(0)])

    def term(self, node: Node) -> Row:
        parts: list[Formula] = []
        stack: list[Node | str] = [node]
        symbols = 0
        while stack:
            t = stack.pop()
            if isinstance(t, str):
                parts.append(t)
                continue
            symbols += 1
            if symbols > LONGEST or (t.flags & VAGUE and not t.args):
                parts.append("…" if symbols > LONGEST else "?")
            elif isinstance(t, Variable):
                parts.append(Name(next(islice(variable_names(self.system), t.number, None))))
            elif later := delayed(t):
                parts += ["⟨", self.count(later[0]), "⟩"]
                stack.append(later[1])
            elif (run := as_run(t)) is not None:
                word, exponent, base = run
                parts.append(Power(self.word(word), self.count(exponent)))
                stack += [")", base, "("]
            elif isinstance(t, Application):
                parts.append(self.symbol(t))
                stack += [")"] * bool(t.args)
                for i in reversed(range(len(t.args))):
                    stack += [t.args[i], ", " if i else "("]
            else:
                parts.append("□")
        return Row(tuple(parts))

    def word(self, word: Word) -> Formula:
        if len(word) == 1 and len(word[0].args) == 1:
            return self.symbol(word[0])
        if sum(letter.length for letter in word) > LONGEST:
            return row("[", self.symbol(word[0]), "…", "]")
        parts: list[Formula] = ["□"]
        for letter in word:
            hole = parts.index("□") if "□" in parts else len(parts)
            parts[hole : hole + 1] = self.term(letter).parts
        return row("[", *parts, "]")

    def symbol(self, node: Application) -> Formula:
        """A label is shown once it has lost a rule."""
        if not node.tried:
            return Name(node.symbol)
        rules = sorted(rule.number for rule in self.system.defined[node.symbol])
        left = ",".join(str(i) for i in rules if not node.tried >> i & 1)
        return Subscript(Name(node.symbol), f"{{{left}}}" if left else "∅")


def as_run(node: Node) -> tuple[Word, Count, Node] | None:
    """The node as wᵉ(t), with the copies of w above an iteration, or a long numeral, gathered."""
    if isinstance(node, Iteration):
        return node.word, node.exponent, node.base
    if not isinstance(node, Application):
        return None
    for i in range(len(node.args)):
        copies = 0
        t: Node = node
        while is_like(t, node, i):
            copies, t = copies + 1, t.args[i]
        single = isinstance(t, Iteration) and len(t.word) == 1 and is_like(t.word[0], node, i)
        if isinstance(t, Iteration) and single and t.word[0].args[i] is Families.hole:
            return t.word, t.exponent + copies, t.base
        if len(node.args) == 1 and copies > 3:
            return (node,), Count() + copies, t
    return None


def is_like(node: Node, model: Application, i: int) -> bool:
    """Whether they differ at most in argument i."""
    return (
        isinstance(node, Application)
        and (node.symbol, node.tried) == (model.symbol, model.tried)
        and node.args[:i] + node.args[i + 1 :] == model.args[:i] + model.args[i + 1 :]
    )
