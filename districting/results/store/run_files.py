"""The content of a run folder, format 1. docs/reference/results.md describes it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyogrio.errors import DataLayerError, DataSourceError

from districting.errors import InputError
from districting.files.gdal_paths import gdal_output
from districting.files.spreadsheet import write_csv
from districting.files.writing import PathLike
from districting.memory import release_freed
from districting.results import layers, record
from districting.results.result import ResultData, assignments
from districting.results.store import (
    arrays_file,
    candidates_file,
    closest,
    folder,
    request_files,
    units,
)
from districting.territory.core import Territory

if TYPE_CHECKING:
    import folium

_DAMAGE = (LookupError, TypeError, ValueError, AttributeError, DataSourceError, DataLayerError)


def _write_layers(result: ResultData, path: Path) -> units.Fields:
    territory, best, levels = result.territory, result.plan(), result.marks.levels
    with gdal_output(path) as plain:
        fields = layers.write_units(territory, best, result.numbers(best), plain, levels)
        layers.write_zones(territory, best, result.numbers(best), plain, levels)
        layers.write_sites(territory, result.marks, best, result.references, plain)
    return fields


@contextmanager
def optional(path: Path, missing: list[str]) -> Iterator[Path]:
    """A failure to write the file becomes a sentence in `missing`."""
    try:
        yield path
    except Exception as error:
        # Whatever it was, it must not cost the plans.
        path.unlink(missing_ok=True)
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
        missing.append(
            f"{path.name} could not be written: {cause or type(error).__name__}. "
            "The plans are saved without it."
        )


def plan_arrays(result: ResultData) -> arrays_file.Arrays:
    arrays = arrays_file.pack_marks(result.marks, result.territory, result.record.settings)
    arrays |= arrays_file.pack_plans("plans", result.scored)
    arrays |= candidates_file.pack(result.marks.candidates, result.scored + result.references)
    return arrays | arrays_file.pack_plans("references", result.references)


def write_request(
    result: ResultData, stage: Path, missing: list[str], command: str = "run"
) -> dict[str, Any]:
    """Writes settings.toml and the copies that it names. Gives the content of run.json."""
    request = request_files.write_copies(result.record.spec, stage)
    with optional(stage / folder.SETTINGS, missing) as path:
        if folder.is_users(stage.parent, folder.SETTINGS):
            raise FileExistsError("a file of yours has that name")
        path.write_bytes(request_files.settings_file(request, result.record, command))
    zones = zip(result.zone_numbers or (), result.plan().zone_names, strict=False)
    return {
        "objectives": result.objectives,
        "recommended": result.recommended,
        "why": result.why,
        "spec": request.as_json(),
        "zones": [{"zone": int(number), "name": name} for number, name in zones],
    } | record.describe(result.record, result.territory)


def save(result: ResultData, out: PathLike, draw: Callable[[], folium.Map] | None) -> list[str]:
    """Gives a sentence on each optional file that could not be written."""
    missing: list[str] = []

    def write(stage: Path) -> dict[str, Any]:
        write_csv(assignments(result), stage / folder.PLANS)
        write_csv(result.scores, stage / folder.SCORES)
        fields = None
        release_freed(len(result.territory))
        with optional(stage / folder.LAYERS, missing) as path:
            fields = _write_layers(result, path)
        arrays = plan_arrays(result) | units.pack(result.territory, fields)
        arrays_file.write_arrays(arrays, stage / folder.ARRAYS)
        with optional(stage / folder.ZONES, missing) as path:
            if folder.is_users(stage.parent, folder.ZONES):
                raise FileExistsError("a file of yours has that name")
            write_csv(result.zones, path)
        del arrays
        release_freed(len(result.territory))
        if draw is not None:
            with optional(stage / folder.MAP, missing) as path, path.open("wb") as file:
                draw().save(file, close_file=False)
        return write_request(result, stage, missing)

    place = folder.replace(out, write, with_map=draw is not None)
    if not result.record.interrupted:
        folder.remove_checkpoint(place)
        closest.remove(place)
    return missing


def zone_numbers(run: dict[str, Any]) -> tuple[int, ...] | None:
    return tuple(zone["zone"] for zone in run.get("zones", ())) or None


@contextmanager
def reading(path: Path, remedy: str = "") -> Iterator[None]:
    remedy = remedy or (
        f"Restore it, or give {folder.PLANS} and the input to `districting score` or `compare`."
    )
    if not path.exists():
        raise InputError(f"{path} is missing. {remedy}")
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"{path} is not as the run wrote it. {remedy}") from error


def stored_arrays(place: Path, run: dict[str, Any]) -> arrays_file.Arrays:
    with reading(place / folder.ARRAYS):
        if not folder.unchanged(place, run, folder.ARRAYS):
            raise ValueError("Its digest is not the one in run.json.")
        return arrays_file.read_arrays(place / folder.ARRAYS)


def stored_record(place: Path, run: dict[str, Any], arrays: arrays_file.Stored) -> record.Record:
    with reading(place / folder.RUN):
        return record.record_of(run, request_files.read(place, run, arrays))


def read(place: Path) -> dict[str, Any]:
    """The fields of the Result that was saved in a folder."""
    with folder.opened(place) as run:
        arrays = stored_arrays(place, run)
        with reading(place / (folder.LAYERS if units.needs_layer(arrays) else folder.ARRAYS)):
            found = units.unpack(place / folder.LAYERS, arrays)
        facts = stored_record(place, run, arrays)
        if (place / folder.PLANS).exists() and not folder.unchanged(place, run, folder.PLANS):
            warnings.warn(
                f"{place / folder.PLANS} changed after the run. The run's own plans are used; "
                "to check the changed ones, give that file to `districting score`.",
                stacklevel=3,
            )
    with reading(place / folder.RUN):
        source = {name: run["input"][name] for name in ("name", "fingerprint", "id_column")}
        territory = Territory(**found, **source, notes=record.notes_of(run))
        return {
            "territory": territory,
            "recommended": run["recommended"],
            "why": run.get("why", ""),
            "objectives": tuple(run["objectives"]),
            "scored": arrays_file.unpack_plans("plans", arrays),
            "references": arrays_file.unpack_plans("references", arrays),
            "zone_numbers": zone_numbers(run),
            "marks": arrays_file.unpack_marks(arrays, territory, run["settings"]),
            "record": facts,
        }
