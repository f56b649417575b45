"""Edits that outlive the page: in the browser, as a file, and as the start of another search."""

import shlex
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import districting
from districting.page.rebalancing import rebalancing
from districting.spec import Spec
from tests.page.editing.planner import Planner
from tests.page.made import grid, page_of, six_by_six_plans

PLANS = six_by_six_plans()
COLUMNS = PLANS["columns"]
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture(scope="module")
def land():
    return grid()


def drop(planner, name, text):
    planner.page.evaluate(DROP, [name, text])
    expect(planner.page.locator("#status")).to_contain_text(name)
    return planner.status()


def test_edits_their_name_and_their_history_survive_a_reload_of_that_page_alone(
    visit, land, tmp_path
):
    page_of(land, PLANS).save(tmp_path / "map.html")
    page_of(land, {"columns": PLANS["steps"]}).save(tmp_path / "other.html")
    planner = Planner(reader := visit(tmp_path / "map.html"), land)
    reader.choose("ragged")
    planner.click(0, 8, 20)
    planner.page.fill("#name", "<b>Tuesday</b>")
    planner.page.keyboard.press("Enter")
    reader.open(tmp_path / "other.html")
    assert reader.texts("#plans .name") == ["columns"]
    planner = Planner(reader.open(tmp_path / "map.html"), land)
    assert reader.shown() == ["<b>Tuesday</b>"]
    assert planner.changed_from(PLANS["ragged"]) == [8, 20]
    planner.press("Undo")
    assert planner.changed_from(PLANS["ragged"]) == [8]
    planner.page.on("dialog", lambda dialog: dialog.accept())
    planner.press("Discard")
    assert reader.shown() == ["ragged"]
    assert reader.open(tmp_path / "map.html").texts("#plans .name") == list(PLANS)


def test_a_browser_that_keeps_nothing_says_so(visit, land):
    planner = Planner(visit(page_of(land, PLANS)), land)
    planner.page.evaluate("() => { Storage.prototype.setItem = () => { throw Error('Full'); }; }")
    planner.click(0, 2)
    assert "cannot keep your edits" in planner.status() and planner.changed_from(COLUMNS) == [2]


def test_a_download_with_awkward_names_opens_again(visit, tmp_path):
    odd = ["=1+1", "'=b", "a,b", 'say "c"', "Zoë", "007", "7"]
    land = grid(id=[*odd, *(f"u{n}" for n in range(29))])
    planner = Planner(visit(page_of(land, PLANS, names=["=SUM(A1)", "b; c", "3"])), land)
    planner.click(0, 2, 5)
    (tmp_path / "mine.csv").write_bytes(planner.reader.download()[1].read_bytes())
    edited = planner.state()
    planner.page.set_input_files("#file", tmp_path / "mine.csv")
    expect(planner.page.locator("#status")).to_have_text(
        "mine.csv differs from columns in 2 units."
    )
    assert planner.reader.shown() == ["mine"] and planner.state() == edited


def test_a_dropped_file_is_read_as_a_spreadsheet_left_it_or_refused_in_words(visit, land):
    planner = Planner(visit(page_of(land, PLANS)), land)
    rows = [f"{zone + 1};{unit}" for unit, zone in enumerate(PLANS["steps"])]
    said = drop(planner, "a.csv", "\r\n".join(["Zone;ID", *rows[:0:-1], "1;99"]))
    assert said == (
        "a.csv differs from steps in 1 unit. It has no zone for 1 unit. "
        "Not on this map, and left out: 99."
    )
    assert planner.reader.texts(".breach-list li")[0] == "Unassigned units: 000"
    for number, (text, fault) in enumerate(
        [
            ("", "needs the columns id and zone"),
            ('"\0,,,\n', "needs the columns id and zone"),
            ("id,zone\nx,1", "to no id of this map"),
            ("id,zone\n000,1\n000,2", "gives 000 two zones"),
            ("id,zone\n000,A\n001,B", "No plan here has its 2 zones (A, B)"),
        ]
    ):
        assert fault in drop(planner, f"{number}.csv", text)
    assert planner.reader.shown() == ["a"]


@pytest.mark.skipif(sys.platform == "win32", reason="It has a POSIX shell split the command.")
def test_the_pages_files_and_command_keep_the_edits_and_mend_the_rest(
    visit, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    load, units = "it's $people; *", "my units.gpkg"
    land = grid(**{load: 10})
    gpd.GeoDataFrame(land.table, geometry=land.geometry).to_file(units)
    options = ["--id", "id", "--balance", load, "--tolerance", "0", "--generations", 3]
    assert cli("run", units, *options, "--zones", 3, "--pin", "000=1", "--out", "run").status == 0
    before = districting.load("run").plan().labels
    planner = Planner(visit("run/map.html"), land)
    across = land.edges[before[land.edges[:, 0]] != before[land.edges[:, 1]]]
    neighbour, unit = across[before[across[:, 0]] == 0][0]
    planner.click(before[neighbour], unit)
    planner.click(1, 0)
    planner.press("Rebalance…")
    assert "locks forbid 1 of your moves" in planner.reader.texts("#rebalancing .unchecked")[0]
    for button in planner.page.locator("#rebalancing button", has_text=".csv").all():
        with planner.page.expect_download() as started:
            button.click()
        started.value.save_as(button.inner_text())
        assert started.value.suggested_filename == button.inner_text()
    command = planner.page.locator("#command").inner_text()
    split = subprocess.run(
        ["sh", "-c", f"printf '%s\\n' {command}"], capture_output=True, text=True
    )
    words = split.stdout.splitlines()
    assert words == shlex.split(command) and words[0] == "districting"
    assert cli(*words[1:]).status == 0
    after = districting.load(words[-1])
    assert all(plan.labels[[0, unit]].tolist() == [0, 0] for plan in after.scored)
    edited = np.array(planner.state()["zoneOf"])
    # The locked unit goes back, and one other makes up for the edit.
    assert min((plan.labels != edited).sum() for plan in after.scored) <= 3
    assert after.plan().load_names == (load,) and after.scores["deviation"].max() == 0


def test_settings_from_python_become_words_or_are_named_as_gaps():
    settings = {
        "zones": "3-5",
        "balance": {"people": "2%", "area": None},
        "bar": ["001=1", "001=2"],
        "zone_table": pd.DataFrame(),
        "objectives": ["cut_edges", lambda plan: 0, "mine.py:fair"],
        "no_enclaves": True,
        "max_size": 2e6,
        "start": "today",
        "seed": 0,
        "workers": 2,
        "contiguity": "rook",
        "join": Path("more.csv"),
    }
    found = rebalancing(Spec.of(settings), [])
    assert " ".join(found["words"]) == (
        "districting run UNITS --join more.csv --zone-table FILE --balance people:2% "
        "--balance area --max-size 2000000 --no-enclaves --bar 001=1 --bar 001=2"
    )
    assert found["objectives"] == "moved,cut_edges,mine.py:fair"
    assert pd.Series(found["gaps"]).str.extract("(<lambda>|UNITS|--zone-table)")[0].tolist() == [
        "<lambda>",
        "UNITS",
        "--zone-table",
    ]
    assert rebalancing(Spec(units="-a.shp"), ["moved"])["words"][2] == "./-a.shp"


def test_electoral_settings_from_python_become_words():
    settings = {
        "election": [["A", "B"], "C,D"],
        "majority": {"x/y": 0.4, "z/y": None},
        "share": {"x/y": [0.2, "50%"], "z/y": [None, 0.07]},
        "keep_together": ["county", "town"],
        "objectives": ["seats", "splits:town"],
        "require": [{"splits": ["<=5", ">=1"]}, "seats>=2"],
    }
    found = rebalancing(Spec.of(settings), [], own=["seats"])
    assert " ".join(found["words"][3:]) == (
        "--require splits<=5 --require splits>=1 --keep-together county --keep-together town "
        "--share x/y:20%-50% --share z/y:-7% --majority x/y:0.4 --majority z/y "
        "--election A,B --election C,D"
    )
    assert found["objectives"] == "moved,splits:town"
    assert sum("seats" in gap for gap in found["gaps"]) == 2
