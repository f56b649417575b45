"""Existing plans: from a column, an assignment file, outlines, a run folder or a Python object."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from districting.build.plans.majority import with_balance
from districting.build.plans.matching import (
    ZONE_HEADER,
    Match,
    UnknownIdsError,
    holds_zones,
    unit_rows,
)
from districting.build.plans.outlines import (
    are_other_shapes,
    by_place,
    has_outlines,
    has_row_numbers,
    is_sure,
    plans_by_place,
    rows_by_position,
)
from districting.build.plans.tables import column_within_counties, plans_in
from districting.build.plans.zones import Assignment, labelled, with_doubtful_codes
from districting.errors import InputError, listing, suggestion
from districting.files.cells import as_texts
from districting.files.keys import parts_named
from districting.files.sources.paths import NoSuchPartError, exists, split_part
from districting.files.tables import Table, read_table
from districting.model.scorer import ScoredPlan
from districting.naming import quoted
from districting.notes import Note
from districting.results.result import ResultData, numbers_for, place_of
from districting.results.store import arrays_file, ensemble_files, folder, run_files
from districting.territory.attributes import alignment
from districting.territory.columns import column_name, texts
from districting.territory.core import Territory
from districting.territory.geometry.locating import is_of_points

# Districtr's JSON keeps the plan under this key.
_EXPECTED = ("assignment",)


def read_plan(territory: Territory, spec: Any, balance: Sequence[str] = ()) -> Assignment:
    """One plan. Of a run, that is the recommended one unless `RUN:plan_3` names another.

    Rows that disagree on a unit are weighed by the first load of `balance`.
    """
    return _read(with_balance(territory, balance), spec, every=False)[0]


def read_plans(
    territory: Territory, specs: Iterable[Any], balance: Sequence[str] = ()
) -> list[Assignment]:
    """Every plan of each source, under names that differ."""
    territory = with_balance(territory, balance)
    sources = [(spec, _read(territory, spec, every=True)) for spec in specs]
    names = [plan.name for _, plans in sources for plan in plans]
    named: dict[str, Assignment] = {}
    for spec, plans in sources:
        clash = isinstance(spec, str | os.PathLike) and any(names.count(p.name) > 1 for p in plans)
        for plan in plans:
            name = plan.name
            if clash:
                name = os.fspath(spec).rstrip("/") + (f":{name}" if len(plans) > 1 else "")
            tries = (name if number == 1 else f"{name} ({number})" for number in count(1))
            name = next(free for free in tries if free not in named)
            named[name] = replace(plan, name=name)
    return list(named.values())


def _read(territory: Territory, spec: Any, *, every: bool) -> list[Assignment]:
    if isinstance(spec, Assignment):
        return [spec]
    if isinstance(spec, ResultData):
        plans = spec.scored if every else [spec.plan()]
        keys = pd.DataFrame({spec.territory.id_column: spec.territory.ids})
        return _of_run(
            territory,
            "the result",
            keys,
            plans,
            spec.zone_numbers,
            lambda: spec.territory,
            spec.territory.fingerprint,
        )
    if hasattr(spec, "set_crs") and (drawn := _of_drawn_frame(territory, spec, every)):
        return drawn
    if isinstance(spec, pd.DataFrame):
        return _of_frame(territory, spec, every)
    if not isinstance(spec, str | os.PathLike):
        return [_of_values(territory, spec)]
    if isinstance(spec, str) and spec in territory.table.columns:
        return [_of_column(territory, spec)]
    text = os.fspath(spec)
    text = text if os.path.lexists(text) else os.path.expanduser(text)
    place, _, part = (text, "", "") if os.path.exists(text) else text.rpartition(":")
    if os.path.isdir(place):
        return _of_folder(territory, Path(place), part or None, every)
    if exists(text):
        return _of_file(territory, text, every)
    try:
        column = text if parts_named(text, territory.table) else column_name(territory, text)
    except InputError:
        hint = suggestion(text, territory.table.columns) if len(territory.table.columns) else ""
        gathered = territory.request.gather if territory.request else ()
        for item in [item for item in gathered if isinstance(item, str)][:1]:
            path = split_part(item)[0]
            hint += f" A column of {path.name} is given as {quoted(f'{path}:{text}')}."
        raise InputError(
            f"The plan {text!r} is not a file, a run folder or a column of {territory.name}. {hint}"
        ) from None
    return [_of_column(territory, column)]


def _of_file(territory: Territory, text: str, every: bool) -> list[Assignment]:
    """What follows a colon is a member, a layer or a sheet if there is one, and else a column."""
    try:
        return _of_part(territory, text, None, every)
    except NoSuchPartError:
        if ":" not in text[len(str(split_part(text)[0])) :]:
            raise
    text, _, column = text.rpartition(":")
    return _of_part(territory, text, column or None, every)


def _of_part(territory: Territory, text: str, column: str | None, every: bool) -> list[Assignment]:
    table = match = None
    try:
        table = read_table(text, header=territory.ids, expect=[*filter(None, [column]), *_EXPECTED])
        if table.frame.shape[1] > 1:
            match = unit_rows(territory, table.name, table.frame, is_file=True)
    except NoSuchPartError:
        raise
    except InputError:
        # Bare outlines are no table, and others have none of our ids.
        if plans := plans_by_place(territory, text, table, None, column, every):
            return plans
        if table is not None and (match := rows_by_position(territory, text, table)):
            return plans_in(
                territory, table, Path(table.name).stem, column, every=every, match=match
            )
        raise
    name = Path(table.name).stem
    return plans_by_place(territory, text, table, match, column, every) or plans_in(
        territory, table, name, column, every=every, match=match, from_file=True
    )


def _of_drawn_frame(territory: Territory, frame: Any, every: bool) -> list[Assignment]:
    """A GeoDataFrame or a GeoSeries, whose index may name the zones."""
    if isinstance(frame, pd.Series):
        zones = frame.index + 1 if alignment.counts(frame.index) else frame.index
        frame = frame.to_frame("geometry").assign(zone=zones).reset_index(drop=True)
        return plans_by_place(territory, frame, None, None, None, every)
    table, match = read_table(frame), None
    with suppress(InputError):
        match = unit_rows(territory, table.name, table.frame)
    if match is None:
        with suppress(InputError):
            match = _by_index(territory, frame, table.name)
            match = match._replace(rows=match.rows[table.frame.index - 1])
    # As `dissolve` leaves it.
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    column = (
        str(levels[0])
        if len(levels) == 1
        and len(frame) < len(territory)
        and not any(map(ZONE_HEADER.fullmatch, map(str, frame.columns)))
        else None
    )
    named = frame.reset_index(levels) if levels else frame
    return plans_by_place(territory, named, table, match, column, every)


def _of_column(territory: Territory, column: str) -> Assignment:
    notes: list[Note] = []
    plan = labelled(str(column), texts(territory, column, blanks=True, notes=notes))
    plan = replace(plan, notes=(*(note.message for note in notes), *plan.notes))
    return with_doubtful_codes(territory, column_within_counties(territory, plan), any_zero=False)


def _of_frame(territory: Territory, frame: pd.DataFrame, every: bool) -> list[Assignment]:
    """By a column of ids, or else by the index."""
    table = read_table(frame)
    if table.frame.shape[1] > 1:
        try:
            match = unit_rows(territory, table.name, table.frame)
            return plans_in(territory, table, "plan", None, every=every, match=match)
        except UnknownIdsError:
            # A column that is neither the layer's nor one of zones was meant to hold the ids.
            own = [n in territory.table or holds_zones(n) for n in table.frame]
            if alignment.counts(frame.index) and not all(own):
                raise
    match = _by_index(territory, frame, "the table")
    match = match._replace(rows=match.rows[table.frame.index - 1])
    return plans_in(territory, table, "plan", None, every=every, match=match)


def _of_values(territory: Territory, values: Any) -> Assignment:
    """A mapping or a Series by id or by the layer's index, or a zone for each row."""
    name = str(getattr(values, "name", None) or "plan")
    if isinstance(values, Mapping | pd.Series):
        if not len(values):
            raise InputError(f"The plan {name} is empty.")
        keyed = isinstance(values, Mapping)
        series = pd.Series(list(values.values()), list(values), object) if keyed else values
        match = _by_index(territory, series, name, keyed=keyed)
        table = Table(name, pd.DataFrame({"zone": as_texts(series)}, dtype=object))
        return plans_in(territory, table, name, None, every=False, match=match)[0]
    zones = np.asarray(values, dtype=object)
    if zones.shape != (len(territory),):
        raise InputError(
            f"A plan needs a zone for each of the {len(territory):,} units, and this one has "
            f"{zones.size:,}. Give a column, a file, a run folder, or zones by unit id."
        )
    return with_doubtful_codes(territory, labelled(name, as_texts(zones)), any_zero=False)


def _by_index(territory: Territory, values: Any, name: str, *, keyed: bool = False) -> Match:
    found = (alignment.mapping_readings if keyed else alignment.readings)(territory, values)
    if not found or (found[0].rows >= 0).sum() <= min(len(values), len(territory)) // 2:
        raise InputError(
            f"The index or keys of {name} ({listing(values.index[:3])}, ...) are mostly not those "
            f"of {territory.name} ({listing(territory.ids[:3])}, ...). "
            + alignment.remedy(territory)
        )
    zones = pd.factorize(values.iloc[:, -1] if values.ndim == 2 else values)[0]

    def cut_edges(reading: alignment.Reading) -> int:
        labels = np.full(len(territory), -1)
        labels[reading.rows[reading.rows >= 0]] = zones[reading.rows >= 0]
        return int((labels[territory.edges[:, 0]] != labels[territory.edges[:, 1]]).sum())

    # The wrong reading of a whole plan scatters its zones.
    taken = min(found, key=cut_edges) if len(values) == len(territory) else found[0]
    notes = []
    if len(found) > 1 or (
        taken.how == alignment.BY_POSITION and not alignment.counts(values.index)
    ):
        notes.append(alignment.doubt(name, taken, found, territory))
    if len(unmatched := values.index[taken.rows < 0]):
        notes.append(f"Left out of {name}, as not in {territory.name}: {listing(unmatched)}.")
    return Match([], taken.rows, tuple(notes))


def _of_folder(
    territory: Territory, place: Path, part: str | None, every: bool
) -> list[Assignment]:
    with folder.opened(place) as run:
        wanted = part or (None if every else run.get("recommended"))
        drawn = folder.ENSEMBLE in run
        if (
            not drawn
            and (place / folder.PLANS).exists()
            and not folder.unchanged(place, run, folder.PLANS)
        ):
            table = read_table(place / folder.PLANS)
            plans = plans_in(territory, table, wanted or place.name, wanted, every=every)
            note = f"{place / folder.PLANS} changed after the run, and is read as it is now."
            return [replace(plan, notes=(note, *plan.notes)) for plan in plans]
        arrays = run_files.stored_arrays(place, run)
    scored = arrays_file.unpack_plans("plans", arrays)
    if drawn:
        scored = (ensemble_files.one_draw(place, run, scored[0], part),)
    elif wanted:
        scored = (scored[place_of(wanted, [plan.name for plan in scored])],)
    keys = pd.DataFrame({run["input"]["id_column"]: arrays_file.unit_ids(arrays)})
    return _of_run(
        territory,
        str(place),
        keys,
        scored,
        run_files.zone_numbers(run),
        lambda: run_files.read(place)["territory"],
        run["input"]["fingerprint"],
    )


def _of_run(
    territory: Territory,
    source: str,
    keys: pd.DataFrame,
    plans: Sequence[ScoredPlan],
    numbers: Sequence[int] | None,
    own_units: Callable[[], Territory],
    fingerprint: str,
) -> list[Assignment]:
    """`own_units` gives the run's territory, which is slow to read and seldom needed."""
    try:
        match = unit_rows(territory, source, keys)
    except UnknownIdsError:
        if placed := _of_other_units(territory, source, plans, numbers, own_units, None):
            return placed
        raise
    same = fingerprint == territory.fingerprint != ""
    if not same and (
        placed := _of_other_units(territory, source, plans, numbers, own_units, match)
    ):
        return placed
    rows, notes = match.rows, match.notes
    found = []
    for plan in plans:
        labels = np.full(len(territory), -1, dtype=np.int32)
        labels[rows[rows >= 0]] = plan.labels[rows >= 0]
        # On a part of the run's territory, some zones may have no unit.
        held = np.flatnonzero(np.bincount(labels + 1)[1:])
        labels[labels >= 0] = np.searchsorted(held, labels[labels >= 0])
        names = tuple(plan.zone_names[zone] for zone in held)
        own = numbers_for(plan.zone_names, numbers)
        kept = tuple(own[zone] for zone in held.tolist())
        found.append(Assignment(plan.name, labels, names, kept, notes))
    return found


def _of_other_units(
    territory: Territory,
    source: str,
    plans: Sequence[ScoredPlan],
    numbers: Sequence[int] | None,
    own_units: Callable[[], Territory],
    match: Match | None,
) -> list[Assignment]:
    """A run's plans by place, if its units are not ours. Or else none."""
    if territory.packed_shapes is None or (
        is_sure(territory, match) and not has_row_numbers(territory)
    ):
        return []
    try:
        units = own_units()
    except InputError:
        if match is None:
            raise
        return []
    # A run on points has their cells.
    outlines = units.shapes if is_of_points(units) else units.geometry
    if outlines is None or not has_outlines(outlines):
        return []
    if match is not None and not are_other_shapes(territory, outlines, match.rows):
        return []
    theirs = [
        Assignment(
            plan.name, plan.labels, plan.zone_names, tuple(numbers_for(plan.zone_names, numbers))
        )
        for plan in plans
    ]
    return by_place(territory, outlines, source, theirs)
