"""The folium pages."""

from districting.report.page.plan_page import plan_map
from districting.report.page.territory_page import territory_map

__all__ = ["plan_map", "territory_map"]
