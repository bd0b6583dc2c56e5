import prover
from prover.render.html import render_html
from prover.report.plot import bounds_plot, values_plot
from tests.conftest import ROOT
from tests.report.documents import showing


def notes(chart):
    return {s.style: {p.x: p.note.rpartition(": ")[2] for p in s.points} for s in chart.series}


def test_the_exact_values_lie_between_the_bounds(page, tmp_path):
    system = prover.read(ROOT / "problems" / "even.trs")
    result = prover.analyse(system, timeout=600)
    chart = bounds_plot(system, "runtime", result.upper, result.lower, seconds=600)
    assert [notes(chart)["exact"][n] for n in (2, 3, 4, 16)] == ["1", "3", "7", "32,767"]

    (tmp_path / "proof.html").write_text(render_html(showing(), chart), encoding="utf-8")
    page.goto((tmp_path / "proof.html").as_uri())
    centres = "circles => circles.map(c => [c.cx.baseVal.value, c.cy.baseVal.value])"
    upper, exact, lower = (
        dict(page.locator(f"svg .{style} circle").evaluate_all(centres))
        for style in ("upper", "exact", "lower")
    )
    assert len(upper) == len(exact) == 16
    assert len(lower) >= 5
    assert all(upper[x] <= exact[x] <= lower.get(x, chart.BOTTOM) for x in exact)


def test_infinite_values_are_named_in_the_caption():
    system = prover.parse("(VAR x) (RULES f(0) -> 0  f(s(x)) -> f(s(x)))")
    chart = bounds_plot(system, "runtime", None, None, seconds=600)
    assert notes(chart) == {"exact": {1: "0", 2: "1"}}
    assert "From n = 3 on they are infinite" in chart.caption


def test_there_is_no_empty_plot():
    assert bounds_plot(prover.parse("(RULES a -> a)"), "runtime", None, None, seconds=600) is None
    assert bounds_plot(prover.parse("(RULES a -> b)"), "runtime", None, None, seconds=0) is None


def test_huge_and_zero_costs_fit_one_scale():
    chart = values_plot({1: 1, 2: 10**5000}, {}, {1: 0}, "crc", "")
    assert notes(chart)["upper"][2] == "about 10⁵⁰⁰⁰"
    zero, one, huge = (chart.down(p.y) for s in reversed(chart.series) for p in s.points)
    assert chart.BOTTOM == zero > one > huge >= chart.TOP
