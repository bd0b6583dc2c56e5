"""Certificates as files: a question and its proofs, with a version, read as untrusted input."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn, get_args

from prover.kernel.errors import Malformed
from prover.kernel.fields import Json, as_list, as_mapping, as_record, as_text
from prover.rewriting.system import Evaluation, Goal, System

FORMAT = "prover-certificate"
VERSION = 2

MAX_BYTES = 16 * 2**20
MAX_VALUES = 1_000_000
MAX_NESTING = 100
MAX_DIGITS = 60

TOO_LARGE = f"the certificate is larger than {MAX_BYTES // 2**20} MB"
TOO_MANY = f"the certificate holds more than {MAX_VALUES:,} values"
TOO_DEEP = f"the certificate nests deeper than {MAX_NESTING} levels"


@dataclass(frozen=True)
class Content:
    """The question that a certificate is about, and its proofs, none of them checked yet."""

    goal: Goal
    evaluation: Evaluation | None
    """None in version 1."""
    functions: tuple[str, ...] | None
    upper: Json
    lower: Json
    uppers: tuple[Json, ...]
    """`upper`, if there is one, and then the proofs that are about some functions only."""
    lowers: tuple[Json, ...]


def seal(
    goal: Goal,
    upper: Json = None,
    lower: Json = None,
    *,
    system: System | None = None,
    more_upper: Sequence[Json] = (),
    more_lower: Sequence[Json] = (),
) -> dict[str, Json]:
    """For the system's cost model and start symbols; without one, for full rewriting and all."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "goal": goal,
        "evaluation": system.evaluation if system else "full",
        "functions": list(system.starts) if system and system.starts is not None else None,
        "upper": upper,
        "lower": lower,
        "more_upper": list(more_upper),
        "more_lower": list(more_lower),
    }


def unseal(certificate: Json) -> Content:
    check_extent(certificate)
    head = as_mapping(certificate, "the certificate")
    if head.get("format") != FORMAT:
        raise Malformed(f'this is no certificate: its "format" is not "{FORMAT}"')
    if type(head.get("version")) is not int or not 1 <= head["version"] <= VERSION:
        raise Malformed(f"this prover reads only certificates of versions 1 to {VERSION}")
    required, optional = ["format", "version", "goal"], ["upper", "lower"]
    if head["version"] > 1:
        required += ["evaluation"]
        optional += ["functions", "more_upper", "more_lower"]
    record = as_record(head, "the certificate", required, optional)
    if record["goal"] not in get_args(Goal):
        raise Malformed('the goal must be "runtime" or "derivational"')
    if record.get("evaluation", "full") not in get_args(Evaluation):
        raise Malformed('the evaluation must be "full" or "innermost"')
    functions = record.get("functions")
    if functions is not None:
        if record["goal"] != "runtime":
            raise Malformed('only the goal "runtime" can be about some functions')
        functions = tuple(as_text(f, "a function") for f in as_list(functions, "the functions"))

    def proofs(side: str) -> tuple[Json, ...]:
        first = [] if record.get(side) is None else [record[side]]
        return (*first, *as_list(record.get(f"more_{side}", []), f'"more_{side}"'))

    return Content(
        record["goal"],
        record.get("evaluation"),
        functions,
        record.get("upper"),
        record.get("lower"),
        proofs("upper"),
        proofs("lower"),
    )


def check_extent(certificate: Json) -> None:
    level, values = [certificate], 0
    for _ in range(MAX_NESTING + 1):
        containers = [value for value in level if isinstance(value, list | dict)]
        if not containers:
            return
        values += sum(map(len, containers))
        if values > MAX_VALUES:
            raise Malformed(TOO_MANY)
        level = [value for c in containers for value in (c.values() if isinstance(c, dict) else c)]
    raise Malformed(TOO_DEEP)


def dumps(certificate: Json) -> str:
    return json.dumps(certificate) + "\n"


def loads(text: str | bytes) -> Json:
    """JSON without floats, long numbers or repeated keys."""
    if len(text) > MAX_BYTES:
        raise Malformed(TOO_LARGE)
    try:
        if isinstance(text, bytes):
            text = text.decode(json.detect_encoding(text))
        # Each value but the first follows one of these, so a flood is refused before it is built.
        if sum(map(text.count, ",[{")) > 2 * MAX_VALUES:
            raise Malformed(TOO_MANY)
        return json.loads(
            text,
            object_pairs_hook=_object,
            parse_int=_integer,
            parse_float=_inexact,
            parse_constant=_inexact,
        )
    except UnicodeDecodeError:
        raise Malformed("the certificate is not text") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Malformed(f"the certificate is not JSON: {error.msg} ({place})") from None
    except RecursionError:
        raise Malformed(TOO_DEEP) from None


def _object(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    record: dict[str, Json] = {}
    for key, value in pairs:
        if key in record:
            raise Malformed(f"the key {key[:40]!r} occurs twice in one object")
        record[key] = value
    return record


def _integer(digits: str) -> int:
    if len(digits.lstrip("-")) > MAX_DIGITS:
        raise Malformed(f"a number has more than {MAX_DIGITS} digits")
    return int(digits)


def _inexact(text: str) -> NoReturn:
    raise Malformed(f'{text[:40]} is not exact: write an integer, or a fraction such as "13/8"')
