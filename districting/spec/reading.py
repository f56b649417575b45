"""The options that say how to read the units."""

from dataclasses import dataclass
from numbers import Integral
from typing import Annotated, Any

from districting.spec.declaration import Names, Option
from districting.spec.paths import on_disk
from districting.spec.values import Source

_READING = "Reading the units"


def _crs(given: Any) -> Any:
    if isinstance(given, Integral):
        return f"EPSG:{given}"
    return given.to_wkt() if hasattr(given, "to_wkt") else given


def is_layer_with_columns(given: Any) -> bool:
    """Such a pair is one item, and not two layers."""
    if not isinstance(given, tuple) or len(given) != 2 or isinstance(given[0], tuple):
        return False
    return isinstance(given[1], list) or (isinstance(given[1], str) and not on_disk(given[1]))


def _layers(given: Any) -> Any:
    return [given] if is_layer_with_columns(given) else given


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    id: Annotated[
        str | None,
        Option(_READING, "Id column", "COL", "Unit ids. Default: the row number.", Names.COLUMN),
    ] = None
    name: Annotated[
        str | None,
        Option(
            _READING,
            "Name column",
            "COL",
            "What a unit is called on pages and in reports.",
            Names.COLUMN,
        ),
    ] = None
    layer: Annotated[
        str | None, Option(_READING, "Layer", "NAME", "The layer, in a file with several.")
    ] = None
    crs: Annotated[
        str | None,
        Option(
            _READING,
            "Coordinate system",
            "EPSG:N",
            "The coordinate system, if missing or wrong.",
            convert=_crs,
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Option(_READING, "Encoding", "NAME", "Of legacy text, such as cp1252. Default: detected."),
    ] = None
    contiguity: Annotated[
        str,
        Option(
            _READING,
            "Neighbours",
            "RULE",
            "rook (a border), queen (any point), or strict (rook, no flaws mended).",
            choices=("rook", "queen", "strict"),
        ),
    ] = "rook"
    snap: Annotated[
        float | None,
        Option(
            _READING,
            "Widest gap",
            "METRES",
            "The widest gap between neighbours. Default: up to 1, or a street.",
            least=0,
        ),
    ] = None
    islands: Annotated[
        str,
        Option(
            _READING,
            "Islands",
            "RULE",
            "bridge (to the nearest land), error (refuse), or keep (apart).",
            choices=("bridge", "error", "keep"),
        ),
    ] = "bridge"
    links: Annotated[
        Source | None,
        Option(
            _READING,
            "Links",
            "FILE",
            "A table of two ids a row, then add (default) or remove.",
            Names.FILE,
        ),
    ] = None
    weights: Annotated[
        Source | None,
        Option(
            _READING,
            "Own graph",
            "FILE",
            "Your own graph: .gal, .gwt or a JSON neighbour list.",
            Names.FILE,
        ),
    ] = None
    water: Annotated[
        str | None,
        Option(
            _READING,
            "Water",
            "COL[=VALUES]",
            "Units that join no shores, such as ALAND=0.",
            Names.COLUMN,
        ),
    ] = None
    barriers: Annotated[
        tuple[Source, ...],
        Option(_READING, "Barriers", "FILE", "Lines or polygons that part neighbours.", Names.FILE),
    ] = ()
    join: Annotated[
        tuple[Source, ...],
        Option(
            _READING,
            "Join a table",
            "FILE",
            "Bring a table's columns. Rows by party or year become columns.",
            Names.FILE,
        ),
    ] = ()
    on: Annotated[
        tuple[str, ...],
        Option(_READING, "Join on", "COL", "The ids in a table, or LAYER_COL=TABLE_COL."),
    ] = ()
    gather: Annotated[
        tuple[Source, ...],
        Option(
            _READING,
            "Add up rows or a layer",
            "FILE[:A,B]",
            "Sum a table by id, or a layer by place. Rows and points give count too.",
            Names.FILE,
            convert=_layers,
        ),
    ] = ()
    derive: Annotated[
        tuple[str, ...],
        Option(
            _READING,
            "New column",
            "NAME=FORMULA",
            "A new column, such as work=calls+0.5*visits or county=GEOID[:5].",
            joint="=",
        ),
    ] = ()
    where: Annotated[
        tuple[str, ...],
        Option(
            _READING,
            "Only where",
            "CONDITION",
            "Only these units, or rows of a table: COUNTY=Polk,Story or POP>0.",
        ),
    ] = ()
