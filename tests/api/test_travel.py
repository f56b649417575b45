"""Homes by coordinates, tables of costs and service radii, on a town of nine squares."""

import json
import shutil
from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

import districting
from districting.api.checkpoint_key import run_key
from districting.cli.app import app
from districting.errors import InputError, NoValidPlanError
from districting.model.travel import COSTS, HOMES
from districting.routing import limits
from tests.api.layers import grid, problem_of, town, town_layer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

IDS, POP = list("abcdefghi"), town_layer()["pop"].to_numpy()
NAMES = pd.DataFrame({"name": ["West", "East"]})
WIDE = pd.DataFrame(
    {"West": [1, 4, 9, 2, 3, 8, 7, 6, 9.5], "East": [9, 5, 3, 8, 6, 2, 4, 5, 1.5]},
    pd.Index(IDS, name="id"),
)
LONG = WIDE.reset_index().melt("id", var_name="school", value_name="minutes")
FREE = {"balance": "pop", "tolerance": "none", "no_contiguity": True}


def points(*kilometres):
    xy = np.array(kilometres) * 1000 + [500_000, 4_000_000]
    return gpd.GeoDataFrame(NAMES, geometry=shapely.points(xy), crs=32615)


def allowed(problem, zone):
    return "".join(problem.ids[~problem.locks.banned[problem.locks.rule, zone]])


def without(*pairs):
    return LONG[[pair not in pairs for pair in zip(LONG["id"], LONG["school"], strict=True)]]


@pytest.mark.parametrize("form", ["frame", "lon", "x", "gpkg", "geojson", "shp"])
def test_homes_by_coordinates_in_any_form(tmp_path, form):
    homes = points((0.2, 0.1), (2.9, 2.5))
    source, degrees = tmp_path / f"homes.{form}", homes.to_crs(4326)
    if form == "frame":
        source = degrees.set_index("name")
    elif form == "lon":
        source = NAMES.assign(Lat=degrees.geometry.y, Lon=degrees.geometry.x)
    elif form == "x":
        source = NAMES.assign(x=homes.geometry.x, y=homes.geometry.y)
    else:
        degrees.to_file(source)
    problem = problem_of(zone_table=source)
    np.testing.assert_allclose(problem.inputs[HOMES], homes.get_coordinates(), atol=0.02, rtol=0)
    assert (allowed(problem, 0), allowed(problem, 1)) == ("abcdefgh", "bcdefghi")


def test_straight_lines_are_in_metres_for_travel_and_in_km_for_the_rest():
    homes = points((0.5, -2.5), (2.5, 2.5))
    row = districting.score(town(), ["West"] * 3 + ["East"] * 6, zone_table=homes, **FREE).iloc[0]
    way = np.hypot([0, 1, 2, 2, 1, 0, 2, 1, 0], [3, 3, 3, 1, 1, 1, 0, 0, 0])
    found = row[["travel", "mean-travel", "longest-travel"]].tolist()
    assert found == pytest.approx([1000 * way @ POP, way @ POP / POP.sum(), 13**0.5])
    assert row["travel_unit"] == "km"


def test_two_homes_in_one_unit_and_one_outside():
    notes = []
    problem = problem_of(notes=notes, zone_table=points((0.5, -0.2), (0.9, 0.5)))
    assert problem.ids[problem.zone_specs.homes].tolist() == ["b", "a"]
    said = " ".join(note.message for note in notes)
    assert "outside the territory: West (0.2 km)" in said and "holds b instead" in said
    assert problem_of(zone_table=points((0.5, 0.5), (0.9, 0.5)), no_contiguity=True).locks is None


def test_a_home_unit_wins_over_coordinates_and_adds_nothing_to_the_key():
    units = NAMES.assign(home=["a", "i"])
    both = problem_of(zone_table=units.assign(lon=0, lat=0))
    assert not both.inputs
    assert run_key(town(), both, {}) == run_key(town(), problem_of(zone_table=units), {})


@pytest.mark.parametrize(
    "text",
    [
        WIDE.to_csv(),
        WIDE.T.to_csv(),
        WIDE.iloc[::-1, ::-1].assign(North=1).to_csv(sep=";", decimal=","),
        LONG.to_csv(index=False, header=False),
        LONG.iloc[::-1, ::-1].assign(pupils=3).to_csv(),
        LONG.assign(school=LONG["school"].map({"West": "a", "East": "i"})).to_csv(index=False),
    ],
    ids=["wide", "turned", "shuffled", "bare", "extra columns", "home ids"],
)
def test_a_table_of_costs_in_any_layout(tmp_path, text):
    (tmp_path / "costs.csv").write_text(text)
    problem = problem_of(zone_table=NAMES.assign(home=["a", "i"]), distances=tmp_path / "costs.csv")
    np.testing.assert_array_equal(problem.inputs[COSTS], WIDE)


@pytest.mark.parametrize("order", [["u", "z", "v"], ["v", "z", "u"], None])
def test_units_zones_and_costs_that_are_all_small_numbers(order):
    territory = districting.read(grid(2, 3).assign(id=range(1, 7)), id="id")
    wide = pd.DataFrame({1: [1, 1, 2, 3, 2, 2], 2: [2, 1, 2, 1, 1, 3]}, [1, 2, 3, 4, 5, 6])
    long = wide.rename_axis("u").reset_index().melt("u", var_name="z", value_name="v")
    zones = pd.DataFrame({"name": [1, 2]})
    problem = problem_of(territory, zone_table=zones, distances=long[order] if order else wide)
    np.testing.assert_array_equal(problem.inputs[COSTS], wide)


def test_a_missing_pair_is_out_of_reach():
    notes, criteria = [], {"zone_table": NAMES, "distances": without(("b", "West")), **FREE}
    assert allowed(problem_of(notes=notes, **criteria), 0) == "acdefghi"
    assert [note.units for note in notes if note.kind == "out-of-reach"] == [("b",)]
    row = districting.score(town(), ["West"] * 3 + ["East"] * 6, **criteria).iloc[0]
    assert not row["valid"] and "does not reach, and travel leaves out: b" in row["breaches"]


def test_a_radius_includes_its_bound_and_spares_units_with_no_load():
    territory = districting.read(town_layer().assign(pop=[1, 1, 0, 1, 1, 1, 1, 1, 1]), id="id")
    problem = problem_of(
        territory, zone_table=NAMES, distances=LONG, require="longest-travel<=5", **FREE
    )
    assert (allowed(problem, 0), allowed(problem, 1)) == ("abcde", "bcfghi")


HOMED = {"zone_table": NAMES.assign(home=["a", "i"])}


@pytest.mark.parametrize(
    ("criteria", "words"),
    [
        ({"require": "longest-travel<=3.5"}, r'within 3.5 min of 3 units: h, b, g\. .*<=5"'),
        ({"require": "mean-travel<=1"}, "at least 2.7"),
        (
            {"distances": without(("e", "West"), ("e", "East"))},
            "No home reaches 1 unit with pop: e",
        ),
        ({"require": "longest-travel<=5", "pin": "d=East"}, "no zone is left for d: homes, locks"),
        ({"require": "longest-travel<=5", "never_split": "side"}, "no one home reaches all"),
        ({"require": "longest-travel<=5", "pin": "b=East", "bar": "e=West"}, "left for e"),
        (
            {
                "distances": without(("g", "West"), ("h", "East"), ("e", "East"), ("b", "East")),
                **HOMED,
            },
            "left for g: a zone that reaches them would have to cross",
        ),
    ],
)
@pytest.mark.usefixtures("flags")
def test_what_no_plan_can_reach_is_named_before_the_search(criteria, words):
    given = {"zone_table": NAMES, "distances": LONG, "balance": "pop", "tolerance": "none"}
    with pytest.raises(NoValidPlanError, match=words):
        problem_of(**given | criteria)


@pytest.mark.parametrize(
    ("criteria", "words"),
    [
        ({"distances": LONG, "zone_table": None, "zones": 2}, "needs --zone-table"),
        ({"distances": LONG, "roads": "a.osm"}, "Give one"),
        ({"travel_by": "walk"}, "needs --roads"),
        ({"roads": "a.osm", "travel_by": "fly"}, "drive, walk"),
        ({"roads": "a.osm"}, "These have none: West, East"),
        ({"distances": WIDE[["West"]]}, "no cost for the zones East"),
        ({"distances": LONG.assign(id="z")}, "pairs no unit with a zone"),
        ({"distances": LONG.assign(minutes=-1)}, "minutes .* is negative"),
        ({"distances": LONG.assign(time=1)}, "Name the one to use cost"),
        ({"distances": pd.concat([LONG, LONG[:1].assign(minutes=2)])}, "between a and West"),
        ({"zone_table": NAMES.assign(lon=[-93, 36.1], lat=[36.14, -93])}, "East are nowhere near"),
    ],
)
@pytest.mark.usefixtures("flags")
def test_bad_requests(criteria, words):
    with pytest.raises(InputError, match=words):
        problem_of(**{"zone_table": NAMES} | criteria)


@pytest.mark.parametrize("limit", ["MOST_PAIRS", "MOST_TABLE_BYTES"])
def test_size_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 17)
    WIDE.to_csv(tmp_path / "costs.csv")
    with pytest.raises(InputError, match="the limit is"):
        problem_of(zone_table=NAMES, distances=tmp_path / "costs.csv")


def test_a_checkpoint_is_tied_to_the_costs_and_the_homes():
    requests = [
        {"zone_table": NAMES, "distances": LONG},
        {"zone_table": NAMES, "distances": LONG.replace(9.5, 9.6)},
        {"zone_table": points((0.5, 0.5), (2.5, 2.5))},
        {"zone_table": points((0.6, 0.5), (2.5, 2.5))},
    ]
    keys = [run_key(town(), problem_of(**each), {}) for each in requests]
    assert len(set(keys)) == 4
    assert keys[0] == run_key(town(), problem_of(zone_table=NAMES, distances=LONG[::-1]), {})


def test_no_balance_is_said_for_all_loads_or_for_one():
    for criteria in ({"balance": ["pop:none", "vap:none"]}, FREE | {"balance": ["pop", "vap"]}):
        bounds = problem_of(zones=2, **criteria).bounds(2)
        assert (bounds.lower == 0).all() and np.isinf(bounds.upper).all()


def test_a_plan_with_other_names_is_matched_to_the_nearest_homes():
    plan = np.where(WIDE["West"] < WIDE["East"], "y", "x")
    row = districting.score(town(), list(plan), zone_table=NAMES, distances=LONG, **FREE).iloc[0]
    assert row["travel"] == WIDE.min(axis=1) @ POP


def test_a_whole_job_from_a_settings_file(tmp_path):
    folder = tmp_path / "study"
    folder.mkdir()
    town_layer().to_file(folder / "town.gpkg")
    points((2.2, 2.2), (2.5, 2.5)).assign(capacity=[40, 60]).to_file(folder / "schools.gpkg")
    LONG.to_csv(folder / "costs.csv", index=False)
    (folder / "study.toml").write_text(
        'id = "id"\nbalance = "pop"\nzone-table = "schools.gpkg"\ndistances = "costs.csv"\n'
        'no-contiguity = true\nobjectives = ["mean-travel"]\nrequire = "longest-travel<=5"\n'
    )

    def command(*words):
        done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    out = tmp_path / "run"
    options = ["--config", folder / "study.toml", "--generations", 5, "--workers", 1, "--out", out]
    assert "longest-travel (min)" in command("run", folder / "town.gpkg", *options)
    plans = np.array(list(product([0, 1], repeat=9)))
    ways = WIDE.to_numpy()[np.arange(9), plans]
    valid = (ways.max(axis=1) <= 5) & (plans @ POP <= 60) & ((1 - plans) @ POP <= 40)
    best = (ways @ POP)[valid].min()
    assert best > WIDE.min(axis=1) @ POP
    zones = pd.read_csv(out / "zones.csv")
    assert zones["mean-travel"] @ zones["pop"] == pytest.approx(best)
    assert zones["longest-travel"].max() == 5 and set(zones["travel_unit"]) == {"min"}

    # The run folder stands in for the files.
    shutil.rmtree(folder)
    card = json.loads(command("score", out, "--json"))
    card = card[0] if isinstance(card, list) else card
    assert card["valid"] and card["travel"] == pytest.approx(best)
    assert [zone["longest-travel"] for zone in card["per_zone"]] == zones["longest-travel"].tolist()
