"""Strategies: the attempts to make on each side, in order, read from TOML files."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prover.rewriting.system import Evaluation, Goal
from prover.search.declarations import DECLARATIONS
from prover.search.options import Choice, Choices, Count, Declaration, Option, Side, Switch

VERSION = 1
MAX_BYTES = 2**20


class StrategyError(ValueError):
    """The strategy cannot be found, is not valid, or does not apply to the goal."""


@dataclass(frozen=True)
class Attempt:
    technique: str
    module: str
    share: float
    """What it may take of the timeout the first time, while other attempts wait."""
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Strategy:
    name: str
    upper: tuple[Attempt, ...] = ()
    lower: tuple[Attempt, ...] = ()

    @property
    def sides(self) -> dict[Side, tuple[Attempt, ...]]:
        """Those with an attempt."""
        both: dict[Side, tuple[Attempt, ...]] = {"upper": self.upper, "lower": self.lower}
        return {side: attempts for side, attempts in both.items() if attempts}

    def require(self, goal: Goal) -> None:
        if self.name == "recipe-b" and goal == "derivational":
            raise StrategyError(
                "Recipe B bounds runtime complexity only: for derivational complexity "
                "take Recipe A or C"
            )


def built_in() -> dict[str, Path]:
    """The shipped strategies. A wheel has them inside the package, a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    folder = package / "strategies"
    if not folder.is_dir():
        folder = package.parent / "strategies"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def default_strategy(goal: Goal, evaluation: Evaluation) -> Strategy:
    return load_strategy(goal if evaluation == "full" else f"innermost-{goal}")


def load_strategy(source: str | os.PathLike[str]) -> Strategy:
    """A built-in strategy by its name, or a file by its path."""
    shipped = built_in()
    name = os.fspath(source)
    path = shipped[source] if isinstance(source, str) and source in shipped else Path(source)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        known = ", ".join(shipped)
        raise StrategyError(f"{name} is no file and no built-in strategy ({known})") from None
    except OSError as error:
        raise StrategyError(f"{name}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise StrategyError(f"{name}: a strategy file may have at most 1 MB")
    try:
        return parse_strategy(data.decode("utf-8-sig"), name)
    except UnicodeDecodeError:
        raise StrategyError(f"{name}: a strategy file must be UTF-8") from None


def parse_strategy(text: str, name: str) -> Strategy:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise StrategyError(f"{name}: not valid TOML: {error}") from None
    if "version" not in table:
        raise StrategyError(f"{name}: the file must begin with `version = {VERSION}`")
    if type(table["version"]) is not int or table["version"] != VERSION:
        raise StrategyError(f"{name}: this prover reads only strategies of version {VERSION}")
    _refuse_unknown(table, ["version", "upper", "lower"], name, "key")
    strategy = Strategy(name, _attempts(table, "upper", name), _attempts(table, "lower", name))
    if not strategy.upper and not strategy.lower:
        raise StrategyError(f"{name}: there is no [[upper]] or [[lower]] attempt")
    return strategy


def declarations(side: Side) -> dict[str, Declaration]:
    return {d.name: d for d in DECLARATIONS[side]}


def _attempts(table: Mapping[str, Any], side: Side, name: str) -> tuple[Attempt, ...]:
    entries = table.get(side, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise StrategyError(f"{name}: write each {side} attempt as a table [[{side}]]")
    return tuple(
        _attempt(entry, declarations(side), f"{name}: [[{side}]] number {number}")
        for number, entry in enumerate(entries, 1)
    )


def _attempt(entry: Mapping[str, Any], known: Mapping[str, Declaration], place: str) -> Attempt:
    technique = entry.get("technique")
    if not isinstance(technique, str):
        raise StrategyError(f"{place}: `technique` must be one of {_listed(known)}")
    _refuse_unknown([technique], list(known), place, "technique")
    declared = known[technique]
    _refuse_unknown(
        entry, ["technique", "share", *(o.name for o in declared.options)], place, "key"
    )
    share = entry.get("share", 1)
    if type(share) not in (int, float) or not 0 < share <= 1:
        raise StrategyError(f"{place}: `share` must be a number above 0 and at most 1")
    options = {
        o.name: _value(o, entry[o.name], place) if o.name in entry else o.default
        for o in declared.options
    }
    return Attempt(technique, declared.module, float(share), options)


def _value(option: Option, value: Any, place: str) -> Any:
    match option:
        case Choice(values=values):
            if value in values:
                return value
            wanted = f"one of {_listed(values)}"
        case Choices(values=values):
            if isinstance(value, list) and value and all(v in values for v in value):
                return tuple(value)
            wanted = f"a list of one or more of {_listed(values)}"
        case Count(least=least, most=most):
            if type(value) is int and least <= value <= most:
                return value
            wanted = f"an integer from {least} to {most}"
        case Switch():
            if isinstance(value, bool):
                return value
            wanted = "true or false"
    raise StrategyError(f"{place}: `{option.name}` must be {wanted}")


def _refuse_unknown(given: Iterable[str], known: list[str], place: str, what: str) -> None:
    for word in given:
        if word not in known:
            from difflib import get_close_matches

            close = get_close_matches(word, known, n=1)
            hint = f'did you mean "{close[0]}"?' if close else f"there are {_listed(known)}"
            raise StrategyError(f"{place}: unknown {what} {word[:40]!r}; {hint}")


def _listed(words: Iterable[str]) -> str:
    return ", ".join(f'"{word}"' for word in words)
