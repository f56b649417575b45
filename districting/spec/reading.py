"""The options that say how to read the units. docs/input.md and docs/geography.md explain them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias, TypedDict, Union

from districting.spec.flags import Flag
from districting.spec.kinds import Names, Table

if TYPE_CHECKING:
    import pandas as pd

    from districting.territory.geometry.projection import CrsLike
    from districting.territory.graphs.weights import WeightsSource
    from districting.territory.joining import JoinSource

_READING = "Reading the units"

# A file, a frame or a GeoSeries.
Layer: TypeAlias = Union[Table, "pd.Series"]
Gathered: TypeAlias = Layer | tuple[Layer, Names]


class ReadKeywords(TypedDict, total=False):
    id: Annotated[str | None, Flag(_READING, "COL", "Unit ids. Default: the row number.")]
    layer: Annotated[str | None, Flag(_READING, "NAME", "The layer, in a file with several.")]
    crs: Annotated[
        "CrsLike | None", Flag(_READING, "EPSG:N", "The coordinate system, if missing or wrong.")
    ]
    encoding: Annotated[
        str | None, Flag(_READING, "NAME", "Of legacy text, such as cp1252. Default: detected.")
    ]
    contiguity: Annotated[
        Literal["rook", "queen", "strict"],
        Flag(
            _READING,
            "RULE",
            "rook (a border), queen (any point), or strict (rook, no flaws mended).",
            default="rook",
        ),
    ]
    snap: Annotated[
        float | None,
        Flag(
            _READING,
            "METRES",
            "The widest gap between neighbours. Default: up to 1, or a street.",
            float,
        ),
    ]
    islands: Annotated[
        Literal["bridge", "error", "keep"],
        Flag(
            _READING,
            "RULE",
            "bridge (to the nearest land), error (refuse), or keep (apart).",
            default="bridge",
        ),
    ]
    links: Annotated[
        Table | None,
        Flag(_READING, "FILE", "A table of two ids a row, then add (default) or remove.", Path),
    ]
    weights: Annotated[
        "WeightsSource | None",
        Flag(_READING, "FILE", "Your own graph: .gal, .gwt or a JSON neighbour list.", Path),
    ]
    water: Annotated[
        str | None, Flag(_READING, "COL[=VALUES]", "Units that join no shores, such as ALAND=0.")
    ]
    barriers: Annotated[
        Layer | Sequence[Layer] | None,
        Flag(_READING, "FILE", "Lines or polygons that part neighbours. Repeatable.", list[str]),
    ]
    join: Annotated[
        "JoinSource | None",
        Flag(_READING, "FILE", "Bring columns from a CSV or Excel table.", Path),
    ]
    on: Annotated[
        str | None, Flag(_READING, "COL", "The ids in that table, or LAYER_COL=TABLE_COL.")
    ]
    gather: Annotated[
        Gathered | Sequence[Gathered] | None,
        Flag(
            _READING,
            "FILE[:A,B]",
            "Sum or share out another layer's columns; points give count too. Repeatable.",
            list[str],
        ),
    ]
