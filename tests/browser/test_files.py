import json
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from riskdash import Study
from riskdash.ui.state import links
from tests.browser.test_live_inputs import plotted_rate

pytestmark = pytest.mark.slow

DATA = Path(__file__).parents[1] / "data"
HOSTILE = "<img src=x onerror=alert(1)>"


def choose_file(viewer, button, path):
    with viewer.page.expect_file_chooser() as chooser:
        viewer.page.get_by_role("button", name=button).click()
    chooser.value.set_files(path)


def upload(viewer, button, path):
    with viewer.settling():
        choose_file(viewer, button, path)


def download(viewer, button, folder):
    with viewer.page.expect_download() as event:
        viewer.page.get_by_role("button", name=button, exact=True).last.click()
    event.value.save_as(folder / event.value.suggested_filename)
    return folder / event.value.suggested_filename


def test_uploads_are_saved_with_the_study_and_bad_ones_lose_nothing(viewer, tmp_path):
    viewer.open().tab("Data")
    upload(viewer, "Import files", DATA / "storeys.csv")
    assert "1 (ground)" in viewer.text("card-import-storeys") and "ground storey" in viewer.text("import-summary")
    assert len(Study.load(download(viewer, "Save", tmp_path)).structure.masses_kg) == 4
    viewer.click("Add to the study")
    assert "Read 3 storeys" in viewer.text("banners")

    (tmp_path / "bare.txt").write_text((DATA / "record.csv").read_text().partition("\n")[2])
    upload(viewer, "Import files", tmp_path / "bare.txt")
    assert "does not state its unit" in viewer.text("import-summary")
    assert viewer.page.get_by_role("button", name="Add to the study").is_disabled()
    viewer.choose("import-units", "g")
    assert len(viewer.data("import-trace-0:lines", "xs")[0]) == 40
    viewer.click("Add to the study")
    assert "40 samples at 0.01 s in g" in viewer.text("banners")

    (tmp_path / "empty").touch()
    upload(viewer, "Import files", tmp_path / "empty")
    assert "the file is empty" in viewer.text("banners")
    (tmp_path / "huge").write_bytes(b"1\n" * 13_000_000)
    choose_file(viewer, "Open…", tmp_path / "huge")
    viewer.page.locator(".banner.error", has_text="over the upload limit").wait_for()

    saved = Study.load(download(viewer, "Save", tmp_path))
    assert (
        saved.structure.masses_kg == (210_500, 205_250, 1_020_500)
        and len(saved.motion.records[0].acceleration_m_s2) == 40
    )
    viewer.tab("Response")
    viewer.choose("ask-under", "1. bare.txt")
    assert "Storey 3" in viewer.text("card-own-peaks")


def test_an_import_asks_what_it_cannot_tell_and_can_be_discarded(viewer, tmp_path):
    viewer.open().tab("Data")
    (tmp_path / "floors.csv").write_text("Floor,Mass (t),k (kN/mm),h (m)\nPlant,90,100,3\nLobby,120,200,4\n")
    upload(viewer, "Import files", tmp_path / "floors.csv")
    assert "do not tell which row is the ground storey" in viewer.text("import-summary")
    viewer.choose("import-storey_order", "Top storey first")
    assert "line 3 (Lobby)" in viewer.text("import-summary")
    viewer.page.get_by_role("button", name="Discard").click()
    viewer.page.locator(".import").wait_for(state="hidden")

    line = {"type": "LineString", "coordinates": [[-122.0, 37.0], [-122.2, 37.3]]}
    feature = {"type": "Feature", "geometry": line, "properties": {"name": HOSTILE, "tasso": 7.5}}
    (tmp_path / "faglie.json").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    upload(viewer, "Import files", tmp_path / "faglie.json")
    assert "tasso" in viewer.text("import-summary")
    viewer.choose("import-slip_rate", "tasso")
    assert HOSTILE in viewer.data("import-map:lines", "label")
    viewer.click("Add to the study")
    saved = Study.load(download(viewer, "Save", tmp_path))
    assert (len(saved.structure.masses_kg), saved.faults[2].slip_mm_yr) == (4, 7.5)


def test_the_response_spectrum_models_are_chosen_and_weighted_in_their_table(viewer, tmp_path):
    viewer.open().tab("Data")
    viewer.click("Add row", within=".editor-targets")
    new_row = viewer.page.locator(".editor-targets .tabulator-row").nth(4)
    with viewer.settling():
        new_row.locator("[tabulator-field=c0]").click()
        viewer.page.locator(".tabulator-edit-list-item", has_text="Akkar").click()
    with viewer.settling():
        new_row.locator("[tabulator-field=c1]").click()
        viewer.page.locator(".editor-targets .tabulator-cell input").fill("0.2")
        viewer.page.keyboard.press("Enter")
    targets = Study.load(download(viewer, "Save", tmp_path)).motion.targets
    assert [(row.model, row.weight) for row in targets[3:]] == [("cy14", 0.2), ("asb14", 0.2)]
    viewer.tab("Motions")
    assert "Against 5 weighted models" in viewer.text("card-bias")


def stress_drop_in(url):
    state = links.decode(dict(parse_qsl(urlsplit(url).query)))
    return state and state.study.motion.stress_drop_mpa


def test_pin_undo_reload_and_link(viewer, browser):
    first = plotted_rate(viewer.open())
    viewer.click("Pin")
    viewer.set("motion.stress_drop_mpa", "9")
    changed = plotted_rate(viewer)
    assert "Pinned" in viewer.data("hazard:lines", "label") and "times the pinned" in viewer.text("card-headlines")
    viewer.page.wait_for_url(lambda url: stress_drop_in(url) == 9)
    viewer.page.reload()
    viewer.page.locator("[data-state=ready]").wait_for()
    assert plotted_rate(viewer) == changed != first and "Pinned" in viewer.data("hazard:lines", "label")
    viewer.set("motion.kappa0_s", "0.06")
    viewer.click("Undo")
    assert plotted_rate(viewer) == changed
    viewer.page.get_by_role("button", name="Dark").click()
    viewer.page.get_by_role("button", name="Light").wait_for()
    assert viewer.box("motion.stress_drop_mpa").locator("input").input_value() == "9"


def test_a_hostile_name_stays_text(viewer, tmp_path, small):
    name = HOSTILE
    faults = [
        {"name": text, "trace": [[x, -30], [x, 30]]}
        for text, x in ((name, 10), ("$$\\href{javascript:alert(1)}{x}$$", -40))
    ]
    small.with_values(
        {"name": name, "damage[0].name": name, "site": {"x_km": 0, "y_km": 0}, "faults": faults, "scenarios": []}
    ).save(tmp_path / "s.toml")
    upload(viewer.open(), "Open…", tmp_path / "s.toml")
    assert name in viewer.text("card-driver") and name in viewer.text("card-headlines")
    for dx in (3, 0):
        x, y = viewer.pixel("map", 10, -10)
        viewer.page.mouse.move(x + dx, y)
    viewer.page.locator(".bk-tooltip-content", has_text=name).wait_for()
    for tab in ("Sources", "Risk", "Data"):
        viewer.tab(tab)
        assert viewer.page.locator("img").count() == 0
    viewer.page.goto(download(viewer, "Report", tmp_path).as_uri())
    assert viewer.page.locator("h1").inner_text() == name and viewer.page.locator("img").count() == 0
