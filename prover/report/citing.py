"""Speaking of functions and rules as the user knows them, who may have written a Maude module."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath

from prover.render.document import Block, Line, Table, math
from prover.report.formulas import listed, names, rule_formula, term_formula
from prover.rewriting.system import Origin, Statement, System
from prover.rewriting.terms import Term, symbols

MOST_CITED = 8


def written_name(system: System, f: str) -> str:
    return system.origin.names.get(f, f) if system.origin else f


def owner(system: System, f: str) -> str | None:
    """The user's function that f is, or is a part of. None for a helper that all share."""
    origin = system.origin
    return f if origin is None or f in origin.names else origin.owners.get(f)


def is_whole_module(system: System) -> bool:
    return system.origin is not None and system.origin.entries.keys() == set(system.start_symbols)


def obstacle(system: System, f: str) -> str | None:
    """Why an operator of a module was not translated. A rule that loops then stands for it."""
    entry = system.origin.entries.get(f) if system.origin else None
    return entry.unsupported if entry else None


def quoted(system: System, terms: Sequence[Term]) -> Line:
    """The terms, unless one has a helper, which would mean nothing to the user."""
    if system.origin is not None and not system.origin.names.keys() >= set(symbols(*terms)):
        return ()
    return listed([(math(term_formula(t)),) for t in terms])


def named(system: System, f: str) -> Line:
    """A helper goes by the function that it is a part of."""
    return names([owner(system, f) or f])


def cite(system: System, rules: Iterable[int]) -> str:
    """Such as "rules 3 and 4", or "the equation at line 12"."""
    numbers = sorted(set(rules))
    statements = system.origin.statements if system.origin else {}
    places = sorted({statements[k][:2] for k in numbers if k in statements})
    items: list[Line] = [(_place(system, *place),) for place in places]
    items = items or [(str(k),) for k in numbers]
    s = "s" * (len(items) > 1)
    noun = f"the equation{s} at line{s} " if places else f"rule{s} "
    return noun + "".join(map(str, listed(items, most=MOST_CITED)))


def _place(system: System, file: str, line: int) -> str:
    """With the file, unless that is the one of the first function asked about."""
    assert system.origin is not None
    statements = system.origin.statements
    rules = (rule.number for f in system.start_symbols for rule in system.defined[f])
    home = next((statements[k].file for k in rules if k in statements), file)
    return str(line) if file == home else f"{line} of {PurePath(file).name}"


def rule_listing(system: System) -> Block:
    return Table(tuple(((f"({r.number})",), (math(rule_formula(r)),)) for r in system.rules))


def equation_listing(system: System, origin: Origin) -> Block:
    """The statements of a module, each with the numbers of the rules that it became."""
    rules: dict[Statement, list[str]] = {}
    for rule in system.rules:
        if rule.number in origin.statements:
            rules.setdefault(origin.statements[rule.number], []).append(str(rule.number))
    return Table(
        tuple(
            (
                (f"line {_place(system, file, line)}",),
                (" ".join(text.split()),),
                (f"({', '.join(own)})",),
            )
            for (file, line, text), own in sorted(rules.items())
        )
    )
