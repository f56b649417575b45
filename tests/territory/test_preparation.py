"""`derive`, `where` and `name`."""

import json

import numpy as np
import pandas as pd
import pytest
from shapely import box

import districting
from districting import InputError, read
from districting.territory.attributes.formulas import parse_formulas, with_derived
from tests.territory.made import edges, layer, said, squares, written

UNITS = layer(
    squares(3),
    code=[f"0{county}{row}" for row, county in enumerate("112112333")],
    calls=[5, 0, 7, 2, 9, 4, 11, 12, 13],
    county=["Polk", "Polk", "Story"] * 2 + ["Linn, East"] * 3,
    opened=[f"2020-0{month}-01" for month in range(1, 10)],
    **{"site visits": np.arange(9) * 2, "under-18": [1] * 9, "2020": [3] * 9},
)
CALLS, VISITS = UNITS["calls"], UNITS["site visits"]


@pytest.fixture(scope="module")
def derive():
    territory = read(UNITS, id="code")
    return lambda text: with_derived(territory, *parse_formulas([text]))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("calls+0.5*site visits", CALLS + 0.5 * VISITS),
        (" -(CALLS - 2) / 4 * 1e2", -(CALLS - 2) / 4 * 100),
        ("calls-'under-18'-`2020`", CALLS - 4),
        ("code[:2]", UNITS["code"].str[:2]),
        ("county[0]+code[-1:]", UNITS["county"].str[0] + UNITS["code"].str[-1:]),
        ("county", UNITS["county"]),
        ("1", pd.Series([1] * 9)),
    ],
)
def test_a_formula_gives_what_pandas_does(derive, formula, expected):
    territory = derive(f"new={formula}")
    assert territory.table["new"].tolist() == expected.tolist()
    assert not territory.notes


@pytest.mark.parametrize(
    ("formula", "fault"),
    [
        ("new=__import__('os').getcwd()", "cannot be read"),
        ("new=calls**99", "cannot be read"),
        ("new=abs(calls)", "cannot be read"),
        ("new=", "cannot be read"),
        ("calls+1", "cannot be read"),
        ("new=" + "(" * 190 + "1", "cannot be read"),
        ("new=" + "1+" * 5000 + "1", "too long"),
        ("new=cals+1", "no column 'cals'.*calls"),
        ("new=county*2", "county is not a number"),
        ("new=code[:2]*2", "mixes numbers"),
        ("code=calls", "would replace the ids"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_formula_is_refused(derive, formula, fault):
    with pytest.raises(InputError, match=fault):
        derive(formula)


@pytest.mark.parametrize(
    ("formula", "note"),
    [
        ("new=1/calls", "a division by 0 (1 unit): 011."),
        ("new=calls+2020", "2020 is read as a number"),
        ("new=code+code", "code[:] is its text"),
        ("calls=calls*2", "replaces the layer's calls"),
    ],
)
def test_a_formula_that_may_be_a_slip_is_noted(derive, formula, note):
    assert note in said(derive(formula))


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("county=polk, Story", range(6)),
        ("county=Linn, East", [6, 7, 8]),
        ('county=Story,"Linn, East"', [2, 5, 6, 7, 8]),
        (["county!=Story", "calls<12"], [0, 1, 3, 4, 6]),
        ("code=01*", [0, 1, 3, 4]),
        ("opened>=2020-07-01", [6, 7, 8]),
    ],
)
def test_the_chosen_units_are_read_as_a_layer_of_their_own(where, rows):
    territory, alone = read(UNITS, id="code", where=where), read(UNITS.loc[rows], id="code")
    assert territory.fingerprint == alone.fingerprint
    assert territory.index.tolist() == list(rows)
    assert np.array_equal(territory.outer, alone.outer)
    assert f"{len(rows)} of 9 units" in said(territory)


@pytest.mark.parametrize(
    ("where", "fault"),
    [
        ("county", "is no condition"),
        ("county=", "No unit"),
        ("county=Plok", "No unit.*Polk"),
        ("cuonty=Polk", "no column 'cuonty'"),
        ("calls<few", "needs a number"),
        ("county<3", "is not a number"),
    ],
)
def test_a_faulty_condition_is_refused(where, fault):
    with pytest.raises(InputError, match=fault):
        read(UNITS, where=where)


def test_units_that_are_left_out_may_be_faulty_and_are_not_mentioned():
    units = UNITS.assign(code=[*UNITS["code"][:6], "010", "", "x"], pop=[1] * 6 + [-666666666] * 3)
    units.loc[8, "geometry"] = None
    assert len(read(units, id="code", where="calls<10", derive="twice=pop*2")) == 6
    table = pd.DataFrame({"code": UNITS["code"][1:6], "pop": 1})
    territory = read(UNITS, id="code", join=table, where="calls<10")
    assert "No row in the table (1 unit): 010." in said(territory)


def test_each_step_gets_the_columns_that_it_needs():
    rates = pd.DataFrame({"fips": ["01", "02", "03"], "rate": [1, 10, 100]})
    territory = read(
        UNITS,
        id="code",
        derive=["old=calls", "work=calls*rate+count", "calls=work*2", "fips=code[:2]"],
        join=rates,
        on="fips",
        gather=pd.DataFrame({"code": ["022", "022", "010"]}),
        where="calls<1000",
    )
    assert territory.table["work"].tolist() == [6, 0, 72, 2, 9, 40]
    assert territory.table["old"].tolist() == CALLS[:6].tolist()


def test_a_polygon_is_shared_among_all_its_units_by_a_derived_load():
    precinct = layer([box(0, 0, 3000, 1000)], DEM=[150])
    options = {"derive": "work=calls+1", "balance": "work", "where": "county=Polk"}
    territory = read(UNITS, gather=(precinct, ["DEM"]), **options)
    assert territory.table["DEM"].tolist() == [60, 10, 0, 0]
    assert territory.ids.tolist() == ["0", "1", "3", "4"]


def test_links_and_graphs_lose_only_what_is_left_out(tmp_path):
    links = pd.DataFrame({"a": ["010", "010"], "b": ["014", "038"]})
    linked = read(UNITS, id="code", links=links, where="county=Polk")
    assert edges(linked) == {(0, 1), (0, 2), (1, 3), (2, 3), (0, 3)}
    path = {"a": ["b"], "b": ["a", "c"], "c": ["b", "d"], "d": ["c"]}
    graph = read(written(tmp_path / "g.json", json.dumps(path)), id="id", where="id!=a")
    assert (graph.ids.tolist(), edges(graph)) == (["b", "c", "d"], {(0, 1), (1, 2)})


def test_the_options_reach_a_run_folder_and_its_settings(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    UNITS.to_file("units.gpkg")
    written(tmp_path / "a.csv", "code,pop\n" + "".join(f"{id},1\n" for id in UNITS["code"]))
    written(tmp_path / "b.csv", "code,called\n" + "".join(f"{id},P{id}\n" for id in UNITS["code"]))
    reading = (
        "--id code --join a.csv --join b.csv --derive work=pop*2 --where calls<10 --name CALLED"
    )
    search = "--balance work -k 2 --generations 1 --workers 1"
    assert cli("run", "units.gpkg", *reading.split(), *search.split(), "--out", "one").status == 0
    assert cli("run", "--config", "one/settings.toml", "--out", "two").status == 0
    for folder in ("one", "two"):
        territory = districting.load(folder).territory
        assert territory.unit_names.tolist() == [f"P{id}" for id in UNITS["code"][:6]]
    scored = cli("score", "units.gpkg", "--plan", "one", "--json")
    assert scored.status == 0 and "6 of 9 units" in scored.err
    with pytest.raises(InputError, match="no column 'caled'"):
        read(UNITS, name="caled")
