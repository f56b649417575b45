"""`districting inspect`."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from shapely import Polygon, box

from tests.territory.made import layer, squares

SAMPLES = Path(__file__).parents[2] / "sample_data"


@pytest.fixture
def source(tmp_path):
    bowtie = Polygon([(3000, 0), (4000, 1000), (4000, 0), (3000, 1000)])
    shapes = [*squares(3), bowtie, box(5000, 0, 6000, 1000)]
    given = layer(shapes, pop=[10] * 10 + [20], pop_old=[None] + [1] * 10)
    given.rename(columns={"code": "[b]code\x1b"}).to_file(tmp_path / "my units.gpkg")
    return tmp_path / "my units.gpkg"


def test_inspect_says_what_a_newcomer_needs(cli, source, tmp_path):
    status, out, err = cli("inspect", source, "--out", tmp_path / "map.html")
    assert status == 0
    for finding in (
        "11 polygons",
        "EPSG:32615",
        "2 (units in each: 10, 1)",
        "[b]code\\x1b",
        "pop (total 120)",
        "pop_old is blank for 0",
        "Repaired invalid polygons (1 unit): 9",
        "6 at ±5% of pop",
    ):
        assert finding in out
    assert (out + err).count("bridged to the nearest land") == 1
    assert "Repaired invalid polygons" in (tmp_path / "map.html").read_text()


def test_the_most_zones_follow_the_load_and_the_tolerance(cli, source):
    assert "9 at ±50% of pop" in cli("inspect", source, "--tolerance", "50%").out
    assert "11 at ±5% of units" in cli("inspect", source, "--balance", "units").out
    assert cli("inspect", source, "--balance", "pop_old").status == 2


@pytest.mark.parametrize("sample", ["georgia_counties", "baltimore_sales"])
def test_the_command_to_try_runs_and_keeps_the_notes(cli, sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    out = cli("inspect", SAMPLES / f"{sample}.zip").out
    _, _, *words = shlex.split(out.splitlines()[-1])
    status, _, err = cli(*words, "--generations", 1, "--no-map")
    assert status == 0
    note = "In several parts" if sample == "georgia_counties" else "Voronoi"
    assert err.count(note) == 1
    assert note in json.dumps(json.loads(Path("zones/run.json").read_text())["warnings"])


@pytest.mark.parametrize("load", ["VOTERS", "kunden"])
def test_the_command_to_try_balances_no_code(cli, tmp_path, load):
    codes = {"PRECINCT": np.arange(16) * 7 + 1, "COUNTY_NO": 9001, "kreis": [3, 8] * 8}
    layer(squares(4), **codes, **{load: [90, 140, 111, 75, 260, 33, 58, 171] * 2}).to_file(
        tmp_path / "u.gpkg"
    )
    assert f"--balance {load} " in cli("inspect", tmp_path / "u.gpkg").out


@pytest.mark.parametrize(("tiles", "notes"), [("openstreetmap", 1), ("Esri.WorldGrayCanvas", 0)])
def test_tiles_that_a_file_may_be_refused_are_noted(cli, source, tmp_path, tiles, notes):
    ended = cli("inspect", source, "--out", tmp_path / "map.html", "--tiles", tiles)
    assert ended.status == 0 and ended.err.count("Note: OpenStreetMap's servers") == notes
