"""What the other level of zones, and each kind of area, is called."""

import numpy as np

from districting.display.fields import Display, Field
from districting.model.levels import Level
from districting.model.scorer import ScoredPlan
from districting.model.shapes import members


def level_word(display: Display, level: Level) -> str:
    """The user's label for `region` or `subzone`, or else the column's, or else ours."""
    if level.key in display.words.labels:
        return display.words.label(level.key)
    if level.source in display.territory.table:
        return display.words.label(level.source)
    return level.key.capitalize()


def region_field(display: Display) -> Field:
    word = next((level_word(display, each) for each in display.summary.levels if each.above), "")
    return Field("region", word or "Region", short="" if word == "Region" else word)


def subzones(display: Display, plan: ScoredPlan) -> list[list[str]] | None:
    """The names of the zones of the level below that each zone holds, or a part of."""
    level = next((each for each in display.summary.levels if not each.above), None)
    if level is None:
        return None
    held = (np.unique(level.of_unit[rows]) for rows in members(plan.labels, len(plan.zone_names)))
    return [[level.names[each] for each in own if each >= 0] for own in held]


def level_labels(display: Display, level: Level) -> list[str]:
    """For a map, where short names such as numbers would be taken for those of zones."""
    word = level_word(display, level)
    return [f"{word} {name}" if len(name) <= 4 else name for name in level.names]


def kind_word(display: Display, kind: str) -> str:
    """Of the areas that are kept whole. Those of a run would go by a name such as plan_3."""
    level = next((each for each in display.summary.levels if each.source == kind), None)
    return display.words.label(kind) if level is None else level_word(display, level)
