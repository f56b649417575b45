"""The folium pages, and their data for other hosts."""

from districting.page.plan_page import plan_map, plan_payload
from districting.page.territory_page import territory_map, territory_payload

__all__ = ["plan_map", "plan_payload", "territory_map", "territory_payload"]
