"""Tables as CSV whose cells a spreadsheet neither runs nor reinterprets."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from prover.batch.comparison import Change
from prover.batch.rows import Row, bounds, class_label
from prover.render.pages import printable

COLUMNS = (
    *("problem", "status", "goal", "system", "lower", "upper", "bound", "seconds"),
    *("reason", "certificate", "proof", "evaluation"),
)

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]")
_NUMBER_OR_DATE = re.compile(r"[\d\s.,:/eE%()+-]*\d[\d\s.,:/eE%()+-]*")
_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")


def cell(value: object) -> object:
    """An apostrophe marks as text what would be taken for a formula, a number or a date."""
    if not isinstance(value, str):
        return value
    text = re.sub(r"[\t\n]", " ", printable(value))
    reinterpreted = _NUMBER_OR_DATE.fullmatch(text[:100]) and not _INTEGER.fullmatch(text)
    return "'" + text if reinterpreted or _FORMULA.match(text) else text


def results_csv(rows: Iterable[Row]) -> Iterator[str]:
    return _csv(COLUMNS, map(_record, rows))


def comparison_csv(changes: Iterable[Change]) -> Iterator[str]:
    return _csv(("change", "problem", "before", "after"), changes)


def _record(row: Row) -> list[object]:
    lower, upper = bounds(row)
    shown = row | {"lower": class_label("Omega", lower), "upper": class_label("O", upper)}
    return [shown.get(column) for column in COLUMNS]


def _csv(header: Sequence[str], records: Iterable[Sequence[object]]) -> Iterator[str]:
    for record in chain([header], records):
        line = io.StringIO()
        csv.writer(line, quoting=csv.QUOTE_NONNUMERIC).writerow(map(cell, record))
        yield line.getvalue()
