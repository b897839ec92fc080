"""The pages in a real browser, the figures, and notebooks."""

import pytest

import layercake
from layercake.report import figures
from layercake.report.drawing.canvas import figure_bytes
from layercake.report.drawing.marks import marks
from tests.formats.test_inputs import AWKWARD
from tests.support import INPUTS


@pytest.fixture
def visit(browser, tmp_path):
    page, trouble = browser.new_page(viewport={"width": 375, "height": 700}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on(
        "request", lambda request: request.url.startswith("file:") or trouble.append(request.url)
    )

    def open_(thing):
        layercake.save(thing, path := tmp_path / "page.html")
        page.goto(path.as_uri())
        return page

    yield open_
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.close()
    assert not trouble


def test_the_comparison_page(visit):
    page = visit(layercake.compare(layercake.load(INPUTS / "awkward-names.csv")))
    assert all(name in page.inner_text(".legend") for name in AWKWARD)
    assert page.locator("b", has_text="R&D").first.text_content() == "<b>R&D</b>"

    page.select_option("#protocol", "three-by-three")
    assert page.inner_text("#position").startswith("Step 1 of") and page.is_disabled("#back")
    assert page.locator(".run:visible .knife:visible").count() > 0
    assert page.locator(".run:visible .block:visible").count() == 0
    while page.is_enabled("#next"):
        page.click("#next")
    assert page.locator(".run:visible .block:visible").count() >= 3
    assert " takes " in page.locator(".run:visible li:visible").inner_text()

    details = page.locator("details").first
    details.locator("summary").click()
    details.locator(".block").first.hover()
    details.locator(".block").first.click()
    assert "worth" in page.inner_text("#tip")


def test_the_plan_page(visit):
    page = visit(layercake.plan(layercake.load(INPUTS / "awkward-names.csv")))
    assert page.locator(".person:visible").count() == 3
    page.select_option("#person", AWKWARD[1])
    own = page.locator(".person:visible").inner_text()
    assert AWKWARD[1] in own and "Lab-A" in own
    assert "not rather have anybody else's" not in page.inner_text("main")
    page.click("summary")
    assert "not rather have anybody else's" in page.inner_text("#for-the-planner")


@pytest.fixture(scope="module")
def comparison():
    return layercake.compare(layercake.example())


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_pictures(comparison, tmp_path, ending, start):
    layercake.save(comparison, path := tmp_path / f"a.{ending}")
    assert path.read_bytes().startswith(start)


def test_every_figure_names_every_agent_or_method(comparison):
    result = next(result for result in comparison.results if result.method == "slide-and-match")
    drawn = {
        "Chidi": [
            figures.timeline(result),
            figures.envy(result.allocation),
            figures.preferences(comparison.instance),
            figures.per_layer(comparison),
            figures.step(result, len(result.outcome.steps) - 1),
        ],
        "long-knives": [figures.closeness(comparison)],
    }
    for name, own in drawn.items():
        assert all(name.encode() in figure_bytes(figure, "svg") for figure in own)


def test_notebooks_show_allocations_results_and_comparisons(comparison):
    colour = marks(comparison.instance)[2].colour
    for thing in (comparison.results[-1], comparison.results[-1].allocation):
        assert colour in thing._repr_html_() and "<script" not in thing._repr_html_()
    assert "slide-and-match" in comparison._repr_html_()
    assert "not-applicable" in comparison.results[0]._repr_html_()
