"""The files that the app hands over, each as a button."""

from dataclasses import asdict, dataclass, field
from typing import Any

from districting.app.project import ENSEMBLE, SEARCH

PAGE, SETTINGS, HEARING = "page", "settings", "hearing"
_ANY = (SEARCH, ENSEMBLE)
_PAPERS, _TABLES, _MAPS, _AGAIN = "To vote on", "Tables", "Maps", "To share or repeat"


@dataclass(frozen=True)
class Output:
    group: str
    label: str
    meaning: str
    suffix: str
    # The keywords of `export`, and a word for the file's name.
    options: dict[str, Any] = field(default_factory=dict)
    mark: str = ""
    # The kinds of run that have it.
    kinds: tuple[str, ...] = (SEARCH,)


OUTPUTS = {
    "report": Output(_PAPERS, "Report", "The map, the figures and the changes.", ".pdf"),
    "zone-pages": Output(
        _PAPERS,
        "Report with zone pages",
        "The same, and a page for each zone.",
        ".pdf",
        {"zone_pages": True},
        "zones",
    ),
    "ordinance": Output(_PAPERS, "Ordinance", "Each zone in words, area by area.", ".txt"),
    "change-pages": Output(
        _PAPERS,
        "Changes for each zone",
        "Who joins and who leaves, a page for each.",
        ".pdf",
        {"changes": True},
        "changes",
    ),
    HEARING: Output(
        _PAPERS,
        "Plans side by side",
        "The plan on show, and those ticked.",
        ".pdf",
        {},
        "and others",
    ),
    "outliers": Output(
        _PAPERS, "Report", "Where the plans stand among the draws.", ".pdf", kinds=(ENSEMBLE,)
    ),
    "summary": Output(_TABLES, "Summary", "Each score's percentile.", ".csv", kinds=(ENSEMBLE,)),
    "scores": Output(_TABLES, "Scores", "A row for each draw.", ".csv", kinds=(ENSEMBLE,)),
    "workbook": Output(_TABLES, "Workbook", "Zones, units, scores and changes.", ".xlsx"),
    "assignment": Output(_TABLES, "Each unit's zone", "For a CRM or a GIS.", ".csv"),
    "two-columns": Output(
        _TABLES,
        "Assignment file",
        "Only id and zone, for other districting tools.",
        ".csv",
        {"two_columns": True},
        "assignment",
    ),
    "changes": Output(
        _TABLES, "List of changes", "The units that move.", ".csv", {"changes": True}, "changes"
    ),
    "zone-totals": Output(
        _TABLES, "Each zone's totals", "A row for each zone.", ".csv", {"dissolve": True}, "zones"
    ),
    "picture": Output(_MAPS, "Picture", "For slides and letters.", ".png"),
    "drawing": Output(_MAPS, "Drawing", "For print, at any size.", ".svg"),
    "kml": Output(_MAPS, "Google Earth", "The zones' outlines.", ".kml", {"dissolve": True}),
    "geojson": Output(_MAPS, "GeoJSON", "The zones' outlines.", ".geojson", {"dissolve": True}),
    "shapefile": Output(_MAPS, "Shapefile", "The zones' outlines.", ".shp", {"dissolve": True}),
    "geopackage": Output(_MAPS, "GeoPackage", "The units, each with its zone.", ".gpkg"),
    PAGE: Output(_AGAIN, "Offline page", "All of this, in one file.", ".html", kinds=_ANY),
    SETTINGS: Output(
        _AGAIN, "Settings file", "To put in the project's folder.", ".toml", kinds=_ANY
    ),
}


def listed() -> list[dict[str, Any]]:
    return [asdict(output) | {"name": name} for name, output in OUTPUTS.items()]
