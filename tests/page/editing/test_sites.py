"""Sites on the page: those of each plan, and opening and closing one with no host."""

import districting
from tests.api.layers import town_layer
from tests.api.test_sites import SCHOOLS, TODAY
from tests.page.editing.planner import Planner


def test_a_site_is_closed_and_another_opened_and_the_scores_follow(visit, cli, tmp_path):
    town_layer().assign(today=list(TODAY.values())).to_file(units := tmp_path / "town.gpkg")
    SCHOOLS.assign(open=["yes", "", "", "", ""]).to_csv(sites := tmp_path / "s.csv", index=False)
    territory, goals = districting.read(units, id="id"), "total-cost,covered:1"
    criteria = {"sites": sites, "balance": "pop", "start": "today", "objectives": goals}
    result = districting.partition(territory, zones=4, travel_price=0.01, generations=1, **criteria)
    (closed,) = set(SCHOOLS["name"]) - set(names := result.plan().zone_names)
    reader = visit(result.explore())
    assert reader.texts(".closed-name") == [f"{closed} (closed)"]
    planner = Planner(reader, territory)
    reader.page.get_by_text("Sites", exact=True).click()
    assert "as it is in today" in reader.page.locator(".splits").inner_text()
    assert not reader.page.get_by_role("button", name="Close A").count()

    words = [word for name, value in criteria.items() for word in (f"--{name}", value)]
    words += [units, "--id", "id", "--travel-price", 0.01]
    planner.press(f"Open {closed}")
    assert planner.agrees_with_score(cli, tmp_path, *words)["closed_sites"] == []
    planner.press(f"Close {names[1]}")
    assert planner.agrees_with_score(cli, tmp_path, *words)["closed_sites"] == [names[1]]
    assert reader.texts(".closed-name") == [f"{names[1]} (closed)"]
