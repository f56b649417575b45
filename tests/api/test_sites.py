"""Choosing sites, against every choice and plan of a town of nine squares."""

from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import districting
from districting.api.partitioning import make_budget, search
from districting.errors import InputError, NoValidPlanError
from districting.kernels.instance import Instance
from districting.model.scorer import costs
from districting.spec import Spec
from tests.api.layers import problem_of, town, town_layer
from tests.enumeration import _connected

LAYER = town_layer()
POP, IDS = LAYER["pop"].to_numpy(float), list(LAYER["id"])
CELLS = np.column_stack(np.divmod(np.arange(9), 3))
KM = np.hypot(*(CELLS[:, None] - CELLS).T)
AROUND = [sum(1 << other for other in np.flatnonzero(row == 1).tolist()) for row in KM]
WHOLE = np.array([_connected(members, AROUND) for members in range(512)])
SCHOOLS = pd.DataFrame(
    {"name": list("ACEGI"), "home": list("acegi"), "capacity": [45, 30, 36, 50, 33]}
).assign(cost=[40, 15, 35, 50, 20])
TODAY = dict(zip(IDS, "AACAECGGI", strict=True))
FREE = {"no_contiguity": True, "tolerance": "none"}


def every_plan(sites, counts, contiguous=True):
    """The scores of each plan that keeps capacities and homes, without the product's code."""
    homes, tables = np.array([IDS.index(home) for home in sites["home"]]), []
    for count in counts:
        every = np.array(list(product(range(count), repeat=9 - count)), dtype=int)
        for rows in map(list, combinations(range(len(sites)), count)):
            labels = np.empty((len(every), 9), dtype=int)
            labels[:, homes[rows]], labels[:, np.setdiff1d(range(9), homes[rows])] = (
                range(count),
                every,
            )
            inside = labels[:, None] == np.arange(count)[:, None]
            own, way, loads = sites.iloc[rows], KM[homes[rows][labels], range(9)], inside @ POP
            names = own["name"].to_numpy()[labels]
            valid = (loads <= np.array(own.get("capacity", np.inf))).all(axis=1)
            valid &= WHOLE[inside @ (1 << np.arange(9))].all(axis=1) | (not contiguous)
            scores = {
                "zones": count,
                "mean-travel": way @ POP / POP.sum(),
                "longest-travel": way.max(axis=1),
                "covered:1": (way <= 1) @ POP / POP.sum(),
                "site-cost": np.sum(own.get("cost", 0)),
                "total-cost": np.sum(own.get("cost", 0)) + way @ POP,
                "moved": (names != list(TODAY.values())) @ POP / POP.sum(),
                "deviation": np.abs(loads * count / POP.sum() - 1).max(axis=1),
                "split-areas": sum(
                    np.ptp(labels[:, LAYER["county"] == county], axis=1) > 0 for county in "ABCD"
                ),
            }
            tables.append(pd.DataFrame(scores | dict(zip(IDS, names.T, strict=True)))[valid])
    return pd.concat(tables, ignore_index=True)


@cache
def anywhere(count, contiguous):
    return every_plan(pd.DataFrame({"name": IDS, "home": IDS}), [count], contiguous)


def front(table, names):
    costs = np.unique(
        (table[names] * [-1 if "covered" in n else 1 for n in names]).round(8), axis=0
    )
    return [list(row) for row in costs if (costs <= row).all(axis=1).sum() == 1]


def run(**options):
    given = {"sites": SCHOOLS, "balance": "pop", "generations": 5, "workers": 1}
    return districting.partition(town(), **given | options)


@pytest.mark.parametrize(
    ("options", "counts", "kept"),
    [
        ({"zones": 3, "objectives": "mean-travel,site-cost"}, [3], "zones > 0"),
        (
            {"zones": 3, "objectives": "covered:1,site-cost", "no_contiguity": True},
            [3],
            "zones > 0",
        ),
        ({"objectives": "total-cost", "travel_price": 0.001}, [2, 3, 4, 5], "zones > 0"),
        ({"zones": 3, "objectives": "moved,mean-travel", "start": TODAY}, [3], "zones > 0"),
        (
            {"zones": 3, "objectives": "mean-travel", "pin": "b=C", "bar": "d=A"},
            [3],
            "b == 'C' and d != 'A'",
        ),
        (
            {"zones": 3, "objectives": "mean-travel", "require": "site-cost<=90"},
            [3],
            "`site-cost` <= 90",
        ),
        (
            {"zones": 3, "objectives": "site-cost", "require": "covered:1>=80%"},
            [3],
            "`covered:1` >= 0.8",
        ),
        (
            {"zones": 3, "objectives": "mean-travel", "never_split": "county"},
            [3],
            "`split-areas` == 0",
        ),
        (
            {
                "zones": 3,
                "objectives": "mean-travel,split-areas",
                "keep_together": "county",
                "generations": 9,
            },
            [3],
            "zones > 0",
        ),
    ],
)
def test_the_front_is_that_of_every_plan(options, counts, kept):
    names = options["objectives"].split(",")
    table = every_plan(SCHOOLS, counts, not options.get("no_contiguity")).query(kept)
    assert front(run(**options).scores, names) == front(table, names) != []


@pytest.mark.parametrize("enumerating", [True, False])
@pytest.mark.parametrize("name", ["mean-travel", "longest-travel", "covered:1"])
def test_any_unit_may_be_a_site_and_a_bound_is_true(name, enumerating, monkeypatch):
    if not enumerating:
        monkeypatch.setattr("districting.search.sites.relaxation._MOST_SETS", 0)
    result = run(sites="units", zones="2-3", objectives=name, **FREE)
    for count in (2, 3):
        best = front(anywhere(count, False), [name])
        assert front(result.scores.query("zones == @count"), [name]) == best
        bound = result.record.details["bounds_by_zones"].get(str(count), {}).get(name)
        if enumerating or name != "longest-travel":
            cost = -bound if name == "covered:1" else bound
            assert best[0][0] - (0.2, 1e-8)[enumerating] <= cost <= best[0][0] + 1e-8
    assert set(result.to_geodataframe()["zone_name"]) < set(IDS)


def test_the_kernels_agree_with_the_plain_scores_of_sites():
    goals = "covered:1,site-cost,total-cost"
    whole = problem_of(sites=SCHOOLS, balance="pop", zones=3, objectives=goals, travel_price=0.01)
    problem, plan = whole.resolved(np.array([0, 0, 1, 0, 0, 1, 3, 3, 3]))
    instance = Instance(problem)
    plans = instance.to_nodes(plan)[None]
    found = instance.costs(plans, instance.measure(plans, 3), 3)[0]
    assert found == pytest.approx(costs(problem, plan))


def test_sites_at_even_loads():
    table = anywhere(3, True).query("deviation <= 0.05")
    result = run(sites="units", zones=3, objectives="mean-travel")
    assert front(result.scores, ["mean-travel"]) == front(table, ["mean-travel"])


def test_the_fewest_sites_are_proven():
    result = run(sites="units", zones="min", require="longest-travel<=1", no_contiguity=True)
    assert set(result.scores["zones"]) == {3} == {result.record.details["fewest_zones"]}


def test_a_site_that_must_stay_does_and_a_plan_without_it_is_not_valid():
    sites = SCHOOLS.assign(open=["", "no", "", "", "Yes"])
    assert all("I" in plan.zone_names for plan in run(sites=sites, zones=3).scored)
    plan = dict(zip(IDS, "AACAACGGG", strict=True))
    row = districting.score(town(), plan, sites=sites, balance="pop").iloc[0]
    assert (row["site-cost"], row["breaches"]) == (105, "Sites that must stay open are closed: I")


def test_a_plan_with_other_names_is_scored_at_the_sites_that_fit_it():
    with pytest.warns(UserWarning, match="10 as A, 20 as C, 35 as I"):
        scores = districting.score(town(), "ward", sites=SCHOOLS, balance="pop")
    assert scores["site-cost"].item() == 75


def test_a_zone_of_the_start_that_no_row_is_left_for_does_not_stop_the_run():
    reps = pd.DataFrame({"name": ["A", "New"], "home": ["a", ""]})
    result = run(sites=None, zone_table=reps, start=TODAY, tolerance="20%", generations=1)
    assert any("No row is left" in note for note in result.record.warnings)


@pytest.mark.filterwarnings("ignore:A home is chosen")
def test_a_row_with_no_home_gets_one(tmp_path):
    reps = pd.DataFrame({"name": ["West", "New"], "home": ["a", ""]})
    result = run(sites=None, zone_table=reps, objectives="longest-travel", tolerance="20%")
    table = anywhere(2, True)
    table = table.query("a == 'a' and deviation <= 0.2")
    assert front(result.scores, ["longest-travel"]) == front(table, ["longest-travel"])
    assert result.plan().zone_names == ("West", "New")
    assert result.zones["chosen_home"].iloc[1] in IDS[1:]
    result.save(tmp_path / "run", map=False)
    with pytest.warns(UserWarning, match="Criteria taken"):
        again = districting.score(tmp_path / "run")
    assert again["mean-travel"].item() == result.plan().scores["mean-travel"]


def test_each_region_has_sites_of_its_own():
    result = run(sites=SCHOOLS[["name", "home"]], zones=3, within="side", tolerance="none")
    for plan in result.scored:
        assert (LAYER.groupby(plan.labels)["side"].nunique() == 1).all()


def test_a_saved_run_keeps_its_sites_and_repeats(tmp_path):
    ways = pd.DataFrame(KM[:, ::2] * 10, IDS, SCHOOLS["name"].tolist())
    options = {"zones": "3-4", "distances": ways, "start": TODAY}
    result = run(**options, generations=None, time_limit=0.3, workers=2)
    result.save(tmp_path / "run", map=False)
    loaded = districting.load(tmp_path / "run")
    pd.testing.assert_frame_equal(loaded.zones, result.zones)
    for old, new in zip(result.scored, loaded.scored, strict=True):
        assert np.array_equal(old.travel, new.travel)
    if (steps := result.record.steps) is not None:
        pd.testing.assert_frame_equal(
            run(**options, generations=None, steps=steps).plans, result.plans
        )
    with pytest.warns(UserWarning, match="Criteria taken"):
        again = districting.score(tmp_path / "run")
    assert again["valid"].all() and np.allclose(again["mean-travel"], result.scores["mean-travel"])


def test_a_search_that_must_zone_each_set_of_sites_does_not_stop_too_soon():
    names = ["mean-travel", "split-areas"]
    result = run(zones=3, objectives=names, keep_together="county", generations=None)
    assert front(result.scores, names) == front(every_plan(SCHOOLS, [3]), names)


@pytest.mark.parametrize("objectives", ["mean-travel,site-cost", "mean-travel,split-areas"])
def test_a_stopped_search_is_resumed_with_its_plans(tmp_path, objectives):
    options = {"zones": 3, "objectives": objectives, "keep_together": "county", "generations": 8}
    names, path = objectives.split(","), tmp_path / "checkpoint.npz"

    def interrupt(progress):
        if progress.generations >= 2:
            budget.stop[0] = 1

    spec = Spec.of({"sites": SCHOOLS, "balance": "pop", "workers": 1} | options)
    budget = make_budget(spec, interrupt)
    early = search(town(), spec, budget, given={}, checkpoint=path)
    assert early.record.interrupted and early.record.generations < 8
    same = run(**options | {"generations": early.record.generations}, checkpoint=path, resume=True)
    assert front(same.scores, names) == front(early.scores, names)
    resumed = run(**options | {"generations": None}, checkpoint=path, resume=True)
    assert resumed.record.generations > early.record.generations
    assert front(resumed.scores, names) == front(every_plan(SCHOOLS, [3]), names)
    with pytest.raises(InputError, match="have changed"):
        run(**options, sites=SCHOOLS.assign(capacity=60), checkpoint=path, resume=True)


@pytest.mark.parametrize(
    ("criteria", "error", "words"),
    [
        ({"zones": 1}, NoValidPlanError, "too little capacity: 1 site can hold at most 50 of pop"),
        ({"zones": 5, "never_split": "county"}, NoValidPlanError, "only 4 different"),
        ({"zones": 6}, NoValidPlanError, "6 zones cannot be made from 5 candidates"),
        (
            {"zones": 3, "sites": SCHOOLS.assign(open="yes")},
            NoValidPlanError,
            "5 sites must stay open",
        ),
        (
            {"zones": 4, "sites": SCHOOLS.assign(minimum=25)},
            NoValidPlanError,
            "minimums of 4 sites",
        ),
        ({"require": "longest-travel<=0.5"}, NoValidPlanError, "within 0.5 km of 4 units: b, d, f"),
        ({"require": "site-cost<=20"}, NoValidPlanError, "cost at least"),
        (
            {"distances": pd.DataFrame(1, IDS[1:], list("ACEGI"))},
            NoValidPlanError,
            "reaches 1 unit with pop: a",
        ),
        ({"sites": SCHOOLS.assign(home=[*"aceg", ""])}, InputError, "have no position: I"),
        ({"sites": SCHOOLS.assign(open="maybe")}, InputError, "not maybe"),
        ({"objectives": "covered:far"}, InputError, "as in covered:15"),
        ({"objectives": "covered"}, InputError, "as in covered:15"),
        ({"sites": None, "zones": "min"}, InputError, "needs --sites"),
        ({"zones": "max", "min_size": 3}, InputError, "--zones max"),
    ],
)
def test_what_cannot_work_is_refused_before_the_search(criteria, error, words, flags):
    with pytest.raises(error, match=words):
        problem_of(**{"sites": SCHOOLS, "balance": "pop"} | criteria)
