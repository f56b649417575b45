"""`sample`: its figures, its doubts, its refusals, and the same draws however it is run."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import districting
from districting.api.partitioning import make_budget
from districting.api.sampling import draw
from districting.build import build_problem
from districting.ensemble import schedule
from districting.ensemble.checks import are_valid
from districting.model.scorer import score_plan
from districting.results.zones import zone_table
from districting.spec import Spec
from tests.ensemble.made import CRITERIA, drawn, grid, territory

UNITS = territory(5)
FEW = CRITERIA | {"rounds": 3, "draws": 40, "chains": 3}


def own(plan):
    return float(np.bincount(plan).max())


def test_every_figure_is_the_plain_scorers():
    frame = grid(5, seats=1, sitting=np.arange(25) % 6 == 0)
    # Corners out of line, so that hulls and circles are no squares'.
    bent = shapely.transform(frame.geometry.values, lambda xy: xy + 300 * np.sin(xy[:, ::-1] / 700))
    units = districting.read(frame.set_geometry(bent, crs=frame.crs), id="code")
    zones = pd.DataFrame({"name": list("xyz"), "seats": [1, 2, 1], "home": ["u00", "u12", "u24"]})
    criteria = {
        **{"balance": ["people", "units:60%"], "tolerance": "25%", "zone_table": zones},
        **{"election": "A,B", "majority": "B/people", "tally": ["seats", "A/units"]},
        **{"keep_together": ["county", "rows"], "crossing_weight": 0.5, "similar": "A"},
        **{"incumbents": "sitting"},
    }
    ensemble = districting.sample(units, draws=12, rounds=3, **criteria)
    problem = build_problem(units, Spec.of(criteria, units.table))
    plans = ensemble.plans.set_index("code")
    scored = [score_plan(problem, plans[name].to_numpy(np.int32) - 1, name) for name in plans]
    assert all(plan.valid for plan in scored) and plans.T.drop_duplicates().shape[0] > 6
    expected = pd.DataFrame([plan.scores for plan in scored])
    assert {"reock", "longest-travel", "splits:rows", "pairings"} <= set(expected)
    pd.testing.assert_frame_equal(ensemble.scores.iloc[:, 3:], expected, check_dtype=False)
    tables = [zone_table(units, plan, np.arange(1, 4)) for plan in scored]
    pd.testing.assert_frame_equal(ensemble.zones, pd.concat(tables, ignore_index=True))


def test_the_summary_places_a_plan_among_the_draws():
    ensemble = drawn()
    scores, summary = ensemble.scores, ensemble.summary.set_index("score")
    assert " ".join(summary) == "plan value percentile mean low high r_hat effective"
    assert scores.groupby("chain").size().to_dict() == dict.fromkeys([1, 2, 3, 4], 150)
    today = districting.score(ensemble.territory, "rows", election="A,B", **CRITERIA).iloc[0]
    for name in ("cut-edges", "seats"):
        row, values = summary.loc[name], scores[name]
        assert (row.plan, row.value, row["mean"]) == ("rows", today[name], values.mean())
        lower = (values < row.value).mean() + (values == row.value).mean() / 2
        assert row.percentile == pytest.approx(100 * lower)
        assert (values < row.low).mean() <= 0.025 >= (values > row.high).mean()
    shares = ensemble.zones.groupby("plan")["A/(A+B)"].max()
    assert ensemble.ranks.iloc[-1]["mean"] == pytest.approx(shares.mean())
    assert not ensemble.doubts and ensemble.moves > 600


def test_by_default_it_runs_until_every_figure_can_be_trusted(monkeypatch):
    monkeypatch.setattr(schedule, "_FEWEST_DRAWS", 40)
    monkeypatch.setattr(schedule, "_MOST_DRAWS", 1600)
    summary = districting.sample(UNITS, **CRITERIA).summary.set_index("score")
    assert summary.r_hat.max() <= 1.05 and summary.effective["cut-edges"] >= 400


def test_chains_that_cannot_mix_end_and_say_so():
    # Four zones around a ring of 8 can be drawn in two ways, and no move leads between them.
    ring = districting.read(grid(3).drop(index=4), id="code")
    ensemble = districting.sample(ring, zones=4, tolerance=0, tally="A", draws=32, chains=8)
    text = " ".join(repr(ensemble).split())
    assert ensemble.moves == 0
    assert text.index("The chains disagree") < text.index("never moves") < text.index("R-hat Eff")


def test_a_zone_that_is_meant_to_stay_is_no_cause_for_doubt():
    criteria = CRITERIA | {"start": "rows", "freeze": 1, "objectives": [own, "moved"]}
    ensemble = districting.sample(drawn().territory, draws=20, rounds=3, **criteria)
    plans, start = ensemble.plans.set_index("code"), ensemble.territory.table.rows.to_numpy()
    assert ((start == 1) == (plans == 1).T).all(axis=None)
    assert ensemble.scores.own.tolist() == [own(plans[name].to_numpy()) for name in plans]
    # Zones take the start's numbers, so at most half of the other two's load moves.
    people = ensemble.territory.table.people
    assert 0 < ensemble.scores.moved.max() < people[start > 1].sum() / people.sum() / 2 + 1e-9
    assert "never moves" not in " ".join(ensemble.doubts)
    assert "cannot be trusted" in ensemble.doubts[0]


@pytest.mark.parametrize(
    "options",
    [
        {"no_contiguity": True},
        {"detach": "county"},
        {"zones": (2, 3)},
        {"zones": "max"},
        {"crossing_weight": 0.1},
        {"keep_together": "county", "crossing_weight": 2},
        {"chains": 0},
        {"resume": True},
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(options):
    with pytest.raises(districting.InputError, match=(name := list(options)[-1])) as raised:
        districting.sample(UNITS, **CRITERIA | options)
    assert raised.value.field == name


def test_the_plain_check_finds_each_fault():
    criteria = CRITERIA | {"pin": "u00=1", "share": "A/people:45%-"}
    problem = build_problem(drawn().territory, Spec.of(criteria))
    rows = np.repeat(np.arange(3, dtype=np.int32), 12)
    stray, columns = rows.copy(), rows.reshape(6, 6).T.ravel()
    stray[[5, 35]] = 2, 0
    assert are_valid(problem, np.array([rows, rows]))
    for wrong in (stray, 2 - rows, columns, np.repeat(np.arange(3), [6, 18, 12]), rows.clip(0, 1)):
        assert not are_valid(problem, np.array([rows, wrong, rows], dtype=np.int32))


def test_a_seed_gives_the_same_draws_on_any_workers():
    distributed = pytest.importorskip("distributed")
    one = districting.sample(UNITS, workers=1, **FEW)
    quiet = {"dashboard_address": None, "silence_logs": 60, "protocol": "tcp", "processes": False}
    with distributed.Client(n_workers=1, set_as_default=False, host="127.0.0.1", **quiet) as client:
        assert districting.sample(UNITS, client=client, **FEW).plans.equals(one.plans)
    assert districting.sample(UNITS, workers=3, **FEW).plans.equals(one.plans)
    assert not districting.sample(UNITS, seed=1, **FEW).plans.equals(one.plans)


def test_a_stopped_run_has_its_draws_and_resumes_to_the_same_end(tmp_path):
    options, path = (
        CRITERIA | {"rounds": 12, "draws": 100, "chains": 2},
        tmp_path / "checkpoint.npz",
    )
    spec = Spec.of(options)
    budget = make_budget(spec)
    budget = replace(budget, on_progress=lambda now: budget.stop.fill(now.generations >= 3))
    stopped = draw(UNITS, spec, budget, checkpoint=path)
    assert stopped.base.record.interrupted
    assert stopped.plans.equals(districting.sample(UNITS, **options | {"rounds": 3}).plans)
    again = {"checkpoint": path, "resume": True}
    with pytest.raises(districting.InputError, match="other settings"):
        districting.sample(UNITS, **options, **again, seed=1)
    resumed = districting.sample(UNITS, **options, **again)
    assert resumed.scores.equals(districting.sample(UNITS, **options).scores)
    assert resumed.moves > stopped.moves
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(districting.InputError, match="damaged"):
        districting.sample(UNITS, **options, **again)
