"""Results with plans that are known beforehand, so that no test here waits for a search."""

import geopandas as gpd
import numpy as np
import shapely

import districting
from districting.api.result import Result
from districting.api.runs.recording import recorded
from districting.build import build_problem
from districting.model.scorer import score_plan
from districting.results.record import Record
from districting.spec import Spec

COLUMN, ROW = np.arange(16) % 4, np.arange(16) // 4
HALVES = COLUMN // 2
STEPS = np.where(ROW < 2, COLUMN >= 1, COLUMN >= 3).astype(int)
IDS = [f"{unit:04}" for unit in range(101, 117)]


def squares(**columns):
    """4 × 4 squares of 1 km, row by row. HALVES gives loads of 79 and 81, and STEPS 80 each."""
    x, y = 500_000 + 1000.0 * COLUMN, 4_000_000 + 1000.0 * ROW
    people = np.full(16, 10)
    people[[1, 3]] = 9, 11
    table = {
        "code": IDS,
        "people": people,
        "today": np.where(ROW < 1, 7, 12),
        "county": np.where(ROW < 2, "South", "North"),
    }
    shapes = shapely.box(x, y, x + 1000, y + 1000)
    return gpd.GeoDataFrame(table | columns, geometry=shapes, crs=32615)


def result_of(territory, plans=(HALVES, STEPS), *, references=(), record=None, **criteria):
    spec = Spec.of(criteria or {"zones": 2, "balance": "people"}, territory.table)
    problem = build_problem(territory, spec)
    facts = {"spec": recorded(territory, spec), "settings": criteria}
    facts |= {"seed": 1, "algorithm": "moea", "search_seconds": 0.5}
    return Result.of(
        territory,
        problem,
        [score_plan(problem, plan, f"plan_{n}") for n, plan in enumerate(plans, start=1)],
        recommended="plan_1",
        why="It cuts the fewest edges.",
        references=[score_plan(problem, plan, "today") for plan in references],
        record=Record(**facts | {"generations": 3} | (record or {})),
    )


def square_result(plans=(HALVES, STEPS), frame=None, **rest):
    territory = districting.read(squares() if frame is None else frame, id="code")
    return result_of(territory, plans, **rest)


def with_result(monkeypatch, outcome):
    """Have `districting run` get this result, or error, in the place of a search."""

    def search(territory, *request, **options):
        found = outcome(territory) if callable(outcome) else outcome
        if isinstance(found, Exception):
            raise found
        return found

    monkeypatch.setattr("districting.api.partitioning.search", search)


def contents(folder):
    """Every file under a folder, by its path from there."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}
