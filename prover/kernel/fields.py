"""Typed access to untrusted JSON. Whatever does not fit is Malformed."""

import re
from collections.abc import Collection
from fractions import Fraction
from typing import Any

from prover.kernel.errors import Malformed

Json = Any


def as_record(
    value: Json, what: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Json]:
    """An object with all the required keys and no unknown ones."""
    record = as_mapping(value, what)
    for key in required:
        if key not in record:
            raise Malformed(f"{what} lacks {key!r}")
    for key in record:
        if key not in required and key not in optional:
            raise Malformed(f"{what} has the unknown key {key[:40]!r}")
    return record


def as_mapping(value: Json, what: str) -> dict[str, Json]:
    if not isinstance(value, dict) or not all(isinstance(key, str) for key in value):
        raise Malformed(f"{what} must be an object")
    return value


def as_list(value: Json, what: str, length: int | None = None) -> list[Json]:
    if not isinstance(value, list):
        raise Malformed(f"{what} must be a list")
    if length is not None and len(value) != length:
        raise Malformed(f"{what} must have {length} entries")
    return value


def as_text(value: Json, what: str) -> str:
    if not isinstance(value, str):
        raise Malformed(f"{what} must be a string")
    return value


def as_boolean(value: Json, what: str) -> bool:
    if not isinstance(value, bool):
        raise Malformed(f"{what} must be true or false")
    return value


def as_integer(value: Json, what: str, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Malformed(f"{what} must be an integer from {least} to {most}")
    return value


def as_rational(value: Json, what: str) -> Fraction:
    """An integer, or a string such as "-13/8"."""
    if type(value) is int and value.bit_length() <= 200:
        return Fraction(value)
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,60}(/[1-9][0-9]{0,59})?", value):
        return Fraction(value)
    raise Malformed(f'{what} must be an integer or a fraction such as "13/8", of at most 60 digits')
