from prover.render.document import Document, Letter, Name, Number, Power, math
from prover.render.html import render_html
from tests.report.documents import NAMES, naming, sample, showing


def visit(page, folder, document, plot=None):
    path = folder / "proof.html"
    path.write_text(render_html(document, plot), encoding="utf-8")
    page.goto(path.as_uri())


def test_an_exponent_is_typeset_raised_and_smaller(page, tmp_path):
    visit(page, tmp_path, showing(Power(Number("2"), Letter("n"))))
    base, exponent = page.locator("mn").bounding_box(), page.locator("mi").bounding_box()
    assert exponent["y"] + exponent["height"] < base["y"] + base["height"] / 2 + 2
    assert exponent["x"] >= base["x"] + base["width"] - 1
    assert exponent["height"] < base["height"]


def test_names_stay_text(page, tmp_path):
    visit(page, tmp_path, naming(*NAMES))
    assert page.title() == NAMES[0]
    assert page.locator("h2").all_text_contents() == NAMES
    assert set(page.locator(".name").all_text_contents()) == set(NAMES)
    assert page.locator("script, img").count() == 0


def test_invisible_characters_are_spelled_out():
    html = render_html(naming("a\u202eb\0\udcff"))
    assert "a⟨U+202E⟩b⟨U+0000⟩⟨U+DCFF⟩" in html
    assert "\u202e" not in html.encode().decode()


def test_long_formulas_wrap_on_a_narrow_screen(page, tmp_path):
    page.set_viewport_size({"width": 600, "height": 800})
    visit(page, tmp_path, sample())
    assert page.evaluate("document.documentElement.scrollWidth") == 600
    assert page.locator("p").last.text_content().count("s(") == 2500


def test_a_name_is_not_taken_for_one_of_our_letters():
    assert '<mtext class="name">n</mtext><mi>n</mi>' in render_html(showing(Name("n"), Letter("n")))


def test_a_formula_keeps_its_comma():
    html = render_html(Document("test", (math(Letter("n")), ", so"), ()))
    assert ",</mo></mrow></math></span> so" in html
