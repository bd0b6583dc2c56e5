"""A row of results.jsonl: reading one, and saying in a few characters what it proves."""

import hashlib
import json
import os
import re
from fractions import Fraction
from typing import Any

from prover.kernel.growth import INFINITE, Base, Growth, exponential, finite, polynomial

Row = dict[str, Any]

STATUSES = ("proved", "unknown", "timeout", "unsupported", "invalid", "crashed")
FILES = {"certificate": "certificates/{}.json", "proof": "proofs/{}.txt", "html": "proofs/{}.html"}
"""The keys under which a row names its files, and where these lie in the folder."""
TIMES = ("seconds", "proved_after", "settled_after")

_WORDS = ("goal", "evaluation", "sha256")
_BASE = re.compile(r"\(?(\d{1,200}(?:/\d{1,200})?)\)?(?:\*\*\(1/([1-9]\d{0,3})\))?")


def parse_row(line: bytes | str) -> Row | None:
    """None for a line that is torn, or is no row."""
    try:
        row = json.loads(line)
        bounds(row)
        name_bytes(row)
        sound = (
            row["status"] in STATUSES
            and all(0 <= row.get(key, row["seconds"]) < float("inf") for key in TIMES)
            and all(isinstance(row.get(key) or "", str) for key in (*FILES, *_WORDS))
            and isinstance(row.get("options", {}), dict)
        )
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        return None
    return dict(row) if sound else None


def name_bytes(row: Row) -> bytes:
    """The problem's path, the same in a UTF-8 locale and in the C locale."""
    name: str = row["problem"]
    return name.encode(errors="surrogateescape")


def row_key(row: Row) -> str:
    """Equal for two rows just if they answer the same question, put to the same prover."""
    return _key(name_bytes(row), row)


def loose_key(row: Row) -> str:
    """As `row_key`, whatever folder the problem's path names."""
    return _key(os.path.basename(name_bytes(row)), row)


def _key(name: bytes, row: Row) -> str:
    question = [row.get(key) for key in ("sha256", "includes", "options", "version")]
    return hashlib.sha256(json.dumps(question, sort_keys=True).encode() + name).hexdigest()[:16]


def bounds(row: Row) -> tuple[Growth | None, Growth | None]:
    """The lower and the upper one."""
    return parse_growth(row["lower"]), parse_growth(row["upper"])


def parse_growth(value: Any) -> Growth | None:
    match value:
        case None:
            return None
        case {"class": "polynomial", "finer": {"degree": int(degree), "log": int(log)}}:
            return Growth("polynomial", degree + 1, finer=(degree, log))
        case {"class": "polynomial", "degree": int(degree)}:
            return polynomial(degree)
        case {"class": "exponential", "degree": int(degree), "base": str(text)} if (
            base := _BASE.fullmatch(text)
        ):
            return exponential(Base(Fraction(base[1]), int(base[2] or 1)), degree)
        case {"class": "finite"}:
            return finite(str(value.get("text", "")))
        case {"class": "infinite"}:
            return INFINITE
    raise ValueError(f"not a class of growth: {value!r}")


def is_settled(row: Row) -> bool:
    return settles(*bounds(row))


def settles(lower: Growth | None, upper: Growth | None) -> bool:
    """Whether it is divergence, or one degree on both sides, or exponential on both."""
    lower = lower or polynomial(0)
    if upper is None:
        return lower == INFINITE
    return lower == upper or lower.kind == upper.kind == "exponential"


def class_label(sign: str, growth: Growth | None) -> str:
    """Such as O(n^2), O(n*log(n)), Ω(n*2^n), finite or infinite."""
    if growth is None:
        return ""
    if growth.kind in ("finite", "infinite"):
        return growth.kind
    powers = zip(("n", "log(n)"), growth.finer or (growth.degree, 0), strict=True)
    factors = [base if k == 1 else f"{base}^{k}" for base, k in powers if k]
    if growth.kind == "exponential":
        radicand, root = growth.base.radicand, growth.base.root
        base = radicand if radicand.denominator == 1 else f"({radicand})"
        factors.append(f"{base}^n" if root == 1 else f"{base}^(n/{root})")
    return f"{sign}({'*'.join(factors) or 1})"


def answer_label(row: Row) -> str:
    """Both bounds, or the status if there is neither."""
    lower, upper = bounds(row)
    if upper and lower == upper:
        return class_label("Θ", upper)
    both = filter(None, [class_label("Ω", lower), class_label("O", upper)])
    return ", ".join(both) or str(row["status"])
