"""The page's main uses in a second browser: choosing, comparing, editing and keeping a plan."""

import json
import os

import numpy as np
import pandas as pd
import pytest

from tests.page.browser import SPOTS, degrees
from tests.page.firefox import find_firefox, firefox, until
from tests.page.made import grid, page_of, same_partition, scored, six_by_six_plans

PLANS = six_by_six_plans()


def test_a_plan_is_chosen_compared_edited_kept_and_downloaded(tmp_path):
    if find_firefox() is None:
        refuse = pytest.fail if os.environ.get("CI") else pytest.skip
        refuse("This test needs Firefox on PATH, as from `apt-get install firefox-esr`.")
    land = grid(name=[f"Côte {unit}" for unit in range(36)])
    page_of(land, PLANS).save(path := tmp_path / "map.html")
    with firefox(tmp_path) as tab:

        def spots():
            return np.array(tab.evaluate(f"({SPOTS})({json.dumps([degrees(land), 0])})"))

        tab.open(path.as_uri())
        tab.click("#plans tbody tr:nth-child(2) .name")
        tab.click("#layers input")
        x, y = spots().astype(int).T
        assert same_partition(list(map(tuple, tab.pixels()[y, x])), PLANS["corner"])
        tab.click("#plans tbody tr:nth-child(1) .name")
        tab.click("#plans tbody tr:nth-child(4) .versus")
        assert tab.texts("#moves b")[0] == "3"
        tab.click("#compare")

        tab.click("#edit")
        tab.click("#kinds :nth-child(2)")
        tab.drag(*spots()[[13, 15]])
        tab.click("#find")
        for key in [*"cote 9", "Enter", "Enter"]:
            tab.press(key)
        assert tab.evaluate("districting.api.current()")["pinned"] == [9, 13, 14, 15]
        tab.press("Control", "z")

        tab.open(tab.evaluate("location.href"))
        labels = np.where(np.isin(range(36), [14, 15]), 0, PLANS["columns"])
        assert tab.evaluate("districting.api.current()")["labels"] == labels.tolist()
        cut = scored(land, {"": labels})[0][""].scores["cut-edges"]
        assert tab.texts(".scores dd")[0] == f"{cut:.0f}"
        tab.click(".download")
        file = tmp_path / "columns edited.csv"
        until(lambda: file.exists() and file.read_bytes().count(b"\n") == 37)
        assert (pd.read_csv(file)["zone"] - 1).tolist() == labels.tolist()
        assert not tab.errors
