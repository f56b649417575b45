"""Edits that outlive the page: in the browser, as a file, and as the start of another search."""

from copy import copy
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from districting.api.edit_file import read_edit, write_edit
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


def test_edits_and_their_history_survive_a_reload_and_a_new_run_in_that_folder(
    visit, land, tmp_path
):
    page_of(land, PLANS).save(path := tmp_path / "map.html")
    page_of(land, {"columns": PLANS["steps"]}).save(tmp_path / "other.html")
    reader = visit(path)
    reader.choose("ragged")
    planner = Planner(reader, land)
    planner.click(0, 8, 20, 3)
    planner.page.fill("#name", "<b>Tuesday</b>")
    planner.page.keyboard.press("Enter")
    planner.press("Undo")
    before = planner.current()["pinned"], planner.state()
    assert reader.open(tmp_path / "other.html").texts("#plans .name") == ["columns"]

    page_of(land, {"ragged": PLANS["corner"]}).save(path)
    planner = Planner(reader.open(path), land)
    assert reader.shown() == ["<b>Tuesday</b>"]
    assert (planner.current()["pinned"], planner.state()) == before
    for key, changed in [("Redo", [3, 8, 20]), ("Undo", [8, 20]), ("Undo", [8])]:
        planner.press(key)
        assert planner.changed_from(PLANS["ragged"]) == changed
    planner.page.on("dialog", lambda dialog: dialog.accept())
    planner.press("Discard")
    assert reader.open(path, anew=True).texts("#plans .name") == ["ragged"]


def test_two_tabs_follow_each_other_and_keep_both_of_two_changes(visit, land, tmp_path):
    page_of(land, PLANS).save(path := tmp_path / "map.html")
    one = Planner(visit(path), land)
    one.click(0, 2)
    second = copy(one.reader)
    second.page, second.requests = one.reader.context.new_page(), [path]
    other = Planner(second.open(path), land)
    other.click(0, 8)
    expect(one.page.locator("#alerts")).to_contain_text("Another tab has changed columns edited.")
    assert one.changed_from(COLUMNS) == [2, 8]

    one.page.evaluate("() => { districting.page.editor.keeper.refresh = () => {}; }")
    other.click(0, 14)
    expect(other.page.locator("#status")).to_contain_text("Moved")
    seen = "Object.values(localStorage)[0] !== districting.page.editor.keeper.store.seen"
    one.page.wait_for_function(seen)
    one.click(0, 20)
    expect(one.page.locator("#alerts")).to_contain_text("yours is now columns edited 2")
    one.reader.open(path, anew=True)
    for name, changed in [("columns edited", [2, 8, 14]), ("columns edited 2", [2, 8, 20])]:
        one.reader.choose(name)
        assert one.changed_from(COLUMNS) == changed


def test_a_browser_that_keeps_nothing_says_so(visit, land):
    planner = Planner(visit(page_of(land, PLANS)), land)
    planner.page.evaluate("() => { Storage.prototype.setItem = () => { throw Error('Full'); }; }")
    planner.click(0, 2)
    expect(planner.page.locator("#alerts")).to_contain_text("cannot keep your edits")
    assert planner.changed_from(COLUMNS) == [2]


def test_a_colleague_with_other_plans_gets_the_same_base_pins_and_names(visit, tmp_path):
    odd = ["=1+1", "'=b", "a,b", 'say "c"', "Zoë", "007", "7"]
    land, names = grid(id=[*odd, *(f"u{n}" for n in range(29))]), ["=SUM(A1)", "b; c", "3"]
    planner = Planner(visit(page_of(land, PLANS, names=names)), land)
    planner.click(0, 2, 5, 0)
    planner.take(2)
    planner.menu("Lock zone 3")
    planner.menu("Rename or renumber…")
    planner.page.get_by_label("New name of zone 3").fill("East")
    planner.press("Rename")
    (path := tmp_path / "mine.csv").write_bytes(planner.reader.download()[1].read_bytes())
    colleague = Planner(visit(page_of(land, {"steps": PLANS["steps"]}, names=names)), land)
    colleague.page.set_input_files("#file", path)
    expect(colleague.page.locator("#status")).to_have_text(
        "mine.csv differs from columns in 2 units. It has 3 pins."
    )

    def by_unit(zones, labels, pinned, locked, **_):
        return [zones[zone] for zone in labels], list(pinned), [zones[zone] for zone in locked]

    assert by_unit(**colleague.current()) == by_unit(**planner.current())
    edit = read_edit(land, path)
    assert by_unit(**edit._asdict())[::2] == by_unit(**planner.current())[::2]
    assert edit.pinned.tolist() == [0, 2, 5] and edit.origins[edit.zones.index("East")] == "3"
    write_edit(land, edit, path)
    assert repr(read_edit(land, path)) == repr(edit)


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
        ]
    ):
        assert fault in drop(planner, f"{number}.csv", text)
    assert planner.reader.shown() == ["a"]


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
    found = rebalancing(Spec.of(settings))
    assert " ".join(found["words"]) == (
        "districting run UNITS --join more.csv --zone-table FILE --balance people:2% "
        "--balance area --max-size 2000000 --objectives cut_edges,mine.py:fair --no-enclaves "
        "--start today --bar 001=1 --bar 001=2"
    )
    assert pd.Series(found["gaps"]).str.extract("(is a function|UNITS|--zone-table)")[
        0
    ].tolist() == [
        "is a function",
        "UNITS",
        "--zone-table",
    ]
    assert rebalancing(Spec(units="-a.shp"))["words"][2] == "./-a.shp"


def test_electoral_settings_from_python_become_words():
    settings = {
        "election": [["A", "B"], "C,D"],
        "majority": {"x/y": 0.4, "z/y": None},
        "share": {"x/y": [0.2, "50%"], "z/y": [None, 0.07]},
        "keep_together": ["county", "town"],
        "objectives": ["seats", "splits:town"],
        "require": [{"splits": ["<=5", ">=1"]}, "seats>=2"],
    }
    found = rebalancing(Spec.of(settings), own=["seats"])
    assert " ".join(found["words"][3:]) == (
        "--objectives splits:town "
        "--require splits<=5 --require splits>=1 --keep-together county --keep-together town "
        "--share x/y:20%-50% --share z/y:-7% --majority x/y:0.4 --majority z/y "
        "--election A,B --election C,D"
    )
    assert sum("seats" in gap for gap in found["gaps"]) == 2
