"""Nothing is lost: not to a kill, a crash, another tab, a file of the same name, or the post."""

import json
import os
import shlex
import shutil
import signal
import zipfile
from pathlib import Path

import pandas as pd
import psutil
import pytest
from pypdf import PdfReader

import districting
from districting.app.outputs import OUTPUTS
from districting.app.project import Project
from districting.errors import InputError
from tests.app.server import SAMPLES, Server, until

# Written by the first release of the app. Never regenerate it.
FORMAT_1 = Path(__file__).parent / "format_1"


def on_show(folder, name=None):
    """A run's plan, as its page gives it."""
    plan = districting.load(folder).plan(name)
    zones = {"zones": plan.zone_names, "origins": plan.zone_names, "labels": plan.labels.tolist()}
    return zones | {"name": plan.name, "pinned": [], "locked": []}


def searching(server, number):
    return until(lambda: server.run(number)["progress"].get("plans"))


def test_a_killed_server_resumes_its_search_and_keeps_the_edits(tmp_path):
    with Server(tmp_path) as first:
        first.ask("POST", "samples/wards")
        first.set(time_limit=3600, workers=1)
        number = first.ask("POST", "runs", {})
        until((tmp_path / "checkpoints/1.npz").exists)
        assert first.ask("PUT", "edits", {"revision": 0, "state": {"plans": ["é"]}}) == 1
        assert "running" in first.refusal("POST", "runs", {})["error"]
    with Server(tmp_path) as second:
        assert second.ask("GET", "edits") == {"revision": 1, "state": {"plans": ["é"]}}
        stale = second.request("PUT", "/api/edits", {"revision": 0, "state": None})
        assert stale.status == 409 and second.ask("GET", "edits")["state"]

        searching(second, number)
        assert second.ask("GET", f"runs/{number}/plans")["plans"]
        second.ask("POST", f"runs/{number}/stop")
        # The checkpoint is first written after a second.
        assert second.ended(number)["seconds"] >= 1
        earlier = districting.load(tmp_path / "runs/1")
        assert not any("anew" in note for note in earlier.record.warnings)

        longer = second.ask("POST", f"runs/{number}/longer")
        searching(second, longer)
        assert second.run(longer)["progress"]["generations"] >= earlier.record.generations
        [worker] = psutil.Process(second.process.pid).children()
        worker.kill()
        assert "Nothing that was saved is lost" in second.ended(longer)["error"]
        assert second.ask("GET", f"runs/{number}")["plans"] == list(earlier.scores["plan"])


@pytest.mark.skipif(os.name == "nt", reason="It has no such signal.")
def test_ctrl_c_ends_it_quietly_and_a_second_server_is_refused(tmp_path, cli):
    with Server(tmp_path) as server:
        assert "already open" in cli("app", tmp_path, "--no-browser", "--port", 0).err
        assert "in use" in cli("app", tmp_path / "other", "--port", server.port).err
        server.process.send_signal(signal.SIGINT)
        said = server.process.communicate()[1]
        assert server.process.returncode == 0 and said.endswith(f"Your work is in {tmp_path}.\n")


def test_a_shapefile_comes_in_parts_and_no_file_is_replaced(server):
    with zipfile.ZipFile(SAMPLES / "mexico_states.zip") as archive:
        parts = {f"m{Path(name).suffix}": archive.read(name) for name in archive.namelist()}
    table = parts.pop("m.dbf")
    assert server.drop(parts) == ["inputs/m.shp"]
    server.only(units="inputs/m.shp")
    assert ".dbf" in server.refusal("GET", "territory")["error"]
    assert server.drop({"m.dbf": table}) == ["inputs/m.shp"]
    assert server.ask("GET", "territory")["size"] == "32 units"
    assert server.ask("GET", "file", file="inputs/m.shp")["kind"] == "polygons"
    assert server.drop(parts | {"m.dbf": table + b" "}) == ["inputs/m (2).shp"]
    assert (server.folder / "inputs/m.dbf").read_bytes() == table


def test_every_output_is_made_and_the_command_repeats_the_search(server, cli, monkeypatch):
    server.ask("POST", "samples/wards")
    server.set(generations=1, compare_with=["BOROUGH"], title="Wards <b>")
    number = server.search()
    folder = server.folder / f"runs/{number}"
    plan = on_show(folder)
    made = {}
    outputs = [name for name, output in OUTPUTS.items() if "search" in output.kinds]
    for output in outputs:
        request = {"output": output, "plan": plan, "beside": ["plan_1", "plan_2"]}
        name = server.ask("POST", f"runs/{number}/export", request)["name"]
        made[output] = server.folder / "exports" / name
    assert len(set(made.values())) == len(outputs)
    assert all(path.stat().st_size for path in made.values())
    assert "Wards <b>" in PdfReader(made["report"]).pages[0].extract_text()
    assert any(name.endswith(".prj") for name in zipfile.ZipFile(made["shapefile"]).namelist())

    monkeypatch.chdir(server.folder)
    shutil.copy(made["settings"], "settings.toml")
    assert cli(*shlex.split(server.ask("GET", f"runs/{number}")["command"])[1:]).status == 0
    assert cli("run", "--config", "settings.toml", "--out", "again").status == 0
    for other in ("zones", "again"):
        assert Path(other, "plans.csv").read_bytes() == (folder / "plans.csv").read_bytes()

    edited = plan | {
        "zones": ["=Centre", *plan["zones"][1:]],
        "labels": [0, 0, *plan["labels"][2:]],
    }
    request = {"output": "assignment", "plan": edited, "beside": []}
    answer = server.ask("POST", f"runs/{number}/export", request)
    table = pd.read_csv(server.folder / "exports" / answer["name"])
    assert table["zone_name"][:2].tolist() == ["'=Centre"] * 2


def test_a_searchs_plan_is_set_among_draws(server):
    server.ask("POST", "samples/legislature")
    server.set(generations=1, draws=40, tolerance="10%", zones="3")
    search = server.search()
    run = server.ended(
        server.ask("POST", f"runs/{search}/sample", {"plan": f"runs/{search}:plan_1"})
    )
    assert run["summary"] == "40 draws, not to be trusted", run["error"]
    path = f"runs/{run['number']}"
    assert server.ask("GET", path)["command"].startswith("districting sample inputs/georgia")
    assert server.request("GET", f"/pages/{path}").status == 200
    made = {
        name: server.ask("POST", f"{path}/export", {"output": name, "plan": {}, "beside": []})[
            "name"
        ]
        for name, output in OUTPUTS.items()
        if "ensemble" in output.kinds
    }
    summary = pd.read_csv(server.folder / "exports" / made["summary"]).set_index("score")
    best = districting.load(server.folder / f"runs/{search}").plan("plan_1")
    assert summary.loc["cut-edges", "value"] == best.scores["cut-edges"]


def test_a_stored_project_opens_whole_after_it_was_zipped_and_sent(tmp_path):
    sent = Path(shutil.make_archive(tmp_path / "sent", "zip", FORMAT_1))
    stored = json.loads((FORMAT_1 / "project.json").read_text())
    with Server(tmp_path / "received") as server:
        server.drop({"sent.zip": sent.read_bytes()})
        project = server.ask("GET", "project")
        assert all(project[key] == stored[key] for key in ("options", "plans", "compared"))
        assert server.ask("GET", "edits") == json.loads((FORMAT_1 / "edits.json").read_text())
        assert server.ask("GET", "territory")["size"] == "58 units"
        assert server.ask("GET", "runs/1")["unfit"] == []
        names = [plan["name"] for plan in server.ask("GET", "runs/1/plans")["plans"]]
        assert "Council's choice (1)" in names
        assert server.ask("GET", "runs/1/saved", file=stored["plans"][0]["file"])["pinned"]
        packed = server.folder / "exports" / server.ask("POST", "project/zip")["name"]
        assert (
            "not empty"
            in server.refusal(
                "POST", "drops/1", server.ask("PUT", "drops/1", packed.read_bytes(), name="p.zip")
            )["error"]
        )
    files = {name for name in zipfile.ZipFile(sent).namelist() if not name.endswith("/")}
    assert set(zipfile.ZipFile(packed).namelist()) == files


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"kind": "districting project", "format": 2}', "Upgrade districting"),
        ('{"name": "a web site"}', "another program's"),
        ('{"kind": "districting project", "format": 1, "runs": [{"number": "../1"}]}', "Restore"),
        ("{", "Restore"),
    ],
)
def test_a_manifest_that_cannot_be_read_is_left_as_it_is(tmp_path, content, message):
    (tmp_path / "project.json").write_text(content)
    with pytest.raises(InputError, match=message):
        Project.at(tmp_path)
    assert (tmp_path / "project.json").read_text() == content
