"""Headless Firefox, driven over WebDriver BiDi, since Playwright needs a build of its own."""

import base64
import io
import json
import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from itertools import count

import numpy as np
from PIL import Image
from websockets.sync.client import connect

_PATIENCE = 60
_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
KEYS = {"Enter": "\ue007", "Control": "\ue009"}


def find_firefox():
    return shutil.which("firefox-esr") or shutil.which("firefox")


def until(test):
    deadline = time.monotonic() + _PATIENCE
    while not (found := test()):
        assert time.monotonic() < deadline, "Firefox took too long."
        time.sleep(0.05)
    return found


@contextmanager
def firefox(folder):
    """Its profile and its downloads go in `folder`. It looks up no host."""
    settings = {
        "network.dns.disabled": True,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        "browser.download.alwaysOpenPanel": False,
    }
    (profile := folder / "profile").mkdir()
    lines = (f"user_pref({json.dumps(key)}, {json.dumps(on)});" for key, on in settings.items())
    (profile / "user.js").write_text("\n".join(lines))
    words = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with (log := folder / "firefox.log").open("w") as file:
        process = subprocess.Popen([find_firefox(), *words], stdout=file, stderr=file)
    try:
        address = until(lambda: re.search(r"ws://127\.0\.0\.1:\d+(?=\s)", log.read_text()))[0]
        with connect(f"{address}/session", max_size=None, proxy=None) as socket:
            yield Tab(socket)
    finally:
        # Asked to end, it may wait a minute for its own services.
        process.kill()
        process.wait(_PATIENCE)


class Tab:
    def __init__(self, socket):
        self.socket, self.numbers, self.errors = socket, count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]
        viewport = {"width": 1366, "height": 768}
        self.send("browsingContext.setViewport", context=self.context, viewport=viewport)

    def send(self, method, **params):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv(_PATIENCE))).get("id") != number:
            if message["params"].get("level") == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def evaluate(self, expression):
        code = f"(async () => JSON.stringify((await ({expression})) ?? null))()"
        target = {"context": self.context}
        ended = self.send("script.evaluate", expression=code, target=target, awaitPromise=True)
        assert ended["type"] == "success", ended
        return json.loads(ended["result"]["value"])

    def open(self, address):
        for url in ("about:blank", address):
            self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")
        until(lambda: self.evaluate("Boolean(window.districting?.page)") or self.errors)
        self.evaluate(_FRAMES)

    def act(self, kind, actions):
        sources = [{"type": kind, "id": kind, "actions": actions}]
        self.send("input.performActions", context=self.context, actions=sources)
        self.evaluate(_FRAMES)

    def drag(self, *spots):
        first, *rest = ({"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in spots)
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self.act("pointer", [first, down, *rest, up])

    def click(self, selector):
        box = self.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect()")
        self.drag((box["x"] + box["width"] / 2, box["y"] + box["height"] / 2))

    def press(self, *keys):
        """All together, as Control and z."""
        values = [KEYS.get(key, key) for key in keys]
        steps = [("keyDown", each) for each in values] + [("keyUp", each) for each in values[::-1]]
        self.act("key", [{"type": kind, "value": value} for kind, value in steps])

    def texts(self, selector):
        seen = f"[...document.querySelectorAll({selector!r})].filter((n) => n.checkVisibility())"
        return self.evaluate(f"{seen}.map((node) => node.textContent)")

    def pixels(self):
        shot = self.send("browsingContext.captureScreenshot", context=self.context)["data"]
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(shot))).convert("RGB"))
