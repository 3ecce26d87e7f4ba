"""Starts the server and Chromium, and works the page as a viewer would. The benchmarks use it too."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
_DATA = """([name, column]) => {
    const source = [...Bokeh.documents[0].all_models].findLast((model) => model.name == name)
    return source && Array.from(source.data[column], (row) => ArrayBuffer.isView(row) ? Array.from(row) : row)
}"""
_PIXEL = """([name, x, y]) => {
    const view = Bokeh.index.find_one([...Bokeh.documents[0].all_models].findLast((model) => model.name == name))
    view.el.scrollIntoView({block: "nearest"})
    const box = view.canvas_view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}"""
# All that can be read or opened: text, boxes, menus with all their options, and the words on the plots.
_ALL_TEXT = """() => {
    const found = []
    const walk = (root) => {
        for (const element of root.children) {
            if (element.matches("style, script, link, .text-form")) continue
            if (element.matches("input[type=text]")) found.push(element.value, element.placeholder)
            for (const node of element.childNodes) if (node.nodeType == 3) found.push(node.data)
            walk(element)
            if (element.shadowRoot) walk(element.shadowRoot)
        }
    }
    walk(document.body)
    for (const model of Bokeh.documents[0].all_models) {
        if (model.type.endsWith("Axis")) found.push(model.axis_label, ...(model.formatter.args?.names ?? []))
        if (model.type == "ColorBar") found.push(model.title)
        if (/:(lines|points|patches|bars|labels)$/.test(model.name))
            found.push(...(model.data.text ?? model.data.label))
    }
    return found.filter((text) => typeof text == "string")
}"""


@contextmanager
def serving(log, script=ROOT / "app.py"):
    """`panel serve` on loopback. Yields its URL and its process."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "panel", "serve", str(script), "--port", str(port), "--address", "localhost"]
    with open(log, "w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=Path(script).parent)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://localhost:{port}/{Path(script).stem}", process
    finally:
        process.terminate()
        process.wait()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-background-networking", "--disable-gpu"]
        )
        yield browser
        browser.close()


class Viewer:
    def __init__(self, browser, url, size=(1280, 720)):
        self.page = page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.url, self.problems = url, []
        timeout_ms = int(os.environ.get("RISKDASH_BROWSER_TIMEOUT_MS", 120_000))
        page.set_default_timeout(timeout_ms)
        expect.set_options(timeout=timeout_ms)  # its own five seconds would time the machine
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        page.on("dialog", lambda dialog: (self.problems.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        local = ("http://localhost", "data:", "blob:", "file:")
        page.on(
            "request", lambda request: request.url.startswith(local) or self.problems.append(f"outside: {request.url}")
        )

    def open(self, query=""):
        self.page.goto(self.url + query)
        self.page.locator("[data-state=ready]").wait_for()
        self.page.wait_for_timeout(300)
        return self

    def _request(self):
        return self.page.locator("[data-state]").get_attribute("data-request")

    @contextmanager
    def settling(self, final=True):
        """Waits, after the block, until what it asked for is drawn: in full, or else at least coarsely."""
        before = self._request()
        yield
        self.page.locator(
            f'[data-state]:not([data-request="{before}"]):is([data-state=ready], '
            f"[data-state=failed]{'' if final else ', [data-state=coarse]'})"
        ).wait_for()
        self.page.wait_for_timeout(150)

    def box(self, path):
        return self.page.locator(".input-" + path.replace("[", "-").replace("]", "").replace(".", "-"))

    def type(self, path, text):
        box = self.box(path).locator("input[type=text]")
        box.fill(text)
        box.press("Enter")

    def set(self, path, text):
        with self.settling():
            if self.box(path).locator("select").count():
                self.box(path).locator("select").select_option(label=text)
            else:
                self.type(path, text)

    def click(self, name, within=".riskdash"):
        with self.settling():
            self.page.locator(within).get_by_role("button", name=name, exact=True).click()

    def tab(self, name, final=True):
        with self.settling(final):
            self.page.locator(".tabs").get_by_role("button", name=name, exact=True).click()

    def choose(self, css_class, label):
        with self.settling():
            self.page.locator(f".{css_class} select").select_option(label=label)

    def scroll_to(self, locator):
        """A table draws its rows again as it comes into view, and a click during that is lost."""
        locator.scroll_into_view_if_needed()
        self.page.wait_for_timeout(1000)
        self.page.evaluate("new Promise((done) => requestIdleCallback(done))")

    def data(self, source, column):
        return self.page.evaluate(_DATA, [source, column])

    def pixel(self, figure, x, y):
        return self.page.evaluate(_PIXEL, [figure, x, y])

    def text(self, css_class):
        return " ".join(self.page.locator(f".{css_class}").locator("h2, p, td, .banner").all_text_contents())

    def all_text(self):
        return self.page.evaluate(_ALL_TEXT)
