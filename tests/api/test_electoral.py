"""Tallies, majorities, elections, incumbents, several kinds of area, and bounds on scores."""

import json
import pickle
from functools import cache

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest

import districting
from districting import InputError, NoValidPlanError
from districting.model.scorer import breaches
from tests.api.layers import grid, problem_of
from tests.enumeration import exact_front, front_of, valid_plans

POP = [12, 7, 9, 10, 14, 6, 8, 11, 13, 9, 10, 11]
COLUMNS = {
    "pop": POP,
    "black": [10, 5, 1, 2, 9, 4, 0, 3, 2, 1, 7, 8],
    "dem": [9, 4, 2, 3, 8, 2, 1, 6, 5, 2, 6, 7],
    "rep": [2, 3, 6, 6, 5, 3, 6, 4, 7, 5, 3, 2],
    "dem2": [7, 4, 4, 3, 6, 4, 2, 5, 7, 3, 4, 6],
    "none": [0] * 12,
    "member": ["x", "x", "", "", "", "", "", "", "", "", "", "x"],
    "county": list("AABBAABBCCCC"),
    "town": list("pqqrpsstpuut"),
    "ward": [1, 1, 2, 2, 1, 1, 2, 2, 3, 3, 3, 3],
    "side": list("WWEEWWEEWWEE"),
}
THREE = {"zones": 3, "balance": "pop", "tolerance": 0.3}
VOTES = {"election": "dem,rep"}


@cache
def state():
    return districting.read(grid(3, 4, **COLUMNS), id="id")


def labels(result):
    return [plan.labels for plan in result.scored]


@pytest.mark.parametrize(
    "criteria",
    [
        {"majority": "black/pop", "objectives": "majority,cut-edges"},
        {"majority": ["black/pop:60%", "(dem+none)/pop"], "objectives": "majority,cut-edges"},
        {"majority": "black/pop", "require": "majority>=2", "objectives": "cut-edges,deviation"},
        {"majority": "black/pop", "require": "majority<=0", "objectives": "cut-edges"},
        {"share": "black/pop:38%-50%", "objectives": "cut-edges,polsby-popper"},
        {"election": ["dem,rep", "dem2,rep"], "objectives": "seats,efficiency-gap:dem2"},
        VOTES | {"require": ["mean-median>=-1%", "mean-median<=1%"], "objectives": "cut-edges"},
        VOTES | {"require": "competitive>=3", "objectives": "cut-edges"},
        {"incumbents": "member", "objectives": "pairings,cut-edges"},
        {"keep_together": ["county", "town"], "objectives": "splits:county,split-areas:town"},
        {"keep_together": ["county", "town"], "require": "splits<=4", "objectives": "deviation"},
        {"keep_together": "county", "never_split": "town", "objectives": "splits,deviation"},
        {"start": "ward", "require": "moved>=30%", "objectives": "cut-edges"},
        {"require": ["deviation<=3%", "polsby-popper>=0.5"], "objectives": "inertia"},
    ],
    ids=str,
)
def test_the_search_finds_the_front_that_enumeration_does(criteria):
    problem = problem_of(state(), **THREE | criteria)
    truth = exact_front(problem)
    assert truth
    result = districting.partition(state(), generations=5, **THREE | criteria)
    assert not any(breaches(problem, plan) for plan in labels(result))
    np.testing.assert_allclose(front_of(problem, labels(result)), truth, atol=1e-6)


@pytest.mark.parametrize("sums", [(), ("black",)])
def test_a_score_of_ones_own_can_be_required(sums):
    def of_plan(plan):
        return (np.bincount(plan, COLUMNS["black"]) ** 2).sum()

    goal = districting.objective((lambda black: black**2) if sums else of_plan, name="x", sums=sums)
    criteria = THREE | {"require": {goal: "<=910"}, "objectives": "cut-edges"}
    result = districting.partition(state(), generations=4, **criteria)
    assert result.scores["x"].max() <= 910
    assert [[result.scores["cut-edges"][0]]] == np.array(
        exact_front(problem_of(state(), **criteria))
    ).tolist()


def test_the_election_scores_are_gerrychains():
    gerrychain = pytest.importorskip("gerrychain")
    from gerrychain import metrics

    rng, graph = np.random.default_rng(0), nx.Graph(state().edges.tolist())
    for name in ("dem", "rep"):
        nx.set_node_attributes(graph, dict(enumerate(COLUMNS[name])), name)
    election = gerrychain.Election("e", {"dem": "dem", "rep": "rep"})
    for zones in (2, 3, 4, 5, 6):
        plan = rng.permutation(np.arange(12) % zones)
        theirs = gerrychain.Partition(
            gerrychain.Graph.from_networkx(graph), dict(enumerate(plan.tolist())), {"e": election}
        )["e"]
        ours = districting.score(state(), plan + 1, **VOTES).iloc[0]
        assert ours["seats"] == theirs.seats("dem")
        for name in ("efficiency-gap", "mean-median", "partisan-bias"):
            expected = getattr(metrics, name.replace("-", "_"))(theirs)
            assert ours[name] == pytest.approx(expected), name


def test_each_instance_has_a_score_and_the_bare_name_combines_them():
    options = {"election": [("dem", "rep"), ("pop", "rep")], "keep_together": ["county", "town"]}
    row = districting.score(state(), "side", **options).iloc[0]
    assert row[["splits:county", "splits:town", "splits", "split-areas"]].tolist() == [1, 3, 4, 4]
    assert row[["seats:dem", "seats:pop", "seats"]].tolist() == [1, 2, 1.5]


def test_tallies_and_splits_reach_the_json_and_the_terminal(cli, tmp_path):
    grid(3, 4, **COLUMNS).to_file(path := tmp_path / "state.gpkg")
    words = ["score", path, "--plan", "side", "--balance", "pop", "--keep-together", "county"]
    words += ["--tally", "dem+rep", "--tally", "(black+none)/pop", "--require", "splits<=0"]
    (card,) = json.loads(cli(*words, "--json").out)
    west = next(zone for zone in card["per_zone"] if zone["zone"] == "W")
    assert west["tallies"] == {"dem+rep": 55, "(black+none)/pop": pytest.approx(31 / 61)}
    assert card["per_split"] == [{"kind": "county", "area": "C", "zones": {"E": 21, "W": 22}}]
    assert card["constraints"]["require"] is False
    text = cli(*words).out
    assert "50.82%" in text and "splits is 1, where at most 0 is required" in text


def test_a_run_from_a_settings_file_reports_elections_and_does_not_optimise_them(cli, tmp_path):
    grid(3, 4, **COLUMNS).to_file(tmp_path / "state.gpkg")
    (tmp_path / "study.toml").write_text(
        'units = "state.gpkg"\nzones = 3\nbalance = "pop"\ntolerance = 0.3\ngenerations = 2\n'
        'election = [["dem", "rep"]]\nkeep-together = ["county", "town"]\nincumbents = "member"\n'
        'out = "run"\nno-map = true\n[majority]\n"black/pop" = "55%"\n[require]\npairings = "<=1"\n'
    )
    assert cli("run", "--config", tmp_path / "study.toml").status == 0
    result = districting.load(tmp_path / "run")
    assert set(result.objectives[3:]) == {"splits:county", "splits:town", "majority", "pairings"}
    assert {"seats", "efficiency-gap", "splits:town"} <= set(result.scores)
    header = (tmp_path / "run" / "zones.csv").read_text().splitlines()[0].split(",")
    assert {"black/pop", "dem/(dem+rep)", "incumbents"} <= set(header)


def test_areas_may_be_the_zones_of_another_plan(tmp_path):
    small = districting.partition(state(), zones=6, tolerance=0, generations=1)
    small.save(tmp_path / "house", map=False)
    large = districting.partition(state(), zones=3, never_split=tmp_path / "house", generations=1)
    inner = districting.partition(state(), zones=6, within=large, generations=1)
    for parts in (small, inner):
        assert len({*zip(parts.plan().labels, large.plan().labels, strict=True)}) == 6


@pytest.mark.filterwarnings("ignore:who is read as names")
def test_incumbents_may_be_points_or_names():
    layer = grid(3, 4, **COLUMNS | {"who": ["Chair; Clerk", "", "vacant"] + [""] * 8 + ["Whip"]})
    homes = gpd.GeoDataFrame(geometry=layer.centroid[[0, 0, 11]].to_crs(4326))
    territory = districting.read(layer, id="id")
    for given in (homes, "who"):
        assert districting.score(territory, "side", incumbents=given)["pairings"][0] == 1


@pytest.mark.parametrize(
    "naming", [{"start": "ward"}, {"within": "side"}, {"pin": {"a": 1, "l": 2}}], ids=str
)
def test_a_range_of_zones_works_where_zones_have_identities(naming):
    criteria = {"balance": "pop", "tolerance": 0.4, "objectives": "cut-edges"} | naming
    if "start" in naming:
        criteria["objectives"] = "moved"
    result = districting.partition(state(), zones="2-4", generations=2, **criteria)
    assert result.scores["zones"].tolist() == [2, 3, 4]
    for plan in result.scored:
        alone = problem_of(state(), zones=len(plan.zone_names), **criteria)
        assert not breaches(alone, plan.labels)
        np.testing.assert_allclose(front_of(alone, [plan.labels]), exact_front(alone), atol=1e-6)
        assert result.plans[plan.name].nunique() == len(plan.zone_names)


def test_new_units_join_todays_zones_and_move_nobody():
    today = [1, 1, 2, None, 1, None, 2, 2, 3, 3, None, 3]
    result = districting.partition(state(), start=today, require="moved<=0", generations=2, **THREE)
    assert result.scores["moved"].max() == 0
    for name in result.scores["plan"]:
        assert all(old in (None, new) for old, new in zip(today, result.plans[name], strict=True))


@pytest.mark.parametrize(
    ("criteria", "nearest"),
    [
        ({"majority": "black/pop", "require": "majority>=4"}, "majority>=3"),
        ({"majority": "black/pop:80%", "require": "majority>=2"}, "majority>=0"),
        ({"incumbents": "member", "zones": 2, "require": "pairings<=0"}, "pairings<=1"),
        ({"keep_together": "side", "require": "splits<=0"}, "splits<=2"),
        ({"election": "pop,rep", "require": "seats<=0"}, "seats<=3"),
        ({"share": "black/pop:50%-60%"}, "black/pop:43.3%-60%"),
        ({"require": ["cut-edges>=9", "cut-edges<=8"]}, "Drop one"),
    ],
)
def test_what_counting_rules_out_is_refused_with_the_nearest_that_it_does_not(criteria, nearest):
    with pytest.raises(NoValidPlanError, match=nearest):
        problem_of(state(), **THREE | criteria)


def test_the_limits_of_each_score_hold_for_every_valid_plan():
    criteria = VOTES | {"majority": "black/pop:62%", "incumbents": "member", "start": "ward"}
    problem = problem_of(state(), **THREE | criteria | {"keep_together": "side", "tolerance": 0.06})
    plans = list(valid_plans(problem))
    assert plans
    for goal in (goal for goal in problem.reports if goal.limits and not goal.lacks(problem)):
        scores, (least, most) = [goal.measure(problem, p) for p in plans], goal.limits(problem, 3)
        assert least - 1e-9 <= min(scores) and max(scores) <= most + 1e-9, goal.name


def test_a_requirement_that_the_search_misses_says_how_near_it_came():
    with pytest.raises(NoValidPlanError, match="cut-edges is 6, where at most 3 is required"):
        districting.partition(state(), require="cut-edges<=3", generations=3, **THREE)


@pytest.mark.parametrize(
    ("criteria", "message"),
    [
        ({"share": "black/pop:20%-150%"}, "0% to 100%"),
        ({"share": "black/pop"}, "a figure and a range"),
        ({"majority": "pop/black"}, "cannot pass 100%"),
        ({"majority": "black"}, "takes a share"),
        ({"tally": "black/none"}, "none is 0 in every unit"),
        ({"tally": "dem+rep/pop"}, "two ways"),
        ({"tally": "blak/pop"}, "Did you mean black"),
        ({"require": "cut-egdes<=5"}, "Did you mean cut-edges"),
        ({"require": "splits<=5"}, "keep_together="),
        ({"require": "deviation<=2"}, "ambiguous"),
        ({"require": "cut-edges"}, "needs the quotes"),
        ({"keep_together": "town", "require": "splits:twon<=1"}, "Did you mean splits:town"),
        ({"election": "dem"}, "two parties"),
        ({"incumbents": "none"}, "nobody"),
    ],
)
def test_a_slip_is_named(criteria, message):
    with pytest.raises(InputError, match=message):
        problem_of(state(), **THREE | criteria)


def test_an_objective_of_ones_own_may_keep_a_name_that_a_criterion_took_later():
    def seats(plan):
        return 0.5 + plan[0]

    result = districting.partition(state(), objectives=[seats], generations=1, **THREE)
    assert result.scores["seats"].tolist() == [1.5]


def test_a_result_can_be_pickled_for_another_process():
    criteria = VOTES | {"keep_together": ["county", "town"], "require": "splits:town<=9"}
    result = districting.partition(state(), generations=1, **THREE | criteria)
    assert pickle.loads(pickle.dumps(result)).zones.equals(result.zones)
