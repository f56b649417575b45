"""The browser, and pages opened in it. Any console error or request fails the test."""

import os

import pytest

from tests.page.browser import LAPTOP, Reader, chromium, find_chromium


def launched():
    if find_chromium() is None:
        refuse = pytest.fail if os.environ.get("CI") else pytest.skip
        refuse("These tests need Chromium on PATH, as from `apt-get install chromium`.")
    with chromium() as started:
        yield started


@pytest.fixture(scope="package")
def browser():
    yield from launched()


@pytest.fixture
def visit(browser, tmp_path):
    """Open a folium map or a saved page. `serve` maps URL patterns to what stands in for them."""
    readers = []

    def open_page(page, device=LAPTOP, serve=None):
        path = page
        if hasattr(page, "save"):
            page.save(path := tmp_path / f"{len(readers)}.html")
        readers.append((reader := Reader(browser, device), serve))
        for pattern, handler in (serve or {}).items():
            reader.page.route(pattern, handler)
        return reader.open(path)

    yield open_page
    for reader, serve in readers:
        reader.context.close()
        assert not reader.errors
        assert serve or not reader.requests
