"""Rebalancing after a site is opened or closed, or a zone of a table added or removed."""

import numpy as np
import pandas as pd
import pytest

import districting
from tests.app.server import SAMPLES

FILES = ("montreal_districts.zip", "montreal_pupils.csv", "montreal_schools.csv")
SCHOOLS = pd.read_csv(SAMPLES / FILES[2], index_col="name")


@pytest.fixture(scope="module")
def searched(server):
    for name in FILES:
        server.drop({name: (SAMPLES / name).read_bytes()})
    units, pupils, schools = (f"inputs/{name}" for name in FILES)

    def search(option, **options):
        given = {"units": units, "id": "DISTRICT", "join": [pupils], "balance": ["pupils"]}
        server.only(**given, **options, **{option: schools}, objectives=["travel"], generations=1)
        run = server.search()
        return run, districting.load(server.folder / f"runs/{run}")

    return search


def rebalanced(server, run, result, names, added=()):
    """From the run's plan, with the units of the zones that are not among `names` unassigned."""
    plan = result.plan()
    labels = [names.index(n) if n in names else -1 for n in np.array(plan.zone_names)[plan.labels]]
    origins = [None if name in added else name for name in names]
    edit = {"zones": names, "origins": origins, "labels": labels, "pinned": [], "locked": []}
    answer = server.ask("POST", f"runs/{run}/solve", edit | {"action": "rebalance", "only": []})
    loads = np.bincount(answer["labels"], result.marks.loads[:, 0], len(names))
    assert answer["zones"] == names and loads.all()
    assert not (loads > SCHOOLS["capacity"].reindex(names)).any()
    return answer


def test_one_site_is_closed_and_another_opened(server, searched):
    run, result = searched("sites", zones="11")
    names = [name for name in SCHOOLS.index if name != "Ahuntsic"]
    assert set(names) != set(result.plan().zone_names)
    rebalanced(server, run, result, names)


def test_a_tables_row_is_dropped_and_an_added_zone_gets_a_home(server, searched):
    run, result = searched("zone_table")
    names = [name for name in SCHOOLS.index if name != "Ahuntsic"]
    rebalanced(server, run, result, names)
    answer = rebalanced(server, run, result, [*names, "New"], added=["New"])
    home = answer["message"].partition("The home of New is ")[2].rstrip(".")
    assert answer["labels"][result.territory.ids.tolist().index(home)] == len(names)
