"""The exact values listed for TPDB's conditional systems."""

import csv
import math

import pytest

from prover.evaluation.heights import Limits, complexity
from prover.formats import read
from tests.evaluation import LONG_RUN


@pytest.fixture(scope="module")
def table(shared):
    with (shared / "tpdb/conditional.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["exact_crc"]]
    assert len(rows) == 81
    folder = shared / "tpdb/xtc/TRS_Conditional"
    return [(row, read(folder / f"{row['problem']}.xml")) for row in rows]


@pytest.mark.parametrize(
    ("goal", "column", "quick"), [("runtime", "exact_crc", 7), ("derivational", "exact_cdc", 4)]
)
def test_exact_values(table, goal, column, quick):
    for row, system in table:
        expected = [float(value) for value in row[column].split()][: None if LONG_RUN else quick]
        found = complexity(system, goal, len(expected), Limits(seconds=600))
        assert found.values == expected, row["problem"]


def test_every_divergent_system_has_a_small_loop(table):
    divergent = [(row, system) for row, system in table if row["expected"] == "inf"]
    assert len(divergent) == 19
    for row, system in divergent:
        found = complexity(system, "runtime", 3, Limits(seconds=600, work=200_000))
        assert math.inf in found.values, row["problem"]
