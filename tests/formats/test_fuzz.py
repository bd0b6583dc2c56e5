"""Seeded fuzzing of the readers. FUZZ_RUNS sets the number of inputs for each format."""

import os
import random
import re

import pytest

from prover.formats import InputError, Unsupported, parse, parse_term, write
from prover.formats.reading import parse_with_map
from prover.formats.slips import slips
from prover.formats.writing import FORMATS, write_with_map
from prover.rewriting.classify import violations
from tests.formats.samples import HALF, NAT, TEXTS

RUNS = int(os.environ.get("FUZZ_RUNS", "1000"))
PIECE = re.compile(rb"</?\w+/?>|[\w:-]+|\s+|.", re.DOTALL)
EXTRA = (
    b"(THEORY (AC s))~(SIG (s 1) (t 2))~(STRATEGY CONTEXTSENSITIVE (s))~(STRATEGY INNERMOST)~"
    b"(REPLACEMENT-MAP (half 1))~(CONDITION ok == yes)~(STARTTERM FULL)~->=~-><-~==~ :cost 0 ~"
    b" :cost 2 ~ :replacement-map () ~ :replacement-map (1) ~ :number ~ :condition ~ :theory ~"
    b"(meta-info~(infeasible? ~\n@prover-relative 1 9\n~\n; @prover-goal runtime\n~<relrules>~"
    b"<replacementmap/>~<!--\n@prover-relative 1\n-->~<startterm/>~<![CDATA[~<!DOCTYPE a [~"
    b'&amp;~&e;~&#10;~&#133;~\xff\xfe~\xef\xbb\xbf~\xcc\xb8~\xe2\x80\xa8~\xc2\x85~\xe9~\0~\r~\\~"~^3~'
    b"=/=~!==~[owise]~ | ~:|:~ , ~ if ~<>~META~#include "
).split(b"~")


def mutants(text, seed):
    dice = random.Random(seed)
    original = PIECE.findall(text.encode())
    for _ in range(RUNS):
        pieces = list(original)
        for _ in range(dice.choice([1, 1, 2, 4])):
            i, j = (dice.randrange(len(pieces) + 1) for _ in range(2))
            new = [[], [dice.choice(EXTRA)], [dice.randbytes(1)], pieces[j : j + dice.randrange(9)]]
            pieces[i : i + dice.choice([0, 0, 1, 1, 5])] = dice.choice(new)
        yield b"".join(pieces)


def shape(problem):
    return [([t.size for t in rule.terms], rule.cost) for rule in problem.system.rules]


@pytest.mark.parametrize("format", FORMATS)
def test_a_damaged_file_is_refused_or_can_be_written_back(format):
    accepted = 0
    for data in mutants(TEXTS[format], format):
        try:
            problem = parse_with_map(data, "in")
        except InputError as error:
            assert str(error).startswith("in:"), data
            continue
        accepted += 1
        assert all(slips(problem.system)) and all(map(str, violations(problem.system)))
        warnings = []
        try:
            text = write_with_map(problem, format, warnings.append)
        except Unsupported:
            assert format == "cops", data  # It is read with the extensions of .trs.
            text = write_with_map(problem, "trs", warnings.append)
        again = parse_with_map(text)
        assert shape(again) == shape(problem) if warnings else again == problem, data
    assert RUNS // 50 < accepted < RUNS


def test_a_damaged_specification_is_refused_or_can_be_written():
    accepted = 0
    for data in mutants(NAT, "rec"):
        try:
            system = parse(data, "in")
        except InputError as error:
            assert str(error).startswith("in:"), data
            continue
        accepted += 1
        assert all(slips(system)) and len(parse(write(system, "trs")).rules) == len(system.rules)
    assert RUNS // 50 < accepted < RUNS


@pytest.mark.parametrize("text", ["half(s^2(s(0())))", "(half (s |0|))"])
def test_a_damaged_term_is_refused_or_well_formed(text):
    for data in mutants(text, text):
        try:
            term = parse_term(data.decode("utf-8", "surrogateescape"), HALF)
        except InputError as error:
            assert str(error).startswith("<term>:"), data
        else:
            assert term.size == 1 or len(term.args) == HALF.signature[term.symbol], data
