"""A run folder keeps tallies, splits and all that the page and the exports need of them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import districting
from districting.api.exporting import export
from tests.results.made import COLUMN, HALVES, ROW, STEPS, result_of, squares

CRITERIA = {
    "zones": 2,
    "balance": "people",
    "keep_together": ["county", "town"],
    "majority": "red/people",
    "election": "red,blue",
    "incumbents": "members",
    "tally": "blue/members",
    "share": "red/people:10%-90%",
    "require": ["splits:town<=4", "seats>=0"],
    "start": "before",
}


def electoral_result():
    frame = squares(
        red=2.5 + COLUMN,
        blue=6 - COLUMN,
        members=(np.arange(16) == 0).astype(int),
        town=np.where(ROW == 0, "Elm", ""),
        before=np.where(ROW == 3, "", (HALVES + 1).astype(str)),
    )
    territory = replace(districting.read(frame, id="code"), water=np.arange(16) == 15)
    return result_of(territory, references=[STEPS], **CRITERIA)


def page_data(result):
    return re.search(r'<script id="data".*?>(.*?)<', result.explore().get_root().render())[1]


def test_a_loaded_result_gives_the_same_zones_page_and_exports(tmp_path):
    fresh = electoral_result()
    fresh.save(tmp_path / "run", map=False)
    loaded = districting.load(tmp_path / "run")
    pd.testing.assert_frame_equal(loaded.zones, fresh.zones)
    assert loaded.zones["blue/members"].tolist()[0] == 44
    assert loaded.plan().splits == fresh.plan().splits and len(loaded.plan().splits) == 3
    assert loaded.territory.water.tolist() == fresh.territory.water.tolist()
    assert page_data(loaded) == page_data(fresh)
    for name, result in (("fresh.csv", fresh), ("loaded.csv", loaded)):
        result.export(tmp_path / name, dissolve=True)
    assert (tmp_path / "fresh.csv").read_text() == (tmp_path / "loaded.csv").read_text()


def test_the_report_gives_each_requirement_its_own_verdict(tmp_path):
    territory = electoral_result().territory
    criteria = CRITERIA | {"share": ["red/people:10%-90%", "red/people:40%-90%"]}
    criteria |= {"require": ["splits:town<=0", "seats>=1"], "tally": None}
    with pytest.warns(UserWarning, match="not valid"):
        export(territory, tmp_path / "plan.pdf", plan=HALVES + 1, **criteria)
    pages = PdfReader(tmp_path / "plan.pdf").pages
    text = " ".join(word for page in pages for word in page.extract_text().split())
    for said in (
        "red/people of each zone: 10% to 90% Met From 30.38% to 49.38%.",
        "red/people of each zone: 40% to 90% Not met",
        "Splits (town): at most 0 Not met",
        "Seats: at least 1 Met It is 1.",
        "red share is red/(red+blue)",
        "Elm 2 21 in zone 2, 19 in zone 1",
        "Besides, 4 units with 40 had no zone.",
    ):
        assert said in text
    assert "Other requirements" not in text
