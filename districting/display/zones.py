"""The table of a plan's zones, for every output."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from districting.arrays import Bools
from districting.display.fields import Display, Field
from districting.display.levels import region_field
from districting.formats import Format, allowed
from districting.model.scorer import ScoredPlan
from districting.results.zones import deviations, fact_columns, shape_scores


class Column(NamedTuple):
    field: Field
    # A number, NaN or a text for each zone.
    values: Sequence[Any] | np.ndarray
    # The zones in which it breaks a criterion.
    broken: Bools | None = None
    # Whether it is a rule that is the same for all zones, or says only that all is well.
    uniform: bool = False

    @property
    def texts(self) -> list[str]:
        return [each if isinstance(each, str) else self.field.text(each) for each in self.values]


def zone_title(display: Display, name: str, word: str = "Zone") -> str:
    """'Ward 7' or 'Ward NE', but a name that says what it is stands alone."""
    is_code = name.isdecimal() or (len(name) <= 4 and name == name.upper())
    return display.say(word + " {}", name) if is_code else name


def home_names(display: Display, plan: ScoredPlan) -> list[str]:
    """What a map calls each zone's home: its unit, where that has a name, and else the zone."""
    territory, names = display.territory, list(plan.zone_names)
    if (candidates := display.summary.candidates) is not None and plan.facts.site is not None:
        for zone, site in enumerate(plan.facts.site):
            if plan.facts.chosen is None or plan.facts.chosen[zone]:
                own = territory.unit_names[candidates.units[site]]
                names[zone] = own if candidates.anywhere else candidates.names[site]
            elif (
                territory.xy is not None
                and (territory.xy[unit := candidates.units[site]] == candidates.xy[site]).all()
            ):
                names[zone] = territory.unit_names[unit]
        return names
    rows = () if display.summary.homes_are_points else display.summary.homes[: len(names)]
    for zone, row in enumerate(rows):
        if row >= 0 and territory.unit_names[row] != territory.ids[row]:
            names[zone] = territory.unit_names[row]
    return names


def zone_columns(display: Display, plan: ScoredPlan, *, shapes: bool = True) -> list[Column]:
    """Every column but the zones' own names."""
    columns = [*_places(display, plan), *_loads(display, plan)]
    for text, values in plan.tallies.items():
        bands = [band for band in display.summary.shares if band.name == text]
        broken = np.any([~band.holds(values) for band in bands], axis=0) if bands else None
        if text not in plan.load_names:
            columns.append(Column(display.tally(text), values, broken))
    torn = (plan.pieces != 1) & ("contiguity" in display.summary.constraints)
    whole = bool((plan.pieces == 1).all())
    columns.append(Column(Field("pieces", "Pieces"), plan.pieces, torn, whole))
    for key, values in shape_scores(display.territory, plan).items() if shapes else ():
        columns.append(Column(display.score(key)._replace(format=Format("ratio")), values))
    return columns


def _places(display: Display, plan: ScoredPlan) -> Iterator[Column]:
    if plan.facts.region is not None:
        yield Column(region_field(display), plan.facts.region)
    if (homes := home_names(display, plan)) != list(plan.zone_names):
        yield Column(Field("home", "Home"), homes)
    if plan.facts.seats is not None:
        yield Column(Field("seats", "Seats"), plan.facts.seats)
    if plan.facts.cost is not None:
        yield Column(Field("cost", "Cost"), plan.facts.cost)
    if "units" not in plan.load_names:
        sizes = np.bincount(plan.labels + 1, minlength=len(plan.zone_names) + 1)[1:]
        yield Column(Field("units", "Units"), sizes)


def _loads(display: Display, plan: ScoredPlan) -> Iterator[Column]:
    facts, outside = fact_columns(plan), plan.bounds.excess(plan.loads) > 0
    for column, load in enumerate(plan.loads.T):
        target, lower, upper = (side[:, column] for side in plan.bounds)
        field, gaps = display.load(column), deviations(plan, column)
        yield Column(field, load, outside[:, column])
        suffix = f":{field.key}" * bool(column)
        if column == 0 and "seats" in facts:
            yield Column(Field("per seat", "Per seat"), load / facts["seats"])
        if column == 0 and "capacity" in facts:
            yield Column(Field("capacity", "Capacity"), facts["capacity"])
            yield Column(Field("full", "Full", Format("share", (1.0,))), facts["full"])
        if aimed := not np.isnan(gaps).all():
            ideal = Field(f"ideal{suffix}", "Ideal", short="ideal")
            yield Column(ideal, np.where(np.isnan(gaps), np.nan, target), None, not np.ptp(target))
        if column or lower.any() or not np.array_equal(upper, facts.get("capacity", ())):
            limits = list(map(allowed, lower, upper))
            rule = Field(f"allowed{suffix}", "Allowed", short="allowed")
            yield Column(rule, limits, None, len(set(limits)) == 1)
        if aimed:
            ends = {*(np.concatenate([lower, upper]) / np.tile(target.clip(min=1e-300), 2) - 1)}
            form = Format("signed").beside(ends if len(ends) <= 2 else ())
            yield Column(Field(f"deviation{suffix}", "Deviation", form, short="deviation"), gaps)
        if column == 0 and "overall-deviation" in plan.scores:
            overall = display.score("overall-deviation")._replace(format=Format("signed"))
            yield Column(overall, plan.facts.per_size(load) - 1)
