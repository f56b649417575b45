"""How a plan's zones are shared out among regions, for every output."""

import numpy as np
import pandas as pd

from districting.display.fields import Display, Field
from districting.display.levels import region_field
from districting.display.zones import Column
from districting.formats import Format
from districting.model.scorer import ScoredPlan


def region_columns(display: Display, plan: ScoredPlan) -> list[Column]:
    """A row per region, with its name first. A plan with no regions has no columns."""
    if plan.facts.region is None:
        return []
    region, names = pd.factorize(plan.facts.region)
    load, seats = display.load(), plan.facts.seats
    held = np.bincount(region, plan.loads[:, 0])
    count = np.bincount(region, seats)
    quota = held / (held.sum() or 1.0) * count.sum()
    one = display.say("zone") if seats is None else "seat"
    columns = [
        Column(region_field(display), list(names)),
        Column(load, held),
        Column(
            Field("zones", display.say("Zones"), short=display.say("zones")), np.bincount(region)
        ),
    ]
    if seats is not None:
        columns.append(Column(Field("seats", "Seats"), count))
    if seats is None and plan.facts.size is not None:
        return columns
    exact = f"The region's exact share of the {display.say('zones') if seats is None else 'seats'}"
    overall = "From the ideal of the whole territory"
    return [
        *columns,
        Column(Field("quota", "Quota", Format("ratio"), meaning=exact), quota),
        Column(Field("per zone", f"Per {one}", short=f"per {one}"), held / count),
        Column(
            Field("deviation", "Deviation", Format("signed"), meaning=overall), quota / count - 1
        ),
    ]
