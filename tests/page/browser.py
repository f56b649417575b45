"""Headless Chromium with the network off, and what a reader does and sees on a page."""

import csv
import io
import os
import shutil
from contextlib import contextmanager

import numpy as np
import pyproj
from PIL import Image
from playwright.sync_api import sync_playwright

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
_NAMES = ("chromium", "chromium-browser", "google-chrome")
SPOTS = """([places, side]) => {
    const map = districting.page.maps[side];
    const box = map.getContainer().getBoundingClientRect();
    return places.map((place) => {
        const { x, y } = map.latLngToContainerPoint(place);
        return [box.left + x, box.top + y];
    });
}"""


def degrees(territory):
    to_degrees = pyproj.Transformer.from_crs(territory.shapes.crs, 4326)
    return np.column_stack(to_degrees.transform(*territory.xy.T)).tolist()


def find_chromium():
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        yield browser
        browser.close()


class Reader:
    """One open page. `requests` and `errors` hold all that it fetched and complained of."""

    def __init__(self, browser, device=LAPTOP):
        self.context = browser.new_context(offline=True, **device)
        self.page = self.context.new_page()
        self.page.set_default_timeout(int(os.environ.get("PAGE_WAIT", 30_000)))
        self.requests, self.errors = [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on(
            "console",
            lambda line: line.type in ("error", "warning") and self.errors.append(line.text),
        )

    def open(self, path, anew=False):
        if anew:
            self.page.goto("about:blank")
        self.page.goto(f"file://{os.path.abspath(path)}")
        self.page.wait_for_function(
            "window.districting?.page || !/Drawing/.test(loading.innerText)"
        )
        assert not self.errors
        self.requests.pop(0)
        self.settle()
        return self

    def settle(self):
        """Wait until what has been done is on the screen."""
        self.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def texts(self, selector):
        return self.page.locator(f"{selector} >> visible=true").all_text_contents()

    def shown(self):
        return self.page.locator(".naming select >> visible=true").evaluate_all(
            "(all) => all.map((select) => select.selectedOptions[0].textContent)"
        )

    def row(self, name):
        button = self.page.get_by_role("button", name=name, exact=True)
        return self.page.locator("#plans tbody tr").filter(has=button)

    def unfold(self, *sections):
        """Show the list of plans, and these of its sections."""
        if self.page.get_attribute("#fold", "aria-expanded") == "false":
            self.page.click("#fold")
        for section in sections:
            self.page.click(f"#{section} summary")
        self.settle()

    def choose(self, name):
        self.unfold()
        self.row(name).locator(".name").click()

    def compare_with(self, name):
        self.unfold()
        self.row(name).locator(".versus").click()
        self.settle()

    def switch(self, name):
        self.page.get_by_role("checkbox", name=name).click()

    def spots(self, territory, side=0):
        """Where each unit's centre is on the screen, by pyproj and Leaflet alone."""
        return np.array(self.page.evaluate(SPOTS, [degrees(territory), side]), dtype=float)

    def pixels(self):
        """The screen as RGB, without what floats over the map."""
        bare = ".marker, .tooltip, .leaflet-control { visibility: hidden }"
        return np.asarray(Image.open(io.BytesIO(self.page.screenshot(style=bare))).convert("RGB"))

    def colours(self, territory, side=0):
        """The colour on the screen at each unit's centre."""
        self.settle()
        x, y = self.spots(territory, side).astype(int).T
        return [tuple(colour) for colour in self.pixels()[y, x].tolist()]

    def tooltip(self, territory, unit, side=0):
        self.page.mouse.move(*self.spots(territory, side)[unit])
        return " ".join(self.page.locator(".tooltip").nth(side).inner_text().split())

    def download(self, side=0):
        """The file's name, its path, and its rows."""
        with self.page.expect_download() as started:
            self.page.locator(".download").nth(side).click()
        path = started.value.path()
        with open(path, encoding="utf-8-sig", newline="") as file:
            return started.value.suggested_filename, path, list(csv.reader(file))
