import pickle

import pytest

import prover
from prover.runner import strategy
from prover.runner.strategy import Attempt, StrategyError, built_in, load_strategy, parse_strategy
from prover.search.options import Choice, Choices, Count, Declaration, Switch
from tests.conftest import ROOT

OPTIONS = (
    Choice("shape", "linear", ("linear", "cubic")),
    Choices("sizes", ("none",), ("none", "length")),
    Count("depth", 2, 1, 9),
    Switch("joint", False),
)
HEAD = 'version = 1\n[[upper]]\ntechnique = "guess"\n'


@pytest.fixture
def declared(monkeypatch):
    technique = Declaration("guess", "some.module", OPTIONS)
    monkeypatch.setattr(strategy, "declarations", lambda side: {"guess": technique})


def test_the_built_in_strategies_are_valid():
    goals = {model + goal for model in ("", "innermost-") for goal in ("runtime", "derivational")}
    assert set(built_in()) == goals | {"recipe-a", "recipe-b", "recipe-c"}
    for name in built_in():
        loaded = load_strategy(name)
        assert loaded.upper
        assert bool(loaded.lower) != name.startswith("recipe")
        assert pickle.loads(pickle.dumps(loaded)) == loaded


def test_options_are_taken_and_defaults_filled_in(declared, tmp_path):
    text = HEAD + 'share = 0.25\nsizes = ["length"]\ndepth = 9\n[[lower]]\ntechnique = "guess"'
    (tmp_path / "own.toml").write_text(text, encoding="utf-8-sig")
    loaded = load_strategy(tmp_path / "own.toml")
    defaults = {"shape": "linear", "sizes": ("none",), "depth": 2, "joint": False}
    given = defaults | {"sizes": ("length",), "depth": 9}
    assert loaded.upper == (Attempt("guess", "some.module", 0.25, given),)
    assert loaded.lower == (Attempt("guess", "some.module", 1, defaults),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = ", "not valid TOML"),
        ("version = " + "[" * 5000, "not valid TOML"),
        ("version = " + "9" * 5000, "not valid TOML"),
        ("[[upper]]", "must begin with `version = 1`"),
        ("version = 2", "only strategies of version 1"),
        ("version = true", "only strategies of version 1"),
        ("version = 1", "no [[upper]] or [[lower]] attempt"),
        ("version = 1\n[[uper]]", 'did you mean "upper"?'),
        ("version = 1\n[upper]", "as a table [[upper]]"),
        ("version = 1\n[[lower]]", '[[lower]] number 1: `technique` must be one of "guess"'),
        (HEAD + '[[upper]]\ntechnique = "os"', "number 2: unknown technique 'os'; there are"),
        (HEAD + "deepth = 1", "unknown key 'deepth'; did you mean \"depth\"?"),
        (HEAD + "share = 0", "`share` must be"),
        (HEAD + "share = 1.5", "`share` must be"),
        (HEAD + "share = nan", "`share` must be"),
        (HEAD + "share = true", "`share` must be"),
        (HEAD + "shape = []", '`shape` must be one of "linear", "cubic"'),
        (HEAD + "sizes = []", "`sizes` must be a list of one or more"),
        (HEAD + 'sizes = "none"', "`sizes` must be a list of one or more"),
        (HEAD + 'sizes = ["height"]', "`sizes` must be a list of one or more"),
        (HEAD + "depth = 10", "`depth` must be an integer from 1 to 9"),
        (HEAD + "depth = true", "`depth` must be an integer from 1 to 9"),
        (HEAD + "joint = 1", "`joint` must be true or false"),
    ],
    ids=lambda text: text[-30:],
)
def test_errors_say_where_and_what(declared, text, message):
    with pytest.raises(StrategyError, match=r"^own\.toml: ") as error:
        parse_strategy(text, "own.toml")
    assert message in str(error.value)


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "latin").write_bytes(b"# \xe9")
    (tmp_path / "large").write_bytes(b" " * 2**21)
    for name, message in [
        ("absent", r"no built-in strategy \(derivational, "),
        ("", "Is a directory"),
        ("latin", "must be UTF-8"),
        ("large", "at most 1 MB"),
    ]:
        with pytest.raises(StrategyError, match=message):
            load_strategy(tmp_path / name)


@pytest.mark.parametrize(("stated", "goal"), [("", "derivational"), ("(STARTTERM FULL)", None)])
def test_recipe_b_has_no_derivational_bounds(stated, goal):
    with pytest.raises(StrategyError, match="Recipe B"):
        prover.analyse(prover.parse(stated + "(RULES a -> b)"), goal, strategy="recipe-b")


def test_the_manual_lists_every_technique_and_option():
    page = (ROOT / "docs" / "strategies.md").read_text(encoding="utf-8")
    for side in ("upper", "lower"):
        for name, technique in strategy.declarations(side).items():
            assert f"### `{name}`" in page
            for option in technique.options:
                assert f"| `{option.name}` |" in page
                assert all(f'`"{value}"`' in page for value in getattr(option, "values", ()))
    assert parse_strategy(page.split("```toml")[1].split("```")[0], "example").lower
