"""An ensemble's folder: written by the command, and read by `load`, `score` and `export`."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pypdf
import pytest

import districting
from tests.ensemble.made import CRITERIA, drawn, grid
from tests.results.made import result_of, squares

# Written by the first release that had ensembles. Never write it again.
FORMAT_1 = Path(__file__).with_name("format_1")


def test_the_command_from_a_layer_to_a_draw(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid(6).to_file("units.gpkg")
    words = "--id code --balance people -k 3 --tolerance 20% --election A,B --compare-with rows"
    ran = cli(
        "sample", "units.gpkg", *words.split(), "--time-limit", 1e-3, "--draws", 50, "--out", "e"
    )
    assert ran.status == 0
    assert ran.out.index("cannot be trusted") < ran.out.index("Percentile")
    assert "spanning trees" in ran.out and "--resume" in ran.err
    scores = pd.read_csv("e/scores.csv").set_index("plan")

    assert cli("sample", "--config", "e/settings.toml", "--no-map", "--out", "again").status == 0
    assert Path("again/scores.csv").read_bytes() == Path("e/scores.csv").read_bytes()

    for given in (["e", "--plan", "7"], ["units.gpkg", "--plan", "e:draw_7"]):
        (card,) = json.loads(cli("score", *given, "--json").out)
        assert (card["plan"], card["valid"]) == ("draw_7", True)
        assert card["reock"] == pytest.approx(scores.reock["draw_7"])
    assert cli("export", "e", "--plan", "draw_7", "--out", "7.csv").status == 0
    assert pd.read_csv("7.csv").zone.tolist() == districting.load("e").plans.draw_7.tolist()
    for wrong in (
        ["score", "e"],
        ["score", "e", "--plan", "999"],
        ["export", "e", "--out", "x.csv"],
    ):
        assert (ended := cli(*wrong)).status == 2 and "draw_1" in ended.err


def test_it_loads_as_it_was_saved_and_replaces_no_run(tmp_path):
    (ensemble := drawn()).save(tmp_path / "e", map=False)
    loaded = districting.load(tmp_path / "e")
    for name in ("plans", "scores", "zones", "summary", "ranks"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(ensemble, name))
    assert repr(loaded) == repr(ensemble)

    (run := result_of(districting.read(squares(), id="code"))).save(tmp_path / "r", map=False)
    for saved, place in ((ensemble, "r"), (run, "e")):
        with pytest.raises(districting.InputError, match="would be lost"):
            saved.save(tmp_path / place, map=False)
    for given in (run, tmp_path / "r"):
        options = {"zones": 2, "rounds": 2, "chains": 1, "draws": 8, "compare_with": given}
        assert set(districting.sample(run.territory, **options).summary.plan) == {run.recommended}


def test_the_first_format_opens_whole(tmp_path):
    ensemble = districting.load(FORMAT_1)
    for name in ("scores", "summary", "ranks"):
        stored = pd.read_csv(FORMAT_1 / f"{name}.csv")
        pd.testing.assert_frame_equal(getattr(ensemble, name), stored, check_dtype=False)
    with pytest.warns(UserWarning, match="Criteria taken"):
        card = districting.score(ensemble, "draw_12").iloc[0]
    assert card.valid and card["cut-edges"] == ensemble.scores["cut-edges"].iloc[-1]
    assert len(ensemble.zones) == 12 * CRITERIA["zones"] and "R-hat" in repr(ensemble)

    copy = Path(shutil.copytree(FORMAT_1, tmp_path / "e"))
    (copy / "draws.npz").write_bytes(b"")
    with pytest.raises(districting.InputError, match=r"draws\.npz is not as the run wrote it"):
        districting.load(copy)
    run = json.loads((copy / "run.json").read_bytes())
    (copy / "run.json").write_text(json.dumps(run | {"ensemble": {"format": 2}}))
    with pytest.raises(districting.InputError, match="Upgrade"):
        districting.load(copy)


def test_the_report_and_the_plots(tmp_path):
    (ensemble := drawn()).export(tmp_path / "e.pdf")
    pages = pypdf.PdfReader(tmp_path / "e.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    place = ensemble.summary.set_index("score").percentile["cut-edges"]
    assert f"<b>Today</b> is at percentile {place:.1f}." in text
    for words in ("does not show intent", "Zones in order of A share", "depart from the draws"):
        assert words in text

    from matplotlib.figure import Figure

    bars = ensemble.plot("seats", ax=Figure().add_subplot()).patches
    shares = ensemble.scores.seats.value_counts(normalize=True).sort_index()
    assert [bar.get_height() for bar in bars] == pytest.approx(list(100 * shares))
    dots = ensemble.plot("A/(A+B)", ax=Figure().add_subplot()).lines[-1].get_ydata()
    assert dots.tolist() == ensemble.ranks.value.tolist()
