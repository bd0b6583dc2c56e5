"""Certificates as files: a versioned envelope around two proofs, read as untrusted input."""

import json
from typing import NoReturn, get_args

from prover.kernel.errors import Malformed
from prover.kernel.fields import Json, as_mapping, as_record
from prover.rewriting.system import Goal

FORMAT = "prover-certificate"
VERSION = 1

MAX_BYTES = 16 * 2**20
MAX_VALUES = 1_000_000
MAX_NESTING = 100
MAX_DIGITS = 60

TOO_LARGE = f"the certificate is larger than {MAX_BYTES // 2**20} MB"
TOO_MANY = f"the certificate holds more than {MAX_VALUES:,} values"
TOO_DEEP = f"the certificate nests deeper than {MAX_NESTING} levels"


def seal(goal: Goal, upper: Json = None, lower: Json = None) -> dict[str, Json]:
    return {"format": FORMAT, "version": VERSION, "goal": goal, "upper": upper, "lower": lower}


def unseal(certificate: Json) -> tuple[Goal, Json, Json]:
    """The goal and the two proofs, of which either may be None."""
    check_extent(certificate)
    head = as_mapping(certificate, "the certificate")
    if head.get("format") != FORMAT:
        raise Malformed(f'this is no certificate: its "format" is not "{FORMAT}"')
    if type(head.get("version")) is not int or head["version"] != VERSION:
        raise Malformed(f"this prover reads only certificates of version {VERSION}")
    record = as_record(head, "the certificate", ("format", "version", "goal"), ("upper", "lower"))
    if record["goal"] not in get_args(Goal):
        raise Malformed('the goal must be "runtime" or "derivational"')
    return record["goal"], record.get("upper"), record.get("lower")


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
