"""The pages that the commands and the gallery's script write, opened in the browser."""

import runpy
from pathlib import Path

import pandas as pd

import districting

ROOT = Path(__file__).parents[2]
GEORGIA = [ROOT / "sample_data" / "georgia_counties.zip", "--id", "AreaKey"]


def test_a_runs_page_gives_its_plans_and_compare_takes_the_download(cli, visit, tmp_path):
    options = ["--balance", "TotPop90", "--zones", 4]
    assert cli("run", *GEORGIA, *options, "--generations", 2, "--out", tmp_path / "run").status == 0
    scores = pd.read_csv(tmp_path / "run" / "scores.csv")
    plans = pd.read_csv(tmp_path / "run" / "plans.csv", dtype=str)
    reader = visit(tmp_path / "run" / "map.html")
    assert reader.texts("#plans .name") == scores["plan"].tolist()
    assert reader.shown() == scores["plan"][scores["recommended"]].tolist()
    last = scores["plan"].iloc[-1]
    reader.choose(last)
    _, download, rows = reader.download()
    assert rows[1:] == plans[["AreaKey", last]].to_numpy().tolist()

    (tmp_path / "mine.csv").write_bytes(download.read_bytes())
    both = ["--plan", tmp_path / "mine.csv", "--plan", f"{tmp_path / 'run'}:{last}"]
    assert cli("compare", *GEORGIA, *options, *both, "--out", tmp_path / "two.html").status == 0
    reader = visit(tmp_path / "two.html")
    assert len(reader.shown()) == 2
    assert reader.texts("#moves")[0].startswith("0 of 159 units change zone")


def test_the_gallery_holds_what_its_script_writes(monkeypatch, tmp_path):
    partition = districting.partition
    monkeypatch.setattr(
        districting, "partition", lambda *given, **more: partition(*given, generations=1, **more)
    )
    runpy.run_path(str(ROOT / "maps" / "build.py"))["build"](tmp_path)
    built = sorted(page.name for page in tmp_path.iterdir())
    assert built == sorted(page.name for page in (ROOT / "maps").glob("*.html"))
    for name in built:
        assert f"({name})" in (ROOT / "maps" / "README.md").read_text(encoding="utf-8")
        assert "/leaflet.js" in (tmp_path / name).read_text(encoding="utf-8")
