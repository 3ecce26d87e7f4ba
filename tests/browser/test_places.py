"""Setting the site by name and by a click, and getting a source model in the page."""

import io
import threading
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from riskdash import Study
from riskdash.ui.state import links
from tests.browser import driver
from tests.browser.test_map import handles

pytestmark = pytest.mark.slow

USGS = "USGS 2018, western United States"


def type_site(viewer, text):
    viewer.page.locator(".site-box input").fill(text)
    viewer.page.keyboard.press("Enter")


def set_site(viewer, text):
    with viewer.settling():
        type_site(viewer, text)


def site_box(viewer):
    return viewer.page.locator(".site-box input").input_value()


def curve(viewer):
    return viewer.data("hazard:lines", "ys")[0]


def test_the_site_is_set_by_a_click_by_coordinates_and_by_name(viewer):
    viewer.open().tab("Sources")
    with viewer.settling():
        viewer.page.mouse.click(*viewer.pixel("editor", 50, 30))
    assert handles(viewer)[-1][2:] == pytest.approx((50, 30), abs=1)
    assert site_box(viewer).startswith("37.5")

    set_site(viewer, "-41.3, 174.8")
    assert "Wellington" in viewer.data("editor:places", "text")
    assert handles(viewer)[-1][2:] == pytest.approx((0, 0), abs=0.01)

    type_site(viewer, "Portlnd")
    viewer.page.locator(".banner.error", has_text="Did you mean: Portland, Oregon").wait_for()
    set_site(viewer, "portland")
    assert site_box(viewer) == "Portland, Oregon, United States"
    assert "Portland, Maine" in viewer.text("banners")
    viewer.page.locator(".offer .banner", has_text=USGS).wait_for()


def test_typing_a_town_moves_the_site_names_the_leading_fault_and_changes_the_curve(usgs_model, viewer):
    before = curve(viewer.open())
    set_site(viewer, "Salt Lake City")
    viewer.click("Use this model")
    assert "Wasatch" in viewer.text("card-driver") and "in Salt Lake City" in viewer.text("card-driver")
    in_utah = curve(viewer)
    set_site(viewer, "San Bernardino")
    assert any(fault in viewer.text("card-driver") for fault in ("San Andreas", "San Jacinto"))
    assert "San Bernardino" in viewer.data("map:places", "text")
    assert before != in_utah != curve(viewer)
    assert viewer.page.locator(".body").evaluate("(one) => one.scrollHeight - one.clientHeight") == 0

    viewer.tab("Sources")
    leader = viewer.page.locator(".card-leaders td").first
    name = leader.inner_text()
    viewer.click("Add row", within=".editor-scaled")
    with viewer.settling():
        viewer.page.locator(".editor-scaled .tabulator-row [tabulator-field=c1]").click()
        viewer.page.locator(".editor-scaled .tabulator-cell input").fill("0")
        viewer.page.keyboard.press("Enter")
    assert leader.inner_text() != name
    assert not [text for text in viewer.all_text() if "source_model" in text or usgs_model in text]


_APP = """
import riskdash
from riskdash.sources.installed.catalogue import CATALOGUE, Listing
from riskdash.sources.openquake.model import OpenQuakeModel

CATALOGUE["small"] = Listing("A small model", OpenQuakeModel.name, "")
riskdash.dashboard().servable()
"""
_SMALL_MODEL = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="small"><simpleFaultSource id="1" name="East Bay" tectonicRegion="Active Shallow Crust">
<simpleFaultGeometry><gml:LineString><gml:posList>-122.0 37.6 -122.3 37.95</gml:posList></gml:LineString>
<dip>90</dip><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth></simpleFaultGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
<incrementalMFD minMag="6.8" binWidth="0.1"><occurRates>0.005</occurRates></incrementalMFD><rake>0</rake>
</simpleFaultSource></sourceModel></nrml>"""


def zipped(text):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("model.xml", text)
    return out.getvalue()


@contextmanager
def serving_a_file(content):
    """A server on loopback. Its `content` can be changed, and it sends that only while `flowing` is set."""
    state = SimpleNamespace(content=content, flowing=threading.Event())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(state.content)))
            self.end_headers()
            state.flowing.wait(60)
            with suppress(ConnectionError):
                self.wfile.write(state.content)

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    state.url = f"http://127.0.0.1:{server.server_port}/model.zip"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield state
    finally:
        server.shutdown()
        server.server_close()


def test_a_link_to_a_missing_model_opens_and_one_click_installs_it(browser, tmp_path, monkeypatch):
    study = Study.load("bay-area").with_values({"source_model.name": "small", "faults": []})
    (tmp_path / "app.py").write_text(_APP)
    monkeypatch.setenv("RISKDASH_DATA_DIR", str(tmp_path / "data"))
    with serving_a_file(zipped(_SMALL_MODEL)) as remote:
        monkeypatch.setenv("RISKDASH_MODEL_URL", remote.url)
        with driver.serving(tmp_path / "log", tmp_path / "app.py") as (url, _):
            viewer = driver.Viewer(browser, url, size=(390, 844))
            page = viewer.page
            page.goto(f"{url}?{links.encode(links.PageState(study, 'Sources'))}")
            page.locator(".offer .banner", has_text="not installed").wait_for()
            page.locator("[data-state=failed]").wait_for()
            set_site(viewer, "Oakland")
            assert site_box(viewer).startswith("Oakland, California")
            assert page.evaluate("document.documentElement.scrollWidth") <= 390

            download = page.get_by_role("button", name="Download and install")
            download.click()
            page.get_by_role("button", name="Cancel the download").click()
            download.wait_for()
            remote.flowing.set()

            remote.content = zipped(_SMALL_MODEL)[:200]
            download.click()
            page.locator(".banner.error", has_text="is damaged").wait_for()
            assert not list(tmp_path.glob("data/models/*"))

            remote.content = zipped(_SMALL_MODEL)
            download.click()
            page.locator(".card-leaders td", has_text="East Bay").wait_for()
            assert viewer.data("editor:traces", "label") == ["East Bay: 100% of the risk"]
            assert not page.locator(".offer .banner").count()
            page.close()
    assert viewer.problems == []
    assert "Traceback" not in (tmp_path / "log").read_text()
