"""arrays.npz: what a loaded result needs beyond run.json and the units of recommended.gpkg.

Its members are plain arrays, and JSON as bytes; nothing is pickled. The names are part of the
run folder's format, so they are spelt out here and do not follow the classes.
"""

import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj.exceptions import ProjError

from districting.arrays import Geometries, Ints
from districting.model.levels import Level
from districting.model.problem import Areas, Bounds, Locks, Tally, ZoneFacts
from districting.model.scorer import Breach, ScoredPlan, Split
from districting.model.sites import Candidates
from districting.model.travel import COSTS, HOMES, MEAN, Ways
from districting.model.words import Words
from districting.results.store import candidates_file
from districting.results.summary import Limit, ProblemSummary
from districting.scores.registry import OBJECTIVES
from districting.scores.shape.cut_weight import edge_weights
from districting.spec.values import several
from districting.territory.chunks import by_chunks, in_chunks
from districting.territory.core import Territory
from districting.territory.packed import Packed, Rings

Arrays = dict[str, np.ndarray]
Stored = Mapping[str, np.ndarray]

_GRAPH = ("edges", "border", "edge_weight", "seams", "seam_border", "bridges")
_MEASURES = ("xy", "area", "perimeter", "outer", "water")
_MARKS = ("loads", "homes", "start")
_UNITS_AT_A_TIME, _SAMPLE = 10_000, 2000
_ELECTORAL = ("election", "majority", "incumbents")


def write_arrays(arrays: Arrays, path: Path) -> None:
    """As numpy.savez_compressed, at a level several times faster and with no date in it."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_arrays(path: Path) -> Arrays:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        return dict(archive)


def as_array(value: Any) -> np.ndarray:
    text = json.dumps(value, default=lambda item: item.tolist())
    return np.frombuffer(text.encode(), dtype=np.uint8)


def as_value(array: np.ndarray) -> Any:
    return json.loads(array.tobytes())


def _present(owner: object, names: Sequence[str], prefix: str = "") -> Arrays:
    arrays = {prefix + name: getattr(owner, name) for name in names}
    return {name: array for name, array in arrays.items() if array is not None}


def _projected(geometry: gpd.GeoSeries, crs: Any) -> Geometries:
    try:
        return (geometry.to_crs(crs) if geometry.crs and crs else geometry).to_numpy()
    except ProjError:
        return geometry.to_numpy()


def pack_wkb(prefix: str, shapes: Geometries) -> Arrays:
    records = shapely.to_wkb(shapes)
    return {
        f"{prefix}_ends": np.cumsum([len(record) for record in records], dtype=np.int64),
        f"{prefix}_wkb": np.frombuffer(b"".join(records), dtype=np.uint8),
    }


def unpack_wkb(prefix: str, arrays: Stored) -> Geometries:
    records = np.split(arrays[f"{prefix}_wkb"], arrays[f"{prefix}_ends"])[:-1]
    return shapely.from_wkb([record.tobytes() for record in records])


def _pack_shapes(geometry: Packed, shapes: Packed) -> Arrays:
    """Only the shapes that projecting the input does not give: repairs and Voronoi cells."""

    def differing(rows: Ints) -> Ints:
        projected = _projected(gpd.GeoSeries(geometry[rows], crs=geometry.crs), shapes.crs)
        return rows[~shapely.equals_exact(shapes[rows], projected)]

    rows = np.arange(len(shapes))
    # Reading knows which it altered, and a sample shows whether it projected as loading will.
    if shapes.altered is not None:
        sample = rows[~shapes.altered][:: 1 + len(rows) // _SAMPLE]
        rows = rows if len(differing(sample)) else rows[shapes.altered]
    rows = in_chunks(differing, rows, _UNITS_AT_A_TIME)
    return {
        "shape_crs": as_array(shapes.crs and shapes.crs.to_wkt()),
        "shape_rows": rows,
        **pack_wkb("shape", shapes[rows]),
    }


def _unpack_shapes(arrays: Stored, geometry: gpd.GeoSeries) -> Packed:
    crs, stored = as_value(arrays["shape_crs"]), np.full(len(geometry), None)
    stored[arrays["shape_rows"]] = unpack_wkb("shape", arrays)

    def piece(rows: Ints) -> Rings:
        shapes = shapely.force_2d(_projected(geometry.iloc[rows], crs))
        return Rings.of(np.where(shapely.is_missing(stored[rows]), shapes, stored[rows]))

    return Packed(Rings.joined(by_chunks(piece, np.arange(len(stored)), _UNITS_AT_A_TIME)), crs)


def pack_territory(territory: Territory) -> Arrays:
    arrays = {"ids": as_array(territory.ids), **_present(territory, _GRAPH + _MEASURES)}
    if (geometry := territory.packed_geometry) is not None:
        # A GeoPackage rewords a CRS, and makes one up where there is none.
        arrays["crs"] = as_array(geometry.crs and geometry.crs.to_wkt())
        if territory.packed_shapes is not None:
            arrays |= _pack_shapes(geometry, territory.packed_shapes)
    return arrays


def unit_ids(arrays: Stored) -> np.ndarray:
    return np.array(as_value(arrays["ids"]), dtype=object)


def unpack_territory(arrays: Stored, units: pd.DataFrame) -> dict[str, Any]:
    """The fields of a Territory that arrays and the units layer's geometry give."""
    fields: dict[str, Any] = {name: arrays[name] for name in _GRAPH + _MEASURES if name in arrays}
    if "crs" in arrays:
        geometry = gpd.GeoSeries(units.geometry.to_numpy(), crs=as_value(arrays["crs"]))
        fields["packed_geometry"] = Packed(geometry).compacted()
        if "shape_rows" in arrays:
            fields["packed_shapes"] = _unpack_shapes(arrays, geometry)
    return fields | {"ids": unit_ids(arrays)}


def _usual_graph(territory: Territory, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The problem's graph, unless the arrays say otherwise."""
    weight = edge_weights(territory, settings.get("edge_weight"))
    return {"edges": territory.edges, "border": territory.border, "edge_weight": weight}


def pack_marks(marks: ProblemSummary, territory: Territory, settings: Mapping[str, Any]) -> Arrays:
    texts = {
        "maximised": marks.maximised,
        "zone_names": marks.zone_names,
        "areas": marks.areas,
        "constraints": marks.constraints,
        "inputs": list(marks.inputs),
        "own": marks.own,
        "kinds": [[areas.kind, areas.names] for areas in marks.kinds],
        "tallies": [tally.text for tally in marks.tallies],
        "means": {tally.text: tally.mean_of for tally in marks.tallies if tally.mean_of},
        "words": asdict(marks.words),
        "levels": [[level.key, level.source, level.names] for level in marks.levels],
        "elections": dict(marks.elections),
        "majorities": dict(marks.majorities),
        "shares": marks.shares,
        "requirements": marks.requirements,
    }
    usual = _usual_graph(territory, settings)
    unusual = [name for name in usual if not np.array_equal(getattr(marks, name), usual[name])]
    locks = {} if marks.locks is None else _present(marks.locks, ("rule", "banned"), "locks_")
    inputs = {f"marks_input_{place}": array for place, array in enumerate(marks.inputs.values())}
    own = _present(marks, [*_MARKS, *unusual], "marks_")
    own |= {f"marks_kind_{place}": areas.of_unit for place, areas in enumerate(marks.kinds)}
    own |= {f"marks_level_{level.key}": level.of_unit for level in marks.levels}
    for place, tally in enumerate(marks.tallies):
        own |= _present(tally, ("part", "whole"), f"marks_tally_{place}_")
    return {"marks": as_array(texts), **own, **locks, **inputs}


def _constraints_asked(arrays: Stored, settings: Mapping[str, Any]) -> list[str]:
    """For folders that do not list their constraints, which can have these alone."""
    applies = {
        "size": True,
        "contiguity": not settings.get("no_contiguity"),
        "enclave": settings.get("no_enclaves"),
        "locks": "locks_rule" in arrays,
        "splits": settings.get("never_split") is not None,
    }
    return [name for name, asked in applies.items() if asked]


def _kinds(texts: dict[str, Any], arrays: Stored, settings: Mapping[str, Any]) -> list[Areas]:
    if "kinds" in texts or texts["areas"] is None:
        return [
            Areas(kind, arrays[f"marks_kind_{place}"], tuple(names))
            for place, (kind, names) in enumerate(texts.get("kinds", ()))
        ]
    # A folder that does not list its kinds of area has one.
    kind = several(settings.get("never_split") or settings.get("keep_together") or "")[0]
    of_unit, names = pd.factorize(np.array(texts["areas"], dtype=object), sort=True)
    return [Areas(str(kind), of_unit, tuple(names))]


def unpack_marks(
    arrays: Stored, territory: Territory, settings: Mapping[str, Any]
) -> ProblemSummary:
    texts = as_value(arrays["marks"])
    graph = _usual_graph(territory, settings)
    # In a folder that does not list the user's scores, any by these names are theirs.
    unused = [name for name, goal in OBJECTIVES.items() if goal.option in _ELECTORAL]
    means = texts.get("means", {})
    return ProblemSummary(
        own=tuple(texts.get("own", unused)),
        candidates=candidates_file.unpack(arrays),
        words=Words(**texts.get("words", {})),
        levels=tuple(
            Level(key, source, arrays[f"marks_level_{key}"], tuple(names))
            for key, source, names in texts.get("levels", ())
        ),
        kinds=tuple(_kinds(texts, arrays, settings)),
        tallies=tuple(
            Tally(
                text,
                arrays[f"marks_tally_{n}_part"],
                arrays.get(f"marks_tally_{n}_whole"),
                means.get(text),
            )
            for n, text in enumerate(texts.get("tallies", ()))
        ),
        elections=texts.get("elections", {}),
        majorities={key: Limit(*each) for key, each in texts.get("majorities", {}).items()},
        shares=tuple(Limit(*each) for each in texts.get("shares", ())),
        requirements=tuple(Limit(*each) for each in texts.get("requirements", ())),
        loads=arrays.get("marks_loads"),
        homes=arrays["marks_homes"],
        start=arrays.get("marks_start"),
        locks=Locks(arrays["locks_rule"], arrays["locks_banned"])
        if "locks_rule" in arrays
        else None,
        zone_names=tuple(texts["zone_names"]),
        maximised=tuple(texts["maximised"]),
        areas=None if texts["areas"] is None else np.array(texts["areas"], dtype=object),
        constraints=tuple(texts.get("constraints") or _constraints_asked(arrays, settings)),
        inputs={
            name: arrays[f"marks_input_{place}"]
            for place, name in enumerate(texts.get("inputs", ()))
        },
        **{name: arrays.get(f"marks_{name}", usual) for name, usual in graph.items()},
    )


def pack_plans(group: str, plans: Sequence[ScoredPlan]) -> Arrays:
    arrays: Arrays = {}
    facts = []
    for place, plan in enumerate(plans):
        narrow = np.min_scalar_type(-len(plan.zone_names))
        arrays[f"{group}_{place}_labels"] = plan.labels.astype(narrow)
        arrays[f"{group}_{place}_loads"] = np.stack([plan.loads, *plan.bounds])
        if plan.tallies:
            arrays[f"{group}_{place}_tallies"] = np.stack(list(plan.tallies.values()))
        breaches = [
            [each.constraint, each.message, each.zones, each.units, each.subject]
            for each in plan.breaches
        ]
        facts.append(
            {
                "name": plan.name,
                "zone_names": plan.zone_names,
                "scores": plan.scores,
                "load_names": plan.load_names,
                "pieces": plan.pieces,
                "breaches": breaches,
                "tallies": list(plan.tallies),
                "share_tallies": plan.share_tallies,
                "zone_facts": {k: v for k, v in plan.facts._asdict().items() if v is not None},
                "travel_unit": plan.travel_unit,
                "identities": plan.identities,
                "splits": [[each.kind, each.area, each.zones, each.loads] for each in plan.splits],
            }
        )
    return arrays | {group: as_array(facts)}


def _ways(facts: dict[str, Any], arrays: Stored, candidates: Candidates | None) -> Ways | None:
    if candidates is not None and (sites := facts["zone_facts"].get("site")):
        return Ways.to_sites(
            candidates, np.array(sites), arrays["marks_loads"][:, 0], arrays.get("xy")
        )
    # An older folder has the unit only in the name of a tally.
    older = (text[len(MEAN) + 2 : -1] for text in facts.get("tallies", ()) if text.startswith(MEAN))
    if not (unit := facts.get("travel_unit", next(older, None))):
        return None
    names = as_value(arrays["marks"]).get("inputs", ())
    inputs = {name: arrays[f"marks_input_{place}"] for place, name in enumerate(names)}
    load, xy = arrays["marks_loads"][:, 0], arrays.get("xy")
    if COSTS in inputs or xy is None:
        return Ways(unit, load, inputs[COSTS])
    return Ways(unit, load, None, xy, inputs.get(HOMES, xy[arrays["marks_homes"]]))


def unpack_plans(group: str, arrays: Stored) -> tuple[ScoredPlan, ...]:
    plans, candidates = [], candidates_file.unpack(arrays)
    for place, facts in enumerate(as_value(arrays[group])):
        loads, target, lower, upper = arrays[f"{group}_{place}_loads"]
        breaches = (
            # An older folder names the subject only at the start of the message.
            Breach(
                constraint,
                message,
                tuple(zones),
                tuple(units),
                *subject or message.split(" is ")[:1],
            )
            for constraint, message, zones, units, *subject in facts["breaches"]
        )
        tallies = arrays.get(f"{group}_{place}_tallies", ())
        plans.append(
            ScoredPlan(
                name=facts["name"],
                labels=arrays[f"{group}_{place}_labels"].astype(np.int32),
                zone_names=tuple(facts["zone_names"]),
                scores=facts["scores"],
                load_names=tuple(facts["load_names"]),
                loads=loads,
                bounds=Bounds(target, lower, upper),
                pieces=np.array(facts["pieces"]),
                breaches=tuple(breaches),
                tallies=dict(zip(facts.get("tallies", ()), tallies, strict=True)),
                facts=ZoneFacts(
                    **{
                        name: np.array(
                            values, dtype=object if name in ("region", "chosen") else None
                        )
                        for name, values in facts.get("zone_facts", {}).items()
                    }
                ),
                ways=_ways(facts, arrays, candidates),
                identities=tuple(facts.get("identities") or ()) or None,
                share_tallies=tuple(facts.get("share_tallies", ())),
                splits=tuple(
                    Split(kind, area, tuple(zones), tuple(held))
                    for kind, area, zones, held in facts.get("splits", ())
                ),
            )
        )
    return tuple(plans)
