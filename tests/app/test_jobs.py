"""Whole jobs in a real browser, against the real server."""

import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pypdf import PdfReader

import districting
from districting.spec import OPTIONS
from tests.app.server import SAMPLES, Server, until
from tests.app.user import User

MONTREAL = SAMPLES / "montreal_districts.zip"


def test_wards_from_the_clerks_files_to_the_papers_with_a_restart(browser, tmp_path):
    territory = districting.read(MONTREAL, id="DISTRICT")
    today = districting.partition(territory, zones=8, objectives="cut-edges", generations=1)
    table = pd.DataFrame(
        {
            "DISTRICT": [*territory.ids, "999"],
            "residents": [*territory.table["VOTERS"], 5],
            "ward": [*today.plans["plan_1"], 1],
        }
    )
    table.to_csv(census := tmp_path / "<i>census.csv", index=False)
    towns = gpd.read_file(MONTREAL).dissolve("BOROUGH").assign(name="<b>Town</b>")
    towns[["name", "geometry"]].to_file(tmp_path / "towns.geojson")

    with Server(tmp_path / "project") as server, User(browser, server) as clerk:
        clerk.add(MONTREAL)
        clerk.sees("58 units")
        clerk.add(census)
        clerk.answer("census.csv", "join")
        clerk.sees("58 of 59 rows matched")
        clerk.press("Next")
        clerk.page.get_by_role("radio", name="Wards").check()
        clerk.answer("Which column counts", "residents")
        clerk.answer("Which are today's wards", "ward")
        clerk.answer("How many wards", "57")
        fault = clerk.page.locator("#ask-zones-fault")
        fault.get_by_text("No plan has 57 zones").wait_for()
        assert "--" not in fault.inner_text()
        clerk.press("Find plans")
        until(lambda: clerk.page.evaluate("document.activeElement.id") == "ask-zones")
        clerk.answer("How many wards", "")
        clerk.answer("How far from an equal", "10%")
        clerk.sees("8 zones")
        server.set(time_limit=3600, workers=1)
        clerk.press("Find plans")
        clerk.wait_for_plans()
        clerk.press("Stop")
        clerk.sees("Search longer")
        result = districting.load(server.folder / "runs/1")
        until(lambda: clerk.plan()["name"] == result.recommended)
        assert clerk.plan()["labels"] == result.plan().labels.tolist()

        labels = result.plan().labels
        ends = territory.edges[labels[territory.edges[:, 0]] != labels[territory.edges[:, 1]]]
        unit, neighbour = ends[territory.area[ends[:, 0]].argmax()]
        clerk.plans.locator("#edit").click()
        clerk.paint(territory, labels[neighbour], [unit])
        painted = clerk.plan()["labels"]
        assert np.flatnonzero(painted != labels).tolist() == [unit]
        balanced = clerk.solve()["labels"]
        assert clerk.plan()["labels"] == balanced
        assert balanced[unit] == labels[neighbour]
        clerk.press("Save plan")
        clerk.answer("Name", "Council's choice")
        clerk.page.locator("form button").click()
        clerk.sees("Version 1")

        server.kill()
        clerk.sees("does not answer")
        with Server(server.folder, server.port) as again:
            clerk.page.goto(again.address)
            clerk.wait_for_plans()
            clerk.press("Save plan")
            clerk.press("Open: Council's choice, version 1")
            until(lambda: clerk.plan()["labels"] == balanced)
            assert clerk.plan()["pinned"] == [unit]
            assert len(again.ask("GET", "edits")["state"]["plans"]) >= 1

            clerk.press("Layers")
            clerk.add(tmp_path / "towns.geojson")
            clerk.page.get_by_role("checkbox", name="towns.geojson").check()
            clerk.plans.get_by_role("checkbox", name="towns.geojson").wait_for()

            clerk.press("Hand over")
            handed = pd.read_csv(clerk.download("Each unit's zone")).merge(
                table.astype({"DISTRICT": int})
            )
            assert (handed["zone"] - 1).tolist() == balanced
            sizes = handed.groupby("zone")["residents"].sum()
            assert (abs(sizes / sizes.mean() - 1) <= 0.1).all()
            moved = pd.read_csv(clerk.download("List of changes"))
            assert len(moved) == (handed["zone"] != handed["ward"]).sum()


def test_a_file_of_several_layers_and_a_plan_in_a_column_of_a_table(browser, tmp_path):
    districts = gpd.read_file(MONTREAL)
    districts.dissolve("BOROUGH").to_file(file := tmp_path / "city.gpkg", layer="boroughs")
    districts.to_file(file, layer="districts")
    with Server(tmp_path / "project") as server, User(browser, server) as manager:
        manager.add(file)
        manager.sees("58 units")
        manager.answer("city.gpkg/boroughs", "overlay")
        frame = manager.page.frame_locator("iframe[title='Map of the units']")
        frame.get_by_role("checkbox", name="city.gpkg/boroughs").wait_for()
        manager.press("Next")
        manager.page.get_by_role("radio", name="Sales").check()
        with manager.page.expect_file_chooser() as chooser:
            manager.press("Add a file")
        chooser.value.set_files(SAMPLES / "montreal_accounts.csv")
        manager.answer("What should each", "Revenue")
        manager.answer("Which are today's", "inputs/montreal_accounts.csv:Owner")
        accounts = pd.read_csv(SAMPLES / "montreal_accounts.csv").dropna(subset="District")
        owners = accounts["Owner"].nunique()
        manager.sees(f"{owners} zones, with {int(accounts['Revenue'].sum() / owners + 0.5):,}")


def test_a_stored_projects_edits_and_layers_come_back(browser, tmp_path):
    stored = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "project")
    saved = pd.read_csv(stored / "plans/Council's choice.csv")
    with Server(stored) as server, User(browser, server) as clerk:
        clerk.wait_for_plans()
        clerk.plans.get_by_role("checkbox", name="customers.csv").wait_for()
        assert clerk.in_plans("districting.api.show('plan_3 edited')")
        plan = clerk.plan()
        assert [int(plan["zones"][zone]) for zone in plan["labels"]] == saved["zone"].tolist()
        assert plan["pinned"] == np.flatnonzero(saved["pinned"] == "yes").tolist()


def test_a_job_by_keyboard_alone(browser, server):
    with User(browser, server) as clerk:
        keys = clerk.page.keyboard

        def use(name, key="Enter"):
            clerk.tab_to(name)
            keys.press(key)

        clerk.sees("Drop your map here")
        use("Ten council wards")
        clerk.sees("58 units")
        use("Next")
        clerk.tab_to("How many wards")
        keys.type("6")
        use("Search")
        clerk.tab_to("Generations")
        keys.type("1")
        use("Find plans")
        clerk.sees("Search longer")
        clerk.wait_for_plans()
        before = clerk.plan()
        assert len(before["zones"]) == 6
        use("Edit")
        clerk.tab_to("Find a unit")
        keys.type("Tetreault")
        keys.press("Enter")
        use("Move")
        until(lambda: clerk.plan()["edited"])
        with clerk.page.expect_response("**/solve"):
            use("Rebalance")
        use("Hand over")
        with clerk.page.expect_download() as started:
            use("Report")
        assert "6 wards" in PdfReader(started.value.path()).pages[0].extract_text()

        fields = clerk.page.locator(".field[data-option]")
        offered = set(fields.evaluate_all("(all) => all.map((each) => each.dataset.option)"))
        assert set(OPTIONS) - offered <= {"units", "resume", "edits"}
