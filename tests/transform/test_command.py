"""`prove transform`."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner

from prover.cli.transform import command
from prover.formats import Unsupported, parse
from prover.formats.context_sensitive import ContextSensitive
from prover.formats.reading import parse_with_map
from prover.formats.writing import FORMATS
from prover.transform.merging import merge_guards
from prover.transform.xi import xi
from tests.conftest import ROOT
from tests.formats.samples import HALF, NAT, TRS, each_format

each_writer = pytest.mark.parametrize("format", FORMATS)


def transform(text, *options):
    return CliRunner().invoke(command, ["-", *options], input=text, catch_exceptions=False)


def run(text, *options):
    return subprocess.run(
        [sys.executable, "-m", "prover", "transform", "-", *options],
        input=text.encode(),
        capture_output=True,
        cwd=ROOT,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    )


@each_format
@each_writer
def test_conversion(text, format):
    result = transform(text, "--to", format)
    assert (parse(result.stdout), result.stderr) == (HALF, "")


def test_a_system_outside_the_class_is_converted():
    text = "(VAR x y) (RULES f(f(x)) -> y)"
    assert parse(transform(text, "--to", "ari").stdout) == parse(text)


@each_writer
def test_xi_is_read_back_for_conversion_but_not_for_analysis(format):
    expected = xi(replace(HALF, goal="runtime"))
    text = transform(TRS, "--xi", "--to", format).stdout
    assert parse_with_map(text) == ContextSensitive(expected.system, expected.replacement_map)
    assert parse_with_map(transform(text, "--to", "ari").stdout) == parse_with_map(text)
    with pytest.raises(Unsupported, match="replacement map"):
        parse(text)


@each_writer
def test_the_plain_form_has_no_map_and_counts_every_rule(format):
    result = transform(TRS, "--xi", "--plain", "--to", format)
    expected = tuple(replace(rule, cost=1) for rule in xi(HALF).system.rules)
    assert (parse(result.stdout).rules, result.stderr) == (expected, "")


def test_the_plain_form_states_its_start_terms_as_tct_and_aprove_read_them():
    runtime = transform(TRS, "--plain", "--to", "trs").stdout
    assert runtime.startswith("(GOAL COMPLEXITY)\n(STARTTERM CONSTRUCTOR-BASED)\n(VAR ")
    derivational = transform(TRS, "--plain", "--derivational", "--to", "trs").stdout
    assert derivational.startswith("(GOAL COMPLEXITY)\n(VAR ")


def test_xi_says_that_it_ignores_a_strategy():
    result = transform(f"{TRS}(STRATEGY INNERMOST)", "--xi", "--to", "trs")
    assert "innermost" in result.stderr
    assert "INNERMOST" not in result.stdout


def test_merging_writes_trs_unless_told_otherwise():
    text = (ROOT / "problems/branching-even.trs").read_text()
    merged = merge_guards(parse(text))
    for options in ([], ["--to", "ari"]):
        result = transform(text, "--merge-guards", *options)
        assert (parse(result.stdout), result.stderr) == (merged, "")
    assert transform(text, "--merge-guards").stdout.startswith("(VAR ")
    assert "even_is" in transform(text, "--merge-guards", "--xi").stdout


def test_merging_says_when_there_is_nothing_to_do():
    result = transform(TRS, "--merge-guards")
    assert parse(result.stdout) == HALF
    assert "no guard can be merged" in result.stderr


def test_merging_names_a_repeated_call_that_it_must_keep():
    result = transform("(RULES f -> coin | coin == 0  coin -> 0  coin -> 1)", "--merge-guards")
    assert "rule 1 still evaluates coin again" in result.stderr


def test_a_specification_is_converted_with_its_includes(tmp_path):
    (tmp_path / "main.rec").write_text("REC-SPEC Main : Nat")
    (tmp_path / "nat.rec").write_text(NAT)
    result = CliRunner().invoke(command, [str(tmp_path / "main.rec")])
    assert len(parse(result.stdout).rules) == 3


def test_the_output_is_utf_8_in_any_locale():
    assert run("(RULES ä -> 半)", "--to", "trs").stdout.decode() == "(VAR)\n(RULES\n  ä -> 半\n)\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [("(RULES a ->", b"syntax error"), ("(VAR x) (RULES f(x, x) -> x)", b"strong")],
)
def test_a_refusal_has_status_2_and_no_output(text, message):
    result = run(text, "--xi", "--to", "ari")
    assert (result.returncode, result.stdout) == (2, b"")
    assert message in result.stderr and b"Traceback" not in result.stderr
