"""The readers on real files."""

import csv
import re

import pytest

from prover.formats import InvalidInput, parse, read, write
from prover.formats.slips import slips
from prover.formats.writing import FORMATS
from prover.names import variable_names
from prover.rewriting.classify import classify, violations
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def conditional(shared):
    """Each conditional problem with its reference class and its ARI and XTC readings."""
    with (shared / "tpdb/conditional.tsv").open() as table:
        return {
            row["problem"]: (
                row["system"],
                read(shared / f"tpdb/ari/TRS_Conditional/{row['problem']}.ari", pytest.fail),
                read(shared / f"tpdb/xtc/TRS_Conditional/{row['problem']}.xml", pytest.fail),
            )
            for row in csv.DictReader(table, delimiter="\t")
        }


def test_the_classes_are_the_reference_ones(conditional):
    assert len(conditional) == 137
    for name, (expected, *twins) in conditional.items():
        for system in twins:
            broken = sorted({violation.restriction for violation in violations(system)})
            assert (f"no: {' '.join(broken)}" if broken else classify(system)) == expected, name


def test_twins_have_the_same_rules(conditional):
    for name, (_, ari, xtc) in conditional.items():
        assert sorted(map(str, ari.rules)) == sorted(map(str, xtc.rules)), name
        assert ari.signature == xtc.signature, name


@pytest.mark.parametrize("format", FORMATS)
def test_round_trip(conditional, format):
    for name, (_, system, _) in conditional.items():
        warnings = []
        again = parse(write(system, format, warnings.append))
        assert again == system or (warnings and len(again.rules) == len(system.rules)), name


def test_known_slips_are_found(conditional):
    assert "`z` is a constant" in slips(conditional["COPS/288"][1])[0]
    assert "`pairs`; is `pair` meant?" in slips(conditional["Mixed_CTRS/quicksort"][1])[0]
    assert slips(conditional["COPS/391"][1]) == []


def test_the_unconditional_files_are_supported_and_seldom_suspect(shared):
    systems = [read(path, pytest.fail) for path in shared.glob("tpdb/ari/*_Rewriting/**/*.ari")]
    assert {classify(system) for system in systems} == {"strong-cctrs", "trs"}
    assert sum(bool(slips(system)) for system in systems) <= len(systems) // 50


def test_every_sample_but_the_applicative_one_is_read(shared):
    paths = list(shared.glob("samples/**/*.trs"))
    assert paths
    for path in paths:
        if path.parent.name == "SexprRS":
            with pytest.raises(InvalidInput, match="applicative"):
                read(path)
        else:
            assert len(read(path).rules) > 0, path


def test_a_variable_that_is_not_declared_is_nearly_always_noticed():
    """Each variable of each example is left out of VAR in turn."""
    noticed = []
    for path in (ROOT / "problems").glob("*.trs"):
        text = path.read_text()
        names = variable_names(parse(text))
        for x in names:
            declared = " ".join(name for name in names if name != x)
            system = parse(re.sub(r"\(VAR[^)]*", f"(VAR {declared}", text))
            noticed.append(any(f"`{x}`" in slip for slip in slips(system)))
    assert sum(noticed) > 0.9 * len(noticed)


def test_our_own_problems_have_no_misspelt_name():
    for path in (ROOT / "problems").glob("*.trs"):
        assert [slip for slip in slips(read(path, pytest.fail)) if slip.endswith("?")] == [], path
