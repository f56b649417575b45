"""Someone at the app in a browser."""

import numpy as np
import pyproj

from tests.app.server import PATIENCE, until
from tests.page.browser import LAPTOP

_SPOTS = """(places) => {
    const map = districting.page.maps[0];
    const [box, frame] = [map.getContainer(), frameElement].map((n) => n.getBoundingClientRect());
    return places.map((place) => {
        const { x, y } = map.latLngToContainerPoint(place);
        return [frame.left + box.left + x, frame.top + box.top + y];
    });
}"""


class User:
    """`errors` holds each fault of a script, and each request to another server."""

    def __init__(self, browser, server, device=LAPTOP):
        self.context = browser.new_context(**device)
        self.context.set_default_timeout(PATIENCE * 1000)
        self.errors = []
        own = (f"http://127.0.0.1:{server.port}/", "data:", "blob:")
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("request", lambda r: r.url.startswith(own) or self.errors.append(r.url))
        self.page.on("console", self._logged)
        self.page.goto(server.address)
        self.plans = self.page.frame_locator("iframe[title=Plans]")

    def _logged(self, line):
        # The browser logs each refusal, which the app shows in its own words.
        if line.type in ("error", "warning") and "Failed to load resource" not in line.text:
            self.errors.append(line.text)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
        assert not self.errors

    def press(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).first.click()

    def add(self, *files):
        with self.page.expect_file_chooser() as chooser:
            self.page.locator(".button:has(+ input[type=file]) >> visible=true").click()
        chooser.value.set_files(files)

    def answer(self, question, value):
        field = self.page.get_by_label(question).filter(visible=True).first
        if field.evaluate("(node) => node.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
            field.blur()

    def sees(self, text):
        found = self.page.get_by_text(text).filter(visible=True).first
        found.wait_for()
        return found.inner_text()

    def in_plans(self, script, argument=None):
        frame = self.page.query_selector("iframe[title=Plans]").content_frame()
        return frame.evaluate(script, argument)

    def wait_for_plans(self):
        self.plans.locator("#edit").wait_for()
        until(lambda: self.in_plans("Boolean(window.districting?.api)"))
        self.page.locator("#waiting").wait_for(state="hidden")

    def plan(self):
        return self.in_plans("districting.api.current()")

    def spots(self, territory, units):
        to_degrees = pyproj.Transformer.from_crs(territory.shapes.crs, 4326)
        places = np.column_stack(to_degrees.transform(*territory.xy[units].T))
        return self.in_plans(_SPOTS, places.tolist())

    def paint(self, territory, zone, units):
        self.plans.locator("#zone").select_option(index=int(zone))
        for spot in self.spots(territory, units):
            self.page.mouse.click(*spot)
            self.in_plans("new Promise((end) => requestAnimationFrame(() => setTimeout(end, 30)))")

    def solve(self, button="#rebalance"):
        with self.page.expect_response("**/solve") as answer:
            self.plans.locator(button).click()
        self.plans.locator("body:not(.solving)").wait_for()
        return answer.value.json()

    def download(self, name):
        with self.page.expect_download() as started:
            self.press(name)
        return started.value.path()

    def tab_to(self, name):
        """Press Tab until a control whose words begin so has the focus."""
        words = """() => {
            let node = document.activeElement;
            node = node.contentDocument?.activeElement ?? node;
            return node.ariaLabel ?? (node.labels?.[0] ?? node).innerText;
        }"""
        for _ in range(300):
            self.page.keyboard.press("Tab")
            if self.page.evaluate(words).strip().lstrip("1234\n").startswith(name):
                return
        raise AssertionError(f"Tab never reaches {name}")
