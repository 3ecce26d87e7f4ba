"""Takes the manual's screenshots, by following docs/tutorial.md in Chromium, and the README's pictures.

`python -m scripts.remake_pictures` runs it. The files that the tutorial has its reader write are read from the
tutorial itself.
"""

import io
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser

from riskdash.presets import preset_titles
from tests.browser import driver

DOCS = Path(__file__).resolve().parent
WINDOW_PX = (1280, 800)
# A palette makes a file a third as large. Chosen for coverage, it keeps the colours of thin lines and legends.
COLOURS = 256
# Bokeh paints a plot a few frames after its data arrive.
PAINTING_MS = 700
# The first start compiles the numba kernels, which takes minutes on a busy machine.
PATIENCE_MS = 600_000
# The animation steps the stress drop up from its lowest value, and then plays backwards.
STRESS_DROPS_MPA = (2, 3, 4, 5, 6.5, 8, 10, 12, 14)
FRAME_MS = 350


class Reader(driver.Viewer):
    """Someone who follows the tutorial. Their files are in `desk`, and their screenshots go to `images`."""

    def __init__(self, browser: Browser, url: str, desk: Path, images: Path) -> None:
        super().__init__(browser, url, WINDOW_PX)
        self.page.set_default_timeout(PATIENCE_MS)
        self.desk = desk
        self.images = images

    def place_site(self, text: str) -> None:
        with self.settling():
            self.page.locator(".site-box input").fill(text)
            self.page.keyboard.press("Enter")

    def import_file(self, name: str) -> None:
        with self.settling():
            with self.page.expect_file_chooser() as chooser:
                self.page.get_by_role("button", name="Import files…").click()
            chooser.value.set_files(self.desk / name)

    def download(self, button: str) -> Path:
        with self.page.expect_download() as event:
            self.page.get_by_role("button", name=button, exact=True).click()
        path = self.desk / event.value.suggested_filename
        event.value.save_as(path)
        return path

    def picture(self) -> Image.Image:
        if errors := self.page.locator(".banner.error").all_text_contents():
            raise RuntimeError(f"The page says: {errors}")
        self.page.mouse.move(0, 0)
        self.page.wait_for_timeout(PAINTING_MS)
        return Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")

    def screenshot(self, name: str) -> None:
        with_palette(self.picture()).save(self.images / f"{name}.png", optimize=True)
        print(f"{name}.png", flush=True)


def with_palette(picture: Image.Image) -> Image.Image:
    return picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)


def write_tutorial_files(desk: Path) -> None:
    """The tutorial gives a file as its name and a colon, above a block of code."""
    text = (DOCS / "tutorial.md").read_text("utf-8")
    for name, content in re.findall(r"^`(\S+)`:\n\n```\w+\n(.*?)^```", text, re.M | re.S):
        (desk / name).write_text(content, "utf-8")


def place_the_site(reader: Reader) -> None:
    reader.tab("Sources")
    reader.click("Delete source")
    reader.click("Delete source")
    reader.place_site("Salt Lake City")
    reader.set("site.vs30_m_s", "400")


def use_the_usgs_model(reader: Reader) -> None:
    reader.choose("model-menu", "USGS 2018, western United States")
    reader.screenshot("sources")


def check_the_motions(reader: Reader) -> None:
    reader.tab("Motions")
    reader.screenshot("motions")


def import_faults(reader: Reader) -> None:
    reader.place_site("L'Aquila")
    reader.tab("Data")
    reader.import_file("faults.geojson")
    reader.screenshot("import-faults")
    reader.click("Add to the study")


def describe_the_building(reader: Reader) -> None:
    reader.tab("Structure")
    reader.set("building.type", "Concrete moment frame")
    reader.set("building.storeys", "3")
    reader.set("building.code_level", "High code")
    reader.screenshot("building-type")

    reader.tab("Data")
    reader.import_file("storeys.csv")
    reader.click("Add to the study")
    reader.import_file("pushover.csv")
    reader.screenshot("import-pushover")
    reader.click("Add to the study")
    reader.tab("Structure")

    reader.tab("Loss")
    reader.set("loss.replacement_cost", "5000000")


def read_the_risk(reader: Reader) -> None:
    reader.tab("Overview")
    reader.screenshot("risk")
    reader.tab("Risk")
    reader.screenshot("deaggregation")
    reader.tab("Collapse")
    reader.screenshot("collapse")


def try_a_retrofit(reader: Reader) -> None:
    reader.tab("Loss")
    reader.click("Pin")
    reader.set("structure.strength_factor", "1.5")
    reader.screenshot("retrofit")
    reader.click("Undo")
    reader.click("Pin")


def write_the_report(reader: Reader) -> None:
    reader.tab("Code check")
    reader.set("code.ss_g", "1.5")
    reader.set("code.s1_g", "0.55")
    reader.set("code.asce_system", "Special concrete moment frame")
    reader.tab("Data")
    reader.set("name", "Three-storey office")
    study = reader.download("Save")
    report = reader.download("Report")
    reader.page.goto(report.as_uri())
    reader.screenshot("report")
    command = [sys.executable, "-m", "riskdash", "run", study.name, "--out", "results"]
    subprocess.run(command, cwd=reader.desk, check=True)


def open_a_lesson(reader: Reader) -> None:
    """For docs/lecturers.md."""
    reader.choose("lessons", "What the Gaussian hides")
    reader.click("Pin")
    reader.set("chaos.process", "Mixture")
    reader.click("Show the answer")
    reader.screenshot("lesson")


def picture_for_the_readme(reader: Reader) -> None:
    """Each frame of the animation is taken once the page has settled, so its pace is not the page's."""
    reader.click("Pin")
    frames = []
    for stress_drop_mpa in STRESS_DROPS_MPA:
        reader.set("motion.stress_drop_mpa", str(stress_drop_mpa))
        frames.append(reader.picture())
    palette = with_palette(frames[0])  # one for all, so that only what moves is stored again
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    there_and_back = rest + rest[-2::-1]
    first.save(reader.images / "slider.gif", save_all=True, append_images=there_and_back, duration=FRAME_MS, loop=0)
    reader.click("Pin")
    reader.choose("presets", preset_titles()["concrete-office"])
    reader.tab("Response")
    reader.screenshot("response")


def take_screenshots(images: Path, assets: Path, desk: Path) -> None:
    write_tutorial_files(desk)
    with driver.serving(desk / "server.log") as (url, _), driver.chromium() as browser:

        @contextmanager
        def new_reader(folder: Path = images) -> Iterator[Reader]:
            reader = Reader(browser, url, desk, folder)
            reader.open()
            yield reader
            reader.page.close()
            if reader.problems:
                raise RuntimeError(f"The browser reported: {reader.problems}")

        with new_reader() as reader:
            reader.screenshot("overview")
            place_the_site(reader)
            use_the_usgs_model(reader)
            check_the_motions(reader)
            describe_the_building(reader)
            read_the_risk(reader)
            try_a_retrofit(reader)
            write_the_report(reader)
        with new_reader() as reader:
            place_the_site(reader)
            import_faults(reader)
        with new_reader() as reader:
            open_a_lesson(reader)
        with new_reader(assets) as reader:
            picture_for_the_readme(reader)
