import re

import pytest
from playwright.sync_api import expect

from riskdash.charts.tabs import TABS
from riskdash.lessons import LESSONS
from tests.browser.test_live_inputs import plotted_rate
from tests.helpers import code_words_in
from tests.test_tour import TOURED_IN_A_BROWSER

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", TOURED_IN_A_BROWSER)
def test_every_tab_opens_in_plain_words(viewer, name):
    """The soil column is followed to each tab's first, coarse drawing; the default preset to the end."""
    viewer.page.goto(f"{viewer.url}?preset={name}")
    viewer.page.locator(".card-hazard").wait_for()
    for fold in viewer.page.locator(".fold button").all():
        fold.click()
    for tab in (*list(TABS)[1:], "Overview"):
        viewer.tab(tab, final=name == "bay-area")
        assert viewer.page.locator(".banner.error").count() == 0, tab
        viewer.page.locator(".body").locator("h2, .headline").first.wait_for()
        assert code_words_in(viewer.all_text()) == [], tab


def test_every_lesson_opens_and_answers(viewer):
    viewer.open()
    for name, lesson in LESSONS.items():
        viewer.choose("lessons", name)
        assert viewer.box(lesson.control).is_visible() and viewer.page.locator(f".card-{lesson.plot}").is_visible()
        viewer.click("Show the answer")
        assert re.search(r"\d", viewer.page.locator(".answer").inner_text())


def test_thirty_presses_end_on_the_last_value(viewer):
    viewer.open().set("motion.stress_drop_mpa", "8")
    expected = plotted_rate(viewer)
    viewer.click("Reset")
    viewer.box("motion.stress_drop_mpa").locator(".noUi-handle").focus()
    for _ in range(30):
        viewer.page.keyboard.press("ArrowRight", delay=20)
    expect(viewer.box("motion.stress_drop_mpa").locator("input")).to_have_value("8", timeout=60_000)
    viewer.page.wait_for_timeout(1000)  # time for an earlier press's result to come late, if it can
    viewer.page.locator("[data-state=ready]").wait_for()
    assert viewer.box("motion.stress_drop_mpa").locator("input").input_value() == "8"
    assert plotted_rate(viewer) == expected


def test_cancel_and_resume(viewer):
    viewer.open().page.locator(".more-chaos button").click()
    viewer.set("solver.method", "Monte Carlo")
    viewer.type("solver.samples", "2000000")
    viewer.page.locator("[data-state]", has_text="integrating records").wait_for()
    viewer.page.get_by_role("button", name="Cancel").click()
    viewer.page.get_by_role("button", name="Resume").wait_for()
    viewer.set("solver.samples", "500")
    assert plotted_rate(viewer) > 0
