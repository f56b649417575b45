"""The folium pages."""

from collections.abc import Sequence

import folium

from districting.model.scorer import ScoredPlan
from districting.report.marks import Marks
from districting.territory.core import Territory


def territory_map(
    territory: Territory, *, tiles: str | None = None, cdn: bool = False
) -> folium.Map:
    page = folium.Map(tiles=tiles)
    if territory.shapes is not None and territory.shapes.crs is not None:
        folium.GeoJson(territory.shapes).add_to(page)
    return page


def plan_map(
    territory: Territory,
    plans: Sequence[ScoredPlan],
    *,
    objectives: Sequence[str],
    recommended: str | None = None,
    references: Sequence[ScoredPlan] = (),
    marks: Marks | None = None,
    title: str | None = None,
    tiles: str | None = None,
    cdn: bool = False,
) -> folium.Map:
    return territory_map(territory, tiles=tiles, cdn=cdn)
