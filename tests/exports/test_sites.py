"""Open and closed sites in the terminal, the report, the workbook and the GeoPackage."""

import geopandas as gpd
import pandas as pd
from pypdf import PdfReader

from tests.api.test_sites import IDS, POP, SCHOOLS, TODAY, run


def test_every_paper_says_what_closes_where_its_load_goes_and_who_is_far(tmp_path):
    result = run(zones=3, objectives="covered:1", compare_with=[TODAY])
    plan = result.plan()
    closed = sorted(set(SCHOOLS["name"]) - set(plan.zone_names))
    now = pd.Series(plan.zone_names).to_numpy()[plan.labels]
    flows = pd.Series(POP).groupby([list(TODAY.values()), now]).sum()
    far = [unit for unit, way in zip(IDS, plan.travel, strict=True) if way > 1.001]
    for suffix in ("pdf", "xlsx", "gpkg", "png"):
        result.export(tmp_path / f"plan.{suffix}")

    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None)
    assert sorted(sheets["out of reach"]["id"]) == far != []
    layer = gpd.read_file(tmp_path / "plan.gpkg", layer="sites")
    assert layer.within(result.territory.geometry.union_all()).all()
    for table in (sheets["sites"], layer):
        shut = table[table["open"] == "no"]
        assert shut["site"].tolist() == closed
        assert shut["displaced"].tolist() == [flows[name].sum() for name in closed]
    paper = " ".join(page.extract_text() for page in PdfReader(tmp_path / "plan.pdf").pages)
    for text in (" ".join(paper.split()), repr(result)):
        assert "Over 1 km from home" in text
        assert all(f"{load:g} to {to}" in text for c in closed for to, load in flows[c].items())


def test_a_bound_that_is_met_is_called_optimal():
    text = repr(
        run(sites="units", zones="2-3", objectives="covered:1", no_contiguity=True, min_size=0)
    )
    assert text.count("optimal in covered:1") == 2
