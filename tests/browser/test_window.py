"""The page as a whole: its fit to the window, the keyboard, its contrast, and what every plot offers."""

import pytest

from riskdash.charts.core.model import GREY, PALETTE
from riskdash.charts.tabs import TABS
from riskdash.ui.widgets.theme import DARK, LIGHT
from tests.browser import driver

pytestmark = pytest.mark.slow

# Each visible piece of text with its colour, and the first opaque background behind it.
_COLOURS = """() => {
    const found = []
    const background = (element) => {
        for (; element; element = element.assignedSlot ?? element.parentElement ?? element.getRootNode().host) {
            const colour = getComputedStyle(element).backgroundColor
            if (!colour.startsWith("rgba")) return colour
        }
        return "rgb(255, 255, 255)"
    }
    const walk = (root) => root.querySelectorAll("*").forEach((element) => {
        if (element.shadowRoot) walk(element.shadowRoot)
        const own = [...element.childNodes].filter((node) => node.nodeType == 3).map((node) => node.data).join("")
        const text = (element.matches("input[type=text], select") ? element.value : own).trim()
        if (text && element.checkVisibility() && !element.closest("[disabled], style, script"))
            found.push([text, getComputedStyle(element).color, background(element)])
    })
    walk(document.body)
    return found
}"""
_FOCUSED = """() => {
    let element = document.activeElement
    while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
    const label = element.closest(".bk-input-group")?.querySelector("label")
    return (label ?? element).innerText?.trim() ?? ""
}"""


def contrast(first, second):
    """WCAG 2's ratio, of colours written as #RRGGBB or rgb(r, g, b)."""

    def luminance(colour):
        levels = bytes.fromhex(colour[1:]) if colour[0] == "#" else map(float, colour.strip("rgba()").split(",")[:3])
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in (x / 255 for x in levels)]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    darker, lighter = sorted([luminance(first), luminance(second)])
    return (lighter + 0.05) / (darker + 0.05)


@pytest.fixture
def sized(browser, server):
    viewers = []

    def open_at(width, height, query=""):
        viewers.append(driver.Viewer(browser, server[0], (width, height)).open(query))
        return viewers[-1]

    yield open_at
    for viewer in viewers:
        viewer.page.close()
        assert viewer.problems == []


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (1920, 1080)])
def test_the_overview_fills_the_window_with_no_scrolling_and_no_warning(sized, width, height):
    page = sized(width, height).page
    assert page.locator(".banner").count() == 0
    for scroller in ("html", ".body"):
        overflow = "(one) => [one.scrollHeight - one.clientHeight, one.scrollWidth - one.clientWidth]"
        assert page.locator(scroller).evaluate(overflow) == [0, 0]
    hazard = page.locator(".card-hazard").bounding_box()
    assert hazard["x"] + hazard["width"] > width - 20
    assert height - 50 < hazard["y"] + hazard["height"] <= height


def test_it_can_be_worked_on_a_phone(sized):
    viewer = sized(390, 844)
    before = viewer.text("card-headlines")
    viewer.set("motion.stress_drop_mpa", "9")
    assert viewer.text("card-headlines") != before
    for tab in list(TABS)[1:]:
        viewer.tab(tab, final=False)
        assert viewer.page.evaluate("document.documentElement.scrollWidth") <= 390, tab
        assert viewer.page.locator(".body").evaluate("(one) => one.scrollWidth - one.clientWidth") <= 1, tab


def test_it_can_be_worked_by_keyboard(viewer):
    keyboard = viewer.open().page.keyboard

    def tab_to(words):
        for _ in range(120):
            keyboard.press("Tab")
            if viewer.page.evaluate(_FOCUSED).startswith(words):
                return
        pytest.fail(f"the Tab key never reaches {words}")

    before = viewer.text("card-headlines")
    tab_to("Stress drop")
    with viewer.settling():
        keyboard.press("Control+A")
        keyboard.type("9\n")
    assert viewer.text("card-headlines") != before
    tab_to("Risk")
    with viewer.settling():
        keyboard.press("Enter")
    tab_to("CSV")
    with viewer.page.expect_download() as download:
        keyboard.press("Enter")
    assert download.value.suggested_filename.endswith(".csv")


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)
def test_lines_and_the_edges_of_boxes_stand_out(theme):
    assert contrast("#FFFFFF", "rgb(118, 118, 118)") == pytest.approx(4.54, abs=0.005)  # WCAG's well-known grey
    for shade in (*PALETTE, GREY):
        assert contrast(theme.colour(shade), theme.card) >= 3, shade
    assert min(contrast(theme.edge, theme.card), contrast(theme.edge, theme.page)) >= 3
    assert contrast(theme.muted, theme.card) >= 4.5  # the plots' numbers


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_all_text_meets_wcag_aa(viewer, theme):
    viewer.open(f"?preset=wang2022-four-storey&theme={theme}")
    for tab in (*list(TABS)[1:], "Overview"):
        viewer.tab(tab, final=False)
        texts = viewer.page.evaluate(_COLOURS)
        assert len(texts) > 30
        assert [text for text, colour, behind in texts if contrast(colour, behind) < 4.5] == [], tab


def test_a_plot_gives_values_on_hover_zooms_and_resets(viewer):
    viewer.open()
    mouse = viewer.page.mouse
    (level, *_), (rate, *_) = (viewer.data("hazard:points", column) for column in "xy")
    at = viewer.pixel("hazard", level, rate)
    mouse.move(*at)
    tooltip = viewer.page.locator(".bk-tooltip-content", has_text="Drift over 1%").inner_text()
    assert "Peak drift (%):\t1\n" in tooltip
    assert f"{rate:.3g}" in tooltip

    mouse.move(at[0] - 60, at[1] - 60)
    mouse.down()
    mouse.move(at[0] + 20, at[1] + 20, steps=5)
    mouse.up()
    viewer.page.wait_for_timeout(300)
    assert viewer.pixel("hazard", level, rate) != pytest.approx(at, abs=10)
    viewer.page.locator(".card-hazard .bk-tool-icon-reset").click()
    viewer.page.wait_for_timeout(300)
    assert viewer.pixel("hazard", level, rate) == pytest.approx(at, abs=2)


def test_a_picture_is_in_the_readers_units_and_the_data_stay_in_si(viewer):
    viewer.open("?units=US").tab("Motions", final=False)

    def downloaded(file_format):
        with viewer.page.expect_download() as download:
            viewer.page.locator(".card-fourier").get_by_role("button", name=file_format).click()
        return download.value.path().read_bytes()

    assert b"Fourier amplitude (m/s)" in downloaded("CSV")
    assert b"Fourier amplitude (in/s)" in downloaded("SVG")
    assert downloaded("PNG").startswith(b"\x89PNG")


def test_an_axis_fits_its_new_curve_after_its_tab_was_left(viewer):
    viewer.open().tab("Sources")
    viewer.tab("Overview")
    viewer.set("structure.stiffness_factor", "30")
    largest_drift = max(viewer.data("hazard:lines", "xs")[0])
    axis = "[...Bokeh.documents[0].all_models].findLast((model) => model.name == 'hazard').x_range"
    viewer.page.wait_for_function(f"{axis}.end < {1.5 * largest_drift}", timeout=20_000)
