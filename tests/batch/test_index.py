"""index.html in a real browser."""

import pytest

from prover.batch.index import index_page, solved_over_time
from prover.batch.totals import Summary
from tests.batch.tools import SETTINGS, made_up

HOSTILE = '</script><img src=x onerror="alert(1)">'
ROWS = [
    made_up("db/x/p10.trs", 1, 10, seconds=10.0),
    made_up("db/x/p2.trs", 2, 2, seconds=9.0, proved_after=0.3, settled_after=8.0),
    made_up("db/y/e.trs", "2^n", "2^n", seconds=0.5),
    made_up("db/y/open.trs", status="timeout", seconds=60.0),
    made_up(f"db/{HOSTILE}", status="invalid", reason=HOSTILE, seconds=0.1),
]


@pytest.fixture
def index(page, tmp_path):
    chunks = index_page(lambda: iter(ROWS), Summary(ROWS), 0, SETTINGS, None)
    (tmp_path / "index.html").write_text("".join(chunks), encoding="utf-8")
    page.goto((tmp_path / "index.html").as_uri())
    return page


def shown(page):
    return page.locator("#problems tbody tr:visible td:first-child").all_text_contents()


def test_sorting(index):
    index.get_by_role("button", name="Upper").click()
    assert shown(index)[:3] == ["x/p2.trs", "x/p10.trs", "y/e.trs"]
    index.get_by_role("button", name="Upper").click()
    assert shown(index)[:3] == ["y/e.trs", "x/p10.trs", "x/p2.trs"]
    index.get_by_role("button", name="Seconds").click()
    assert shown(index) == [HOSTILE, "y/e.trs", "x/p2.trs", "x/p10.trs", "y/open.trs"]
    index.get_by_role("button", name="Problem").click()
    assert shown(index)[1:3] == ["x/p2.trs", "x/p10.trs"]


def test_filtering(index):
    index.get_by_label("Filter by text").fill("X/ o(n^2)")
    assert shown(index) == ["x/p2.trs"]
    index.get_by_label("Filter by text").fill("y/")
    index.get_by_label("Filter by status").select_option("timeout")
    assert shown(index) == ["y/open.trs"]
    assert index.locator("#shown").text_content() == "1 of 5"
    index.get_by_label("Filter by text").fill("")
    index.get_by_label("Filter by status").select_option("proved, not settled")
    assert shown(index) == ["x/p10.trs"]


def test_summary_chart_and_hostile_names(index):
    summary = index.locator("#summary tbody td").all_text_contents()
    assert " ".join(summary) == "O(n2) 1 1 O(n10) 1 0 exponential 1 1 MAYBE 1 0"
    assert index.locator("svg .upper polyline").bounding_box()["height"] > 50
    assert index.locator("#problems tr").last.text_content().count(HOSTILE) == 2
    assert index.locator("img").count() == 0


def test_the_curves_count_what_was_answered_by_each_time():
    chart = solved_over_time(Summary(ROWS))
    ticks = {label: x for x, label in chart.x.ticks}
    proved, settled = (
        [max(p.y for p in series.points if p.x <= ticks[t]) for t in ("0.1", "1", "10")]
        for series in chart.series
    )
    assert (proved, settled) == ([0, 2, 3], [0, 1, 2])
    assert solved_over_time(Summary()) is None
