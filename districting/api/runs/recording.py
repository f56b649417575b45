"""A request as a run keeps it: whole, and fit to be repeated from any folder."""

import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from districting.api.runs.earlier import zones_by_id
from districting.build.options.detached import read_detached
from districting.build.options.locks import read_pairs
from districting.build.plans.reading import read_plan, read_plans
from districting.files.sources.paths import split_part
from districting.files.spreadsheet import write_csv
from districting.results.store.folder import COPIES, LAYERS, PLANS
from districting.spec import Spec
from districting.spec.criteria import Criteria
from districting.spec.declaration import Names, Option, options_of
from districting.spec.paths import is_file, is_lost
from districting.spec.reading import Reading
from districting.spec.values import Copy
from districting.territory.core import Territory
from districting.territory.reading import fingerprint

_MOST_PAIRS_IN_WORDS = 20


def recorded(territory: Territory, spec: Spec) -> Spec:
    """With the way that the units were read, and a copy of each table that has no file."""

    def copied(option: Option, item: Any) -> list[Any]:
        in_memory = Names.FILE in option.names and not isinstance(item, str | Copy)
        return _copies(territory, spec, option, item) if in_memory else [item]

    own = replace(spec, workers=None, resume=False).with_group(Reading, Spec())
    own = own.mapped(copied).anchored(territory.table.columns)
    if territory.request is None:
        return own
    read = territory.request.seen_from(own.folder)
    units = read.units if _reads_alike(territory, read, spec) else None
    return replace(own.with_group(Reading, read), units=units)


def _reads_alike(territory: Territory, read: Spec, spec: Spec) -> bool:
    """Whether `run` would read these very units. Python may have changed them since."""
    return (
        all(isinstance(item, str | int | float) for _, item in read.items(Reading))
        and not (spec.no_contiguity and read.islands == "bridge" and len(territory.bridges))
        and not (read.gather and read.balance[:1] != spec.balance[:1])
        and fingerprint(territory) == territory.fingerprint
    )


def safe_in(folder: Path, territory: Territory, spec: Spec) -> Spec:
    """With a copy of all that is taken from the run that saving in `folder` replaces."""
    target = folder.resolve()

    def copied(option: Option, item: Any) -> list[Any]:
        if not is_file(option.names, item) or is_lost(option.names, item):
            return [item]
        path, part = split_part(item)
        if part and path.resolve() == target / COPIES:
            return [Copy(PurePosixPath(part).name, zipfile.Path(path, part).read_bytes())]
        run = path if path.exists() else Path(item.rpartition(":")[0])
        replaced = run.resolve() in (target, target / PLANS, target / LAYERS)
        return (
            _copies(territory, spec, option, item)
            if replaced and Names.LABELS in option.names
            else [item]
        )

    return spec.seen_from(Path()).mapped(copied)


def _copies(territory: Territory, spec: Spec, option: Option, item: Any) -> list[Any]:
    if Names.LABELS in option.names:
        every = option.name not in options_of(Criteria)
        plans = (
            read_plans(territory, [item], spec.balance)
            if every
            else [read_plan(territory, item, spec.balance)]
        )
        return [
            _table(plan.name, zones_by_id(territory.id_column, territory.ids, plan))
            for plan in plans
        ]
    if Names.PAIRS in option.names:
        units, zones, _ = read_pairs(territory, [item], option.name, [])
        if len(zones) <= _MOST_PAIRS_IN_WORDS and "=" not in "".join(zones):
            return [
                f"{unit}={zone}" for unit, zone in zip(territory.ids[units], zones, strict=True)
            ]
        return [_table(option.name, pd.DataFrame({"unit": territory.ids[units], "zone": zones}))]
    if option.name == "detach":
        detached = read_detached(territory, [item], [])
        ids = territory.ids[slice(0) if detached is None else detached]
        return [_table(option.name, pd.DataFrame({"unit": ids}))] * bool(len(ids))
    if not isinstance(item, pd.DataFrame):
        return [item]
    if hasattr(item, "to_file"):
        return [_written(f"{option.name}.gpkg", item.to_file)]
    # The index of a matrix of distances holds its keys, whether or not it has a name.
    keyed = option.name == "distances" and not isinstance(item.index, pd.RangeIndex)
    return [_table(option.name, item.reset_index(drop=item.index.names == [None] and not keyed))]


def _table(name: str, frame: pd.DataFrame) -> Copy:
    stem = "".join(letter if letter.isalnum() or letter in " -" else "_" for letter in name)
    return _written(f"{stem[:60]}.csv", lambda path: write_csv(frame, path))


def _written(name: str, write: Callable[[Path], object]) -> Copy:
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, name))
        return Copy(name, path.read_bytes())
