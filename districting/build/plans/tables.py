"""Plans in tables: assignment files, exported layers and frames."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.build.plans.majority import majority_rows
from districting.build.plans.matching import RUN_HEADER, ZONE_HEADER, Match, unit_rows
from districting.build.plans.zones import (
    Assignment,
    labelled,
    pieces,
    with_doubtful_codes,
    with_names,
)
from districting.errors import InputError, listing
from districting.files.cells import as_texts
from districting.files.keys import parts_named, run_together
from districting.files.tables import Table
from districting.files.tables.workbooks import SHEET
from districting.naming import quoted
from districting.territory.attributes.long_tables import unfilled_groups
from districting.territory.core import Territory
from districting.territory.survey import is_named_as_row_number

_COUNTY = re.compile(r"county_?(fp|fips)?\d*", re.IGNORECASE)
_VOTING_DISTRICT = re.compile(r"(^|[\W_])vtd(st)?\d*($|[\W_])", re.IGNORECASE)


def plans_in(
    territory: Territory,
    table: Table,
    name: str,
    part: str | None,
    *,
    every: bool,
    match: Match | None = None,
    from_file: bool = False,
) -> list[Assignment]:
    """`part` names the column of zones, or several as A+B."""
    if match is None:
        if table.frame.shape[1] < 2 or table.frame.empty:
            raise InputError(
                f"{table.name} needs two columns, id and zone, and a row for each unit."
            )
        match = unit_rows(territory, table.name, table.frame)
    notes, rows = [*(note.message for note in table.notes), *match.notes], match.rows
    plans = []
    for column in [part] if part else _zone_columns(table, match.keys, every, notes):
        parts = parts_named(column, table.frame.columns)
        given = run_together(table.frame, parts, "-") if parts else table.column(column)
        zones, said = (
            _placed(territory, rows, given),
            list(unfilled_groups(table, parts or [table.find(column) or column])),
        )
        followed = rows
        if (zones[rows] != given)[rows >= 0].any():
            followed, said = majority_rows(territory, table, rows, given, [*match.keys, column])
            zones = _placed(territory, followed, given)
        if _is_of_districtr(table, column, zones):
            zones = as_texts(int(zone) + 1 if zone.isdecimal() else zone for zone in zones)
            said.append(
                f"Zone 0 of {table.name} is numbered 1, and so on, as Districtr shows them."
            )
        plan = labelled(column if part or RUN_HEADER.fullmatch(column) else name, zones)
        named = table.find("zone_name") if column.casefold() == "zone" and not part else None
        if named is not None:
            plan = with_names(plan, _placed(territory, followed, table.column(named)), table.name)
        elif county := next(filter(_COUNTY.fullmatch, table.frame.columns), None):
            counties = _placed(territory, rows, table.column(county))
            voting = not part and _VOTING_DISTRICT.search(f"{table.name} {column}")
            choice = f"{table.name}:{county}+{column}"
            plan = within_counties(territory, plan, counties, county, bool(voting), choice)
        plan = with_doubtful_codes(territory, plan, any_zero=from_file and column != "assignment")
        plans.append(replace(plan, notes=(*notes, *said, *plan.notes)))
    return plans


def _placed(territory: Territory, rows: Ints, given: Texts) -> Texts:
    cells = np.full(len(territory), "", dtype=object)
    cells[rows[rows >= 0]] = given[rows >= 0]
    return cells


def _is_of_districtr(table: Table, column: str, zones: Texts) -> bool:
    """Its files count the zones from 0, and its screen from 1."""
    if column != "assignment":
        return False
    in_json = table.name.lower().endswith(".json") and "0" in zones
    return in_json or bool(re.fullmatch(r"id-.+-\d+-.+", table.frame.columns[0]))


def _zone_columns(table: Table, keys: list[str], every: bool, notes: list[str]) -> list[str]:
    others = [column for column in table.frame.columns if column not in keys]
    # A sheet for each county adds a column, and so does a GIS. A sheet for each zone names it.
    added = [column for column in others if column == SHEET or is_named_as_row_number(column)]
    others = [column for column in others if column not in added] or others
    of_run = [column for column in others if RUN_HEADER.fullmatch(column)]
    known = [column for column in others if ZONE_HEADER.fullmatch(column)]
    for columns in (others, of_run, known):
        if len(columns) == 1 or (columns and columns is of_run and every):
            return columns
    # An exported layer has the input's own plans beside ours.
    if "zone" in known:
        notes.append(f"The plan in {table.name} is its column zone. Name another after a colon.")
        return ["zone"]
    # Zones have few names, and more than one.
    kinds = {column: table.frame[column].nunique() for column in others}
    fewest = sorted(others, key=lambda column: (kinds[column] > 1, -kinds[column]))
    example = quoted(f"{table.name}:{(of_run or known or fewest or keys)[-1]}")
    raise InputError(
        f"{table.name} has several columns that could hold the zones: {listing(others)}. "
        f"Name one after the file, as in {example}."
    )


def column_within_counties(territory: Territory, plan: Assignment) -> Assignment:
    """For a plan that is a column of the layer."""
    county = next(filter(_COUNTY.fullmatch, territory.table.columns), None)
    if county is None or "+" in plan.name:
        return plan
    counties, choice = as_texts(territory.table[county]), f"{county}+{plan.name}"
    voting = bool(_VOTING_DISTRICT.search(plan.name))
    return within_counties(territory, plan, counties, county, voting, choice)


def within_counties(
    territory: Territory, plan: Assignment, counties: Texts, county: str, voting: bool, choice: str
) -> Assignment:
    """Codes of voting districts start again in each county. Of other codes, say if they seem to."""
    inside = plan.labels >= 0
    spread = pd.Series(counties[inside]).groupby(plan.labels[inside]).nunique().to_numpy()
    if not (repeats := spread > 1).any():
        return plan
    if not voting:
        if (pieces(territory, plan.labels) >= spread)[repeats].mean() < 0.75:
            return plan
        note = f"The codes of {plan.name} seem to repeat across {county}. If so, give {choice}."
        return replace(plan, notes=(*plan.notes, note))
    codes = np.array(plan.zone_names, dtype=object)[plan.labels]
    whole = labelled(plan.name, np.where(inside, counties + "-" + codes, ""))
    note = f"The codes of {plan.name} repeat across {county}, so a zone is {county} with its code."
    return replace(whole, notes=(*plan.notes, note))
