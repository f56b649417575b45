"""The Rebalance command, run as the page prints it."""

import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import districting
from districting.errors import InputError, NoValidPlanError
from tests.guides import commands
from tests.page.editing.planner import Planner
from tests.page.made import grid, six_by_six_plans

COLUMNS = six_by_six_plans()["columns"]
SHORT = ["--generations", "1", "--workers", "1", "--plans", "3"]
PAINT = """(unit) => {
    const { editor } = districting.page;
    editor.paint([unit], "move");
    editor.endStroke();
}"""
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="A POSIX shell splits the command.")


def rebalance(planner, cli):
    planner.press("Rebalance…")
    button = planner.page.locator("#dialog button", has_text=".csv")
    with planner.page.expect_download() as started:
        button.click()
    started.value.save_as(button.inner_text())
    command = planner.page.locator("#command").inner_text()
    shell = subprocess.run(
        ["sh", "-c", f"printf '%s\\n' {command}"], capture_output=True, text=True
    )
    program, *words = shell.stdout.splitlines()
    ended = cli(*words, "--workers", "1")
    assert (program, ended.status) == ("districting", 0), ended.err
    return words[-1], districting.load(words[-1])


@pytest.mark.parametrize(
    ("guide", "folder"),
    [
        ("wards", "wards"),
        ("legislature", "house"),
        ("customers", "sales"),
        ("catchments", "catchments"),
    ],
)
def test_it_works_on_each_recipe(visit, cli, tmp_path, monkeypatch, guide, folder):
    monkeypatch.chdir(tmp_path)
    for words in commands(guide):
        if not Path(folder).exists():
            assert cli(*words, *SHORT).status == 0
    before = districting.load(folder)
    plan, land = before.plan(), before.territory
    planner = Planner(visit(f"{folder}/map.html"), land)
    free = np.setdiff1d(np.arange(len(land)), before.marks.homes)
    across = land.edges[
        (np.diff(plan.labels[land.edges])[:, 0] != 0) & np.isin(land.edges[:, 0], free)
    ]
    unit, neighbour = across[before.marks.loads[across[:, 0], 0].argmin()].tolist()
    planner.take(plan.labels[neighbour])
    planner.page.evaluate(PAINT, unit)
    after = rebalance(planner, cli)[1]
    for each in after.scored:
        assert each.zone_names[each.labels[unit]] == plan.zone_names[plan.labels[neighbour]]
    assert [each.name for each in after.references[:-1]] == [
        each.name for each in before.references
    ]


def test_today_stays_the_reference_and_a_second_round_moves_the_same_unit(
    visit, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    load, units = "it's $people; *", "my maps/units.gpkg"
    land = grid(**{load: 10}, today=COLUMNS + 1)
    Path("my maps").mkdir()
    gpd.GeoDataFrame(land.table, geometry=land.geometry).to_file(units)
    options = ["--id", "id", "--balance", load, "--tolerance", "0", "--start", "today"]
    assert cli("run", units, *options, "--pin", "002=2", *SHORT, "--out", "run").status == 0
    folder = "run"
    for zone, painted, pinned in [(0, [2, 1], [1, 2]), (1, [2], [1, 2])]:
        planner = Planner(visit(f"{folder}/map.html"), land)
        planner.click(zone, *painted)
        assert planner.current()["pinned"] == pinned
        folder, after = rebalance(planner, cli)
        for plan in after.scored:
            assert plan.labels[[1, 2]].tolist() == [0, zone] and plan.scores["deviation"] == 0
            assert plan.scores["moved"] == pytest.approx((plan.labels != COLUMNS).mean())
        today = after.references[0]
        assert (today.name, today.valid, today.scores["moved"]) == ("today", True, 0)


def test_edits_from_python_rename_remove_and_fill_zones():
    land = grid(today=COLUMNS + 1)
    criteria = {"balance": "people", "start": "today", "generations": 1, "workers": 1}
    names = np.array(["", "West", "East"])[COLUMNS]
    edits = pd.DataFrame(
        {"id": land.ids, "zone": names, "origin": np.array(["", "2", "3"])[COLUMNS]}
    )
    plan = districting.partition(land, edits=edits, **criteria).plan()
    assert plan.zone_names == ("East", "West")
    moved = np.array([-1, 1, 0])[COLUMNS] != plan.labels
    assert plan.scores["moved"] == pytest.approx(
        np.average(moved, weights=land.table["people"].astype(float))
    )
    with pytest.raises(NoValidPlanError, match="moved is"):
        districting.partition(land, edits=edits, require="moved<=1%", **criteria)

    one = pd.DataFrame({"id": ["000"], "zone": ["3"], "pinned": ["yes"]})
    plan = districting.partition(land, edits=one, zones=3, **criteria).plan()
    assert sorted(plan.zone_names) == ["1", "2", "3"] and plan.zone_names[plan.labels[0]] == "3"
    with pytest.raises(InputError, match="are of no unit: 99"):
        districting.partition(land, edits=one.assign(id="99"), **criteria)
