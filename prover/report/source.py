"""Speaking of functions and rules as the user knows them, who may have written a Maude module."""

from collections.abc import Iterable, Iterator, Mapping

from prover.render.document import Block, Line, Table, math
from prover.report.formulas import listed, names, rule_formula
from prover.rewriting.system import Statement, System

MOST_CITED = 8


def written_name(system: System, f: str) -> str:
    return system.origin.names.get(f, f) if system.origin else f


def owner(system: System, f: str) -> str | None:
    """The user's function that f is, or is a part of. None for a helper that all share."""
    origin = system.origin
    return f if origin is None or f in origin.names else origin.owners.get(f)


def is_whole_module(system: System) -> bool:
    """Whether the start symbols are those that a translation asks about by default."""
    entries = system.origin.entries.items() if system.origin else ()
    return {f for f, entry in entries if not entry.unsupported} == set(system.start_symbols)


def named(system: System, f: str) -> Line:
    """A helper goes by the function that it is a part of."""
    return names([owner(system, f) or f])


def cite(system: System, rules: Iterable[int]) -> str:
    """Such as "rules 3 and 4", or "the equation at line 12"."""
    numbers = sorted(set(rules))
    statements = system.origin.statements if system.origin else {}
    lines = sorted({statements[k].line for k in numbers if k in statements})
    items: list[Line] = [(str(k),) for k in lines or numbers]
    s = "s" * (len(items) > 1)
    noun = f"the equation{s} at line{s} " if lines else f"rule{s} "
    return noun + "".join(map(str, listed(items, most=MOST_CITED)))


def listing(system: System) -> Block:
    """The rules by their numbers. Of a module, the statements that they come from."""
    if system.origin is None:
        return Table(tuple(((f"({r.number})",), (math(rule_formula(r)),)) for r in system.rules))
    return Table(tuple(_statements(system, system.origin.statements)))


def _statements(system: System, statements: Mapping[int, Statement]) -> Iterator[tuple[Line, ...]]:
    rules: dict[Statement, list[int]] = {}
    for rule in system.rules:
        if rule.number in statements:
            rules.setdefault(statements[rule.number], []).append(rule.number)
    several = len({statement.file for statement in rules}) > 1
    for (file, line, text), numbers in sorted(rules.items()):
        place = f"{file}:{line}" if several else f"line {line}"
        yield (place,), (" ".join(text.split()),), (f"({', '.join(map(str, numbers))})",)
