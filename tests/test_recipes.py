"""The guides in docs/guides, run as written but for a short search."""

import re
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from pyproj import Geod
from typer.testing import CliRunner

from districting.cli.app import app
from tests.guides import ROOT, commands


@pytest.fixture
def follow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def follow_guide(name):
        for words in commands(name):
            words += ["--generations", "3"] if words[0] == "run" else []
            assert CliRunner().invoke(app, words, catch_exceptions=False).exit_code == 0

    return follow_guide


def plans_in(folder):
    assert (Path(folder) / "map.html").exists()
    return pd.read_csv(Path(folder) / "plans.csv", index_col=0)


def layer(name):
    return gpd.read_file(f"sample_data/{name}.zip")


def test_wards(follow):
    follow("wards")
    voters = layer("montreal_districts").set_index("DISTRICT")["VOTERS"]
    old, plans = plans_in("today")["plan_1"], plans_in("wards")
    for name in plans:
        wards = voters.groupby(plans[name]).sum()
        assert wards.tolist() == pytest.approx([voters.sum() / 8] * 8, rel=0.05)
    assert (plans.ne(old, axis=0).T @ voters).min() < 0.3 * voters.sum()
    assert Path("wards.pdf").read_bytes().startswith(b"%PDF")


def test_legislature(follow):
    follow("legislature")
    districts, plans = layer("montreal_districts").set_index("DISTRICT"), plans_in("house")
    for name in plans:
        seats = districts[["JOLY", "VOTERS"]].groupby(plans[name]).sum()
        assert (seats["JOLY"] >= 0.35 * seats["VOTERS"]).sum() >= 3
        assert (plans[name].groupby(districts["BOROUGH"]).nunique() > 1).sum() <= 8
    house = plans[pd.read_csv("house/scores.csv").query("recommended")["plan"].item()]
    assert plans_in("senate").groupby(house).nunique().eq(1).all(axis=None)


def test_sales_territories(follow):
    follow("customers")
    spots = pd.read_csv("sample_data/montreal_customers.csv")
    spots = gpd.GeoDataFrame(spots, geometry=gpd.points_from_xy(spots.lon, spots.lat), crs=4326)
    placed = spots.sjoin(layer("montreal_districts")).merge(pd.read_csv("territories.csv"))
    agents = placed.groupby("zone")["car_hours"]
    assert agents.sum().tolist() == pytest.approx([placed["car_hours"].sum() / 4] * 4, rel=0.05)
    assert agents.size().tolist() == pytest.approx([len(placed) / 4] * 4, rel=0.15)


def test_school_catchments(follow):
    follow("catchments")
    schools = pd.read_csv("schools.csv", index_col="name")
    pupils = pd.read_csv("sample_data/montreal_customers.csv")
    chosen = pd.read_csv("catchments.csv")
    assert chosen["zone_name"].value_counts().le(schools["capacity"]).all()
    own = schools.loc[chosen["zone_name"]]
    ends = (place[axis].to_numpy() for place in (pupils, own) for axis in ("lon", "lat"))
    assert Geod(ellps="WGS84").inv(*ends)[2].max() <= 12_020


def test_accounts(follow):
    follow("accounts")
    owners = set(pd.read_csv("sample_data/montreal_accounts.csv")["Owner"])
    assert set(pd.read_csv("owners.csv")["zone_name"].dropna()) == owners


def test_every_link_of_the_manual_leads_somewhere():
    broken = []
    for page in (*ROOT.glob("docs/**/*.md"), *ROOT.glob("*.md"), *ROOT.glob("[ms]*/README.md")):
        for file, part in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            text = target.read_text("utf-8") if part and target.exists() else ""
            titles = [re.sub(r"[^\w -]", "", each) for each in re.findall(r"(?m)^#+ (.*)", text)]
            anchors = ["", *(title.lower().replace(" ", "-") for title in titles)]
            if not target.exists() or part not in anchors:
                broken.append(f"{page.name}: {file}#{part}")
    assert broken == []


def test_two_of_twelve_schools_close(follow):
    follow("sites")
    zones = pd.read_csv("schools/zones.csv")
    assert (zones.groupby("plan").size() == 10).all() and (zones["full"] <= 1).all()
    assert set(pd.read_csv("curve/scores.csv")["zones"]) == {8, 9, 10, 11}
