"""Take the guides' pictures anew, from the guides' own commands: python -m maps.pictures [NAME…]

It needs the `dev` extra, and Chromium on PATH.
"""

import contextlib
import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page

from tests.app.server import Server
from tests.app.user import User
from tests.guides import ROOT, commands
from tests.page.browser import Reader, chromium

# Each guide's picture is the page of this run.
RUNS = {
    "wards": "wards",
    "legislature": "house",
    "customers": "sales",
    "catchments": "catchments",
    "accounts": "territories",
}


def save(page: Page, name: str) -> None:
    page.wait_for_timeout(1000)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(
        ROOT / f"docs/images/{name}.png", optimize=True
    )


def districting(*words: str) -> None:
    subprocess.run([sys.executable, "-m", "districting", *words], check=True, capture_output=True)


def of_guide(browser: Browser, guide: str) -> Page:
    for words in commands(guide):
        if not Path(RUNS[guide]).exists():
            districting(*words)
    reader = Reader(browser).open(f"{RUNS[guide]}/map.html")
    save(reader.page, guide)
    return reader.page


def of_editing(page: Page) -> None:
    page.locator("#edit").click()
    page.locator("#zone").select_option(index=2)
    page.locator("#find").fill("Saint-Sulpice")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Move").click()
    page.keyboard.press("Escape")
    save(page, "editing")


def of_returns(browser: Browser) -> None:
    *_, scoring = (words for words in commands("returns") if words[0] == "score")
    same = scoring[1 : scoring.index("--plan")]
    own = "--balance VOTERS --zones 10 --tolerance 10% --election Coderre,Bergeron --generations 5"
    districting("run", *same, *own.split(), "--objectives", "cut-edges", "--out", "seats")
    page = Reader(browser).open("seats/map.html").page
    page.locator("#shade").select_option(
        page.locator("#shade option", has_text="Coderre").first.get_attribute("value")
    )
    save(page, "returns")


def of_app(browser: Browser) -> None:
    with Server(Path("project").resolve()) as server, User(browser, server) as user:
        user.press("Ten council wards")
        user.sees("58 units")
        user.press("Next")
        user.sees("10 zones")
        user.page.locator("#waiting").wait_for(state="hidden")
        save(user.page, "app-goals")
        user.press("Find plans")
        user.sees("Search longer")
        user.wait_for_plans()
        user.page.wait_for_timeout(2000)
        save(user.page, "app")


def main() -> None:
    with chromium() as browser:
        for name in sys.argv[1:] or [*RUNS, "returns", "app"]:
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                if name in RUNS:
                    page = of_guide(browser, name)
                    if name == "wards":
                        of_editing(page)
                else:
                    {"returns": of_returns, "app": of_app}[name](browser)


if __name__ == "__main__":
    main()
