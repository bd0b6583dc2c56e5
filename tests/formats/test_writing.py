"""Parse, print, parse gives the same system, up to names that a format cannot spell."""

from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from prover.formats import Unsupported, parse, write
from prover.formats.context_sensitive import ContextSensitive
from prover.formats.reading import parse_with_map
from prover.formats.writing import FORMATS, write_with_map
from prover.rewriting.system import Condition, Rule, System
from prover.rewriting.terms import App, Var, flatten
from tests.formats.samples import ARI, COPS, HALF, TRS

each_writer = pytest.mark.parametrize("format", FORMATS)
AWKWARD = [*"ab0 ()|,;:\\\"'=-<>&#é\u0338\n\0", "->", "==", "rule", "VAR", ":cost", "_1", "bar"]
AWKWARD += ["!", "=/=", "[owise]"]
awkward_names = st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=3).map("".join)


@st.composite
def problems(draw, names):
    signature = draw(st.dictionaries(names, st.integers(0, 3), min_size=1, max_size=5))
    symbols = st.sampled_from(list(signature))
    variables = st.sampled_from(draw(st.lists(names, min_size=1, max_size=3)))

    def application(depth):
        f = draw(symbols)
        return App(f, tuple(term(depth - 1) for _ in range(signature[f])))

    def term(depth=1):
        return application(depth) if depth and draw(st.booleans()) else Var(draw(variables))

    rules = []
    for number in range(1, draw(st.integers(1, 4))):
        conditions = tuple(Condition(term(), term()) for _ in range(draw(st.integers(0, 2))))
        rules.append(Rule(number, application(2), term(), conditions, draw(st.integers(0, 1))))
    goal = draw(st.sampled_from([None, "runtime", "derivational"]))
    strategy = draw(st.sampled_from(["full", "innermost", "outermost", "parallel-innermost"]))
    frozen = {f: tuple(range(1, n)) for f, n in signature.items() if n and draw(st.booleans())}
    return ContextSensitive(System(tuple(rules), signature, goal, strategy), frozen)


def nameless(problem):
    """All that a problem says, with each name replaced by the place of its first use."""
    system, seen = problem.system, {}
    rules = [
        (
            rule.number,
            rule.cost,
            [(seen.setdefault((f, n), len(seen)), n) for t in rule.terms for f, n in flatten(t)],
        )
        for rule in system.rules
    ]
    symbols = [
        (seen.get((f, n), -1), n, problem.replacement_map.get(f, (-1,)))
        for f, n in system.signature.items()
    ]
    return rules, sorted(symbols), system.goal, system.strategy


@settings(
    max_examples=200,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(problems(awkward_names))
def test_round_trip(problem):
    for format in FORMATS:
        warnings = []
        text = write_with_map(problem, format, warnings.append)
        again = parse_with_map(text.encode(), warn=pytest.fail if format != "trs" else None)
        assert nameless(again) == nameless(problem)
        assert again == problem or any("is written" in warning for warning in warnings)
        assert parse_with_map(write_with_map(again, format)) == again


@pytest.mark.parametrize(("format", "sample"), [("trs", TRS), ("cops", COPS), ("ari", ARI)])
def test_the_text_is_what_a_person_would_write(format, sample):
    lines = [line for line in sample.splitlines() if "rounds down" not in line]
    assert write(HALF, format, pytest.fail).splitlines() == lines


def test_names_are_quoted_where_that_helps_and_replaced_where_not():
    system = parse(r"(VAR x') (SIG (unused 2)) (RULES \(rule(x')) -> backslash(0))")
    warnings = []
    assert write(system, "ari", warnings.append).splitlines() == [
        "(format TRS)",
        "(fun unused 2)",
        "(fun backslash_1 1)",
        "(fun |rule| 1)",
        "(fun backslash 1)",
        "(fun |0| 0)",
        "(rule (backslash_1 (|rule| |x'|)) (backslash |0|))",
    ]
    assert warnings == ["the symbol `\\` is written `backslash_1` in ARI"]
    assert parse(write(system, "trs")) == parse(write(system, "xml")) == system


def test_cops_names_avoid_its_keywords():
    assert "myvar -> b" in write(parse("(RULES myVAR -> b)"), "cops")


@pytest.mark.parametrize(
    ("format", "lost"),
    [("trs", []), ("xml", []), ("ari", ["innermost"]), ("cops", ["innermost", "cost 0"])],
)
def test_what_other_tools_will_not_see_is_reported(format, lost):
    system = parse("(STRATEGY INNERMOST) (RULES a ->= b b -> c)")
    warnings = []
    assert parse(write(system, format, warnings.append)) == system
    assert all(part in warning for part, warning in zip(lost, warnings, strict=True))


@each_writer
def test_only_ari_and_trs_state_costs(format):
    system = replace(HALF, rules=(replace(HALF.rules[0], cost=3),))
    if format in ("ari", "trs"):
        assert parse(write(system, format)) == system
    else:
        with pytest.raises(Unsupported, match="rule 1 has cost 3"):
            write(system, format)


@each_writer
def test_join_conditions_are_written(format):
    system = parse("(VAR x y) (RULES f(x, y) -> x | g(x) -><- y, x -><- 0)")
    assert parse(write(system, format, pytest.fail)) == system


@each_writer
def test_a_match_with_data_is_written_as_a_join_where_it_must(format):
    system = parse("(VAR x y) (RULES f(x, y) -> x | x -><- y, x -> 0)")
    relations = [c.relation for c in parse(write(system, format)).rules[0].conditions]
    assert relations == ["joins", "reduces" if format == "trs" else "joins"]


@each_writer
@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("f(x) -> x | x =/= 0", "a disequality"),
        ("f(x) -> x | x -> 0 [owise]", "only if the others fail"),
        ("f(x) -> y | x -><- f(x), x -> s(y)", "an oriented condition beside join"),
    ],
)
def test_a_rule_that_would_be_misread_is_refused(format, rule, reason):
    system = parse(f"(VAR x y) (RULES {rule})")
    if format == "trs":
        assert parse(write(system, format)) == system
    else:
        with pytest.raises(Unsupported, match=f"rule 1 .*{reason}.*the .trs format can"):
            write(system, format)


def test_an_unknown_format():
    with pytest.raises(ValueError, match="choose from trs, cops, ari, xml"):
        write(HALF, "maude")
