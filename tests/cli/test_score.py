"""`districting score`."""

import json
from math import pi

import numpy as np
import pytest

import districting
from tests.results.made import COLUMN, HALVES, ROW, STEPS, square_result, squares

COLUMNS = {
    "halves": HALVES + 1,
    "steps": STEPS + 1,
    "torn": [None, *np.where(COLUMN % 3 == 0, "[red]rim", "mid\x1b[2J")[1:]],
    "ring": ((ROW % 3 == 0) | (COLUMN % 3 == 0)).astype(int),
    "voters": np.where(HALVES, 6, 4),
}


@pytest.fixture
def score(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    squares(**COLUMNS).to_file("units.gpkg")

    def run(words):
        status, out, err = cli("score", "units.gpkg", "--id", "code", *words.split())
        assert status == 0, err
        return json.loads(out) if "--json" in words else out

    return run


def test_every_score_that_the_input_allows(score):
    [plan] = score("--balance people --plan halves --json")
    assert (plan["plan"], plan["zones"], plan["contiguous"], plan["valid"]) == ("halves", 2, 1, 1)
    expected = {
        "cut-edges": 4,
        "cut-weight": 4000,
        "imbalance": 2,
        "spread": 6000,
        "deviation": 1 / 80,
        "polsby-popper": 4 * pi * 8 / 144,
        "reock": 8 / (5 * pi),
        "convex-hull": 1,
    }
    assert {name: plan[name] for name in expected} == pytest.approx(expected, rel=2e-3)
    assert plan["inertia"] > 0
    west = plan["per_zone"][0]
    assert west["loads"] == {"people": {"load": 79, "target": 80, "min": 76, "max": 84}}
    assert (west["zone"], west["units"], west["deviation"]) == ("1", 8, -1 / 80)


def test_the_tables(score, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    rows = [
        line.split() for line in score("--balance people --plan halves --plan steps").split("\n")
    ]
    assert "1 8 79 76 to 84 -1.25% 1 0.698 0.509 1.000" in map(" ".join, rows)
    assert ["plan", "halves", "steps"] in rows
    assert ["cut-edges", "4", "6"] in rows


def test_unassigned_units_and_disconnected_zones_are_named(score):
    [plan] = score("--plan torn --json")
    assert (plan["contiguous"], plan["valid"]) == (False, False)
    assert (plan["unassigned"], plan["disconnected"]) == (["0101"], ["[red]rim"])
    text = score("--plan torn")
    assert "Unassigned units: 0101" in text
    assert "Zone [red]rim is in 2 pieces. Cut off: 0105, 0109, 0113." in text
    assert "\x1b" not in text


def test_a_run_folder_scores_as_the_run_did(score):
    result = square_result()
    result.save("run", map=False)
    plans = score("--balance people --plan run --json")
    for name in ("plan", "zones", *result.objectives):
        assert [plan[name] for plan in plans] == result.scores[name].tolist()


@pytest.mark.parametrize(
    ("words", "broken", "said"),
    [
        ("--balance people --balance voters:10%", "size", "voters is out of bounds"),
        ("--balance people --min-size 80", "size", "at least 80"),
        ("--balance people --tolerance 0", "size", "1 under"),
        ("--zones 12", "zones", "2 zones, where 12"),
        ("--target-size 4", "zones", "2 zones, where 4"),
        ("--never-split county", "splits", "North, South"),
        ("--start steps --pin 0101=2", "locks", "0101"),
        ("--start steps --bar 0103=2", "locks", "0103"),
        ("--start steps --freeze 1", "locks", "0102"),
        ("--zones 2 --within county", None, "Not valid"),
    ],
)
def test_each_constraint_is_checked(score, words, broken, said):
    [plan] = score(f"--plan halves {words} --json")
    assert not plan["valid"] and not plan["constraints"].get(broken, False)
    assert broken is None or broken in plan["constraints"]
    assert said in score(f"--plan halves {words}")


def test_enclaves(score):
    ring, halves = score("--plan ring --plan halves --no-enclaves --json")
    assert (ring["constraints"]["enclave"], halves["constraints"]["enclave"]) == (False, True)


def test_each_criterion_has_its_score(score, tmp_path):
    words = "--plan halves --balance people --keep-together county --start steps --similar voters"
    [plan] = score(f"{words} --json")
    assert (plan["splits"], sorted(plan["split_areas"])) == (2, ["North", "South"])
    assert (plan["moved"], plan["heterogeneity"]) == (39 / 160, 0)

    (tmp_path / "zones.csv").write_text("name,target,home\n1,8,0101\n2,8,0104\n")
    [plan] = score("--plan halves --zone-table zones.csv --json")
    west = np.hypot(COLUMN, ROW)[HALVES == 0].sum() * 1000
    assert plan["travel"] == pytest.approx(2 * west, rel=1e-3)
    assert [zone["home"] for zone in plan["per_zone"]] == ["0101", "0104"]


def test_from_python_with_an_objective_of_ones_own():
    def corner(plan):
        return float((np.asarray(plan) == np.asarray(plan)[0])[:4].sum())

    territory = districting.read(squares(**COLUMNS), id="code")
    table = districting.score(territory, "halves", "steps", "torn", objectives=[corner])
    assert table["corner"].tolist()[:2] == [2, 1]
    assert table["valid"].tolist() == [True, True, False]
    assert "Unassigned units: 0101" in table["breaches"][2]
