"""REC specifications, in both dialects."""

import os

import pytest

from prover.formats import InvalidInput, Unsupported, included_files, parse, read, write
from prover.formats.source import MAX_BYTES, MAX_DEPTH
from prover.rewriting.classify import classify
from prover.rewriting.system import Profile
from tests.formats.samples import NAT, edit, refusal, with_warnings

NAT_2017 = (
    NAT.replace("#", "%").replace(" = ", " -><- ").replace("<>", "->/<-").replace(", ", " ; ")
)
RULES = [
    'same(N, M") → true ⇐ N = M"',
    'same(N, M") → false ⇐ N ≠ M", same(N, N) ≈ true',
    "pred(s(N)) → N",
]
ZERO = "OPNS\n zero : Nat -> Bool\nVARS\n K : Nat\nRULES\n zero(K) -> same(K, d0)\nEND-SPEC\n"


@pytest.fixture
def files(tmp_path):
    """Writes files, and returns the path of the first."""

    def write_all(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.rec").write_text(text)
        return tmp_path / f"{next(iter(texts))}.rec"

    return write_all


@pytest.mark.parametrize(
    "text",
    [
        NAT,
        NAT_2017,
        f"# a title\n\n{NAT}".replace("\n", "\r\n").encode("utf-16"),
        edit(NAT, "REC-SPEC Nat", ""),
        edit(NAT, " and-if", "\n    and-if"),
        edit(NAT, "END-SPEC", 'META\n { print "RULES (" } # $1\n#include "x"\nEND-META\nEND-SPEC'),
        edit(NAT, "same(d0, s(d0))", "s(" * 2 * MAX_DEPTH),
        edit(NAT, "  true : -> Bool\n  false", "  true false"),
        edit(NAT, "OPNS", "OPNS\n  unused : Nat -> Nat"),
    ],
    ids=range(9),
)
def test_a_specification_is_innermost_and_sorted(text):
    system, warnings = with_warnings(text)
    assert (list(map(str, system.rules)), warnings) == (RULES, [])
    assert (system.strategy, classify(system)) == ("innermost", "deterministic")
    assert system.constructors == ("true", "false", "d0", "s")
    assert system.sorts["same"] == Profile(("Nat", "Nat"), "Bool")
    assert set(system.sorts) == set(system.signature)


@pytest.mark.parametrize(
    "opening",
    [
        "REC-SPEC Zero : Nat\n",
        "REC-SPEC Zero:Nat Also # twice\n",
        'REC-SPEC Zero\n   #include "nat.rec"\n',
        '#include "also.rec"\n#include "./nat.rec"\n',
        "REC-SPEC Zero # imports Nat, Zero and Absent\n",
    ],
)
def test_each_included_file_is_read_once(files, opening):
    path = files(zero=opening + ZERO, nat=NAT, also="REC-SPEC Also : Nat\nEND-SPEC")
    system = read(path, pytest.fail)
    assert list(map(str, system.rules)) == [*RULES, "zero(K) → same(K, d0)"]


def test_a_textual_include_may_be_part_of_a_section(files):
    main = edit(NAT, "  pred(s(N)) -> N", '#include "pred.rec"')
    assert read(files(main=main, pred="pred(s(N)) -> N")) == parse(NAT)


def test_an_include_is_sought_beside_the_file_that_names_it(files, tmp_path):
    (tmp_path / "lib").mkdir()
    path = files(
        **{"zero": f'#include "lib/a.rec"\n{ZERO}', "lib/a": '#include "b.rec"', "lib/b": NAT}
    )
    assert len(read(path).rules) == 4


def test_parsing_never_reads_the_disk(files, tmp_path):
    path = files(zero=f"REC-SPEC Zero : Nat\n{ZERO}", nat=NAT)
    includes = included_files(path.read_bytes(), str(path))
    assert includes == {"nat.rec": NAT.encode()}
    with pytest.raises(InvalidInput, match="missing"):
        parse(path.read_bytes(), str(path))
    assert parse(path.read_bytes(), includes=includes) == read(path)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            {"a": "REC-SPEC A : B", "b": "\nREC-SPEC B : Gone"},
            r"b.rec:2:14: .*gone.rec` is missing",
        ),
        ({"a": "REC-SPEC A : A"}, "circular: `a.rec` includes `a.rec`"),
        (
            {"a": "REC-SPEC A : B", "b": '#include "c.rec"', "c": '#include "b.rec"'},
            "c.rec:1:11: the includes are circular: `b.rec` includes `c.rec` includes `b.rec`",
        ),
        ({"a": "REC-SPEC A : Nat", "nat": edit(NAT, "-> N\n", "-> N)\n")}, "nat.rec:17:18: syntax"),
        ({"a": "REC-SPEC A : B", "b": "#" * (MAX_BYTES + 1)}, "includes are larger than the limit"),
    ],
    ids=range(5),
)
def test_a_bad_include_is_named_at_its_place(files, texts, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InvalidInput, match=message):
        read(files(**texts).name)


def test_an_include_that_is_a_pipe_is_not_waited_for(files, tmp_path):
    os.mkfifo(tmp_path / "b.rec")
    with pytest.raises(InvalidInput, match="missing or unreadable"):
        read(files(a="REC-SPEC A : B"))


def test_a_variable_belongs_to_its_own_file(files):
    main = "REC-SPEC A : Nat OPNS id : Bool -> Bool VARS N s : Bool RULES id(N) -> N  id(s) -> s"
    rules = read(files(a=main, nat=NAT), pytest.fail).rules
    assert list(map(str, rules)) == [*RULES, "id(N) → N", "id(s_1) → s_1"]


def test_a_part_is_read_alone_with_a_warning():
    system, [warning] = with_warnings(ZERO)
    assert (str(system.rules[0]), system.sorts) == ("zero(K) → same(K, d0)", None)
    assert "nothing declares `Nat`, `Bool`, `same`, `d0`" in warning


def test_a_constructor_with_rules_is_reported():
    system, [warning] = with_warnings(edit(NAT, "EVAL", "s(s(N)) -> N\nEVAL"))
    assert "s" in system.defined
    assert warning.startswith("in:8:3: the constructor `s` has rules")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(s(N)) -> N", "(s(X)) -> X", "in:17:10: `X` is not declared"),
        ("(s(N)) -> N", "(s(N)) -> true", "in:17:17: `true` has the sort `Bool`, not `Nat`"),
        ("(s(N)) -> N", "(s(true)) -> d0", "`true` has the sort `Bool`, not `Nat`"),
        ('N = M"', "N = true", "`true` has the sort `Bool`, not `Nat`"),
        ("(s(N)) -> N", "(s(N, N)) -> N", "`s` has 2 arguments here"),
        ("(s(N)) -> N", "(s(N)) -> N(d0)", "`N` is applied like a function"),
        ('N = M"', "same(N, N)", "expected `=` or `<>`"),
        ("RULES", "N : Bool\nRULES", "`N` has the sort `Bool` here"),
        ("RULES", "s : Nat\nRULES", "`s` is a variable here"),
        ("END-SPEC", "META\nEND-SPEC", "expected END-META"),
        ("-> N\n", f"-> {'s(' * (MAX_DEPTH + 1)}", "deeper than the limit"),
        (NAT, "REC-SPEC Nothing", "expected declarations"),
    ],
    ids=range(12),
)
def test_invalid_specifications(old, new, message):
    assert message in refusal(InvalidInput, edit(NAT, old, new))


def test_overloading_is_refused_by_name():
    assert "overloading" in refusal(Unsupported, edit(NAT, "VARS", "pred : Bool -> Bool\nVARS"))


def test_conversion_says_that_the_sorts_are_lost():
    warnings = []
    assert len(parse(write(parse(NAT), "trs", warnings.append)).rules) == 3
    assert "no sorts" in warnings[-1]


def test_every_file_of_the_competition_is_read(shared):
    systems = {path.stem: read(path, pytest.fail) for path in (shared / "rec").glob("*.rec")}
    assert len(systems) == 100
    assert all(system.sorts and classify(system) for system in systems.values())
    assert systems["bubblesort10"] == systems["bubblesort"]
    assert set(systems["pair"].defined) < set(systems["maa"].defined)
