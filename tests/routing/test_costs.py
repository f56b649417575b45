"""Tables of costs as routers write them."""

import numpy as np
import pandas as pd
import pytest

import districting
from districting.errors import InputError
from districting.model.travel import COSTS, UNIT
from tests.api.layers import grid, problem_of

# The ids are the numbers of the rows, in another order.
IDS = [3, 1, 6, 2, 5, 4]
TRUTH = np.array([[1, 12], [2, 11], [3, 10], [4, 9], [5, 8], [6.5, 7]]) * 10
ROW, ZONE = np.repeat(np.arange(6), 2), np.tile([0, 1], 6)
UNITS = np.array(IDS)[ROW]


@pytest.fixture(scope="module")
def read():
    territory = districting.read(grid(2, 3).assign(id=IDS), id="id")

    def inputs(table, **zones):
        notes, zones = [], pd.DataFrame({"name": ["West", "East"]} | zones)
        problem = problem_of(
            territory, notes=notes, zone_table=zones, distances=table, no_contiguity=True
        )
        return problem.inputs, " ".join(note.message for note in notes)

    return inputs


def long(**columns):
    names = np.array(["West", "East"])[ZONE]
    return pd.DataFrame({"from": UNITS, "to": names} | (columns or {"seconds": TRUTH.ravel()}))


@pytest.mark.parametrize("names", [["West", "East"], [2, 1]])
def test_names_win_over_row_numbers(read, names):
    numbers = {"OriginOID": ROW + 1, "DestinationOID": ZONE + 1, "DestinationRank": ZONE + 1}
    table = pd.DataFrame(numbers).assign(Total_Time=TRUTH.ravel(), Total_Distance=1)
    table = table.assign(OriginName=UNITS, DestinationName=np.array(names)[ZONE])
    inputs, said = read(table, name=names)
    np.testing.assert_array_equal(inputs[COSTS], TRUTH)
    assert "units from OriginName" in said and "OriginOID" in said
    # Row numbers are complete even where the ids are not.
    table.loc[0, "OriginName"] = 44
    costs = read(table, name=names)[0][COSTS]
    np.testing.assert_array_equal(costs.ravel(), [np.inf, *TRUTH.ravel()[1:]])


@pytest.mark.parametrize("names", [["West", "East - Hill"], ["2", "1"]])
def test_a_pair_in_one_cell(read, names):
    pairs = [f"{unit} - {names[zone]}" for unit, zone in zip(UNITS, ZONE, strict=True)]
    table = pd.DataFrame({"OriginID": ROW + 1, "DestinationID": ZONE + 1, "Name": pairs})
    inputs, _ = read(table.assign(Shape_Length=1, Total_Miles=TRUTH.ravel()), name=names)
    np.testing.assert_array_equal(inputs[COSTS], TRUTH)
    assert inputs[UNIT] == "mi"


@pytest.mark.parametrize(
    "code", [-1, -9999, 999, 99999, 1e9, 2**31 - 1, 1.797e308, "ZERO_RESULTS", "no route", "-Inf"]
)
def test_codes_for_no_route(read, code):
    inputs, said = read(long(seconds=[code, *TRUTH.ravel()[1:]]))
    np.testing.assert_array_equal(inputs[COSTS].ravel(), [np.inf, *TRUTH.ravel()[1:]])
    assert isinstance(code, str) or "to mean no route, in 1 pair" in said


def test_what_only_looks_like_a_code(read):
    costs = [999, 1000, 0, 0, 0, *range(500, 507)]
    inputs, said = read(long(seconds=costs))
    assert inputs[COSTS].ravel().tolist() == costs and "3 pairs cost 0" in said
    with pytest.raises(InputError, match="a blank where there is no route"):
        read(long(seconds=TRUTH.ravel() - 60))


@pytest.mark.parametrize(
    ("right", "wrong", "unit"),
    [
        ("total_cost", ["entry_cost", "network_cost"], "table units"),
        ("cost", ["total_cost"], "table units"),
        ("min_distance_km", [], "km"),
        ("travel_time_min", ["departure_time"], "min"),
    ],
)
def test_the_column_of_costs_and_its_unit(read, right, wrong, unit):
    inputs, _ = read(long(**dict.fromkeys(wrong, 77), **{right: TRUTH.ravel()}))
    np.testing.assert_array_equal(inputs[COSTS], TRUTH)
    assert inputs[UNIT] == unit


def test_a_column_of_zones_that_is_headed_like_a_cost(read):
    inputs, _ = read(long().rename(columns={"to": "dist"}))
    np.testing.assert_array_equal(inputs[COSTS], TRUTH)
