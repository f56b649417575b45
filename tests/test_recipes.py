"""The recipes in docs/guides/recipes.md, run as written but for a short search."""

import re
import shlex
import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from pyproj import Geod
from typer.testing import CliRunner

from districting.cli.app import app

ROOT = Path(__file__).parent.parent


@pytest.fixture
def follow(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)

    def follow_recipe(title):
        text = (
            (ROOT / "docs" / "guides" / "recipes.md")
            .read_text()
            .split(f"\n## {title}")[1]
            .split("\n## ")[0]
        )
        for name, content in re.findall(r"as `(\S+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL):
            Path(name).write_text(content)
        script = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
        for line in script.replace("\\\n", "").splitlines():
            _, *words = shlex.split(line)
            words += ["--generations", "3"] if words[0] == "run" else []
            assert CliRunner().invoke(app, words, catch_exceptions=False).exit_code == 0

    return follow_recipe


def plans_in(folder):
    assert (Path(folder) / "map.html").exists()
    return pd.read_csv(Path(folder) / "plans.csv", index_col=0)


def layer(name):
    return gpd.read_file(f"sample_data/{name}.zip")


def test_wards(follow):
    follow("Redraw wards")
    voters = layer("montreal_districts").set_index("DISTRICT")["VOTERS"]
    old, plans = plans_in("today")["plan_1"], plans_in("wards")
    for name in plans:
        wards = voters.groupby(plans[name]).sum()
        assert wards.tolist() == pytest.approx([voters.sum() / 8] * 8, rel=0.05)
    assert (plans.ne(old, axis=0).T @ voters).min() < 0.3 * voters.sum()
    assert Path("wards.pdf").read_bytes().startswith(b"%PDF")


def test_legislature(follow):
    follow("A legislature")
    districts, plans = layer("montreal_districts").set_index("DISTRICT"), plans_in("house")
    for name in plans:
        seats = districts[["JOLY", "VOTERS"]].groupby(plans[name]).sum()
        assert (seats["JOLY"] >= 0.35 * seats["VOTERS"]).sum() >= 3
        assert (plans[name].groupby(districts["BOROUGH"]).nunique() > 1).sum() <= 8
    house = plans[pd.read_csv("house/scores.csv").query("recommended")["plan"].item()]
    assert plans_in("senate").groupby(house).nunique().eq(1).all(axis=None)


def test_sales_territories(follow):
    follow("Sales territories")
    spots = pd.read_csv("sample_data/montreal_customers.csv")
    spots = gpd.GeoDataFrame(spots, geometry=gpd.points_from_xy(spots.lon, spots.lat), crs=4326)
    placed = spots.sjoin(layer("montreal_districts")).merge(pd.read_csv("territories.csv"))
    agents = placed.groupby("zone")["car_hours"]
    assert agents.sum().tolist() == pytest.approx([placed["car_hours"].sum() / 4] * 4, rel=0.05)
    assert agents.size().tolist() == pytest.approx([len(placed) / 4] * 4, rel=0.15)


def test_school_catchments(follow):
    follow("School catchments")
    schools = pd.read_csv("schools.csv", index_col="name")
    pupils = pd.read_csv("sample_data/montreal_customers.csv")
    chosen = pd.read_csv("catchments.csv")
    assert chosen["zone_name"].value_counts().le(schools["capacity"]).all()
    own = schools.loc[chosen["zone_name"]]
    ends = (place[axis].to_numpy() for place in (pupils, own) for axis in ("lon", "lat"))
    assert Geod(ellps="WGS84").inv(*ends)[2].max() <= 12_020
