"""The folium pages."""

from districting.page.document import payload_json
from districting.page.plan_page import plan_list, plan_map
from districting.page.territory_page import territory_map

__all__ = ["payload_json", "plan_list", "plan_map", "territory_map"]
